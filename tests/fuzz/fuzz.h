/* What the fuzz targets share. An input's last byte chooses options, so that any file is a seed. */
#ifndef GCLUST_TEST_FUZZ_H
#define GCLUST_TEST_FUZZ_H

#include "gclust/base/memory.h"
#include "gclust/formats/read.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *what, const char *detail) {
    if (!holds) {
        fprintf(stderr, "%s: %s\n", what, detail);
        abort();
    }
}

/* A refusal must blame the input, and say which one. */
static inline void check_refusal(gc_status status, const gc_error *error, const char *name) {
    require(status == GC_OK || status == GC_USAGE ||
                (status == GC_BAD_INPUT && gc_text_starts_with(gc_text_of(error->message), name)),
            "a bad refusal", error->message);
}

/* On the heap, where the sanitiser sees a read past its end. */
static inline gc_input input_of(const void *data, size_t size) {
    char *bytes = gc_duplicate(data, size, 1);
    return (gc_input){.name = "fuzz", .bytes = bytes, .length = size, .storage = bytes};
}

/* A line feed, as at the end of most seeds, chooses nothing. */
static inline unsigned choices_of(const uint8_t *data, size_t size) {
    return size > 0 ? data[size - 1] ^ (unsigned)'\n' : 0;
}

/* For a reader that takes a path. The file lasts until the next call. */
static inline const char *path_of(const uint8_t *data, size_t size) {
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("fuzz", 0);
        snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    }
    require(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, data, size, 0) == (ssize_t)size,
            "cannot write", path);
    return path;
}

#endif

#include "unpack.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/base/ranks.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_SIZE = 1 << 20, LARGE_MAPPING = 64 << 20 };

static gc_status cannot_read(const gc_input *input, gc_error *error) {
    return errno == ENOMEM ? gc_out_of_memory(error)
                           : gc_fail(error, GC_BAD_INPUT, "%s: %s", input->name, strerror(errno));
}

/* No format starts with so many zeros, and a device may give them for ever. */
static bool starts_with_zeros(const char *bytes, size_t length) {
    static const char zeros[1024];
    return length >= sizeof zeros && memcmp(bytes, zeros, sizeof zeros) == 0;
}

static gc_status read_stream(int file, gc_input *input, gc_error *error) {
#ifdef F_SETPIPE_SZ
    fcntl(file, F_SETPIPE_SZ, READ_SIZE); /* fewer switches between writer and reader */
#endif
    size_t capacity = 0;
    for (ssize_t got = 1; got != 0 && !starts_with_zeros(input->bytes, input->length);) {
        if (!gc_reserve(&input->storage, &capacity, input->length + READ_SIZE, 1)) {
            return gc_out_of_memory(error);
        }
        input->bytes = input->storage;
        got = read(file, (char *)input->storage + input->length, READ_SIZE);
        if (got < 0 && errno != EINTR) {
            return cannot_read(input, error);
        }
        input->length += got > 0 ? (size_t)got : 0;
    }
    input->bytes = input->storage = gc_shrink(input->storage, input->length, 1);
    return GC_OK;
}

static gc_status load(int file, gc_input *input, gc_error *error) {
    struct stat facts;
    if (fstat(file, &facts) != 0) {
        return cannot_read(input, error);
    }
    if (S_ISDIR(facts.st_mode)) {
        return gc_fail(error, GC_BAD_INPUT, "%s: is a directory, not a file", input->name);
    }
    if (S_ISREG(facts.st_mode) && facts.st_size > 0 && lseek(file, 0, SEEK_CUR) == 0) {
        void *mapping = mmap(NULL, (size_t)facts.st_size, PROT_READ, MAP_PRIVATE, file, 0);
        if (mapping != MAP_FAILED && gc_watch_mapping(input, mapping, file, &facts)) {
            input->bytes = input->storage = mapping;
            input->length = input->mapped = (size_t)facts.st_size;
            lseek(file, 0, SEEK_END); /* as if it had been read */
            return GC_OK;
        }
        if (mapping != MAP_FAILED) {
            munmap(mapping, (size_t)facts.st_size);
        } else if (errno == ENOMEM) {
            return gc_out_of_memory(error);
        }
    }
    return read_stream(file, input, error);
}

gc_status gc_input_open(const char *path, gc_input *input, gc_error *error) {
    return gc_input_open_until(path, NULL, input, error);
}

static gc_status open_input(const char *path, gc_input_test *wanted, bool shared, gc_input *input,
                            gc_error *error) {
    bool standard = strcmp(path, "-") == 0;
    *input = (gc_input){.name = gc_input_name(path), .bytes = "", .shared = shared};
    gc_input_set_inner_name(input, standard ? "" : path);
    int file = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return cannot_read(input, error);
    }
    gc_status status = load(file, input, error);
    if (!standard) {
        close(file);
    }
    if (status == GC_OK) {
        status = gc_input_unpack(input, wanted, error);
    }
    if (status != GC_OK) {
        gc_input_close(input);
    }
    return status;
}

gc_status gc_input_open_until(const char *path, gc_input_test *wanted, gc_input *input,
                              gc_error *error) {
    return open_input(path, wanted, false, input, error);
}

gc_status gc_refuse_sharing(const gc_input *input, const char *verb, const char *what,
                            gc_error *error) {
    return gc_fail(error, GC_USAGE,
                   "%s: %s %s, but --shard reads only files that are plain edge lists in UTF-8, or "
                   "gcsr",
                   input->name, verb, what);
}

gc_status gc_input_open_shared(const char *path, gc_input_test *wanted, gc_input *input,
                               gc_error *error) {
    enum { SAMPLE = 4096 };
    struct stat facts;
    if (strcmp(path, "-") == 0 ||
        (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode) && !S_ISDIR(facts.st_mode))) {
        *input = (gc_input){gc_input_name(path)};
        return gc_refuse_sharing(input, "is", "a stream", error);
    }
    gc_status status = open_input(path, wanted, true, input, error);
    uint64_t hash = input->length;
    for (size_t at = 0; at < SAMPLE && at < input->length; at++) {
        hash = gc_random_at(hash, (uint8_t)input->bytes[at]);
        hash = gc_random_at(hash, (uint8_t)input->bytes[input->length - 1 - at]);
    }
    bool same = true;
    status = status ? status : gc_ranks_compare(hash, &same, error);
    return same || status ? status
                          : gc_fail(error, GC_BAD_INPUT,
                                    "%s: the ranks see different files under this name", path);
}

void gc_input_set_inner_name(gc_input *input, const char *name) {
    size_t length = strlen(name);
    size_t kept = length < sizeof input->inner_name ? length : sizeof input->inner_name - 1;
    memcpy(input->inner_name, name + length - kept, kept + 1);
}

static void free_storage(gc_input *input) {
    if (input->mapped) {
        gc_unwatch_mapping(input->storage);
        munmap(input->storage, input->mapped);
    } else {
        free(input->storage);
    }
}

void gc_input_replace(gc_input *input, char *bytes, size_t length, const char *note) {
    free_storage(input);
    input->bytes = input->storage = gc_shrink(bytes, length, 1);
    input->length = length;
    input->mapped = 0;
    gc_append_note(input->notes, sizeof input->notes, note);
}

void gc_input_error(const gc_input *input, const char *at, gc_error *error, const char *format,
                    ...) {
    char cause[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    gc_error_set(error, "%s: line %zu: %s", input->name, gc_input_line(input, at), cause);
}

size_t gc_input_line(const gc_input *input, const char *at) {
    return gc_count_line_ends(gc_text_between(input->bytes, at)) + 1 + input->lines_before;
}

static void drop_whole_pages(gc_text part) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t before = (page - (uintptr_t)part.bytes % page) % page;
    if (part.length >= before + page) {
        madvise((char *)part.bytes + before, (part.length - before) / page * page, MADV_DONTNEED);
    }
}

void gc_input_release(const gc_input *input, gc_text part) {
    if (input->mapped) {
        drop_whole_pages(part);
    }
}

void gc_input_release_for_now(const gc_input *input, gc_text part) {
    if (input->mapped >= LARGE_MAPPING) {
        drop_whole_pages(part);
    }
}

void gc_input_discard(const gc_input *input) {
    if (input->storage) {
        drop_whole_pages(gc_input_text(input));
    }
}

void gc_input_close(gc_input *input) {
    free_storage(input);
    *input = (gc_input){0};
}

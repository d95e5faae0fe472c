#include "pack.h"

#include "gclust/base/memory.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static const struct {
    const char *ending;
    int filter;
} filters[] = {{".gz", ARCHIVE_FILTER_GZIP},
               {".bz2", ARCHIVE_FILTER_BZIP2},
               {".xz", ARCHIVE_FILTER_XZ},
               {".zst", ARCHIVE_FILTER_ZSTD}};

typedef struct {
    struct archive *archive;
    int descriptor;
} packer;

static int filter_of(const char *path) {
    const char *dot = strrchr(path, '.');
    for (size_t index = 0; dot && index < sizeof filters / sizeof filters[0]; index++) {
        if (strcasecmp(dot, filters[index].ending) == 0) {
            return filters[index].filter;
        }
    }
    return ARCHIVE_FILTER_NONE;
}

size_t gc_packed_ending(const char *path) {
    return filter_of(path) == ARCHIVE_FILTER_NONE ? 0 : strlen(strrchr(path, '.'));
}

static int cause_of(struct archive *archive) {
    return archive_errno(archive) > 0 ? archive_errno(archive) : EIO;
}

static ssize_t write_packed(void *cookie, const char *bytes, size_t length) {
    enum { MOST_AT_ONCE = 1 << 24 }; /* the filters count in ints */
    const packer *self = cookie;
    for (size_t done = 0; done < length;) {
        size_t part = length - done < MOST_AT_ONCE ? length - done : MOST_AT_ONCE;
        if (archive_write_data(self->archive, bytes + done, part) != (la_ssize_t)part) {
            errno = cause_of(self->archive);
            return 0;
        }
        done += part;
    }
    return (ssize_t)length;
}

static int close_packed(void *cookie) {
    packer *self = cookie;
    int cause = archive_write_close(self->archive) == ARCHIVE_OK ? 0 : cause_of(self->archive);
    archive_write_free(self->archive);
    if (close(self->descriptor) != 0 && !cause) {
        cause = errno;
    }
    free(self);
    errno = cause;
    return cause ? EOF : 0;
}

static bool start_packing(struct archive *archive, int descriptor, int filter) {
    struct archive_entry *entry = archive_entry_new();
    if (!entry) {
        return false;
    }
    archive_entry_set_filetype(entry, AE_IFREG);
    bool started =
        archive_write_add_filter(archive, filter) == ARCHIVE_OK &&
        (filter != ARCHIVE_FILTER_GZIP || /* the time would make runs differ */
         archive_write_set_filter_option(archive, "gzip", "timestamp", NULL) == ARCHIVE_OK) &&
        archive_write_set_format_raw(archive) == ARCHIVE_OK &&
        archive_write_set_bytes_in_last_block(archive, 1) == ARCHIVE_OK &&
        archive_write_open_fd(archive, descriptor) == ARCHIVE_OK &&
        archive_write_header(archive, entry) == ARCHIVE_OK;
    archive_entry_free(entry);
    return started;
}

FILE *gc_open_packed(int descriptor, const char *path) {
    packer *self = gc_alloc(1, sizeof *self);
    struct archive *archive = self ? archive_write_new() : NULL;
    FILE *stream = NULL;
    int cause = ENOMEM;
    if (archive && start_packing(archive, descriptor, filter_of(path))) {
        *self = (packer){archive, descriptor};
        stream = fopencookie(self, "w",
                             (cookie_io_functions_t){.write = write_packed, .close = close_packed});
    } else if (archive) {
        cause = cause_of(archive);
    }
    if (!stream) {
        archive_write_free(archive);
        free(self);
        errno = cause;
    }
    return stream;
}

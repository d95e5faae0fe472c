/* Between unpack.c and the decompressors. */
#ifndef GCLUST_BYTES_DECOMPRESS_H
#define GCLUST_BYTES_DECOMPRESS_H

#include "gclust/base/text.h"

typedef enum { UNPACK_DONE, UNPACK_DAMAGED, UNPACK_NO_MEMORY, UNPACK_TOO_LARGE } unpack_outcome;

typedef struct {
    char *bytes;
    size_t length;
    size_t capacity;
    size_t limit;
} unpacked;

/* Makes room for at least `more` further bytes, unless `out` has passed its limit. */
unpack_outcome gc_unpack_room(unpacked *out, size_t more);

enum { GC_MEMBER_SIGN = 10 };

typedef struct {
    /* Takes one member off `rest`, which is not empty, and appends its data to `out`. */
    unpack_outcome (*member)(gc_text *rest, unpacked *out);

    /* Whether GC_MEMBER_SIGN bytes from a `first_byte` on look like the start of a member. NULL if
     * `member` uses all threads itself. */
    bool (*starts_member)(const char *bytes);
    char first_byte;
} gc_codec;

extern const gc_codec gc_gzip, gc_bzip2, gc_xz, gc_zstd;

bool gc_only_zeros(gc_text text);

/* All the members, and then nothing but zeros. */
unpack_outcome gc_decompress(const gc_codec *codec, gc_text packed, unpacked *out);

#endif

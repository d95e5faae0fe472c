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

/* Takes one member off `rest`, which is not empty, and appends its data to `out`. */
typedef unpack_outcome gc_decompressor(gc_text *rest, unpacked *out);
gc_decompressor gc_gunzip, gc_bunzip2, gc_unxz, gc_unzstd;

/* All the members, and then nothing but zeros. */
unpack_outcome gc_decompress(gc_decompressor *member, gc_text packed, unpacked *out);

#endif

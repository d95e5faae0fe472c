/* Lehmann's LZF, which h5py has built in and HDF5 itself lacks. */
#ifndef GCLUST_FORMATS_LZF_H
#define GCLUST_FORMATS_LZF_H

#include <stddef.h>
#include <stdint.h>

enum { GC_LZF_MOST_RATIO = 88 };

/* Returns the length unpacked, or 0 if the data is damaged or `room` too small. A control byte's
 * top three bits are 0 before plain bytes, and else start the length of a copy. */
static inline size_t gc_lzf_unpack(const uint8_t *packed, size_t length, uint8_t *out,
                                   size_t room) {
    size_t made = 0;
    for (size_t at = 0; at < length;) {
        size_t kind = packed[at] >> 5;
        size_t low = packed[at++] & 31;
        if (length - at < (kind == 0 ? low + 1 : kind == 7 ? 2 : 1)) {
            return 0;
        }
        size_t count = kind == 0 ? low + 1 : kind + 2 + (kind == 7 ? packed[at++] : 0);
        size_t back = kind == 0 ? 0 : (low << 8 | packed[at++]) + 1;
        if (count > room - made || back > made) {
            return 0;
        }
        for (; count > 0; count--, made++) {
            out[made] = kind == 0 ? packed[at++] : out[made - back];
        }
    }
    return made;
}

#endif

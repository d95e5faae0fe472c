/* Compression of outputs, by the ending of their names. */
#ifndef GCLUST_IO_PACK_H
#define GCLUST_IO_PACK_H

#include <stdio.h>

/* The length of the path's ".gz", ".bz2", ".xz" or ".zst"; 0 if it has none. */
size_t gc_packed_ending(const char *path);

/* A stream that packs into `descriptor` as the path's ending says, and closes it at the end.
 * NULL, with errno set and the descriptor still open, on failure. */
FILE *gc_open_packed(int descriptor, const char *path);

#endif

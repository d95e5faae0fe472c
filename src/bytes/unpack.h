/* Between input.c and the code that replaces an input's bytes. */
#ifndef GCLUST_IO_UNPACK_H
#define GCLUST_IO_UNPACK_H

#include "gclust/bytes/input.h"

#include <sys/stat.h>

/* Takes off each layer of compression and each archive. Leaves anything else as it is. */
gc_status gc_input_unpack(gc_input *input, gc_input_test *wanted, gc_error *error);

/* Refuses a file that its first bytes show to be of a format that is not read. */
gc_status gc_refuse_foreign(const gc_input *input, gc_error *error);

/* Frees the present bytes and takes over `bytes`, which came from the allocator. */
void gc_input_replace(gc_input *input, char *bytes, size_t length, const char *note);

/* Keeps as much of the end of `name` as fits. */
void gc_input_set_inner_name(gc_input *input, const char *name);

/* False if the mapping cannot be watched, and so must not be used. */
bool gc_watch_mapping(const gc_input *input, const void *mapping, int file,
                      const struct stat *facts);
void gc_unwatch_mapping(const void *mapping);

#endif

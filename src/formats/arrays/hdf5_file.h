/* Arrays from an HDF5 file in memory. */
#ifndef GCLUST_FORMATS_HDF5_FILE_H
#define GCLUST_FORMATS_HDF5_FILE_H

#include "../arrays.h"

/* Reads the object at `path`, or its `attribute` unless that is NULL. An array of records counts as
 * a group of its fields. What is missing is no error, but an array of the kind GC_ABSENT. */
gc_status gc_hdf5_read(const gc_input *input, const char *path, const char *attribute,
                       gc_array *array, gc_error *error);

/* For gc_hdf5_read: the first loads the library, and the second does the work. That releases
 * nothing and may crash on a damaged file, so it is for a process that ends afterwards. */
gc_status gc_hdf5_load(gc_error *error);
gc_status gc_hdf5_fetch(const gc_input *input, const char *path, const char *attribute,
                        gc_array *array, gc_error *error);

#endif

/* A destination that gets a whole result or none: a file is written beside its path and renamed. */
#ifndef GCLUST_OUTPUT_H
#define GCLUST_OUTPUT_H

#include "gclust/base/error.h"
#include "gclust/base/text.h"

#include <stdio.h>

/* Write to `stream` without checking: gc_output_close reports any failure. */
typedef struct {
    FILE *stream;
    const char *name; /* for messages: the path, or "standard output" */
    char *final_path; /* NULL unless the file is renamed into place */
    char *temporary_path;
    int cause; /* the errno of a write that failed, perhaps on another thread; else 0 */
} gc_output;

/* Finds out early whether `path` can be written and is none of the inputs. Leaves no trace. */
gc_status gc_output_check(const char *path, const char *const *inputs, size_t input_count,
                          gc_error *error);

/* Whether a result written to one path would replace or run into one written to the other. */
bool gc_outputs_clash(const char *first, const char *second);

/* Whether the path is NULL, "-" or another name for standard output. */
bool gc_is_standard_output(const char *path);

/* NULL and "-" are standard output. Devices and FIFOs are written in place. A path that ends in
 * .gz, .bz2, .xz or .zst is compressed. Any thread may have outputs of its own. */
gc_status gc_output_open(const char *path, gc_output *output, gc_error *error);

/* What follows the last dot, leaving aside an ending such as ".gz". */
gc_text gc_output_extension(const char *path);

/* Reports a write that failed, so that a caller with two outputs can keep both or neither. */
gc_status gc_output_flush(gc_output *output, gc_error *error);

/* Puts the file in its place if `status` is GC_OK and every write succeeded, and drops it
 * otherwise. Returns the first failure. Harmless on an output that is not open. */
gc_status gc_output_close(gc_output *output, gc_status status, gc_error *error);

/* Removes every unfinished file. Safe in a signal handler. */
void gc_output_abandon_all(void);

#endif

/* The folder of `pasco --keep`. */
#ifndef GCLUST_KEEP_H
#define GCLUST_KEEP_H

#include "gclust/cli/cli.h"

#include <stdatomic.h>

/* The repetitions and rounds of one variant. */
typedef struct {
    const char *path;
    gc_heading variant; /* its name, or "" */
    const gc_named_graph *input;
    gc_pasco_store store;
    atomic_size_t reused;
} gc_keep;

/* Makes the folder, or checks that it was made from this graph with these options. Every rank
 * calls it. */
gc_status gc_keep_open(const char *path, const gc_job *job, gc_error *error);

void gc_keep_start(const char *path, gc_heading variant, const gc_named_graph *input,
                   gc_keep *folder);

#endif

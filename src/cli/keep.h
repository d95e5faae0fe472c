/* The folder of `pasco --keep`. */
#ifndef GCLUST_KEEP_H
#define GCLUST_KEEP_H

#include "gclust/cli/cli.h"

#include <stdatomic.h>

/* The repetitions of one variant. */
typedef struct {
    const char *path;
    const char *variant; /* its name, or "" */
    const gc_named_graph *input;
    atomic_size_t reused;
} gc_keep;

/* Makes the folder, or checks that it was made from this graph with these options. Every rank
 * calls it. */
gc_status gc_keep_open(const char *path, const gc_job *job, gc_error *error);

gc_pasco_store gc_keep_store(gc_keep *folder);

#endif

/* What the subcommands that take --shard share. */
#ifndef GCLUST_CLI_SHARD_H
#define GCLUST_CLI_SHARD_H

#include "gclust/cli/cli.h"

bool gc_can_shard(const gc_method *method);

/* Refuses the method, the values and the output formats that need the whole graph. */
gc_status gc_check_shard_method(const gc_method *method, gc_error *error);

/* Whether this rank has the nodes' names. */
bool gc_has_names(void);

/* Gives every rank the labels of the partitions that rank 0 has read. Refuses overlaps. */
gc_status gc_share_clusterings(const gc_job *job, gc_status status, gc_clusterings *list,
                               gc_error *error);

typedef struct {
    int64_t first;
    uint8_t *steps; /* from each number to the next; NULL if the names have stayed */
} gc_parked_names;

/* Under --shard, keeps names that are close numbers in a byte each between these two calls, so that
 * rank 0 needs hardly more memory than the others. */
gc_parked_names gc_park_names(gc_names *names);
gc_status gc_fetch_names(gc_status status, gc_parked_names parked, gc_names *names,
                         gc_error *error);

#endif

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

#endif

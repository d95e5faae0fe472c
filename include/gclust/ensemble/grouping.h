/* Groups of similar partitions (Hussain et al., sections 3.3 and 4.1.3). */
#ifndef GCLUST_GROUPING_H
#define GCLUST_GROUPING_H

#include "gclust/graph/partition.h"

#define GC_CHOOSE_THRESHOLD (-1.0)

/* Links complete partitions whose split-join distance is at most `*threshold`, and labels each with
 * its connected group. GC_CHOOSE_THRESHOLD is replaced by the value chosen. Groups are numbered by
 * falling size, and equal sizes in an order that depends only on what they hold. Compares up to
 * count^2 / 2 pairs, in parallel. The caller frees `groups`. */
gc_status gc_group_partitions(const gc_partition *inputs, size_t count, double *threshold,
                              gc_partition *groups, gc_error *error);

#endif

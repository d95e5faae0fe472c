/* Sorting items by their clusters. */
#ifndef GCLUST_CONSENSUS_ORDER_H
#define GCLUST_CONSENSUS_ORDER_H

#include "gclust/graph/partition.h"

/* Lists the items of two complete partitions by their cluster in `major`, then by that in `minor`,
 * then by number. O(items), in parallel. */
gc_status gc_order_by_clusters(const gc_partition *major, const gc_partition *minor, gc_node *order,
                               gc_error *error);

#endif

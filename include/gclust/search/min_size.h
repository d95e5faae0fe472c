/* A least size for clusters. */
#ifndef GCLUST_MIN_SIZE_H
#define GCLUST_MIN_SIZE_H

#include "gclust/graph/partition.h"

/* Folds each cluster of fewer than `least` nodes, the smallest first, into the cluster to which it
 * has the most weight; on a tie into the smaller. A cluster stays small only if it is a whole
 * component or several, and `stranded` counts those. O(n + m log least). */
gc_status gc_fold_small_clusters(const gc_graph *graph, gc_node least, gc_partition *partition,
                                 gc_node *stranded, gc_error *error);

#endif

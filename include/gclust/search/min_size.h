/* A least size for clusters. */
#ifndef GCLUST_MIN_SIZE_H
#define GCLUST_MIN_SIZE_H

#include "gclust/search/search.h"

/* Folds each cluster of fewer than `least` nodes, the smallest first, into the cluster to which it
 * has the most weight; on a tie into the smaller. A cluster stays small only if it is a whole
 * component or several, and `stranded` counts those. O(n + m log least). */
gc_status gc_fold_small_clusters(const gc_graph *graph, gc_node least, gc_partition *partition,
                                 gc_node *stranded, gc_error *error);

/* The same for `problem->least`, into clusters that have the capacity. Those that one neighbour
 * turns away join each other. `small` counts the clusters that are left too small. */
gc_status gc_fold_within(const gc_problem *problem, gc_partition *partition, gc_node *small,
                         gc_error *error);

/* Brings each cluster up to `problem->least` within the capacity, wherever the number of nodes
 * allows both, even if that disconnects it. A component that is too small stays as it is. Needs
 * `loads`, in which only pinned nodes have a size other than 1. */
gc_status gc_fit_sizes(const gc_problem *problem, uint64_t seed, gc_partition *partition,
                       gc_error *error);

#endif

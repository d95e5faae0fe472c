/* A cluster for each node, and the reverse: the members of each cluster. */
#ifndef GCLUST_PARTITION_H
#define GCLUST_PARTITION_H

#include "gclust/graph/graph.h"

/* Labels are below `clusters`. Only a partition that covers a part of the graph (a truth, a
 * start) holds GC_NONE. Results have no empty cluster. */
typedef struct {
    gc_node nodes;
    gc_node clusters;
    gc_node *labels;
} gc_partition;

/* Cluster c holds members[starts[c]] to members[starts[c + 1] - 1], in rising order. */
typedef struct {
    gc_node clusters;
    gc_node *starts;
    gc_node *members;
} gc_groups;

/* Puts each node in a cluster of its own. */
gc_status gc_partition_singletons(gc_node nodes, gc_partition *result, gc_error *error);

gc_status gc_partition_copy(const gc_partition *partition, gc_partition *result, gc_error *error);

/* Drops empty clusters, keeping the order of the others. */
gc_status gc_partition_compact(gc_partition *partition, gc_error *error);

/* Drops empty clusters and numbers the others by falling size, equal sizes by their first node.
 * Two labellings of the same partition become identical. */
gc_status gc_partition_canonicalize(gc_partition *partition, gc_error *error);

/* Gives each node without a cluster one of its own, and drops empty clusters. */
gc_status gc_partition_complete(gc_partition *partition, gc_error *error);

/* Replaces each label by that cluster's label in `coarse`, a partition of the clusters. */
void gc_partition_compose(gc_partition *partition, const gc_partition *coarse);

/* The reverse: a partition of the clusters of `parts`, each of which lies within one of `whole`.
 * Both are complete, and no part is empty. */
gc_status gc_partition_of_parts(const gc_partition *parts, const gc_partition *whole,
                                gc_partition *result, gc_error *error);

/* Labels the non-empty intersections of a cluster of `first` with one of `second`. The caller frees
 * `cells`, also on failure. */
gc_status gc_partition_intersect(const gc_partition *first, const gc_partition *second,
                                 gc_partition *cells, gc_error *error);

/* The number of nodes in each cluster; NULL when memory ran out. */
gc_node *gc_partition_sizes(const gc_partition *partition);

/* The same for a complete partition whose nodes stand for `sizes` nodes each, or for one if that
 * is NULL. */
gc_node *gc_cluster_sizes(const gc_partition *partition, const gc_node *sizes);

static inline void gc_partition_swap(gc_partition *a, gc_partition *b) {
    gc_partition held = *a;
    *a = *b;
    *b = held;
}

void gc_partition_free(gc_partition *partition);

/* Nodes without a cluster are left out. */
gc_status gc_groups_build(const gc_partition *partition, gc_groups *result, gc_error *error);
/* Sums the nodes' values by cluster, in a complete partition. Returns false when memory ran out. */
bool gc_sum_by_cluster(const gc_partition *partition, const double *values, double *sums);

void gc_groups_free(gc_groups *groups);

#endif

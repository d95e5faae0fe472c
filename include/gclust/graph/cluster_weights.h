/* The weight inside and around each cluster. */
#ifndef GCLUST_CLUSTER_WEIGHTS_H
#define GCLUST_CLUSTER_WEIGHTS_H

#include "gclust/graph/partition.h"

/* A cluster's volume is 2 (inside + loops) + cut. */
typedef struct {
    double inside; /* edges with both ends in the cluster, each once */
    double loops;
    double cut; /* edges with one end in the cluster */
} gc_cluster_weight;

static inline double gc_cluster_volume(gc_cluster_weight weight) {
    return 2 * (weight.inside + weight.loops) + weight.cut;
}

/* One entry for each cluster of a complete partition; NULL when memory ran out. O(n + m). */
gc_cluster_weight *gc_cluster_weights(const gc_graph *graph, const gc_partition *partition);

#endif

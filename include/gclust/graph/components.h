/* Connected components. */
#ifndef GCLUST_COMPONENTS_H
#define GCLUST_COMPONENTS_H

#include "gclust/graph/partition.h"

/* Labels the components in the order of their first nodes. With `within`, only edges inside its
 * clusters count, which splits each cluster into its connected parts. Only edges of positive
 * weight connect, in either direction. O(n + m), in parallel. */
gc_status gc_components(const gc_graph *graph, const gc_partition *within, gc_partition *result,
                        gc_error *error);

/* The root of a node in a union-find forest that one thread holds. Halves the path on the way. */
static inline gc_node gc_find_root(gc_node *parents, gc_node node) {
    while (parents[node] != node) {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    return node;
}

#endif

/* A dendrogram, laid out as SciPy's linkage matrix. Nothing here recurses on its depth. */
#ifndef GCLUST_TREE_H
#define GCLUST_TREE_H

#include "gclust/graph/partition.h"

typedef struct {
    double height; /* infinite where components join */
    gc_node left;
    gc_node right;
    gc_node size; /* the leaves below */
} gc_merge;

/* Clusters 0 to leaves - 1 are the graph's nodes, and merge t creates cluster leaves + t. Heights
 * never fall. The level of k clusters is what the first leaves - k merges make. */
typedef struct {
    gc_node leaves;
    gc_merge *merges;
} gc_tree;

static inline gc_node gc_tree_merge_count(const gc_tree *tree) {
    return tree->leaves > 0 ? tree->leaves - 1 : 0;
}

static inline gc_node gc_tree_size(const gc_tree *tree, gc_node cluster) {
    return cluster < tree->leaves ? 1 : tree->merges[cluster - tree->leaves].size;
}

/* The clusters left after every merge of finite height at most `height`. O(log n). */
gc_node gc_tree_clusters_at(const gc_tree *tree, double height);

/* The level of exactly `clusters` clusters, from 1 to the number of leaves. O(n). */
gc_status gc_tree_cut(const gc_tree *tree, gc_node clusters, gc_partition *result, gc_error *error);

/* Where each cluster starts in the order of the leaves from left to right: 2n - 1 positions, or
 * NULL when memory ran out. */
gc_node *gc_tree_positions(const gc_tree *tree);

/* For each merge, the weight of the edges between its two sides, as a share of the graph's total
 * weight; NULL when memory ran out. A share is 0 only if there is no such edge. O(n + m). */
double *gc_tree_joined_shares(const gc_graph *graph, const gc_tree *tree);

/* Dasgupta's cost over the number of nodes: the mean, by weight, of the share of all nodes that
 * the smallest subtree around an edge holds. Loops are ignored; without edges it is 0, and with
 * negative weights NaN. */
gc_status gc_dasgupta_cost(const gc_graph *graph, const gc_tree *tree, double *result,
                           gc_error *error);

void gc_tree_free(gc_tree *tree);

#endif

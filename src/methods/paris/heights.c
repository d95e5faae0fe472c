/* What the heights of a tree say, and which trees can be a graph's. */
#include "gclust/methods/paris.h"

#include "gclust/base/memory.h"

#include <float.h>
#include <math.h>

gc_node gc_paris_clusters_at(const gc_tree *tree, double resolution) {
    return gc_tree_clusters_at(tree, resolution > 0 ? 1 / resolution : INFINITY);
}

gc_status gc_paris_check_clusters(const gc_tree *tree, gc_node clusters, gc_error *error) {
    gc_node components = gc_tree_clusters_at(tree, INFINITY);
    if (clusters > tree->leaves) {
        return gc_fail(error, GC_USAGE, "-k %u is above the number of nodes, which is %u", clusters,
                       tree->leaves);
    }
    if (clusters < components) {
        return gc_fail(error, GC_USAGE,
                       "-k %u is below the number of components: the graph has %u, and Paris "
                       "never joins two",
                       clusters, components);
    }
    return GC_OK;
}

void gc_paris_make_finite(gc_tree *tree) {
    gc_node finite = tree->leaves - gc_tree_clusters_at(tree, INFINITY);
    double last = finite > 0 ? tree->merges[finite - 1].height : 0;
    for (gc_node step = finite; step < gc_tree_merge_count(tree); step++) {
        tree->merges[step].height = last > 0 ? fmin(2 * last, DBL_MAX) : 1;
    }
}

gc_status gc_paris_adopt(const gc_graph *graph, gc_tree *tree, const char *path, gc_error *error) {
    double *shares = gc_tree_joined_shares(graph, tree);
    if (!shares) {
        return gc_out_of_memory(error);
    }
    gc_node step = gc_tree_merge_count(tree);
    while (step > 0 && shares[step - 1] == 0) {
        tree->merges[--step].height = INFINITY;
    }
    gc_node fitting = 0;
    while (fitting < step && shares[fitting] > 0 && isfinite(tree->merges[fitting].height)) {
        fitting++;
    }
    gc_status status = GC_OK;
    if (fitting < step) {
        const gc_merge *merge = &tree->merges[fitting];
        status = gc_fail(error, GC_BAD_INPUT,
                         "%s: the tree does not fit the graph: it merges clusters %u and %u at "
                         "height %g, but %s edge joins them",
                         path, merge->left, merge->right, merge->height,
                         shares[fitting] > 0 ? "an" : "no");
    }
    free(shares);
    return status;
}

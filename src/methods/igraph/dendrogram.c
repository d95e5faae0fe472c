/* The cut is ours because igraph's Walktrap leaves loops out of the clusters' volumes. On a coarse
 * graph its own cut has far too few clusters. */
#include "dendrogram.h"

#include "gclust/base/memory.h"
#include "gclust/score/levels.h"

#include <math.h>

static void add_merge(gc_tree *tree, gc_node index, double height, gc_node left, gc_node right) {
    tree->merges[index] =
        (gc_merge){height, left, right, gc_tree_size(tree, left) + gc_tree_size(tree, right)};
}

/* Joins what the merges leave apart at an infinite height. `used` starts all false. */
static bool fill_tree(const gc_node *pairs, gc_node count, bool *used, gc_tree *tree) {
    for (gc_node index = 0; index < count; index++) {
        const gc_node *pair = pairs + 2 * (size_t)index;
        for (int side = 0; side < 2; side++) {
            if (pair[side] >= tree->leaves + index || used[pair[side]]) {
                return false;
            }
            used[pair[side]] = true;
        }
        add_merge(tree, index, index, pair[0], pair[1]);
    }
    gc_node joined = GC_NONE;
    for (gc_node root = 0, index = count; root < tree->leaves + count; root++) {
        if (!used[root] && joined == GC_NONE) {
            joined = root;
        } else if (!used[root]) {
            add_merge(tree, index, INFINITY, joined, root);
            joined = tree->leaves + index++;
        }
    }
    return true;
}

gc_status gc_cut_merges(const gc_graph *graph, const gc_node *pairs, size_t count, gc_node clusters,
                        gc_partition *result, gc_error *error) {
    gc_tree tree = {graph->nodes, gc_alloc(graph->nodes, sizeof(gc_merge))};
    bool *used = gc_alloc_zeroed(graph->nodes + count, sizeof *used);
    gc_status status = tree.merges && used ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK &&
        (count >= graph->nodes || (clusters && clusters + count < graph->nodes) ||
         !fill_tree(pairs, (gc_node)count, used, &tree))) {
        status = gc_fail(error, GC_FAILED, "igraph's worker answered with no valid dendrogram");
    }
    gc_level level = {clusters};
    if (status == GC_OK && clusters == 0) {
        status = gc_level_of_highest_modularity(graph, &tree, false, &level, error);
    }
    if (status == GC_OK) {
        status = gc_tree_cut(&tree, level.clusters, result, error);
    }
    free(used);
    gc_tree_free(&tree);
    return status;
}

#include "gclust/graph/tree.h"

#include "gclust/base/memory.h"

#include <math.h>

gc_node gc_tree_clusters_at(const gc_tree *tree, double height) {
    gc_node low = 0;
    gc_node high = gc_tree_merge_count(tree);
    while (low < high) {
        gc_node middle = low + (high - low) / 2;
        if (tree->merges[middle].height <= height && isfinite(tree->merges[middle].height)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return tree->leaves - low;
}

gc_status gc_tree_cut(const gc_tree *tree, gc_node clusters, gc_partition *result,
                      gc_error *error) {
    gc_node leaves = tree->leaves;
    gc_node made = leaves + (leaves - clusters); /* the clusters that exist at this level */
    gc_node *labels = gc_alloc_zeroed((size_t)made + 1, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(error);
    }
    gc_node count = 0;
    for (gc_node step = gc_tree_merge_count(tree); step-- > 0;) {
        const gc_merge *merge = &tree->merges[step];
        if (leaves + step < made) {
            labels[merge->left] = labels[merge->right] = labels[leaves + step];
            continue;
        }
        if (merge->left < made) {
            labels[merge->left] = count++;
        }
        if (merge->right < made) {
            labels[merge->right] = count++;
        }
    }
    *result = (gc_partition){leaves, clusters, gc_shrink(labels, leaves, sizeof *labels)};
    return GC_OK;
}

gc_node *gc_tree_positions(const gc_tree *tree) {
    gc_node steps = gc_tree_merge_count(tree);
    gc_node *positions = gc_alloc_zeroed((size_t)tree->leaves + steps, sizeof *positions);
    for (gc_node step = steps; positions && step-- > 0;) {
        const gc_merge *merge = &tree->merges[step];
        gc_node start = positions[tree->leaves + step];
        positions[merge->left] = start;
        positions[merge->right] = start + gc_tree_size(tree, merge->left);
    }
    return positions;
}

void gc_tree_free(gc_tree *tree) {
    free(tree->merges);
    *tree = (gc_tree){0};
}

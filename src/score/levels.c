/* Choosing where to cut a tree. */
#include "gclust/score/levels.h"

#include "gclust/base/memory.h"

#include <float.h>
#include <math.h>

static const double ROUNDING = 1e-9;       /* relative differences below this are ties */
static const double LARGEST_SHARE = 0.9;   /* of the nodes, in one cluster of a telling level */
static const double DISTINCT_PAIRS = 1.25; /* two levels are alike within this ratio of pairs */

/* Follows the modularity from merge to merge. `volumes` has room for all clusters. `shares` is what
 * each merge joins, or NULL if the heights tell. Of equal levels the finest wins. */
static gc_level climb(const gc_graph *graph, const gc_tree *tree, double *volumes,
                      const double *shares) {
    gc_node leaves = tree->leaves;
    double modularity = 0;
    for (gc_node node = 0; node < leaves; node++) {
        volumes[node] /= 2 * graph->total_weight;
        modularity +=
            gc_graph_loop(graph, node) / graph->total_weight - volumes[node] * volumes[node];
    }
    gc_level best = {leaves, modularity};
    double change = 0; /* since the best level; apart, so that the smallest gains count */
    for (gc_node step = 0; step < gc_tree_merge_count(tree); step++) {
        const gc_merge *merge = &tree->merges[step];
        volumes[leaves + step] = volumes[merge->left] + volumes[merge->right];
        double expected = 2 * volumes[merge->left] * volumes[merge->right];
        double joined = shares ? shares[step] : expected / fmax(merge->height, DBL_MIN);
        change += joined - expected;
        if (joined > 0 && change > ROUNDING * joined) {
            best = (gc_level){leaves - step - 1, best.merit + change};
            change = 0;
        }
    }
    return best;
}

gc_status gc_level_of_highest_modularity(const gc_graph *graph, const gc_tree *tree,
                                         bool own_heights, gc_level *result, gc_error *error) {
    *result = (gc_level){tree->leaves, 0};
    if (gc_graph_arcs(graph) == 0 && !graph->loops) {
        return GC_OK;
    }
    double *shares = own_heights ? NULL : gc_tree_joined_shares(graph, tree);
    double *volumes = gc_graph_volumes(graph);
    size_t capacity = graph->nodes;
    gc_status status = GC_OK;
    if ((shares || own_heights) && volumes &&
        gc_reserve(&volumes, &capacity, 2 * capacity, sizeof *volumes)) {
        *result = climb(graph, tree, volumes, shares);
    } else {
        status = gc_out_of_memory(error);
    }
    free(shares);
    free(volumes);
    return status;
}

typedef struct {
    gc_level level;
    double pairs; /* of nodes that share a cluster */
    bool chosen;
} candidate;

static int by_falling_merit(const void *first, const void *second) {
    const gc_level *a = &((const candidate *)first)->level;
    const gc_level *b = &((const candidate *)second)->level;
    if (a->merit != b->merit) {
        return a->merit > b->merit ? -1 : 1;
    }
    return a->clusters < b->clusters ? -1 : 1;
}

/* Isolated nodes count for nothing: they would make every level look fine-grained. */
static size_t list_candidates(const gc_tree *tree, candidate *candidates) {
    gc_node finite = tree->leaves - gc_tree_clusters_at(tree, INFINITY);
    gc_node linked = 0;
    for (gc_node step = 0; step < finite; step++) {
        linked += (tree->merges[step].left < tree->leaves) ? 1U : 0U;
        linked += (tree->merges[step].right < tree->leaves) ? 1U : 0U;
    }
    size_t count = 0;
    double pairs = 0;
    for (gc_node step = 0; step < finite && tree->merges[step].size <= LARGEST_SHARE * linked;
         step++) {
        const gc_merge *merge = &tree->merges[step];
        pairs += (double)gc_tree_size(tree, merge->left) * gc_tree_size(tree, merge->right);
        if (2 * (step + 1) >= linked && merge[1].height > merge->height * (1 + ROUNDING)) {
            gc_level level = {tree->leaves - step - 1, merge[1].height / merge->height};
            candidates[count++] = (candidate){level, pairs, false};
        }
    }
    return count;
}

gc_status gc_telling_levels(const gc_tree *tree, gc_level *levels, size_t *count, gc_error *error) {
    candidate *candidates = gc_alloc(tree->leaves, sizeof *candidates);
    if (!candidates) {
        return gc_out_of_memory(error);
    }
    size_t available = list_candidates(tree, candidates);
    qsort(candidates, available, sizeof *candidates, by_falling_merit);
    /* Levels that differ from all better ones come first. Only about 200 can: pairs are < 2^62. */
    double taken[256];
    size_t found = 0;
    for (size_t at = 0; at < available && found < *count; at++) {
        double pairs = candidates[at].pairs;
        bool distinct = true;
        for (size_t other = 0; distinct && other < found; other++) {
            distinct =
                pairs >= DISTINCT_PAIRS * taken[other] || taken[other] >= DISTINCT_PAIRS * pairs;
        }
        if (distinct) {
            candidates[at].chosen = true;
            taken[found] = pairs;
            levels[found++] = candidates[at].level;
        }
    }
    for (size_t at = 0; at < available && found < *count; at++) {
        if (!candidates[at].chosen) {
            levels[found++] = candidates[at].level;
        }
    }
    *count = found;
    free(candidates);
    return GC_OK;
}

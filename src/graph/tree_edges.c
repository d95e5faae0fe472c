/* Which merge brings the two ends of each edge together. With the leaves in their order, each merge
 * lies in the gap between two neighbouring leaves, and the one that joins two leaves is the latest
 * in the gaps between them: a range maximum, answered in constant time. */
#include "gclust/graph/tree.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/kind.h"

#include <math.h>

enum {
    BLOCK = 16,
    BATCH = 128,
    TOP_MERGES = 1024, /* these take so many edges that each thread sums them on its own */
};

typedef struct {
    gc_node position;
    gc_node before; /* the latest merge in the gaps of its block to its left */
    gc_node after;  /* and to its right, up to the first leaf of the next block */
} leaf_place;

typedef struct {
    leaf_place *places;
    gc_node *gaps;  /* the merge between positions p and p + 1 */
    gc_node *spans; /* row r: the latest merge in 2^r blocks from each block on */
    size_t blocks;
} merge_finder;

static inline gc_node later(gc_node a, gc_node b) {
    return a > b ? a : b;
}

static inline gc_node latest_in(const gc_node *gaps, size_t start, size_t end) {
    gc_node latest = 0;
    for (size_t at = start; at < end; at++) {
        latest = later(latest, gaps[at]);
    }
    return latest;
}

static inline size_t floor_log2(size_t value) {
    return 63 - (size_t)__builtin_clzll(value);
}

static void fill_finder(const merge_finder *finder, const gc_tree *tree, const gc_node *positions) {
    size_t blocks = finder->blocks;
#pragma omp parallel num_threads(gc_threads_for(tree->leaves))
    {
#pragma omp for
        for (gc_node step = 0; step < gc_tree_merge_count(tree); step++) {
            finder->gaps[positions[tree->merges[step].right] - 1] = step;
        }
#pragma omp for nowait
        for (gc_node leaf = 0; leaf < tree->leaves; leaf++) {
            gc_node position = positions[leaf];
            size_t start = position - position % BLOCK;
            finder->places[leaf] = (leaf_place){position, latest_in(finder->gaps, start, position),
                                                latest_in(finder->gaps, position, start + BLOCK)};
        }
#pragma omp for
        for (size_t block = 0; block < blocks; block++) {
            finder->spans[block] = latest_in(finder->gaps, block * BLOCK, (block + 1) * BLOCK);
        }
    }
    gc_node *row = finder->spans;
    for (size_t half = 1; 2 * half <= blocks; half *= 2, row += blocks) {
        for (size_t block = 0; block + 2 * half <= blocks; block++) {
            row[blocks + block] = later(row[block], row[block + half]);
        }
    }
}

static inline gc_node joining_merge(const merge_finder *finder, leaf_place a, leaf_place b) {
    leaf_place left = a.position < b.position ? a : b;
    leaf_place right = a.position < b.position ? b : a;
    size_t first = left.position / BLOCK + 1; /* the whole blocks between the two */
    size_t end = right.position / BLOCK;
    if (first > end) {
        return latest_in(finder->gaps, left.position, right.position);
    }
    gc_node latest = later(left.after, right.before);
    if (first < end) {
        size_t level = floor_log2(end - first);
        const gc_node *row = finder->spans + level * finder->blocks;
        latest = later(latest, later(row[first], row[end - ((size_t)1 << level)]));
    }
    return latest;
}

/* Sums are whole multiples of a tiny unit, so that threads may add them in any order. */
typedef struct {
    double unit;
    gc_node last;
    uint64_t *shared;
    uint64_t top[TOP_MERGES];
} edge_sums;

/* Takes a batch of arcs in stages, so that the cache misses of each stage overlap. */
static void add_arcs(const merge_finder *finder, const gc_graph *graph, const gc_arc *arcs,
                     gc_node *tails, size_t count, edge_sums *sums) {
    gc_node *steps = tails;
    for (size_t at = 0; at < count; at++) {
        __builtin_prefetch(&finder->places[graph->neighbours[arcs[at]]]);
    }
    for (size_t at = 0; at < count; at++) {
        steps[at] = joining_merge(finder, finder->places[tails[at]],
                                  finder->places[graph->neighbours[arcs[at]]]);
        __builtin_prefetch(&sums->shared[steps[at]]);
    }
    for (size_t at = 0; at < count; at++) {
        uint64_t units = (uint64_t)(int64_t)(gc_graph_weight(graph, arcs[at]) / sums->unit);
        units += units == 0;
        if (sums->last - steps[at] < TOP_MERGES) {
            sums->top[sums->last - steps[at]] += units;
        } else {
            __atomic_fetch_add(&sums->shared[steps[at]], units, __ATOMIC_RELAXED);
        }
    }
}

static void sum_edges(const merge_finder *finder, const gc_graph *graph, double unit,
                      uint64_t *shared) {
#pragma omp parallel num_threads(gc_threads_for(gc_graph_arcs(graph)))
    {
        edge_sums sums = {unit, graph->nodes - 2, shared};
        gc_arc arcs[BATCH];
        gc_node tails[BATCH];
        size_t count = 0;
#pragma omp for schedule(dynamic, 1024) nowait
        for (gc_node node = 0; node < graph->nodes; node++) {
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                arcs[count] = arc;
                tails[count] = node;
                count += graph->neighbours[arc] < node;
                if (count == BATCH) {
                    add_arcs(finder, graph, arcs, tails, count, &sums);
                    count = 0;
                }
            }
        }
        add_arcs(finder, graph, arcs, tails, count, &sums);
        for (gc_node depth = 0; depth < TOP_MERGES && depth <= sums.last; depth++) {
            __atomic_fetch_add(&shared[sums.last - depth], sums.top[depth], __ATOMIC_RELAXED);
        }
    }
}

double *gc_tree_joined_shares(const gc_graph *graph, const gc_tree *tree) {
    gc_node steps = gc_tree_merge_count(tree);
    size_t blocks = tree->leaves / BLOCK + 1;
    merge_finder finder = {
        gc_alloc(tree->leaves, sizeof(leaf_place)),
        gc_alloc_zeroed(blocks * BLOCK, sizeof(gc_node)),
        gc_alloc(blocks * (floor_log2(blocks) + 1), sizeof(gc_node)),
        blocks,
    };
    gc_node *positions = gc_tree_positions(tree);
    uint64_t *sums = gc_alloc_zeroed(steps, sizeof *sums);
    double *shares = finder.places && finder.gaps && finder.spans && positions && sums
                         ? gc_alloc_zeroed(steps, sizeof *shares)
                         : NULL;
    if (shares && gc_graph_arcs(graph) > 0) {
        /* A power of two, so that whole weights stay exact. */
        double unit = fmax(ldexp(1, ilogb(graph->total_weight) - 61), 0x1p-1074);
        fill_finder(&finder, tree, positions);
        sum_edges(&finder, graph, unit, sums);
        for (gc_node step = 0; step < steps; step++) {
            shares[step] = (double)sums[step] / (graph->total_weight / unit);
        }
    }
    free(finder.places);
    free(finder.gaps);
    free(finder.spans);
    free(positions);
    free(sums);
    return shares;
}

gc_status gc_dasgupta_cost(const gc_graph *graph, const gc_tree *tree, double *result,
                           gc_error *error) {
    if (gc_graph_repels(graph)) {
        *result = NAN;
        return GC_OK;
    }
    gc_graph loopless = *graph;
    if (graph->loops) { /* heavy loops would coarsen the unit that the edges are summed in */
        gc_arc arcs = gc_graph_arcs(graph);
        loopless.total_weight = (graph->weights ? gc_sum(graph->weights, arcs) : (double)arcs) / 2;
    }
    double *shares = gc_tree_joined_shares(&loopless, tree);
    if (!shares) {
        return gc_out_of_memory(error);
    }
    gc_node steps = gc_tree_merge_count(tree);
    for (gc_node step = 0; step < steps; step++) {
        shares[step] *= tree->merges[step].size;
    }
    *result = steps > 0 ? gc_sum(shares, steps) / tree->leaves : 0;
    free(shares);
    return GC_OK;
}

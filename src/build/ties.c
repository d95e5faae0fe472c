/* The steps that look at each node's closest ties: --distance and --top. */
#include "ties.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

enum { SCALE_NEIGHBOURS = 7 };

/* Counts an edge's ties in `places`, and with `items` also puts them there. */
static inline void deal_ties(gc_edge edge, double value, tie_place place, gc_arc *places,
                             tie *items) {
    if (edge.from == GC_NONE || (place == AT_BOTH_ENDS && edge.from == edge.to)) {
        return;
    }
    for (int reversed = 0; reversed < 2; reversed++) {
        if (place == AT_BOTH_ENDS || reversed == (place == AT_LOWER_END && edge.to < edge.from)) {
            gc_arc at =
                __atomic_fetch_add(&places[reversed ? edge.to : edge.from], 1, __ATOMIC_RELAXED);
            if (items) {
                items[at] = (tie){value, reversed ? edge.from : edge.to, reversed};
            }
        }
    }
}

static void deal_all(const gc_builder *builder, tie_place place, const tie_lists *lists) {
#pragma omp parallel for num_threads(gc_threads_for(builder->edge_count))
    for (size_t at = 0; at < builder->edge_count; at++) {
        deal_ties(builder->edges[at], builder->weights[at], place, lists->starts + 1, lists->items);
    }
}

bool gc_list_ties(const gc_builder *builder, gc_node nodes, tie_place place, tie_lists *lists) {
    *lists = (tie_lists){gc_alloc_zeroed((size_t)nodes + 1, sizeof(gc_arc))};
    if (lists->starts) {
        deal_all(builder, place, lists);
        lists->items = gc_alloc(gc_prefix_sum_wide(lists->starts + 1, nodes), sizeof(tie));
    }
    if (lists->items) {
        deal_all(builder, place, lists);
    }
    return lists->items;
}

void gc_tie_lists_free(tie_lists *lists) {
    free(lists->starts);
    free(lists->items);
    *lists = (tie_lists){0};
}

static inline bool precedes(tie a, tie b) {
    return a.value < b.value || (a.value == b.value && a.other < b.other);
}

static void sift_down(tie *heap, size_t count, size_t at, tie item) {
    for (size_t child = 0; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && precedes(heap[child], heap[child + 1]);
        if (!precedes(item, heap[child])) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = item;
}

/* Makes the first `wanted` places a heap of the least ties, with the last of them on top. */
static void heap_least(tie *ties, size_t count, size_t wanted) {
    for (size_t at = wanted / 2; at-- > 0;) {
        sift_down(ties, wanted, at, ties[at]);
    }
    for (size_t at = wanted; at < count; at++) {
        if (precedes(ties[at], ties[0])) {
            sift_down(ties, wanted, 0, ties[at]);
        }
    }
}

/* In whole steps, so that the order of the ties cannot change the sum. */
static double mean_distance(const tie *ties, size_t count) {
    double most = 0;
    for (size_t at = 0; at < count; at++) {
        most = ties[at].value > most ? ties[at].value : most;
    }
    uint64_t steps = 0;
    for (size_t at = 0; at < count; at++) {
        steps += (uint64_t)(ties[at].value / most * 0x1p30);
    }
    return (double)steps / 0x1p30 / (double)count * most;
}

/* The mean distance to the nearest neighbours, which are at most half of all. Copies of the node
 * say nothing about the scale. Where most pairs are listed, it is held within bounds of the typical
 * distance: else the many far pairs would drown a small group, and a large one would fall apart. */
static double local_scale(tie *ties, size_t count, gc_node nodes) {
    size_t apart = 0;
    for (size_t at = 0; at < count; at++) {
        ties[apart] = ties[at];
        apart += ties[at].value > 0;
    }
    size_t nearest = (apart + 1) / 2 < SCALE_NEIGHBOURS ? (apart + 1) / 2 : SCALE_NEIGHBOURS;
    double typical = apart > 0 && count >= nodes / 2 ? mean_distance(ties, apart) : 0;
    heap_least(ties, apart, nearest);
    double mean = 0;
    for (size_t left = nearest; left > 0; left--) { /* in falling order, whatever the file's */
        mean += ties[0].value / (double)nearest;
        sift_down(ties, left - 1, 0, ties[left - 1]);
    }
    return typical > 0 ? fmin(fmax(mean, typical / 6), typical / 4) : mean;
}

/* Zelnik-Manor and Perona's (2004) exp(-x), for x = d² / (scale · scale), with a longer tail, so
 * that an outlier still tells near from far. Unlike exp(), it rounds alike on every CPU. */
static double similarity(double distance, double scale, double other_scale) {
    if (distance == 0) {
        return 1;
    }
    double base = 1 + fmin((distance / scale) * (distance / other_scale), 1e20) / 4;
    return 1 / ((base * base) * (base * base));
}

bool gc_apply_kernel(gc_builder *builder, gc_node nodes) {
    tie_lists lists = {0};
    double *scales = gc_alloc(nodes, sizeof *scales);
    bool done = scales && gc_list_ties(builder, nodes, AT_BOTH_ENDS, &lists);
    if (done) {
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(builder->edge_count))
        for (gc_node node = 0; node < nodes; node++) {
            gc_arc start = lists.starts[node];
            scales[node] = local_scale(lists.items + start, lists.starts[node + 1] - start, nodes);
        }
#pragma omp parallel for num_threads(gc_threads_for(builder->edge_count))
        for (size_t at = 0; at < builder->edge_count; at++) {
            gc_edge edge = builder->edges[at];
            if (edge.from != GC_NONE) {
                builder->weights[at] =
                    similarity(builder->weights[at], scales[edge.from], scales[edge.to]);
            }
        }
    }
    gc_tie_lists_free(&lists);
    free(scales);
    return done;
}

/* The stronger precedes, whichever its sign. */
static inline tie by_strength(double weight, gc_node other) {
    return (tie){-fabs(weight), other};
}

static tie weakest_kept(tie *ties, size_t count, size_t top) {
    if (count <= top) {
        return by_strength(0, GC_NONE);
    }
    for (size_t at = 0; at < count; at++) {
        ties[at] = by_strength(ties[at].value, ties[at].other);
    }
    heap_least(ties, count, top);
    return ties[0];
}

bool gc_keep_strongest(gc_builder *builder, gc_node nodes, uint32_t top, uint64_t *dropped) {
    tie_lists lists = {0};
    tie *weakest = gc_alloc(nodes, sizeof *weakest);
    bool done = weakest && gc_list_ties(builder, nodes, AT_BOTH_ENDS, &lists);
    uint64_t count = 0;
    if (done) {
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(builder->edge_count))
        for (gc_node node = 0; node < nodes; node++) {
            gc_arc start = lists.starts[node];
            weakest[node] = weakest_kept(lists.items + start, lists.starts[node + 1] - start, top);
        }
#pragma omp parallel for reduction(+ : count) num_threads(gc_threads_for(builder->edge_count))
        for (size_t at = 0; at < builder->edge_count; at++) {
            gc_edge edge = builder->edges[at];
            if (edge.from != GC_NONE && edge.from != edge.to &&
                precedes(weakest[edge.from], by_strength(builder->weights[at], edge.to)) &&
                precedes(weakest[edge.to], by_strength(builder->weights[at], edge.from))) {
                builder->edges[at].from = GC_NONE;
                count++;
            }
        }
    }
    *dropped = count;
    gc_tie_lists_free(&lists);
    free(weakest);
    return done;
}

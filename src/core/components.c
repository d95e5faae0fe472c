/* A lock-free union-find in which the smaller node becomes the root. Each component ends up under
 * its first node, in whatever order the threads meet the edges. */
#include "gclust/components.h"

#include "gclust/parallel.h"

enum { NODES = 2048, EDGES = 1024 }; /* that a thread takes at once */

static inline gc_node find_root(gc_node *parents, gc_node node) {
    for (;;) {
        gc_node parent = __atomic_load_n(&parents[node], __ATOMIC_RELAXED);
        gc_node above = __atomic_load_n(&parents[parent], __ATOMIC_RELAXED);
        if (above == parent) {
            return parent;
        }
        __atomic_store_n(&parents[node], above, __ATOMIC_RELAXED);
        node = above;
    }
}

static inline void unite(gc_node *parents, gc_node a, gc_node b) {
    for (;;) {
        a = find_root(parents, a);
        b = find_root(parents, b);
        gc_node low = a < b ? a : b;
        gc_node high = a < b ? b : a;
        if (a == b || __atomic_compare_exchange_n(&parents[high], &high, low, false,
                                                  __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
            return;
        }
    }
}

/* Unites the ends of the edges that lead from nodes `first` to `end - 1` down to smaller ones. The
 * edges are listed without a branch before any is followed, so that their cache misses overlap. */
static void unite_rows(const gc_graph *graph, const gc_node *labels, gc_node first, gc_node end,
                       gc_node *parents) {
    gc_node tails[EDGES];
    gc_node heads[EDGES];
    gc_node node = first;
    for (gc_arc arc = graph->offsets[first]; node < end;) {
        size_t count = 0;
        while (node < end && count < EDGES) {
            for (gc_arc last = graph->offsets[node + 1]; arc < last && count < EDGES; arc++) {
                tails[count] = node;
                heads[count] = graph->neighbours[arc];
                count += heads[count] < node;
            }
            node += arc == graph->offsets[node + 1];
        }
        size_t kept = labels ? 0 : count;
        for (size_t at = 0; labels && at < count; at++) {
            __builtin_prefetch(&labels[heads[at + 24 < count ? at + 24 : at]]);
            tails[kept] = tails[at];
            heads[kept] = heads[at];
            kept += labels[heads[at]] == labels[tails[at]];
        }
        for (size_t at = 0; at < kept; at++) {
            __builtin_prefetch(&parents[heads[at + 24 < kept ? at + 24 : at]]);
            gc_node soon = heads[at + 12 < kept ? at + 12 : at];
            __builtin_prefetch(&parents[__atomic_load_n(&parents[soon], __ATOMIC_RELAXED)]);
            unite(parents, tails[at], heads[at]);
        }
    }
}

gc_status gc_components(const gc_graph *graph, const gc_partition *within, gc_partition *result,
                        gc_error *error) {
    gc_status status = gc_partition_singletons(graph->nodes, result, error);
    if (status != GC_OK) {
        return status;
    }
    gc_node *parents = result->labels;
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node first = 0; first < graph->nodes; first += NODES) {
        unite_rows(graph, within ? within->labels : NULL, first,
                   graph->nodes - first < NODES ? graph->nodes : first + NODES, parents);
    }
    for (gc_node node = 0, count = 0; node < graph->nodes; node++) {
        /* A parent comes before its children, so it already holds the component's number. */
        parents[node] = parents[node] == node ? count++ : parents[parents[node]];
        result->clusters = count;
    }
    return GC_OK;
}

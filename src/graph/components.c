/* A lock-free union-find in which the smaller node becomes the root. Each component ends up under
 * its first node, in whatever order the threads meet the edges. */
#include "gclust/graph/components.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/ranks.h"
#include "gclust/graph/edge_walk.h"
#include "gclust/graph/kind.h"

enum { BLOCKS = 256 };
enum { NODES = 2048 }; /* that a thread takes at once */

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

static inline void keep_inner_edges(gc_edge_list *list, const gc_node *labels) {
    size_t kept = 0;
    for (size_t at = 0; at < list->count; at++) {
        __builtin_prefetch(&labels[gc_edge_list_ahead(list, at)]);
        list->tails[kept] = list->tails[at];
        list->heads[kept] = list->heads[at];
        kept += labels[list->heads[at]] == labels[list->tails[at]];
    }
    list->count = kept;
}

static void keep_positive_edges(gc_edge_list *list) {
    size_t kept = 0;
    for (size_t at = 0; at < list->count; at++) {
        list->tails[kept] = list->tails[at];
        list->heads[kept] = list->heads[at];
        kept += list->weights[at] > 0;
    }
    list->count = kept;
}

static void unite_rows(const gc_graph *graph, const gc_node *labels, gc_node first, gc_node end,
                       gc_node *parents) {
    gc_edge_walk walk = gc_edge_walk_begin(graph, first, end);
    for (gc_edge_list list; gc_edge_walk_next(&walk, &list);) {
        if (list.weighted && gc_graph_kinds(graph) & GC_KIND_SIGNED) {
            keep_positive_edges(&list);
        }
        if (labels) {
            keep_inner_edges(&list, labels);
        }
        for (size_t at = 0; at < list.count; at++) {
            __builtin_prefetch(&parents[gc_edge_list_ahead(&list, at)]);
            size_t sooner = at + GC_EDGES_AHEAD / 2;
            gc_node soon = list.heads[sooner < list.count ? sooner : at];
            __builtin_prefetch(&parents[__atomic_load_n(&parents[soon], __ATOMIC_RELAXED)]);
            unite(parents, list.tails[at], list.heads[at]);
        }
    }
}

/* Each step doubles the ranks whose edges a rank's forest has seen. */
static gc_status unite_forests(gc_node *parents, gc_node nodes, gc_error *error) {
    gc_status status = GC_OK;
    for (int distance = 1; status == GC_OK && distance < gc_ranks().count; distance *= 2) {
        size_t size = nodes * sizeof *parents;
        void *received = NULL;
        status = gc_ranks_shift(status, distance, parents, &size, &received, error);
        const gc_node *others = received;
#pragma omp parallel for num_threads(gc_threads_for(nodes))
        for (gc_node node = 0; node < size / sizeof *others; node++) {
            if (others[node] != node) {
                unite(parents, node, others[node]);
            }
        }
        free(received);
    }
    return status;
}

static gc_node block_start(gc_node nodes, size_t block) {
    return (gc_node)(nodes * block / BLOCKS);
}

/* Replaces each parent by the number of its tree, and returns how many there are. */
static gc_node number_roots(gc_node *parents, gc_node nodes) {
    static const gc_node numbered = GC_MAX_NODES + 1; /* marks a root that holds its number */
    gc_node counts[BLOCKS];
    gc_node total = 0;
#pragma omp parallel num_threads(gc_threads_for(nodes / 2))
    {
#pragma omp for
        for (size_t block = 0; block < BLOCKS; block++) {
            gc_node roots = 0;
            for (gc_node node = block_start(nodes, block); node < block_start(nodes, block + 1);
                 node++) {
                gc_node root = parents[node];
                for (gc_node above;
                     (above = __atomic_load_n(&parents[root], __ATOMIC_RELAXED)) != root;) {
                    root = above;
                }
                __atomic_store_n(&parents[node], root, __ATOMIC_RELAXED);
                roots += root == node;
            }
            counts[block] = roots;
        }
#pragma omp single
        total = gc_prefix_sum(counts, BLOCKS);
#pragma omp for
        for (size_t block = 0; block < BLOCKS; block++) {
            for (gc_node node = block_start(nodes, block); node < block_start(nodes, block + 1);
                 node++) {
                if (parents[node] == node) {
                    parents[node] = numbered | counts[block]++;
                }
            }
        }
#pragma omp for nowait
        for (gc_node node = 0; node < nodes; node++) {
            gc_node root = parents[node] & numbered ? node : parents[node];
            gc_node number = __atomic_load_n(&parents[root], __ATOMIC_RELAXED) & ~numbered;
            __atomic_store_n(&parents[node], number, __ATOMIC_RELAXED);
        }
    }
    return total;
}

gc_status gc_components(const gc_graph *graph, const gc_partition *within, gc_partition *result,
                        gc_error *error) {
    gc_status status = gc_partition_singletons(graph->nodes, result, error);
    if (status != GC_OK) {
        return status;
    }
    gc_node *parents = result->labels;
    gc_node end = gc_end_row(graph);
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node first = gc_first_row(graph); first < end; first += NODES) {
        unite_rows(graph, within ? within->labels : NULL, first,
                   end - first < NODES ? end : first + NODES, parents);
    }
    status = graph->split ? unite_forests(parents, graph->nodes, error) : GC_OK;
    if (status != GC_OK) {
        gc_partition_free(result);
        return status;
    }
    result->clusters = number_roots(parents, graph->nodes);
    return GC_OK;
}

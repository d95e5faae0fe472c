#include "gclust/graph/split.h"

#include "gclust/base/memory.h"
#include "gclust/base/ranks.h"

#include <string.h>

gc_status gc_split_gather(const gc_graph *graph, gc_status status, const void *own, size_t size,
                          void *all, size_t *total, gc_error *error) {
    if (graph->split) {
        return gc_ranks_concatenate(status, own, size, all, total, error);
    }
    if (status == GC_OK && size > 0 && own != all) {
        memmove(all, own, size);
    }
    if (total) {
        *total = status == GC_OK ? size : 0;
    }
    return status;
}

gc_status gc_split_complete(const gc_graph *graph, gc_status status, void *items, size_t size,
                            gc_error *error) {
    gc_node first = gc_first_row(graph);
    const char *own = status == GC_OK ? (char *)items + first * size : NULL;
    return gc_split_gather(graph, status, own, (gc_end_row(graph) - first) * size, items, NULL,
                           error);
}

gc_status gc_split_sum(const gc_graph *graph, gc_status status, uint64_t *values, size_t count,
                       gc_error *error) {
    return graph->split ? gc_ranks_reduce(status, values, count, GC_RANKS_SUM, error) : status;
}

gc_status gc_split_max(const gc_graph *graph, gc_status status, uint64_t *values, size_t count,
                       gc_error *error) {
    return graph->split ? gc_ranks_reduce(status, values, count, GC_RANKS_MAX, error) : status;
}

gc_status gc_split_or(const gc_graph *graph, gc_status status, void *bytes, size_t size,
                      gc_error *error) {
    return graph->split ? gc_ranks_reduce(status, bytes, size, GC_RANKS_OR, error) : status;
}

gc_status gc_split_await_turn(const gc_graph *graph, gc_status status, void *state, size_t size,
                              gc_error *error) {
    for (int rank = 0; graph->split && rank < gc_ranks().rank; rank++) {
        status = gc_ranks_copy(status, state, size, rank, rank + 1, error);
    }
    return status;
}

gc_status gc_split_pass_turn(const gc_graph *graph, gc_status status, void *state, size_t size,
                             gc_error *error) {
    gc_rank_layout ranks = gc_ranks();
    for (int rank = ranks.rank; graph->split && rank < ranks.count; rank++) {
        status = gc_ranks_copy(status, state, size, rank,
                               rank + 1 < ranks.count ? rank + 1 : GC_ALL_RANKS, error);
    }
    return status;
}

gc_status gc_split_begin(gc_graph *graph, const gc_arc *before, unsigned bits, gc_error *error) {
    enum { NODE_ARCS = 2 }; /* that a row costs, even without any */
    gc_rank_layout ranks = gc_ranks();
    gc_split *split =
        gc_alloc_zeroed(1, sizeof *split + ((size_t)ranks.count + 1) * sizeof(gc_node));
    if (!split) {
        return gc_out_of_memory(error);
    }
    uint64_t blocks = ((uint64_t)graph->nodes + (1U << bits) - 1) >> bits;
    uint64_t total = before[blocks] + NODE_ARCS * (blocks << bits);
    uint64_t low = 0;
    for (int rank = 1; rank < ranks.count; rank++) {
        double goal = (double)total * rank / ranks.count;
        for (uint64_t high = blocks; low < high;) {
            uint64_t middle = low + (high - low) / 2;
            bool short_of_it = (double)(before[middle] + NODE_ARCS * (middle << bits)) < goal;
            low = short_of_it ? middle + 1 : low;
            high = short_of_it ? high : middle;
        }
        split->starts[rank] = low < blocks ? (gc_node)(low << bits) : graph->nodes;
    }
    split->ranks = ranks.count;
    split->starts[ranks.count] = graph->nodes;
    split->first = split->starts[ranks.rank];
    split->end = split->starts[ranks.rank + 1];
    graph->split = split;
    return GC_OK;
}

gc_status gc_split_finish(gc_graph *graph, gc_status status, gc_error *error) {
    if (status != GC_OK || !graph->split) {
        return status;
    }
    gc_split *split = (gc_split *)graph->split;
    gc_graph own = {split->end - split->first, graph->offsets + split->first};
    uint64_t most = gc_graph_max_degree(&own);
    status = gc_split_max(graph, status, &most, 1, error);
    split->max_degree = (gc_node)most;
    uint64_t arcs = 0;
    status = gc_split_await_turn(graph, status, &arcs, sizeof arcs, error);
    split->arcs_before = arcs;
    arcs += gc_graph_arcs(graph);
    status = gc_split_pass_turn(graph, status, &arcs, sizeof arcs, error);
    split->arcs = arcs;
    return status;
}

gc_status gc_split_join_if_narrow(gc_graph *graph, gc_error *error) {
    gc_arc arcs = gc_all_arcs(graph);
    if (!graph->split || gc_is_wide(graph)) {
        return GC_OK;
    }
    gc_node *neighbours = gc_alloc(arcs, sizeof *neighbours);
    double *weights = graph->weights ? gc_alloc(arcs, sizeof *weights) : NULL;
    gc_status status = neighbours && (weights || !graph->weights) ? GC_OK : gc_out_of_memory(error);
    size_t own = gc_graph_arcs(graph);
    status = gc_split_gather(graph, status, graph->neighbours, own * sizeof *neighbours, neighbours,
                             NULL, error);
    if (graph->weights) {
        status = gc_split_gather(graph, status, graph->weights, own * sizeof *weights, weights,
                                 NULL, error);
    }
    for (gc_node node = gc_first_row(graph); node < gc_end_row(graph); node++) {
        graph->offsets[node] += graph->split->arcs_before;
    }
    status = gc_split_complete(graph, status, graph->offsets, sizeof(gc_arc), error);
    graph->offsets[graph->nodes] = arcs;
    free(graph->neighbours);
    free(graph->weights);
    free((void *)graph->split);
    graph->neighbours = neighbours;
    graph->weights = weights;
    graph->split = NULL;
    return status;
}

gc_status gc_partition_share(gc_status status, gc_node nodes, gc_partition *partition,
                             gc_error *error) {
    if (status == GC_OK && gc_ranks().rank > 0) {
        *partition = (gc_partition){nodes, 0, gc_alloc(nodes, sizeof(gc_node))};
        status = partition->labels ? GC_OK : gc_out_of_memory(error);
    }
    status = gc_ranks_copy(status, &partition->clusters, sizeof(gc_node), 0, GC_ALL_RANKS, error);
    return gc_ranks_copy(status, partition->labels, nodes * sizeof(gc_node), 0, GC_ALL_RANKS,
                         error);
}

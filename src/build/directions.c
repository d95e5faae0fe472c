/* The last step for rows whose arcs have directions, or have cancelled each other. */
#include "buckets.h"

#include "gclust/base/parallel.h"

/* Returns the length of a folded row, and writes it if `folded` has its arrays. */
static inline gc_arc fold_row(const gc_graph *graph, unsigned key_bits, gc_node node,
                              const gc_graph *folded) {
    gc_arc length = 0;
    for (gc_arc arc = graph->offsets[node], end = graph->offsets[node + 1]; arc < end;) {
        gc_node neighbour = graph->neighbours[arc] >> key_bits;
        double ways[2] = {0, 0};
        for (; arc < end && graph->neighbours[arc] >> key_bits == neighbour; arc++) {
            ways[graph->neighbours[arc] & key_bits] = gc_graph_weight(graph, arc);
        }
        if (ways[0] == 0 && ways[1] == 0) {
            continue;
        }
        if (folded->neighbours) {
            gc_arc at = folded->offsets[node] + length;
            folded->neighbours[at] = neighbour;
            folded->weights[at] = ways[0] + ways[1];
            if (key_bits) {
                folded->forward[at] = ways[0];
            }
        }
        length++;
    }
    return length;
}

bool gc_fold_rows(gc_graph *graph, bool directed) {
    gc_graph folded = {graph->nodes, gc_alloc_zeroed((size_t)graph->nodes + 1, sizeof(gc_arc))};
    if (!folded.offsets) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        folded.offsets[node] = fold_row(graph, directed, node, &folded);
    }
    gc_arc arcs = gc_prefix_sum_wide(folded.offsets, (size_t)graph->nodes + 1);
    folded.neighbours = gc_alloc(arcs, sizeof *folded.neighbours);
    folded.weights = gc_alloc(arcs, sizeof *folded.weights);
    folded.forward = directed ? gc_alloc(arcs, sizeof *folded.forward) : NULL;
    if (!folded.neighbours || !folded.weights || (directed && !folded.forward)) {
        gc_graph_free(&folded);
        return false;
    }
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(arcs))
    for (gc_node node = 0; node < graph->nodes; node++) {
        fold_row(graph, directed, node, &folded);
    }
    folded.loops = graph->loops;
    graph->loops = NULL;
    gc_graph_free(graph);
    *graph = folded;
    return true;
}

bool gc_direct_both_ways(gc_graph *graph) {
    gc_arc arcs = gc_graph_arcs(graph);
    double *weights = gc_alloc(arcs, sizeof *weights);
    graph->forward = gc_alloc(arcs, sizeof *graph->forward);
    bool done = weights && graph->forward;
    for (gc_arc arc = 0; done && arc < arcs; arc++) {
        graph->forward[arc] = gc_graph_weight(graph, arc);
        weights[arc] = 2 * graph->forward[arc];
    }
    free(graph->weights);
    graph->weights = weights;
    return done;
}

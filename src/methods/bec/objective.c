#include "objective.h"

#include "gclust/base/parallel.h"

/* The weight of the edges, and the most that one node has. It is not the graph's total less its
 * loops, which would lose light edges beside heavy loops. */
static double weigh_edges(const gc_graph *graph, double *strongest) {
    if (!graph->weights) {
        *strongest = gc_graph_max_degree(graph);
        return (double)gc_graph_arcs(graph) / 2;
    }
    double most = 0;
#pragma omp parallel for reduction(max                                                             \
                                   : most) schedule(dynamic, 4096)                                 \
    num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        double strength = 0;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            strength += graph->weights[arc];
        }
        most = strength > most ? strength : most;
    }
    *strongest = most;
    return gc_sum(graph->weights, gc_graph_arcs(graph)) / 2;
}

void gc_objective_init(const gc_graph *graph, const gc_bec_options *options, gc_objective *result) {
    const gc_graph *original = options->original ? options->original : graph;
    gc_arc edges = gc_graph_arcs(original) / 2;
    double strongest = 0;
    double total = weigh_edges(original, &strongest);
    double mean = edges > 0 ? total / (double)edges : 1;
    *result = (gc_objective){
        .graph = graph,
        .sizes = options->sizes,
        .balance = gc_balance_at(options->scale),
        .total = total,
        .mean = mean,
        /* At this density, all of a node's edges cannot pay for one missing edge. */
        .highest = 1 - mean / (2 * (strongest + mean)),
        .weighted = graph->weights && !options->original,
    };
    if (options->original) {
        result->hidden = fmax(0, total - weigh_edges(graph, &strongest));
    }
}

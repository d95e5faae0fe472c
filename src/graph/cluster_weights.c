#include "gclust/graph/cluster_weights.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/edge_walk.h"

typedef struct {
    double inside;
    double cut;
} node_weight;

/* The label at the end of an arc. Rows are read in order, so it also asks for a later one. */
static inline gc_node label_at(const gc_graph *graph, const gc_node *labels, gc_arc arc) {
    gc_arc later = arc + GC_EDGES_AHEAD;
    __builtin_prefetch(&labels[graph->neighbours[later < gc_graph_arcs(graph) ? later : arc]]);
    return labels[graph->neighbours[arc]];
}

static inline node_weight weigh_node(const gc_graph *graph, const gc_node *labels, gc_node node) {
    gc_node label = labels[node];
    gc_arc end = graph->offsets[node + 1];
    if (!graph->weights) {
        gc_node inside = 0;
        for (gc_arc arc = graph->offsets[node]; arc < end; arc++) {
            inside += label_at(graph, labels, arc) == label;
        }
        return (node_weight){inside, gc_graph_degree(graph, node) - inside};
    }
    node_weight weight = {0};
    for (gc_arc arc = graph->offsets[node]; arc < end; arc++) {
        double inside = graph->weights[arc] * (label_at(graph, labels, arc) == label);
        weight.inside += inside;
        weight.cut += graph->weights[arc] - inside;
    }
    return weight;
}

gc_cluster_weight *gc_cluster_weights(const gc_graph *graph, const gc_partition *partition) {
    enum { WINDOW = 1 << 16 }; /* nodes weighed in parallel, then added up in order */
    gc_cluster_weight *clusters = gc_alloc_zeroed(partition->clusters, sizeof *clusters);
    node_weight *window = gc_alloc(graph->nodes < WINDOW ? graph->nodes : WINDOW, sizeof *window);
    if (!clusters || !window) {
        free(clusters);
        free(window);
        return NULL;
    }
    for (gc_node first = 0; first < graph->nodes; first += WINDOW) {
        gc_node end = graph->nodes - first < WINDOW ? graph->nodes : first + WINDOW;
#pragma omp parallel for schedule(dynamic, 256) num_threads(gc_threads_for(gc_graph_arcs(graph)))
        for (gc_node node = first; node < end; node++) {
            window[node - first] = weigh_node(graph, partition->labels, node);
        }
        for (gc_node node = first; node < end; node++) {
            gc_cluster_weight *cluster = &clusters[partition->labels[node]];
            cluster->inside += window[node - first].inside / 2;
            cluster->cut += window[node - first].cut;
            cluster->loops += gc_graph_loop(graph, node);
        }
    }
    free(window);
    return clusters;
}

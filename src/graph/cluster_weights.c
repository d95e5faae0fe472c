#include "gclust/graph/cluster_weights.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/edge_walk.h"
#include "gclust/graph/split.h"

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

static void weigh_nodes(const gc_graph *graph, const gc_node *labels, gc_node first, gc_node end,
                        node_weight *window) {
#pragma omp parallel for schedule(dynamic, 256) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = first; node < end; node++) {
        window[node - first] = weigh_node(graph, labels, node);
    }
}

/* Nodes are weighed in parallel, a window at a time, and then added up in order. A rank's rows are
 * one window, so that it weighs them before its turn. */
gc_cluster_weight *gc_cluster_weights(const gc_graph *graph, const gc_partition *partition) {
    enum { WINDOW = 1 << 16 };
    gc_node first = gc_first_row(graph);
    gc_node last = gc_end_row(graph);
    gc_node width = graph->split || last < WINDOW ? last - first : WINDOW;
    gc_cluster_weight *clusters = gc_alloc_zeroed(partition->clusters, sizeof *clusters);
    node_weight *window = gc_alloc(width, sizeof *window);
    size_t size = partition->clusters * sizeof *clusters;
    gc_error error; /* the next agreement gives another rank's again */
    gc_status status = clusters && window ? GC_OK : GC_FAILED;
    for (bool more = true; status == GC_OK && more; first += width) {
        gc_node end = last - first < width ? last : first + width;
        more = end < last;
        weigh_nodes(graph, partition->labels, first, end, window);
        status = gc_split_await_turn(graph, status, clusters, size, &error);
        for (gc_node node = first; node < end; node++) {
            gc_cluster_weight *cluster = &clusters[partition->labels[node]];
            cluster->inside += window[node - first].inside / 2;
            cluster->cut += window[node - first].cut;
            cluster->loops += gc_graph_loop(graph, node);
        }
        status = gc_split_pass_turn(graph, status, clusters, size, &error);
    }
    free(window);
    if (status != GC_OK) {
        free(clusters);
        return NULL;
    }
    return clusters;
}

#include "gclust/graph/graph.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/kind.h"
#include "gclust/graph/split.h"

int gc_compare_nodes(const void *left, const void *right) {
    gc_node a = *(const gc_node *)left;
    gc_node b = *(const gc_node *)right;
    return (a > b) - (a < b);
}

void gc_sort_nodes(gc_node *nodes, size_t count) {
    if (count > 1) {
        qsort(nodes, count, sizeof *nodes, gc_compare_nodes);
    }
}

gc_node gc_graph_max_degree(const gc_graph *graph) {
    if (graph->split) {
        return graph->split->max_degree;
    }
    gc_node most = 0;
#pragma omp parallel for reduction(max : most) num_threads(gc_threads_for(graph->nodes / 4))
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_node degree = gc_graph_degree(graph, node);
        most = degree > most ? degree : most;
    }
    return most;
}

/* NULL when a rank has failed; the next agreement gives its message again. */
static void *completed(const gc_graph *graph, void *items, size_t size) {
    if (gc_split_complete(graph, GC_OK, items, size, &(gc_error){""}) != GC_OK) {
        free(items);
        return NULL;
    }
    return items;
}

double *gc_graph_volumes(const gc_graph *graph) {
    double *volumes = gc_alloc(graph->nodes, sizeof *volumes);
    if (!volumes) {
        return NULL;
    }
#pragma omp parallel for num_threads(gc_threads_for(gc_graph_arcs(graph) / 4))
    for (gc_node node = gc_first_row(graph); node < gc_end_row(graph); node++) {
        double volume = graph->weights ? 0 : gc_graph_degree(graph, node);
        for (gc_arc arc = graph->offsets[node]; graph->weights && arc < graph->offsets[node + 1];
             arc++) {
            volume += graph->weights[arc];
        }
        volumes[node] = volume + 2 * gc_graph_loop(graph, node);
    }
    return completed(graph, volumes, sizeof *volumes);
}

gc_node *gc_graph_degrees(const gc_graph *graph) {
    gc_node *degrees = gc_alloc(graph->nodes, sizeof *degrees);
    if (!degrees) {
        return NULL;
    }
#pragma omp parallel for num_threads(gc_threads_for(graph->nodes / 4))
    for (gc_node node = gc_first_row(graph); node < gc_end_row(graph); node++) {
        degrees[node] = gc_graph_degree(graph, node);
    }
    return completed(graph, degrees, sizeof *degrees);
}

void gc_graph_free(gc_graph *graph) {
    if (!graph->borrowed) {
        free(graph->offsets);
        free(graph->neighbours);
        free(graph->weights);
        free(graph->loops);
        free(graph->forward);
        gc_kind_free(graph->kind);
        free((void *)graph->split);
    }
    *graph = (gc_graph){0};
}

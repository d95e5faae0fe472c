/* The product of the normalised adjacency matrix and a panel, where spectral methods spend most of
 * their time. It is bound by the cache's bandwidth: prefetching and wider panels gained nothing. */
#include "gclust/linalg/vectors.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

enum { CHUNK_ROWS = 128 };

gc_status gc_adjacency_build(const gc_graph *graph, double padding, gc_adjacency *result,
                             gc_error *error) {
    double *scales = gc_graph_volumes(graph);
    *result = (gc_adjacency){graph, gc_alloc(gc_graph_arcs(graph), sizeof(float)),
                             gc_alloc(graph->nodes, sizeof(float))};
    if (!scales || !result->weights || !result->diagonal) {
        free(scales);
        gc_adjacency_free(result);
        return gc_out_of_memory(error);
    }
#pragma omp parallel num_threads(gc_threads_for(gc_graph_arcs(graph)))
    {
#pragma omp for
        for (gc_node node = 0; node < graph->nodes; node++) {
            double volume = scales[node] + padding;
            result->diagonal[node] =
                volume > 0 ? (float)(2 * gc_graph_loop(graph, node) / volume) : 1;
            scales[node] = volume > 0 ? 1 / sqrt(volume) : 0;
        }
#pragma omp for schedule(dynamic, CHUNK_ROWS)
        for (gc_node node = 0; node < graph->nodes; node++) {
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                result->weights[arc] = (float)(gc_graph_weight(graph, arc) * scales[node] *
                                               scales[graph->neighbours[arc]]);
            }
        }
    }
    free(scales);
    return GC_OK;
}

void gc_adjacency_free(gc_adjacency *adjacency) {
    free(adjacency->weights);
    free(adjacency->diagonal);
    *adjacency = (gc_adjacency){0};
}

GC_VECTORIZED static void step_rows(const gc_adjacency *adjacency, gc_recurrence factors,
                                    const gc_lanes *current, gc_lanes *previous, gc_node first,
                                    gc_node end) {
    const gc_arc *offsets = adjacency->graph->offsets;
    const gc_node *neighbours = adjacency->graph->neighbours;
    const float *weights = adjacency->weights;
    for (gc_node row = first; row < end; row++) {
        gc_arc arc = offsets[row];
        gc_arc stop = offsets[row + 1];
        gc_lanes even = adjacency->diagonal[row] * current[row];
        gc_lanes odd = {0};
        for (; arc + 1 < stop; arc += 2) {
            even += weights[arc] * current[neighbours[arc]];
            odd += weights[arc + 1] * current[neighbours[arc + 1]];
        }
        if (arc < stop) {
            even += weights[arc] * current[neighbours[arc]];
        }
        previous[row] = factors.product * (even + odd) + factors.current * current[row] +
                        factors.previous * previous[row];
    }
}

void gc_adjacency_step(const gc_adjacency *adjacency, gc_recurrence factors,
                       const gc_lanes *current, gc_lanes *previous) {
    gc_node rows = adjacency->graph->nodes;
#pragma omp parallel for schedule(dynamic, rows / 65536 + 1)                                       \
    num_threads(gc_threads_for(gc_graph_arcs(adjacency->graph) + rows))
    for (gc_node first = 0; first < rows; first += CHUNK_ROWS) {
        step_rows(adjacency, factors, current, previous, first,
                  rows - first < CHUNK_ROWS ? rows : first + CHUNK_ROWS);
    }
}

void gc_adjacency_filter(const gc_adjacency *adjacency, double low, double high, unsigned degree,
                         gc_lanes *panel, gc_lanes *scratch) {
    float stretch = (float)(2 / (high - low));
    float shift = (float)((high + low) / (low - high));
    gc_recurrence first = {stretch, shift, 0};
    gc_recurrence later = {2 * stretch, 2 * shift, -1};
    for (unsigned done = 0; done < degree; done += 2) {
        gc_adjacency_step(adjacency, done == 0 ? first : later, panel, scratch);
        gc_adjacency_step(adjacency, later, scratch, panel);
    }
    gc_panel_normalize(panel, adjacency->graph->nodes);
}

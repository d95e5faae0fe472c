/* Both methods slow down with the number of nodes that lie a few steps from each, which is small on
 * a road map and all of them around a hub. The seconds were fitted to igraph 0.10 on stars, trees,
 * meshes, and random, social and citation graphs, and give only the order of magnitude. */
#include "forecast.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/methods/igraph_task.h"

#include <math.h>

enum { SAMPLES = 32 };

/* The nodes that a walk from `start` can reach. Adds to `arcs` those that its steps read. `seen` is
 * all false before and after. */
static gc_node count_reach(const gc_graph *graph, gc_node start, gc_node *queue, bool *seen,
                           double *arcs) {
    gc_node count = 1;
    queue[0] = start;
    seen[start] = true;
    for (gc_node step = 0, next = 0; step < GC_WALKTRAP_STEPS; step++) {
        for (gc_node end = count; next < end; next++) {
            *arcs += (double)gc_graph_degree(graph, queue[next]) * (GC_WALKTRAP_STEPS - step);
            for (gc_arc arc = graph->offsets[queue[next]]; arc < graph->offsets[queue[next] + 1];
                 arc++) {
                if (!seen[graph->neighbours[arc]]) {
                    seen[graph->neighbours[arc]] = true;
                    queue[count++] = graph->neighbours[arc];
                }
            }
        }
    }
    for (gc_node at = 0; at < count; at++) {
        seen[queue[at]] = false;
    }
    return count;
}

/* Neighbours with hardly another edge. Their merges tie, which takes cubic time. */
static gc_node count_leaves(const gc_graph *graph, gc_node node) {
    gc_node leaves = 0;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        leaves += gc_graph_degree(graph, graph->neighbours[arc]) <= 2;
    }
    return leaves;
}

gc_status gc_forecast_for(const gc_graph *graph, gc_forecast *result, gc_error *error) {
    gc_node *queue = gc_alloc(graph->nodes, sizeof *queue);
    bool *seen = gc_alloc_zeroed(graph->nodes, sizeof *seen);
    gc_status status = queue && seen ? GC_OK : gc_out_of_memory(error);
    double nodes = graph->nodes;
    double bytes = 0;
    double reach = 0;
    double arcs = 0;
    for (uint64_t sample = 0; status == GC_OK && nodes > 0 && sample < SAMPLES; sample++) {
        gc_node start = (gc_node)gc_random_scale(gc_random_at(0, sample), graph->nodes);
        gc_node count = count_reach(graph, start, queue, seen, &arcs);
        reach += count;
        bytes += fmin(12.0 * count, 8 * nodes); /* a sparse or a dense vector */
    }
    double scale = nodes / SAMPLES;
    double squares = 0;
    double cubes = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        double leaves = count_leaves(graph, node);
        squares += leaves * leaves;
        cubes += leaves * leaves * leaves;
    }
    *result = (gc_forecast){
        .walktrap_bytes = (uint64_t)fmin(bytes * scale, 1e18),
        .walktrap_seconds = 5e-9 * nodes * nodes + (2e-7 * reach + 2e-9 * arcs) * scale +
                            8e-10 * fmax(cubes, squares * reach / SAMPLES),
        .fast_greedy_seconds =
            4e-8 * reach * scale + 1.5e-10 * cubes + 2e-6 * (double)gc_graph_arcs(graph),
    };
    free(queue);
    free(seen);
    return status;
}

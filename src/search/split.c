/* Cutting clusters into pieces. */
#include "gclust/search/regroup.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/search/search.h"

#include <math.h>

/* Below 1, so that modularity does not see communities in a cluster that is merely random. */
#define RESOLUTION 0.6

gc_status gc_inner_edges(const gc_graph *graph, const gc_node *labels, gc_graph *inner,
                         gc_error *error) {
    gc_node nodes = graph->nodes;
    *inner = (gc_graph){.nodes = nodes, .offsets = gc_alloc((size_t)nodes + 1, sizeof(gc_arc))};
    if (!inner->offsets) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for schedule(dynamic, 512) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < nodes; node++) {
        gc_arc count = 0;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            count += labels[graph->neighbours[arc]] == labels[node];
        }
        inner->offsets[node] = count;
    }
    gc_arc arcs = inner->offsets[nodes] = gc_prefix_sum_wide(inner->offsets, nodes);
    inner->neighbours = gc_alloc(arcs, sizeof(gc_node));
    inner->weights = graph->weights ? gc_alloc(arcs, sizeof(double)) : NULL;
    if (!inner->neighbours || (graph->weights && !inner->weights)) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for schedule(dynamic, 512) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < nodes; node++) {
        gc_arc end = inner->offsets[node + 1];
        for (gc_arc arc = graph->offsets[node], at = inner->offsets[node]; at < end; arc++) {
            inner->neighbours[at] = graph->neighbours[arc];
            if (inner->weights) {
                inner->weights[at] = graph->weights[arc];
            }
            at += labels[graph->neighbours[arc]] == labels[node];
        }
    }
    inner->total_weight = (inner->weights ? gc_sum(inner->weights, arcs) : (double)arcs) / 2;
    return GC_OK;
}

/* Masses under which one run of the engine maximises the modularity of each cluster on its own;
 * NULL when memory ran out. */
static double *modularity_masses(const gc_graph *graph, const gc_graph *inner,
                                 const gc_partition *partition) {
    double *masses = gc_graph_volumes(inner);
    double *volumes = gc_alloc_zeroed(partition->clusters, sizeof *volumes);
    if (!masses || !volumes) {
        free(masses);
        free(volumes);
        return NULL;
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        masses[node] += 2 * gc_graph_loop(graph, node);
        volumes[partition->labels[node]] += masses[node];
    }
#pragma omp parallel for num_threads(gc_threads_for(graph->nodes))
    for (gc_node node = 0; node < graph->nodes; node++) {
        masses[node] = masses[node] > 0 ? masses[node] / sqrt(volumes[partition->labels[node]]) : 0;
    }
    free(volumes);
    return masses;
}

gc_status gc_split_communities(const gc_graph *graph, const gc_partition *partition, uint64_t seed,
                               gc_partition *pieces, gc_error *error) {
    gc_graph inner = {0};
    double *masses = NULL;
    gc_status status = gc_inner_edges(graph, partition->labels, &inner, error);
    if (status == GC_OK) {
        masses = modularity_masses(graph, &inner, partition);
        status =
            masses ? gc_partition_singletons(graph->nodes, pieces, error) : gc_out_of_memory(error);
    }
    if (status == GC_OK) {
        gc_problem problem = {&gc_potts, inner, masses, RESOLUTION};
        status = gc_optimise(&problem, (gc_search_options){GC_EFFORT_QUICK, seed}, pieces, error);
    }
    if (status != GC_OK) {
        gc_partition_free(pieces);
    }
    gc_graph_free(&inner);
    free(masses);
    return status;
}

gc_status gc_split_nodes_off(gc_partition *partition, gc_node clusters, gc_error *error) {
    gc_status status = gc_partition_compact(partition, error);
    if (status != GC_OK || partition->clusters >= clusters) {
        return status;
    }
    gc_node *sizes = gc_partition_sizes(partition);
    if (!sizes) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = partition->nodes; node-- > 0 && partition->clusters < clusters;) {
        if (--sizes[partition->labels[node]] > 0) {
            partition->labels[node] = partition->clusters++;
        }
    }
    free(sizes);
    return GC_OK;
}

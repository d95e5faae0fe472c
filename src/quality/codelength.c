#include "gclust/quality/map_equation.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

static double plogp(double share) {
    return gc_x_log_x(share) / M_LN2;
}

gc_status gc_codelength_from_weights(const gc_graph *graph, const gc_cluster_weight *clusters,
                                     gc_node count, double *result, gc_error *error) {
    *result = 0;
    if (graph->total_weight <= 0) {
        return GC_OK;
    }
    double *terms = gc_graph_volumes(graph);
    if (!terms) {
        return gc_out_of_memory(error);
    }
    double volume = 2 * graph->total_weight;
#pragma omp parallel for num_threads(gc_threads_for(graph->nodes))
    for (gc_node node = 0; node < graph->nodes; node++) {
        terms[node] = plogp(terms[node] / volume);
    }
    double exits = 0;
    for (gc_node cluster = 0; cluster < count; cluster++) {
        double leaving = clusters[cluster].cut / volume;
        exits += leaving;
        *result +=
            plogp(leaving + gc_cluster_volume(clusters[cluster]) / volume) - 2 * plogp(leaving);
    }
    *result += plogp(exits) - gc_sum(terms, graph->nodes);
    free(terms);
    return GC_OK;
}

gc_status gc_codelength(const gc_graph *graph, const gc_partition *partition, double *result,
                        gc_error *error) {
    gc_cluster_weight *clusters = gc_cluster_weights(graph, partition);
    gc_status status =
        clusters ? gc_codelength_from_weights(graph, clusters, partition->clusters, result, error)
                 : gc_out_of_memory(error);
    free(clusters);
    return status;
}

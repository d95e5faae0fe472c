#include "gclust/quality/map_equation.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/quality/flow.h"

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

gc_status gc_flow_codelength(const gc_graph *flow, const gc_partition *partition, double *result,
                             gc_error *error) {
    gc_kind *masses = NULL;
    gc_cluster_weight *clusters = gc_cluster_weights(flow, partition);
    gc_status status = clusters ? gc_kind_of_clusters(flow->kind, partition, &masses, error)
                                : gc_out_of_memory(error);
    double length = 0;
    double entries = 0;
    for (gc_node cluster = 0; status == GC_OK && cluster < partition->clusters; cluster++) {
        gc_mass mass = masses->masses[cluster];
        double inside = clusters[cluster].inside + clusters[cluster].loops;
        double leaving = clusters[cluster].cut > 0 ? mass.out - inside : 0;
        double entering = clusters[cluster].cut > 0 ? mass.in - inside : 0;
        entries += entering;
        length += plogp(leaving + mass.in) - plogp(leaving) - plogp(entering);
    }
    for (gc_node node = 0; node < flow->nodes; node++) {
        length -= plogp(flow->kind->masses[node].in);
    }
    *result = length + plogp(entries);
    gc_kind_free(masses);
    free(clusters);
    return status;
}

gc_status gc_codelength(const gc_graph *graph, const gc_partition *partition, double *result,
                        gc_error *error) {
    if (gc_graph_repels(graph) || gc_graph_kinds(graph) & GC_KIND_COUPLED) {
        *result = NAN;
        return GC_OK;
    }
    if (graph->forward) {
        gc_graph flow = {0};
        gc_status status = gc_directed_flow(graph, &flow, error);
        status = status ? status : gc_flow_codelength(&flow, partition, result, error);
        gc_graph_free(&flow);
        return status;
    }
    gc_cluster_weight *clusters = gc_cluster_weights(graph, partition);
    gc_status status =
        clusters ? gc_codelength_from_weights(graph, clusters, partition->clusters, result, error)
                 : gc_out_of_memory(error);
    free(clusters);
    return status;
}

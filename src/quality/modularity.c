#include "gclust/quality/modularity.h"

#include "gclust/graph/kind.h"

#include <stdlib.h>

static double plain_modularity(const gc_graph *graph, const gc_cluster_weight *clusters,
                               gc_node count, double resolution) {
    double sum = 0;
    for (gc_node cluster = 0; graph->total_weight > 0 && cluster < count; cluster++) {
        double inside = clusters[cluster].inside + clusters[cluster].loops;
        double share = gc_cluster_volume(clusters[cluster]) / graph->total_weight / 2;
        sum += inside / graph->total_weight - resolution * share * share;
    }
    return sum;
}

static double kind_modularity(const gc_kind *masses, const gc_cluster_weight *clusters,
                              gc_node count, double total, double resolution) {
    double sum = 0;
    for (gc_node cluster = 0; total > 0 && cluster < count; cluster++) {
        sum += (clusters[cluster].inside + clusters[cluster].loops) / total;
        for (gc_arc at = masses->starts[cluster]; at < masses->starts[cluster + 1]; at++) {
            double weight = masses->channel_weights[masses->channels[at]];
            gc_mass mass = masses->masses[at];
            sum -= weight != 0 ? resolution * (mass.out / total) * (mass.in / weight) : 0;
        }
    }
    return sum;
}

gc_status gc_partition_modularity(const gc_graph *graph, const gc_partition *partition,
                                  const gc_cluster_weight *clusters, double resolution,
                                  double *result, gc_error *error) {
    gc_cluster_weight *own = clusters ? NULL : gc_cluster_weights(graph, partition);
    gc_kind *masses = NULL;
    clusters = clusters ? clusters : own;
    gc_status status = !clusters     ? gc_out_of_memory(error)
                       : graph->kind ? gc_kind_of_clusters(graph->kind, partition, &masses, error)
                                     : GC_OK;
    if (status == GC_OK) {
        gc_node count = partition->clusters;
        *result = masses ? kind_modularity(masses, clusters, count, graph->total_weight, resolution)
                         : plain_modularity(graph, clusters, count, resolution);
    }
    gc_kind_free(masses);
    free(own);
    return status;
}

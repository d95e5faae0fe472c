#include "gclust/quality/modularity.h"

double gc_modularity(const gc_graph *graph, const gc_cluster_weight *clusters, gc_node count,
                     double resolution) {
    double sum = 0;
    for (gc_node cluster = 0; graph->total_weight > 0 && cluster < count; cluster++) {
        double inside = clusters[cluster].inside + clusters[cluster].loops;
        double share = gc_cluster_volume(clusters[cluster]) / graph->total_weight / 2;
        sum += inside / graph->total_weight - resolution * share * share;
    }
    return sum;
}

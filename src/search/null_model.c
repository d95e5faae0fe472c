#include "null_model.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/cluster_weights.h"

/* Volumes without the negative weights, scaled to the total that they have in a plain graph. */
static double *attracting_volumes(const gc_graph *graph) {
    const gc_kind *kind = graph->kind;
    double *volumes = gc_alloc_zeroed(graph->nodes, sizeof *volumes);
    if (!volumes) {
        return NULL;
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        for (gc_arc at = kind->starts[node]; at < kind->starts[node + 1]; at++) {
            bool attracts = kind->channel_weights[kind->channels[at]] > 0;
            volumes[node] += attracts ? kind->masses[at].out + kind->masses[at].in : 0;
        }
    }
    double total = gc_sum(volumes, graph->nodes);
    for (gc_node node = 0; total > 0 && node < graph->nodes; node++) {
        volumes[node] = volumes[node] / total * 2 * graph->total_weight;
    }
    return volumes;
}

gc_problem gc_pose_potts(const gc_graph *graph, bool by_size, const gc_node *sizes,
                         double resolution) {
    double weight = graph->total_weight;
    gc_problem problem = {
        .objective = !graph->kind                      ? &gc_potts
                     : graph->kind->channel_count == 1 ? &gc_one_channel
                                                       : &gc_many_channels,
        .graph = *graph,
        .masses = by_size       ? gc_masses_of_sizes(graph->nodes, sizes)
                  : graph->kind ? attracting_volumes(graph)
                                : gc_graph_volumes(graph),
        .penalty = by_size      ? resolution
                   : weight > 0 ? resolution / 2 / weight
                                : 0,
        .by_size = by_size,
    };
    problem.graph.borrowed = true;
    problem.graph.forward = NULL; /* the masses hold all that is needed of the directions */
    return problem;
}

gc_status gc_null_model_value(const gc_problem *problem, const gc_partition *partition,
                              double *value, gc_error *error) {
    gc_kind *sums = NULL;
    gc_cluster_weight *weights = gc_cluster_weights(&problem->graph, partition);
    gc_status status = weights ? gc_kind_of_clusters(problem->graph.kind, partition, &sums, error)
                               : gc_out_of_memory(error);
    *value = 0;
    for (gc_node cluster = 0; status == GC_OK && cluster < partition->clusters; cluster++) {
        *value += weights[cluster].inside + weights[cluster].loops;
        for (gc_arc at = sums->starts[cluster]; at < sums->starts[cluster + 1]; at++) {
            gc_ends mass = gc_scaled_mass(problem, sums, at);
            *value -= problem->penalty * mass.out * mass.in;
        }
    }
    gc_kind_free(sums);
    free(weights);
    return status;
}

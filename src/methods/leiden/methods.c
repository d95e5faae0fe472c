/* Modularity and the constant Potts model as base methods, on the multilevel search. */
#include "gclust/methods/on_search.h"

static gc_status pose_modularity(const gc_graph *graph, const gc_method_options *options,
                                 gc_problem *result, gc_error *error) {
    *result = gc_pose_potts(graph, false, NULL, options->resolution);
    return gc_finish_posing(options, result, error);
}

static gc_status pose_cpm(const gc_graph *graph, const gc_method_options *options,
                          gc_problem *result, gc_error *error) {
    *result = gc_pose_potts(graph, true, options->sizes, options->resolution);
    return gc_finish_posing(options, result, error);
}

/* The value of the posed problem, as a share of the total weight. */
static gc_status share_of_weight(const gc_method *method, const gc_graph *graph,
                                 const gc_method_options *options, const gc_partition *partition,
                                 double *value, gc_error *error) {
    gc_problem problem = {0};
    gc_status status = method->pose(graph, options, &problem, error);
    if (status == GC_OK) {
        status = gc_problem_value(&problem, partition, value, error);
        *value /= problem.graph.total_weight > 0 ? problem.graph.total_weight : 1;
    }
    gc_problem_free(&problem);
    return status;
}

static gc_status modularity(const gc_graph *graph, const gc_method_options *options,
                            const gc_partition *partition, double *value, gc_error *error) {
    return share_of_weight(&gc_method_leiden, graph, options, partition, value, error);
}

static gc_status cpm_value(const gc_graph *graph, const gc_method_options *options,
                           const gc_partition *partition, double *value, gc_error *error) {
    return share_of_weight(&gc_method_cpm, graph, options, partition, value, error);
}

enum {
    FLAGS = GC_TAKES_RESOLUTION | GC_TAKES_START | GC_TAKES_CLUSTERS | GC_TAKES_LIMITS |
            GC_TAKES_LEVELS | GC_POTTS
};

GC_METHOD_ON_SEARCH(leiden, .summary = "modularity, with connected clusters", .flags = FLAGS,
                    .value = modularity, .pose = pose_modularity, .kinds = GC_EVERY_KIND);
GC_METHOD_ON_SEARCH(louvain, .summary = "modularity, without Leiden's refinement",
                    .flags = FLAGS | GC_UNREFINED, .value = modularity, .pose = pose_modularity,
                    .kinds = GC_EVERY_KIND);
GC_METHOD_ON_SEARCH(cpm, .summary = "the constant Potts model, whose resolution is a density",
                    .flags = FLAGS | GC_DENSITY, .value = cpm_value, .pose = pose_cpm,
                    .kinds = GC_EVERY_KIND);

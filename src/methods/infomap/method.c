/* Infomap as a base method: the map equation on the multilevel search. */
#include "gclust/methods/on_search.h"
#include "gclust/quality/map_equation.h"

static gc_status pose(const gc_graph *graph, const gc_method_options *options, gc_problem *result,
                      gc_error *error) {
    double penalty = graph->total_weight > 0 ? 0.5 / graph->total_weight : 0;
    *result = (gc_problem){&gc_map_equation, *graph, gc_graph_volumes(graph), penalty};
    result->graph.borrowed = true;
    return gc_finish_posing(options, result, error);
}

static gc_status codelength(const gc_graph *graph, const gc_method_options *options,
                            const gc_partition *partition, double *value, gc_error *error) {
    (void)options;
    return gc_codelength(graph, partition, value, error);
}

GC_METHOD_ON_SEARCH(infomap, .summary = "the shortest description of a random walk",
                    .flags = GC_TAKES_START | GC_MINIMISES, .value = codelength, .pose = pose);

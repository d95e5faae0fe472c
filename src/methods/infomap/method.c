/* Infomap as a base method: the map equation on the multilevel search. */
#include "hierarchy.h"

#include "gclust/methods/on_search.h"
#include "gclust/quality/map_equation.h"
#include "gclust/search/cross.h"
#include "gclust/search/modules.h"

/* Beyond these, the flow inside modules or between them drowns in the rounding of the other. */
static const double least_time = 1e-6;
static const double most_time = 1e6;

static gc_status find_walk(const gc_graph *graph, const gc_method_options *options, gc_walk *walk,
                           gc_error *error) {
    if (options->resolution < least_time || options->resolution > most_time) {
        return gc_fail(error, GC_USAGE,
                       "infomap's --resolution is a Markov time, from %g to %g, and not %g",
                       least_time, most_time, options->resolution);
    }
    if (!options->parts) {
        return gc_find_walk(graph, options->sizes != NULL, walk, error);
    }
    gc_walk whole = {0};
    gc_status status = gc_find_walk(options->whole, false, &whole, error);
    status = status ? status : gc_walk_contract(&whole, options->parts, walk, error);
    gc_walk_free(&whole);
    return status;
}

static gc_status pose(const gc_graph *graph, const gc_method_options *options, gc_problem *result,
                      gc_error *error) {
    gc_walk walk = {0};
    gc_status status = find_walk(graph, options, &walk, error);
    if (status != GC_OK) {
        return status;
    }
    *result = gc_pose_map_equation(walk, options->resolution);
    return gc_finish_posing(options, result, error);
}

static gc_status codelength(const gc_graph *graph, const gc_method_options *options,
                            const gc_partition *partition, double *value, gc_error *error) {
    gc_walk walk = {0};
    gc_status status = find_walk(graph, options, &walk, error);
    if (status == GC_OK) {
        status = gc_nested_codelength(&walk, partition, 1, options->resolution, value, error);
    }
    gc_walk_free(&walk);
    return status;
}

static gc_status levels(const gc_graph *graph, const gc_method_options *options, gc_levels *result,
                        gc_error *error) {
    gc_problem problem = {0};
    gc_partition modules = {0};
    gc_status status = options->start ? gc_partition_copy(options->start, &modules, error)
                                      : gc_partition_singletons(graph->nodes, &modules, error);
    status = status ? status : pose(graph, options, &problem, error);
    gc_search_options search = {options->fast ? GC_EFFORT_FAST : GC_EFFORT_NORMAL, options->seed};
    status = status ? status : gc_optimise_with_attempts(&problem, search, &modules, error);
    gc_walk walk = {problem.graph, problem.flows};
    status = status ? status : gc_nest_modules(&walk, options, &modules, result, error);
    gc_partition_free(&modules);
    gc_problem_free(&problem);
    return status;
}

GC_METHOD_ON_SEARCH(infomap, .summary = "the shortest description of a random walk",
                    .flags = GC_TAKES_RESOLUTION | GC_MARKOV_TIME | GC_TAKES_START |
                             GC_TAKES_LIMITS | GC_TAKES_LEVELS | GC_MINIMISES,
                    .value = codelength, .pose = pose, .levels = levels, .kinds = GC_KIND_DIRECTED);

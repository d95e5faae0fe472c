#include "gclust/methods/on_search.h"

#include "gclust/base/memory.h"
#include "gclust/methods/controls.h"
#include "gclust/search/cross.h"

gc_status gc_finish_posing(const gc_method_options *options, gc_problem *problem, gc_error *error) {
    bool limited = options->max_size || options->pinned;
    problem->loads = limited ? gc_alloc(problem->graph.nodes, sizeof(gc_load)) : NULL;
    problem->capacity = (gc_load){options->max_size ? options->max_size : GC_NONE, 1};
    if (!problem->masses || (limited && !problem->loads)) {
        gc_problem_free(problem);
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; limited && node < problem->graph.nodes; node++) {
        problem->loads[node] = (gc_load){options->sizes ? options->sizes[node] : 1,
                                         options->pinned && options->pinned[node]};
    }
    return GC_OK;
}

gc_status gc_run_on_search(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, gc_partition *result,
                           gc_error *error) {
    if (options->clusters) {
        return gc_run_to_count(method, graph, options, NULL, result, error);
    }
    gc_problem problem = {0};
    gc_status status = options->start ? gc_partition_copy(options->start, result, error)
                                      : gc_partition_singletons(graph->nodes, result, error);
    if (status == GC_OK) {
        status = method->pose(graph, options, &problem, error);
    }
    if (status == GC_OK) {
        gc_effort effort = options->fast        ? GC_EFFORT_FAST
                           : !options->original ? GC_EFFORT_NORMAL
                           : options->start     ? GC_EFFORT_QUICK
                                                : GC_EFFORT_ROUGH;
        gc_search_options search = {effort, options->seed, method->flags & GC_UNREFINED};
        bool plain = options->original || options->probing || options->fast;
        status = (plain ? gc_optimise : gc_optimise_with_attempts)(&problem, search, result, error);
    }
    if (status != GC_OK) {
        gc_partition_free(result);
    }
    gc_problem_free(&problem);
    return status;
}

gc_status gc_refine_on_search(const gc_method *method, const gc_graph *graph,
                              const gc_method_options *options, gc_partition *partition,
                              gc_error *error) {
    if (options->clusters) {
        gc_partition rival = *partition;
        *partition = (gc_partition){0};
        gc_status status = gc_run_to_count(method, graph, options, &rival, partition, error);
        gc_partition_free(&rival);
        return status;
    }
    gc_problem problem = {0};
    gc_status status = method->pose(graph, options, &problem, error);
    if (status == GC_OK) {
        gc_search_options search = {GC_EFFORT_THOROUGH, options->seed,
                                    method->flags & GC_UNREFINED};
        status = gc_optimise_by_crossing(&problem, search, partition, error);
    }
    gc_problem_free(&problem);
    return status;
}

/* The levels of one cycle, if the graph has weights. Without, an arc takes about 4 bytes. */
double gc_search_memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    (void)options;
    return 90.0 * nodes + 10.0 * (double)arcs;
}

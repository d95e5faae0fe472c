/* Modularity and the constant Potts model as base methods, on the multilevel search. */
#include "gclust/base/memory.h"
#include "gclust/methods/method.h"
#include "gclust/search/search.h"

typedef enum { LEIDEN, LOUVAIN, CPM } variant;

typedef gc_status engine_entry(const gc_problem *, gc_search_options, gc_partition *, gc_error *);

static gc_status optimise(variant kind, engine_entry *entry, gc_effort effort,
                          const gc_graph *graph, const gc_method_options *options,
                          gc_partition *partition, gc_error *error) {
    double *masses =
        kind == CPM ? gc_masses_of_sizes(graph->nodes, options->sizes) : gc_graph_volumes(graph);
    if (!masses) {
        return gc_out_of_memory(error);
    }
    double penalty = options->resolution;
    if (kind != CPM && graph->total_weight > 0) {
        penalty = penalty / 2 / graph->total_weight;
    }
    gc_problem problem = {&gc_potts, *graph, masses, penalty};
    gc_search_options search = {effort, options->seed, kind == LOUVAIN};
    gc_status status = entry(&problem, search, partition, error);
    free(masses);
    return status;
}

static gc_status run(variant kind, const gc_graph *graph, const gc_method_options *options,
                     gc_partition *result, gc_error *error) {
    gc_status status = options->start ? gc_partition_copy(options->start, result, error)
                                      : gc_partition_singletons(graph->nodes, result, error);
    if (status == GC_OK) {
        gc_effort effort = options->original ? GC_EFFORT_QUICK : GC_EFFORT_NORMAL;
        status = optimise(kind, gc_optimise, effort, graph, options, result, error);
    }
    if (status != GC_OK) {
        gc_partition_free(result);
    }
    return status;
}

/* The levels of one cycle, which together hold about twice the arcs, with weights. */
static double memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    (void)options;
    return 100.0 * nodes + 20.0 * (double)arcs;
}

#define DEFINE_METHOD(name, kind, summary)                                                         \
    static gc_status run_##name(const gc_graph *graph, const gc_method_options *options,           \
                                gc_partition *result, gc_error *error) {                           \
        return run(kind, graph, options, result, error);                                           \
    }                                                                                              \
    static gc_status refine_##name(const gc_graph *graph, const gc_method_options *options,        \
                                   gc_partition *partition, gc_error *error) {                     \
        return optimise(kind, gc_optimise_by_crossing, GC_EFFORT_THOROUGH, graph, options,         \
                        partition, error);                                                         \
    }                                                                                              \
    const gc_method gc_method_##name = {                                                           \
        #name, summary, GC_TAKES_RESOLUTION | GC_TAKES_START, run_##name, refine_##name, memory}

DEFINE_METHOD(leiden, LEIDEN, "modularity, with connected clusters");
DEFINE_METHOD(louvain, LOUVAIN, "modularity, without Leiden's refinement");
DEFINE_METHOD(cpm, CPM, "the constant Potts model, whose resolution is a density");

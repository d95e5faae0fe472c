/* The entry to the three algorithms, and the default one as a base method. */
#include "search.h"

#include "gclust/graph/components.h"
#include "gclust/methods/method.h"
#include "gclust/search/regroup.h"

static gc_status improve(gc_search *search, const gc_bec_options *options, gc_error *error) {
    if (options->algorithm == GC_BEC_LEIDEN) {
        return gc_search_by_leiden(search, options->seed, error);
    }
    /* The published algorithms keep cliques as cliques, but do not cut a start down to them. */
    gc_status status =
        options->scale == 0 && options->start ? gc_search_polish(search, error) : GC_OK;
    if (status != GC_OK) {
        return status;
    }
    return options->algorithm == GC_BEC_MMM ? gc_search_by_mmm(search, options->epsilon, error)
                                            : gc_search_by_cosp(search, error);
}

gc_status gc_bec(const gc_graph *graph, gc_bec_options options, gc_partition *result,
                 gc_match *match, gc_error *error) {
    gc_objective objective;
    gc_objective_init(graph, &options, &objective);
    gc_search search = {0};
    gc_partition components = {0};
    bool trivial = options.scale == 1 || gc_graph_arcs(graph) == 0;
    gc_status status = trivial ? gc_components(graph, NULL, &components, error) : GC_OK;
    if (status == GC_OK) {
        status = gc_search_begin(&objective, trivial ? &components : options.start, &search, error);
    }
    if (status == GC_OK && !trivial) {
        status = improve(&search, &options, error);
    }
    if (status == GC_OK) {
        status = gc_partition_compact(&search.partition, error);
    }
    *result = (gc_partition){0};
    if (status == GC_OK) {
        *match = gc_objective_match(&objective, search.content);
        *result = search.partition;
        search.partition = (gc_partition){0};
    }
    gc_partition_free(&components);
    gc_search_free(&search);
    return status;
}

static gc_status run(const gc_graph *graph, const gc_method_options *options, gc_partition *result,
                     gc_error *error) {
    gc_bec_options own = {GC_BEC_LEIDEN,  options->scale,    options->seed,
                          options->start, options->original, options->sizes};
    gc_match match;
    return gc_bec(graph, own, result, &match, error);
}

static gc_status refine(const gc_graph *graph, const gc_method_options *options,
                        gc_partition *partition, gc_error *error) {
    return gc_refine_by_running(&gc_method_bec2, graph, options, partition, error);
}

static gc_status value(const gc_graph *graph, const gc_method_options *options,
                       const gc_partition *partition, double *result, gc_error *error) {
    gc_bec_options own = {
        .scale = options->scale, .original = options->original, .sizes = options->sizes};
    gc_objective objective;
    gc_objective_init(graph, &own, &objective);
    gc_search search = {0};
    gc_status status = gc_search_begin(&objective, partition, &search, error);
    *result = gc_objective_fscore(&objective, search.content);
    gc_search_free(&search);
    return status;
}

static double memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    (void)options;
    return 120.0 * nodes + 24.0 * (double)arcs;
}

const gc_method gc_method_bec2 = {
    .name = "bec2",
    .summary = "the best F-score of node pairs against edges, at a scale",
    .flags = GC_TAKES_SCALE | GC_TAKES_START,
    .run = run,
    .refine = refine,
    .memory = memory,
    .value = value,
};

/* Nested levels, built outwards from the method's own result. A coarser level searches the graph of
 * the clusters below it. A finer one searches the graph without the edges between the clusters
 * above it, but with the whole graph's masses, so each is the best that nesting allows. */
#include "gclust/methods/controls.h"

#include "gclust/base/memory.h"
#include "gclust/search/regroup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Where the stable scales give no hierarchy, so many levels each way lie factors of 4 apart. */
enum { STEPS = 3 };

/* Up to this many arcs, the search for stable scales takes a few seconds and is always made. */
enum { FEW_ARCS = 200000 };

void gc_levels_free(gc_levels *levels) {
    for (size_t at = 0; at < levels->count; at++) {
        gc_partition_free(&levels->items[at]);
    }
    levels->count = 0;
}

static gc_status merge(const gc_problem *problem, gc_search_options search,
                       const gc_partition *below, gc_partition *result, gc_error *error) {
    gc_problem coarse = {0};
    gc_partition merged = {0};
    gc_status status = gc_problem_contract(problem, below, &coarse, error);
    status = status ? status : gc_partition_singletons(below->clusters, &merged, error);
    status = status ? status : gc_optimise(&coarse, search, &merged, error);
    status = status ? status : gc_partition_copy(below, result, error);
    if (status == GC_OK) {
        gc_partition_compose(result, &merged);
    }
    gc_partition_free(&merged);
    gc_problem_free(&coarse);
    return status;
}

static gc_status split(const gc_problem *problem, gc_search_options search,
                       const gc_partition *above, gc_partition *result, gc_error *error) {
    gc_graph inner = {0};
    gc_status status = gc_inner_edges(&problem->graph, above->labels, &inner, error);
    gc_problem within = *problem;
    within.graph = inner;
    within.graph.kind = problem->graph.kind;
    within.graph.total_weight = problem->graph.total_weight;
    status = status ? status : gc_partition_singletons(inner.nodes, result, error);
    status = status ? status : gc_optimise(&within, search, result, error);
    gc_graph_free(&inner);
    return status;
}

/* Adds a level at the finer or the coarser end, unless it is nothing new, a giant or dust. */
static gc_status add_level(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, bool finer, gc_levels *levels,
                           gc_error *error) {
    const gc_partition *nearest = &levels->items[finer ? levels->count - 1 : 0];
    gc_search_options search = {options->fast ? GC_EFFORT_FAST : GC_EFFORT_NORMAL, options->seed,
                                method->flags & GC_UNREFINED};
    gc_problem problem = {0};
    gc_partition level = {0};
    gc_status status = method->pose(graph, options, &problem, error);
    status = status ? status : (finer ? split : merge)(&problem, search, nearest, &level, error);
    gc_node *sizes = status == GC_OK ? gc_partition_sizes(&level) : NULL;
    status = status || sizes ? status : gc_out_of_memory(error);
    bool telling = !finer || level.clusters <= level.nodes / 2;
    for (gc_node cluster = 0; sizes && cluster < level.clusters; cluster++) {
        telling &= sizes[cluster] <= GC_GIANT_SHARE * level.nodes;
    }
    free(sizes);
    if (status == GC_OK && telling && level.clusters != nearest->clusters) {
        memmove(levels->items + !finer, levels->items, levels->count * sizeof level);
        levels->items[finer ? levels->count : 0] = level;
        levels->count++;
    } else {
        gc_partition_free(&level);
    }
    gc_problem_free(&problem);
    return status;
}

static int by_resolution(const void *left, const void *right) {
    double a = ((const gc_scale *)left)->resolution;
    double b = ((const gc_scale *)right)->resolution;
    return (a > b) - (a < b);
}

/* Positive if the scale is finer than the first level, and negative if it is coarser. */
static int side_of(const gc_scale *scale, const gc_scale *first) {
    return scale->lowest > first->resolution ? 1
           : scale->highest < first->resolution
               ? -1
               : gc_compare_nodes(&scale->clusters, &first->clusters);
}

/* Adds steps, except near the one stable scale that there may be. */
static void add_steps(double first, gc_scales *scales) {
    gc_scale stable = scales->items[0];
    for (int step = -STEPS; step <= STEPS; step++) {
        double at = ldexp(first, 2 * step);
        if (step != 0 && (at < stable.lowest / 2 || at > stable.highest * 2)) {
            scales->items[scales->count++] = (gc_scale){at, at, at};
        }
    }
}

gc_status gc_nested_levels(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, gc_levels *result, gc_error *error) {
    *result = (gc_levels){0};
    if (method->levels) {
        return method->levels(graph, options, result, error);
    }
    gc_scales scales = {0};
    gc_status status = method->run(graph, options, &result->items[result->count++], error);
    bool likely = gc_graph_arcs(graph) <= FEW_ARCS;
    status = status || likely ? status : gc_scales_likely(method, graph, options, &likely, error);
    status = status || !likely ? status : gc_stable_scales(method, graph, options, &scales, error);
    gc_scale first = {options->resolution, .clusters = result->items[0].clusters};
    if (scales.count == 0 || (scales.count == 1 && side_of(scales.items, &first) != 0)) {
        add_steps(first.resolution, &scales);
    }
    qsort(scales.items, scales.count, sizeof(gc_scale), by_resolution);
    for (size_t turn = 0; status == GC_OK && turn < 2 * scales.count; turn++) {
        bool finer = turn >= scales.count; /* first downwards, then upwards */
        const gc_scale *scale =
            &scales.items[finer ? turn - scales.count : scales.count - 1 - turn];
        gc_method_options level = *options;
        level.resolution = scale->resolution;
        if (side_of(scale, &first) == (finer ? 1 : -1) && result->count < GC_MOST_LEVELS) {
            status = add_level(method, graph, &level, finer, result, error);
        }
    }
    if (status != GC_OK) {
        gc_levels_free(result);
    }
    return status;
}

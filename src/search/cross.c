/* Crossing two partitions.
 *
 * Cycles merge clusters readily, but seldom split two that a start has merged: the parts that
 * refinement finds in them keep a few nodes of each other, and those bind them together. Another
 * partition has other debts, and the cells on which the two agree are free of most. */
#include "gclust/search/cross.h"

#include "gclust/base/random.h"
#include "steps.h"
#include "tuning.h"

static gc_status run_afresh(const gc_problem *problem, gc_search_options options,
                            gc_partition *result, gc_error *error) {
    gc_status status = gc_partition_singletons(problem->graph.nodes, result, error);
    return status == GC_OK ? gc_run_cycles(problem, options, result, error) : status;
}

static gc_status split_cells(const gc_problem *problem, gc_cross_options options,
                             gc_partition *cells, gc_error *error) {
    gc_problem finer = *problem;
    finer.penalty *= options.splitting;
    gc_partition fresh = {0};
    gc_partition pieces = {0};
    gc_status status =
        run_afresh(&finer, gc_search_step(options.search, GC_EFFORT_QUICK, 0), &fresh, error);
    if (status == GC_OK) {
        status = gc_partition_intersect(cells, &fresh, &pieces, error);
        gc_partition_swap(cells, &pieces);
    }
    gc_partition_free(&fresh);
    gc_partition_free(&pieces);
    return status;
}

/* Turns the cells into the child. */
static gc_status settle_cells(const gc_problem *problem, gc_cross_options options,
                              const gc_partition *base, gc_partition *cells, gc_error *error) {
    gc_problem coarse = {0};
    gc_partition clusters = {0};
    gc_status status = gc_problem_contract(problem, cells, &coarse, error);
    if (status == GC_OK) {
        status = gc_partition_of_parts(cells, base, &clusters, error);
    }
    if (status == GC_OK) {
        gc_effort effort = options.dissolving ? GC_EFFORT_BRIEF : GC_EFFORT_THOROUGH;
        status =
            gc_run_cycles(&coarse, gc_search_step(options.search, effort, 1), &clusters, error);
    }
    if (status == GC_OK && options.dissolving) {
        double attempts = gc_tuning.least_attempts +
                          (double)gc_all_arcs(&problem->graph) /
                              ((double)gc_all_arcs(&coarse.graph) + gc_tuning.attempt_arcs);
        status = gc_dissolve_and_search(&coarse, gc_search_step(options.search, GC_EFFORT_BRIEF, 2),
                                        (size_t)attempts, &clusters, error);
    }
    if (status == GC_OK && options.dissolving) {
        status = gc_run_cycles(&coarse, gc_search_step(options.search, GC_EFFORT_BRIEF, 5),
                               &clusters, error);
    }
    if (status == GC_OK) {
        gc_partition_compose(cells, &clusters);
    }
    gc_partition_free(&clusters);
    gc_problem_free(&coarse);
    return status;
}

gc_status gc_cross(const gc_problem *problem, gc_cross_options options, const gc_partition *base,
                   const gc_partition *donor, gc_partition *child, gc_error *error) {
    gc_status status = gc_partition_intersect(base, donor, child, error);
    if (status == GC_OK && options.splitting > 0) {
        status = split_cells(problem, options, child, error);
    }
    if (status == GC_OK) {
        status = settle_cells(problem, options, base, child, error);
    }
    return status == GC_OK ? gc_optimise(problem, options.search, child, error) : status;
}

gc_status gc_optimise_by_crossing(const gc_problem *problem, gc_search_options options,
                                  gc_partition *partition, gc_error *error) {
    gc_partition parents[2] = {*partition};
    double values[2] = {0};
    *partition = (gc_partition){0};
    gc_status status =
        gc_run_cycles(problem, gc_search_step(options, GC_EFFORT_QUICK, 3), &parents[0], error);
    if (status == GC_OK) {
        status =
            run_afresh(problem, gc_search_step(options, GC_EFFORT_BRIEF, 4), &parents[1], error);
    }
    for (int side = 0; status == GC_OK && side < 2; side++) {
        status = gc_problem_value(problem, &parents[side], &values[side], error);
    }
    if (status == GC_OK) {
        int better = values[1] > values[0];
        status = gc_cross(problem, (gc_cross_options){options}, &parents[better], &parents[!better],
                          partition, error);
    }
    gc_partition_free(&parents[0]);
    gc_partition_free(&parents[1]);
    return status;
}

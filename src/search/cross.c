/* Crosses a partition with a fresh one.
 *
 * Cycles merge clusters readily, but seldom split two that a start has merged: the parts that
 * refinement finds in them keep a few nodes of each other, and those bind them together. A run
 * from singletons has no such debt. The nodes on which the two agree are contracted, and the
 * search settles the rest on that small graph, starting from the better one. */
#include "steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"

/* Improves the better parent on the graph of `child`, which holds the cells of both. */
static gc_status settle_cells(const gc_problem *problem, gc_search_options options,
                              const gc_partition parents[2], gc_partition *child, gc_error *error) {
    gc_problem coarse = {0};
    gc_partition starts[2] = {0};
    double values[2] = {0};
    gc_status status = gc_problem_contract(problem, child, &coarse, error);
    for (int side = 0; status == GC_OK && side < 2; side++) {
        status = gc_partition_of_parts(child, &parents[side], &starts[side], error);
        if (status == GC_OK) {
            status = gc_problem_value(&coarse, &starts[side], &values[side], error);
        }
    }
    gc_partition *better = &starts[values[1] > values[0]];
    if (status == GC_OK) {
        status = gc_run_cycles(&coarse, options, better, error);
    }
    if (status == GC_OK) {
        gc_partition_compose(child, better);
    }
    gc_partition_free(&starts[0]);
    gc_partition_free(&starts[1]);
    gc_problem_free(&coarse);
    return status;
}

gc_status gc_optimise_by_crossing(const gc_problem *problem, gc_search_options options,
                                  gc_partition *partition, gc_error *error) {
    gc_partition parents[2] = {*partition};
    *partition = (gc_partition){0};
    gc_status status = gc_partition_singletons(problem->graph.nodes, &parents[1], error);
    for (uint64_t side = 0; status == GC_OK && side < 2; side++) {
        gc_search_options parent = {side == 0 ? GC_EFFORT_QUICK : GC_EFFORT_BRIEF,
                                    gc_random_at(options.seed, side), options.louvain};
        status = gc_run_cycles(problem, parent, &parents[side], error);
    }
    if (status == GC_OK) {
        status = gc_partition_intersect(&parents[0], &parents[1], partition, error);
    }
    if (status == GC_OK) {
        status = settle_cells(problem, options, parents, partition, error);
    }
    gc_partition_free(&parents[0]);
    gc_partition_free(&parents[1]);
    return status == GC_OK ? gc_optimise(problem, options, partition, error) : status;
}

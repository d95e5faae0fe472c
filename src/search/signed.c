/* With negative weights the null model rewards nodes that are disliked alike, even if no edge joins
 * them. Splitting a cluster into its connected parts can then lose, and how much differs from run
 * to run. So several runs are split, and the best is kept. */
#include "null_model.h"
#include "steps.h"

#include "gclust/base/random.h"
#include "gclust/graph/components.h"

enum { MOST_RUNS = 6, ARCS_IN_ALL = 1 << 21 };

typedef struct {
    gc_partition partition;
    double value;
} champion;

static gc_status challenge(const gc_problem *problem, const gc_partition *partition, champion *best,
                           gc_error *error) {
    champion parts = {0};
    gc_status status = gc_components(&problem->graph, partition, &parts.partition, error);
    status = status ? status : gc_problem_value(problem, &parts.partition, &parts.value, error);
    if (status == GC_OK && (!best->partition.labels || parts.value > best->value)) {
        gc_partition_swap(&best->partition, &parts.partition);
        best->value = parts.value;
    }
    gc_partition_free(&parts.partition);
    return status;
}

gc_status gc_optimise_signed(const gc_problem *problem, gc_search_options options,
                             gc_partition *partition, gc_error *error) {
    gc_arc runs = options.effort == GC_EFFORT_NORMAL
                      ? ARCS_IN_ALL / (gc_graph_arcs(&problem->graph) + ARCS_IN_ALL / MOST_RUNS)
                      : 0;
    champion best = {0};
    gc_status status = challenge(problem, partition, &best, error);
    for (gc_arc run = 0; status == GC_OK && run <= runs; run++) {
        gc_partition trial = {0};
        status = gc_partition_copy(partition, &trial, error);
        status = status ? status : gc_run_cycles(problem, options, &trial, error);
        status = status ? status : challenge(problem, &trial, &best, error);
        gc_partition_free(&trial);
        options.seed = gc_random_at(options.seed, run);
    }
    if (status == GC_OK) {
        gc_partition_swap(partition, &best.partition);
    }
    gc_partition_free(&best.partition);
    return status;
}

#include "population.h"

#include "gclust/score/score.h"

#include <assert.h>

gc_status gc_population_start(const gc_graph *graph, const gc_pasco_options *options,
                              gc_population *result, gc_error *error) {
    *result = (gc_population){graph, options};
    return options->method->pose && !options->settings.clusters
               ? options->method->pose(graph, &options->settings, &result->problem, error)
               : GC_OK;
}

static gc_status appraise(const gc_population *all, gc_partition *partition, double *value,
                          gc_error *error) {
    const gc_method *method = all->options->method;
    gc_status status = gc_partition_canonicalize(partition, error);
    if (status != GC_OK || all->problem.objective) {
        return status == GC_OK ? gc_problem_value(&all->problem, partition, value, error) : status;
    }
    return gc_method_merit(method, all->graph, &all->options->settings, partition, value, error);
}

gc_status gc_population_add(gc_population *all, gc_partition *partition, gc_error *error) {
    assert(all->count < GC_MOST_MEMBERS);
    size_t place = all->count++;
    gc_partition_swap(&all->members[place], partition);
    return appraise(all, &all->members[place], &all->values[place], error);
}

gc_status gc_members_distance(const gc_partition *a, const gc_partition *b, double *result,
                              gc_error *error) {
    gc_contingency table = {0};
    gc_status status = gc_contingency_build(a, b, &table, error);
    if (status == GC_OK) {
        status = gc_split_join_distance(&table, result, error);
    }
    gc_contingency_free(&table);
    return status;
}

gc_status gc_population_offer(gc_population *all, const size_t parents[2], gc_partition *child,
                              gc_error *error) {
    double value = 0;
    double distances[2] = {0};
    gc_status status = appraise(all, child, &value, error);
    bool beats_one = value > all->values[parents[0]] || value > all->values[parents[1]];
    for (size_t side = 0; status == GC_OK && beats_one && side < 2; side++) {
        status = gc_members_distance(child, &all->members[parents[side]], &distances[side], error);
    }
    size_t closer = parents[distances[1] < distances[0]];
    if (status == GC_OK && value > all->values[closer]) {
        gc_partition_swap(&all->members[closer], child);
        all->values[closer] = value;
    }
    gc_partition_free(child);
    return status;
}

size_t gc_population_best(const gc_population *all) {
    size_t best = 0;
    for (size_t at = 1; at < all->count; at++) {
        best = all->values[at] > all->values[best] ? at : best;
    }
    return best;
}

void gc_population_cull(gc_population *all, size_t first, size_t count) {
    while (all->count > count) {
        size_t last = --all->count;
        size_t worst = last;
        for (size_t at = first; at < last; at++) {
            worst = all->values[at] < all->values[worst] ? at : worst;
        }
        gc_partition_swap(&all->members[worst], &all->members[last]);
        all->values[worst] = all->values[last];
        gc_partition_free(&all->members[last]);
    }
}

void gc_population_free(gc_population *all) {
    gc_population_cull(all, 0, 0);
    gc_problem_free(&all->problem);
}

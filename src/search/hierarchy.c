#include "hierarchy.h"

#include <assert.h>

static void level_free(gc_coarse_level *level) {
    gc_problem_free(&level->problem);
    gc_partition_free(&level->parts);
}

static gc_status choose_parts(const gc_problem *problem, gc_descent step,
                              const gc_partition *partition, gc_refinement *result,
                              gc_error *error) {
    if (step.refine) {
        gc_status status = gc_refine_clusters(problem, partition, gc_is_large(&problem->graph),
                                              step.seed, result, error);
        gc_node merged = partition->nodes - result->parts.clusters;
        if (status != GC_OK ||
            merged > (partition->nodes - partition->clusters) / gc_tuning.stalled_one_in) {
            return status;
        }
        gc_refinement_free(result);
    }
    gc_status status = gc_partition_copy(partition, &result->parts, error);
    return status == GC_OK ? gc_partition_singletons(partition->clusters, &result->owners, error)
                           : status;
}

/* A costly level that is hardly smaller than the one above is not worth a second visit. */
static bool is_passed_over(const gc_hierarchy *stack) {
    if (stack->depth == 0) {
        return false;
    }
    const gc_graph *last = &gc_deepest(stack)->graph;
    const gc_graph *above =
        stack->depth > 1 ? &stack->levels[stack->depth - 2].problem.graph : &stack->top->graph;
    return (double)gc_all_arcs(last) > gc_tuning.similar_arcs * (double)gc_all_arcs(above) &&
           (gc_is_large(last) ||
            (gc_is_wide(last) && last->nodes > gc_tuning.similar_nodes * above->nodes));
}

/* Removes the deepest level, and makes `next` a level below the one above that. */
static void pass_over(gc_hierarchy *stack, gc_coarse_level *next) {
    gc_coarse_level *last = &stack->levels[--stack->depth];
    gc_partition_compose(&last->parts, &next->parts);
    gc_partition_swap(&last->parts, &next->parts);
    next->gain = last->gain;
    level_free(last);
}

gc_status gc_add_level(gc_hierarchy *stack, gc_descent step, gc_partition *partition,
                       gc_error *error) {
    gc_refinement parts = {0};
    gc_status status = choose_parts(gc_deepest(stack), step, partition, &parts, error);
    gc_coarse_level next = {.parts = parts.parts, .gain = step.gain};
    if (status == GC_OK) {
        status = gc_contract_level(gc_deepest(stack), &next.parts, true, &next.problem, error);
    }
    if (status != GC_OK) {
        gc_refinement_free(&parts);
        return status;
    }
    assert(next.problem.graph.nodes == parts.owners.nodes && parts.owners.nodes < partition->nodes);
    gc_partition_free(partition);
    *partition = parts.owners;
    if (is_passed_over(stack)) {
        pass_over(stack, &next);
    }
    stack->levels[stack->depth++] = next;
    return GC_OK;
}

double gc_remove_level(gc_hierarchy *stack, gc_partition *partition) {
    gc_coarse_level *last = &stack->levels[--stack->depth];
    gc_partition_compose(&last->parts, partition);
    gc_partition_swap(&last->parts, partition);
    level_free(last);
    return last->gain;
}

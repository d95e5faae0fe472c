/* The levels of one cycle. */
#ifndef GCLUST_SEARCH_HIERARCHY_H
#define GCLUST_SEARCH_HIERARCHY_H

#include "steps.h"
#include "tuning.h"

enum { GC_MOST_DEPTH = 64 };

typedef struct {
    gc_problem problem;
    gc_partition parts; /* this level's node for each node of the level above */
    double gain;        /* of the search, when it left the level above */
} gc_coarse_level;

typedef struct {
    const gc_problem *top;
    gc_coarse_level levels[GC_MOST_DEPTH];
    size_t depth;
} gc_hierarchy;

static inline const gc_problem *gc_deepest(const gc_hierarchy *stack) {
    return stack->depth > 0 ? &stack->levels[stack->depth - 1].problem : stack->top;
}

static inline bool gc_is_large(const gc_graph *graph) {
    return (double)gc_all_arcs(graph) > gc_tuning.large_arcs;
}

typedef struct {
    bool refine; /* without, each cluster is one part, as in Louvain */
    uint64_t seed;
    double gain;
} gc_descent;

/* Adds a level, and turns `partition` into a partition of it. */
gc_status gc_add_level(gc_hierarchy *stack, gc_descent step, gc_partition *partition,
                       gc_error *error);

/* Removes the deepest level, turns `partition` into a partition of the one above, and returns the
 * gain with which that was left. */
double gc_remove_level(gc_hierarchy *stack, gc_partition *partition);

#endif

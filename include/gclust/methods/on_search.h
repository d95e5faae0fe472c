/* What the methods share that are an objective on the multilevel search. */
#ifndef GCLUST_ON_SEARCH_H
#define GCLUST_ON_SEARCH_H

#include "gclust/methods/method.h"

/* The end of a `pose`: checks that the masses were allocated, and adds the options' limits. */
gc_status gc_finish_posing(const gc_method_options *options, gc_problem *problem, gc_error *error);

/* The `run`, `refine` and `memory` of a method that has a `pose`. */
gc_status gc_run_on_search(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, gc_partition *result, gc_error *error);
gc_status gc_refine_on_search(const gc_method *method, const gc_graph *graph,
                              const gc_method_options *options, gc_partition *partition,
                              gc_error *error);
double gc_search_memory(gc_node nodes, gc_arc arcs, const gc_method_options *options);

/* Defines gc_method_NAME. The arguments after the name are its further fields. */
#define GC_METHOD_ON_SEARCH(NAME, ...)                                                             \
    static gc_status run_##NAME(const gc_graph *graph, const gc_method_options *options,           \
                                gc_partition *result, gc_error *error) {                           \
        return gc_run_on_search(&gc_method_##NAME, graph, options, result, error);                 \
    }                                                                                              \
    static gc_status refine_##NAME(const gc_graph *graph, const gc_method_options *options,        \
                                   gc_partition *partition, gc_error *error) {                     \
        return gc_refine_on_search(&gc_method_##NAME, graph, options, partition, error);           \
    }                                                                                              \
    const gc_method gc_method_##NAME = {#NAME, .run = run_##NAME, .refine = refine_##NAME,         \
                                        .memory = gc_search_memory, __VA_ARGS__}

#endif

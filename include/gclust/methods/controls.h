/* Steering a method: to a number of clusters, to its stable scales, to nested levels, and within
 * limits. Nothing here knows an objective; all goes through the method's `run` and `pose`. The
 * caller frees each result, which is empty on failure. */
#ifndef GCLUST_CONTROLS_H
#define GCLUST_CONTROLS_H

#include "gclust/methods/method.h"

/* The resolution at which all pairs together cost what the graph weighs: 1, or its density. */
double gc_unit_resolution(const gc_method *method, const gc_graph *graph,
                          const gc_method_options *options);

/* Exactly `options->clusters` clusters. `rival`, if not NULL, is improved too, and wins if it ends
 * better. Takes a run, or about six where the unit resolution gives too few. */
gc_status gc_run_to_count(const gc_method *method, const gc_graph *graph,
                          const gc_method_options *options, const gc_partition *rival,
                          gc_partition *result, gc_error *error);

#define GC_GIANT_SHARE 0.9 /* of the nodes; a cluster so large is no finding */

/* A range of resolutions over which the clustering hardly changes. */
typedef struct {
    double resolution; /* where it is most typical */
    double lowest, highest;
    gc_node clusters;
} gc_scale;

typedef struct {
    gc_scale items[GC_MOST_LEVELS];
    size_t count;
} gc_scales;

/* The most stable first; there may be none. Takes a run for each factor of 1.4 in resolution. */
gc_status gc_stable_scales(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, gc_scales *result, gc_error *error);

/* Whether a method on the search shows any sign of a stable scale, in a seventh of that time. It
 * may miss a scale that is narrower than a factor of 2. */
gc_status gc_scales_likely(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, bool *likely, gc_error *error);

/* By the method's own `levels`. Without that, one level is the result of `run`, and the others
 * split or merge its clusters at the stable scales. */
gc_status gc_nested_levels(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, gc_levels *result, gc_error *error);
void gc_levels_free(gc_levels *levels);

/* A run in which the nodes that `fixed` (or NULL) labels alike stay together, and those that it
 * labels differently apart. No cluster exceeds `options->max_size`, which each of `fixed` must fit
 * in. `min_size` (or 0) is met as gc_fit_sizes meets it. */
gc_status gc_run_within(const gc_method *method, const gc_graph *graph,
                        const gc_method_options *options, const gc_partition *fixed,
                        gc_node min_size, gc_partition *result, gc_error *error);

#endif

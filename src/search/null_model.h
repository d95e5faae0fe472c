/* What the objectives for kinds of graph share. Their value is the weight inside clusters, less the
 * penalty times the sum over clusters and channels of out * in. */
#ifndef GCLUST_SEARCH_NULL_MODEL_H
#define GCLUST_SEARCH_NULL_MODEL_H

#include "gclust/graph/kind.h"
#include "gclust/search/search.h"

extern const gc_search_objective gc_one_channel, gc_many_channels;

typedef struct {
    double out;
    double in; /* negative in a channel that repels */
} gc_ends;

/* One of the masses of `kind`, which is the problem's or a contraction of it. */
static inline gc_ends gc_scaled_mass(const gc_problem *problem, const gc_kind *kind, gc_arc at) {
    gc_mass mass = kind->masses[at];
    if (problem->by_size) {
        bool ordered_pairs = kind->flags & (GC_KIND_DIRECTED | GC_KIND_BIPARTITE);
        return (gc_ends){mass.sources, mass.targets * (ordered_pairs ? 1 : 0.5)};
    }
    double weight = kind->channel_weights[kind->channels[at]];
    return (gc_ends){mass.out,
                     weight != 0 ? mass.in / weight * 2 * problem->graph.total_weight : 0};
}

/* The expected weight between two sets of nodes in one channel, for a penalty of 1. */
static inline double gc_between(gc_ends a, gc_ends b) {
    return a.out * b.in + a.in * b.out;
}

static inline gc_ends gc_ends_plus(gc_ends a, gc_ends b) {
    return (gc_ends){a.out + b.out, a.in + b.in};
}

static inline gc_ends gc_ends_minus(gc_ends a, gc_ends b) {
    return (gc_ends){a.out - b.out, a.in - b.in};
}

gc_status gc_null_model_value(const gc_problem *problem, const gc_partition *partition,
                              double *value, gc_error *error);

/* gc_optimise with connected clusters, for a graph with negative weights. */
gc_status gc_optimise_signed(const gc_problem *problem, gc_search_options options,
                             gc_partition *partition, gc_error *error);

#endif

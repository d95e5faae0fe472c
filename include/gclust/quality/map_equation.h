/* The map equation (Rosvall and Bergstrom 2008, 2011): the bits that describe one step of a random
 * walk, as Infomap reports them; lower is better. 0 for a graph without weight. */
#ifndef GCLUST_MAP_EQUATION_H
#define GCLUST_MAP_EQUATION_H

#include "gclust/base/logarithm.h"
#include "gclust/graph/cluster_weights.h"
#include "gclust/quality/flow.h"

#include <math.h>

/* Rates are shares of the walk's steps. */
typedef struct {
    double exit;
    double rate;  /* of its other words together */
    double terms; /* the sum of x log x over their rates */
    gc_node words;
} gc_codebook;

static inline void gc_codebook_add(gc_codebook *book, double rate) {
    book->rate += rate;
    book->terms += gc_x_log_x(rate);
    book->words++;
}

/* How often it is used, times its entropy. */
static inline double gc_codebook_bits(const gc_codebook *book) {
    return (gc_x_log_x(book->exit + book->rate) - gc_x_log_x(book->exit) - book->terms) / M_LN2;
}

/* For two levels and a complete partition, whose `weights` may be NULL. NaN with negative weights
 * or coupled layers. Takes the time of gc_find_walk. */
gc_status gc_codelength(const gc_graph *graph, const gc_partition *partition,
                        const gc_cluster_weight *weights, double *result, gc_error *error);

/* For nested partitions, the coarsest first. A cluster that the next level leaves whole is one
 * module, not two. The Markov `time` multiplies the flow between modules. */
gc_status gc_nested_codelength(const gc_walk *walk, const gc_partition *levels, size_t count,
                               double time, double *result, gc_error *error);

#endif

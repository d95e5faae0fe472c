/* The description length of a graph under the block model of a partition (Peixoto 2013), as in
 * Definition 7 of Lasalle et al. 2024. It is in nats, and lower is better.
 *
 * A weight counts as that many edges. The count of a block with itself is twice the weight inside
 * it, loops included. */
#ifndef GCLUST_DESCRIPTION_LENGTH_H
#define GCLUST_DESCRIPTION_LENGTH_H

#include "gclust/base/logarithm.h"
#include "gclust/graph/partition.h"

/* `partition` is complete, and its empty clusters do not count. `sizes` says how many nodes each
 * node stands for, or is NULL for one each. O(n + m), in parallel. */
gc_status gc_description_length(const gc_graph *graph, const gc_node *sizes,
                                const gc_partition *partition, double *result, gc_error *error);

/* The same under the degree-corrected model: a block's volume takes the place of its size. The
 * terms that depend on the degrees alone are left out. */
gc_status gc_corrected_length(const gc_graph *graph, const gc_node *sizes,
                              const gc_partition *partition, double *result, gc_error *error);

/* What a cell of the block matrix saves, from its weight and the masses of its two blocks. The
 * length is the total weight, less half the sum of these, plus the model's length. */
static inline double gc_block_term(double weight, double mass, double other_mass) {
    return weight > 0 ? weight * gc_log(weight / mass / other_mass) : 0;
}

/* The part that describes the model itself: the labels and the matrix of edge counts. */
double gc_model_length(double nodes, double total_weight, gc_node blocks);

#endif

/* The steps of the search for the block model of least description length. For `sizes`, see
 * regroup.h. Moves and merges hold a matrix of blocks x blocks. */
#ifndef GCLUST_BLOCK_MODEL_H
#define GCLUST_BLOCK_MODEL_H

#include "gclust/linalg/vectors.h"
#include "gclust/quality/description_length.h"
#include "gclust/search/regroup.h"

static inline gc_status gc_blocks_length(const gc_graph *graph, const gc_node *sizes,
                                         bool corrected, const gc_partition *partition,
                                         double *result, gc_error *error) {
    return (corrected ? gc_corrected_length : gc_description_length)(graph, sizes, partition,
                                                                     result, error);
}

/* Moves single nodes, and empties no block. */
gc_status gc_blocks_move_nodes(const gc_graph *graph, const gc_node *sizes, bool corrected,
                               int most_sweeps, uint64_t seed, gc_partition *partition,
                               gc_error *error);

gc_merge_finder gc_blocks_find_merges, gc_blocks_find_corrected_merges;

/* Merges only neighbours, the most tightly linked first, whatever the length. */
gc_merge_finder gc_find_linked_merges;

/* Places nodes close together if they link to the same parts of the graph, whether or not they link
 * to each other. The caller frees `result`. */
gc_status gc_roles_embed(const gc_graph *graph, uint64_t seed, gc_vectors *result, gc_error *error);

/* Cuts each block into at most `parts` pieces by that embedding. */
gc_status gc_split_roles(const gc_vectors *roles, const gc_partition *partition, gc_node parts,
                         uint64_t seed, gc_partition *pieces, gc_error *error);

/* Cuts each block in two, into its nodes of higher and of lower degree. */
gc_status gc_split_degrees(const gc_graph *graph, const gc_node *sizes,
                           const gc_partition *partition, gc_partition *pieces, gc_error *error);

#endif

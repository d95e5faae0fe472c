/* The graph-aware median of partitions under the Mirkin distance (Hussain et al.). */
#ifndef GCLUST_MEDIAN_H
#define GCLUST_MEDIAN_H

#include "gclust/graph/partition.h"

/* Node pairs summed over many inputs can pass 2^64. */
__extension__ typedef __int128 gc_pair_sum;

/* Each figure counts the node pairs on which a partition and an input disagree, over all inputs. */
typedef struct {
    gc_pair_sum result;
    gc_pair_sum best_input;
} gc_median_report;

/* Combines at least one complete partition of the graph's nodes. The result is no worse than the
 * best input, and no node improves it by joining a neighbour's cluster or by leaving its own.
 * Among hundreds of large inputs, the best is the winner of a tournament and need not be exact.
 * Neither the labels nor the order of the inputs matter. `report` may be NULL. The caller frees
 * `result`. */
gc_status gc_median(const gc_graph *graph, const gc_partition *inputs, size_t count,
                    gc_partition *result, gc_median_report *report, gc_error *error);

#endif

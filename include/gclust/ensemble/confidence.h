/* How firmly the inputs of a consensus hold each node in its cluster.
 *
 * A node's support for a cluster is the Jaccard index of that cluster and the node's own cluster in
 * an input, averaged over the inputs. */
#ifndef GCLUST_CONFIDENCE_H
#define GCLUST_CONFIDENCE_H

#include "gclust/graph/partition.h"

typedef struct {
    double own;        /* the support for the node's cluster */
    double rival;      /* and for the runner-up, or 0 */
    gc_node runner_up; /* GC_NONE if there is none */
} gc_confidence;

/* One entry for each node, which the caller frees. The runner-up is the other cluster with the most
 * support, where indices below 1/20 count as 0; on a tie, the first. O(nodes x count). */
gc_status gc_confidences(const gc_partition *inputs, size_t count, const gc_partition *consensus,
                         gc_confidence **result, gc_error *error);

#endif

/* Newman and Girvan's modularity, and that of each kind of graph. */
#ifndef GCLUST_MODULARITY_H
#define GCLUST_MODULARITY_H

#include "gclust/graph/cluster_weights.h"

/* Of a complete partition of any kind of graph. `clusters` are its weights, or NULL if the caller
 * has none. O(n + m). */
gc_status gc_partition_modularity(const gc_graph *graph, const gc_partition *partition,
                                  const gc_cluster_weight *clusters, double resolution,
                                  double *result, gc_error *error);

#endif

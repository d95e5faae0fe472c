/* The two-level map equation (Rosvall and Bergstrom 2008) of an undirected graph. */
#ifndef GCLUST_MAP_EQUATION_H
#define GCLUST_MAP_EQUATION_H

#include "gclust/quality/modularity.h"

/* The length of the description of one step of a random walk, in bits, as Infomap reports it;
 * lower is better. 0 for a graph without weight. The partition is complete. O(n + m). */
gc_status gc_codelength(const gc_graph *graph, const gc_partition *partition, double *result,
                        gc_error *error);

/* The same, for a caller that has weighed the clusters. O(n), or O(n + m) with weights. */
gc_status gc_codelength_from_weights(const gc_graph *graph, const gc_cluster_weight *clusters,
                                     gc_node count, double *result, gc_error *error);

#endif

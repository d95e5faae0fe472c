/* The two-level map equation (Rosvall and Bergstrom 2008). */
#ifndef GCLUST_MAP_EQUATION_H
#define GCLUST_MAP_EQUATION_H

#include "gclust/quality/modularity.h"

/* The length of the description of one step of a random walk, in bits, as Infomap reports it;
 * lower is better. 0 for a graph without weight, and NaN with negative weights or coupled layers.
 * The partition is complete. O(n + m), and gc_directed_flow if the graph is directed. */
gc_status gc_codelength(const gc_graph *graph, const gc_partition *partition, double *result,
                        gc_error *error);

/* The same for the result of gc_directed_flow. */
gc_status gc_flow_codelength(const gc_graph *flow, const gc_partition *partition, double *result,
                             gc_error *error);

/* The same for a plain graph whose clusters have been weighed. O(n), or O(n + m) with weights. */
gc_status gc_codelength_from_weights(const gc_graph *graph, const gc_cluster_weight *clusters,
                                     gc_node count, double *result, gc_error *error);

#endif

/* The graph of a partition's clusters. */
#ifndef GCLUST_CONTRACT_H
#define GCLUST_CONTRACT_H

#include "gclust/graph/partition.h"

/* Computes H'AH: a node for each cluster, whose inner weight becomes a loop. Total weight and
 * volumes are kept, with the kind and the directions, and so is the modularity of any coarser
 * partition. O(n + m), in parallel. */
gc_status gc_contract(const gc_graph *graph, const gc_partition *partition, gc_graph *result,
                      gc_error *error);

/* The same for a caller that has the partition's groups. Unless it is to be `merged`, a graph
 * without weights gives one without weights, whose rows repeat a neighbour for each edge to it. */
gc_status gc_contract_groups(const gc_graph *graph, const gc_node *labels, const gc_groups *groups,
                             bool merged, gc_graph *result, gc_error *error);

/* Only which clusters are neighbours, in a third of the memory: a plain graph without weights. */
gc_status gc_contract_bare(const gc_graph *graph, const gc_partition *partition, gc_graph *result,
                           gc_error *error);

#endif

/* A partition from the merges of Walktrap or fast greedy. */
#ifndef GCLUST_IGRAPH_DENDROGRAM_H
#define GCLUST_IGRAPH_DENDROGRAM_H

#include "gclust/graph/partition.h"

/* Merge t joins pairs[2t] and pairs[2t + 1] into cluster n + t. Cuts at `clusters` clusters, or for
 * 0 at the best modularity. Fails if the merges form no forest, or stop short of that cut. */
gc_status gc_cut_merges(const gc_graph *graph, const gc_node *pairs, size_t count, gc_node clusters,
                        gc_partition *result, gc_error *error);

#endif

/* Newman and Girvan's modularity. */
#ifndef GCLUST_MODULARITY_H
#define GCLUST_MODULARITY_H

#include "gclust/graph/cluster_weights.h"

/* At a resolution, from the weights of the clusters; 0 without weight. */
double gc_modularity(const gc_graph *graph, const gc_cluster_weight *clusters, gc_node count,
                     double resolution);

#endif

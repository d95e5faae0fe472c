/* Graphs taken from a graph and a clustering of it, in the form of a graph that was read. */
#ifndef GCLUST_EXTRACT_H
#define GCLUST_EXTRACT_H

#include "gclust/build/named_graph.h"
#include "gclust/graph/clustering.h"

/* The cluster that its file calls `label`, or GC_NONE. */
gc_node gc_cluster_labelled(const gc_clustering *clustering, gc_text label);

/* A node for each cluster of a partition, named by its label, with its inner weight as a loop. It
 * keeps directions and signs, but a cluster has no side and no layer. */
gc_status gc_extract_quotient(const gc_graph *graph, const gc_clustering *clustering,
                              gc_named_graph *result, gc_error *error);

/* The members of one cluster and the edges between them. */
gc_status gc_extract_cluster(const gc_named_graph *whole, const gc_clustering *clustering,
                             gc_node cluster, gc_named_graph *result, gc_error *error);

#endif

/* Where a random walker goes in a directed graph, by Infomap's default model (Lambiotte and Rosvall
 * 2012): PageRank that teleports to links 15% of the time, and one more step without teleporting.
 */
#ifndef GCLUST_FLOW_H
#define GCLUST_FLOW_H

#include "gclust/graph/kind.h"

/* The same graph with each arc's and loop's share of the walker's steps as its weight. It has one
 * mass for each node, in which `in` is the node's visit rate; so a cluster's exit and entry flows
 * are its `out` and `in`, less the weight inside. `graph` is directed and has no negative weight.
 * Takes up to about 140 passes over the arcs. */
gc_status gc_directed_flow(const gc_graph *graph, gc_graph *flow, gc_error *error);

#endif

/* Where a random walker goes, by Infomap's default models. On an undirected graph it follows edges
 * by their weight, and a loop counts once. On a directed one its flow is PageRank that teleports to
 * links 15% of the time, and then one more step without teleporting (Lambiotte and Rosvall 2012).
 */
#ifndef GCLUST_FLOW_H
#define GCLUST_FLOW_H

#include "gclust/graph/partition.h"

/* The rates at a node or a set of nodes, in the unit of the walk's weights. `out` and `in` both
 * include the weight inside, so the rest of each is the flow across the border. */
typedef struct {
    double visits;
    double out;
    double in;
} gc_rates;

/* An edge's weight is the flow along it in both directions together. So the graph is plain. */
typedef struct {
    gc_graph graph; /* borrowed from an undirected one */
    gc_rates *flows;
} gc_walk;

/* `graph` has no negative weight. If it is `contracted`, an undirected loop stands for edges, and
 * counts twice. O(n + m), times up to about 140 passes if the graph is directed. */
gc_status gc_find_walk(const gc_graph *graph, bool contracted, gc_walk *result, gc_error *error);

/* The same walk, seen as one between the clusters of `parts`. */
gc_status gc_walk_contract(const gc_walk *walk, const gc_partition *parts, gc_walk *result,
                           gc_error *error);

void gc_walk_free(gc_walk *walk);

/* The sums over each cluster of a complete partition; NULL when memory ran out. */
gc_rates *gc_cluster_flows(const gc_rates *flows, const gc_partition *partition);

#endif

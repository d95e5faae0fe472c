/* What sets a directed, two-mode, signed or layered graph apart from a plain one: its null model.
 * Edges fall into channels, one for each layer and sign, and a node has a mass in each channel that
 * it touches. With W the weight of a channel, negative where it repels, every kind's modularity is
 *
 *     sum over clusters of (weight inside - resolution * sum over channels of out * in / W)
 *
 * divided by the graph's total weight. An undirected edge gives each end half its weight as `out`
 * and half as `in`. An edge between two modes leads from side 1 to side 2. The ties between a
 * node's copies in coupled layers are edges without mass. */
#ifndef GCLUST_KIND_H
#define GCLUST_KIND_H

#include "gclust/graph/partition.h"

typedef enum {
    GC_KIND_DIRECTED = 1,
    GC_KIND_BIPARTITE = 2,
    GC_KIND_SIGNED = 4,
    GC_KIND_LAYERS = 8,
    GC_KIND_COUPLED = 16, /* only with GC_KIND_LAYERS */
    GC_EVERY_KIND = 31,
} gc_kind_flag;

typedef struct {
    double out; /* neither is negative */
    double in;
    gc_node sources; /* the nodes here that can start an edge, and that can end one, for the */
    gc_node targets; /* constant Potts model; counted in the positive channels only */
} gc_mass;

struct gc_kind {
    unsigned flags;
    uint32_t channel_count;
    double *channel_weights; /* 0 for a channel without edges */
    gc_arc *starts;          /* of each node's masses; nodes + 1 */
    uint32_t *channels;      /* of each mass, rising within a node; without layers each has all */
    gc_mass *masses;
};

/* 0 for a plain graph. */
static inline unsigned gc_graph_kinds(const gc_graph *graph) {
    return graph->kind ? graph->kind->flags : 0;
}

/* The weight with which a list of the edges has this arc of `node`, or else 0: an undirected edge
 * stands at its earlier end, and a directed one at its source. */
static inline double gc_listed_weight(const gc_graph *graph, gc_node node, gc_arc arc) {
    return graph->forward                  ? graph->forward[arc]
           : graph->neighbours[arc] > node ? gc_graph_weight(graph, arc)
                                           : 0;
}

/* The edges, or of a directed graph the arcs, without the loops. */
uint64_t gc_listed_edges(const gc_graph *graph);

/* In a directed graph, the weight that leads from the neighbour to the row's node. */
static inline double gc_graph_backward(const gc_graph *graph, gc_arc arc) {
    return gc_graph_weight(graph, arc) - graph->forward[arc];
}

/* Whether any weight was negative. */
bool gc_graph_repels(const gc_graph *graph);

/* The first of `flags` in words, such as "two-mode". */
const char *gc_kind_name(unsigned flags);

/* Weighs the nodes of a graph in which no edge joins two layers, and sets its `kind` and its total
 * weight. `sides` (1 or 2) are read if it is bipartite. `layers` may be NULL if there is but one.
 */
gc_status gc_kind_attach(gc_graph *graph, unsigned flags, const uint8_t *sides,
                         const gc_node *layers, gc_node layer_count, gc_error *error);

/* Adds up the masses of each group's members. The caller frees `*result`. */
gc_status gc_kind_contract(const gc_kind *kind, const gc_groups *groups, gc_kind **result,
                           gc_error *error);

/* The same for the clusters of a partition. */
gc_status gc_kind_of_clusters(const gc_kind *kind, const gc_partition *partition, gc_kind **result,
                              gc_error *error);

void gc_kind_free(gc_kind *kind);

#endif

/* Visits each edge once, from its larger end. The edges are listed a block at a time and without a
 * branch, so that a loop over the block can ask the cache for what it will need.
 *
 *     gc_edge_walk walk = gc_edge_walk_begin(graph, first, end);
 *     for (gc_edge_list list; gc_edge_walk_next(&walk, &list);) { ... }
 */
#ifndef GCLUST_EDGE_WALK_H
#define GCLUST_EDGE_WALK_H

#include "gclust/graph/graph.h"

enum { GC_LISTED_EDGES = 1024, GC_EDGES_AHEAD = 24 };

typedef struct {
    const gc_graph *graph;
    gc_node node;
    gc_node end;
    gc_arc arc;
} gc_edge_walk;

typedef struct {
    size_t count;
    bool weighted;
    gc_node tails[GC_LISTED_EDGES];
    gc_node heads[GC_LISTED_EDGES];  /* the smaller ends */
    double weights[GC_LISTED_EDGES]; /* filled in only if `weighted` */
} gc_edge_list;

/* Over the rows of nodes `first` to `end - 1`. */
static inline gc_edge_walk gc_edge_walk_begin(const gc_graph *graph, gc_node first, gc_node end) {
    return (gc_edge_walk){graph, first, end, graph->offsets[first]};
}

/* False when no edge is left. */
static inline bool gc_edge_walk_next(gc_edge_walk *walk, gc_edge_list *list) {
    const gc_graph graph = *walk->graph;
    gc_node node = walk->node;
    gc_arc arc = walk->arc;
    size_t count = 0;
    bool weighted = graph.weights != NULL;
    for (gc_node end = walk->end; node < end && count < GC_LISTED_EDGES;) {
        gc_arc last = graph.offsets[node + 1];
        for (; arc < last && count < GC_LISTED_EDGES; arc++) {
            gc_node head = graph.neighbours[arc];
            list->tails[count] = node;
            list->heads[count] = head;
            if (weighted) {
                list->weights[count] = graph.weights[arc];
            }
            count += head < node;
        }
        node += arc == last;
    }
    walk->node = node;
    walk->arc = arc;
    list->count = count;
    list->weighted = weighted;
    return count > 0;
}

/* The head whose data to ask for while working on edge `at`. */
static inline gc_node gc_edge_list_ahead(const gc_edge_list *list, size_t at) {
    return list->heads[at + GC_EDGES_AHEAD < list->count ? at + GC_EDGES_AHEAD : at];
}

#endif

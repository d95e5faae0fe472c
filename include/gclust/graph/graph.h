/* A graph in compressed sparse rows. It is undirected and its weights are positive, unless it has a
 * `kind`. The rows of such a graph hold the net weight between two nodes, over both directions and
 * all layers, which may be 0 or negative if it is signed. */
#ifndef GCLUST_GRAPH_H
#define GCLUST_GRAPH_H

#include "gclust/base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t gc_node; /* a node or a cluster */
typedef uint64_t gc_arc;  /* a position in `neighbours`; an edge is two arcs */

#define GC_NONE UINT32_MAX
#define GC_MAX_NODES ((gc_node)INT32_MAX) /* so that the 2n - 1 clusters of a tree have numbers */

typedef struct gc_kind gc_kind; /* see kind.h */

/* Which rows of a graph that is split over ranks are this rank's. See split.h. */
typedef struct {
    gc_node first;
    gc_node end;
    gc_node max_degree; /* over all ranks */
    gc_arc arcs;        /* likewise */
    gc_arc arcs_before; /* on lower ranks */
    int ranks;
    gc_node starts[]; /* each rank's first row, and then the number of nodes */
} gc_split;

/* A row holds each neighbour once, and never the node itself. Rows are in rising order in a graph
 * that was read, and in no particular order in one that was contracted. Only the search's
 * own levels may repeat a neighbour: see contract.h. */
typedef struct {
    gc_node nodes;
    gc_arc *offsets;     /* nodes + 1 */
    gc_node *neighbours; /* one for each arc */
    double *weights;     /* one for each arc, or NULL when every edge weighs 1 */
    double *loops;       /* each node's loop weight, or NULL when there is no loop */
    double total_weight; /* each edge and each loop once, without its sign */
    bool borrowed;       /* the arrays and the kind are another's, and are not freed */
    double *forward;     /* if directed: the part of each arc's weight that leaves its row's node */
    gc_kind *kind;       /* NULL if the graph is plain */
    const gc_split *split; /* NULL if the graph is whole */
} gc_graph;

static inline gc_node gc_first_row(const gc_graph *graph) {
    return graph->split ? graph->split->first : 0;
}

static inline gc_node gc_end_row(const gc_graph *graph) {
    return graph->split ? graph->split->end : graph->nodes;
}

/* Those that this rank holds. */
static inline gc_arc gc_graph_arcs(const gc_graph *graph) {
    return graph->offsets ? graph->offsets[gc_end_row(graph)] : 0;
}

static inline gc_arc gc_all_arcs(const gc_graph *graph) {
    return graph->split ? graph->split->arcs : gc_graph_arcs(graph);
}

/* On a wide graph the search reads rows only in parallel steps, so it may be split over ranks. */
enum { GC_WIDE_ARCS = 1 << 17 };

static inline bool gc_is_wide(const gc_graph *graph) {
    return gc_all_arcs(graph) > GC_WIDE_ARCS;
}

static inline gc_node gc_graph_degree(const gc_graph *graph, gc_node node) {
    return (gc_node)(graph->offsets[node + 1] - graph->offsets[node]);
}

static inline double gc_graph_weight(const gc_graph *graph, gc_arc arc) {
    return graph->weights ? graph->weights[arc] : 1.0;
}

static inline double gc_graph_loop(const gc_graph *graph, gc_node node) {
    return graph->loops ? graph->loops[node] : 0.0;
}

/* The rising order of nodes or clusters: for bsearch, and applied. */
int gc_compare_nodes(const void *left, const void *right);
void gc_sort_nodes(gc_node *nodes, size_t count);

gc_node gc_graph_max_degree(const gc_graph *graph);

/* Each node's weighted degree, in which a loop counts twice; NULL when memory ran out. All ranks of
 * a split graph call it together. */
double *gc_graph_volumes(const gc_graph *graph);

/* Likewise the number of arcs in each row. */
gc_node *gc_graph_degrees(const gc_graph *graph);

void gc_graph_free(gc_graph *graph);

#endif

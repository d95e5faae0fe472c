/* What a worker for one of igraph's methods reads: a header, and then the edges. It answers with a
 * gc_node for each node, or with two for each merge if the method builds a dendrogram. Both sides
 * are the same program, so the bytes are those in memory. */
#ifndef GCLUST_IGRAPH_TASK_H
#define GCLUST_IGRAPH_TASK_H

#include "gclust/graph/graph.h"

#include <stdio.h>

typedef struct {
    uint64_t nodes;
    uint64_t edges;
    uint64_t seed;
    uint64_t weighted;
} gc_igraph_header;

typedef struct {
    gc_node from;
    gc_node to;
    double weight; /* at most 1 */
} gc_igraph_edge;

enum { GC_WALKTRAP_STEPS = 4 };

/* Runs the method of that name. Not thread-safe, and meant for a process of its own. */
gc_status gc_igraph_serve(const char *method, FILE *input, FILE *output, gc_error *error);

#endif

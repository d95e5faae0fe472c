/* Prefetching for a loop that visits a queue of nodes and reads their neighbours' labels.
 *
 * A core can wait for about ten cache lines at once, and stalls on the next request. So a whole row
 * of requests in one go overlaps with little work. A visit spreads them over its own loops instead:
 *
 *     gc_lookahead ahead = gc_look_ahead(graph, labels, queue + at, count - at);
 *     for (each arc of queue[at]) { gc_lookahead_step(&ahead); ... }
 *     gc_lookahead_finish(&ahead);
 *
 * The functions are forced inline, or gcc drops the calls as useless. */
#ifndef GCLUST_LOOKAHEAD_H
#define GCLUST_LOOKAHEAD_H

#include "gclust/graph/graph.h"

/* The labels that a later visit will read, and that have not been asked for yet. */
typedef struct {
    const gc_node *labels;
    const gc_node *next;
    const gc_node *last;
} gc_lookahead;

enum {
    GC_CACHED_NODES = 200000, /* so few labels mostly stay in the second-level cache */
    GC_LOOKAHEAD_ARCS = 128,  /* a longer row overlaps its own misses */
};

static inline gc_arc gc_lookahead_end(const gc_graph *graph, gc_node node) {
    gc_arc limit = graph->offsets[node] + GC_LOOKAHEAD_ARCS;
    return graph->offsets[node + 1] < limit ? graph->offsets[node + 1] : limit;
}

static inline gc_lookahead gc_no_lookahead(void) {
    static const gc_node nothing = 0;
    return (gc_lookahead){&nothing, &nothing, &nothing};
}

/* Starts the visit of `queue[0]`, where `queue[left - 1]` is the last. */
__attribute__((always_inline)) static inline gc_lookahead
gc_look_ahead(const gc_graph *graph, const gc_node *labels, const gc_node *queue, size_t left) {
    if (left > 12) {
        __builtin_prefetch(&graph->offsets[queue[12]]);
        __builtin_prefetch(&labels[queue[12]]);
    }
    if (left > 6) {
        gc_arc first = graph->offsets[queue[6]];
        gc_arc end = gc_lookahead_end(graph, queue[6]);
        gc_arc at = first;
        do {
            gc_arc middle = at + 16 < end ? at + 16 : end;
            __builtin_prefetch(&graph->neighbours[at]);
            __builtin_prefetch(&graph->neighbours[middle]);
            for (gc_arc arc = at; graph->weights && arc < at + 32; arc += 8) {
                __builtin_prefetch(&graph->weights[arc < end ? arc : end]);
            }
            at += 32;
        } while (at < end);
        __builtin_prefetch(&graph->neighbours[end]);
        if (graph->weights) {
            __builtin_prefetch(&graph->weights[end]);
        }
    }
    if (left > 2 && graph->nodes > GC_CACHED_NODES && gc_graph_degree(graph, queue[2]) > 0) {
        return (gc_lookahead){labels, graph->neighbours + graph->offsets[queue[2]],
                              graph->neighbours + gc_lookahead_end(graph, queue[2]) - 1};
    }
    return gc_no_lookahead();
}

/* Asks for one label. Has no branch, and repeats the last request when none is left. */
__attribute__((always_inline)) static inline void gc_lookahead_step(gc_lookahead *ahead) {
    __builtin_prefetch(&ahead->labels[*ahead->next], 0, 2);
    ahead->next += ahead->next < ahead->last;
}

/* Asks for the rest. */
__attribute__((always_inline)) static inline void gc_lookahead_finish(const gc_lookahead *ahead) {
    for (const gc_node *next = ahead->next; next <= ahead->last; next++) {
        __builtin_prefetch(&ahead->labels[*next], 0, 2);
    }
}

/* All at once, for a visit that is too short to spread the requests over. */
__attribute__((always_inline)) static inline void
gc_graph_prefetch(const gc_graph *graph, const gc_node *labels, const gc_node *queue, size_t left) {
    gc_lookahead ahead = gc_look_ahead(graph, labels, queue, left);
    gc_lookahead_finish(&ahead);
}

#endif

/* A partition whose clusters are being extended: what the overlap algorithms share. */
#ifndef GCLUST_BEC_EXTENSION_H
#define GCLUST_BEC_EXTENSION_H

#include "objective.h"

#include "gclust/base/memory.h"

#include <string.h>

enum { SHORT_LIST = 8 };

typedef struct {
    uint64_t start;
    gc_node length;
    gc_node tried; /* the last visit that looked at this cluster */
} list;

/* Growing lists in one pool. A list whose length is a power of two is full, and moves to the end.
 */
typedef struct {
    list *lists;
    gc_node *pool;
    size_t used;
    size_t capacity;
} list_set;

/* A node as the visited one sees it. Stale entries need no clearing, as they name another. */
typedef struct {
    gc_node home;      /* the visited node's first cluster, if this node is in it */
    gc_node partner;   /* the visited node, if they share a later cluster */
    gc_node neighbour; /* the visited node, if an edge joins them */
    gc_node position;  /* of that edge in its row */
} mark;

typedef struct {
    const gc_objective *objective;
    const gc_node *labels;
    gc_groups groups;
    list_set members; /* of each cluster */
    list_set joined;  /* each node's clusters, but for its first */
    mark *marks;
    gc_content content;
    int64_t guests; /* the nodes that have joined the visited node's clusters, with repeats */
} extension;

static inline bool append(list_set *set, gc_node index, gc_node item) {
    list *own = &set->lists[index];
    if ((own->length & (own->length - 1)) == 0) {
        size_t room = own->length > 0 ? 2 * (size_t)own->length : 1;
        if (!gc_reserve(&set->pool, &set->capacity, set->used + room, sizeof item)) {
            return false;
        }
        memcpy(set->pool + set->used, set->pool + own->start, own->length * sizeof item);
        own->start = set->used;
        set->used += room;
    }
    set->pool[own->start + own->length++] = item;
    return true;
}

/* The nodes that a cluster had in the partition. */
static inline int64_t natives(const extension *job, gc_node cluster) {
    return job->groups.starts[cluster + 1] - job->groups.starts[cluster];
}

static inline void mark_partners(extension *job, gc_node node, gc_node cluster) {
    list members = job->members.lists[cluster];
    job->guests += members.length - natives(job, cluster);
    for (gc_node at = 0; at < members.length; at++) {
        job->marks[job->members.pool[members.start + at]].partner = node;
    }
}

static inline bool together(const extension *job, gc_node node, gc_node other) {
    return (job->marks[other].home == job->labels[node]) | (job->marks[other].partner == node);
}

/* Marks the neighbours that share no cluster with the node yet, and returns their edges. */
static inline gc_content mark_neighbours(extension *job, gc_node node) {
    const gc_graph *graph = job->objective->graph;
    gc_content open = {0};
    for (gc_node position = 0; position < gc_graph_degree(graph, node); position++) {
        gc_arc arc = graph->offsets[node] + position;
        gc_node neighbour = graph->neighbours[arc];
        if (!together(job, node, neighbour)) {
            job->marks[neighbour].neighbour = node;
            job->marks[neighbour].position = position;
            open = gc_content_add(open, (gc_content){gc_graph_weight(graph, arc), 1});
        }
    }
    return open;
}

/* What joining a cluster would add; nothing if that is more than `most_pairs`. */
static inline gc_content offer(const extension *job, gc_node node, gc_node cluster,
                               int64_t most_pairs) {
    const gc_graph *graph = job->objective->graph;
    list members = job->members.lists[cluster];
    const gc_node *pool = job->members.pool + members.start;
    gc_content change = {0};
    for (gc_node at = 0; at < members.length && change.pairs <= most_pairs; at++) {
        bool apart = !together(job, node, pool[at]);
        bool joined = apart & (job->marks[pool[at]].neighbour == node);
        change.pairs += apart;
        change.edges += joined;
        if (graph->weights && joined) {
            change.weight += graph->weights[graph->offsets[node] + job->marks[pool[at]].position];
        }
    }
    change.weight = graph->weights ? change.weight : (double)change.edges;
    return change.pairs <= most_pairs ? change : (gc_content){0};
}

/* The most pairs that these edges could pay for. */
static inline int64_t affordable_pairs(gc_prices prices, gc_content edges) {
    double worth = fmax(0, gc_worth(prices, edges));
    return worth < prices.pair * GC_NONE ? (int64_t)(worth / prices.pair) + 1 : GC_NONE;
}

/* False only if the node is not in the cluster. A hub's long list is not searched. */
static inline bool may_hold(const extension *job, gc_node cluster, gc_node node) {
    list joined = job->joined.lists[node];
    bool found = job->labels[node] == cluster || joined.length > SHORT_LIST;
    for (gc_node at = 0; !found && at < joined.length; at++) {
        found = job->joined.pool[joined.start + at] == cluster;
    }
    return found;
}

/* The offer of a cluster that is far larger than the node's row, so that the row is worth reading
 * first: it bounds the edges, and most such offers then need no look at the members. */
static inline gc_content large_offer(const extension *job, gc_node node, gc_node cluster,
                                     gc_prices prices) {
    const gc_graph *graph = job->objective->graph;
    gc_content edges = {0};
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node other = graph->neighbours[arc];
        if (!together(job, node, other) && may_hold(job, cluster, other)) {
            edges = gc_content_add(edges, (gc_content){gc_graph_weight(graph, arc), 1});
        }
    }
    int64_t most_pairs = affordable_pairs(prices, edges);
    /* A native shares a cluster with the node only as a guest there. */
    return natives(job, cluster) - job->guests > most_pairs ? (gc_content){0}
                                                            : offer(job, node, cluster, most_pairs);
}

static inline gc_prices asking_prices(const extension *job, double least_density) {
    return gc_prices_at(job->objective,
                        fmax(least_density, gc_break_even(job->objective, job->content)));
}

/* What joining a cluster would add, or nothing if that cannot pay. `open` is what mark_neighbours
 * gave. */
static inline gc_content weigh_offer(const extension *job, gc_node node, gc_node cluster,
                                     gc_prices prices, gc_content open) {
    gc_node degree = gc_graph_degree(job->objective->graph, node);
    return job->members.lists[cluster].length / SHORT_LIST > degree
               ? large_offer(job, node, cluster, prices)
               : offer(job, node, cluster, affordable_pairs(prices, open));
}

static inline void mark_later_clusters(extension *job, gc_node node) {
    list joined = job->joined.lists[node];
    for (gc_node at = 0; at < joined.length; at++) {
        mark_partners(job, node, job->joined.pool[joined.start + at]);
    }
}

/* This and the passes return false when memory ran out. */
static inline bool join(extension *job, gc_node node, gc_node cluster, gc_content change) {
    job->content = gc_content_add(job->content, change);
    return append(&job->members, cluster, node) && append(&job->joined, node, cluster);
}

/* The published algorithms of gc_overlap_algorithm. */
bool gc_extend_by_gain(extension *job);
bool gc_extend_by_edge(extension *job);

#endif

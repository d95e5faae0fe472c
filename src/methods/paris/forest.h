/* The clusters of an agglomeration in progress. Each goes by the number of one of its parts. */
#ifndef GCLUST_PARIS_FOREST_H
#define GCLUST_PARIS_FOREST_H

#include "gclust/graph/accumulator.h"
#include "gclust/methods/paris.h"

typedef struct gc_hub gc_hub;
typedef struct gc_edge_store gc_edge_store;

typedef enum {
    GC_CLUSTER_PENDING,
    GC_CLUSTER_SEARCHING,
    GC_CLUSTER_WAITING, /* for its nearest neighbour to merge */
    GC_CLUSTER_DONE,    /* absorbed, or a whole component */
} gc_cluster_state;

/* Fills one cache line. */
typedef struct {
    /* Its edges. An end may since have been absorbed, so several can stand for one cluster. */
    gc_node *ends;
    double *weights; /* NULL if all are 1 */
    gc_hub *hub;     /* an index over the edges, or NULL */
    gc_node length;
    gc_node absorbed; /* a cluster whose edges are yet to be added to these, or GC_NONE */

    double distance; /* to `nearest`. No other cluster is closer, now or later. */
    gc_node nearest; /* or GC_NONE */
    gc_node waiters; /* the closest of the clusters that wait for this one, or GC_NONE */
    union {
        gc_node next_waiter;  /* while it waits: another that waits for `nearest` */
        gc_node first_unseen; /* otherwise: the first subtree made after `nearest` was found */
    };

    gc_node subtree; /* its number in the order of merging */
    gc_node size;
    uint8_t state;
    uint8_t rescans; /* since its edges last changed much */
    bool owns_edges; /* they are a block of the store, and not a row of the graph */
} gc_cluster;

/* For a cluster, its mass: its volume or size. For one that was absorbed, the complement of the
 * absorber's number, which is negative. So one read tells both whether and how a neighbour counts.
 */
typedef union {
    double mass;
    int64_t link;
} gc_forest_cell;

typedef struct {
    gc_node leaves;
    gc_node nodes; /* the numbers in use: at first those of the leaves */
    gc_cluster *clusters;
    void *storage; /* of `clusters` */
    gc_forest_cell *cells;
    bool *is_hub;
    bool *near_hub; /* whether a hub may list the cluster */
    gc_accumulator *accumulators;
    gc_edge_store *store;
    gc_node subtrees;  /* the leaves, and the merges so far */
    double mass_scale; /* a power of two that keeps products of masses in range */
    double distance_scale;
} gc_forest;

typedef struct {
    gc_node survivor;
    gc_node absorbed;
} gc_union;

/* A neighbour and the weight of the edges to it. */
typedef struct {
    gc_node cluster;
    double weight;
} gc_neighbour;

/* Every node starts alone. Free the forest also on failure. */
gc_status gc_forest_create(const gc_graph *graph, gc_prior prior, gc_forest *forest,
                           gc_error *error);
void gc_forest_free(gc_forest *forest);

enum { GC_EDGE_BLOCK = 64 };

/* These ask the cache for the first block of a cluster's edges, and then for the cells at their
 * ends. Forced inline, or gcc drops the calls as useless. */
__attribute__((always_inline)) static inline void gc_fetch_edges(const gc_cluster *cluster) {
    __builtin_prefetch(cluster->ends);
    __builtin_prefetch(cluster->weights);
    for (size_t edge = 8; edge < cluster->length && edge < GC_EDGE_BLOCK; edge += 8) {
        __builtin_prefetch(cluster->ends + edge);
        __builtin_prefetch(cluster->weights ? cluster->weights + edge : NULL);
    }
}

__attribute__((always_inline)) static inline void gc_fetch_cells(const gc_forest *forest,
                                                                 const gc_cluster *cluster) {
    for (gc_node edge = 0; edge < cluster->length && edge < GC_EDGE_BLOCK; edge++) {
        __builtin_prefetch(&forest->cells[cluster->ends[edge]]);
    }
}

/* The clusters that hold a block of nodes. Threads may call it at once. */
void gc_forest_find_all(const gc_forest *forest, const gc_node *ends, size_t count, gc_node *found);

/* The first search, of all nodes at once. */
void gc_forest_search_nodes(const gc_forest *forest, const gc_graph *graph);

/* Brings `nearest` and `distance` of some clusters up to date; `nearest` is GC_NONE for a whole
 * component. Threads may search different clusters at once. False if memory ran out. */
bool gc_forest_search(const gc_forest *forest, size_t thread, const gc_node *clusters,
                      size_t count);

/* Merges disjoint pairs of clusters, none of which has edges yet to be added. */
void gc_forest_unite(const gc_forest *forest, const gc_union *unions, size_t count);

/* Numbers the clusters that are left from 0, in their order, and drops the hubs' indices. No search
 * may be running. Returns each former number's new one, or GC_NONE if it was absorbed; the caller
 * frees that. After NULL, for want of memory, the forest can only be freed. */
gc_node *gc_forest_renumber(gc_forest *forest);

/* NULL when memory ran out. Release all clusters before freeing it. */
gc_edge_store *gc_edge_store_create(gc_arc arcs);
void gc_edge_store_free(gc_edge_store *store);

/* Frees a cluster's edges. */
void gc_cluster_release(gc_cluster *cluster);

/* Tells the store the number that a cluster is about to get. */
void gc_cluster_hand_over(const gc_cluster *cluster, gc_node number);

/* Gives a cluster a block of its own for `capacity` edges, holding its first `kept`. */
bool gc_cluster_reallocate(const gc_forest *forest, size_t thread, gc_node self, gc_node capacity,
                           gc_node kept);

/* Reclaims the room of released edges, if that is due. It moves other clusters' edges, so no search
 * may be running. False if memory ran out. */
bool gc_forest_tidy(const gc_forest *forest);

/* Indexes a cluster whose ends are distinct and current. False if memory ran out. */
bool gc_hub_create(const gc_forest *forest, size_t thread, gc_node self);

/* Drops the index, if there is one. The edges stay valid. */
void gc_hub_dissolve(const gc_forest *forest, gc_node self);

gc_neighbour gc_hub_nearest(const gc_forest *forest, gc_node self);

/* Tells the hubs of a union, once all cells are current. Returns whether the survivor is a hub
 * that has taken over the other's edges. */
bool gc_hubs_follow(const gc_forest *forest, gc_union pair);

/* Makes a tree of `count` merges in which children come before their parents: sorts them by
 * height and joins the components that remain. Overwrites `merges`. */
gc_status gc_tree_from_merges(gc_node leaves, gc_merge *merges, gc_node count, gc_tree *result,
                              gc_error *error);

#endif

/* As clusters merge, those that are left lie ever more thinly in the forest's arrays, and each read
 * of a neighbour misses the caches of data and of addresses. Numbering them anew brings them
 * together, and ends every path of links. */
#include "forest.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <string.h>

enum { AHEAD = 32 };

static bool is_root(const gc_forest *forest, gc_node cluster) {
    return forest->cells[cluster].link >= 0;
}

/* An absorbed cluster keeps a place while its edges are yet to be added. Returns how many do. */
static gc_node choose_places(const gc_forest *forest, gc_node *places) {
#pragma omp parallel for num_threads(gc_threads_for(forest->nodes))
    for (gc_node cluster = 0; cluster < forest->nodes; cluster++) {
        if (is_root(forest, cluster)) {
            gc_node absorbed = forest->clusters[cluster].absorbed;
            places[cluster] = places[absorbed != GC_NONE ? absorbed : cluster] = 1;
        }
    }
    return places[forest->nodes] = gc_prefix_sum(places, forest->nodes);
}

/* The place of the cluster that holds each former one. */
static void find_holders(const gc_forest *forest, const gc_node *places, gc_node *holders) {
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(forest->nodes))
    for (size_t first = 0; first < forest->nodes; first += GC_EDGE_BLOCK) {
        size_t count =
            forest->nodes - first < GC_EDGE_BLOCK ? forest->nodes - first : GC_EDGE_BLOCK;
        gc_node block[GC_EDGE_BLOCK];
        for (size_t at = 0; at < count; at++) {
            block[at] = (gc_node)(first + at);
        }
        gc_forest_find_all(forest, block, count, holders + first);
        for (size_t at = first; at < first + count; at++) {
            holders[at] = places[holders[at]];
        }
    }
}

static gc_node holder_of(const gc_node *holders, gc_node cluster) {
    return cluster != GC_NONE ? holders[cluster] : GC_NONE;
}

/* A nearest neighbour that has merged becomes its holder, which is as plainly out of date. */
static bool translate(const gc_forest *forest, gc_node self, const gc_node *places,
                      const gc_node *holders) {
    gc_cluster *cluster = &forest->clusters[self];
    uint8_t rescans = cluster->rescans;
    gc_hub_dissolve(forest, self);
    cluster->rescans = rescans; /* so that its next scan makes it a hub again */
    if (!cluster->owns_edges && cluster->length > 0 &&
        !gc_cluster_reallocate(forest, (size_t)omp_get_thread_num(), self, cluster->length,
                               cluster->length)) {
        return false;
    }
    gc_node *ends = cluster->ends;
    for (size_t edge = 0, length = cluster->length; edge < length; edge++) {
        ends[edge] = holders[ends[edge]];
    }
    gc_cluster_hand_over(cluster, places[self]);
    cluster->absorbed = holder_of(places, cluster->absorbed);
    cluster->nearest = holder_of(holders, cluster->nearest);
    cluster->waiters = holder_of(holders, cluster->waiters);
    if (cluster->state == GC_CLUSTER_WAITING) {
        cluster->next_waiter = holder_of(holders, cluster->next_waiter);
    }
    return true;
}

static bool translate_all(const gc_forest *forest, const gc_node *places, const gc_node *holders) {
    bool done = true;
#pragma omp parallel for schedule(dynamic, 256) reduction(&& : done)                               \
    num_threads(gc_threads_for(forest->nodes))
    for (gc_node cluster = 0; cluster < forest->nodes; cluster++) {
        gc_node later = cluster + AHEAD;
        if (later < forest->nodes && places[later + 1] > places[later]) {
            gc_fetch_edges(&forest->clusters[later]);
        }
        if (places[cluster + 1] > places[cluster]) {
            done = done && translate(forest, cluster, places, holders);
        }
    }
    return done;
}

gc_node *gc_forest_renumber(gc_forest *forest) {
    gc_node *places = gc_alloc_zeroed((size_t)forest->nodes + 1, sizeof *places);
    gc_node *holders = gc_alloc(forest->nodes, sizeof *holders);
    gc_node kept = 0;
    bool done = places && holders;
    if (done) {
        kept = choose_places(forest, places);
        find_holders(forest, places, holders);
        done = translate_all(forest, places, holders);
    }
    for (gc_node cluster = 0; done && cluster < forest->nodes; cluster++) {
        gc_node place = places[cluster];
        bool root = is_root(forest, cluster);
        if (places[cluster + 1] > place) {
            forest->clusters[place] = forest->clusters[cluster];
            forest->cells[place].link =
                root ? forest->cells[cluster].link : ~(int64_t)holders[cluster];
        }
        holders[cluster] = root ? place : GC_NONE;
    }
    free(places);
    if (!done) {
        free(holders);
        return NULL;
    }
    forest->nodes = kept;
    memset(forest->near_hub, 0, kept * sizeof *forest->near_hub);
    return holders;
}

/* Finding nearest neighbours. The time goes to cache misses, so every step is arranged to have many
 * independent reads under way. */
#include "forest.h"

#include "gclust/base/parallel.h"

#include <float.h>
#include <string.h>

enum {
    SCANS_BEFORE_INDEX = 16, /* an index costs about as much as this many */
    SHORTEST_INDEXED = 64,
    STAGE = 16, /* edges between asking the cache for a cell and reading it */
    LEAD = 3 * STAGE,
    FEED = 1024,
    GROUP = 32,    /* clusters whose data is fetched together */
    FEW_LINKS = 4, /* longer paths are shortened as they are followed */
};

static inline int64_t link_of(const gc_forest_cell *cells, gc_node node) {
    return __atomic_load_n(&cells[node].link, __ATOMIC_RELAXED);
}

/* The absorber if there is one, else `node`; without a branch, which could not be predicted. */
static inline gc_node follow(gc_node node, int64_t link) {
    return node ^ ((node ^ (gc_node)~link) & (gc_node)(link >> 63));
}

/* Halves the path on the way. Racing threads only ever write links that are right. */
static inline gc_node find(const gc_forest *forest, gc_node node) {
    gc_forest_cell *cells = forest->cells;
    for (int64_t link; (link = link_of(cells, node)) < 0;) {
        int64_t above = link_of(cells, (gc_node)~link);
        if (above >= 0) {
            return (gc_node)~link;
        }
        __atomic_store_n(&cells[node].link, above, __ATOMIC_RELAXED);
        node = (gc_node)~above;
    }
    return node;
}

/* Follows all links a step at a time. */
void gc_forest_find_all(const gc_forest *forest, const gc_node *ends, size_t count,
                        gc_node *found) {
    const gc_forest_cell *cells = forest->cells;
    uint16_t open[GC_EDGE_BLOCK + 1];
    size_t open_count = 0;
    for (size_t at = 0; at < count; at++) {
        int64_t link = link_of(cells, ends[at]);
        gc_node next = found[at] = follow(ends[at], link);
        __builtin_prefetch(&cells[next]);
        open[open_count] = (uint16_t)at;
        open_count += link < 0;
    }
    for (int step = 0; step < FEW_LINKS && open_count > 0; step++) {
        size_t kept = 0;
        for (size_t index = 0; index < open_count; index++) {
            uint16_t at = open[index];
            int64_t link = link_of(cells, found[at]);
            gc_node next = found[at] = follow(found[at], link);
            __builtin_prefetch(&cells[next]);
            open[kept] = at;
            kept += link < 0;
        }
        open_count = kept;
    }
    for (size_t index = 0; index < open_count; index++) {
        found[open[index]] = find(forest, ends[open[index]]);
    }
}

/* The ends of the edges that some scans will read, as one stream. Each read moves later ends a link
 * nearer to their clusters, so that waiting for the cells overlaps with adding up the edges. */
typedef struct {
    const gc_cluster *lists[2 * GROUP];
    size_t list_count;
    size_t list; /* this and `edge` say what to copy next */
    size_t edge;
    size_t at;
    size_t end; /* up to here the ends have LEAD others after them */
    gc_node ends[FEED + LEAD];
} feed;

static inline void advance(const gc_forest_cell *cells, gc_node *end) {
    *end = follow(*end, link_of(cells, *end));
    __builtin_prefetch(&cells[*end]);
}

/* Copies ends until the buffer is full. After the last list come zeros. */
static void refill(feed *stream, size_t filled) {
    while (stream->list < stream->list_count && filled < FEED) {
        const gc_cluster *next = stream->lists[stream->list];
        size_t count = next->length - stream->edge;
        count = count < FEED - filled ? count : FEED - filled;
        memcpy(stream->ends + filled, next->ends + stream->edge, count * sizeof(gc_node));
        filled += count;
        stream->edge += count;
        if (stream->edge == next->length) {
            stream->list++;
            stream->edge = 0;
        }
    }
    memset(stream->ends + filled, 0, LEAD * sizeof(gc_node));
    stream->at = 0;
    stream->end = stream->list < stream->list_count ? filled - LEAD : filled;
}

static void add_list(feed *stream, const gc_cluster *cluster) {
    gc_fetch_edges(cluster);
    stream->lists[stream->list_count] = cluster;
    stream->list_count += cluster->length > 0;
}

static void start_feed(const gc_forest *forest, feed *stream) {
    stream->list = stream->edge = 0;
    refill(stream, 0);
    size_t count = stream->end < LEAD ? stream->end : LEAD;
    for (size_t at = 0; at < count; at++) {
        __builtin_prefetch(&forest->cells[stream->ends[at]]);
    }
    for (size_t reach = LEAD - STAGE; reach > 0; reach -= STAGE) {
        for (size_t at = 0; at < count && at < reach; at++) {
            advance(forest->cells, &stream->ends[at]);
        }
    }
}

static inline gc_tally tally_edges(gc_tally tally, const gc_forest *forest,
                                   const gc_cluster *cluster, feed *stream) {
    const gc_forest_cell *cells = forest->cells;
    const double *weights = cluster->weights;
    for (size_t edge = 0, length = cluster->length; edge < length;) {
        if (stream->at == stream->end) {
            memmove(stream->ends, stream->ends + stream->at, LEAD * sizeof(gc_node));
            refill(stream, LEAD);
        }
        size_t ready = stream->end - stream->at;
        size_t stop = length - edge < ready ? length : edge + ready;
        gc_node *end = stream->ends + stream->at;
        stream->at += stop - edge;
        for (; edge < stop; edge++, end++) {
            __builtin_prefetch(&cells[end[LEAD]]);
            advance(cells, end + LEAD - STAGE);
            advance(cells, end + STAGE);
            gc_tally_add(&tally, find(forest, *end), weights ? weights[edge] : 1);
        }
    }
    return tally;
}

/* The nearest neighbour so far. Reals are held as their bits, which compilers choose between
 * without a branch. */
typedef struct {
    uint64_t key;
    uint64_t weight;
    gc_node cluster;
} contest;

typedef union {
    double real;
    uint64_t bits;
} real_bits;

/* Of equally near neighbours the first wins. */
static inline contest compete(contest best, const gc_forest_cell *cells, gc_neighbour link) {
    uint64_t key = (real_bits){cells[link.cluster].mass / link.weight}.bits;
    uint64_t wins = -(uint64_t)(key < best.key);
    return (contest){key < best.key ? key : best.key,
                     best.weight ^ ((best.weight ^ (real_bits){link.weight}.bits) & wins),
                     best.cluster ^ ((best.cluster ^ link.cluster) & (gc_node)wins)};
}

static inline gc_neighbour winner(contest best) {
    return (gc_neighbour){best.cluster, (real_bits){.bits = best.weight}.real};
}

/* Empties the tally, into the cluster's edges if `store`. */
static inline gc_neighbour take_nearest(gc_tally *tally, const gc_forest_cell *cells,
                                        gc_cluster *cluster, bool store) {
    gc_node *ends = cluster->ends;
    double *weights = cluster->weights;
    contest best = {UINT64_MAX, 0, GC_NONE};
    gc_tally_take(tally, 0);
    for (uint32_t index = 1; index < tally->count; index++) {
        gc_entry entry = gc_tally_take(tally, index);
        if (store) {
            ends[index - 1] = entry.key;
            weights[index - 1] = entry.sum;
        }
        best = compete(best, cells, (gc_neighbour){entry.key, entry.sum});
    }
    if (store) {
        cluster->length = tally->count - 1;
    }
    return winner(best);
}

static bool scan(const gc_forest *forest, size_t thread, gc_node self, feed *stream,
                 gc_neighbour *nearest) {
    gc_cluster *cluster = &forest->clusters[self];
    gc_cluster *absorbed =
        cluster->absorbed != GC_NONE ? &forest->clusters[cluster->absorbed] : NULL;
    uint64_t length = (uint64_t)cluster->length + (absorbed ? absorbed->length : 0);
    gc_tally tally = gc_tally_begin(&forest->accumulators[thread], length + 1, forest->nodes);
    gc_tally_add(&tally, self, 0); /* first, so that inner edges need no test */
    tally = tally_edges(tally, forest, cluster, stream);
    if (absorbed) {
        tally = tally_edges(tally, forest, absorbed, stream);
        gc_cluster_release(absorbed);
        cluster->absorbed = GC_NONE;
    }
    gc_node distinct = tally.count - 1;
    cluster->rescans += cluster->rescans < SCANS_BEFORE_INDEX;
    bool index = cluster->rescans == SCANS_BEFORE_INDEX && distinct >= SHORTEST_INDEXED;
    bool moves = cluster->owns_edges ? distinct > cluster->length : absorbed || index;
    bool enough_memory = !moves || gc_cluster_reallocate(forest, thread, self, distinct, 0);
    *nearest = take_nearest(&tally, forest->cells, cluster, enough_memory && cluster->owns_edges);
    return enough_memory && (!index || gc_hub_create(forest, thread, self));
}

static inline void set_nearest(const gc_forest *forest, gc_node self, gc_neighbour nearest) {
    gc_cluster *cluster = &forest->clusters[self];
    cluster->nearest = nearest.cluster;
    cluster->first_unseen = forest->subtrees;
    if (nearest.cluster != GC_NONE) {
        /* In this order, pairs that tie in whole numbers also tie after rounding. */
        double product =
            forest->cells[self].mass * forest->mass_scale * forest->cells[nearest.cluster].mass;
        double distance = product / nearest.weight / forest->distance_scale;
        cluster->distance = distance < DBL_MAX ? distance : DBL_MAX;
    }
}

void gc_forest_search_nodes(const gc_forest *forest, const gc_graph *graph) {
    gc_arc arcs = gc_graph_arcs(graph);
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(arcs))
    for (gc_node node = 0; node < graph->nodes; node++) {
        contest best = {UINT64_MAX, 0, GC_NONE};
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            __builtin_prefetch(&forest->cells[graph->neighbours[arc + 32 < arcs ? arc + 32 : arc]]);
            best = compete(best, forest->cells,
                           (gc_neighbour){graph->neighbours[arc], gc_graph_weight(graph, arc)});
        }
        set_nearest(forest, node, winner(best));
    }
}

static bool search(const gc_forest *forest, size_t thread, gc_node self, feed *stream) {
    gc_neighbour nearest = {GC_NONE, 0};
    if (forest->clusters[self].hub) {
        nearest = gc_hub_nearest(forest, self);
    } else if (!scan(forest, thread, self, stream, &nearest)) {
        return false;
    }
    set_nearest(forest, self, nearest);
    return true;
}

/* Lists the clusters whose nearest neighbour is unknown or has merged, and the edges to scan. */
static size_t pick_stale(const gc_forest *forest, const gc_node *group, size_t count,
                         gc_node *stale, feed *stream) {
    const gc_cluster *clusters = forest->clusters;
    for (size_t at = 0; at < count; at++) {
        const gc_cluster *cluster = &clusters[group[at]];
        gc_node other = cluster->nearest != GC_NONE ? cluster->nearest : cluster->absorbed;
        __builtin_prefetch(&clusters[other != GC_NONE ? other : group[at]]);
    }
    size_t stale_count = 0;
    stream->list_count = 0;
    for (size_t at = 0; at < count; at++) {
        const gc_cluster *cluster = &clusters[group[at]];
        if (cluster->nearest == GC_NONE ||
            clusters[cluster->nearest].subtree >= cluster->first_unseen) {
            stale[stale_count++] = group[at];
            __builtin_prefetch(&forest->cells[group[at]]);
            if (!cluster->hub) {
                add_list(stream, cluster);
            }
            if (cluster->absorbed != GC_NONE) {
                add_list(stream, &clusters[cluster->absorbed]);
            }
        }
    }
    return stale_count;
}

bool gc_forest_search(const gc_forest *forest, size_t thread, const gc_node *clusters,
                      size_t count) {
    for (size_t start = 0; start < count; start += GROUP) {
        for (size_t at = start + GROUP; at < count && at < start + GROUP + GROUP; at++) {
            __builtin_prefetch(&forest->clusters[clusters[at]]);
        }
        gc_node stale[GROUP];
        feed stream;
        size_t stale_count =
            pick_stale(forest, clusters + start, count - start < GROUP ? count - start : GROUP,
                       stale, &stream);
        start_feed(forest, &stream);
        for (size_t at = 0; at < stale_count; at++) {
            if (!search(forest, thread, stale[at], &stream)) {
                return false;
            }
        }
    }
    return true;
}

/* Nodes, dealt into batches whose members act at once. Blocks of consecutive nodes go into windows,
 * and a window's nodes into rounds, one batch each. So the order is random and neighbours seldom
 * act at once, yet a window stays in cache. */
#ifndef GCLUST_SEARCH_BATCHES_H
#define GCLUST_SEARCH_BATCHES_H

#include "gclust/graph/graph.h"

enum { GC_MOST_BATCHES = 64, GC_ACTIVE = UINT8_MAX };

typedef struct {
    uint8_t *visits;  /* GC_ACTIVE before a deal; then 1 + the node's batch, or 0 if it has none */
    gc_node *members; /* by batch, and in rising order in each */
    gc_node *counters;
    gc_node count;
    gc_node largest; /* the size of the largest */
    gc_node starts[GC_MOST_BATCHES + 1];
} gc_batches;

/* All nodes are active. Returns false when memory ran out; free them then too. */
bool gc_batches_create(gc_node nodes, gc_batches *batches);
void gc_batches_free(gc_batches *batches);

void gc_activate_all(gc_batches *batches, gc_node nodes);

typedef struct {
    gc_node windows; /* a large graph gets more */
    gc_node rounds;
    bool growing; /* the first rounds are small, so that later ones can build on what they start */
} gc_deal_plan;

/* Deals the active nodes. */
void gc_deal(gc_batches *batches, gc_node nodes, gc_deal_plan plan, uint64_t seed);

/* The members of a batch whose rows this rank holds, cut into chunks for the threads. */
typedef struct {
    gc_node *nodes;
    gc_node count;
    gc_node chunks;
    gc_node chunk_size;
} gc_queue;

enum { GC_CHUNKS_PER_THREAD = 8 };

gc_queue gc_batch_queue(const gc_batches *batches, gc_node batch, const gc_graph *graph,
                        int threads);

/* Cuts a queue's `count` items into chunks. */
void gc_cut_queue(gc_queue *queue, int threads);

static inline gc_node gc_chunk_length(gc_queue queue, gc_node chunk) {
    gc_node left = queue.count - chunk * queue.chunk_size;
    return left < queue.chunk_size ? left : queue.chunk_size;
}

/* For a split graph. Each chunk has written `counts[chunk]` items of `size` bytes where its nodes
 * start. Replaces them by the items of all ranks, and the chunks and counts by those of these. */
gc_status gc_share_items(const gc_graph *graph, gc_status status, void *items, size_t size,
                         gc_node *counts, gc_queue *queue, int threads, gc_error *error);

#endif

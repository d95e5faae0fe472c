#include "batches.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/split.h"

#include <string.h>

enum {
    LARGEST_BLOCK = 1024,
    BATCH_NODES = 1 << 19,           /* bounds the memory for a batch's moves */
    COUNTERS = GC_MOST_BATCHES + 32, /* of a thread: idle nodes, each batch, and a gap */
};

bool gc_batches_create(gc_node nodes, gc_batches *batches) {
    *batches = (gc_batches){gc_alloc(nodes, sizeof(uint8_t)), gc_alloc(nodes, sizeof(gc_node)),
                            gc_alloc((size_t)omp_get_max_threads() * COUNTERS, sizeof(gc_node))};
    if (batches->visits) {
        gc_activate_all(batches, nodes);
    }
    return batches->visits && batches->members && batches->counters;
}

void gc_batches_free(gc_batches *batches) {
    free(batches->visits);
    free(batches->members);
    free(batches->counters);
    *batches = (gc_batches){0};
}

void gc_activate_all(gc_batches *batches, gc_node nodes) {
    gc_fill(batches->visits, GC_ACTIVE, nodes);
}

typedef struct {
    gc_node windows;
    gc_node rounds;
    uint64_t seed;
    uint8_t round_of[256]; /* a random byte */
} deal;

static void deal_block(uint8_t *restrict visits, gc_node first, gc_node end, const deal *plan,
                       gc_node *restrict counters) {
    gc_random random = gc_random_start(plan->seed, first);
    gc_node base = (gc_node)gc_random_below(&random, plan->windows) * plan->rounds + 1;
    gc_node active = 0;
    for (gc_node node = first; node < end; node++) {
        active += visits[node] == GC_ACTIVE;
        visits[node] = visits[node] == GC_ACTIVE ? (uint8_t)base : 0;
    }
    if (plan->rounds == 1 || active == 0) {
        counters[base] += active;
        return;
    }
    uint64_t bits = 0;
    for (gc_node node = first; node < end; node++) {
        bits = (node - first) % 8 == 0 ? gc_random_next(&random) : bits >> 8;
        gc_node visit = visits[node] ? base + plan->round_of[bits & 255] : 0;
        visits[node] = (uint8_t)visit;
        counters[visit]++;
    }
}

static void list_members(const uint8_t *visits, gc_node first, gc_node end,
                         gc_node *restrict positions, gc_node *restrict members) {
    for (gc_node node = first; node < end;) {
        uint64_t eight = 1;
        if (end - node >= 8) {
            memcpy(&eight, visits + node, sizeof eight);
        }
        uint8_t visit = visits[node];
        if (end - node >= 8 && eight == visit * 0x0101010101010101U) {
            for (gc_node at = 0; visit && at < 8; at++) {
                members[positions[visit] + at] = node + at;
            }
            positions[visit] += 8;
            node += 8;
            continue;
        }
        for (gc_node stop = end - node < 8 ? end : node + 8; node < stop; node++) {
            if (visits[node]) {
                members[positions[visits[node]]++] = node;
            }
        }
    }
}

/* A counting sort, in which each thread takes a slice of the blocks. */
static void deal_slice(gc_batches *batches, gc_node nodes, const deal *plan) {
    gc_node block = nodes / 256 < LARGEST_BLOCK ? (nodes / 2048 + 1) * 8 : LARGEST_BLOCK;
    size_t blocks = ((size_t)nodes + block - 1) / block;
    size_t threads = (size_t)omp_get_num_threads();
    size_t thread = (size_t)omp_get_thread_num();
    gc_node first = (gc_node)(blocks * thread / threads * block);
    gc_node end = thread + 1 < threads ? (gc_node)(blocks * (thread + 1) / threads * block) : nodes;
    gc_node *counters = batches->counters + thread * COUNTERS;
    memset(counters, 0, (batches->count + 1) * sizeof *counters);
    for (gc_node at = first; at < end; at += block) {
        deal_block(batches->visits, at, end - at < block ? end : at + block, plan, counters);
    }
    if (threads > 1) {
#pragma omp barrier
    }
    gc_node positions[GC_MOST_BATCHES + 1] = {0};
    gc_node sum = 0;
    for (gc_node visit = 1; visit <= batches->count; visit++) {
        for (size_t other = 0; other < threads; other++) {
            positions[visit] = other == thread ? sum : positions[visit];
            sum += batches->counters[other * COUNTERS + visit];
        }
        if (thread == 0) {
            batches->starts[visit] = sum;
        }
    }
    list_members(batches->visits, first, end, positions, batches->members);
}

void gc_deal(gc_batches *batches, gc_node nodes, gc_deal_plan plan, uint64_t seed) {
    deal own = {plan.windows, plan.rounds, seed};
    while (nodes / (own.windows * own.rounds) > BATCH_NODES &&
           2 * own.windows * own.rounds <= GC_MOST_BATCHES) {
        own.windows *= 2;
    }
    for (gc_node round = 1; round <= own.rounds; round++) {
        size_t left = own.rounds + 1 - round;
        size_t end = plan.growing ? 256 * left * left * left / own.rounds / own.rounds / own.rounds
                                  : 256 * left / own.rounds;
        memset(own.round_of, (int)left - 1, end);
    }
    batches->count = own.windows * own.rounds;
#pragma omp parallel num_threads(gc_threads_for(nodes / 2))
    deal_slice(batches, nodes, &own);
    batches->largest = 0;
    for (gc_node batch = 0; batch < batches->count; batch++) {
        gc_node size = batches->starts[batch + 1] - batches->starts[batch];
        batches->largest = size > batches->largest ? size : batches->largest;
    }
}

/* How many of the rising `nodes` lie below `limit`. */
static gc_node count_below(const gc_node *nodes, gc_node count, gc_node limit) {
    gc_node low = 0;
    while (low < count) {
        gc_node middle = low + (count - low) / 2;
        if (nodes[middle] < limit) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

void gc_cut_queue(gc_queue *queue, int threads) {
    queue->chunk_size =
        queue->count / (threads > 1 ? (gc_node)threads * GC_CHUNKS_PER_THREAD : 1) + 1;
    queue->chunks = (queue->count + queue->chunk_size - 1) / queue->chunk_size;
}

gc_queue gc_batch_queue(const gc_batches *batches, gc_node batch, const gc_graph *graph,
                        int threads) {
    gc_queue queue = {batches->members + batches->starts[batch],
                      batches->starts[batch + 1] - batches->starts[batch]};
    if (graph->split) {
        gc_node before = count_below(queue.nodes, queue.count, gc_first_row(graph));
        queue.count = count_below(queue.nodes, queue.count, gc_end_row(graph)) - before;
        queue.nodes += before;
    }
    gc_cut_queue(&queue, threads);
    return queue;
}

gc_status gc_share_items(const gc_graph *graph, gc_status status, void *items, size_t size,
                         gc_node *counts, gc_queue *queue, int threads, gc_error *error) {
    char *bytes = items;
    size_t own = 0;
    for (gc_node chunk = 0; chunk < queue->chunks; chunk++) {
        memmove(bytes + own, bytes + (size_t)chunk * queue->chunk_size * size,
                counts[chunk] * size);
        own += counts[chunk] * size;
    }
    size_t total = 0;
    status = gc_split_gather(graph, status, bytes, own, bytes, &total, error);
    *queue = (gc_queue){.count = status == GC_OK ? (gc_node)(total / size) : 0};
    gc_cut_queue(queue, threads);
    for (gc_node chunk = 0; chunk < queue->chunks; chunk++) {
        counts[chunk] = gc_chunk_length(*queue, chunk);
    }
    return status;
}

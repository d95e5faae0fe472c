/* Sums values by key, for one row at a time: a table and the list of the slots that were touched.
 *
 * The table is as large as the row needs, not as the graph. It therefore stays in the first-level
 * cache for most rows, and threads do not each hold an array over all nodes.
 *
 *     gc_tally tally = gc_tally_begin(accumulator, degree, clusters);
 *     for (...) gc_tally_add(&tally, label, weight);
 *     for (uint32_t i = 0; i < tally.count; i++) use(gc_tally_take(&tally, i));
 *
 * Entries come in the order of their first addition, whatever the size of the table. */
#ifndef GCLUST_ACCUMULATOR_H
#define GCLUST_ACCUMULATOR_H

#include "gclust/graph/lookahead.h"

typedef struct {
    uint32_t *keys; /* key + 1, or 0 in a free slot */
    double *sums;
    uint32_t *touched;
    gc_node array_size; /* the first two may serve as plain arrays of so many, if left zeroed */
} gc_accumulator;

/* One row in progress. Keep it in a local variable, so that it lives in registers. */
typedef struct {
    gc_accumulator table;
    uint32_t count;
    uint32_t multiplier;
    uint32_t shift;
    uint32_t mask;
} gc_tally;

typedef struct {
    gc_node key;
    double sum;
} gc_entry;

/* An accumulator for each thread of the next parallel region, indexed by omp_get_thread_num(),
 * for rows of at most `most_keys` distinct keys. NULL when memory ran out. */
gc_accumulator *gc_accumulators_create(size_t most_keys);

/* The same, for keys below `limit`. If that is low, they have an array for all keys. */
gc_accumulator *gc_accumulators_below(size_t most_keys, gc_node limit);

void gc_accumulators_free(gc_accumulator *accumulators);

/* A table that is at most a sixteenth full seldom collides; a large one saves memory instead. */
static inline uint32_t gc_tally_bits(uint64_t keys) {
    uint32_t bits = 64 - (uint32_t)__builtin_clzll(keys | 15);
    uint32_t roomy = bits + 4 < 12 ? bits + 4 : 12;
    return bits + 1 > roomy ? (bits < 31 ? bits + 1 : 32) : roomy;
}

/* Starts a row of at most `additions` distinct keys, all below `key_limit`. The smaller of the two
 * must not exceed `most_keys`, and every entry of the previous row must have been taken. */
static inline gc_tally gc_tally_begin(const gc_accumulator *table, uint64_t additions,
                                      gc_node key_limit) {
    uint32_t bits = gc_tally_bits(additions < key_limit ? additions : key_limit);
    uint32_t mask = (uint32_t)(((uint64_t)1 << bits) - 1);
    bool direct = key_limit <= mask;
    return (gc_tally){*table, 0, direct ? 1 : 0x9e3779b1U, direct ? 0 : 32 - bits, mask};
}

static inline uint32_t gc_tally_slot(const gc_tally *tally, gc_node key) {
    uint32_t slot = (key * tally->multiplier) >> tally->shift;
    /* The product is 0 for a free slot and for the key's own: one branch, and a predictable one. */
    while (__builtin_expect(
        (uint64_t)tally->table.keys[slot] * (tally->table.keys[slot] ^ (key + 1)) != 0, 0)) {
        slot = (slot + 1) & tally->mask;
    }
    return slot;
}

/* Returns the key's new sum. */
static inline double gc_tally_add(gc_tally *tally, gc_node key, double value) {
    uint32_t slot = gc_tally_slot(tally, key);
    tally->table.touched[tally->count] = slot;
    tally->count += tally->table.keys[slot] == 0;
    tally->table.keys[slot] = key + 1;
    return tally->table.sums[slot] += value;
}

/* Adds each edge of `node` under the label of its other end. */
static inline void gc_tally_add_row(gc_tally *tally, const gc_graph *graph, gc_node node,
                                    const gc_node *labels) {
    const gc_node *neighbours = graph->neighbours;
    const double *weights = graph->weights;
    gc_arc end = graph->offsets[node + 1];
    if (weights) {
        for (gc_arc arc = graph->offsets[node]; arc < end; arc++) {
            gc_tally_add(tally, labels[neighbours[arc]], weights[arc]);
        }
    } else {
        for (gc_arc arc = graph->offsets[node]; arc < end; arc++) {
            gc_tally_add(tally, labels[neighbours[arc]], 1);
        }
    }
}

/* The sum for a key, or 0. Valid until the first entry is taken. */
static inline double gc_tally_sum(const gc_tally *tally, gc_node key) {
    return tally->table.sums[gc_tally_slot(tally, key)];
}

static inline gc_entry gc_tally_peek(const gc_tally *tally, uint32_t index) {
    uint32_t slot = tally->table.touched[index];
    return (gc_entry){tally->table.keys[slot] - 1, tally->table.sums[slot]};
}

/* Returns an entry and frees its slot. */
static inline gc_entry gc_tally_take(gc_tally *tally, uint32_t index) {
    gc_entry entry = gc_tally_peek(tally, index);
    uint32_t slot = tally->table.touched[index];
    tally->table.keys[slot] = 0;
    tally->table.sums[slot] = 0;
    return entry;
}

/* Takes the first entry, and numbers the others from 0. */
static inline gc_entry gc_tally_take_first(gc_tally *tally) {
    gc_entry entry = gc_tally_take(tally, 0);
    tally->table.touched++;
    tally->count--;
    return entry;
}

/* Takes the entries whose sum is below `least`, and numbers the others from 0. */
static inline void gc_tally_drop_below(gc_tally *tally, double least) {
    uint32_t kept = 0;
    for (uint32_t index = 0; index < tally->count; index++) {
        static const double factors[2] = {0, 1}; /* a branch would be unpredictable */
        uint32_t slot = tally->table.touched[index];
        uint32_t stays = tally->table.sums[slot] >= least;
        tally->table.keys[slot] *= stays;
        tally->table.sums[slot] *= factors[stays];
        tally->table.touched[kept] = slot;
        kept += stays;
    }
    tally->count = kept;
}

#endif

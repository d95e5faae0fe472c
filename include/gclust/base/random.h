/* Random numbers that depend on a seed and an item, never on a thread (SplitMix64). */
#ifndef GCLUST_RANDOM_H
#define GCLUST_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} gc_random;

/* The `item`-th number of the stream `seed`. Also derives the seed of a repetition or a level. */
static inline uint64_t gc_random_at(uint64_t seed, uint64_t item) {
    uint64_t bits = seed + (item + 1) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static inline gc_random gc_random_start(uint64_t seed, uint64_t item) {
    return (gc_random){gc_random_at(seed, item)};
}

static inline uint64_t gc_random_next(gc_random *random) {
    random->state += 0x9e3779b97f4a7c15U;
    return gc_random_at(random->state, 0);
}

/* Maps random bits to [0, bound). */
static inline uint64_t gc_random_scale(uint64_t bits, uint64_t bound) {
    return (uint64_t)(__extension__((unsigned __int128)bits * bound) >> 64);
}

static inline uint64_t gc_random_below(gc_random *random, uint64_t bound) {
    return gc_random_scale(gc_random_next(random), bound);
}

/* Uniform in [0, 1). */
static inline double gc_random_real(gc_random *random) {
    return (double)(gc_random_next(random) >> 11) * 0x1p-53;
}

/* From 1 to `most`, with small factors likelier. No power is taken, as its last bit may vary. */
static inline double gc_random_factor(gc_random *random, double most) {
    double share = gc_random_real(random);
    return 1 + (most - 1) * share * share;
}

static inline void gc_random_shuffle(gc_random *random, uint32_t *items, size_t count) {
    enum { AHEAD = 16, CACHED = 1 << 16 };
    for (size_t left = count; left > 1; left--) {
        if (left > CACHED) { /* a later draw is known without making those before it */
            __builtin_prefetch(
                &items[gc_random_scale(gc_random_at(random->state, AHEAD + 1), left - AHEAD)], 1);
        }
        size_t other = gc_random_below(random, left);
        uint32_t item = items[left - 1];
        items[left - 1] = items[other];
        items[other] = item;
    }
}

#endif

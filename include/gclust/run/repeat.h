/* Independent repetitions, spread over threads and ranks. */
#ifndef GCLUST_REPEAT_H
#define GCLUST_REPEAT_H

#include "gclust/base/random.h"
#include "gclust/graph/partition.h"

typedef struct {
    size_t count;
    gc_node nodes; /* of each result */
    double memory; /* the bytes that one repetition needs while it runs */
    bool serial;   /* a repetition cannot use more than one thread */
    bool spread;   /* over the ranks, which must then all make this call */
    bool split;    /* instead, all ranks work on each together, one after another */
    bool shared;   /* one step of longer work: every rank gets the results, and no progress shows */

    /* Called from several threads at once. The result must depend on `index` alone. */
    gc_status (*run)(const void *context, size_t index, gc_partition *result, gc_error *error);
    const void *context;
} gc_repetitions;

/* The seed of run `number`, from 1, of `cluster`. */
static inline uint64_t gc_run_seed(uint64_t seed, size_t number) {
    return gc_random_at(seed, number);
}

/* How many repetitions run at once, given the threads and the bytes that are free. */
size_t gc_repetitions_at_once(const gc_repetitions *plan, int threads, double free_bytes);

/* Makes an array of `count` partitions. Where they are spread or split but not shared, only rank 0
 * gets it, and the others get NULL. The first failure ends all repetitions. */
gc_status gc_repeat(const gc_repetitions *plan, gc_partition **results, gc_error *error);
void gc_repetitions_free(gc_partition *results, size_t count);

#endif

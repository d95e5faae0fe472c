#include "gclust/graph/accumulator.h"

#include "gclust/base/parallel.h"
#include "gclust/base/scratch.h"

enum { LARGEST_ARRAY = 1 << 17 }; /* a larger one would leave the second-level cache */

/* One block holds the array of accumulators and, behind it, all their tables. */
gc_accumulator *gc_accumulators_create(size_t most_keys) {
    size_t threads = (size_t)omp_get_max_threads();
    size_t slots = (size_t)1 << gc_tally_bits(most_keys);
    size_t list =
        (most_keys + 32) / 16 * 16; /* one spare entry, and a cache line between threads */
    size_t table = slots * (sizeof(double) + sizeof(uint32_t)) + list * sizeof(uint32_t);
    size_t head = (threads * sizeof(gc_accumulator) + 127) / 64 * 64;
    gc_accumulator *accumulators = gc_scratch_create(head + threads * table, 1);
    for (size_t thread = 0; accumulators && thread < threads; thread++) {
        double *sums = (void *)((char *)accumulators + head + thread * table);
        uint32_t *keys = (void *)(sums + slots);
        accumulators[thread] = (gc_accumulator){
            keys, sums, keys + slots, (gc_node)(slots < LARGEST_ARRAY ? slots : LARGEST_ARRAY)};
    }
    return accumulators;
}

gc_accumulator *gc_accumulators_below(size_t most_keys, gc_node limit) {
    most_keys = most_keys < limit ? most_keys : limit;
    return gc_accumulators_create(limit <= LARGEST_ARRAY && most_keys < limit / 2 ? limit / 2
                                                                                  : most_keys);
}

void gc_accumulators_free(gc_accumulator *accumulators) {
    gc_scratch_free(accumulators);
}

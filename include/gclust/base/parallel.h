/* Building blocks of parallel loops, whose results do not depend on the number of threads. */
#ifndef GCLUST_PARALLEL_H
#define GCLUST_PARALLEL_H

#include <omp.h>
#include <stddef.h>
#include <stdint.h>

/* The threads worth waking for a loop of about `work` cheap steps. For num_threads(). Either one
 * or all, because OpenMP ends and restarts threads whenever a team's size changes. */
static inline int gc_threads_for(uint64_t work) {
    return work < 32768 ? 1 : omp_get_max_threads();
}

/* For a new array that threads are about to fill close beside one another. Each thread that faults
 * on a huge page clears one of its own, so this lets one thread touch each. It writes zeros. */
void gc_touch(void *block, size_t bytes);

/* memset on all threads, which also share the page faults of fresh memory. */
void gc_fill(void *bytes, int value, size_t size);

/* Adds in blocks of a fixed shape, so that the rounding is always the same. */
double gc_sum(const double *values, size_t count);

/* The same sum, of `count` values that come a stretch at a time. The rest starts zeroed. */
enum { GC_SUM_BLOCKS = 256 };
typedef struct {
    size_t count;
    size_t done;
    double blocks[GC_SUM_BLOCKS];
} gc_partial_sum;

void gc_sum_more(gc_partial_sum *sum, const double *values, size_t count);
double gc_sum_so_far(const gc_partial_sum *sum);

/* Replaces each value by the sum of those before it, and returns the sum of all. */
uint32_t gc_prefix_sum(uint32_t *values, size_t count);
uint64_t gc_prefix_sum_wide(uint64_t *values, size_t count);

#endif

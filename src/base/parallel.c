#include "gclust/base/parallel.h"

#include "gclust/base/memory.h"

#include <string.h>

enum { BLOCKS = GC_SUM_BLOCKS };

void gc_touch(void *block, size_t bytes) {
    if (bytes >= 2 * (size_t)GC_HUGE_PAGE && omp_get_max_threads() > 1) {
#pragma omp parallel for
        for (size_t at = 0; at < bytes; at += GC_HUGE_PAGE) {
            ((char *)block)[at] = 0;
        }
    }
}

static size_t block_start(size_t count, size_t block) {
    size_t start = (count / BLOCKS + 1) * block;
    return start < count ? start : count;
}

void gc_fill(void *bytes, int value, size_t size) {
    if (gc_threads_for(size / 64) == 1) {
        memset(bytes, value, size);
        return;
    }
#pragma omp parallel for
    for (size_t block = 0; block < BLOCKS; block++) {
        size_t start = block_start(size, block);
        memset((char *)bytes + start, value, block_start(size, block + 1) - start);
    }
}

void gc_sum_more(gc_partial_sum *sum, const double *values, size_t count) {
    size_t first = sum->done;
    sum->done += count;
#pragma omp parallel for num_threads(gc_threads_for(count / 4))
    for (size_t block = 0; block < BLOCKS; block++) {
        size_t start = block_start(sum->count, block);
        size_t end = block_start(sum->count, block + 1);
        end = end < sum->done ? end : sum->done;
        double own = sum->blocks[block];
        for (size_t at = start > first ? start : first; at < end; at++) {
            own += values[at - first];
        }
        sum->blocks[block] = own;
    }
}

double gc_sum_so_far(const gc_partial_sum *sum) {
    double total = 0;
    for (size_t block = 0; block < BLOCKS; block++) {
        total += sum->blocks[block];
    }
    return total;
}

double gc_sum(const double *values, size_t count) {
    gc_partial_sum sum = {count};
    gc_sum_more(&sum, values, count);
    return gc_sum_so_far(&sum);
}

/* Scans values[start..end) from `sum` on, in place if `store`, and returns the new sum. */
static inline uint64_t scan(void *values, size_t width, size_t start, size_t end, uint64_t sum,
                            int store) {
    uint32_t *narrow = values;
    uint64_t *wide = values;
    for (size_t at = start; at < end; at++) {
        uint64_t value = width == sizeof *wide ? wide[at] : narrow[at];
        if (store && width == sizeof *wide) {
            wide[at] = sum;
        } else if (store) {
            narrow[at] = (uint32_t)sum;
        }
        sum += value;
    }
    return sum;
}

static uint64_t prefix_sum(void *values, size_t width, size_t count) {
    if (gc_threads_for(count / 8) < 3) { /* two threads do not make up for the second pass */
        return scan(values, width, 0, count, 0, 1);
    }
    uint64_t sums[BLOCKS];
#pragma omp parallel for
    for (size_t block = 0; block < BLOCKS; block++) {
        sums[block] =
            scan(values, width, block_start(count, block), block_start(count, block + 1), 0, 0);
    }
    uint64_t total = scan(sums, sizeof *sums, 0, BLOCKS, 0, 1);
#pragma omp parallel for
    for (size_t block = 0; block < BLOCKS; block++) {
        scan(values, width, block_start(count, block), block_start(count, block + 1), sums[block],
             1);
    }
    return total;
}

uint32_t gc_prefix_sum(uint32_t *values, size_t count) {
    return (uint32_t)prefix_sum(values, sizeof *values, count);
}

uint64_t gc_prefix_sum_wide(uint64_t *values, size_t count) {
    return prefix_sum(values, sizeof *values, count);
}

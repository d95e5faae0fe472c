#include "gclust/base/parallel.h"

enum { BLOCKS = 256 };

static size_t block_start(size_t count, size_t block) {
    size_t start = (count / BLOCKS + 1) * block;
    return start < count ? start : count;
}

double gc_sum(const double *values, size_t count) {
    double sums[BLOCKS];
#pragma omp parallel for num_threads(gc_threads_for(count / 4))
    for (size_t block = 0; block < BLOCKS; block++) {
        double sum = 0;
        for (size_t at = block_start(count, block); at < block_start(count, block + 1); at++) {
            sum += values[at];
        }
        sums[block] = sum;
    }
    double total = 0;
    for (size_t block = 0; block < BLOCKS; block++) {
        total += sums[block];
    }
    return total;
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

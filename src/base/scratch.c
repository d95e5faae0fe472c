/* A large block is mapped directly. Through malloc, Linux would refuse one that exceeds its memory,
 * and huge pages would charge each thread megabytes for the first byte that it touches. */
#include "gclust/base/scratch.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <sys/mman.h>

enum {
    LEAST_MAPPED = 32 << 20,
    THREAD_BYTES = 2 << 20, /* so little for each thread is not worth mapping and unmapping */
    HEADER = 64,            /* holds the length of a mapped block, or 0 */
};

static size_t *map_sparsely(size_t bytes) {
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (block == MAP_FAILED) {
        return NULL;
    }
#ifdef MADV_NOHUGEPAGE
    madvise(block, bytes, MADV_NOHUGEPAGE);
#endif
    return block;
}

static void *create(size_t count, size_t size, bool zeroed) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        __builtin_add_overflow(bytes, HEADER, &bytes)) {
        return NULL;
    }
    bool mapped = bytes >= LEAST_MAPPED && bytes / (size_t)omp_get_max_threads() >= THREAD_BYTES;
    size_t *block = mapped ? map_sparsely(bytes) : gc_alloc(bytes, 1);
    if (!block) {
        return NULL;
    }
    if (zeroed && !mapped) {
        gc_fill(block, 0, bytes);
    }
    *block = mapped ? bytes : 0;
    return (char *)block + HEADER;
}

void *gc_scratch_create(size_t count, size_t size) {
    return create(count, size, true);
}

void *gc_scratch_reserve(size_t count, size_t size) {
    return create(count, size, false);
}

/* Unmapping would leave the pages of all threads to one. */
static void release_pages(char *block, size_t bytes) {
    size_t threads = (size_t)omp_get_max_threads();
    size_t share = bytes / threads / GC_HUGE_PAGE * GC_HUGE_PAGE;
#pragma omp parallel for if (threads > 2)
    for (size_t thread = 0; thread < threads; thread++) {
        madvise(block + thread * share, share, MADV_DONTNEED);
    }
}

void gc_scratch_free(void *scratch) {
    size_t *block = scratch ? (void *)((char *)scratch - HEADER) : NULL;
    if (block && *block > 0) {
        size_t bytes = *block;
        release_pages((char *)block, bytes);
        munmap(block, bytes);
    } else {
        free(block);
    }
}

/* A large block is mapped directly. Through malloc, Linux would refuse one that exceeds its memory,
 * and huge pages would charge each thread megabytes for the first byte that it touches. */
#include "gclust/base/scratch.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <sys/mman.h>

enum {
    LEAST_MAPPED = 32 << 20,
    HEADER = 64, /* holds the length of the block */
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
    size_t *block = bytes < LEAST_MAPPED ? gc_alloc(bytes, 1) : map_sparsely(bytes);
    if (!block) {
        return NULL;
    }
    if (zeroed && bytes < LEAST_MAPPED) {
        gc_fill(block, 0, bytes);
    }
    *block = bytes;
    return (char *)block + HEADER;
}

void *gc_scratch_create(size_t count, size_t size) {
    return create(count, size, true);
}

void *gc_scratch_reserve(size_t count, size_t size) {
    return create(count, size, false);
}

void gc_scratch_free(void *scratch) {
    size_t *block = scratch ? (void *)((char *)scratch - HEADER) : NULL;
    if (block && *block >= LEAST_MAPPED) {
        munmap(block, *block);
    } else {
        free(block);
    }
}

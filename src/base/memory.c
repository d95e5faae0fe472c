#include "gclust/base/memory.h"

#include <malloc.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool byte_count(size_t count, size_t size, size_t *bytes) {
    if (__builtin_mul_overflow(count, size, bytes) || *bytes > PTRDIFF_MAX) {
        return false;
    }
    *bytes += *bytes == 0;
    return true;
}

/* Graph kernels jump all over large arrays. Huge pages spare them most misses in the address
 * cache, and most page faults. The advice covers whole pages, so that the mapping is not split. */
static void *prefer_huge_pages(void *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (block && bytes >= GC_HUGE_PAGE) {
        size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        madvise((char *)block - before, bytes + before, MADV_HUGEPAGE);
    }
#endif
    return block;
}

void *gc_alloc(size_t count, size_t size) {
    size_t bytes = 0;
    return byte_count(count, size, &bytes) ? prefer_huge_pages(malloc(bytes), bytes) : NULL;
}

void *gc_alloc_zeroed(size_t count, size_t size) {
    size_t bytes = 0;
    return byte_count(count, size, &bytes) ? prefer_huge_pages(calloc(bytes, 1), bytes) : NULL;
}

void *gc_duplicate(const void *items, size_t count, size_t size) {
    void *copy = gc_alloc(count, size);
    if (copy && count > 0) {
        memcpy(copy, items, count * size);
    }
    return copy;
}

char *gc_duplicate_string(const char *text) {
    return gc_duplicate(text, strlen(text) + 1, 1);
}

void *gc_shrink(void *items, size_t count, size_t size) {
    size_t bytes = 0;
    void *smaller = byte_count(count, size, &bytes) ? realloc(items, bytes) : NULL;
    return smaller ? smaller : items;
}

void gc_return_freed_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

bool gc_reserve(void *array, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity) {
        return true;
    }
    size_t grown = *capacity + *capacity / 2 + 8;
    size_t count = needed > grown ? needed : grown;
    size_t bytes = 0;
    void *items = NULL;
    memcpy(&items, array, sizeof items);
    items = byte_count(count, size, &bytes) ? realloc(items, bytes) : NULL;
    if (!items) {
        return false;
    }
    prefer_huge_pages(items, bytes);
    memcpy(array, &items, sizeof items);
    *capacity = count;
    return true;
}

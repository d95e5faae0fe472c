/* The one allocator. Sizes are checked for overflow, a count of 0 is valid, and NULL means that
 * memory ran out. Release with free(). Pages that are never touched cost nothing, so an array may
 * be sized for the worst case. */
#ifndef GCLUST_MEMORY_H
#define GCLUST_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

enum { GC_HUGE_PAGE = 2 << 20 };

void *gc_alloc(size_t count, size_t size);
void *gc_alloc_zeroed(size_t count, size_t size);
void *gc_duplicate(const void *items, size_t count, size_t size);
char *gc_duplicate_string(const char *text);

/* Gives back the end of an array. Never fails. */
void *gc_shrink(void *items, size_t count, size_t size);

/* Hands the system what has been freed between blocks that are in use. */
void gc_return_freed_memory(void);

/* Makes room for `needed` items in a growing array; `array` is the address of its pointer.
 * On failure the array is as it was. */
bool gc_reserve(void *array, size_t *capacity, size_t needed, size_t size);

#endif

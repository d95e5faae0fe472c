/* Working space that has room for each thread's worst case, such as the row of a hub, although most
 * threads use only the start of theirs. */
#ifndef GCLUST_SCRATCH_H
#define GCLUST_SCRATCH_H

#include <stddef.h>

/* As gc_alloc_zeroed, but of a large block only the small pages that are touched take memory, and
 * it may exceed the machine's. */
void *gc_scratch_create(size_t count, size_t size);
/* The same, but not zeroed. */
void *gc_scratch_reserve(size_t count, size_t size);

void gc_scratch_free(void *scratch);

#endif

/* Who lists whom, turned round. */
#ifndef GCLUST_KNN_REVERSE_H
#define GCLUST_KNN_REVERSE_H

#include "gclust/graph/graph.h"

/* For each item the places where it is listed, in no particular order. */
typedef struct {
    gc_arc *offsets;
    gc_arc *places;
} gc_reverse;

/* Each of `count` items has `width` places in `listed`, of which those with GC_NONE are empty. */
gc_status gc_reverse_build(const gc_node *listed, gc_node count, size_t width, gc_reverse *reverse,
                           gc_error *error);
void gc_reverse_free(gc_reverse *reverse);

#endif

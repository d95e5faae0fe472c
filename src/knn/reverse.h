/* Who lists whom, turned round. */
#ifndef GCLUST_KNN_REVERSE_H
#define GCLUST_KNN_REVERSE_H

#include "gclust/graph/graph.h"

typedef struct {
    gc_node item;
    float value;
} gc_lister;

/* For each item those that list it, in no particular order. */
typedef struct {
    gc_arc *offsets;
    gc_lister *listers;
} gc_reverse;

/* Each of `count` items lists `length` others, or GC_NONE, at the start of its `width` places. */
typedef struct {
    gc_node count;
    size_t length;
    size_t width;
    const gc_node *listed;
    const float *values; /* beside them; all 1 if NULL */
} gc_listing;

gc_status gc_reverse_build(gc_listing listing, gc_reverse *reverse, gc_error *error);
void gc_reverse_free(gc_reverse *reverse);

#endif

/* A block of points in single precision, laid out for a matrix product. Sketches only rule pairs
 * out, and allow for all their rounding, so no result depends on how a CPU computes with them. */
#ifndef GCLUST_KNN_SKETCH_H
#define GCLUST_KNN_SKETCH_H

#include "space.h"

typedef struct {
    _Alignas(64) float squares[GC_BLOCK]; /* of each point's distance from the centre */
    float radius;
    uint32_t count;
    _Alignas(64) double centre[]; /* and then, axis by axis, the points relative to it */
} gc_sketch;

/* The squared distances within which a block's points look for others. Negative for none. */
typedef struct {
    float of[GC_BLOCK];
} gc_limits;

/* In bytes; a multiple of 64. */
static inline size_t gc_sketch_size(const gc_points *points) {
    return sizeof(gc_sketch) + (points->stride + 7) / 8 * 64 +
           points->dimensions * GC_BLOCK * sizeof(float);
}

/* `count` is from 1 to GC_BLOCK. */
void gc_sketch_draw(const gc_points *points, const gc_node *rows, size_t count, gc_sketch *sketch);

/* Sets bit i of near[j] if point i of `a` and point j of `b` may lie within the limit of either.
 * False, with `near` unset, if no pair does. */
bool gc_sketch_compare(const gc_points *points, const gc_sketch *a, const gc_limits *a_limits,
                       const gc_sketch *b, const gc_limits *b_limits, uint32_t *near);

#endif

/* A block of points in single precision, laid out for a matrix product. Sketches only rule pairs
 * out, and allow for all their rounding, so no result depends on how a CPU computes with them, or
 * on which axes they hold. */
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

/* The axes that sketches hold, in rising order. */
typedef struct {
    size_t count;
    gc_node *items;
} gc_axes;

/* Leaves out the axes along which near points hardly differ. The rows are in a tree's order. The
 * caller frees the items, also on failure. */
gc_status gc_axes_choose(const gc_points *points, gc_axes *axes, gc_error *error);

/* The length of a centre, which zeros fill up. */
static inline size_t gc_centre_length(size_t axes) {
    return (axes + 7) / 8 * 8;
}

/* In bytes; a multiple of 64. */
static inline size_t gc_sketch_size(size_t axes) {
    return sizeof(gc_sketch) + gc_centre_length(axes) * sizeof(double) +
           axes * GC_BLOCK * sizeof(float);
}

/* `count` is from 1 to GC_BLOCK. */
void gc_sketch_draw(const gc_points *points, gc_axes axes, const gc_node *rows, size_t count,
                    gc_sketch *sketch);

/* Sets bit i of near[j] if point i of `a` and point j of `b` may lie within the limit of either.
 * False, with `near` unset, if no pair does. Meanwhile it fetches `next` into the cache. */
bool gc_sketch_compare(size_t axes, const gc_sketch *a, const gc_limits *a_limits,
                       const gc_sketch *b, const gc_limits *b_limits, const gc_sketch *next,
                       uint32_t *near);

#endif

/* Points in space, as rows of numbers. */
#ifndef GCLUST_POINTS_H
#define GCLUST_POINTS_H

#include "gclust/graph/graph.h"

enum { GC_MAX_DIMENSIONS = 1 << 20 };
#define GC_MAX_COORDINATE 1e100 /* in size; beside larger ones, ordinary distances would vanish */

typedef struct {
    gc_node count;
    size_t dimensions;
    size_t stride; /* a multiple of 4 above `dimensions`; the rest of each row is 0 */
    double *values;
} gc_points;

static inline double *gc_point(const gc_points *points, size_t row) {
    return points->values + row * points->stride;
}

/* All at the origin. The counts must be within GC_MAX_NODES and GC_MAX_DIMENSIONS. */
gc_status gc_points_create(gc_node count, size_t dimensions, gc_points *points, gc_error *error);

/* Row i becomes what row order[i] was. */
gc_status gc_points_reorder(gc_points *points, const gc_node *order, gc_error *error);

void gc_points_free(gc_points *points);

#endif

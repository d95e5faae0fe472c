/* Places in the plane for the nodes of a small graph. */
#ifndef GCLUST_LAYOUT_H
#define GCLUST_LAYOUT_H

#include "gclust/graph/graph.h"

typedef struct {
    gc_node from;
    gc_node to;
    double length; /* positive */
} gc_spring;

typedef struct {
    double x;
    double y;
} gc_point;

/* Kamada and Kawai's layout, whose distances follow the shortest paths along the springs, at some
 * scale. Nothing is random. O(nodes^2) memory. Not thread-safe. */
gc_status gc_layout(gc_node nodes, const gc_spring *springs, size_t count, gc_point *points,
                    gc_error *error);

#endif

/* A distance over some of the axes is a lower bound, and a close one if near points hardly differ
 * along the others, as on the last principal components or the rim of an image. */
#include "sketch.h"

#include "gclust/base/memory.h"

enum { PAIRS = 2048 };

/* Of a squared distance. The more is left out, the more pairs must be measured in full. */
static const double negligible = 0.03;

typedef struct {
    double share;
    size_t axis;
} part;

static int smaller_first(const void *a, const void *b) {
    double left = ((const part *)a)->share;
    double right = ((const part *)b)->share;
    return (left > right) - (left < right);
}

/* Adds each axis's share of the squared distance between successive rows, for a sample of them, and
 * returns the total. Shares, unlike squares, let no outlier decide. */
static double add_shares(const gc_points *points, part *parts) {
    double total = 0;
    for (size_t row = 1; row < points->count; row += points->count / PAIRS + 1) {
        const double *a = gc_point(points, row - 1);
        const double *b = gc_point(points, row);
        double square = gc_squared_distance(a, b, points->stride);
        for (size_t axis = 0; square > 0 && axis < points->dimensions; axis++) {
            parts[axis].share += (a[axis] - b[axis]) * (a[axis] - b[axis]) / square;
        }
        total += square > 0;
    }
    return total;
}

gc_status gc_axes_choose(const gc_points *points, gc_axes *axes, gc_error *error) {
    part *parts = gc_alloc(points->dimensions, sizeof *parts);
    *axes = (gc_axes){0, gc_alloc_zeroed(points->dimensions, sizeof *axes->items)};
    if (!parts || !axes->items) {
        free(parts);
        return gc_out_of_memory(error);
    }
    for (size_t axis = 0; axis < points->dimensions; axis++) {
        parts[axis] = (part){0, axis};
    }
    double allowed = negligible * add_shares(points, parts);
    qsort(parts, points->dimensions, sizeof *parts, smaller_first);
    for (size_t at = 0; at < points->dimensions; at++) {
        allowed -= parts[at].share;
        if (allowed <= 0) {
            axes->items[axes->count++] = (gc_node)parts[at].axis;
        }
    }
    gc_sort_nodes(axes->items, axes->count);
    free(parts);
    return GC_OK;
}

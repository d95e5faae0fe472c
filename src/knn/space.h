/* The geometry of the search. Its sums have a fixed shape, so every CPU gives the same bits. */
#ifndef GCLUST_KNN_SPACE_H
#define GCLUST_KNN_SPACE_H

#include "gclust/knn/points.h"

#include <string.h>

enum { GC_BLOCK = 32 }; /* the points in a leaf of a tree */

typedef double gc_quad __attribute__((vector_size(32), aligned(8), may_alias));

#define GC_INLINED static inline __attribute__((always_inline))

/* The sum of a[i] * b[i], or of (a[i] - b[i])^2. `count` is a multiple of 4. */
GC_INLINED double gc_sum_of_products(const double *a, const double *b, size_t count, bool apart) {
    const gc_quad *left = (const gc_quad *)a;
    const gc_quad *right = (const gc_quad *)b;
    gc_quad even = {0};
    gc_quad odd = {0};
    size_t at = 0;
#define TERM(i) (apart ? (left[i] - right[i]) * (left[i] - right[i]) : left[i] * right[i])
    for (; at + 2 <= count / 4; at += 2) {
        even += TERM(at);
        odd += TERM(at + 1);
    }
    if (at < count / 4) {
        even += TERM(at);
    }
#undef TERM
    even += odd;
    return (even[0] + even[2]) + (even[1] + even[3]);
}

GC_INLINED double gc_dot(const double *a, const double *b, size_t count) {
    return gc_sum_of_products(a, b, count, false);
}

GC_INLINED double gc_squared_distance(const double *a, const double *b, size_t count) {
    return gc_sum_of_products(a, b, count, true);
}

/* The CPU fetches the rest of a long row by itself. */
GC_INLINED void gc_prefetch_point(const gc_points *points, gc_node row) {
    for (size_t axis = 0; axis < points->stride && axis < 64; axis += 8) {
        __builtin_prefetch(gc_point(points, row) + axis);
    }
    __builtin_prefetch(gc_point(points, row) + points->stride - 1);
}

/* Multiplies the points by a power of two, which it returns, so that floats can hold them. */
double gc_points_rescale(gc_points *points);

/* Gives each point length 1, if `centred` after subtracting its mean. Those that are 0 move along
 * an axis of their own; it returns how many they are. */
gc_node gc_points_normalise(gc_points *points, bool centred);

/* Orders the rows as the leaves of a random projection tree, so that each run of GC_BLOCK lies
 * close together. Each plane is fitted by two-means to at most `sample` points. */
gc_status gc_tree_order(const gc_points *points, size_t sample, uint64_t seed, gc_node *order,
                        gc_error *error);

#endif

/* With x and y relative to their centres, and s from the second centre to the first, a squared
 * distance is |x + s|^2 + |y|^2 - 2 y.s - 2 x.y. Only the last term takes a product for each pair.
 * This file alone is compiled with fused multiply-adds. */
#include "sketch.h"

#include <math.h>

#if defined(__x86_64__) && defined(__GLIBC__)
#define FUSED __attribute__((target_clones("fma", "default")))
#else
#define FUSED
#endif

enum {
    LANES = 8,
    VECTORS = GC_BLOCK / LANES,
    ROWS = 3,   /* so that their sums fill 12 of the 16 registers */
    CHUNK = 96, /* the axes of two blocks that fit the first-level cache */
};

typedef float reals __attribute__((vector_size(32), may_alias));

/* A value for each point of a block. */
typedef union {
    reals vectors[VECTORS];
    float values[GC_BLOCK];
} row;

#define UNROLLED _Pragma("GCC unroll 4")
#define ROLLED _Pragma("GCC unroll 1") /* and so made one vector instruction */

GC_INLINED float larger(float a, float b) {
    return a > b ? a : b;
}

static row *axes_of(size_t axes, const gc_sketch *sketch) {
    return (row *)(sketch->centre + gc_centre_length(axes));
}

/* The first point stands in for those that a block lacks. */
FUSED static void draw(const gc_points *points, gc_axes axes, const gc_node *rows, size_t count,
                       gc_sketch *sketch) {
    const double *members[GC_BLOCK];
    for (size_t member = 0; member < GC_BLOCK; member++) {
        members[member] = gc_point(points, rows[member < count ? member : 0]);
    }
    memset(sketch->centre, 0, gc_centre_length(axes.count) * sizeof(double));
    row *offsets = axes_of(axes.count, sketch);
    double squares[GC_BLOCK] = {0};
    for (size_t at = 0; at < axes.count; at++) {
        double values[GC_BLOCK];
        gc_quad sums = {0};
        for (size_t member = 0; member < GC_BLOCK; member += 4) {
            const double *const *four = members + member;
            size_t axis = axes.items[at];
            gc_quad next = {four[0][axis], four[1][axis], four[2][axis], four[3][axis]};
            *(gc_quad *)(values + member) = next;
            sums += next;
        }
        double centre = (sums[0] + sums[1] + sums[2] + sums[3]) / GC_BLOCK;
        sketch->centre[at] = centre;
        for (size_t member = 0; member < GC_BLOCK; member++) {
            offsets[at].values[member] = (float)(values[member] - centre);
            squares[member] += (values[member] - centre) * (values[member] - centre);
        }
    }
    double largest = 0;
    for (size_t member = 0; member < GC_BLOCK; member++) {
        sketch->squares[member] = (float)squares[member];
        largest = squares[member] > largest ? squares[member] : largest;
    }
    sketch->radius = (float)sqrt(largest);
    sketch->count = (uint32_t)count;
}

void gc_sketch_draw(const gc_points *points, gc_axes axes, const gc_node *rows, size_t count,
                    gc_sketch *sketch) {
    draw(points, axes, rows, count, sketch);
}

/* The largest of sign * values[i]. */
GC_INLINED float highest(const float *values, float sign) {
    float found[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        found[lane] = sign * values[lane];
    }
    for (size_t at = LANES; at < GC_BLOCK; at += LANES) {
        ROLLED for (size_t lane = 0; lane < LANES; lane++) {
            found[lane] = larger(found[lane], sign * values[at + lane]);
        }
    }
    return larger(larger(larger(found[0], found[1]), larger(found[2], found[3])),
                  larger(larger(found[4], found[5]), larger(found[6], found[7])));
}

/* The products of both blocks' points with the step between their centres. */
GC_INLINED void project(size_t axes, const gc_sketch *a, const gc_sketch *b, row *a_along,
                        row *b_along) {
    const row *x = axes_of(axes, a);
    const row *y = axes_of(axes, b);
    reals sums[2][VECTORS] = {0};
    for (size_t axis = 0; axis < axes; axis++) {
        float step = (float)(a->centre[axis] - b->centre[axis]);
        UNROLLED for (size_t at = 0; at < VECTORS; at++) {
            sums[0][at] += x[axis].vectors[at] * step;
            sums[1][at] += y[axis].vectors[at] * step;
        }
    }
    UNROLLED for (size_t at = 0; at < VECTORS; at++) {
        a_along->vectors[at] = sums[0][at];
        b_along->vectors[at] = sums[1][at];
    }
}

/* Adds the products over `count` axes to some rows of `products`, from `first` on. */
GC_INLINED void multiply_rows(const row *x, const row *y, size_t count, size_t first, size_t rows,
                              bool fresh, row *products) {
    reals sums[ROWS][VECTORS] = {0};
    for (size_t axis = 0; axis < count; axis++) {
        UNROLLED for (size_t at = 0; at < VECTORS; at++) {
            UNROLLED for (size_t line = 0; line < rows; line++) {
                sums[line][at] += y[axis].vectors[at] * x[axis].values[first + line];
            }
        }
    }
    UNROLLED for (size_t line = 0; line < rows; line++) {
        UNROLLED for (size_t at = 0; at < VECTORS; at++) {
            reals *product = &products[first + line].vectors[at];
            if (!fresh) {
                sums[line][at] += *product;
            }
            *product = sums[line][at];
        }
    }
}

FUSED static void multiply(const row *x, const row *y, size_t dimensions, const gc_sketch *next,
                           row *products) {
    size_t fetched = 0;
    size_t size = gc_sketch_size(dimensions < CHUNK ? dimensions : CHUNK);
    for (size_t axis = 0; axis < dimensions; axis += CHUNK) {
        size_t count = dimensions - axis < CHUNK ? dimensions - axis : CHUNK;
        size_t first = 0;
        for (; first + ROWS <= GC_BLOCK; first += ROWS) {
            for (; fetched < size * (first + ROWS) / (GC_BLOCK / ROWS * ROWS); fetched += 64) {
                __builtin_prefetch((const char *)next + fetched);
            }
            multiply_rows(x + axis, y + axis, count, first, ROWS, axis == 0, products);
        }
        multiply_rows(x + axis, y + axis, count, first, GC_BLOCK % ROWS, axis == 0, products);
    }
}

FUSED static bool compare(size_t axes, const gc_sketch *a, const gc_limits *a_limits,
                          const gc_sketch *b, const gc_limits *b_limits, const gc_sketch *next,
                          uint32_t *restrict near) {
    float square = (float)gc_squared_distance(a->centre, b->centre, gc_centre_length(axes));
    float apart = sqrtf(square);
    float span = apart + a->radius + b->radius;
    /* More than all that is lost to rounding and underflow, in any sum below. */
    float slack = (float)(axes + 32) * 0x1p-23F * span * span + 0x1p-100F;
    float limit = larger(highest(a_limits->of, 1), highest(b_limits->of, 1)) + slack;
    float gap = apart - a->radius - b->radius;
    if (gap > 0 && gap * gap > limit) {
        return false;
    }
    row a_along;
    row b_along;
    project(axes, a, b, &a_along, &b_along);
    gap = square - highest(a_along.values, -1) - highest(b_along.values, 1) - slack;
    if (gap > 0 && gap * (gap / square) > limit) {
        return false;
    }
    row products[GC_BLOCK];
    multiply(axes_of(axes, a), axes_of(axes, b), axes, next, products);
    float b_parts[GC_BLOCK];
    for (size_t j = 0; j < GC_BLOCK; j++) {
        b_parts[j] = b->squares[j] - 2 * b_along.values[j] + square - slack;
        near[j] = 0;
    }
    uint32_t any = 0;
    for (size_t i = 0; i < a->count; i++) {
        float a_part = a->squares[i] + 2 * a_along.values[i];
        float own = a_limits->of[i];
        for (size_t j = 0; j < GC_BLOCK; j++) {
            float either = larger(own, b_limits->of[j]);
            near[j] |= a_part + b_parts[j] - 2 * products[i].values[j] <= either ? 1U << i : 0;
        }
    }
    for (size_t j = 0; j < b->count; j++) {
        any |= near[j];
    }
    return any != 0;
}

/* Clang cannot call a function with several versions from another file. */
bool gc_sketch_compare(size_t axes, const gc_sketch *a, const gc_limits *a_limits,
                       const gc_sketch *b, const gc_limits *b_limits, const gc_sketch *next,
                       uint32_t *near) {
    return compare(axes, a, a_limits, b, b_limits, next, near);
}

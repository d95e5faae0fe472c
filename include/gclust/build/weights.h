/* What the user may ask to be done with a file's values before they become weights. */
#ifndef GCLUST_WEIGHTS_H
#define GCLUST_WEIGHTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    GC_TRANSFORM_NONE,
    GC_TRANSFORM_ABS,
    GC_TRANSFORM_ONE_MINUS,
    GC_TRANSFORM_INVERSE,
    GC_TRANSFORM_NEG_LOG10,
    GC_TRANSFORM_LOG1P,
} gc_transform;

typedef struct {
    bool given;
    double value;
} gc_bound;

/* The steps, in their order. Repeats are combined after the first. All zeros means: none. */
typedef struct {
    gc_transform transform;
    gc_bound least;
    gc_bound most;
    bool distance;
    uint32_t top;
    bool then_unweighted; /* the edges that are left weigh 1 */
} gc_weight_steps;

/* The names that --transform takes, from GC_TRANSFORM_ABS on; NULL past the last. */
const char *gc_transform_name(size_t index);

double gc_transformed(gc_transform transform, double value);

static inline bool gc_has_weight_steps(const gc_weight_steps *steps) {
    return steps->transform || steps->least.given || steps->most.given || steps->distance ||
           steps->top;
}

static inline bool gc_transform_reverses(gc_transform transform) {
    return transform == GC_TRANSFORM_ONE_MINUS || transform == GC_TRANSFORM_INVERSE ||
           transform == GC_TRANSFORM_NEG_LOG10;
}

/* Whether small values become the close ties. Then 0 is a value, and not the lack of an edge. */
static inline bool gc_small_is_close(const gc_weight_steps *steps) {
    return steps->distance || gc_transform_reverses(steps->transform);
}

#endif

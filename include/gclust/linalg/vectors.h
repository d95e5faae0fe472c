/* Blocks of vectors over the nodes of a graph, and their products with its adjacency matrix.
 *
 * A panel is 16 vectors side by side, so that a node's share fills one cache line and one vector
 * register. Filters work through a whole panel before the next, which keeps it in the cache. */
#ifndef GCLUST_VECTORS_H
#define GCLUST_VECTORS_H

#include "gclust/graph/graph.h"
#include "gclust/linalg/blas.h"

enum { GC_LANES = 16 };

typedef float gc_lanes __attribute__((vector_size(64), aligned(64)));

typedef struct {
    gc_node rows;
    size_t panels;
    gc_lanes *lanes; /* one panel after the other */
    void *storage;
} gc_vectors;

/* D^-1/2 A D^-1/2, whose eigenvalues lie in [-1, 1]. It borrows the graph's rows. */
typedef struct {
    const gc_graph *graph;
    float *weights;
    float *diagonal;
} gc_adjacency;

/* One step of a three-term recurrence: next = product * N current + current * current + ... */
typedef struct {
    float product;
    float current;
    float previous;
} gc_recurrence;

static inline size_t gc_panels_for(size_t vectors) {
    return (vectors + GC_LANES - 1) / GC_LANES;
}

static inline gc_lanes *gc_panel(const gc_vectors *vectors, size_t panel) {
    return vectors->lanes + panel * vectors->rows;
}

/* All zero. */
gc_status gc_vectors_create(gc_node rows, size_t panels, gc_vectors *result, gc_error *error);
void gc_vectors_free(gc_vectors *vectors);

/* Independent entries of mean 0 and variance 1. */
void gc_vectors_randomize(gc_vectors *vectors, uint64_t seed);

/* Copies one row to `result`, scaled to length 1 and on the grid of blas.h. Returns its length. */
double gc_vectors_unit_row(const gc_vectors *vectors, gc_node row, double *result);

/* The dot product of each of the 16 pairs of vectors. */
void gc_panel_dots(const gc_lanes *left, const gc_lanes *right, gc_node rows, double *dots);

/* target = keep * target + add * source, with a factor for each vector. */
void gc_panel_combine(gc_lanes *target, const gc_lanes *keep, const gc_lanes *source,
                      const gc_lanes *add, gc_node rows);

/* Scales each vector to length 1, unless it is zero. */
void gc_panel_normalize(gc_lanes *panel, gc_node rows);

/* `padding` is added to each volume in D. A node without volume counts as a loop. */
gc_status gc_adjacency_build(const gc_graph *graph, double padding, gc_adjacency *result,
                             gc_error *error);
void gc_adjacency_free(gc_adjacency *adjacency);

/* Overwrites the panel `previous` with the recurrence's next one. O(n + m), in parallel. */
void gc_adjacency_step(const gc_adjacency *adjacency, gc_recurrence factors,
                       const gc_lanes *current, gc_lanes *previous);

/* Multiplies a panel by the Chebyshev polynomial of an even degree that is small on [low, high]
 * and grows fastest outside, and normalises it. `scratch` is another panel. */
void gc_adjacency_filter(const gc_adjacency *adjacency, double low, double high, unsigned degree,
                         gc_lanes *panel, gc_lanes *scratch);

#endif

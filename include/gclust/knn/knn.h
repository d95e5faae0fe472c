/* Each point's nearest neighbours, and the weighted graphs that are made of them. */
#ifndef GCLUST_KNN_H
#define GCLUST_KNN_H

#include "gclust/knn/points.h"

typedef enum { GC_EUCLIDEAN, GC_COSINE, GC_CORRELATION } gc_metric;

typedef struct {
    gc_node k; /* at least 1; a point is not its own neighbour */
    gc_metric metric;
    bool exact; /* also where the points are many */
    uint64_t seed;
} gc_knn_options;

typedef struct {
    gc_node count;
    gc_node k;         /* fewer than was asked for if there are no more points */
    gc_node *nodes;    /* k for each point, nearest first; equal distances go by node */
    double *distances; /* beside them */

    bool exact;
    double recall;         /* the share of true neighbours that a sample of the points has */
    gc_node directionless; /* points without an angle: 0 from each other and 1 from the rest */
} gc_neighbours;

/* Uses up `points`, which the caller still frees, as it does `result`. Exact search takes
 * O(n^2 d) time at worst, and the approximate one O(n d log n). */
gc_status gc_knn(gc_points *points, gc_knn_options options, gc_neighbours *result, gc_error *error);
void gc_neighbours_free(gc_neighbours *neighbours);

typedef enum {
    GC_WEIGHTS_UMAP,    /* the fuzzy union of McInnes, Healy and Melville, as in scanpy */
    GC_WEIGHTS_JACCARD, /* shared neighbours, from 1/15 up, as in Seurat */
    GC_WEIGHTS_NONE,    /* 1 where either point is a neighbour of the other */
} gc_knn_weights;

/* The caller frees `result`, also on failure. Weights have at most 8 decimals unless tiny. */
gc_status gc_knn_graph(const gc_neighbours *neighbours, gc_knn_weights weights, gc_graph *result,
                       gc_error *error);

#endif

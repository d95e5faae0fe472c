/* Spherical k-means: groups the rows of an embedding by their directions. */
#ifndef GCLUST_KMEANS_H
#define GCLUST_KMEANS_H

#include "gclust/linalg/vectors.h"

typedef struct {
    const gc_node *rows; /* which rows to group, or NULL for the first `count` */
    gc_node count;
    gc_node clusters; /* from 1 to `count` */
    uint64_t seed;
} gc_kmeans_options;

/* Learns the centres from a sample of O(k log k) rows, and gives each row the nearest. `labels`
 * is indexed like the rows of `points`. A cluster may stay empty. */
gc_status gc_kmeans(const gc_vectors *points, gc_kmeans_options options, gc_node *labels,
                    gc_error *error);

/* The bytes that gc_kmeans needs. */
double gc_kmeans_memory(gc_node count, size_t panels, gc_node clusters);

#endif

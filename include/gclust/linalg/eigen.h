/* The leading eigenvectors of a graph's normalised adjacency matrix. */
#ifndef GCLUST_EIGEN_H
#define GCLUST_EIGEN_H

#include "gclust/graph/partition.h"
#include "gclust/linalg/vectors.h"

typedef struct {
    gc_node count; /* from 1 to the number of nodes */
    /* The residual at which to stop, as a share of the gap after the last eigenvalue. With 0 it
     * goes as far as single precision allows. */
    double tolerance;
    unsigned most_products;    /* of the matrix with the block; the last round may overrun it */
    const gc_partition *guess; /* of at most gc_eigen_block_size clusters to start from, or NULL */
    uint64_t seed;
} gc_eigen_options;

typedef struct {
    double *values;     /* falling */
    gc_vectors vectors; /* the unused lanes of the last panel are zero */
} gc_eigenpairs;

/* Chebyshev-filtered subspace iteration (Zhou, Saad, Tiago and Chelikowsky 2006). As a block
 * method it finds repeated eigenvalues. Where gaps are too narrow for `most_products`,
 * it returns the best vectors so far. The caller frees `result`. */
gc_status gc_eigenpairs_find(const gc_graph *graph, gc_eigen_options options, gc_eigenpairs *result,
                             gc_error *error);
void gc_eigenpairs_free(gc_eigenpairs *pairs);

/* How many vectors it works on: those that are wanted, and some spare ones. */
gc_node gc_eigen_block_size(gc_node nodes, gc_node count);

/* The bytes that gc_eigenpairs_find needs. */
double gc_eigenpairs_memory(gc_node nodes, gc_arc arcs, gc_node count);

/* Replaces `vectors`, each of length 1 or 0, by the best approximations to eigenvectors in their
 * span. `products` holds the matrix times each. `values` gets one for each vector, falling. */
gc_status gc_rayleigh_ritz(gc_vectors *vectors, const gc_vectors *products, double *values,
                           gc_error *error);

/* Solves `matrix` x = value * `metric` x. Both are symmetric, of a size that is a multiple of 16,
 * and `metric` is positive definite. The values rise, the rows of `metric` become the vectors, and
 * `matrix` is spoilt. */
gc_status gc_dense_eigen(gc_matrix matrix, gc_matrix metric, double *values, gc_error *error);

#endif

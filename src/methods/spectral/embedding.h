/* Two ways to give each node a row of numbers, whose direction tells its cluster. The caller frees
 * `result`. The graph has fewer components, and more nodes, than `clusters`. */
#ifndef GCLUST_EMBEDDING_H
#define GCLUST_EMBEDDING_H

#include "gclust/linalg/vectors.h"

typedef struct {
    gc_node clusters;
    bool rough; /* the graph is a coarsening, so accuracy may be traded for time */
    uint64_t seed;
} gc_embedding_options;

typedef gc_status gc_embedder(const gc_graph *graph, gc_embedding_options options,
                              gc_vectors *result, gc_error *error);

/* The k leading eigenvectors of the normalised adjacency matrix (Ng, Jordan and Weiss 2002). */
gc_embedder gc_embed_by_eigenvectors;

/* Random signals, filtered so that they lie in the span of those eigenvectors (Tremblay, Puy,
 * Gribonval and Vandergheynst 2016). */
gc_embedder gc_embed_compressively;

/* The number of panels in the compressive embedding, which is O(log k). */
size_t gc_compressive_panels(gc_node clusters);

#endif

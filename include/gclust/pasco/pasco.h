/* PASCO (Lasalle et al. 2024): cluster several random coarsenings, and fuse the partitions. */
#ifndef GCLUST_PASCO_H
#define GCLUST_PASCO_H

#include "gclust/ensemble/fusion.h"
#include "gclust/methods/method.h"

typedef struct {
    gc_partition table; /* each node's coarse node */
    gc_graph coarse;
} gc_coarsening;

/* Where repetitions outlive the process. Both calls come from several threads at once. */
typedef struct {
    /* Leaves `lifted` empty if that repetition was never finished. */
    gc_status (*load)(void *context, size_t index, gc_partition *lifted, gc_error *error);
    gc_status (*save)(void *context, size_t index, const gc_coarsening *coarsening,
                      const gc_partition *lifted, gc_error *error);
    void *context;
} gc_pasco_store;

typedef struct {
    const gc_method *method;
    gc_method_options settings; /* the method's; its seed is the seed of everything */
    double compression;         /* the paper's rho, at least 1 */
    size_t repetitions;
    gc_alignment alignment;
    bool median;                 /* fuse by the Mirkin median instead of aligning */
    bool refine;                 /* where the method can */
    bool spread;                 /* over the ranks; then only rank 0 gets a result */
    const gc_pasco_store *store; /* or NULL */
} gc_pasco_options;

/* What `gclust pasco` does without options. */
gc_pasco_options gc_pasco_defaults(uint64_t seed);

/* The caller frees `result`. On failure it is empty. */
gc_status gc_pasco(const gc_graph *graph, const gc_pasco_options *options, gc_partition *result,
                   gc_error *error);

#endif

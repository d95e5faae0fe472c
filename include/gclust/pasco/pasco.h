/* PASCO (Lasalle et al. 2024): cluster several random coarsenings, and fuse the partitions.
 * Further rounds, which are our addition, coarsen by what the partitions so far agree on. */
#ifndef GCLUST_PASCO_H
#define GCLUST_PASCO_H

#include "gclust/ensemble/fusion.h"
#include "gclust/methods/method.h"

typedef struct {
    gc_partition table; /* each node's coarse node */
    gc_graph coarse;
} gc_coarsening;

enum { GC_MOST_MEMBERS = 48, GC_MOST_ROUNDS = 1000000000 };

size_t gc_members_after(size_t rounds);

/* The population after some rounds. */
typedef struct {
    uint64_t key; /* tells apart the populations that different first rounds lead to */
    size_t rounds;
    size_t count;
    gc_partition *members;
} gc_pasco_state;

/* Where work outlives the process. The first two calls come from several threads at once. */
typedef struct {
    /* Leaves `lifted` empty if that repetition was never finished. */
    gc_status (*load)(void *context, size_t index, gc_partition *lifted, gc_error *error);
    gc_status (*save)(void *context, size_t index, const gc_coarsening *coarsening,
                      const gc_partition *lifted, gc_error *error);
    /* Given the key and room for the members, fills in the rest if there is such a population. */
    gc_status (*load_rounds)(void *context, gc_pasco_state *state, gc_error *error);
    gc_status (*save_rounds)(void *context, const gc_pasco_state *state, gc_error *error);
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
    bool spread;                 /* over the ranks; then only rank 0 is sure of a result */
    const gc_pasco_store *store; /* or NULL */
} gc_pasco_options;

/* What `gclust pasco` does without options. */
gc_pasco_options gc_pasco_defaults(uint64_t seed);

typedef struct {
    size_t rounds; /* with the paper's; 0 for as many as the deadline or the graph's size allows */
    double deadline; /* by omp_get_wtime, or 0 for none. The first round is made in any case. */
} gc_pasco_budget;

/* Finds a partition for each of `count` options, which differ only in their settings and store, and
 * sets `budget->rounds` to those that were made. A method without a `value` gets only one. With
 * one, and `refine`, no result is worse than the method's own first run. `results` starts zeroed,
 * and the caller frees it, also on failure. */
gc_status gc_pasco(const gc_graph *graph, const gc_pasco_options *options, size_t count,
                   gc_pasco_budget *budget, gc_partition *results, gc_error *error);

#endif

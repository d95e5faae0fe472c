/* The pieces of the Leiden engine. */
#ifndef GCLUST_LEIDEN_STEPS_H
#define GCLUST_LEIDEN_STEPS_H

#include "gclust/search/leiden.h"

/* A graph with the terms of the objective; see gc_leiden_options. */
typedef struct {
    const gc_graph *graph;
    const double *masses;
    double penalty;
} gc_potts_model;

/* The mass of each cluster; NULL when memory ran out. */
double *gc_cluster_masses(const gc_potts_model *model, const gc_partition *partition);

/* Sweeping stops after `sweeps`, or after a sweep that gains no more than `least_gain`. */
typedef struct {
    unsigned sweeps;
    double least_gain;
    uint64_t seed;
    /* Recount a node's edges just before it moves, in case a neighbour has moved in the same batch.
     * Then the objective never falls and the gain is exact, at a serial cost for each move. */
    bool exact;
} gc_move_options;

/* Moves single nodes to the clusters that suit them best, and adds what that gained to `gain`.
 * Leaves no empty cluster. */
gc_status gc_move_nodes(const gc_potts_model *model, gc_move_options options,
                        gc_partition *partition, double *gain, gc_error *error);

/* The nodes of the next level. */
typedef struct {
    gc_partition parts;  /* each node's part */
    gc_partition owners; /* each part's cluster */
    double *masses;      /* each part's mass */
} gc_refinement;

/* Splits each cluster into connected parts, by letting lone nodes join their best neighbours in it.
 * Where neighbours have few neighbours in common, that gives mere pairs, whose graph has nearly as
 * many edges. With `coarse`, nodes rather join a part that exists than start one. */
gc_status gc_refine_clusters(const gc_potts_model *model, const gc_partition *partition,
                             bool coarse, uint64_t seed, gc_refinement *result, gc_error *error);

/* Makes each cluster one part, as Louvain does. */
gc_status gc_keep_clusters_whole(const gc_potts_model *model, const gc_partition *partition,
                                 gc_refinement *result, gc_error *error);

void gc_refinement_free(gc_refinement *refinement);

/* gc_leiden without its last step, so clusters may be disconnected. */
gc_status gc_run_cycles(const gc_graph *graph, gc_leiden_options options, gc_partition *partition,
                        gc_error *error);

#endif

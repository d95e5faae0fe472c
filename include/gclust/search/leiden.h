/* The Leiden engine (Traag, Waltman and van Eck 2019), threaded and deterministic. */
#ifndef GCLUST_LEIDEN_H
#define GCLUST_LEIDEN_H

#include "gclust/graph/partition.h"

/* How much time to trade for the objective. */
typedef enum {
    GC_EFFORT_NORMAL,   /* BRIEF, and one more cycle unless that left every node content */
    GC_EFFORT_BRIEF,    /* a draft if from singletons, a cycle, and more on its small levels */
    GC_EFFORT_QUICK,    /* one cycle: for one input of an ensemble, or one step of an outer loop */
    GC_EFFORT_THOROUGH, /* further cycles on every level, until they stop paying */
} gc_effort;

/* The objective is the weight inside clusters, less `penalty` times the sum over node pairs in a
 * cluster of the product of their masses. Volumes as masses, with a penalty of resolution / total
 * volume, give modularity. Masses of 1 give the constant Potts model. */
typedef struct {
    const double *masses; /* one for each node, or NULL for 1 each */
    double penalty;
    bool louvain; /* contract whole clusters and not their refinement; they may be disconnected */
    gc_effort effort;
    uint64_t seed;
} gc_leiden_options;

/* Improves `partition`, which is complete, in place (its labels may move to a new array); the
 * objective never falls. Unless `louvain` is set, each cluster comes out connected. A cycle takes
 * about O(n + m) time and memory. */
gc_status gc_leiden(const gc_graph *graph, gc_leiden_options options, gc_partition *partition,
                    gc_error *error);

/* The same, but also able to undo merges in `partition`, by crossing it with a run from singletons.
 * Needs `masses`, and takes about four cycles. */
gc_status gc_leiden_cross(const gc_graph *graph, gc_leiden_options options, gc_partition *partition,
                          gc_error *error);

#endif

/* One pass of greedy moves along the graph's edges. */
#ifndef GCLUST_CONSENSUS_SWEEP_H
#define GCLUST_CONSENSUS_SWEEP_H

#include "census.h"

/* In place of a rival: the atom has to look at all its neighbours. */
#define GC_UNKNOWN_RIVAL (GC_NONE - 1)

/* What an atom remembers of its last look around. A node that joins or leaves a cluster changes its
 * attraction only so much, so the atom is safe until enough of them have. */
typedef struct {
    gc_node rival;    /* the other cluster that attracted it most, or GC_NONE */
    uint64_t horizon; /* the turnover of the two clusters up to which it stays */
} gc_median_memory;

typedef struct {
    gc_graph graph; /* of the atoms */
    gc_census census;
    gc_median_memory *memories; /* one for each atom */
    gc_pair_sum objective;
} gc_median_search;

/* Moves each unit, a set of atoms within one cluster, to where that lowers the objective most: a
 * neighbour's cluster, or a new one. O(arcs x inputs). */
gc_status gc_median_sweep(gc_median_search *search, const gc_groups *units, gc_error *error);

/* The same for single atoms. If `quick`, one whose neighbours have not moved tries only its rival.
 * Otherwise an objective that stays as it was proves that no atom has such a move. */
gc_status gc_median_sweep_atoms(gc_median_search *search, bool quick, gc_error *error);

#endif

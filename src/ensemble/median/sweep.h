/* One pass of greedy moves along the graph's edges. */
#ifndef GCLUST_CONSENSUS_SWEEP_H
#define GCLUST_CONSENSUS_SWEEP_H

#include "move.h"

/* Moves each unit to where that lowers the objective most: a neighbour's cluster, or a new one.
 * O(arcs x inputs). */
gc_status gc_median_sweep(gc_median_search *search, const gc_groups *units, gc_error *error);

/* The same for single atoms. If `quick`, one whose neighbours have not moved tries only its rival.
 * Otherwise an objective that stays as it was proves that no atom has such a move. */
gc_status gc_median_sweep_atoms(gc_median_search *search, bool quick, gc_error *error);

#endif

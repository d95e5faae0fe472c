/* Where the search starts: at the best input, the one that disagrees least with all of them, or at
 * something better. */
#ifndef GCLUST_CONSENSUS_MEDOID_H
#define GCLUST_CONSENSUS_MEDOID_H

#include "gclust/ensemble/ensemble.h"
#include "gclust/ensemble/median.h"

/* Sets the exact objectives of the best input and, as `result`, of `start`: a partition of the
 * atoms, which the caller frees also on failure. */
gc_status gc_choose_start(const gc_ensemble *ensemble, gc_partition *start,
                          gc_median_report *report, gc_error *error);

#endif

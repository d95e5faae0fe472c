/* The best input: the one that disagrees least with all of them. */
#ifndef GCLUST_CONSENSUS_MEDOID_H
#define GCLUST_CONSENSUS_MEDOID_H

#include "gclust/ensemble/ensemble.h"
#include "gclust/ensemble/median.h"

typedef struct {
    size_t input;
    gc_pair_sum objective; /* exact */
} gc_medoid;

gc_status gc_find_medoid(const gc_ensemble *ensemble, gc_medoid *result, gc_error *error);

#endif

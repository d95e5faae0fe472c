/* The parts of a comparison that have files of their own. */
#ifndef GCLUST_SCORE_INTERNAL_H
#define GCLUST_SCORE_INTERNAL_H

#include "gclust/score/score.h"

/* The mean mutual information of two random partitions with the table's cluster sizes. */
gc_status gc_expected_information(const gc_contingency *table, double *result, gc_error *error);

/* McDaid, Greene and Hurley's overlapping NMI, normalised by the larger entropy. The covers are of
 * the same nodes, and leave none out. */
gc_status gc_overlapping_nmi(const gc_cover *first, const gc_cover *second, double *result,
                             gc_error *error);

#endif

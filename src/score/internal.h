/* The parts of a score that have files of their own. */
#ifndef GCLUST_SCORE_INTERNAL_H
#define GCLUST_SCORE_INTERNAL_H

#include "gclust/score/score.h"

/* Fills in the figures of a complete partition's clusters, which start zeroed. */
gc_status gc_measure_blocks(const gc_graph *graph, const gc_partition *partition,
                            gc_cluster_figures *clusters, gc_error *error);
gc_status gc_measure_split_blocks(const gc_graph *graph, const gc_partition *partition,
                                  gc_cluster_figures *clusters, gc_error *error);

/* The mean mutual information of two random partitions with the table's cluster sizes. */
gc_status gc_expected_information(const gc_contingency *table, double *result, gc_error *error);

/* McDaid, Greene and Hurley's overlapping NMI, normalised by the larger entropy. The covers are of
 * the same items, and leave none out. An item stands for `counts` nodes, or one if that is NULL. */
gc_status gc_overlapping_nmi(const gc_cover *first, const gc_cover *second, const gc_node *counts,
                             double *result, gc_error *error);

/* The same for two partitions, from their table. */
gc_status gc_table_overlapping_nmi(const gc_contingency *table, double *result, gc_error *error);

#endif

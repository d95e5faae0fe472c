/* Aligning one partition with a reference: how much of each of its clusters, the rows, goes to each
 * cluster of the reference, the columns (Lasalle et al. 2024, section 4 and appendix B).
 *
 * A rule gives a mass to each cell of the contingency table. The transport rules may also have to
 * send mass where nothing overlaps. That part could fill a dense matrix and says nothing about any
 * node, so it stays implicit. */
#ifndef GCLUST_ALIGNMENT_H
#define GCLUST_ALIGNMENT_H

#include "transport.h"

/* The coupling of a plan, whose rows sum to 1/rows and columns to 1/columns. To complete it, add
 * the outer product of what rows and columns have left, over the total left. */
void gc_align_by_transport(const gc_contingency *table, const gc_transport *plan, double *masses);

/* The coupling Q with those marginals that brings rows x Q closest to the reference. `start` is
 * solved. Any cell of Q is max(0, its two potentials + its overlap) / its row's size; unless it is
 * NULL, `potentials` gets those of the rows and then of the columns. */
gc_status gc_align_by_quadratic_transport(const gc_contingency *table, const gc_transport *start,
                                          double *masses, double *potentials, gc_error *error);

/* Each row's overlaps, over the row's size. */
void gc_align_by_regression(const gc_contingency *table, double *masses);

/* 1 for each row's largest overlap. */
void gc_align_by_majority(const gc_contingency *table, double *masses);

#endif

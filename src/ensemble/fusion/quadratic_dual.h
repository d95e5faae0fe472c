/* The dual of quadratic transport, as a concave function of the columns' potentials alone.
 *
 * Each row's potential is set so that the row meets its marginal. A cell holds mass if its two
 * potentials and its overlap add up to more than 0. Where nothing overlaps, those are the columns
 * of highest potential, so sums over them are prefix sums and the dense matrix is never formed. */
#ifndef GCLUST_PASCO_QUADRATIC_DUAL_H
#define GCLUST_PASCO_QUADRATIC_DUAL_H

#include "gclust/graph/contingency.h"

typedef struct {
    double potential;
    gc_node column;
} gc_ranked_column;

typedef struct {
    const gc_contingency *table;
    double *row_potentials;
    double *gradient;  /* what each column lacks of its marginal */
    double *stiffness; /* for each column, the sum of 1 / size over the rows that reach it */

    gc_ranked_column *ranking; /* by falling potential */
    gc_node *reaches;          /* how many of the first columns each row reaches without overlap */
    gc_node *extra_starts;     /* of the further columns that each row reaches by its overlap */
    gc_node *extra_columns;
    double *prefix; /* scratch, columns + 1 each */
    double *suffix;
} gc_quadratic_dual;

/* False when memory ran out. The caller frees it either way. */
bool gc_quadratic_dual_start(gc_quadratic_dual *dual, const gc_contingency *table);
void gc_quadratic_dual_free(gc_quadratic_dual *dual);

/* A row that nothing overlaps counts as one node. */
static inline double gc_quadratic_row_size(const gc_contingency *table, gc_node row) {
    return table->row_sums[row] > 0 ? table->row_sums[row] : 1;
}

/* Moves to the given potentials of the columns. O(cells + clusters x log clusters). */
void gc_quadratic_dual_evaluate(gc_quadratic_dual *dual, const double *potentials);

/* How fast the gradient falls along `direction`. O(clusters + cells that hold mass). */
void gc_quadratic_dual_curvature(gc_quadratic_dual *dual, const double *direction, double *result);

#endif

/* The two alignments that have a closed form (Lasalle et al. 2024, lemmas 2 and 3). */
#include "alignment.h"

void gc_align_by_regression(const gc_contingency *table, double *masses) {
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            masses[at] = (double)table->cell_counts[at] / table->row_sums[row];
        }
    }
}

void gc_align_by_majority(const gc_contingency *table, double *masses) {
    for (gc_node row = 0; row < table->rows; row++) {
        gc_node best = table->starts[row];
        for (gc_node at = best; at < table->starts[row + 1]; at++) {
            best = table->cell_counts[at] > table->cell_counts[best] ? at : best;
        }
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            masses[at] = at == best;
        }
    }
}

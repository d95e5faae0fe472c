#include "quadratic_dual.h"

#include "gclust/base/memory.h"

#include <math.h>
#include <string.h>

bool gc_quadratic_dual_start(gc_quadratic_dual *dual, const gc_contingency *table) {
    size_t rows = table->rows;
    size_t columns = table->columns;
    *dual = (gc_quadratic_dual){
        .table = table,
        .row_potentials = gc_alloc(rows, sizeof(double)),
        .gradient = gc_alloc(columns, sizeof(double)),
        .stiffness = gc_alloc(columns, sizeof(double)),
        .ranking = gc_alloc(columns, sizeof(gc_ranked_column)),
        .reaches = gc_alloc(rows, sizeof(gc_node)),
        .extra_starts = gc_alloc_zeroed(rows + 1, sizeof(gc_node)),
        .extra_columns = gc_alloc(table->starts[rows], sizeof(gc_node)),
        .prefix = gc_alloc_zeroed(columns + 1, sizeof(double)),
        .suffix = gc_alloc(columns + 1, sizeof(double)),
    };
    return dual->row_potentials && dual->gradient && dual->stiffness && dual->ranking &&
           dual->reaches && dual->extra_starts && dual->extra_columns && dual->prefix &&
           dual->suffix;
}

void gc_quadratic_dual_free(gc_quadratic_dual *dual) {
    free(dual->row_potentials);
    free(dual->gradient);
    free(dual->stiffness);
    free(dual->ranking);
    free(dual->reaches);
    free(dual->extra_starts);
    free(dual->extra_columns);
    free(dual->prefix);
    free(dual->suffix);
    *dual = (gc_quadratic_dual){0};
}

static int by_falling_potential(const void *left, const void *right) {
    const gc_ranked_column *a = left;
    const gc_ranked_column *b = right;
    if (a->potential != b->potential) {
        return a->potential > b->potential ? -1 : 1;
    }
    return a->column < b->column ? -1 : a->column > b->column;
}

static gc_node reach_of(const gc_quadratic_dual *dual, double row_potential) {
    gc_node low = 0;
    gc_node high = row_potential + dual->ranking[0].potential > 0 ? dual->table->columns : 0;
    while (low < high) {
        gc_node middle = low + (high - low) / 2;
        if (row_potential + dual->ranking[middle].potential > 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* A row's mass is convex and piecewise linear in its potential, so Newton's method from above ends
 * at the root as soon as no further cell runs dry. */
static double balance_row(const gc_quadratic_dual *dual, const double *potentials, gc_node row) {
    const gc_contingency *table = dual->table;
    double target = gc_quadratic_row_size(table, row) / table->rows;
    double highest = dual->ranking[0].potential;
    for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
        double height = potentials[table->cell_columns[at]] + table->cell_counts[at];
        highest = height > highest ? height : highest;
    }
    double level = target - highest;
    for (gc_node before = GC_NONE;;) {
        gc_node wet = reach_of(dual, level);
        double heights = dual->prefix[wet];
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            double potential = potentials[table->cell_columns[at]];
            if (level + potential > 0) {
                heights += table->cell_counts[at];
            } else if (level + potential + table->cell_counts[at] > 0) {
                heights += potential + table->cell_counts[at];
                wet++;
            }
        }
        if (wet >= before || wet == 0) {
            return level;
        }
        before = wet;
        level = (target - heights) / wet;
    }
}

/* `suffix[r]` holds a value for the rows of reach r. Adds it to each column that they reach. */
static void spread_suffix(gc_quadratic_dual *dual, double *result) {
    double sum = 0;
    for (gc_node rank = dual->table->columns; rank-- > 0;) {
        sum += dual->suffix[rank + 1];
        result[dual->ranking[rank].column] += sum;
    }
}

static void clear_columns(const gc_quadratic_dual *dual, double *values) {
    memset(values, 0, dual->table->columns * sizeof *values);
    memset(dual->suffix, 0, ((size_t)dual->table->columns + 1) * sizeof *dual->suffix);
}

/* Takes what the row's overlaps add to its cells off the gradient. */
static void pour_overlaps(gc_quadratic_dual *dual, const double *potentials, gc_node row) {
    const gc_contingency *table = dual->table;
    double weight = 1 / gc_quadratic_row_size(table, row);
    gc_node extras = dual->extra_starts[row];
    for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
        gc_node column = table->cell_columns[at];
        double bare = dual->row_potentials[row] + potentials[column];
        if (bare > 0) {
            dual->gradient[column] -= table->cell_counts[at] * weight;
        } else if (bare + table->cell_counts[at] > 0) {
            dual->gradient[column] -= (bare + table->cell_counts[at]) * weight;
            dual->stiffness[column] += weight;
            dual->extra_columns[extras++] = column;
        }
    }
    dual->extra_starts[row + 1] = extras;
}

void gc_quadratic_dual_evaluate(gc_quadratic_dual *dual, const double *potentials) {
    const gc_contingency *table = dual->table;
    for (gc_node column = 0; column < table->columns; column++) {
        dual->ranking[column] = (gc_ranked_column){potentials[column], column};
    }
    qsort(dual->ranking, table->columns, sizeof *dual->ranking, by_falling_potential);
    for (gc_node rank = 0; rank < table->columns; rank++) {
        dual->prefix[rank + 1] = dual->prefix[rank] + dual->ranking[rank].potential;
    }
    clear_columns(dual, dual->stiffness);
    for (gc_node row = 0; row < table->rows; row++) {
        dual->row_potentials[row] = balance_row(dual, potentials, row);
        dual->reaches[row] = reach_of(dual, dual->row_potentials[row]);
        dual->suffix[dual->reaches[row]] += 1 / gc_quadratic_row_size(table, row);
    }
    spread_suffix(dual, dual->stiffness);
    clear_columns(dual, dual->gradient);
    for (gc_node column = 0; column < table->columns; column++) {
        dual->gradient[column] =
            1.0 / table->columns - potentials[column] * dual->stiffness[column];
    }
    for (gc_node row = 0; row < table->rows; row++) {
        dual->suffix[dual->reaches[row]] -=
            dual->row_potentials[row] / gc_quadratic_row_size(table, row);
        pour_overlaps(dual, potentials, row);
    }
    spread_suffix(dual, dual->gradient);
}

/* A row answers a change by lowering its potential by the mean change of the columns it reaches. */
void gc_quadratic_dual_curvature(gc_quadratic_dual *dual, const double *direction, double *result) {
    const gc_contingency *table = dual->table;
    clear_columns(dual, result);
    for (gc_node rank = 0; rank < table->columns; rank++) {
        dual->prefix[rank + 1] = dual->prefix[rank] + direction[dual->ranking[rank].column];
        result[rank] = dual->stiffness[rank] * direction[rank];
    }
    for (gc_node row = 0; row < table->rows; row++) {
        const gc_node *extras = dual->extra_columns + dual->extra_starts[row];
        gc_node count = dual->extra_starts[row + 1] - dual->extra_starts[row];
        double sum = dual->prefix[dual->reaches[row]];
        for (gc_node at = 0; at < count; at++) {
            sum += direction[extras[at]];
        }
        double answer =
            sum / (fmax(1, dual->reaches[row] + count) * gc_quadratic_row_size(table, row));
        for (gc_node at = 0; at < count; at++) {
            result[extras[at]] -= answer;
        }
        dual->suffix[dual->reaches[row]] -= answer;
    }
    spread_suffix(dual, result);
}

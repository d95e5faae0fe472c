/* Alignment by quadratic transport (Lasalle et al. 2024, lemma 1), by a damped Newton's method on
 * the dual. With many clusters the quadratic term is slight and the dual is nearly piecewise
 * linear, so the search starts from the potentials of the linear problem. */
#include "alignment.h"

#include "gclust/base/memory.h"
#include "quadratic_dual.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 300, MOST_CONJUGATE_STEPS = 100, MOST_HALVINGS = 40 };

/* The error allowed in a column's marginal, as a share of it. */
static const double TOLERANCE = 1e-7;

/* Some damping must remain, because adding a constant to all potentials changes nothing. */
static const double MOST_BOLDNESS = 1e6;

typedef struct {
    gc_quadratic_dual dual;
    gc_node columns;
    double *potentials;
    double *damping, *step, *residual, *search, *product, *trial;
} ascent;

static double dot(const double *a, const double *b, gc_node count) {
    double sum = 0;
    for (gc_node at = 0; at < count; at++) {
        sum += a[at] * b[at];
    }
    return sum;
}

static double largest_magnitude(const double *values, gc_node count) {
    double largest = 0;
    for (gc_node at = 0; at < count; at++) {
        largest = fabs(values[at]) > largest ? fabs(values[at]) : largest;
    }
    return largest;
}

/* Solves (curvature + damping) step = gradient roughly, by preconditioned conjugate gradients. */
static void find_step(ascent *climb) {
    const double *stiffness = climb->dual.stiffness;
    gc_node count = climb->columns;
    memset(climb->step, 0, count * sizeof(double));
    memset(climb->search, 0, count * sizeof(double));
    memcpy(climb->residual, climb->dual.gradient, count * sizeof(double));
    double first = 0;
    double previous = 1;
    for (int turn = 0; turn < MOST_CONJUGATE_STEPS; turn++) {
        for (gc_node at = 0; at < count; at++) {
            climb->product[at] = climb->residual[at] / (stiffness[at] + climb->damping[at]);
        }
        double size = dot(climb->residual, climb->product, count);
        first = turn == 0 ? size : first;
        if (size <= first * 1e-3) {
            return;
        }
        for (gc_node at = 0; at < count; at++) {
            climb->search[at] = climb->product[at] + size / previous * climb->search[at];
        }
        previous = size;
        gc_quadratic_dual_curvature(&climb->dual, climb->search, climb->product);
        for (gc_node at = 0; at < count; at++) {
            climb->product[at] += climb->damping[at] * climb->search[at];
        }
        double bend = dot(climb->search, climb->product, count);
        for (gc_node at = 0; bend > 0 && at < count; at++) {
            climb->step[at] += size / bend * climb->search[at];
            climb->residual[at] -= size / bend * climb->product[at];
        }
    }
}

/* Goes along the step, but not far past the top, and returns the share of it that was taken. The
 * test is on slopes, because differences of the dual's value drown in its rounding. */
static double take_step(ascent *climb) {
    gc_node count = climb->columns;
    double slope = dot(climb->dual.gradient, climb->step, count);
    double share = 1;
    for (int halving = 0;; halving++, share /= 2) {
        for (gc_node at = 0; at < count; at++) {
            climb->trial[at] = climb->potentials[at] + share * climb->step[at];
        }
        gc_quadratic_dual_evaluate(&climb->dual, climb->trial);
        if (dot(climb->dual.gradient, climb->step, count) >= -slope / 2 ||
            halving == MOST_HALVINGS) {
            memcpy(climb->potentials, climb->trial, count * sizeof(double));
            return share;
        }
    }
}

/* Where the dual is flat, only the damping limits a step. Columns of small clusters are stiff and
 * need short steps, and those of large ones long steps, so each is damped by its own stiffness. */
static void set_damping(ascent *climb, double shortfall, double boldness) {
    for (gc_node at = 0; at < climb->columns; at++) {
        double stiffness = climb->dual.stiffness[at] > 0 ? climb->dual.stiffness[at] : 1;
        double error = (fabs(climb->dual.gradient[at]) + shortfall / 100) * climb->columns;
        climb->damping[at] = stiffness * error / boldness;
    }
}

static void climb_to_top(ascent *climb) {
    double boldness = 1;
    gc_quadratic_dual_evaluate(&climb->dual, climb->potentials);
    for (int turn = 0; turn < MOST_STEPS; turn++) {
        double shortfall = largest_magnitude(climb->dual.gradient, climb->columns);
        if (shortfall * climb->columns <= TOLERANCE) {
            return;
        }
        set_damping(climb, shortfall, boldness);
        find_step(climb);
        double share = take_step(climb);
        boldness = fmin(boldness * (share == 1 ? 2 : sqrt(share)), MOST_BOLDNESS);
    }
}

static void read_masses(const ascent *climb, double *masses) {
    const gc_contingency *table = climb->dual.table;
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            double height = climb->dual.row_potentials[row] +
                            climb->potentials[table->cell_columns[at]] + table->cell_counts[at];
            masses[at] = height > 0 ? height / gc_quadratic_row_size(table, row) : 0;
        }
    }
}

gc_status gc_align_by_quadratic_transport(const gc_contingency *table, const gc_transport *start,
                                          double *masses, double *potentials, gc_error *error) {
    size_t columns = table->columns;
    ascent climb = {.columns = table->columns};
    double **uses[] = {&climb.potentials, &climb.damping, &climb.step, &climb.residual,
                       &climb.search,     &climb.product, &climb.trial};
    size_t count = sizeof uses / sizeof uses[0];
    double *vectors = gc_alloc(count * columns, sizeof *vectors);
    bool allocated = gc_quadratic_dual_start(&climb.dual, table) && vectors;
    if (allocated) {
        for (size_t at = 0; at < count; at++) {
            *uses[at] = vectors + at * columns;
        }
        for (size_t column = 0; column < columns; column++) {
            climb.potentials[column] = -(double)start->prices[table->rows + column];
        }
        climb_to_top(&climb);
        read_masses(&climb, masses);
    }
    if (allocated && potentials) {
        memcpy(potentials, climb.dual.row_potentials, table->rows * sizeof *potentials);
        memcpy(potentials + table->rows, climb.potentials, columns * sizeof *potentials);
    }
    gc_quadratic_dual_free(&climb.dual);
    free(vectors);
    return allocated ? GC_OK : gc_out_of_memory(error);
}

/* The small dense eigenproblem of a Rayleigh-Ritz step. LAPACK's dsygv would solve it, but its
 * rounding depends on the CPU, and a repeated eigenvalue turns a last bit into other vectors. So
 * the reduction to tridiagonal form is done here, in a fixed order, and LAPACK does the rest. */
#include "gclust/linalg/eigen.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>
#include <string.h>

/* 16 vectors side by side, which the solves treat at once. */
typedef double strip_row[GC_LANES];

GC_VECTORIZED static double dot(const double *left, const double *right, size_t count) {
    double sums[GC_LANES] = {0};
    size_t at = 0;
    for (; at + GC_LANES <= count; at += GC_LANES) {
#pragma omp simd
        for (size_t lane = 0; lane < GC_LANES; lane++) {
            sums[lane] += left[at + lane] * right[at + lane];
        }
    }
    double sum = 0;
    for (; at < count; at++) {
        sum += left[at] * right[at];
    }
    for (size_t lane = 0; lane < GC_LANES; lane++) {
        sum += sums[lane];
    }
    return sum;
}

GC_VECTORIZED static void add_scaled(double *target, double factor, const double *source,
                                     size_t count) {
#pragma omp simd
    for (size_t at = 0; at < count; at++) {
        target[at] += factor * source[at];
    }
}

/* sums = the rows of `strip`, each times its factor. */
GC_VECTORIZED static void gather_strip(strip_row *strip, const double *factors, size_t count,
                                       double *restrict sums) {
    memset(sums, 0, sizeof(strip_row));
    for (size_t row = 0; row < count; row++) {
#pragma omp simd
        for (size_t lane = 0; lane < GC_LANES; lane++) {
            sums[lane] += factors[row] * strip[row][lane];
        }
    }
}

/* Takes `amounts`, times its factor, from each row of `strip`. */
GC_VECTORIZED static void reduce_strip(strip_row *restrict strip, const double *factors,
                                       size_t count, const double *restrict amounts) {
    for (size_t row = 0; row < count; row++) {
#pragma omp simd
        for (size_t lane = 0; lane < GC_LANES; lane++) {
            strip[row][lane] -= factors[row] * amounts[lane];
        }
    }
}

/* Cholesky's factor L replaces the lower triangle. */
static void factorize(gc_matrix matrix) {
    for (size_t i = 0; i < matrix.rows; i++) {
        double *row = gc_matrix_row(matrix, i);
        for (size_t j = 0; j < i; j++) {
            const double *earlier = gc_matrix_row(matrix, j);
            row[j] = (row[j] - dot(row, earlier, j)) / earlier[j];
        }
        row[i] = sqrt(row[i] - dot(row, row, i));
    }
}

static strip_row *load_strip(gc_matrix matrix, size_t first, strip_row *strips) {
    strip_row *strip = strips + (size_t)omp_get_thread_num() * matrix.rows;
    for (size_t lane = 0; lane < GC_LANES; lane++) {
        for (size_t i = 0; i < matrix.rows; i++) {
            strip[i][lane] = gc_matrix_row(matrix, first + lane)[i];
        }
    }
    return strip;
}

/* result = L^-1 matrix'. */
static void solve_transposed(gc_matrix factor, gc_matrix matrix, gc_matrix result,
                             strip_row *strips) {
    size_t size = matrix.rows;
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(size *size))
    for (size_t first = 0; first < size; first += GC_LANES) {
        strip_row *strip = load_strip(matrix, first, strips);
        for (size_t i = 0; i < size; i++) {
            const double *row = gc_matrix_row(factor, i);
            strip_row known;
            gather_strip(strip, row, i, known);
            for (size_t lane = 0; lane < GC_LANES; lane++) {
                strip[i][lane] = (strip[i][lane] - known[lane]) / row[i];
            }
            memcpy(gc_matrix_row(result, i) + first, strip[i], sizeof(strip_row));
        }
    }
}

/* Turns x into the v of the reflection I - v v' that maps x onto its first axis, and returns where
 * x lands there. */
static double make_reflection(double *x, size_t count) {
    double length = sqrt(dot(x, x, count));
    if (length < 1e-100) {
        memset(x, 0, count * sizeof *x);
        return 0;
    }
    double image = x[0] > 0 ? -length : length;
    x[0] -= image;
    double scale = 1 / sqrt(length * fabs(x[0]));
    for (size_t at = 0; at < count; at++) {
        x[at] *= scale;
    }
    return image;
}

/* Householder's reduction of the upper triangle. Row i keeps its reflection after the diagonal. */
static void tridiagonalize(gc_matrix matrix, double *diagonal, double *beside, double *update) {
    size_t size = matrix.rows;
    for (size_t step = 0; step < size; step++) {
        size_t next = step + 1;
        double *v = gc_matrix_row(matrix, step);
        diagonal[step] = v[step];
        beside[step] = make_reflection(v + next, size - next);
        memset(update, 0, size * sizeof *update);
        for (size_t i = next; i < size; i++) {
            const double *row = gc_matrix_row(matrix, i);
            update[i] += dot(row + i, v + i, size - i);
            add_scaled(update + i + 1, v[i], row + i + 1, size - i - 1);
        }
        add_scaled(update + next, -dot(update + next, v + next, size - next) / 2, v + next,
                   size - next);
        for (size_t i = next; i < size; i++) {
            double *row = gc_matrix_row(matrix, i);
            add_scaled(row + i, -v[i], update + i, size - i);
            add_scaled(row + i, -update[i], v + i, size - i);
        }
    }
}

/* Undoes the reflections and the factor in each row of `vectors`. */
static void transform_back(gc_matrix reflections, gc_matrix factor, gc_matrix vectors,
                           strip_row *strips) {
    size_t size = vectors.rows;
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(size *size))
    for (size_t first = 0; first < size; first += GC_LANES) {
        strip_row *strip = load_strip(vectors, first, strips);
        strip_row amounts;
        for (size_t next = size - 1; next > 0; next--) {
            const double *v = gc_matrix_row(reflections, next - 1) + next;
            gather_strip(strip + next, v, size - next, amounts);
            reduce_strip(strip + next, v, size - next, amounts);
        }
        for (size_t i = size; i-- > 0;) {
            const double *row = gc_matrix_row(factor, i);
            for (size_t lane = 0; lane < GC_LANES; lane++) {
                amounts[lane] = strip[i][lane] / row[i];
                gc_matrix_row(vectors, first + lane)[i] = amounts[lane];
            }
            reduce_strip(strip, row, i, amounts);
        }
    }
}

gc_status gc_dense_eigen(gc_matrix matrix, gc_matrix metric, double *values, gc_error *error) {
    size_t size = matrix.rows;
    gc_matrix vectors = {gc_alloc(size * size, sizeof(double)), size, size, size};
    strip_row *strips = gc_alloc((size_t)omp_get_max_threads() * size, sizeof *strips);
    double *bands = gc_alloc(2 * size, sizeof *bands);
    gc_status status = vectors.values && strips && bands ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        factorize(metric);
        solve_transposed(metric, matrix, vectors, strips);
        solve_transposed(metric, vectors, matrix, strips);
        tridiagonalize(matrix, bands, bands + size, values);
        status = gc_blas_tridiagonal_eigen(bands, bands + size, values, vectors, error);
    }
    if (status == GC_OK) {
        transform_back(matrix, metric, vectors, strips);
        for (size_t row = 0; row < size; row++) {
            memcpy(gc_matrix_row(metric, row), gc_matrix_row(vectors, row), size * sizeof(double));
        }
    }
    free(vectors.values);
    free(strips);
    free(bands);
    return status;
}

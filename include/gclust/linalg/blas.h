/* The adapter for OpenBLAS and LAPACKE. Calls are single-threaded, and any number of threads may
 * make them at once.
 *
 * OpenBLAS picks its kernels by CPU, and each kernel rounds differently. So we only ask it for
 * products that need no rounding: of vectors no longer than 1, whose entries are multiples of
 * 2^-26. Every partial sum is then a multiple of 2^-52 below 2, which a double holds exactly. The
 * grid is as fine as the single precision in which the vectors are kept. */
#ifndef GCLUST_BLAS_H
#define GCLUST_BLAS_H

#include "gclust/base/error.h"
#include "gclust/base/simd.h"

#include <stddef.h>
#include <stdint.h>

/* A view of a matrix that is stored by rows, `stride` values apart. */
typedef struct {
    double *values;
    size_t rows;
    size_t columns;
    size_t stride;
} gc_matrix;

static inline double *gc_matrix_row(gc_matrix matrix, size_t row) {
    return matrix.values + row * matrix.stride;
}

/* The nearest multiple of 2^-26. */
static inline double gc_on_grid(double value) {
    return (value + 0x1.8p26) - 0x1.8p26;
}

/* Must have succeeded before a product is asked for. Fails if OpenBLAS has no room to work. */
gc_status gc_blas_prepare(gc_error *error);

/* result[i][j] = row i of `left` . row j of `right`. */
void gc_blas_row_products(gc_matrix left, gc_matrix right, gc_matrix result);

/* result[i][j] += column i of `left` . column j of `right`. */
void gc_blas_add_column_products(gc_matrix left, gc_matrix right, gc_matrix result);

/* The eigenvalues of a symmetric tridiagonal matrix, in rising order, and its eigenvectors as the
 * rows of `vectors`. `diagonal` and `beside` hold vectors.rows values each. */
gc_status gc_blas_tridiagonal_eigen(const double *diagonal, const double *beside, double *values,
                                    gc_matrix vectors, gc_error *error);

#endif

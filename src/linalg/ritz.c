/* The Rayleigh-Ritz step. Its products are exact (see blas.h), so threads may share the rows in any
 * way. */
#include "gclust/linalg/eigen.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

enum { CHUNK_ROWS = 256, STRIPE_COLUMNS = 128 };

/* Added to the Gram matrix's diagonal. Directions in which the vectors are dependent then get the
 * lowest values, and not ones made of rounding errors. */
#define RIDGE 1e-6

/* What each of `count` workers has for itself: two chunks of rows and two square matrices. */
typedef struct {
    size_t count;
    size_t width;
    double *values;
} workspaces;

enum { LEFT_CHUNK, RIGHT_CHUNK };
enum { GRAM, PROJECTION };

static size_t workspace_size(size_t width) {
    return 2 * (CHUNK_ROWS + width) * width;
}

static gc_matrix chunk_of(workspaces spaces, size_t worker, size_t which, size_t rows) {
    size_t width = spaces.width;
    double *own = spaces.values + worker * workspace_size(width);
    return (gc_matrix){own + which * CHUNK_ROWS * width, rows, width, width};
}

static gc_matrix square_of(workspaces spaces, size_t worker, size_t which) {
    gc_matrix square = chunk_of(spaces, worker, 2, spaces.width);
    square.values += which * spaces.width * spaces.width;
    return square;
}

static size_t rows_from(const gc_vectors *vectors, size_t first) {
    return vectors->rows - first < CHUNK_ROWS ? vectors->rows - first : CHUNK_ROWS;
}

GC_VECTORIZED static void load_chunk(const gc_vectors *vectors, size_t first, gc_matrix chunk) {
    for (size_t panel = 0; panel < vectors->panels; panel++) {
        const float *source = (const float *)(gc_panel(vectors, panel) + first);
        for (size_t row = 0; row < chunk.rows; row++) {
            double *target = gc_matrix_row(chunk, row) + panel * GC_LANES;
#pragma omp simd
            for (size_t lane = 0; lane < GC_LANES; lane++) {
                target[lane] = gc_on_grid(source[row * GC_LANES + lane]);
            }
        }
    }
}

/* result += left' right, in the lower triangle and a little above it. */
static void add_lower_products(gc_matrix left, gc_matrix right, gc_matrix result) {
    for (size_t first = 0; first < result.rows; first += STRIPE_COLUMNS) {
        size_t count = result.rows - first < STRIPE_COLUMNS ? result.rows - first : STRIPE_COLUMNS;
        gc_blas_add_column_products(
            (gc_matrix){left.values + first, left.rows, count, left.stride},
            (gc_matrix){right.values, right.rows, first + count, right.stride},
            (gc_matrix){gc_matrix_row(result, first), count, first + count, result.stride});
    }
}

/* Leaves X'X and X'(N + I)X with the first worker. The shift makes the second one positive. */
static void project(const gc_vectors *vectors, const gc_vectors *products, workspaces spaces) {
#pragma omp parallel for if (spaces.count > 1)
    for (size_t worker = 0; worker < spaces.count; worker++) {
        for (size_t first = worker * CHUNK_ROWS; first < vectors->rows;
             first += spaces.count * CHUNK_ROWS) {
            gc_matrix left = chunk_of(spaces, worker, LEFT_CHUNK, rows_from(vectors, first));
            gc_matrix right = chunk_of(spaces, worker, RIGHT_CHUNK, left.rows);
            load_chunk(vectors, first, left);
            load_chunk(products, first, right);
            add_lower_products(left, left, square_of(spaces, worker, GRAM));
            add_lower_products(left, right, square_of(spaces, worker, PROJECTION));
        }
    }
    size_t width = spaces.width;
    double *gram = square_of(spaces, 0, GRAM).values;
    double *projection = square_of(spaces, 0, PROJECTION).values;
#pragma omp parallel for schedule(dynamic, 8) if (spaces.count > 1)
    for (size_t i = 0; i < width; i++) {
        for (size_t j = 0; j <= i; j++) {
            size_t at = i * width + j;
            for (size_t worker = 1; worker < spaces.count; worker++) {
                gram[at] += square_of(spaces, worker, GRAM).values[at];
                projection[at] += square_of(spaces, worker, PROJECTION).values[at];
            }
            projection[at] += gram[at];
            projection[j * width + i] = projection[at];
        }
        gram[i * width + i] += RIDGE;
    }
}

/* Writes the rows of `rising` to `falling` in reverse, on the grid, and their lengths apart. */
static void prepare_rotation(gc_matrix rising, gc_matrix falling, double *lengths) {
    for (size_t row = 0; row < rising.rows; row++) {
        const double *source = gc_matrix_row(rising, rising.rows - 1 - row);
        double squares = 0;
        for (size_t column = 0; column < rising.columns; column++) {
            squares += source[column] * source[column];
        }
        lengths[row] = sqrt(squares);
        for (size_t column = 0; column < rising.columns; column++) {
            gc_matrix_row(falling, row)[column] = gc_on_grid(source[column] / lengths[row]);
        }
    }
}

GC_VECTORIZED static void store_chunk(gc_matrix chunk, const double *row_scales,
                                      const double *column_scales, size_t first,
                                      gc_vectors *vectors) {
    for (size_t panel = 0; panel < vectors->panels; panel++) {
        float *target = (float *)(gc_panel(vectors, panel) + first);
        const double *scales = column_scales + panel * GC_LANES;
        for (size_t row = 0; row < chunk.rows; row++) {
            const double *source = gc_matrix_row(chunk, row) + panel * GC_LANES;
#pragma omp simd
            for (size_t lane = 0; lane < GC_LANES; lane++) {
                target[row * GC_LANES + lane] =
                    (float)(source[lane] * scales[lane] * row_scales[row]);
            }
        }
    }
}

static void rotate(gc_vectors *vectors, gc_matrix rotation, const double *lengths,
                   workspaces spaces) {
#pragma omp parallel for if (spaces.count > 1)
    for (size_t worker = 0; worker < spaces.count; worker++) {
        for (size_t first = worker * CHUNK_ROWS; first < vectors->rows;
             first += spaces.count * CHUNK_ROWS) {
            gc_matrix before = chunk_of(spaces, worker, LEFT_CHUNK, rows_from(vectors, first));
            gc_matrix after = chunk_of(spaces, worker, RIGHT_CHUNK, before.rows);
            double row_lengths[CHUNK_ROWS];
            for (size_t row = 0; row < before.rows; row++) {
                row_lengths[row] = gc_vectors_unit_row(vectors, (gc_node)(first + row),
                                                       gc_matrix_row(before, row));
            }
            gc_blas_row_products(before, rotation, after);
            store_chunk(after, row_lengths, lengths, first, vectors);
        }
    }
}

gc_status gc_rayleigh_ritz(gc_vectors *vectors, const gc_vectors *products, double *values,
                           gc_error *error) {
    size_t width = vectors->panels * GC_LANES;
    /* Together the workers take at most twice the memory of the vectors and their products. */
    size_t affordable = vectors->rows / (CHUNK_ROWS + width) + 1;
    size_t threads = (size_t)omp_get_max_threads();
    workspaces spaces = {affordable < threads ? affordable : threads, width, NULL};
    spaces.values = gc_alloc_zeroed(spaces.count * workspace_size(width), sizeof(double));
    double *rising = gc_alloc(width, sizeof *rising);
    double *lengths = gc_alloc(width, sizeof *lengths);
    gc_status status =
        spaces.values && rising && lengths ? gc_blas_prepare(error) : gc_out_of_memory(error);
    if (status != GC_OK) {
        goto cleanup;
    }
    project(vectors, products, spaces);
    gc_matrix gram = square_of(spaces, 0, GRAM);
    gc_matrix projection = square_of(spaces, 0, PROJECTION);
    status = gc_dense_eigen(projection, gram, rising, error);
    if (status != GC_OK) {
        goto cleanup;
    }
    prepare_rotation(gram, projection, lengths);
    for (size_t index = 0; index < width; index++) {
        /* The ridge has shrunk the value and the squared length by this factor. */
        double shrinkage = 1 - fmin(RIDGE * lengths[index] * lengths[index], 0.5);
        values[index] = rising[width - 1 - index] / shrinkage - 1;
        lengths[index] /= sqrt(shrinkage);
    }
    rotate(vectors, projection, lengths, spaces);
cleanup:
    free(spaces.values);
    free(rising);
    free(lengths);
    return status;
}

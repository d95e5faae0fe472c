/* A graph as a matrix of NumPy, SciPy or AnnData. Rows lead to columns, and a rectangular matrix
 * has two modes. */
#include "../arrays.h"
#include "values.h"

#include <math.h>

static gc_status add_cell(void *context, size_t row, size_t column, double value) {
    gc_reading *reading = context;
    gc_error *error = reading->error;
    gc_status status =
        isfinite(value)
            ? gc_add_matrix_value(reading, (gc_handle)row + 1, (gc_handle)column + 1, value)
            : gc_fail(error, GC_BAD_INPUT, "the value is not a finite, real number");
    return status == GC_BAD_INPUT
               ? gc_fail(error, status, "at [%zu, %zu]: %s", row, column, error->message)
               : status;
}

/* A dense rectangle is more often something else than the ties between two modes. */
static gc_status check_rectangle(const gc_reading *reading, const gc_stored_matrix *matrix) {
    enum { SAMPLE = 4096 };
    if (matrix->layout != GC_DENSE || reading->options->kind.bipartite) {
        return GC_OK;
    }
    size_t seen = matrix->data.count < SAMPLE ? matrix->data.count : SAMPLE;
    size_t fractions = 0;
    bool large = false;
    for (size_t at = 0; at < seen; at++) {
        double value = gc_array_number(&matrix->data, at);
        fractions += value != floor(value) || value < 0;
        large |= value > 1;
    }
    bool listing = large && (matrix->rows == 2 || matrix->columns == 2 || matrix->columns == 3);
    if (2 * fractions <= seen && !listing) {
        return GC_OK;
    }
    return gc_fail(reading->error, GC_BAD_INPUT,
                   "its %zu rows of %zu numbers look like points%s; 'gclust knn' makes a graph of "
                   "points, and --bipartite reads ties between rows and columns",
                   matrix->rows, matrix->columns,
                   2 * fractions <= seen ? ", or edges (save those as text)" : "");
}

static gc_status finish(gc_reading *reading, const gc_stored_matrix *matrix) {
    if (matrix->names.kind == GC_ABSENT) {
        gc_report_detected(reading->report, "nodes numbered from 0");
        return gc_finish_from_zero(reading,
                                   matrix->rows > matrix->columns ? matrix->rows : matrix->columns);
    }
    gc_text *names = gc_alloc(matrix->rows, sizeof *names);
    for (size_t row = 0; names && row < matrix->rows; row++) {
        names[row] = gc_array_text(&matrix->names, row);
    }
    gc_status status = names ? gc_finish_named(reading, names, (gc_node)matrix->rows)
                             : gc_out_of_memory(reading->error);
    free(names);
    return status;
}

/* Takes the status of reading the matrix, and frees it. */
static gc_status build(gc_reading *reading, gc_stored_matrix *matrix, gc_status status) {
    gc_builder *builder = &reading->builder;
    if (status == GC_OK && (matrix->rows != matrix->columns || reading->options->kind.bipartite)) {
        status = check_rectangle(reading, matrix);
        status = status ? status
                        : gc_builder_rectangle(builder, 1, matrix->rows, matrix->columns,
                                               reading->error);
    }
    /* As in Matrix Market, even ones are weights: SciPy adds up those of a repeated cell. */
    builder->weighted = matrix->layout != GC_DENSE && matrix->data.kind != GC_BOOLEANS &&
                        !reading->options->unweighted;
    status = status ? status : gc_stored_visit(matrix, add_cell, reading, reading->error);
    if (status == GC_OK && matrix->layout == GC_DENSE && !builder->two_modes) {
        gc_review_square(reading, matrix->rows, NULL);
    }
    gc_array_free(&matrix->data);
    gc_array_free(&matrix->minor);
    status = status ? status : finish(reading, matrix);
    gc_stored_free(matrix);
    return gc_in_file(status, reading->input, reading->error);
}

static gc_status read_npy(gc_reading *reading) {
    gc_stored_matrix matrix;
    return build(reading, &matrix, gc_read_npy(reading->input, &matrix, reading->error));
}

static gc_status read_npz(gc_reading *reading) {
    gc_stored_matrix matrix;
    gc_status status = gc_read_npz(reading->input, &matrix, reading->error);
    if (status == GC_OK && matrix.names.count > 0 && matrix.rows != matrix.columns) {
        status = gc_fail(reading->error, GC_BAD_INPUT, "names its rows, but is not square");
    }
    return build(reading, &matrix, status);
}

static gc_status read_h5ad(gc_reading *reading) {
    gc_anndata_choice choice = {
        reading->options->entry, reading->options->node_names, "obsp", "connectivities",
        "'gclust knn' makes a graph of its points, and --entry names another"};
    gc_stored_matrix matrix;
    gc_status status =
        gc_read_anndata(reading->input, choice, &matrix, reading->report, reading->error);
    if (status == GC_OK && matrix.rows != matrix.columns) {
        status =
            gc_fail(reading->error, GC_BAD_INPUT,
                    "%s is not square, so it is no graph of cells; 'gclust knn' makes one of it",
                    matrix.entry);
    } else if (status == GC_OK && reading->options->kind.bipartite) {
        status = gc_fail(reading->error, GC_USAGE,
                         "is a graph of cells, to which --bipartite does not apply");
    }
    reading->builder.distances = strstr(matrix.entry, "distances") != NULL;
    return build(reading, &matrix, status);
}

GC_FORMAT(npy, "NumPy matrix", "npy", .has_signature = gc_is_npy, .read_graph = read_npy);
GC_FORMAT(npz, "SciPy sparse matrix", "npz", .has_signature = gc_is_npz, .read_graph = read_npz);
GC_FORMAT(h5ad, "AnnData", "h5ad", .has_signature = gc_is_hdf5, .read_graph = read_h5ad,
          .takes = GC_TAKES_ENTRY | GC_TAKES_LABELS | GC_TAKES_IDS | GC_TAKES_ANY_NAMES);

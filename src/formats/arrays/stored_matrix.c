/* Dense matrices and SciPy's sparse layouts. No index is trusted. */
#include "../arrays.h"

#include "gclust/graph/graph.h"
#include "gclust/graph/name_set.h"
#include "gclust/graph/names.h"

#include <math.h>

typedef struct {
    const gc_stored_matrix *matrix;
    gc_cell_visitor *visit;
    void *context;
    gc_error *error;
} walk;

bool gc_layout_named(gc_text name, gc_layout *layout) {
    static const char *const names[] = {[GC_CSR] = "csr", "csc", "bsr", "coo", "dia"};
    for (*layout = GC_CSR; *layout <= GC_DIA; ++*layout) {
        if (gc_text_starts_with(name, names[*layout])) {
            return true;
        }
    }
    return false;
}

static gc_status damaged(gc_error *error, const char *flaw) {
    return gc_fail(error, GC_BAD_INPUT, "the sparse matrix is damaged: %s", flaw);
}

/* The number if it is whole and below `limit`, which is at most 2^53; else `limit`. */
static size_t index_at(const gc_array *array, size_t item, size_t limit) {
    double value = gc_array_number(array, item);
    return value >= 0 && value < (double)limit && value == (double)(int64_t)value ? (size_t)value
                                                                                  : limit;
}

static bool arrays_fit(const gc_stored_matrix *matrix) {
    const gc_array *data = &matrix->data;
    size_t major = matrix->major.count;
    size_t minor = matrix->minor.count;
    if (!gc_array_is_numeric(&matrix->major) ||
        (minor > 0 && !gc_array_is_numeric(&matrix->minor))) {
        return false;
    }
    switch (matrix->layout) {
    case GC_COO:
        return minor > 0 ? major == data->count && minor == major : major == 2 * data->count;
    case GC_DIA:
        return data->axes == 2 && major == data->shape[0];
    case GC_BSR:
        return data->axes == 3 && data->shape[1] > 0 && data->shape[2] > 0 && major > 0 &&
               matrix->rows % data->shape[1] == 0 && matrix->rows / data->shape[1] == major - 1 &&
               matrix->columns % data->shape[2] == 0 && minor == data->shape[0];
    default:
        return major == (matrix->layout == GC_CSR ? matrix->rows : matrix->columns) + 1 &&
               minor == data->count;
    }
}

gc_status gc_stored_check(gc_stored_matrix *matrix, const gc_array *shape, gc_error *error) {
    bool dense = matrix->layout == GC_DENSE;
    if (!gc_array_is_numeric(&matrix->data)) {
        return gc_fail(error, GC_BAD_INPUT, "the matrix holds no numbers");
    }
    if (!dense && !gc_array_is_numeric(shape)) {
        return damaged(error, "it has no shape");
    }
    size_t axes = dense ? matrix->data.axes : shape->count;
    if (axes != 2) {
        return gc_fail(error, GC_BAD_INPUT,
                       "the array has %zu ax%cs, not 2; reshape it to rows and columns", axes,
                       axes == 1 ? 'i' : 'e');
    }
    matrix->rows = dense ? matrix->data.shape[0] : index_at(shape, 0, GC_NONE);
    matrix->columns = dense ? matrix->data.shape[1] : index_at(shape, 1, GC_NONE);
    if (matrix->rows - 1 >= GC_MAX_NODES || matrix->columns - 1 >= GC_MAX_NODES) {
        return gc_fail(error, GC_BAD_INPUT, "the matrix must have from 1 to %u rows and columns",
                       GC_MAX_NODES);
    }
    return dense || arrays_fit(matrix) ? GC_OK : damaged(error, "its arrays do not fit its shape");
}

gc_status gc_check_row_names(const gc_array *names, gc_error *flaw, gc_error *error) {
    gc_name_set seen = {0};
    gc_status status = GC_OK;
    for (size_t row = 0; status == GC_OK && !flaw->message[0] && row < names->count; row++) {
        gc_text name = gc_array_text(names, row);
        uint32_t first = 0;
        if (name.length == 0 || name.length > GC_MAX_NAME_LENGTH || !gc_text_is_utf8(name)) {
            gc_error_set(flaw, "the name of row %zu is missing or unfit", row);
        } else if ((status = gc_name_set_add(&seen, name, &first, error)) == GC_OK &&
                   first != row) {
            gc_error_set(flaw, "the name '%.*s' repeats", GC_SHOWN(name));
        }
    }
    gc_name_set_free(&seen);
    return status;
}

static gc_status visit_item(const walk *self, size_t row, size_t column, size_t item) {
    const gc_stored_matrix *matrix = self->matrix;
    if (row >= matrix->rows || column >= matrix->columns) {
        return damaged(self->error, "an index lies outside its shape");
    }
    double value = gc_array_number(&matrix->data, item);
    return value == 0 && (matrix->layout == GC_BSR || matrix->layout == GC_DIA)
               ? GC_OK
               : self->visit(self->context, row, column, value);
}

/* CSR and CSC are BSR with blocks of one cell. */
static gc_status visit_compressed(const walk *self) {
    const gc_stored_matrix *matrix = self->matrix;
    size_t height = matrix->layout == GC_BSR ? matrix->data.shape[1] : 1;
    size_t width = matrix->layout == GC_BSR ? matrix->data.shape[2] : 1;
    size_t stored = matrix->minor.count;
    size_t at = index_at(&matrix->major, 0, 1);
    gc_status status = at == 0 ? GC_OK : damaged(self->error, "indptr does not start at 0");
    for (size_t line = 0; status == GC_OK && line + 1 < matrix->major.count; line++) {
        size_t end = index_at(&matrix->major, line + 1, stored + 1);
        if (end < at || end > stored || (line + 2 == matrix->major.count && end < stored)) {
            return damaged(self->error, "indptr does not rise to the number of indices");
        }
        for (; status == GC_OK && at < end; at++) {
            size_t other = index_at(&matrix->minor, at, GC_NONE);
            size_t item = at * height * width;
            for (size_t down = line * height; down < (line + 1) * height; down++) {
                for (size_t across = other * width; status == GC_OK && across < (other + 1) * width;
                     across++) {
                    status = matrix->layout == GC_CSC ? visit_item(self, across, down, item++)
                                                      : visit_item(self, down, across, item++);
                }
            }
        }
    }
    return status;
}

/* A diagonal's values lie in the places of their columns. */
static gc_status visit_diagonals(const walk *self) {
    const gc_stored_matrix *matrix = self->matrix;
    size_t length = matrix->data.shape[1];
    gc_status status = GC_OK;
    for (size_t line = 0; status == GC_OK && line < matrix->major.count; line++) {
        double offset = gc_array_number(&matrix->major, line);
        if (offset != floor(offset)) {
            return damaged(self->error, "an offset is not whole");
        }
        for (size_t column = 0; status == GC_OK && column < length && column < matrix->columns;
             column++) {
            double row = (double)column - offset;
            if (row >= 0 && row < (double)matrix->rows) {
                status = visit_item(self, (size_t)row, column, line * length + column);
            }
        }
    }
    return status;
}

gc_status gc_stored_visit(const gc_stored_matrix *matrix, gc_cell_visitor *visit, void *context,
                          gc_error *error) {
    walk self = {matrix, visit, context, error};
    if (matrix->layout != GC_DENSE && matrix->layout != GC_COO) {
        return matrix->layout == GC_DIA ? visit_diagonals(&self) : visit_compressed(&self);
    }
    size_t count = matrix->data.count;
    bool apart = matrix->minor.count > 0;
    gc_status status = GC_OK;
    for (size_t item = 0; status == GC_OK && item < count; item++) {
        status = matrix->layout == GC_DENSE
                     ? visit_item(&self, item / matrix->columns, item % matrix->columns, item)
                     : visit_item(&self, index_at(&matrix->major, item, GC_NONE),
                                  index_at(apart ? &matrix->minor : &matrix->major,
                                           apart ? item : count + item, GC_NONE),
                                  item);
    }
    return status;
}

void gc_stored_free(gc_stored_matrix *matrix) {
    gc_array_free(&matrix->data);
    gc_array_free(&matrix->major);
    gc_array_free(&matrix->minor);
    gc_array_free(&matrix->names);
}

/* Matrices as NumPy, SciPy and AnnData store them, for the readers of graphs and of points.
 * Messages name no file: pass the status through gc_in_file. */
#ifndef GCLUST_FORMATS_ARRAYS_H
#define GCLUST_FORMATS_ARRAYS_H

#include "gclust/bytes/input.h"
#include "gclust/bytes/read_report.h"

typedef enum {
    GC_ABSENT,
    GC_BOOLEANS,
    GC_INTEGERS,
    GC_NATURALS,
    GC_REALS,
    GC_COMPLEX,
    GC_TEXTS,   /* padded with NULs */
    GC_MEMBERS, /* no array but a group: the texts are the names of its members */
} gc_array_kind;

enum { GC_MOST_AXES = 3 };

typedef struct {
    gc_array_kind kind;
    size_t size;     /* of an item, in bytes */
    bool swapped;    /* its bytes are not in this CPU's order */
    bool by_columns; /* the first index runs fastest */
    size_t axes;
    size_t shape[GC_MOST_AXES];
    size_t count;
    const char *bytes;
    void *storage; /* NULL if the bytes lie in the input */
} gc_array;

static inline bool gc_array_is_numeric(const gc_array *array) {
    return array->kind >= GC_BOOLEANS && array->kind <= GC_COMPLEX;
}

/* Items count in the order of C, whatever that of the bytes. A number that is not real is NaN. */
double gc_array_number(const gc_array *array, size_t item);
void gc_array_numbers(const gc_array *array, size_t first, size_t count, double *numbers);
gc_text gc_array_text(const gc_array *array, size_t item);
void gc_array_free(gc_array *array);

typedef enum { GC_DENSE, GC_CSR, GC_CSC, GC_BSR, GC_COO, GC_DIA } gc_layout;

typedef struct {
    gc_layout layout;
    size_t rows;
    size_t columns;
    gc_array data;
    gc_array major;  /* SciPy's indptr, row, coords or offsets */
    gc_array minor;  /* its indices or col */
    gc_array names;  /* of the rows: distinct and fit to be names, or absent */
    char entry[256]; /* where it lies in an AnnData file */
} gc_stored_matrix;

/* False for a name that SciPy does not save. */
bool gc_layout_named(gc_text name, gc_layout *layout);

/* Sets the size, from `shape` or from dense data, and checks that the arrays fit it. */
gc_status gc_stored_check(gc_stored_matrix *matrix, const gc_array *shape, gc_error *error);

/* Leaves a message in `flaw` if the texts cannot be names. */
gc_status gc_check_row_names(const gc_array *names, gc_error *flaw, gc_error *error);

/* Calls `visit` for each stored value, but not for zeros that only pad blocks and diagonals. */
typedef gc_status gc_cell_visitor(void *context, size_t row, size_t column, double value);
gc_status gc_stored_visit(const gc_stored_matrix *matrix, gc_cell_visitor *visit, void *context,
                          gc_error *error);
void gc_stored_free(gc_stored_matrix *matrix);

bool gc_is_npy(const gc_input *input);
bool gc_is_npz(const gc_input *input);
bool gc_is_hdf5(const gc_input *input);

/* What to take from an AnnData file. */
typedef struct {
    const char *entry; /* a path, a name in `group`, or NULL for `usual` */
    const char *names; /* a column of obs, or NULL for its index */
    const char *group;
    const char *usual;
    const char *advice; /* for a file without `usual` */
} gc_anndata_choice;

/* Free the matrix also on failure. It may point into the input. */
gc_status gc_read_npy(const gc_input *input, gc_stored_matrix *matrix, gc_error *error);
gc_status gc_read_npz(const gc_input *input, gc_stored_matrix *matrix, gc_error *error);
gc_status gc_read_anndata(const gc_input *input, gc_anndata_choice choice, gc_stored_matrix *matrix,
                          gc_read_report *report, gc_error *error);

/* Puts the file's name before a refusal that lacks it. */
gc_status gc_in_file(gc_status status, const gc_input *input, gc_error *error);

#endif

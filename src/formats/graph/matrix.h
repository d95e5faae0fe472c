/* A matrix in a table, with labels above it, above and beside it, or none. */
#ifndef GCLUST_FORMATS_MATRIX_H
#define GCLUST_FORMATS_MATRIX_H

#include "values.h"

typedef enum {
    BARE,
    COLUMN_LABELS,
    EMPTY_CORNER, /* this and the rest have row labels too */
    NAMED_CORNER,
    NO_CORNER, /* R's write.table starts with the first column's label */
} matrix_layout;

typedef struct {
    gc_table table; /* before the first row of cells */
    matrix_layout kind;
    gc_name_set labels; /* of the columns */
    size_t size;        /* their number */
    size_t wordy_labels;
    size_t titles;     /* rows of one cell above it */
    bool names_ends;   /* the labels start as the header of an edge table does */
    bool names_fields; /* or one is a word for a weight or a time */
    bool remarks;      /* in a last column, which does not count */
    bool mash;         /* of `mash dist -t` */
} matrix;

/* Free the matrix in any case. */
gc_status gc_open_matrix(const gc_reading *reading, matrix *file, gc_error *error);
void gc_matrix_free(matrix *file);

gc_likeness gc_recognise_matrix(const gc_reading *reading);

static inline size_t gc_first_matrix_cell(const matrix *file) {
    return file->kind >= EMPTY_CORNER;
}

/* How programs and people write that there is no edge, besides 0. */
static inline bool gc_is_void_cell(gc_text cell, bool diagonal) {
    return cell.length == 0 || (cell.length <= 3 && !gc_is_digit(cell.bytes[0]) &&
                                gc_is_one_of(cell, diagonal ? "NA|-|nan|x" : "NA"));
}

/* Void, or 0. */
bool gc_is_blank_cell(gc_text cell);

#endif

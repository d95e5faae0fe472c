/* Rows and cells of text tables, as spreadsheets, R, pandas and plain scripts write them. */
#ifndef GCLUST_TABLE_H
#define GCLUST_TABLE_H

#include "gclust/bytes/input.h"
#include "gclust/graph/name_set.h"
#include "gclust/graph/names.h"

enum { GC_MAX_COLUMNS = 1 << 20, GC_MAX_QUOTED_LENGTH = 1 << 20 };

typedef struct {
    char separator;         /* tab, comma, semicolon or bar; a space stands for any run of blanks */
    bool comments;          /* a line that starts with # or % is a comment */
    bool trailing_comments; /* and so is the rest of a line, from such a mark between blanks */
    uint8_t margin;         /* empty columns before the table, which give no cells */
} gc_dialect;

/* Finds the separator from the first lines of `text`. Takes Excel's line "sep=;" off it. */
gc_dialect gc_detect_dialect(gc_text *text, bool comments);

/* What a spreadsheet saves for a formula that failed, such as #DIV/0!. It starts no comment. */
bool gc_is_formula_error(gc_text text);

/* Such as "comma-separated". */
const char *gc_dialect_name(gc_dialect dialect);

/* Without its quotes, the blanks around it, or the apostrophe that guards a formula in CSV. */
typedef struct {
    gc_text text;
    bool quoted;
} gc_cell;

/* A cursor. Set the first three or four fields, and zero the others. Cells last until the next row.
 */
typedef struct {
    const gc_input *input;
    gc_dialect dialect;
    gc_text rest; /* the part of the input that is still to be read */

    /* If set, a line that starts with one of these names is no comment, and a row may have a
     * further cell for each of them. */
    const gc_name_index *names;

    gc_text line; /* the current row as it is written, without its line end */
    gc_cell *cells;
    size_t count;   /* up to the last cell that is not empty; never 0 */
    size_t written; /* with the empty cells at the end */

    size_t comment_count;      /* comments passed that look like rows: no blank after the mark */
    const char *first_comment; /* the first of them */

    gc_status status; /* why gc_table_next returned false; GC_OK at the end */
    size_t cell_capacity;
    char *unescaped;
    size_t unescaped_capacity;
} gc_table;

/* Moves to the next row, past comments, blank lines and rows of empty cells. */
bool gc_table_next(gc_table *table, gc_error *error);

/* Empty past the row's end. */
static inline gc_text gc_table_cell(const gc_table *table, size_t column) {
    return column < table->count ? table->cells[column].text : (gc_text){"", 0};
}

/* A new cursor with the same settings, over `text`. */
static inline gc_table gc_table_over(const gc_table *table, gc_text text) {
    return (gc_table){table->input, table->dialect, text, table->names};
}

void gc_table_free(gc_table *table);

/* Whole rows for one thread to read. */
typedef struct {
    gc_text text;
    size_t first_line; /* the lines in the pieces before it */
    size_t lines;      /* no fewer than its rows */
} gc_piece;

typedef struct {
    gc_piece *items;
    size_t count;
    size_t lines;
} gc_pieces;

/* Cuts what `table` has left to read between rows, at places that do not depend on the number of
 * threads. The caller frees `pieces->items`. */
gc_status gc_table_cut(const gc_table *table, gc_pieces *pieces, gc_error *error);

/* Reads the rows of piece `index` from `table`. If `set` has no room, it sets `full` and returns,
 * and is called again for the whole piece once the set has grown. */
typedef gc_status gc_piece_reader(void *context, size_t index, gc_table *table, bool *full,
                                  gc_error *error);

/* Reads the pieces with all threads. Of several errors it gives the first in the file. `set` is
 * NULL if the reader uses none. */
gc_status gc_table_read_pieces(const gc_table *table, const gc_pieces *pieces, gc_name_set *set,
                               gc_piece_reader *reader, void *context, gc_error *error);

#endif

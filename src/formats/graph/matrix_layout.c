/* Finds a matrix's labels, and tells it from a table of edges by its first rows. */
#include "matrix.h"

#include "gclust/table/headings.h"

#include <math.h>

/* A smaller matrix has no more columns than a weighted edge list, and few tables of edges are WIDE.
 */
enum { SAMPLE_ROWS = 8, CONVINCING_SIZE = 4, WIDE = 8, MOST_TITLES = 4 };

bool gc_is_blank_cell(gc_text cell) {
    double value = 1;
    return gc_is_void_cell(cell, true) || (gc_parse_point_or_comma(cell, &value) && value == 0);
}

static bool all_numbers(const gc_table *table, size_t first, size_t end) {
    bool numbers = true;
    for (size_t column = first; numbers && column < end; column++) {
        gc_text cell = gc_table_cell(table, column);
        numbers = gc_is_void_cell(cell, true) || gc_text_is_real(cell);
    }
    return numbers;
}

/* As pandas heads the columns of nodes that are numbered from 0 or 1. */
static bool counts_up(const gc_table *head) {
    int64_t first = gc_text_is(head->cells[0].text, "1");
    bool counts = head->count >= CONVINCING_SIZE;
    for (size_t column = 0; counts && column < head->count; column++) {
        gc_name_buffer buffer;
        counts = gc_text_equal(head->cells[column].text,
                               gc_number_name(first + (int64_t)column, &buffer));
    }
    return counts;
}

/* From the first row, where `head` stands, and the second. */
static matrix_layout find_layout(const gc_table *head, const gc_table *row) {
    gc_text first = gc_table_cell(row, 0);
    if (head->cells[0].text.length == 0) {
        return EMPTY_CORNER;
    }
    if (row->count == head->count + 1) {
        return NO_CORNER;
    }
    if (all_numbers(head, 0, head->count) && !head->cells[0].quoted) {
        bool mirrored = gc_text_equal(first, gc_table_cell(head, 1));
        return counts_up(head) && !mirrored ? COLUMN_LABELS : BARE;
    }
    return gc_text_is_real(first) && !gc_text_equal(first, gc_table_cell(head, 1)) &&
                   !gc_heading_is_node(head->cells[0].text)
               ? COLUMN_LABELS
               : NAMED_CORNER;
}

static gc_status read_labels(matrix *file, const gc_table *head, gc_error *error) {
    size_t first = file->kind == EMPTY_CORNER || file->kind == NAMED_CORNER;
    size_t last = head->count - 1 + (file->kind == NO_CORNER);
    file->remarks = gc_heading_is_remark(head->cells[head->count - 1].text) &&
                    !gc_text_is_real(gc_table_cell(&file->table, last));
    file->size = head->count - first - (file->remarks && head->count > first);
    gc_status status = GC_OK;
    for (size_t column = first; status == GC_OK && column < first + file->size; column++) {
        gc_text label = head->cells[column].text;
        uint32_t number = 0;
        status = label.length == 0 || label.length > GC_MAX_NAME_LENGTH
                     ? gc_fail(error, GC_BAD_INPUT, "a column's label is empty or too long")
                     : gc_name_set_add(&file->labels, label, &number, error);
        if (status == GC_OK && number != column - first) {
            status =
                gc_fail(error, GC_BAD_INPUT, "two columns have the label '%.*s'", GC_SHOWN(label));
        }
        file->wordy_labels += !gc_text_is_real(label);
        if (column < CONVINCING_SIZE && file->size > 1) {
            file->names_ends |= column <= first &&
                                (gc_headings_are_ends(label, gc_table_cell(head, column + 1)) ||
                                 (column > 0 && gc_headings_are_ends(head->cells[0].text, label)));
            file->names_fields |= (label.length > 1 && gc_heading_weight_rank(label) > 0) ||
                                  gc_heading_is_target(label) || gc_heading_is_no_weight(label);
        }
    }
    return gc_locate(status, head->input, head->line.bytes, error);
}

static bool same_value(gc_text cell, gc_text other) {
    double values[2] = {0, 0};
    return (gc_is_void_cell(cell, true) || gc_parse_point_or_comma(cell, &values[0])) &&
           (gc_is_void_cell(other, true) || gc_parse_point_or_comma(other, &values[1])) &&
           values[0] == values[1];
}

/* A symmetric matrix may have labels beside it and none above. If the rows from `head` on are one,
 * whose first row and column agree, they lend their labels to the columns. A wide one may have a
 * faulty cell or a row of sums, for its reader to report. */
static gc_status borrow_row_labels(matrix *file, const gc_table *head, gc_text text,
                                   gc_error *error) {
    size_t size = head->count - 1;
    size_t faults = 0;
    bool fits = size >= CONVINCING_SIZE;
    gc_table rows = {head->input, head->dialect, text};
    gc_status status = GC_OK;
    for (size_t row = 0; fits && status == GC_OK && gc_table_next(&rows, error); row++) {
        gc_text label = rows.cells[0].text;
        faults += row >= size || !same_value(gc_table_cell(&rows, 1), gc_table_cell(head, 1 + row));
        fits = faults <= (size >= WIDE && !gc_text_is_real(label)) &&
               rows.written == head->written && label.length > 0 &&
               label.length <= GC_MAX_NAME_LENGTH;
        if (fits && row < size) {
            status = gc_name_set_add(&file->labels, label, &(uint32_t){0}, error);
            file->wordy_labels += !gc_text_is_real(label);
        }
    }
    status = rows.status == GC_FAILED ? GC_FAILED : status;
    gc_table_free(&rows);
    if (fits && file->labels.count == size) {
        file->kind = NAMED_CORNER;
        file->size = size;
        file->table.rest = text;
    } else {
        gc_name_set_free(&file->labels);
        file->labels = (gc_name_set){0};
        file->wordy_labels = 0;
    }
    return status;
}

/* Such as mash's "#query", or QIIME's "#OTU ID", which start no comment. Moves `text` to that line,
 * if it is among the first, and returns the corner. */
static gc_text find_marked_corner(gc_text *text) {
    gc_text rest = *text;
    gc_text line;
    for (size_t at = 0; at <= MOST_TITLES && gc_next_line(&rest, &line); at++) {
        size_t quote = gc_text_starts_with(line, "\"");
        size_t end = quote;
        while (end < line.length && end < 16 && !strchr("\t,;\"", line.bytes[end])) {
            end++;
        }
        gc_text corner = gc_text_trim((gc_text){line.bytes + quote, end - quote});
        if (end < line.length && gc_is_one_of(corner, "#query|#OTU ID|#names")) {
            *text = gc_text_between(line.bytes, gc_text_end(*text));
            return corner;
        }
    }
    return (gc_text){"", 0};
}

gc_status gc_open_matrix(const gc_reading *reading, matrix *file, gc_error *error) {
    gc_text text = gc_input_text(reading->input);
    gc_text corner = find_marked_corner(&text);
    bool mash = gc_text_is(corner, "#query");
    bool comments = !reading->options->no_comments && corner.length == 0;
    gc_table head = {reading->input, gc_detect_dialect(&text, comments)};
    head.rest = text;
    bool found = gc_table_next(&head, error);
    size_t titles = 0;
    for (; found && head.count == 1 && titles < MOST_TITLES; titles++) {
        text = head.rest;
        found = gc_table_next(&head, error);
    }
    *file = (matrix){{head.input, head.dialect, head.rest}, .titles = titles, .mash = mash};
    gc_status status = head.status;
    if (status == GC_OK && !found) {
        status = gc_fail(error, GC_BAD_INPUT, "%s: holds no matrix", reading->input->name);
    }
    if (status == GC_OK && !gc_table_next(&file->table, error)) {
        status = file->table.status;
        file->table.count = 0;
    }
    if (status == GC_OK) {
        file->kind = mash ? NAMED_CORNER : find_layout(&head, &file->table);
        file->size = head.count;
        file->table.rest = file->kind == BARE ? text : head.rest;
        status = borrow_row_labels(file, &head, text, error);
    }
    if (status == GC_OK && file->kind != BARE && file->labels.count == 0) {
        status = read_labels(file, &head, error);
    }
    gc_table_free(&head);
    return status;
}

void gc_matrix_free(matrix *file) {
    gc_table_free(&file->table);
    gc_name_set_free(&file->labels);
}

/* How many of the first rows have each mark of a matrix. */
typedef struct {
    size_t rows;
    size_t placed;   /* it has a column */
    size_t full;     /* of numbers, one for each column */
    size_t stepped;  /* of numbers, up to the diagonal */
    size_t hollow;   /* its cell on the diagonal is 0 */
    size_t unit;     /* or 1, beside fractions */
    size_t wordy;    /* its label is no number */
    size_t repeated; /* and is that of the row before */
    size_t no_id;    /* its first cell is blank or a fraction */
    size_t blanks;   /* cells, as are the next */
    size_t ones;
} sample;

static void sample_cells(const matrix *file, sample *seen) {
    const gc_table *table = &file->table;
    size_t first = gc_first_matrix_cell(file);
    bool fractions = false;
    for (size_t column = 0; column < file->size; column++) {
        gc_text cell = gc_table_cell(table, first + column);
        double value = 0;
        bool number = gc_parse_point_or_comma(cell, &value);
        fractions |= value != floor(value);
        seen->no_id += column == 0 && (value == 0 || fractions);
        seen->hollow += column == seen->rows && number && value == 0;
        seen->blanks += value == 0;
        seen->ones += value == 1;
    }
    double diagonal = 0;
    seen->unit += fractions && gc_parse_real(gc_table_cell(table, first + seen->rows), &diagonal) &&
                  diagonal == 1;
}

static sample sample_rows(matrix *file) {
    gc_table *table = &file->table;
    size_t first = gc_first_matrix_cell(file);
    size_t end = first + file->size;
    sample seen = {0};
    gc_error ignored;
    gc_text before = {"", 0};
    for (; seen.rows < SAMPLE_ROWS && gc_table_next(table, &ignored); seen.rows++) {
        gc_text label = table->cells[0].text;
        bool numbers = all_numbers(table, first, end);
        seen.placed += first ? label.length > 0 && gc_name_set_find(&file->labels, label) != GC_NONE
                             : seen.rows < file->size;
        seen.full += numbers && table->count <= end + file->remarks && table->written >= end;
        seen.stepped += numbers && table->written - first - seen.rows <= 1;
        seen.wordy += !gc_text_is_real(label);
        seen.repeated += gc_text_equal(label, before);
        before = table->unescaped ? (gc_text){"", 0} : label;
        sample_cells(file, &seen);
    }
    return seen;
}

/* Its rows and columns are not the same nodes, so only the cells can tell. */
static bool is_rectangle(const matrix *file, const sample *seen) {
    size_t cells = seen->rows * file->size;
    bool wide = file->size >= WIDE;
    bool labelled = gc_first_matrix_cell(file);
    bool binary = seen->blanks + seen->ones == cells;
    bool sparse = 3 * seen->blanks >= cells;
    if (2 * seen->full <= seen->rows || seen->rows < 2 || file->size < 2 || file->names_ends ||
        (file->names_fields && !wide) || (labelled && seen->repeated > 0)) {
        return false;
    }
    if (!labelled || seen->wordy == 0) {
        return seen->full == seen->rows && seen->rows > 2 &&
               (wide ? sparse : binary && (labelled || file->size >= CONVINCING_SIZE));
    }
    if (file->kind != NAMED_CORNER) {
        return file->size > 2 || seen->no_id > 0 || binary;
    }
    bool headed = file->wordy_labels > 0 || (wide && seen->no_id > 0);
    return headed && (wide || (file->size > 2 && (seen->no_id > 0 || binary || sparse)));
}

static gc_likeness judge(matrix *file) {
    sample seen = sample_rows(file);
    if (file->table.status == GC_FAILED) {
        return GC_NO_MEMORY_TO_TELL;
    }
    if (is_rectangle(file, &seen) || (file->mash && seen.full > 0 && !file->names_ends)) {
        return GC_ALIKE;
    }
    size_t rows = seen.rows;
    bool large = file->size >= CONVINCING_SIZE && rows >= 2;
    bool placed = seen.placed == rows && rows <= file->size;
    bool full = seen.full == rows;
    if (!gc_first_matrix_cell(file)) { /* only the diagonal tells it from other tables of numbers */
        bool fits = placed && full && (seen.hollow == rows || seen.unit == rows) &&
                    (rows == file->size || rows == SAMPLE_ROWS);
        return !fits ? GC_UNLIKE : large ? GC_ALIKE : file->size == 3 ? GC_DOUBTFUL : GC_UNLIKE;
    }
    /* A faulty matrix should be refused as one, and not be read as edges between its cells. */
    bool hollow = full && seen.hollow == rows && rows <= file->size;
    bool faulty = file->kind != EMPTY_CORNER
                      ? (hollow && rows >= CONVINCING_SIZE) ||
                            (seen.placed + 1 >= rows && seen.wordy == rows &&
                             2 * seen.full > rows && rows >= CONVINCING_SIZE && seen.repeated == 0)
                      : hollow || (placed && seen.wordy > 0) ||
                            (2 * seen.full > rows && seen.wordy == rows && !file->names_ends);
    if (large && faulty) {
        return GC_ALIKE;
    }
    bool whole = rows == file->size && (file->kind == EMPTY_CORNER || rows >= 2);
    full = full || (seen.stepped == rows && rows > 2);
    return placed && full && (whole || large) ? GC_ALIKE : GC_UNLIKE;
}

gc_likeness gc_recognise_matrix(const gc_reading *reading) {
    const gc_graph_read_options *options = reading->options;
    if (options->columns || options->weight || options->kind.layers ||
        options->header == GC_HEADER_ABSENT) {
        return GC_UNLIKE;
    }
    matrix file;
    gc_error ignored;
    gc_status status = gc_open_matrix(reading, &file, &ignored);
    gc_likeness likeness = status == GC_OK       ? judge(&file)
                           : status == GC_FAILED ? GC_NO_MEMORY_TO_TELL
                                                 : GC_UNLIKE;
    gc_matrix_free(&file);
    return likeness;
}

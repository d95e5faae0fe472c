/* A full adjacency matrix in a table, with labels above it, or above and beside it. With none,
 * the nodes are numbered from 0. */
#include "readers.h"

#include "gclust/base/memory.h"
#include "gclust/table/headings.h"

/* A smaller matrix has no more columns than a weighted edge list. */
enum { SAMPLE_ROWS = 8, CONVINCING_SIZE = 4, MOST_TITLES = 4 };

typedef enum {
    BARE,
    COLUMN_LABELS,
    EMPTY_CORNER, /* this and the rest have row labels too */
    NAMED_CORNER,
    NO_CORNER, /* R's write.table starts with the first column's label */
} layout;

typedef struct {
    gc_table table;
    layout kind;
    gc_name_set labels;
    bool names_ends; /* the labels start as the header of an edge table does */
    size_t size;
    size_t titles; /* rows of one cell above it */
} matrix;

/* How programs and people write that there is no edge, besides 0. */
static bool is_void(gc_text cell, bool diagonal) {
    return cell.length == 0 || (diagonal && (gc_text_is(cell, "NA") || gc_text_is(cell, "-") ||
                                             gc_text_is(cell, "nan")));
}

static bool all_numbers(const gc_table *table, size_t first) {
    bool numbers = true;
    for (size_t column = first; numbers && column < table->count; column++) {
        gc_text cell = table->cells[column].text;
        numbers = is_void(cell, true) || gc_text_is_real(cell);
    }
    return numbers;
}

/* From the first row, where `head` stands, and the second. */
static layout find_layout(const gc_table *head, const gc_table *row) {
    gc_text first = gc_table_cell(row, 0);
    if (head->cells[0].text.length == 0) {
        return EMPTY_CORNER;
    }
    if (row->count == head->count + 1) {
        return NO_CORNER;
    }
    if (all_numbers(head, 0) && !head->cells[0].quoted) {
        return BARE;
    }
    return gc_text_is_real(first) && !gc_text_equal(first, gc_table_cell(head, 1)) ? COLUMN_LABELS
                                                                                   : NAMED_CORNER;
}

static gc_status read_labels(matrix *file, const gc_table *head, gc_error *error) {
    size_t first = file->kind == EMPTY_CORNER || file->kind == NAMED_CORNER;
    file->size = head->count - first;
    file->names_ends =
        gc_headings_are_ends(gc_table_cell(head, first), gc_table_cell(head, first + 1));
    gc_status status = GC_OK;
    for (size_t column = first; status == GC_OK && column < head->count; column++) {
        gc_text label = head->cells[column].text;
        uint32_t number = 0;
        status = label.length == 0 || label.length > GC_MAX_NAME_LENGTH
                     ? gc_fail(error, GC_BAD_INPUT, "a column's label is empty or too long")
                     : gc_name_set_add(&file->labels, label, &number, error);
        if (status == GC_OK && number != column - first) {
            status =
                gc_fail(error, GC_BAD_INPUT, "two columns have the label '%.*s'", GC_SHOWN(label));
        }
    }
    return gc_locate(status, head->input, head->line.bytes, error);
}

/* Reads the labels, and leaves the table before the first row of cells. */
static gc_status open_matrix(const gc_reading *reading, matrix *file, gc_error *error) {
    gc_text text = gc_input_text(reading->input);
    gc_table head = {reading->input, gc_detect_dialect(&text, !reading->options->no_comments)};
    head.rest = text;
    bool found = gc_table_next(&head, error);
    size_t titles = 0;
    for (; found && head.count == 1 && titles < MOST_TITLES; titles++) {
        text = head.rest;
        found = gc_table_next(&head, error);
    }
    *file = (matrix){{head.input, head.dialect, head.rest}, .titles = titles};
    gc_status status = head.status;
    if (status == GC_OK && !found) {
        status = gc_fail(error, GC_BAD_INPUT, "%s: holds no matrix", reading->input->name);
    }
    if (status == GC_OK && !gc_table_next(&file->table, error)) {
        status = file->table.status;
        file->table.count = 0;
    }
    if (status == GC_OK) {
        file->kind = find_layout(&head, &file->table);
        file->size = head.count;
        file->table.rest = file->kind == BARE ? text : head.rest;
        status = file->kind == BARE ? GC_OK : read_labels(file, &head, error);
    }
    gc_table_free(&head);
    return status;
}

static void matrix_free(matrix *file) {
    gc_table_free(&file->table);
    gc_name_set_free(&file->labels);
}

static size_t first_cell(const matrix *file) {
    return file->kind >= EMPTY_CORNER;
}

/* The column that the current row stands for, or GC_NONE. */
static gc_node column_of_row(const matrix *file, size_t row) {
    gc_text label = file->table.cells[0].text;
    return !first_cell(file)  ? (row < file->size ? (gc_node)row : GC_NONE)
           : label.length > 0 ? gc_name_set_find(&file->labels, label)
                              : GC_NONE;
}

/* How many of the first rows have each mark of a matrix. */
typedef struct {
    size_t rows;
    size_t placed; /* it has a column */
    size_t full;   /* of numbers, one for each column */
    size_t hollow; /* its cell on the diagonal is 0 */
    size_t wordy;  /* its label is no number */
} sample;

static sample sample_rows(matrix *file) {
    gc_table *table = &file->table;
    size_t first = first_cell(file);
    sample seen = {0};
    gc_error ignored;
    for (; seen.rows < SAMPLE_ROWS && gc_table_next(table, &ignored); seen.rows++) {
        double diagonal = 1;
        seen.placed += column_of_row(file, seen.rows) != GC_NONE;
        seen.full += table->count <= first + file->size && table->written >= first + file->size &&
                     all_numbers(table, first);
        seen.hollow +=
            gc_parse_real(gc_table_cell(table, first + seen.rows), &diagonal) && diagonal == 0;
        seen.wordy += !gc_text_is_real(table->cells[0].text);
    }
    return seen;
}

static gc_likeness judge(matrix *file) {
    sample seen = sample_rows(file);
    if (file->table.status == GC_FAILED) {
        return GC_NO_MEMORY_TO_TELL;
    }
    size_t rows = seen.rows;
    bool large = file->size >= CONVINCING_SIZE && rows >= 2;
    bool placed = seen.placed == rows && rows <= file->size;
    bool full = seen.full == rows;
    if (!first_cell(file)) { /* only the diagonal tells it from other tables of numbers */
        bool fits =
            placed && full && seen.hollow == rows && (rows == file->size || rows == SAMPLE_ROWS);
        return !fits ? GC_UNLIKE : large ? GC_ALIKE : file->size == 3 ? GC_DOUBTFUL : GC_UNLIKE;
    }
    /* A faulty matrix should be refused as one, and not be read as edges between its cells. */
    bool hollow = full && seen.hollow == rows && rows <= file->size;
    bool faulty = file->kind != EMPTY_CORNER
                      ? hollow && rows >= CONVINCING_SIZE
                      : hollow || (placed && seen.wordy > 0) ||
                            (full && seen.wordy == rows && !file->names_ends);
    if (large && faulty) {
        return GC_ALIKE;
    }
    bool whole = rows == file->size && (file->kind == EMPTY_CORNER || rows >= 2);
    return placed && full && (whole || large) ? GC_ALIKE : GC_UNLIKE;
}

static gc_likeness recognise_matrix(const gc_reading *reading) {
    const gc_graph_read_options *options = reading->options;
    if (options->columns || options->weight || options->header == GC_HEADER_ABSENT) {
        return GC_UNLIKE;
    }
    matrix file;
    gc_error ignored;
    gc_status status = open_matrix(reading, &file, &ignored);
    gc_likeness likeness = status == GC_OK       ? judge(&file)
                           : status == GC_FAILED ? GC_NO_MEMORY_TO_TELL
                                                 : GC_UNLIKE;
    matrix_free(&file);
    return likeness;
}

static gc_status read_row(gc_reading *reading, const matrix *file, size_t row, bool *done) {
    const gc_table *table = &file->table;
    gc_node node = column_of_row(file, row);
    size_t first = first_cell(file);
    if (row >= file->size) {
        return gc_fail(reading->error, GC_BAD_INPUT,
                       "the matrix has more rows than its %zu columns", file->size);
    }
    if (node == GC_NONE || done[node]) {
        return gc_fail(
            reading->error, GC_BAD_INPUT, "the row '%.*s' %s", GC_SHOWN(table->cells[0].text),
            node == GC_NONE ? "has no column of that label; for a table of edges, give --columns"
                            : "repeats");
    }
    if (table->count > first + file->size || table->written < first + file->size) {
        return gc_fail(reading->error, GC_BAD_INPUT, "the row has %zu cells for %zu columns",
                       table->written - first, file->size);
    }
    done[node] = true;
    gc_status status = GC_OK;
    for (gc_node column = 0; status == GC_OK && first + column < table->count; column++) {
        gc_text cell = table->cells[first + column].text;
        if (!is_void(cell, column == node)) {
            status = gc_add_matrix_cell(reading, node + 1, column + 1, cell);
        }
    }
    return status;
}

static gc_status read_rows(gc_reading *reading, matrix *file) {
    bool *done = gc_alloc_zeroed(file->size, sizeof *done);
    gc_status status = done ? GC_OK : gc_out_of_memory(reading->error);
    size_t rows = 0;
    for (; status == GC_OK && gc_table_next(&file->table, reading->error); rows++) {
        status = gc_locate(read_row(reading, file, rows, done), reading->input,
                           file->table.line.bytes, reading->error);
    }
    free(done);
    status = status == GC_OK ? file->table.status : status;
    if (status == GC_OK && rows < file->size) {
        return gc_fail(reading->error, GC_BAD_INPUT,
                       "%s: the matrix has %zu columns but %zu rows; is the file cut off?",
                       reading->input->name, file->size, rows);
    }
    return status;
}

static gc_status name_nodes(gc_reading *reading, const matrix *file) {
    gc_report_detected(reading->report, "%s", gc_dialect_name(file->table.dialect));
    if (file->titles > 0) {
        gc_report_detected(reading->report, "title skipped");
    }
    if (file->kind == BARE) {
        gc_report_detected(reading->report, "nodes numbered from 0");
        return gc_finish_from_zero(reading, file->size);
    }
    gc_text *labels = gc_alloc(file->size, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(reading->error);
    }
    gc_name_set_list(&file->labels, labels);
    gc_status status = gc_finish_named(reading, labels, (gc_node)file->size);
    free(labels);
    return status;
}

static gc_status read_matrix(gc_reading *reading) {
    matrix file;
    gc_status status = open_matrix(reading, &file, reading->error);
    if (status == GC_OK) {
        status = read_rows(reading, &file);
    }
    if (status == GC_OK) {
        status = name_nodes(reading, &file);
    }
    matrix_free(&file);
    return status;
}

/* The matrix of a larger graph takes more than a gigabyte. */
enum { MOST_MATRIX_NODES = 25000 };

static gc_status check_matrix(const gc_document *document) {
    if (document->graph->nodes > MOST_MATRIX_NODES) {
        return gc_fail(document->error, GC_BAD_INPUT,
                       "a full matrix may have %d nodes, but the graph has %u; --to mtx holds any",
                       MOST_MATRIX_NODES, document->graph->nodes);
    }
    return GC_OK;
}

static void put_matrix_row(gc_sink *sink, const gc_document *document, gc_node node) {
    const gc_graph *graph = document->graph;
    gc_arc arc = graph->offsets[node];
    gc_put_name(sink, document->names, node, gc_put_csv_cell);
    for (gc_node column = 0; column < graph->nodes; column++) {
        bool linked = arc < graph->offsets[node + 1] && graph->neighbours[arc] == column;
        double weight = linked           ? gc_graph_weight(graph, arc++)
                        : column == node ? gc_graph_loop(graph, node)
                                         : 0;
        gc_put(sink, weight > 0 ? "," : ",0");
        if (weight > 0) {
            gc_put_real(sink, weight);
        }
    }
    gc_put_char(sink, '\n');
}

static void put_column_label(gc_sink *sink, size_t node, const void *document) {
    gc_put_char(sink, ',');
    gc_put_name(sink, ((const gc_document *)document)->names, (gc_node)node, gc_put_csv_cell);
}

static void write_matrix(gc_document *document) {
    gc_emit_nodes(document, put_column_label);
    gc_emit(document, "\n");
    gc_sink line = {0}; /* one at a time, as rows are long */
    for (gc_node node = 0; document->status == GC_OK && node < document->graph->nodes; node++) {
        put_matrix_row(&line, document, node);
        document->status = gc_write_sink(document->output, &line, document->error);
    }
}

GC_FORMAT(matrix, "adjacency matrix", "matrix", .recognise = recognise_matrix,
          .read_graph = read_matrix, .takes = GC_TAKES_HEADER, .write_graph = write_matrix,
          .check = check_matrix);

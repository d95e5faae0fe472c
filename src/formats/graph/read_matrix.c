/* A matrix in a table. Its rows and columns are one set of nodes, or two, which a first pass over
 * the rows decides. Nodes without labels are numbered from 0. */
#include "matrix.h"

#include "gclust/base/memory.h"

#include <ctype.h>

typedef struct {
    gc_reading *reading;
    matrix file;
    gc_text *names;     /* of the columns, and then of the rows */
    gc_name_set labels; /* of the rows */
    size_t rows;
    size_t placed;     /* rows that have a column of their label */
    size_t respelled;  /* or of nearly that label, in their own place */
    size_t hollow;     /* with a blank on the diagonal */
    const char *stray; /* the first row without a column */
    bool triangular;
    bool two_modes;
    size_t missing;
} matrix_reader;

static size_t next_alphanumeric(gc_text text, size_t at) {
    while (at < text.length && (uint8_t)text.bytes[at] < 0x80 && !isalnum(text.bytes[at])) {
        at++;
    }
    return at;
}

/* R makes "X1" of "1" and "a.b" of "a-b", but only in the columns. */
static bool is_respelled(gc_text row, gc_text column) {
    size_t at = next_alphanumeric(row, 0);
    size_t other = column.bytes[0] == 'X' && !gc_is_letter(row.bytes[0]);
    while ((other = next_alphanumeric(column, other)) < column.length && at < row.length &&
           tolower((uint8_t)row.bytes[at]) == tolower((uint8_t)column.bytes[other])) {
        at = next_alphanumeric(row, at + 1);
        other++;
    }
    return at == row.length && other == column.length;
}

static gc_status survey_row(matrix_reader *self, gc_error *error) {
    const matrix *file = &self->file;
    const gc_table *table = &file->table;
    size_t first = gc_first_matrix_cell(file);
    size_t row = self->rows++;
    size_t cells = table->written - first;
    self->triangular |= row == 0 && cells <= 1 && cells < file->size;
    if (table->count > first + file->size + file->remarks ||
        (self->triangular ? cells - row > 1 : cells < file->size)) {
        return gc_fail(error, GC_BAD_INPUT, "the row has %zu cells for %zu columns", cells,
                       file->size);
    }
    self->hollow += row < file->size && gc_is_blank_cell(gc_table_cell(table, first + row));
    if (!first) {
        return GC_OK;
    }
    gc_text label = table->cells[0].text;
    uint32_t number = 0;
    gc_status status = gc_check_name(label, error);
    status = status ? status : gc_name_set_add(&self->labels, label, &number, error);
    if (status != GC_OK || number != row) {
        return status ? status
                      : gc_fail(error, GC_BAD_INPUT, "the row '%.*s' repeats", GC_SHOWN(label));
    }
    bool placed = gc_name_set_find(&file->labels, label) != GC_NONE;
    self->placed += placed;
    self->stray = placed || self->stray ? self->stray : table->line.bytes;
    self->respelled += row < file->size && is_respelled(label, self->names[row]);
    return GC_OK;
}

/* What is nearly a matrix of one set of nodes is more likely a faulty one than one of two sets. */
static gc_status choose_modes(matrix_reader *self) {
    const matrix *file = &self->file;
    gc_reading *reading = self->reading;
    size_t rows = self->rows;
    bool labelled = gc_first_matrix_cell(file);
    bool matched = !labelled || self->placed == rows || self->respelled == rows;
    bool hollow = self->hollow == rows && rows > 2;
    bool wordy = labelled && file->wordy_labels > 0;
    self->two_modes =
        !self->triangular && (reading->options->kind.bipartite || rows != file->size || !matched);
    if (self->two_modes ? reading->options->kind.bipartite : rows == file->size && matched) {
        return GC_OK;
    }
    if (matched && (self->triangular || (rows < file->size && (hollow || wordy)))) {
        return gc_refuse_file(reading,
                              "the matrix has %zu columns but %zu rows; is it cut off? If its rows "
                              "and columns are two sets of nodes, use --bipartite",
                              file->size, rows);
    }
    size_t larger = rows > file->size ? rows : file->size;
    if (!matched && (self->triangular || (wordy && 4 * self->placed >= 3 * larger) ||
                     (hollow && rows == file->size))) {
        return gc_fail_at(reading->input, self->stray, reading->error,
                          "the row has no column of its label; label them alike, or, if rows and "
                          "columns are two sets of nodes, use --bipartite");
    }
    return GC_OK;
}

/* With two modes the rows' places follow the columns'. */
static gc_status read_row(matrix_reader *self, size_t row) {
    const matrix *file = &self->file;
    const gc_table *table = &file->table;
    size_t first = gc_first_matrix_cell(file);
    size_t node = self->two_modes ? file->size + row
                  : self->placed == self->rows
                      ? gc_name_set_find(&file->labels, table->cells[0].text)
                      : row;
    gc_status status = GC_OK;
    for (size_t column = 0; status == GC_OK && column < file->size && first + column < table->count;
         column++) {
        gc_text cell = table->cells[first + column].text;
        if (!gc_is_void_cell(cell, column == node)) {
            status =
                gc_add_matrix_cell(self->reading, (gc_handle)node + 1, (gc_handle)column + 1, cell);
        } else {
            self->missing += cell.length > 0 && column != node;
        }
    }
    return status;
}

static gc_status pass_over_rows(matrix_reader *self, bool survey) {
    gc_table *table = &self->file.table;
    gc_error *error = self->reading->error;
    gc_text start = table->rest;
    gc_status status = GC_OK;
    for (size_t row = 0; status == GC_OK && gc_table_next(table, error); row++) {
        status = survey ? survey_row(self, error) : read_row(self, row);
        status = gc_locate(status, table->input, table->line.bytes, error);
    }
    table->rest = start;
    return status ? status : table->status;
}

static void describe(const matrix_reader *self) {
    const matrix *file = &self->file;
    gc_reading *reading = self->reading;
    gc_report_detected(reading->report, "%s%s%s%s%s", gc_dialect_name(file->table.dialect),
                       file->mash ? ", of mash" : "", file->titles > 0 ? ", title skipped" : "",
                       file->remarks ? ", remarks skipped" : "",
                       file->kind == BARE ? ", nodes numbered from 0" : "");
    if (self->missing > 0) {
        gc_report_warning(reading->report, "%s: NA was taken for no edge in %zu cell%s",
                          reading->input->name, self->missing, self->missing == 1 ? "" : "s");
    }
    if (self->two_modes && !gc_first_matrix_cell(file) && !reading->options->format) {
        gc_report_warning(reading->report,
                          "%s: read as a matrix of %zu rows and %zu columns; if each row is an "
                          "edge, use --from edgelist",
                          reading->input->name, self->rows, file->size);
    }
}

static void doubt_totals(const matrix_reader *self, size_t count) {
    for (size_t place = 0; place < count; place++) {
        if (gc_is_one_of(self->names[place], "total|totals|grand total|sum")) {
            gc_report_warning(self->reading->report,
                              "%s: '%.*s' was read as a node; if it holds sums, remove it",
                              self->reading->input->name, GC_SHOWN(self->names[place]));
            return;
        }
    }
}

static gc_status name_nodes(matrix_reader *self) {
    const matrix *file = &self->file;
    gc_reading *reading = self->reading;
    size_t count = file->size + (self->two_modes ? self->rows : 0);
    gc_status status = gc_check_node_count(count, reading->error);
    free(self->names);
    self->names = gc_alloc(count, sizeof *self->names);
    gc_name_buffer *numbers = gc_alloc(gc_first_matrix_cell(file) ? 0 : count, sizeof *numbers);
    status = status ? status : self->names && numbers ? GC_OK : gc_out_of_memory(reading->error);
    for (size_t place = 0; status == GC_OK && place < count; place++) {
        bool row = place >= file->size;
        if (!gc_first_matrix_cell(file)) {
            self->names[place] =
                gc_number_name((int64_t)(place - row * file->size), &numbers[place]);
        }
        if (self->two_modes) {
            status = gc_builder_side(&reading->builder, (gc_handle)place + 1, row ? 1 : 2,
                                     reading->error);
        }
    }
    if (status == GC_OK) {
        gc_name_set_list(&file->labels, self->names);
        if (self->two_modes || self->placed < self->rows) {
            gc_name_set_list(&self->labels, self->names + (self->two_modes ? file->size : 0));
        }
        doubt_totals(self, count);
        status = gc_finish_named(reading, self->names, (gc_node)count);
    }
    free(numbers);
    return status;
}

static gc_status read_matrix(gc_reading *reading) {
    matrix_reader self = {reading};
    gc_builder *builder = &reading->builder;
    gc_status status = gc_open_matrix(reading, &self.file, reading->error);
    if (status == GC_OK) {
        self.names = gc_alloc(self.file.size, sizeof *self.names);
        status = self.names ? GC_OK : gc_out_of_memory(reading->error);
    }
    if (status == GC_OK) {
        gc_name_set_list(&self.file.labels, self.names);
        builder->distances = self.file.mash && !reading->options->format;
        builder->weighted = builder->distances;
        status = pass_over_rows(&self, true);
    }
    status = status ? status : choose_modes(&self);
    status = status ? status : pass_over_rows(&self, false);
    if (status == GC_OK) {
        describe(&self);
        builder->direction = self.triangular ? GC_UNDIRECTED : GC_DIRECTION_UNSTATED;
        if (!self.two_modes) {
            gc_review_square(reading, self.file.size, self.file.mash ? "is a table of mash" : NULL);
        }
        if (self.file.mash && (builder->distances || reading->options->weights.distance)) {
            gc_drop_unrelated(builder);
        }
        status = name_nodes(&self);
    }
    free(self.names);
    gc_name_set_free(&self.labels);
    gc_matrix_free(&self.file);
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
        double weight = linked && graph->forward ? graph->forward[arc++]
                        : linked                 ? gc_graph_weight(graph, arc++)
                        : column == node         ? gc_graph_loop(graph, node)
                                                 : 0;
        gc_put(sink, weight != 0 ? "," : ",0");
        if (weight != 0) {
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

GC_FORMAT(matrix, "adjacency matrix", "matrix", .recognise = gc_recognise_matrix,
          .read_graph = read_matrix, .takes = GC_TAKES_HEADER, .write_graph = write_matrix,
          .check = check_matrix, .kinds = GC_KIND_DIRECTED | GC_KIND_SIGNED);

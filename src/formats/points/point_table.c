/* A table of points, read by all threads. Each piece fills the rows from its first line on, and
 * the gaps that blank lines and comments leave are closed afterwards. */
#include "../format.h"
#include "point_file.h"

typedef struct {
    gc_node rows;
    gc_sink names;       /* each ends with a NUL */
    const char *comment; /* the first that looks like a row */
} piece_result;

typedef struct {
    const gc_point_file *file;
    gc_pieces pieces;
    piece_result *results;
} reading;

static gc_status refuse_cell(const gc_point_file *file, size_t column, gc_text cell,
                             gc_error *error) {
    gc_column_title title = gc_title_of(file, column);
    double value = NAN;
    if (gc_parse_point_or_comma(cell, &value) && isfinite(value)) {
        return gc_fail(error, GC_BAD_INPUT, "%s holds %g, but the limit is %g", title.text, value,
                       GC_MAX_COORDINATE);
    }
    return gc_fail(error, GC_BAD_INPUT,
                   "%s holds '%.*s', which is not a finite number; mend the row, or leave the "
                   "column out with --columns",
                   title.text, GC_SHOWN(cell));
}

static gc_status read_row(const gc_point_file *file, const gc_table *row, double *point,
                          gc_sink *names, gc_error *error) {
    if (row->count > file->width || row->written < file->width) {
        size_t cells = row->count > file->width ? row->count : row->written;
        return gc_fail(error, GC_BAD_INPUT, "the row has %zu cell%s, not %zu: column %zu is %s",
                       cells, cells == 1 ? "" : "s", file->width,
                       (cells < file->width ? cells : file->width) + 1,
                       cells < file->width ? "missing" : "one too many");
    }
    for (size_t axis = 0; axis < file->chosen_count; axis++) {
        gc_text cell = row->cells[file->chosen[axis]].text;
        if (cell.length == 1 && gc_is_digit(cell.bytes[0])) {
            point[axis] = cell.bytes[0] - '0';
        } else if (!gc_parse_point_or_comma(cell, &point[axis]) || !gc_is_coordinate(point[axis])) {
            return refuse_cell(file, file->chosen[axis], cell, error);
        }
    }
    if (file->named_by == SIZE_MAX) {
        return GC_OK;
    }
    gc_put_text(names, row->cells[file->named_by].text);
    gc_put_char(names, '\0');
    return names->failed ? gc_out_of_memory(error)
                         : gc_check_name(row->cells[file->named_by].text, error);
}

static gc_status read_piece(void *context, size_t index, gc_table *table, bool *full,
                            gc_error *error) {
    const reading *self = context;
    piece_result result = {0};
    gc_status status = GC_OK;
    *full = false;
    while (status == GC_OK && gc_table_next(table, error)) {
        double *point =
            gc_point(self->file->points, self->pieces.items[index].first_line + result.rows++);
        status = gc_locate(read_row(self->file, table, point, &result.names, error), table->input,
                           table->line.bytes, error);
    }
    result.comment = table->first_comment;
    self->results[index] = result;
    return status ? status : table->status;
}

static gc_status add_name(gc_point_file *file, gc_text name, gc_node row) {
    if (gc_builder_has(&file->builder, name)) {
        return gc_fail(file->error, GC_BAD_INPUT,
                       "point %u has the name '%.*s' of an earlier one, in %s; make them differ, "
                       "or give --node-names or --columns",
                       row + 1, GC_SHOWN(name), gc_title_of(file, file->named_by).text);
    }
    if (gc_is_one_of(name, "total|totals|sum|mean|average")) {
        gc_report_warning(
            file->report,
            "%s: the row '%.*s' counts as a point; remove it if it sums up the others",
            file->input->name, GC_SHOWN(name));
    }
    return gc_builder_node(&file->builder, name, &file->handles[row], file->error);
}

static gc_status join_pieces(gc_point_file *file, const reading *self) {
    gc_points *points = file->points;
    bool named = file->named_by != SIZE_MAX;
    if (named && !(file->handles = gc_alloc(points->count, sizeof *file->handles))) {
        return gc_out_of_memory(file->error);
    }
    gc_status status = GC_OK;
    const char *comment = NULL;
    points->count = 0;
    for (size_t index = 0; index < self->pieces.count; index++) {
        const piece_result *piece = &self->results[index];
        size_t first = self->pieces.items[index].first_line;
        if (first > points->count) {
            memmove(gc_point(points, points->count), gc_point(points, first),
                    piece->rows * points->stride * sizeof *points->values);
        }
        const char *name = piece->names.bytes;
        for (gc_node row = 0; named && status == GC_OK && row < piece->rows;
             row++, name += strlen(name) + 1) {
            status = add_name(file, gc_text_of(name), points->count + row);
        }
        points->count += piece->rows;
        comment = comment ? comment : piece->comment;
    }
    if (comment && named) {
        gc_report_warning(
            file->report,
            "%s: line %zu is taken for a comment; if it is a point, give --no-comments",
            file->input->name, gc_input_line(file->input, comment));
    }
    return status;
}

static gc_status read_rows(gc_point_file *file, const gc_table *table) {
    reading self = {file};
    gc_status status = gc_table_cut(table, &self.pieces, file->error);
    /* Else a wide first row above many short lines would ask for memory without bound. */
    if (status == GC_OK &&
        (self.pieces.lines > GC_MAX_NODES ||
         self.pieces.lines * file->chosen_count > 4 * table->rest.length + (1 << 24))) {
        status = gc_fail(file->error, GC_BAD_INPUT,
                         "has too many lines, or most are too short for %zu columns", file->width);
    }
    if (status == GC_OK &&
        !(self.results = gc_alloc_zeroed(self.pieces.count, sizeof *self.results))) {
        status = gc_out_of_memory(file->error);
    }
    status = status ? status
                    : gc_points_create((gc_node)self.pieces.lines, file->chosen_count, file->points,
                                       file->error);
    status = status
                 ? status
                 : gc_table_read_pieces(table, &self.pieces, NULL, read_piece, &self, file->error);
    status = status ? status : join_pieces(file, &self);
    for (size_t index = 0; self.results && index < self.pieces.count; index++) {
        free(self.results[index].names.bytes);
    }
    free(self.results);
    free(self.pieces.items);
    return status;
}

gc_status gc_read_point_table(gc_point_file *file) {
    gc_text text = gc_input_text(file->input);
    gc_table table = {file->input, gc_detect_dialect(&text, !file->options->no_comments)};
    table.dialect.trailing_comments &= table.dialect.separator == ' ';
    table.rest = text;
    gc_report_detected(file->report, "%s", gc_dialect_name(table.dialect));
    gc_table_sample sample;
    gc_status status = gc_table_sample_take(&table, &sample, file->error);
    status = status ? status : gc_find_point_layout(file, &sample, &table);
    status = status ? status : gc_choose_columns(file);
    for (size_t at = 0; status == GC_OK && !file->options->node_names && at < file->chosen_count;
         at++) {
        file->named_by = file->chosen[at] == file->named_by ? SIZE_MAX : file->named_by;
    }
    if (status == GC_OK && file->named_by != SIZE_MAX) {
        gc_report_detected(file->report, "rows named by %s",
                           gc_title_of(file, file->named_by).text);
    }
    status = status ? status : read_rows(file, &table);
    status = status ? status : gc_doubt_columns(file);
    gc_table_sample_free(&sample);
    return status;
}

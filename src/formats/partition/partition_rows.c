/* Reads a table's rows of a node and its labels, with all threads. */
#include "partition_file.h"

#include "gclust/base/memory.h"

typedef struct {
    const partition_file *file;
    const partition_columns *columns;
    label_codes *codes;
    memberships *rows;
    gc_pieces pieces;
    strangers *unknown; /* for each piece */
    bool short_cut;     /* the node comes first, and all other columns are read */
} row_reading;

/* Returns the end of the plain number of up to eight digits at `at`, or NULL. */
static inline const char *scan_number(const char *at, const char *end, uint64_t *value) {
    unsigned digits = end - at > 8 ? gc_scan_digits(at, value) : 0;
    return digits == 0 || (*at == '0' && digits > 1) ? NULL : at + digits;
}

/* Reads lines of small plain numbers for as long as they last, and returns the next free place. */
static size_t read_plain_lines(const row_reading *reading, gc_table *table, size_t place) {
    const memberships rows = *reading->rows;
    const partition_file *file = reading->file;
    const char *end = gc_text_end(table->rest);
    char separator = table->dialect.separator;
    for (gc_node node = 0;; place++) {
        uint64_t value = 0;
        const char *at = scan_number(table->rest.bytes, end, &value);
        node = at ? gc_find_number(file->index, (int64_t)value + file->options.offset, node + 1)
                  : GC_NONE;
        if (node == GC_NONE) {
            return place;
        }
        for (size_t column = 0; column < reading->columns->count; column++) {
            at = *at == separator ? scan_number(at + 1, end, &value) : NULL;
            if (!at || value >= reading->codes->limit) {
                return place;
            }
            rows.labels[column * rows.count + place] = (gc_node)value;
        }
        if (!gc_is_line_end(*at)) {
            return place;
        }
        rows.nodes[place] = node;
        table->rest = gc_text_between(gc_past_line_end(at, end), end);
    }
}

static gc_status read_row(const row_reading *reading, const gc_table *row, size_t place,
                          gc_node *node, strangers *unknown, bool *full, gc_error *error) {
    const partition_columns *columns = reading->columns;
    const memberships *rows = reading->rows;
    if (row->count > columns->width) {
        return gc_fail_at(row->input, row->line.bytes, error,
                          "has %zu cells where %zu %s expected; quote a label that holds the "
                          "separator, or name the format with --partition-from",
                          row->count, columns->width, columns->width == 1 ? "is" : "are");
    }
    gc_status status = GC_OK;
    gc_text name = gc_table_cell(row, columns->node);
    const char *line = row->line.bytes;
    if (columns->side || columns->layer) {
        gc_qualifiers said = {gc_table_cell(row, columns->side ? columns->side : SIZE_MAX),
                              gc_table_cell(row, columns->layer ? columns->layer : SIZE_MAX)};
        status = gc_require_name(reading->file, name, line, node, unknown, error);
        status = status ? status : gc_qualify(reading->file, said, line, node, unknown, error);
    } else if (columns->node != SIZE_MAX) {
        status = gc_require_node(reading->file, name, line, node, unknown, error);
    }
    rows->nodes[place] = *node;
    for (size_t column = 0; status == GC_OK && !*full && column < columns->count; column++) {
        gc_text label = gc_table_cell(row, *node == GC_NONE ? SIZE_MAX : columns->labels[column]);
        *full = !gc_label_code(reading->codes, label, &rows->labels[column * rows->count + place]);
    }
    return status;
}

static gc_status read_piece(void *context, size_t index, gc_table *table, bool *full,
                            gc_error *error) {
    const row_reading *reading = context;
    const gc_piece *piece = &reading->pieces.items[index];
    const memberships *rows = reading->rows;
    size_t place = piece->first_line;
    strangers unknown = {0};
    gc_status status = GC_OK;
    for (gc_node node = 0; status == GC_OK && !*full; place++) {
        place = reading->short_cut ? read_plain_lines(reading, table, place) : place;
        if (!gc_table_next(table, error)) {
            status = table->status;
            break;
        }
        status = read_row(reading, table, place, &node, &unknown, full, error);
    }
    for (; place < piece->first_line + piece->lines; place++) {
        rows->nodes[place] = GC_NONE;
        for (size_t column = 0; column < reading->columns->count; column++) {
            rows->labels[column * rows->count + place] = GC_NONE;
        }
    }
    reading->unknown[index] = unknown;
    if (!*full) {
        gc_input_release(table->input, piece->text);
    }
    return status;
}

/* A full table has a byte or more for each cell, so a wide header cannot claim much memory. */
static gc_status allocate(row_reading *reading, const gc_table *body, gc_error *error) {
    enum { FREE_CELLS = 1 << 24, CELLS_PER_BYTE = 8 };
    size_t columns = reading->columns->count;
    size_t lines = reading->pieces.lines;
    if (lines > (FREE_CELLS + CELLS_PER_BYTE * body->rest.length) / columns) {
        return gc_fail_at(body->input, body->rest.bytes, error,
                          "the rows from here on are too short for a table of %zu columns",
                          reading->columns->width);
    }
    *reading->rows = (memberships){gc_alloc(lines, sizeof(gc_node)),
                                   gc_alloc(lines * columns, sizeof(gc_node)), lines};
    reading->unknown = gc_alloc(reading->pieces.count, sizeof *reading->unknown);
    bool allocated = reading->rows->nodes && reading->rows->labels && reading->unknown;
    return allocated ? GC_OK : gc_out_of_memory(error);
}

gc_status gc_read_partition_rows(partition_file *file, const gc_table *body,
                                 const partition_columns *columns, label_codes *codes,
                                 memberships *rows, gc_error *error) {
    row_reading reading = {file, columns, codes, rows,
                           .short_cut = columns->node == 0 && !file->by_position &&
                                        !gc_names_repeat(file->index->names) &&
                                        columns->count + 1 == columns->width};
    gc_status status = gc_table_cut(body, &reading.pieces, error);
    status = status ? status : allocate(&reading, body, error);
    if (status == GC_OK) {
        status =
            gc_table_read_pieces(body, &reading.pieces, &codes->texts, read_piece, &reading, error);
    }
    for (size_t index = 0; status == GC_OK && index < reading.pieces.count; index++) {
        gc_add_strangers(&file->unknown, reading.unknown[index]);
    }
    free(reading.pieces.items);
    free(reading.unknown);
    return status;
}

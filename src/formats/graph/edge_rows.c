/* Reads an edge table's rows with all threads. Each line has its place in the builder's arrays.
 * Lines of small plain integers take a short cut; any other goes through the table's cursor. */
#include "edge_table.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

typedef struct {
    const edge_layout *layout;
    gc_builder *builder;
    gc_pieces pieces;
    edge_sightings *seen; /* for each piece */
} edge_reading;

/* One thread's state. Names wait here until there are enough to look up together. */
typedef struct {
    const edge_layout *layout;
    gc_builder *builder;
    size_t edge; /* the next free place */
    edge_sightings seen;
    gc_text names[GC_NAME_BATCH];
    gc_handle *places[GC_NAME_BATCH];
    size_t waiting;
    gc_handle lone; /* takes the handle of a node that is only declared */
    bool full;
    gc_layer_memo layers;
} piece_reader;

static void look_up_names(piece_reader *reader) {
    uint32_t numbers[GC_NAME_BATCH];
    reader->full = reader->full || !gc_name_set_add_batch(&reader->builder->names, reader->names,
                                                          reader->waiting, numbers);
    for (size_t at = 0; !reader->full && at < reader->waiting; at++) {
        *reader->places[at] = GC_NAMED + numbers[at];
    }
    reader->waiting = 0;
}

static inline gc_status add_node(piece_reader *reader, gc_text name, gc_handle *place,
                                 gc_error *error) {
    if (gc_builder_is_number(reader->builder, name, place)) {
        gc_builder_mark(reader->builder, *place);
        return GC_OK;
    }
    if (name.length == 0 || name.length > GC_MAX_NAME_LENGTH) {
        return gc_check_name(name, error);
    }
    reader->names[reader->waiting] = name;
    reader->places[reader->waiting++] = place;
    if (reader->waiting == GC_NAME_BATCH) {
        look_up_names(reader);
    }
    return GC_OK;
}

static gc_status refuse_width(const edge_layout *layout, const gc_table *row, gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT, "has %zu cells where %s %zu; %s", row->count,
                   layout->header ? "the header has" : "other lines have", layout->width,
                   row->count > layout->width
                       ? "quote a name or a number that holds the separator"
                       : "is it cut off, or do the others have unquoted decimal commas?");
}

/* A row with more cells than the others may be an edge whose names or numbers were split. */
static gc_status check_extra_cells(piece_reader *reader, const gc_table *row, gc_error *error) {
    const edge_layout *layout = reader->layout;
    gc_text extra = row->cells[layout->width > 2 ? layout->width : 2].text;
    if (layout->weight_is_open && (gc_looks_like_weight(extra) || extra.bytes[0] == '{')) {
        gc_sight(&reader->seen, SEEN_UNEXPECTED_WEIGHT, row->line.bytes);
        return GC_OK;
    }
    bool by_blanks = row->dialect.separator == ' ';
    bool weighed = layout->weight != GC_NO_COLUMN && layout->weight > layout->target;
    bool remark = layout->width > 2 && !gc_looks_like_weight(extra) &&
                  (weighed || (by_blanks ? layout->weight != GC_NO_COLUMN : !layout->header));
    bool optional_weight =
        !layout->header && row->count == 3 &&
        (layout->weight == 2 || layout->times == 2 || reader->builder->options->unweighted);
    if (reader->builder->options->columns || remark || (layout->fixed && layout->width > 2) ||
        optional_weight) {
        return GC_OK;
    }
    return refuse_width(layout, row, error);
}

static gc_status add_edge(piece_reader *reader, const gc_table *row, gc_error *error) {
    const edge_layout *layout = reader->layout;
    gc_builder *builder = reader->builder;
    gc_text source = gc_table_cell(row, layout->source);
    gc_text target = gc_table_cell(row, layout->target);
    gc_status status = GC_OK;
    if (row->count > layout->width && row->count > 2) {
        status = check_extra_cells(reader, row, error);
    } else if (layout->strict_width && row->written < layout->width) {
        status = refuse_width(layout, row, error);
    }
    if (status == GC_OK && builder->weights) {
        status = gc_read_row_weight(layout, builder->options, row, &builder->weights[reader->edge],
                                    &reader->seen, error);
    }
    if (status == GC_OK && builder->layers) {
        status = gc_builder_layer(builder, gc_table_cell(row, layout->layer), &reader->layers,
                                  &builder->layers[reader->edge], error);
    }
    gc_edge *edge = &builder->edges[reader->edge++];
    status = status ? status : add_node(reader, source, &edge->from, error);
    reader->seen.rows++;
    return status ? status : add_node(reader, target, &edge->to, error);
}

/* Among tabs, "a b" is an edge, unless other names have spaces too. */
static gc_status add_lone_name(piece_reader *reader, const gc_table *row, gc_error *error) {
    const edge_layout *layout = reader->layout;
    gc_cell cell = row->cells[layout->source];
    bool bare = !cell.quoted && row->written == 1;
    bool spaced = bare && !layout->spaced_names && memchr(cell.text.bytes, ' ', cell.text.length);
    if (spaced && row->dialect.separator == '\t' && layout->target == 1) {
        gc_table words = gc_table_over(row, row->line);
        words.dialect.separator = ' ';
        gc_status status = gc_table_next(&words, error) ? GC_OK : words.status;
        if (status == GC_OK) {
            gc_sight(&reader->seen, SEEN_MIXED_SEPARATORS, row->line.bytes);
            status = words.count > 1
                         ? add_edge(reader, &words, error)
                         : add_node(reader, gc_table_cell(&words, 0), &reader->lone, error);
        }
        look_up_names(reader);
        gc_table_free(&words);
        return status;
    }
    for (size_t at = 0; bare && at < cell.text.length; at++) {
        if (spaced || strchr("\t,;|", cell.text.bytes[at])) {
            gc_sight(&reader->seen, SEEN_LONE_NAME_WITH_SEPARATOR, row->line.bytes);
            break;
        }
    }
    return add_node(reader, cell.text, &reader->lone, error);
}

/* As where two exports were joined. */
static bool repeats_header(const edge_layout *layout, const gc_table *row) {
    return layout->header && layout->shift == 0 &&
           gc_text_equal(gc_table_cell(row, layout->source),
                         gc_table_cell(layout->header, layout->source)) &&
           gc_text_equal(gc_table_cell(row, layout->target),
                         gc_table_cell(layout->header, layout->target)) &&
           (layout->width > 2 || !gc_text_is_integer(row->cells[0].text)) &&
           gc_text_equal(row->cells[row->count - 1].text,
                         layout->header->cells[layout->header->count - 1].text);
}

/* A word beside the two ends shows it to be a header. Otherwise only quotes make it an edge. */
static gc_status add_header_row(piece_reader *reader, const gc_table *row, gc_error *error) {
    const edge_layout *layout = reader->layout;
    bool words = false;
    for (size_t at = 0; at < row->count; at++) {
        words |= at != layout->source && at != layout->target && row->cells[at].text.length > 0 &&
                 !gc_text_is_real(row->cells[at].text);
    }
    bool edge = !words && row->cells[layout->source].quoted &&
                !layout->header->cells[layout->source].quoted;
    sighting kind = words ? SEEN_REPEATED_HEADER : edge ? SEEN_QUOTED_HEADER : SEEN_HEADER_OR_EDGE;
    gc_sight(&reader->seen, kind, row->line.bytes);
    return edge ? add_edge(reader, row, error) : GC_OK;
}

static gc_status add_row(piece_reader *reader, const gc_table *row, gc_error *error) {
    const edge_layout *layout = reader->layout;
    if (gc_table_cell(row, layout->source).length == 0) {
        return row->count <= layout->source && row->count == 1 && layout->header
                   ? GC_OK /* an empty row, but for its number */
                   : gc_fail(error, GC_BAD_INPUT, "has no node in column %zu",
                             layout->source + 1 + row->dialect.margin);
    }
    if (layout->program.title && gc_is_no_hit(gc_table_cell(row, layout->target))) {
        return add_node(reader, gc_table_cell(row, layout->source), &reader->lone, error);
    }
    if (gc_table_cell(row, layout->target).length > 0) {
        return repeats_header(layout, row) ? add_header_row(reader, row, error)
                                           : add_edge(reader, row, error);
    }
    if (layout->program.title && gc_text_is(row->line, "Search has CONVERGED!")) { /* PSI-BLAST */
        return GC_OK;
    }
    if (layout->program.title || gc_table_cell(row, layout->weight).length > 0 ||
        (!layout->header && row->count > 2)) {
        return gc_fail(error, GC_BAD_INPUT, "has no node in column %zu",
                       layout->target + 1 + row->dialect.margin);
    }
    return add_lone_name(reader, row, error);
}

static gc_status read_piece(void *context, size_t index, gc_table *table, bool *full,
                            gc_error *error) {
    edge_reading *reading = context;
    const edge_layout *layout = reading->layout;
    const gc_piece *piece = &reading->pieces.items[index];
    piece_reader reader = {layout, reading->builder, piece->first_line};
    bool short_cut = !reading->builder->options->weights.transform && !layout->strict_width &&
                     layout->source == 0 && layout->target == 1 &&
                     (layout->weight == GC_NO_COLUMN || layout->weight == 2) &&
                     layout->layer == GC_NO_COLUMN && layout->body.dialect.margin == 0;
    gc_status status = GC_OK;
    while (status == GC_OK && !reader.full) {
        if (short_cut && table->rest.length > 0 && gc_is_digit(table->rest.bytes[0])) {
            /* The first decimal point goes the long way, to be noted. */
            size_t rows = gc_read_plain_lines(reader.builder, table, reader.edge,
                                              reader.seen.first[SEEN_DECIMAL_POINT]);
            reader.edge += rows;
            reader.seen.rows += rows;
        }
        if (!gc_table_next(table, error)) {
            status = table->status;
            break;
        }
        status = gc_locate(add_row(&reader, table, error), table->input, table->line.bytes, error);
        if (table->unescaped) { /* the next row may overwrite these names */
            look_up_names(&reader);
        }
    }
    look_up_names(&reader);
    *full = reader.full;
    for (size_t unused = reader.edge; unused < piece->first_line + piece->lines; unused++) {
        reading->builder->edges[unused].from = GC_NONE;
    }
    reader.seen.first[SEEN_EDGE_LIKE_COMMENT] = table->first_comment;
    reading->seen[index] = reader.seen;
    if (!reader.full) {
        gc_input_release(table->input, piece->text);
    }
    return status;
}

gc_status gc_read_edge_rows(const edge_layout *layout, gc_builder *builder, edge_sightings *seen,
                            gc_error *error) {
    edge_reading reading = {layout, builder};
    *seen = (edge_sightings){0};
    builder->weighted = layout->weight != GC_NO_COLUMN;
    gc_status status = gc_table_cut(&layout->body, &reading.pieces, error);
    status = status ? status : gc_builder_afford(builder, 0, reading.pieces.lines, error);
    if (status == GC_OK) {
        reading.seen = gc_alloc_zeroed(reading.pieces.count, sizeof *reading.seen);
        status = reading.seen ? gc_builder_resize(builder, reading.pieces.lines, error)
                              : gc_out_of_memory(error);
    }
    if (status == GC_OK) {
        gc_touch(builder->edges, builder->edge_count * sizeof *builder->edges);
        gc_touch(builder->weights, builder->weights ? builder->edge_count * sizeof(double) : 0);
        status = gc_table_read_pieces(&layout->body, &reading.pieces, &builder->names, read_piece,
                                      &reading, error);
    }
    for (size_t index = 0; status == GC_OK && index < reading.pieces.count; index++) {
        for (int kind = 0; kind < SEEN_KINDS; kind++) {
            gc_sight(seen, (sighting)kind, reading.seen[index].first[kind]);
        }
        seen->rows += reading.seen[index].rows;
    }
    free(reading.pieces.items);
    free(reading.seen);
    return status;
}

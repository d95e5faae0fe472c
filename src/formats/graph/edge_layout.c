/* Chooses an edge table's columns, from the options, its header and a sample of its rows. */
#include "edge_header.h"

#include "gclust/table/headings.h"

static gc_status parse_wanted(layout_search *find, gc_error *error) {
    const char *columns = find->options->columns;
    size_t count = 0;
    for (const char *at = columns; at && count <= 3; count++) {
        const char *comma = strchr(at, ',');
        gc_text name = gc_text_trim(comma ? gc_text_between(at, comma) : gc_text_of(at));
        int64_t number = 1;
        bool bad = name.length == 0 ||
                   (gc_text_is_integer(name) && (!gc_parse_integer(name, &number) || number < 1));
        count = bad ? 3 : count;
        find->wanted[count % 3] = name;
        at = comma ? comma + 1 : NULL;
    }
    if (columns && (count < 2 || count > 3)) {
        return gc_fail(
            error, GC_USAGE,
            "--columns takes two or three names or numbers from 1, as in 1,2,4, not '%s'", columns);
    }
    if (find->options->weight && count == 3) {
        return gc_fail(error, GC_USAGE, "--columns and --weight both choose the weight; give one");
    }
    if (find->options->weight) {
        find->wanted[WANTED_WEIGHT] = gc_text_of(find->options->weight);
    }
    if (find->options->kind.layers) {
        find->wanted[WANTED_LAYER] = gc_text_of(find->options->kind.layers);
    }
    return GC_OK;
}

static gc_status resolve(const layout_search *find, gc_text name, size_t *column, gc_error *error) {
    const edge_layout *layout = find->layout;
    const char *file = layout->body.input->name;
    int64_t number = 0;
    if (gc_parse_integer(name, &number) && number > 0) {
        size_t margin = layout->body.dialect.margin;
        *column = (size_t)number - 1 - margin;
        return *column < layout->width ? GC_OK
               : (size_t)number <= margin
                   ? gc_fail(error, GC_BAD_INPUT, "%s: column %.*s is empty", file, GC_SHOWN(name))
                   : gc_fail(error, GC_BAD_INPUT, "%s: has %zu columns, and so no column %.*s",
                             file, layout->width + margin, GC_SHOWN(name));
    }
    *column = layout->header ? gc_find_heading(layout->header, name) : GC_NO_COLUMN;
    *column = *column == GC_NO_COLUMN ? gc_find_program_column(&layout->program, name)
                                      : *column + layout->shift;
    if (*column != GC_NO_COLUMN) {
        return GC_OK;
    }
    return layout->header
               ? gc_fail_at(layout->body.input, layout->header->line.bytes, error,
                            "the header '%.*s' has no column '%.*s'",
                            GC_SHOWN(layout->header->line), GC_SHOWN(name))
               : gc_fail(error, GC_BAD_INPUT,
                         "%s: has no header with a column '%.*s'; give the column's number", file,
                         GC_SHOWN(name));
}

/* The first column from `column` on that is not the layer's, or the times'. */
static size_t next_free(const edge_layout *layout, size_t column) {
    while (column == layout->layer || column == layout->times) {
        column++;
    }
    return column;
}

static bool is_attribute_list(gc_text text) {
    return text.length > 1 && text.bytes[0] == '{' && strchr("'\"}", text.bytes[1]);
}

static bool is_text(gc_text text) {
    return !gc_looks_like_weight(text);
}

/* A known heading decides. An unknown one counts if it alone has numbers, next to the ends. */
static void choose_named_weight(const layout_search *find) {
    edge_layout *layout = find->layout;
    int best = 0;
    size_t numeric = 0;
    size_t next =
        next_free(layout, (layout->source > layout->target ? layout->source : layout->target) + 1);
    bool next_is_numeric = false;
    for (size_t column = 0; column < layout->width; column++) {
        gc_text heading = gc_edge_heading(layout, column);
        if (column == layout->source || column == layout->target || column == layout->layer ||
            gc_heading_is_index(heading)) {
            continue;
        }
        gc_cell_counts numbers = gc_count_cells(find->sample, find->first, column, gc_text_is_real);
        bool sought = gc_small_is_close(&find->options->weights) &&
                      (gc_heading_is_distance(heading) || gc_heading_is_chance(heading));
        int rank = sought ? 3 : gc_heading_weight_rank(heading);
        if (rank > best && (rank > 1 || numbers.yes > 0)) {
            best = rank;
            layout->weight = column;
        }
        bool candidate = numbers.yes > numbers.no && !gc_heading_is_no_weight(heading);
        if (candidate && rank == 0 && gc_holds_times(find, column)) {
            layout->times = column;
            candidate = false;
        }
        numeric += candidate;
        next_is_numeric |= candidate && column == next;
    }
    if (best == 0 && numeric == 1 && next_is_numeric) {
        layout->weight = next;
        layout->weights_like_times = gc_weigh_times(find, next) == MAYBE_TIMES;
    }
    layout->unclaimed_column = layout->weight == GC_NO_COLUMN && numeric > 0;
}

static void choose_weight(const layout_search *find) {
    edge_layout *layout = find->layout;
    if (layout->header) {
        choose_named_weight(find);
        return;
    }
    size_t column = next_free(layout, layout->target + 1);
    if (!layout->fixed && layout->times == GC_NO_COLUMN && gc_holds_times(find, column) &&
        !(gc_holds_times(find, layout->source) && gc_holds_times(find, layout->target))) {
        layout->times = column;
        column = next_free(layout, column);
    }
    gc_cell_counts numbers = gc_count_cells(find->sample, find->first, column, gc_text_is_real);
    gc_cell_counts text = gc_count_cells(find->sample, find->first, column, is_text);
    if ((numbers.yes > 0 || (text.no > 0 && text.yes == 0)) &&
        (layout->times == GC_NO_COLUMN || !gc_holds_times(find, column))) {
        layout->weight = column;
        layout->weights_like_times = !layout->fixed && gc_weigh_times(find, column) == MAYBE_TIMES;
    }
    layout->weight_is_open = layout->weight == GC_NO_COLUMN && layout->width <= 2 && column == 2;
    layout->unclaimed_column =
        layout->weight == GC_NO_COLUMN && layout->width > column && layout->times == GC_NO_COLUMN;
}

static void choose_ends(const layout_search *find) {
    edge_layout *layout = find->layout;
    if (layout->program.title) {
        layout->source = layout->program.source;
        layout->target = layout->program.target;
        return;
    }
    if (layout->header && gc_find_ends(layout->header, &layout->source, &layout->target)) {
        layout->source += layout->shift;
        layout->target += layout->shift;
        return;
    }
    gc_text first = gc_edge_heading(layout, 0);
    bool index = layout->header && layout->width > 2 &&
                 (gc_heading_is_index(first) || gc_text_is(first, "id"));
    if (!index && !layout->fixed && layout->layer > 2 && gc_starts_with_times(find)) {
        layout->times = 0;
    }
    layout->source = next_free(layout, index);
    layout->target = next_free(layout, layout->source + 1);
}

/* R's write.table leaves the row names without a heading. Unless they are quoted, only a count from
 * 1 tells them from a column of nodes. */
static bool has_row_names(const layout_search *find) {
    enum { CONVINCING_ROWS = 8 };
    const gc_table_sample *sample = find->sample;
    const gc_table *header = find->layout->header;
    size_t rows = sample->count - find->first;
    for (size_t at = 0; at < rows; at++) {
        const gc_table *row = &sample->rows[find->first + at];
        int64_t number = 0;
        if (row->count < 2 || row->written != header->written + 1 ||
            !gc_parse_integer(row->cells[0].text, &number)) {
            return false;
        }
        bool counts = (size_t)number == at + 1 &&
                      (rows >= CONVINCING_ROWS || !gc_text_is_real(row->cells[1].text));
        if (!counts && !(row->cells[0].quoted && header->cells[0].quoted)) {
            return false;
        }
    }
    return rows > 0 && gc_table_sample_width(sample, find->first) == header->written + 1;
}

static gc_status choose_columns(const layout_search *find, gc_error *error) {
    edge_layout *layout = find->layout;
    const gc_graph_read_options *options = find->options;
    gc_status status = options->kind.layers
                           ? resolve(find, find->wanted[WANTED_LAYER], &layout->layer, error)
                           : GC_OK;
    if (status == GC_OK && options->columns) {
        status = resolve(find, find->wanted[0], &layout->source, error);
        status = status ? status : resolve(find, find->wanted[1], &layout->target, error);
    } else {
        choose_ends(find);
    }
    if (status != GC_OK || options->unweighted) {
        return status;
    }
    if (!layout->header && !options->columns &&
        gc_count_cells(find->sample, 0, 2, is_attribute_list).yes > 0) {
        layout->attributes = true;
        layout->weight = 2;
    } else if (find->wanted[WANTED_WEIGHT].length > 0) {
        status = resolve(find, find->wanted[WANTED_WEIGHT], &layout->weight, error);
    } else if (!options->columns && layout->program.title) {
        layout->weight = layout->program.weight;
        layout->implied_distances = layout->program.distances;
    } else if (!options->columns) {
        choose_weight(find);
    }
    return status;
}

/* Such a table names each edge "a (pp) b", but renaming a node does not change that name. */
static bool is_cytoscape_table(const gc_table_sample *sample) {
    size_t source = 0;
    size_t target = 0;
    return sample->count > 0 &&
           gc_find_heading(sample->rows, gc_text_of("shared interaction")) != GC_NO_COLUMN &&
           !gc_find_ends(sample->rows, &source, &target);
}

gc_status gc_find_edge_layout(const gc_table *table, const gc_table_sample *sample,
                              const gc_graph_read_options *options, gc_header_rule rule, bool fixed,
                              edge_layout *layout, gc_error *error) {
    *layout = (edge_layout){.body = gc_table_over(table, table->rest),
                            .weight = GC_NO_COLUMN,
                            .layer = GC_NO_COLUMN,
                            .times = GC_NO_COLUMN,
                            .e_values = GC_NO_COLUMN,
                            .fixed = fixed};
    layout_search find = {sample, options, layout};
    gc_status status = parse_wanted(&find, error);
    if (status != GC_OK) {
        return status;
    }
    if (!options->columns && rule != GC_HEADER_ABSENT && is_cytoscape_table(sample)) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: is Cytoscape's edge table, which has no columns for the two nodes; "
                       "export the network as GraphML or SIF, or name them with --columns",
                       table->input->name);
    }
    if (rule != GC_HEADER_ABSENT && sample->count > 0) {
        gc_find_edge_header(&find, rule == GC_HEADER_PRESENT);
    }
    layout->shift = layout->header && has_row_names(&find);
    layout->width =
        layout->header ? layout->header->written + layout->shift : gc_table_sample_width(sample, 0);
    if (!fixed) {
        gc_find_program(&find);
    }
    if (options->format) { /* which asks for the plain rules; the rest only warns */
        layout->program = (edge_program){NULL, .weight = 2, .distances = layout->program.distances};
    }
    layout->strict_width = !layout->header && !fixed && !options->columns && layout->width > 3 &&
                           gc_count_cells(sample, 0, 3, is_text).yes == 0;
    status = gc_table_sample_spread(&layout->body, &find.spread, error);
    status = status ? status : choose_columns(&find, error);
    gc_table_sample_free(&find.spread);
    if (status == GC_OK && (layout->source == layout->target || layout->source == layout->weight ||
                            layout->target == layout->weight || layout->layer == layout->source ||
                            layout->layer == layout->target ||
                            (layout->layer == layout->weight && options->kind.layers))) {
        return gc_fail(error, GC_USAGE,
                       "--columns, --weight and --layers must name different columns");
    }
    for (size_t row = find.first; row < sample->count; row++) {
        for (int end = 0; end < 2 && sample->rows[row].count > 1; end++) {
            gc_text name = gc_table_cell(&sample->rows[row], end ? layout->target : layout->source);
            layout->spaced_names |= memchr(name.bytes, ' ', name.length) != NULL;
        }
    }
    return status;
}

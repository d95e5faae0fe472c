/* Tables with a row for each node and a column for each partition. A further header starts a
 * further table. */
#include "partition_file.h"

#include "gclust/base/memory.h"
#include "gclust/table/headings.h"

#include <stdio.h>

typedef struct {
    const char **items;
    size_t count;
    size_t capacity;
} line_list;

typedef struct {
    const partition_file *file;
    gc_text heading; /* the first header's first heading that is not empty */
    size_t column;
    line_list *found; /* for each piece */
} header_search;

static bool holds(gc_text text, gc_text word) {
    return memmem(text.bytes, text.length, word.bytes, word.length) != NULL;
}

static gc_status find_headers(void *context, size_t index, gc_table *table, bool *full,
                              gc_error *error) {
    const header_search *search = context;
    line_list *found = &search->found[index];
    *full = false;
    if (!holds(table->rest, gc_text_of("node")) &&
        !(search->heading.length > 0 && holds(table->rest, search->heading))) {
        return GC_OK;
    }
    while (gc_table_next(table, error)) {
        bool repeated = search->heading.length > 0 &&
                        gc_text_equal(gc_table_cell(table, search->column), search->heading);
        if (repeated || gc_is_own_header(search->file, table)) {
            if (!gc_reserve(&found->items, &found->capacity, found->count + 1, sizeof(char *))) {
                return gc_out_of_memory(error);
            }
            found->items[found->count++] = table->line.bytes;
        }
    }
    return table->status;
}

typedef struct {
    partition_file *file;
    gc_table body;
    const gc_table_sample *sample;
    const gc_table *header; /* NULL if there is none */
    size_t shift;           /* 1 if R has left the row names without a heading */
    partition_columns columns;
} node_table;

static gc_text heading_at(const node_table *table, size_t column) {
    bool named = table->header && column >= table->shift;
    return named ? gc_table_cell(table->header, column - table->shift) : (gc_text){"", 0};
}

static size_t first_row(const node_table *table) {
    bool in_rows = table->header && table->header != &table->sample->comment;
    return in_rows ? (size_t)(table->header - table->sample->rows) + 1 : 0;
}

static bool holds_nodes(const node_table *table, size_t column) {
    size_t known = 0;
    for (size_t row = first_row(table); row < table->sample->count; row++) {
        gc_text cell = gc_table_cell(&table->sample->rows[row], column);
        known += gc_partition_node(table->file, cell, 0) != GC_NONE;
    }
    return 2 * known > table->sample->count - first_row(table);
}

static bool is_distinct(const node_table *table, size_t column) {
    const gc_table *rows = table->sample->rows;
    for (size_t row = first_row(table); row < table->sample->count; row++) {
        for (size_t other = first_row(table); other < row; other++) {
            if (gc_text_equal(gc_table_cell(&rows[row], column),
                              gc_table_cell(&rows[other], column))) {
                return false;
            }
        }
    }
    return true;
}

/* The first column whose heading and cells both speak of nodes; failing that, its cells alone. */
static size_t choose_node_column(const node_table *table) {
    enum { SEARCHED = 8 };
    if (!table->header) {
        return table->file->labels_first;
    }
    size_t end = table->columns.width < SEARCHED ? table->columns.width : SEARCHED;
    for (size_t column = 0; column < end; column++) {
        gc_text heading = heading_at(table, column);
        if (gc_text_is(heading, "node") ||
            (gc_heading_is_node(heading) && holds_nodes(table, column) &&
             !(gc_text_is(heading, "label") && column + 1 == end))) {
            return column;
        }
    }
    /* Row numbers may be nodes by chance, and so may the labels beside them. */
    if (gc_heading_is_index(heading_at(table, 0)) && table->columns.width > 2 &&
        holds_nodes(table, 1) && is_distinct(table, 1) &&
        !gc_heading_is_cluster(heading_at(table, 1))) {
        return 1;
    }
    for (size_t column = 0; column < end; column++) {
        if (!gc_heading_is_cluster(heading_at(table, column)) && holds_nodes(table, column)) {
            return column;
        }
    }
    return 0;
}

bool gc_rows_are_qualified(const partition_file *file, const gc_table_sample *sample) {
    const gc_names *names = file->index->names;
    size_t fitting = 0;
    for (const gc_table *row = sample->rows; row < sample->rows + sample->count; row++) {
        size_t last = names->two_sided && names->layers ? 2 : 1;
        gc_node node = gc_find_name(file->index, row->cells[0].text, 0);
        gc_qualifiers said = {gc_table_cell(row, names->two_sided ? 1 : SIZE_MAX),
                              gc_table_cell(row, last)};
        if (!gc_names_repeat(names) || row->count <= last + 1) {
            return false;
        }
        fitting += node != GC_NONE && gc_qualified_node(names, node, said) != GC_NONE;
    }
    return 10 * fitting > 9 * sample->count;
}

static void choose_qualifiers(node_table *table) {
    const gc_names *names = table->file->index->names;
    partition_columns *columns = &table->columns;
    for (size_t column = 1; column < columns->width; column++) {
        gc_text heading = heading_at(table, column);
        columns->side = names->sides && gc_text_is(heading, "side") ? column : columns->side;
        columns->layer = names->layers && gc_text_is(heading, "layer") ? column : columns->layer;
    }
    if (!table->header && gc_rows_are_qualified(table->file, table->sample)) {
        columns->side = names->two_sided;
        columns->layer = names->layers ? columns->side + 1 : 0;
    }
}

static bool identifies_node(const partition_columns *columns, size_t column) {
    return column == columns->node ||
           (column > 0 && (column == columns->side || column == columns->layer));
}

/* Other programs put further facts about the nodes beside the clusters. */
static gc_status choose_columns(node_table *table, gc_error *error) {
    partition_columns *columns = &table->columns;
    size_t width = gc_table_sample_width(table->sample, first_row(table));
    table->shift = table->header && width == table->header->written + 1 &&
                   !gc_heading_is_node(table->header->cells[0].text);
    table->shift |=
        table->header && width == table->header->written + 1 && table->header->cells[0].quoted;
    columns->width = table->header ? table->header->count + table->shift : width > 2 ? width : 2;
    columns->node = choose_node_column(table);
    choose_qualifiers(table);
    columns->labels = gc_alloc(columns->width, sizeof *columns->labels);
    if (!columns->labels) {
        return gc_out_of_memory(error);
    }
    bool own = table->header && first_row(table) > 0 &&
               gc_is_own_header(table->file, table->header) && table->body.dialect.separator != ' ';
    for (int strict = !own; strict >= 0 && columns->count == 0; strict--) {
        for (size_t column = 0; column < columns->width; column++) {
            gc_text heading = heading_at(table, column);
            if (!identifies_node(columns, column) &&
                !(table->header && gc_heading_is_index(heading)) &&
                !gc_heading_is_confidence(heading) && !gc_heading_is_remark(heading) &&
                (!strict || gc_heading_is_cluster(heading))) {
                columns->labels[columns->count++] = column;
            }
        }
    }
    if (columns->count == 0) {
        return gc_fail_at(table->body.input, table->header->line.bytes, error,
                          "the header names no column of clusters");
    }
    return GC_OK;
}

/* A side or a layer that the graph does not have would pass for a clustering with overlaps. */
static gc_status check_column(const node_table *table, gc_text heading, gc_error *error) {
    const gc_clusterings *list = table->file->list;
    bool side = gc_text_is(heading, "side");
    if ((side || gc_text_is(heading, "layer")) && table->columns.count > 1 &&
        gc_clustering_overlaps(&list->items[list->count - 1])) {
        return gc_refuse_qualifier(table->file, side, error);
    }
    return GC_OK;
}

static gc_status add_columns(node_table *table, gc_error *error) {
    const partition_columns *columns = &table->columns;
    label_codes codes = gc_label_codes_start(table->file);
    memberships rows = {0};
    gc_status status =
        gc_read_partition_rows(table->file, &table->body, columns, &codes, &rows, error);
    for (size_t column = 0; status == GC_OK && column < columns->count; column++) {
        char numbered[32];
        snprintf(numbered, sizeof numbered, "column%zu", columns->labels[column] + 1);
        gc_text heading = table->header         ? heading_at(table, columns->labels[column])
                          : columns->count == 1 ? GC_PLAIN_HEADING
                                                : gc_text_of(numbered);
        memberships members = {rows.nodes, rows.labels + column * rows.count, rows.count};
        status = gc_add_memberships(table->file, heading, members, &codes, error);
        status = status ? status : check_column(table, heading, error);
    }
    free(rows.nodes);
    free(rows.labels);
    gc_label_codes_free(&codes);
    return status;
}

static void describe(const node_table *table) {
    gc_read_report *report = table->file->report;
    const partition_columns *columns = &table->columns;
    gc_report_detected(report, "%s table", gc_dialect_name(table->body.dialect));
    const gc_table *row = &table->sample->rows[first_row(table)];
    if (first_row(table) == table->sample->count) {
        return;
    }
    bool words = !gc_text_is_integer(gc_table_cell(row, columns->labels[0]));
    if (words && !table->header && columns->count > 1 && row->dialect.separator == ' ') {
        gc_report_warning(report,
                          "%s: each word after the node was read as a label in a partition of its "
                          "own; if labels have spaces, quote them or use tabs",
                          row->input->name);
    }
    if (words && first_row(table) > 0 && !gc_has_partition_heading(table->header)) {
        gc_report_warning(report, "%s: '%.*s' names no node, and was taken for a header",
                          row->input->name, GC_SHOWN(table->header->line));
    }
    if (columns->node > 0) {
        gc_report_detected(report, "nodes in column %zu", columns->node + 1);
    }
    if (table->header && columns->count + 1 + !!columns->side + !!columns->layer < columns->width) {
        gc_report_detected(report, "clusters in '%.*s'%s",
                           GC_SHOWN(heading_at(table, columns->labels[0])),
                           columns->count > 1 ? " and others" : "");
    }
}

/* Reads the table in `text`, which starts with its header unless it is the file's first. */
static gc_status read_table(partition_file *file, gc_text text, gc_error *error) {
    bool first = text.bytes == file->table.rest.bytes;
    gc_table_sample sample = {0};
    node_table table = {file, gc_table_over(&file->table, text), &sample};
    gc_status status = gc_table_sample_take(&table.body, &sample, error);
    if (status == GC_OK && sample.count > 0) {
        table.header = first ? gc_find_partition_header(file, &sample) : &sample.rows[0];
        table.body.rest = first_row(&table) > 0 ? table.header->rest : text;
        status = choose_columns(&table, error);
        status = status ? status : add_columns(&table, error);
        if (status == GC_OK && first) {
            describe(&table);
        }
    }
    free(table.columns.labels);
    gc_table_sample_free(&sample);
    return status;
}

gc_status gc_read_partition_tables(partition_file *file, gc_error *error) {
    const gc_table *header = gc_find_partition_header(file, &file->sample);
    bool in_rows = header && header != &file->sample.comment;
    gc_table body = gc_table_over(&file->table, in_rows ? header->rest : file->table.rest);
    header_search search = {file, .column = in_rows && header->cells[0].text.length == 0};
    if (in_rows && !gc_text_is_integer(gc_table_cell(header, search.column)) &&
        gc_partition_node(file, gc_table_cell(header, search.column), 0) == GC_NONE) {
        search.heading = gc_table_cell(header, search.column);
    }
    gc_pieces pieces = {0};
    gc_status status = gc_table_cut(&body, &pieces, error);
    if (status == GC_OK) {
        search.found = gc_alloc_zeroed(pieces.count, sizeof *search.found);
        status = search.found
                     ? gc_table_read_pieces(&body, &pieces, NULL, find_headers, &search, error)
                     : gc_out_of_memory(error);
    }
    const char *start = file->table.rest.bytes;
    for (size_t index = 0; search.found && index < pieces.count; index++) {
        for (size_t at = 0; status == GC_OK && at < search.found[index].count; at++) {
            status = read_table(file, gc_text_between(start, search.found[index].items[at]), error);
            start = search.found[index].items[at];
        }
        free(search.found[index].items);
    }
    free(search.found);
    free(pieces.items);
    return status ? status
                  : read_table(file, gc_text_between(start, gc_text_end(body.rest)), error);
}

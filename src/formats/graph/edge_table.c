/* Edge lists and tables of edges. The layout is guessed from the first rows and then checked
 * against all of them; where they disagree the file is read again, and what stays in doubt is
 * refused or gets a warning. */
#include "edge_table.h"

#include "gclust/table/headings.h"

#include <stdlib.h>

typedef struct {
    const gc_input *input;
    const gc_graph_read_options *options;
    gc_read_report *report;
    gc_table table;
    gc_table_sample sample;
    gc_header_rule rule;
    edge_layout layout;
    gc_builder builder;
    edge_sightings seen;
} edge_file;

static gc_status read_rows(edge_file *file, gc_error *error) {
    gc_builder_free(&file->builder);
    gc_status status = gc_builder_start(&file->builder, file->input, file->options, error);
    return status ? status : gc_read_edge_rows(&file->layout, &file->builder, &file->seen, error);
}

static gc_status read_under_rule(edge_file *file, gc_error *error) {
    edge_layout *layout = &file->layout;
    gc_status status =
        gc_find_edge_layout(&file->table, &file->sample, file->options, file->rule, layout, error);
    status = status ? status : read_rows(file, error);
    if (status == GC_OK && file->seen.first[SEEN_UNEXPECTED_WEIGHT]) {
        layout->weight = 2;
        layout->weight_is_open = false;
        layout->attributes = true;
        status = read_rows(file, error);
    }
    return status;
}

static void warn_at(const edge_file *file, const char *at, const char *cause) {
    gc_text rest = gc_text_between(at, gc_text_end(gc_input_text(file->input)));
    gc_text line = rest;
    gc_next_line(&rest, &line);
    gc_report_warning(file->report, "%s: line %zu: '%.*s' %s", file->input->name,
                      gc_input_line(file->input, at), GC_SHOWN(gc_text_trim(line)), cause);
}

/* How many of a row's two ends are nodes in the builder. */
static int count_known_ends(const edge_file *file, const gc_table *row, size_t shift) {
    return gc_builder_has(&file->builder, gc_table_cell(row, file->layout.source - shift)) +
           gc_builder_has(&file->builder, gc_table_cell(row, file->layout.target - shift));
}

/* As gclust writes it: "node", and then "cluster", "run1" or the like of "k=10". */
static bool heads_partition(const gc_table *header) {
    gc_text second = gc_table_cell(header, 1);
    return gc_text_is(header->cells[0].text, "node") &&
           (gc_text_is(second, "cluster") || gc_text_is(second, "run1") ||
            memchr(second.bytes, '=', second.length));
}

/* A header whose words are nodes further down was an edge. */
static gc_status review_header(edge_file *file, gc_error *error) {
    const edge_layout *layout = &file->layout;
    if (layout->evidence != HEADER_BY_WORDS && layout->evidence != HEADER_BY_KIND) {
        return GC_OK;
    }
    const char *line = layout->header->line.bytes;
    bool by_words = layout->evidence == HEADER_BY_WORDS;
    int known = count_known_ends(file, layout->header, layout->shift);
    bool over_weights = layout->weight != GC_NO_COLUMN;
    bool unsure = by_words ? known == 2 && !over_weights && layout->source > 0
                           : known == 0 && (!over_weights || file->seen.rows < 3);
    if (known == 0 && heads_partition(layout->header)) {
        warn_at(file, line,
                "heads a partition, but the GRAPH comes first; if this is the graph, use --header");
    } else if (unsure) {
        warn_at(file, line, "was taken for a header; if it is an edge, use --no-header");
    }
    if (known == 0 || (by_words && (over_weights || layout->source > 0))) {
        return GC_OK;
    }
    if (by_words) {
        warn_at(file, line, "was taken for an edge; if it is a header, use --header");
    }
    file->rule = GC_HEADER_ABSENT;
    return read_under_rule(file, error);
}

static bool is_word(gc_text text) {
    size_t letters = 0;
    for (size_t at = 0; at < text.length; at++) {
        letters += (uint8_t)text.bytes[at] >= 'A';
    }
    return letters >= 2 && 2 * letters > text.length;
}

/* Whether a node is an end of any edge but the first. */
static bool recurs(const gc_builder *builder, gc_handle node) {
    for (size_t at = 1; at < builder->edge_count; at++) {
        gc_edge edge = builder->edges[at];
        if (edge.from != GC_NONE && (edge.from == node || edge.to == node)) {
            return true;
        }
    }
    return false;
}

/* A first row of two words that never come again may be a header in a language we do not know. */
static void doubt_first_row(const edge_file *file) {
    const gc_builder *builder = &file->builder;
    const gc_table *row = &file->sample.rows[0];
    gc_edge first = builder->edges[0];
    if (file->seen.rows >= 4 && first.from != GC_NONE &&
        builder->names.count < 2 * file->seen.rows &&
        is_word(gc_table_cell(row, file->layout.source)) && !builder->weights &&
        is_word(gc_table_cell(row, file->layout.target)) && !recurs(builder, first.from) &&
        !recurs(builder, first.to)) {
        warn_at(file, row->line.bytes, "was taken for an edge; if it is a header, use --header");
    }
    int64_t edges = 0;
    if (row->count == 2 && gc_parse_integer(gc_table_cell(row, 1), &edges) && edges >= 8 &&
        (size_t)edges + 1 == file->seen.rows && first.from != GC_NONE && first.from < first.to &&
        !recurs(builder, first.to)) {
        warn_at(file, row->line.bytes,
                "was taken for an edge; if it counts the nodes and edges, use --header");
    }
}

/* A few words among many numbers are likely a title, a header or a footer. */
static void doubt_stray_words(const edge_file *file) {
    enum { FEW = 6, MANY_ROWS = 20 };
    const gc_builder *builder = &file->builder;
    if (builder->names.count == 0 || builder->names.count > FEW || file->seen.rows < MANY_ROWS) {
        return;
    }
    size_t numbers = 0;
    for (size_t word = 0; word < builder->number_limit / 64 && numbers <= FEW; word++) {
        numbers += (size_t)__builtin_popcountll(builder->present[word]);
    }
    gc_text texts[FEW] = {{0}};
    gc_name_set_list(&builder->names, texts);
    const gc_text *least = NULL;
    for (const gc_text *text = texts; numbers > FEW && text < texts + FEW; text++) {
        if (text->bytes && !gc_text_is_integer(*text) &&
            (!least || gc_compare_names(*text, *least, false) < 0)) {
            least = text;
        }
    }
    if (least) {
        gc_report_warning(file->report,
                          "%s: most nodes are numbers, but '%.*s' was read as a node too; if it is "
                          "part of a title or a note, put # before that line",
                          file->input->name, GC_SHOWN(*least));
    }
}

static bool is_square_of_numbers(const edge_file *file) {
    size_t width = file->layout.width;
    if (file->layout.header || width != file->seen.rows || width < 4) {
        return false;
    }
    const gc_table *row = &file->sample.rows[0];
    return gc_text_is(gc_table_cell(row, 0), "0") || gc_text_is(gc_table_cell(row, 0), "0.0");
}

static gc_status check_notation(const edge_file *file, gc_error *error) {
    const char *const *first = file->seen.first;
    const char *comma =
        first[SEEN_DECIMAL_COMMA] ? first[SEEN_DECIMAL_COMMA] : first[SEEN_COMMA_OR_THOUSANDS];
    const char *point =
        first[SEEN_DECIMAL_POINT] ? first[SEEN_DECIMAL_POINT] : first[SEEN_POINT_OR_THOUSANDS];
    bool semicolons = file->table.dialect.separator == ';';
    if (comma && point) {
        return gc_fail_at(file->input, comma, error,
                          "the weight has a comma, but that on line %zu has a point; write them "
                          "alike and without thousands separators, or use --unweighted",
                          gc_input_line(file->input, point));
    }
    if (comma && !first[SEEN_DECIMAL_COMMA] && !semicolons) {
        return gc_fail_at(file->input, comma, error,
                          "the weight's comma may mark decimals or thousands; write it with a "
                          "decimal point or no separator, or use --unweighted");
    }
    if (point && !first[SEEN_DECIMAL_POINT] && semicolons) {
        warn_at(file, point, "was read with a decimal point, not a thousands separator");
    }
    if (file->options->weight && file->layout.attributes && !first[SEEN_ATTRIBUTE_WEIGHT]) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: no edge has the attribute '%s' that --weight names", file->input->name,
                       file->options->weight);
    }
    return GC_OK;
}

static bool has_weights(const edge_file *file) {
    const edge_layout *layout = &file->layout;
    return file->builder.weights &&
           (!layout->attributes || layout->width <= 2 || file->seen.first[SEEN_ATTRIBUTE_WEIGHT]);
}

static void warn_of_sightings(const edge_file *file) {
    static const char *const causes[SEEN_KINDS] = {
        [SEEN_EDGE_LIKE_COMMENT] = "was taken for a comment; if names start with # or %, use "
                                   "--no-comments",
        [SEEN_LONE_NAME_WITH_SEPARATOR] = "was read as one node, because the other lines have "
                                          "another separator",
        [SEEN_MIXED_SEPARATORS] = "was split at its spaces; if it is one name, quote it",
        [SEEN_MISSING_WEIGHT] = "has no weight and was given 1, as were any others like it; "
                                "--unweighted ignores all weights",
    };
    for (int kind = 0; kind < SEEN_KINDS; kind++) {
        const char *at = file->seen.first[kind];
        bool harmless = (kind == SEEN_MISSING_WEIGHT && !has_weights(file)) ||
                        (kind == SEEN_MIXED_SEPARATORS && file->builder.names.count == 0) ||
                        (kind == SEEN_EDGE_LIKE_COMMENT && file->layout.header &&
                         file->layout.header == &file->sample.comment && at &&
                         at < file->layout.header->line.bytes);
        if (at && causes[kind] && !harmless) {
            warn_at(file, at, causes[kind]);
        }
    }
    bool chosen = file->options->weight || file->options->columns;
    if (!chosen && gc_heading_is_distance(gc_edge_heading(&file->layout, file->layout.weight))) {
        warn_at(file, file->layout.header->line.bytes,
                "gives weights that may be distances, but a larger weight is a closer tie; use "
                "--unweighted, or confirm the column with --weight");
    } else if (file->layout.unclaimed_column && file->layout.header) {
        warn_at(file, file->layout.header->line.bytes,
                "names no weight that gclust knows; choose one with --weight, or use --unweighted");
    } else if (file->layout.unclaimed_column) {
        warn_at(file, file->sample.rows[0].line.bytes,
                "was read as two nodes and further text; --columns chooses the columns");
    }
}

static void describe(const edge_file *file) {
    const edge_layout *layout = &file->layout;
    gc_read_report *report = file->report;
    gc_report_detected(report, "%s edge list", gc_dialect_name(file->table.dialect));
    if (layout->titles > 0) {
        gc_report_detected(report, "%zu title line%s skipped", layout->titles,
                           layout->titles == 1 ? "" : "s");
    }
    gc_text headings[3] = {gc_edge_heading(layout, layout->source),
                           gc_edge_heading(layout, layout->target),
                           gc_edge_heading(layout, layout->weight)};
    if (layout->header) {
        gc_report_detected(report, "header, nodes in '%.*s' and '%.*s'", GC_SHOWN(headings[0]),
                           GC_SHOWN(headings[1]));
    }
    if (!has_weights(file)) {
        gc_report_detected(report, "unweighted");
    } else if (layout->header) {
        gc_report_detected(report, "weights in '%.*s'", GC_SHOWN(headings[2]));
    } else {
        gc_report_detected(report, "weights in column %zu", layout->weight + 1);
    }
    if (file->seen.first[SEEN_DECIMAL_COMMA] || file->seen.first[SEEN_COMMA_OR_THOUSANDS]) {
        gc_report_detected(report, "decimal commas");
    }
}

static gc_status review(edge_file *file, gc_error *error) {
    gc_status status = review_header(file, error);
    status = status ? status : check_notation(file, error);
    if (status != GC_OK) {
        return status;
    }
    if (!file->options->columns && is_square_of_numbers(file)) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: looks like an adjacency matrix without labels; give it a row and a "
                       "column of node names, or read it as edges with --columns",
                       file->input->name);
    }
    if (file->builder.edge_count > 0 && file->sample.count == 0 &&
        file->seen.first[SEEN_EDGE_LIKE_COMMENT]) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: holds only comments; if names start with # or %%, use --no-comments",
                       file->input->name);
    }
    if (file->layout.doubtful_title) {
        warn_at(file, file->sample.rows[0].line.bytes,
                "was taken for a title; if it is data, use --no-header");
    } else if (!file->layout.header && file->rule == GC_HEADER_DETECT && file->sample.count > 0) {
        doubt_first_row(file);
    }
    doubt_stray_words(file);
    warn_of_sightings(file);
    describe(file);
    if (!has_weights(file)) { /* attributes without a weight among them */
        free(file->builder.weights);
        file->builder.weights = NULL;
    }
    return GC_OK;
}

gc_status gc_read_edge_table(const gc_input *input, const gc_graph_read_options *options,
                             gc_named_graph *result, gc_read_report *report, gc_error *error) {
    edge_file file = {
        input, options, report, {input, .rest = gc_input_text(input)}, .rule = options->header};
    gc_text rest = file.table.rest;
    gc_text line = {0};
    if (gc_text_starts_with(rest, GC_EDGE_LIST_MARK) && gc_next_line(&rest, &line)) {
        file.table = (gc_table){input, {'\t', !options->no_comments, false}, rest};
        file.rule = file.rule == GC_HEADER_DETECT ? GC_HEADER_ABSENT : file.rule;
    } else {
        file.table.dialect = gc_detect_dialect(&file.table.rest, !options->no_comments);
    }
    gc_status status = gc_table_sample_take(&file.table, &file.sample, error);
    status = status ? status : read_under_rule(&file, error);
    status = status ? status : review(&file, error);
    gc_table_sample_free(&file.sample);
    if (status == GC_OK) {
        gc_input_discard(input);
        status = gc_builder_finish(&file.builder, result, report, error);
    }
    gc_builder_free(&file.builder);
    return status;
}

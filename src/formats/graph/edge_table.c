/* Edge lists and tables of edges. The layout is guessed from the first rows and then checked
 * against all of them; where they disagree the file is read again, and what stays in doubt is
 * refused or gets a warning. */
#include "edge_file.h"

#include "gclust/table/headings.h"

#include <stdlib.h>

static gc_status read_rows(edge_file *file, gc_error *error) {
    gc_builder_free(&file->builder);
    gc_status status = gc_builder_start(&file->builder, file->input, file->options, error);
    return status ? status
           : file->input->shared
               ? gc_read_edge_share(file, error)
               : gc_read_edge_rows(&file->layout, &file->builder, &file->seen, error);
}

static gc_status read_under_rule(edge_file *file, gc_error *error) {
    edge_layout *layout = &file->layout;
    gc_status status = gc_find_edge_layout(&file->table, &file->sample, file->options, file->rule,
                                           file->marked || file->konect, layout, error);
    status = status ? status : read_rows(file, error);
    if (status == GC_OK && file->seen.first[SEEN_UNEXPECTED_WEIGHT]) {
        layout->weight = 2;
        layout->weight_is_open = false;
        layout->attributes = true;
        status = read_rows(file, error);
    }
    return status;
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
        gc_warn_of_line(
            file, line,
            "heads a partition, but the GRAPH comes first; if this is the graph, use --header");
    } else if (unsure) {
        gc_warn_of_line(file, line, "was taken for a header; if it is an edge, use --no-header");
    }
    if (known == 0 || (by_words && (over_weights || layout->source > 0))) {
        return GC_OK;
    }
    if (by_words) {
        gc_warn_of_line(file, line, "was taken for an edge; if it is a header, use --header");
    }
    file->rule = GC_HEADER_ABSENT;
    return read_under_rule(file, error);
}

static bool is_square_of_numbers(const edge_file *file) {
    size_t width = file->layout.width;
    if (file->layout.header || file->layout.program.title || width != file->seen.rows ||
        width < 4) {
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
                          "alike and without thousands separators",
                          gc_input_line(file->input, point));
    }
    if (comma && !first[SEEN_DECIMAL_COMMA] && !semicolons) {
        return gc_fail_at(file->input, comma, error,
                          "the weight's comma may mark decimals or thousands; write it with a "
                          "decimal point or no separator");
    }
    if (point && !first[SEEN_DECIMAL_POINT] && semicolons) {
        gc_warn_of_line(file, point, "was read with a decimal point, not a thousands separator");
    }
    if (file->options->weight && file->layout.attributes && !first[SEEN_ATTRIBUTE_WEIGHT]) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: no edge has the attribute '%s' that --weight names", file->input->name,
                       file->options->weight);
    }
    return GC_OK;
}

static gc_status review(edge_file *file, gc_error *error) {
    gc_status status = review_header(file, error);
    status = status ? status : check_notation(file, error);
    if (status != GC_OK) {
        return status;
    }
    if (!file->options->columns && is_square_of_numbers(file)) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: looks like an adjacency matrix without labels; if it is one, use "
                       "--from matrix, and if its rows are edges, --columns 1,2,3",
                       file->input->name);
    }
    if (file->builder.edge_count > 0 && file->sample.count == 0 &&
        file->seen.first[SEEN_EDGE_LIKE_COMMENT]) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: holds only comments; if names start with # or %%, use --no-comments",
                       file->input->name);
    }
    gc_report_edge_file(file);
    if (!gc_edge_file_has_weights(file)) { /* attributes without a weight among them */
        free(file->builder.weights);
        file->builder.weights = NULL;
    }
    return GC_OK;
}

/* KONECT starts with a line such as "% bip unweighted", and then often "% 1476 829 551". Its
 * dynamic networks add (+1) and remove (-1) edges, so the sums say which are there in the end. */
static gc_text read_konect_header(edge_file *file, gc_graph_read_options *options) {
    gc_text rest = file->table.rest;
    gc_text line;
    gc_text words[2] = {{"", 0}, {"", 0}};
    if (options->no_comments || !gc_text_starts_with(rest, "%") || !gc_next_line(&rest, &line)) {
        return (gc_text){"", 0};
    }
    line = (gc_text){line.bytes + 1, line.length - 1};
    file->konect = gc_next_word(&line, &words[0]) && gc_is_one_of(words[0], "sym|asym|bip") &&
                   (!gc_next_word(&line, &words[1]) ||
                    gc_is_one_of(words[1], "unweighted|positive|posweighted|signed|multisigned|"
                                           "weighted|multiweighted|dynamic|multiposweighted"));
    if (!file->konect) {
        return (gc_text){"", 0};
    }
    if (gc_text_is(words[1], "dynamic") && !options->weights.least.given && !options->unweighted) {
        options->weights.least = (gc_bound){true, 0};
    }
    if (gc_next_line(&rest, &line) && gc_text_starts_with(line, "%")) {
        gc_take_number(&(gc_text){line.bytes + 1, line.length - 1}, &file->declared_rows);
    }
    return words[0];
}

/* Tells the builder what the file's own conventions mean. */
static void declare(edge_file *file, gc_text konect_kind) {
    gc_builder *builder = &file->builder;
    const edge_layout *layout = &file->layout;
    builder->two_modes = gc_text_is(konect_kind, "bip");
    builder->direction = gc_text_is(konect_kind, "asym")  ? GC_DIRECTED
                         : gc_text_is(konect_kind, "sym") ? GC_UNDIRECTED
                                                          : GC_DIRECTION_UNSTATED;
    builder->best_hit = layout->program.title != NULL;
    builder->distances = layout->implied_distances;
    if (layout->program.distances && layout->weight == layout->program.weight &&
        (builder->distances || file->options->weights.distance)) {
        gc_drop_unrelated(builder);
    }
}

/* A list of all pairs in which each node is at 0 from itself. */
static bool has_hollow_diagonal(const edge_file *file) {
    for (size_t at = 0; file->builder.weights && at < file->sample.count; at++) {
        const gc_table *row = &file->sample.rows[at];
        double value = 1;
        if (gc_text_equal(gc_table_cell(row, file->layout.source),
                          gc_table_cell(row, file->layout.target)) &&
            gc_parse_real(gc_table_cell(row, file->layout.weight), &value)) {
            return value == 0 && !file->layout.program.title;
        }
    }
    return false;
}

gc_status gc_read_edge_table(const gc_input *input, const gc_graph_read_options *options,
                             gc_named_graph *result, gc_read_report *report, gc_error *error) {
    gc_graph_read_options own = *options;
    edge_file file = {
        input, &own, report, {input, .rest = gc_input_text(input)}, .rule = options->header};
    gc_text rest = file.table.rest;
    gc_text line = {0};
    gc_text konect_kind = read_konect_header(&file, &own);
    file.marked = gc_text_starts_with(rest, GC_EDGE_LIST_MARK);
    if (file.marked && gc_next_line(&rest, &line)) {
        file.table = (gc_table){input, {'\t', !options->no_comments, false}, rest};
    } else {
        file.table.dialect = gc_detect_dialect(&file.table.rest, !options->no_comments);
    }
    if ((file.marked || file.konect) && file.rule == GC_HEADER_DETECT) {
        file.rule = GC_HEADER_ABSENT;
    }
    gc_status status = gc_table_sample_take(&file.table, &file.sample, error);
    status = status ? status : read_under_rule(&file, error);
    status = status ? status : review(&file, error);
    bool hollow = status == GC_OK && has_hollow_diagonal(&file);
    gc_table_sample_free(&file.sample);
    if (status == GC_OK) {
        declare(&file, konect_kind);
        gc_input_discard(input);
        status = gc_builder_finish(&file.builder, result, report, error);
    }
    if (status == GC_OK && hollow && !result->graph.loops &&
        gc_is_nearly_complete(result->graph.nodes, gc_all_arcs(&result->graph) / 2)) {
        gc_warn_of_distances(input, options, report, "lists all pairs, each node at 0 from itself");
    }
    gc_builder_free(&file.builder);
    return status;
}

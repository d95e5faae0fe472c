/* What an edge table's reader has to say once all rows are read: its guesses, and its doubts. */
#include "edge_file.h"

#include "gclust/base/parallel.h"
#include "gclust/table/headings.h"

#include <inttypes.h>
#include <stdio.h>

void gc_warn_of_line(const edge_file *file, const char *at, const char *cause) {
    gc_text rest = gc_text_between(at, gc_text_end(gc_input_text(file->input)));
    gc_text line = rest;
    gc_next_line(&rest, &line);
    gc_report_warning(file->report, "%s: line %zu: '%.*s' %s", file->input->name,
                      gc_input_line(file->input, at), GC_SHOWN(gc_text_trim(line)), cause);
}

static bool is_word(gc_text text) {
    size_t letters = 0;
    for (size_t at = 0; at < text.length; at++) {
        letters += (uint8_t)text.bytes[at] >= 'A';
    }
    return letters >= 2 && 2 * letters > text.length;
}

bool gc_edges_meet(const gc_builder *builder, size_t first, gc_handle node) {
    bool met = false;
#pragma omp parallel for reduction(|| : met) num_threads(gc_threads_for(builder->edge_count / 4))
    for (size_t at = first; at < builder->edge_count; at++) {
        const gc_edge *edge = &builder->edges[at];
        met = met || (edge->from != GC_NONE && (edge->from == node || edge->to == node));
    }
    return met;
}

/* Whether that end of the first edge is one of any other. */
static bool recurs(const edge_file *file, int end) {
    gc_edge first = file->builder.edges[0];
    return file->recurs_elsewhere[end] ||
           gc_edges_meet(&file->builder, 1, end ? first.to : first.from);
}

/* A first row of two words that never come again may be a header in a language we do not know. */
static void doubt_first_row(const edge_file *file) {
    const gc_builder *builder = &file->builder;
    const gc_table *row = &file->sample.rows[0];
    gc_edge first = builder->edges[0];
    if (file->seen.rows >= 4 && first.from != GC_NONE &&
        builder->names.count < 2 * file->seen.rows &&
        is_word(gc_table_cell(row, file->layout.source)) && !builder->weights &&
        is_word(gc_table_cell(row, file->layout.target)) && !recurs(file, 0) && !recurs(file, 1)) {
        gc_warn_of_line(file, row->line.bytes,
                        "was taken for an edge; if it is a header, use --header");
    }
    int64_t edges = 0;
    if (row->count == 2 && gc_parse_integer(gc_table_cell(row, 1), &edges) && edges >= 8 &&
        (size_t)edges + 1 == file->seen.rows && first.from != GC_NONE && first.from < first.to &&
        !recurs(file, 1)) {
        gc_warn_of_line(file, row->line.bytes,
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

static void warn_of_sightings(const edge_file *file) {
    static const char *const causes[SEEN_KINDS] = {
        [SEEN_EDGE_LIKE_COMMENT] = "was taken for a comment; if names start with # or %, use "
                                   "--no-comments",
        [SEEN_LONE_NAME_WITH_SEPARATOR] = "was read as one node, because the other lines have "
                                          "another separator",
        [SEEN_MIXED_SEPARATORS] = "was split at its spaces; if it is one name, quote it",
        [SEEN_HEADER_OR_EDGE] = "repeats the header and was skipped; if it is an edge, quote its "
                                "names here and not in the header",
        [SEEN_QUOTED_HEADER] = "is quoted unlike the header, so it was read as an edge; if it "
                               "repeats the header, remove it",
        [SEEN_MISSING_WEIGHT] = "has no weight and was given 1, as were any others like it",
    };
    for (int kind = 0; kind < SEEN_KINDS; kind++) {
        const char *at = file->seen.first[kind];
        bool harmless = (kind == SEEN_MISSING_WEIGHT && !gc_edge_file_has_weights(file)) ||
                        (kind == SEEN_MIXED_SEPARATORS && file->builder.names.count == 0) ||
                        (kind == SEEN_EDGE_LIKE_COMMENT && file->layout.header &&
                         file->layout.header == &file->sample.comment && at &&
                         at < file->layout.header->line.bytes);
        if (at && causes[kind] && !harmless) {
            gc_warn_of_line(file, at, causes[kind]);
        }
    }
}

static void doubt_weights(const edge_file *file) {
    const edge_layout *layout = &file->layout;
    const gc_graph_read_options *options = file->options;
    const char *line = (layout->header ? layout->header : file->sample.rows)->line.bytes;
    gc_text heading = gc_edge_heading(layout, layout->weight);
    bool unsettled = layout->weight != GC_NO_COLUMN && !gc_small_is_close(&options->weights) &&
                     (layout->program.title || !(options->weight || options->columns));
    if (layout->program.distances && options->unweighted) {
        gc_warn_of_line(file, line,
                        "holds a distance, but far and near pairs now count alike; keep the "
                        "near ones with --max-weight");
    } else if (unsettled && (layout->weight == layout->e_values || gc_heading_is_chance(heading))) {
        gc_warn_of_line(
            file, line,
            "gives weights that look like p-values or e-values, but a larger weight is a closer "
            "tie; if they are, use --transform neg-log10");
    } else if (unsettled && !layout->implied_distances &&
               (gc_heading_is_distance(heading) ||
                (layout->program.distances && layout->weight == layout->program.weight))) {
        gc_warn_of_line(
            file, line,
            "gives weights that may be distances, but a larger weight is a closer tie; if they "
            "are, use --distance");
    } else if (layout->weights_like_times) {
        gc_warn_of_line(file, line,
                        "gives weights as large as Unix times; if they are times, use "
                        "--unweighted, and if not, --columns confirms them");
    } else if (layout->unclaimed_column) {
        gc_warn_of_line(file, line,
                        layout->header
                            ? "names no weight that gclust knows; if a column is one, choose it "
                              "with --weight"
                            : "was read as two nodes and further text; --columns chooses others");
    }
}

/* Says which columns were taken, in the words of the option that confirms them. */
static void doubt_columns(const edge_file *file) {
    const edge_layout *layout = &file->layout;
    const gc_graph_read_options *options = file->options;
    size_t first = 1 + file->table.dialect.margin;
    gc_error why = {""};
    if (layout->header || options->columns) {
        return;
    }
    if (layout->times != GC_NO_COLUMN) {
        gc_error_set(&why, "column %zu looks like times", layout->times + first);
    } else if (layout->program.guessed && !options->weight && !options->unweighted) {
        gc_error_set(&why, "column %zu looks like bit scores", layout->weight + first);
    } else if (first > 1) {
        gc_error_set(&why, "column 1 is empty");
    } else {
        return;
    }
    char weight[GC_WHOLE_ROOM + 2] = "";
    if (layout->weight != GC_NO_COLUMN) {
        snprintf(weight, sizeof weight, ",%zu", layout->weight + first);
    }
    gc_report_warning(file->report, "%s: %s, so it was read as with --columns %zu,%zu%s",
                      file->input->name, why.message, layout->source + first,
                      layout->target + first, weight);
}

static void describe(const edge_file *file) {
    const edge_layout *layout = &file->layout;
    gc_read_report *report = file->report;
    size_t first = 1 + file->table.dialect.margin;
    gc_report_detected(report, "%s %s%s", gc_dialect_name(file->table.dialect),
                       file->konect ? "KONECT " : "",
                       layout->program.title ? layout->program.title : "edge list");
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
    } else if (layout->times != GC_NO_COLUMN || layout->source != 0 || layout->target != 1) {
        gc_report_detected(report, "nodes in columns %zu and %zu", layout->source + first,
                           layout->target + first);
    }
    if (file->seen.first[SEEN_REPEATED_HEADER]) {
        gc_report_detected(report, "repeated header skipped");
    }
    if (layout->times != GC_NO_COLUMN) {
        gc_report_detected(report, "times in column %zu", layout->times + first);
    }
    if (!gc_edge_file_has_weights(file)) {
        gc_report_detected(report, "unweighted");
    } else if (layout->header) {
        gc_report_detected(report, "weights in '%.*s'", GC_SHOWN(headings[2]));
    } else {
        gc_report_detected(report, "weights in column %zu", layout->weight + first);
    }
    if (file->seen.first[SEEN_DECIMAL_COMMA] || file->seen.first[SEEN_COMMA_OR_THOUSANDS]) {
        gc_report_detected(report, "decimal commas");
    }
}

void gc_report_edge_file(const edge_file *file) {
    if (file->layout.doubtful_title) {
        gc_warn_of_line(file, file->sample.rows[0].line.bytes,
                        "was taken for a title; if it is data, use --no-header");
    } else if (!file->layout.header && file->rule == GC_HEADER_DETECT && file->sample.count > 0) {
        doubt_first_row(file);
    }
    if (file->seen.rows < file->declared_rows) {
        gc_report_warning(file->report,
                          "%s: declares %" PRIu64 " edges but has %zu; is it cut off?",
                          file->input->name, file->declared_rows, file->seen.rows);
    }
    doubt_stray_words(file);
    warn_of_sightings(file);
    if (file->sample.count > 0) {
        doubt_weights(file);
        doubt_columns(file);
    }
    describe(file);
}

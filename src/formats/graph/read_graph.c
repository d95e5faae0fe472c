/* How a file is matched to a format of graphs: by its content, with its extension to settle doubts.
 * What matches none is an edge list. */
#include "readers.h"

#include "gclust/base/memory.h"

/* LGL has a line "# node" above each node's neighbours, which an edge list would skip as a comment.
 * Comments between the parts of an edge list can look the same. */
static bool may_be_lgl(gc_text text) {
    enum { SAMPLE_LINES = 200, CONVINCING_NODES = 3 };
    size_t nodes = 0;
    bool after_neighbours = false;
    gc_text line;
    for (size_t at = 0; at < SAMPLE_LINES && gc_next_line(&text, &line); at++) {
        bool node = gc_text_starts_with(line, "# ");
        size_t words = 0;
        for (gc_text word; words < 3 && gc_next_word(&line, &word);) {
            words++;
        }
        if (words == 0 || words > 2 || (at == 0 && !node)) {
            return false;
        }
        nodes += node && (at == 0 || after_neighbours);
        after_neighbours = !node;
    }
    return nodes >= CONVINCING_NODES;
}

/* Names a format that we do not read, but whose lines could pass for edges. */
static const char *foreign_format(gc_text line) {
    static const char *const marks[][2] = {
        {"<!DOCTYPE html", "a web page"},
        {"<html", "a web page"},
        {"<?xml", "XML other than GraphML and GEXF"},
        {"(tlp \"", "Tulip's TLP"},
        {"LEDA.GRAPH", "LEDA"},
        {"*node data", "NetDraw's VNA"},
        {"*tie data", "NetDraw's VNA"},
        {">>graph6<<", "graph6"},
        {">>sparse6<<", "sparse6"},
        {"dl n=", "UCINET's DL"},
        {"dl n =", "UCINET's DL"},
        {"dl nr=", "UCINET's DL"},
        {"dl nr =", "UCINET's DL"},
    };
    for (size_t at = 0; at < sizeof marks / sizeof *marks; at++) {
        if (gc_text_starts_with(line, marks[at][0])) {
            return marks[at][1];
        }
    }
    return gc_text_is(line, "dl")                                        ? "UCINET's DL"
           : gc_is_one_of(line, "AdjacencyGraph|WeightedAdjacencyGraph") ? "Ligra's adjacency graph"
                                                                         : NULL;
}

static gc_status detect(gc_reading *reading) {
    const gc_input *input = reading->input;
    const gc_format *doubtful = NULL;
    for (const gc_format *const *row = gc_formats; *row; row++) {
        reading->format = *row;
        reading->hinted = gc_is_one_of(gc_output_extension(input->inner_name), (*row)->extensions);
        gc_likeness likeness = (*row)->recognise ? (*row)->recognise(reading) : GC_UNLIKE;
        if (likeness >= GC_ALIKE) {
            return likeness == GC_ALIKE ? GC_OK : gc_out_of_memory(reading->error);
        }
        doubtful = likeness == GC_DOUBTFUL && !doubtful ? *row : doubtful;
    }
    reading->format = gc_format_named("edgelist", GC_READS_GRAPH);
    const char *foreign = foreign_format(gc_first_content(reading));
    if (foreign) {
        return gc_refuse_file(
            reading,
            "looks like %s, which is not read; export an edge list or GraphML, or "
            "give --from edgelist if it is one",
            foreign);
    }
    if (doubtful) {
        gc_report_warning(reading->report,
                          "%s: read as an edge list, but --from %s fits too; --from settles it",
                          input->name, doubtful->name);
    } else if (may_be_lgl(gc_input_text(input))) {
        gc_report_warning(reading->report,
                          "%s: read as an edge list, but looks like LGL, which is not read; save "
                          "it as NCOL, or give --from edgelist if it is one",
                          input->name);
    }
    return GC_OK;
}

/* The option that the format cannot honour, if there is one. */
static const char *misplaced_option(unsigned takes, const gc_graph_read_options *options) {
    const char *names = options->node_names;
    if (names && !(takes & (strcmp(names, "id") == 0      ? GC_TAKES_IDS
                            : strcmp(names, "label") == 0 ? GC_TAKES_LABELS
                                                          : GC_TAKES_ANY_NAMES))) {
        return takes & GC_TAKES_IDS ? "that choice of --node-names" : "--node-names";
    }
    return options->columns && !(takes & GC_TAKES_COLUMNS)                      ? "--columns"
           : options->entry && !(takes & GC_TAKES_ENTRY)                        ? "--entry"
           : options->weight && !(takes & GC_TAKES_WEIGHT)                      ? "--weight"
           : options->header == GC_HEADER_ABSENT && !(takes & GC_TAKES_COLUMNS) ? "--no-header"
           : options->header == GC_HEADER_PRESENT && !(takes & GC_TAKES_HEADER) ? "--header"
                                                                                : NULL;
}

static bool is_binary_format(const gc_input *input) {
    return gc_binary_format(input) != NULL;
}

/* Adds to `takes` what a file of several tables honours. */
static gc_status choose_format(gc_reading *reading, unsigned *takes) {
    gc_input *input = reading->input;
    const gc_format *named = gc_format_named(reading->options->format, GC_READS_GRAPH);
    const gc_format *binary = gc_binary_format(input);
    if (named && named->has_signature && named != binary) {
        return gc_refuse_file(reading, "is not a %s file", named->name);
    }
    gc_status status = GC_OK;
    if (binary && binary->as_table && !input->shared) {
        gc_table_wish wish = {reading->options->entry,
                              "edges|edge|edge list|edgelist|links|connections",
                              "--entry chooses one"};
        status = binary->as_table(input, wish, reading->report, reading->error);
        named = named == binary ? NULL : named;
        binary = NULL;
        *takes = GC_TAKES_ENTRY;
    }
    reading->format = named ? named : binary;
    if (status != GC_OK || (binary && reading->format == binary)) {
        return status;
    }
    status = gc_input_decode(input, reading->error);
    return status == GC_OK && !named ? detect(reading) : status;
}

gc_status gc_parse_graph(gc_input *input, const gc_graph_read_options *options,
                         gc_named_graph *result, gc_read_report *report, gc_error *error) {
    gc_reading reading = {input, options, result, report, error};
    *result = (gc_named_graph){0};
    unsigned takes = 0;
    gc_status status = choose_format(&reading, &takes);
    status = status ? status : gc_refuse_points(&reading);
    if (status != GC_OK) {
        return status;
    }
    const gc_format *format = reading.format;
    if (input->shared && !gc_is_one_of(gc_text_of(format->name), "edgelist|gcsr")) {
        return gc_refuse_sharing(input, "is read as", format->name, error);
    }
    const char *misplaced = misplaced_option(takes | format->takes, options);
    if (misplaced) {
        return gc_fail(error, GC_USAGE, "%s: is read as %s, to which %s does not apply",
                       input->name, format->title ? format->title : "an edge list", misplaced);
    }
    gc_report_detected(report, "%s", input->notes);
    gc_report_detected(report, "%s", format->title ? format->title : "");
    status = gc_builder_start(&reading.builder, input, options, error);
    status = status ? status : format->read_graph(&reading);
    gc_builder_free(&reading.builder);
    return status;
}

gc_status gc_read_graph(const char *path, const gc_graph_read_options *options,
                        gc_named_graph *result, gc_read_report *report, gc_error *error) {
    gc_input input = {0};
    gc_status status = (options->split ? gc_input_open_shared : gc_input_open_until)(
        path, is_binary_format, &input, error);
    status = status ? status : gc_parse_graph(&input, options, result, report, error);
    gc_input_close(&input);
    gc_return_freed_memory();
    return status;
}

/* The table of graph formats, and how a file is matched to one: by its content, with its extension
 * to settle doubts. What matches none is an edge list. */
#include "gcsr.h"
#include "readers.h"

#include "gclust/formats/write.h"

typedef enum { NO_NAMES, NUMBERS, LABELS, ATTRIBUTES } node_data;

typedef struct {
    const char *name;
    const char *title;
    gc_recogniser *recognise;
    gc_reader *read;
    node_data nodes; /* what --node-names can choose from; with attributes, --weight works too */
} input_format;

enum { EDGE_LIST, GCSR };

/* Formats with a signature come before those that are told by their shape. */
static const input_format formats[] = {
    [EDGE_LIST] = {"edgelist", "an edge list"},
    [GCSR] = {"gcsr", "gcsr"},
    {"graphml", "GraphML", gc_recognise_graphml, gc_read_graphml, ATTRIBUTES},
    {"gexf", "GEXF", gc_recognise_gexf, gc_read_gexf, ATTRIBUTES},
    {"gml", "GML", gc_recognise_gml, gc_read_gml, ATTRIBUTES},
    {"pajek", "Pajek", gc_recognise_pajek, gc_read_pajek, LABELS},
    {"mtx", "Matrix Market", gc_recognise_mtx, gc_read_mtx, NUMBERS},
    {"metis", "METIS", gc_recognise_metis, gc_read_metis, NUMBERS},
    {"matrix", "adjacency matrix", gc_recognise_matrix, gc_read_matrix},
    {"sif", "SIF", gc_recognise_sif, gc_read_sif},
};

enum { FORMAT_COUNT = sizeof formats / sizeof formats[0] };

const char *gc_graph_input_format(size_t index) {
    return index < FORMAT_COUNT ? formats[index].name : NULL;
}

static const input_format *format_named(const char *name) {
    for (size_t index = 0; name && index < FORMAT_COUNT; index++) {
        if (strcmp(name, formats[index].name) == 0) {
            return &formats[index];
        }
    }
    return NULL;
}

static bool starts_dot(gc_text line) {
    gc_text word;
    gc_next_word(&line, &word);
    if (gc_text_is(word, "strict")) {
        gc_next_word(&line, &word);
    }
    line = gc_text_trim(line);
    const char *brace = memchr(line.bytes, '{', line.length);
    return (gc_text_is(word, "graph") || gc_text_is(word, "digraph")) && brace &&
           !memchr(brace, ':', (size_t)(gc_text_end(line) - brace));
}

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
static const char *foreign_format(gc_text text) {
    gc_text line;
    if (!gc_next_content(&text, &line)) {
        return NULL;
    }
    if (gc_text_starts_with(line, "/* ") || gc_text_starts_with(line, "// ")) {
        gc_next_content(&text, &line); /* programs sign their DOT files so */
    }
    line = gc_text_trim(line);
    if (gc_text_starts_with(line, "<!DOCTYPE html") || gc_text_starts_with(line, "<html")) {
        return "a web page";
    }
    if (gc_text_starts_with(line, "<?xml")) {
        return "XML other than GraphML and GEXF";
    }
    if (gc_text_is(line, "{") || gc_text_is(line, "[") || gc_text_starts_with(line, "{\"") ||
        gc_text_starts_with(line, "[{\"") || gc_text_starts_with(line, "[[")) {
        return "JSON";
    }
    if (gc_text_starts_with(line, "nodedef>")) {
        return "GDF";
    }
    return starts_dot(line) ? "Graphviz DOT" : NULL;
}

static gc_status detect(const gc_reading *reading, const input_format **result) {
    const gc_input *input = reading->input;
    const input_format *hint = format_named(gc_format_of_path(input->inner_name));
    const input_format *doubtful = NULL;
    *result = &formats[EDGE_LIST];
    if (gc_text_starts_with(gc_input_text(input), GC_EDGE_LIST_MARK)) {
        return GC_OK;
    }
    for (const input_format *format = formats; format < formats + FORMAT_COUNT; format++) {
        gc_likeness likeness =
            format->recognise ? format->recognise(reading, format == hint) : GC_UNLIKE;
        if (likeness == GC_NO_MEMORY_TO_TELL) {
            return gc_out_of_memory(reading->error);
        }
        if (likeness == GC_ALIKE) {
            *result = format;
            return GC_OK;
        }
        doubtful = likeness == GC_DOUBTFUL && !doubtful ? format : doubtful;
    }
    const char *foreign = foreign_format(gc_input_text(input));
    if (foreign) {
        return gc_fail(reading->error, GC_BAD_INPUT,
                       "%s: looks like %s, which is not read; export an edge list or GraphML, or "
                       "give --from edgelist if it is one",
                       input->name, foreign);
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
static const char *misplaced_option(const input_format *format,
                                    const gc_graph_read_options *options) {
    const char *names = options->node_names;
    if (names && format->nodes != ATTRIBUTES &&
        !(format->nodes != NO_NAMES && strcmp(names, "id") == 0) &&
        !(format->nodes == LABELS && strcmp(names, "label") == 0)) {
        return format->nodes == NO_NAMES ? "--node-names" : "that choice of --node-names";
    }
    if (format == &formats[EDGE_LIST]) {
        return NULL;
    }
    return options->columns                                                         ? "--columns"
           : options->weight && format->nodes != ATTRIBUTES                         ? "--weight"
           : options->header == GC_HEADER_ABSENT                                    ? "--no-header"
           : options->header == GC_HEADER_PRESENT && format->read != gc_read_matrix ? "--header"
                                                                                    : NULL;
}

static gc_status choose_format(gc_input *input, const gc_reading *reading,
                               const input_format **format) {
    *format = format_named(reading->options->format);
    if (gc_is_gcsr(input) && (!*format || *format == &formats[GCSR])) {
        *format = &formats[GCSR];
        return GC_OK;
    }
    if (*format == &formats[GCSR]) {
        return gc_fail(reading->error, GC_BAD_INPUT, "%s: is not a gcsr file", input->name);
    }
    gc_status status = gc_input_decode(input, reading->error);
    return status == GC_OK && !*format ? detect(reading, format) : status;
}

gc_status gc_parse_graph(gc_input *input, const gc_graph_read_options *options,
                         gc_named_graph *result, gc_read_report *report, gc_error *error) {
    gc_reading reading = {input, options, result, report, error};
    const input_format *format = NULL;
    *result = (gc_named_graph){0};
    gc_status status = choose_format(input, &reading, &format);
    if (status != GC_OK) {
        return status;
    }
    const char *misplaced = misplaced_option(format, options);
    if (misplaced) {
        return gc_fail(error, GC_USAGE, "%s: is read as %s, to which %s does not apply",
                       input->name, format->title, misplaced);
    }
    gc_report_detected(report, "%s", input->notes);
    if (format == &formats[EDGE_LIST]) {
        return gc_read_edge_table(input, options, result, report, error);
    }
    gc_report_detected(report, "%s", format->title);
    if (format == &formats[GCSR]) {
        return gc_read_gcsr(input, options->unweighted, result, error);
    }
    status = gc_builder_start(&reading.builder, input, options, error);
    if (status == GC_OK) {
        status = format->read(&reading);
    }
    gc_builder_free(&reading.builder);
    return status;
}

gc_status gc_read_graph(const char *path, const gc_graph_read_options *options,
                        gc_named_graph *result, gc_read_report *report, gc_error *error) {
    gc_input input = {0};
    gc_status status = gc_input_open(path, &input, error);
    if (status == GC_OK) {
        status = gc_parse_graph(&input, options, result, report, error);
    }
    gc_input_close(&input);
    return status;
}

/* Pajek's .net: sections of vertices, arcs, edges, lists of neighbours and matrices. A project
 * (.paj) has several networks, among partitions and vectors. */
#include "readers.h"
#include "writers.h"

#include "gclust/base/memory.h"

#include <inttypes.h>

typedef enum { NO_SECTION, VERTICES, PAIRS, LISTS, MATRIX, IGNORED } section;

static const struct {
    const char *name;
    section kind;
    bool directed;
} sections[] = {
    {"*Vertices", VERTICES},   {"*Edges", PAIRS},
    {"*Arcs", PAIRS, true},    {"*Links", PAIRS, true},
    {"*Edgeslist", LISTS},     {"*Arcslist", LISTS, true},
    {"*Matrix", MATRIX, true}, {"*Network", NO_SECTION},
    {"*Partition", IGNORED},   {"*Vector", IGNORED},
    {"*Permutation", IGNORED}, {"*Cluster", IGNORED},
    {"*Hierarchy", IGNORED},   {"*Description", NO_SECTION},
};

typedef struct {
    gc_handle vertex;
    gc_text label;
} labelled_vertex;

typedef struct {
    gc_reading *reading;
    section current;
    bool in_arcs;
    bool signs;       /* a list had a negative number */
    gc_text relation; /* of the section, such as "2" for "*Arcs :2" */
    bool sized;
    bool linked; /* a section of edges was seen */
    uint64_t nodes;
    uint64_t first_mode; /* the vertices of the first kind in a two-mode network, else 0 */
    uint64_t cells;      /* read of the current matrix */
    labelled_vertex *labelled;
    size_t label_count;
    size_t label_capacity;
} pajek;

static gc_likeness recognise_pajek(const gc_reading *reading) {
    gc_text line = gc_first_content(reading);
    gc_text word;
    bool alike = gc_next_word(&line, &word) &&
                 gc_is_one_of(word, "*Vertices|*Network|*Partition|*Vector|*Permutation|*Cluster");
    return alike ? GC_ALIKE : GC_UNLIKE;
}

static uint64_t matrix_columns(const pajek *file) {
    return file->nodes - file->first_mode;
}

static uint64_t matrix_cells(const pajek *file) {
    return (file->first_mode ? file->first_mode : file->nodes) * matrix_columns(file);
}

static gc_status end_section(const pajek *file, gc_error *error) {
    if (file->current == MATRIX && file->cells != matrix_cells(file)) {
        return gc_fail(error, GC_BAD_INPUT,
                       "the matrix ends after %" PRIu64 " of %" PRIu64 " cells", file->cells,
                       matrix_cells(file));
    }
    return GC_OK;
}

static gc_status read_sizes(pajek *file, gc_text line, gc_error *error) {
    if (file->sized) {
        return gc_fail(error, GC_BAD_INPUT, "a second network starts; save one network to a file");
    }
    file->sized = gc_take_number(&line, &file->nodes);
    gc_take_number(&line, &file->first_mode);
    if (!file->sized || file->first_mode > file->nodes) {
        return gc_fail(error, GC_BAD_INPUT, "expected the number of vertices after *Vertices");
    }
    return gc_check_node_count(file->nodes, error);
}

static gc_status begin_section(pajek *file, gc_text line, gc_error *error) {
    gc_text word;
    gc_next_word(&line, &word);
    if (gc_text_is(word, "*Bipartite")) { /* Infomap's: the first vertex of the second mode */
        gc_handle first = 1;
        gc_status status = gc_take_node(&line, file->nodes, &first, error);
        file->first_mode = first - 1;
        word = gc_text_of("*Edges");
        if (status != GC_OK) {
            return status;
        }
    }
    size_t index = 0;
    while (!gc_text_is(word, sections[index].name)) {
        if (++index == sizeof sections / sizeof sections[0]) {
            return gc_fail(error, GC_BAD_INPUT, "unknown Pajek section '%.*s'", GC_SHOWN(word));
        }
    }
    section kind = sections[index].kind;
    if (file->current == IGNORED && kind == VERTICES) {
        return GC_OK; /* the size of a partition or vector in a project file */
    }
    gc_status status = end_section(file, error);
    file->current = kind;
    file->in_arcs = sections[index].directed && !(kind == MATRIX && file->first_mode);
    file->cells = 0;
    if (status != GC_OK || kind == NO_SECTION || kind == IGNORED) {
        return status;
    }
    if (kind == VERTICES) {
        return read_sizes(file, line, error);
    }
    file->linked = true;
    file->relation = gc_next_word(&line, &word) && word.bytes[0] == ':'
                         ? (gc_text){word.bytes + 1, word.length - 1}
                         : (gc_text){0};
    return file->sized ? GC_OK : gc_fail(error, GC_BAD_INPUT, "*Vertices must come first");
}

/* The label ends at a quote that a blank follows, as programs leave quotes inside it bare. */
static gc_status take_quoted(gc_text line, gc_text *label, gc_error *error) {
    for (size_t at = 1; at < line.length; at++) {
        if (line.bytes[at] == '"' && (at + 1 == line.length || gc_is_blank(line.bytes[at + 1]))) {
            *label = (gc_text){line.bytes + 1, at - 1};
            return GC_OK;
        }
    }
    return gc_fail(error, GC_BAD_INPUT, "the label's quote is not closed");
}

static gc_status read_vertex(pajek *file, gc_text line, gc_error *error) {
    labelled_vertex entry = {0};
    gc_status status = gc_take_node(&line, file->nodes, &entry.vertex, error);
    line = gc_after_blanks(line);
    if (status != GC_OK || line.length == 0) {
        return status;
    }
    if (line.bytes[0] == '"') {
        status = take_quoted(line, &entry.label, error);
    } else {
        gc_next_word(&line, &entry.label);
    }
    if (!gc_reserve(&file->labelled, &file->label_capacity, file->label_count + 1, sizeof entry)) {
        return gc_out_of_memory(error);
    }
    file->labelled[file->label_count++] = entry;
    return status;
}

/* What may follow a pair in place of a weight: a time span, or a drawing parameter. */
static bool is_decoration(gc_text word) {
    return word.bytes[0] == '[' || gc_is_comment_mark(word.bytes[0]) ||
           (!gc_is_digit(word.bytes[0]) &&
            gc_is_one_of(word, "c|p|w|s|a|ap|b|l|lp|lr|lc|la|h1|h2|lphi|a1|a2|k1|k2|fos|font"));
}

/* Relations are the layers. */
static gc_status enter_relation(const pajek *file, gc_text relation, gc_error *error) {
    gc_builder *builder = &file->reading->builder;
    return !builder->options->kind.layers ? GC_OK
           : relation.length > 0
               ? gc_builder_layer(builder, relation, NULL, &builder->layer, error)
               : gc_fail(error, GC_BAD_INPUT,
                         "the line has no relation, such as *Arcs :1 gives; leave out --layers");
}

static gc_status add_line(const pajek *file, gc_edge edge, double weight, gc_error *error) {
    return gc_add_stated_edge(&file->reading->builder, edge, weight,
                              file->in_arcs ? GC_DIRECTED : GC_UNDIRECTED, error);
}

static gc_status read_pair(pajek *file, gc_text line, gc_error *error) {
    gc_builder *builder = &file->reading->builder;
    gc_edge edge = {0};
    gc_text word;
    gc_text rest = line;
    bool related = gc_next_word(&rest, &word) && word.bytes[word.length - 1] == ':';
    line = related ? rest : line;
    gc_status status = enter_relation(
        file, related ? (gc_text){word.bytes, word.length - 1} : file->relation, error);
    status = status ? status : gc_take_node(&line, file->nodes, &edge.from, error);
    status = status ? status : gc_take_node(&line, file->nodes, &edge.to, error);
    double weight = 1;
    if (status == GC_OK && !file->reading->options->unweighted && gc_next_word(&line, &word) &&
        !is_decoration(word)) {
        builder->weighted = true;
        status = gc_parse_weight(file->reading->options, word, &weight, error);
    }
    return status ? status : add_line(file, edge, weight, error);
}

/* Some lists have negative numbers, which Pajek's manual does not explain. igraph drops the sign.
 */
static gc_status take_listed(pajek *file, gc_text *line, gc_handle *node, gc_error *error) {
    *line = gc_after_blanks(*line);
    if (gc_text_starts_with(*line, "-")) {
        if (file->reading->options->kind.is_signed) {
            return gc_fail(error, GC_BAD_INPUT,
                           "a list has a negative number, whose meaning is not known; give signs "
                           "as the values of *Arcs or *Edges");
        }
        file->signs = true;
        *line = (gc_text){line->bytes + 1, line->length - 1};
    }
    return gc_take_node(line, file->nodes, node, error);
}

static gc_status read_list(pajek *file, gc_text line, gc_error *error) {
    gc_edge edge = {0};
    gc_status status = enter_relation(file, file->relation, error);
    status = status ? status : take_listed(file, &line, &edge.from, error);
    while (status == GC_OK && gc_after_blanks(line).length > 0) {
        status = take_listed(file, &line, &edge.to, error);
        status = status ? status : add_line(file, edge, 1, error);
    }
    return status;
}

static gc_status read_cells(pajek *file, gc_text line, gc_error *error) {
    gc_status status = enter_relation(file, file->relation, error);
    status = status
                 ? status
                 : gc_state_direction(&file->reading->builder,
                                      file->in_arcs ? GC_DIRECTED : GC_DIRECTION_UNSTATED, error);
    for (gc_text word; status == GC_OK && gc_next_word(&line, &word); file->cells++) {
        if (file->cells == matrix_cells(file)) {
            return gc_fail(error, GC_BAD_INPUT, "the matrix has more than %" PRIu64 " cells",
                           file->cells);
        }
        uint64_t row = file->cells / matrix_columns(file);
        uint64_t column = file->first_mode + file->cells % matrix_columns(file);
        status = gc_add_matrix_cell(file->reading, (gc_handle)row + 1, (gc_handle)column + 1, word);
    }
    return status;
}

static gc_status read_line(pajek *file, gc_text line, gc_error *error) {
    if (line.bytes[0] == '*') {
        return begin_section(file, line, error);
    }
    switch (file->current) {
    case VERTICES:
        return read_vertex(file, line, error);
    case PAIRS:
        return read_pair(file, line, error);
    case LISTS:
        return read_list(file, line, error);
    case MATRIX:
        return read_cells(file, line, error);
    case IGNORED:
        return GC_OK;
    default:
        return gc_fail(error, GC_BAD_INPUT, "expected a Pajek section, such as *Vertices");
    }
}

static gc_status name_vertices(const pajek *file) {
    gc_reading *reading = file->reading;
    const char *wanted = reading->options->node_names;
    if (wanted ? strcmp(wanted, "id") == 0 : file->label_count == 0) {
        return gc_finish_numbered(reading, file->nodes);
    }
    /* With labels missing, a single empty one shows that, and a huge count costs nothing. */
    bool complete = file->label_count >= file->nodes;
    gc_node count = complete ? (gc_node)file->nodes : 1;
    gc_text *labels = gc_alloc_zeroed(count, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(reading->error);
    }
    for (size_t index = 0; complete && index < file->label_count; index++) {
        labels[file->labelled[index].vertex - 1] = file->labelled[index].label;
    }
    bool usable = false;
    gc_status status = gc_try_labels(reading, "label", labels, count, &usable);
    if (status == GC_OK && usable) {
        status = gc_finish_named(reading, labels, count);
    } else if (status == GC_OK) {
        gc_report_detected(reading->report, "nodes named by id");
        status = gc_finish_numbered(reading, file->nodes);
    }
    free(labels);
    return status;
}

static gc_status declare_modes(const pajek *file) {
    gc_builder *builder = &file->reading->builder;
    bool two_modes = file->first_mode > 0 && file->first_mode < file->nodes;
    gc_status status =
        two_modes ? gc_check_declared_nodes(builder, file->nodes, file->reading->error) : GC_OK;
    for (uint64_t place = 1; two_modes && status == GC_OK && place <= file->nodes; place++) {
        status = gc_builder_side(builder, (gc_handle)place, 1 + (place > file->first_mode),
                                 file->reading->error);
    }
    return status;
}

static gc_status read_pajek(gc_reading *reading) {
    pajek file = {reading};
    gc_text rest = gc_input_text(reading->input);
    gc_text line = rest;
    gc_status status = gc_choose_pajek_network(reading, &rest);
    if (status != GC_OK) {
        return status;
    }
    while (status == GC_OK && gc_next_content(&rest, &line)) {
        status = read_line(&file, line, reading->error);
    }
    status = status ? status : end_section(&file, reading->error);
    if (status == GC_OK && !file.linked) {
        status = gc_fail(reading->error, GC_BAD_INPUT,
                         "the file ends without *Edges or *Arcs; is it cut off, or a partition?");
    }
    status = status ? status : declare_modes(&file);
    status = gc_locate(status, reading->input, line.bytes, reading->error);
    if (file.signs) {
        gc_report_warning(reading->report,
                          "%s: the negative numbers in its lists were read without their signs",
                          reading->input->name);
    }
    status = status ? status : name_vertices(&file);
    free(file.labelled);
    return status;
}

static bool fits_pajek(gc_text name) {
    return !memchr(name.bytes, '"', name.length) && gc_count_line_ends(name) == 0;
}

/* The vertices of the first mode, if those come first and the graph has two; else 0. */
static gc_node first_mode_of(const gc_names *names) {
    gc_node count = names->sides ? names->count - gc_second_side(names) : 0;
    for (gc_node place = 0; place < count; place++) {
        if (names->sides[gc_listed_node(names, place)] != 1) {
            return 0;
        }
    }
    return count;
}

static gc_status check_pajek(const gc_document *document) {
    if (document->kind.bipartite && first_mode_of(document->names) == 0) {
        return gc_fail(document->error, GC_USAGE,
                       "Pajek holds a two-mode graph only if side 1 comes first in node order; "
                       "--to graphml holds this one");
    }
    return gc_check_names(document, fits_pajek, "Pajek", "a quote or a line break");
}

static void put_vertex(gc_sink *sink, size_t place, const void *document) {
    const gc_names *names = ((const gc_document *)document)->names;
    gc_name_buffer buffer;
    gc_put_whole(sink, (int64_t)place + 1);
    gc_put_char(sink, ' ');
    gc_put_quoted(sink, gc_name(names, gc_listed_node(names, (gc_node)place), &buffer));
    gc_put_char(sink, '\n');
}

static void write_pajek(gc_document *document) {
    gc_number_nodes(document);
    gc_node first_mode = first_mode_of(document->names);
    gc_emit(document, first_mode ? "*Vertices %u %u\n" : "*Vertices %u\n", document->names->count,
            first_mode);
    gc_emit_nodes(document, put_vertex);
    gc_emit(document, document->kind.directed ? "*Arcs\n" : "*Edges\n");
    gc_emit_edges(document, gc_put_numbered_edge, document);
}

GC_FORMAT(pajek, "Pajek", "pajek|net", .recognise = recognise_pajek, .read_graph = read_pajek,
          .takes = GC_TAKES_IDS | GC_TAKES_LABELS | GC_TAKES_ENTRY, .write_graph = write_pajek,
          .check = check_pajek, .kinds = GC_KIND_DIRECTED | GC_KIND_BIPARTITE | GC_KIND_SIGNED);

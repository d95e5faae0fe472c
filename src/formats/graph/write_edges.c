/* The edge list as a format, and its writers. edge_table.c reads it. */
#include "edge_table.h"
#include "writers.h"

#include "gclust/base/parallel.h"
#include "gclust/table/headings.h"

/* More than the reader searches for a header. */
enum { SEARCHED_ROWS = 16 };

typedef struct {
    const gc_document *document;
    const char *separator;
    gc_escape *escape;
    const char *lone_ending; /* of the line that declares a node without edges */
    gc_node *partners;
} edge_table;

/* A single byte spares two calls. */
static inline void put_separator(gc_sink *sink, const char *separator) {
    if (separator[1] == '\0') {
        gc_put_char(sink, separator[0]);
    } else {
        gc_put(sink, separator);
    }
}

static void put_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    const edge_table *table = context;
    gc_put_name(sink, table->document->names, edge.from, table->escape);
    put_separator(sink, table->separator);
    gc_put_name(sink, table->document->names, edge.to, table->escape);
    if (table->document->weighted) {
        put_separator(sink, table->separator);
        gc_put_real(sink, edge.weight);
    }
    const gc_names *names = table->document->names;
    if (names->layers) {
        put_separator(sink, table->separator);
        gc_put_name(sink, names->layer_names, names->layers[edge.from], table->escape);
    }
    gc_put_char(sink, '\n');
}

static bool is_alone(const gc_graph *graph, gc_node node) {
    return gc_graph_degree(graph, node) == 0 && gc_graph_loop(graph, node) == 0;
}

/* A bare name says neither side nor layer, so such a node is declared by an edge of weight 0. */
static bool needs_partner(const gc_document *document, gc_node node) {
    const gc_names *names = document->names;
    return is_alone(document->graph, node) &&
           (gc_names_repeat(names) || (document->kind.bipartite && names->sides[node] == 2));
}

static size_t partner_slot(const gc_names *names, gc_node node, bool across) {
    return 2 * (size_t)(names->layers ? names->layers[node] : 0) +
           ((names->sides[node] == 2) ^ across);
}

/* The first node on each side of each layer; NULL when memory ran out. */
static gc_node *list_partners(const gc_names *names) {
    size_t slots = 2 * (size_t)(names->layers ? names->layer_names->count : 1);
    gc_node *partners = gc_alloc(slots, sizeof *partners);
    if (partners) {
        memset(partners, 0xff, slots * sizeof *partners);
        for (gc_node node = names->count; node-- > 0;) {
            partners[partner_slot(names, node, false)] = node;
        }
    }
    return partners;
}

static void put_lone_node(gc_sink *sink, size_t item, const void *context) {
    const edge_table *table = context;
    const gc_names *names = table->document->names;
    gc_node node = (gc_node)item;
    gc_node partner = !needs_partner(table->document, node) ? GC_NONE
                      : names->sides ? table->partners[partner_slot(names, node, true)]
                                     : node;
    if (partner != GC_NONE) {
        bool second = names->sides && names->sides[node] == 2;
        put_edge(sink, (gc_written_edge){second ? partner : node, second ? node : partner}, table);
    } else if (is_alone(table->document->graph, node)) {
        gc_put_name(sink, table->document->names, node, table->escape);
        gc_put(sink, table->lone_ending);
    }
}

void gc_emit_edge_table(gc_document *document, const char *separator, gc_escape *escape,
                        const char *lone_ending) {
    edge_table table = {document, separator, escape, lone_ending};
    if (document->names->sides && !(table.partners = list_partners(document->names))) {
        document->status = gc_out_of_memory(document->error);
    }
    gc_emit_edges(document, put_edge, &table);
    gc_emit_items(document, (gc_items){document->graph->nodes, put_lone_node, &table});
    free(table.partners);
}

static bool is_tame(gc_text name) {
    bool tame = !gc_text_starts_with(name, GC_BYTE_ORDER_MARK);
    for (size_t at = 0; tame && at < name.length; at++) {
        char byte = name.bytes[at];
        tame = gc_is_letter(byte) || (unsigned char)byte >= 0x80 ||
               (at > 0 && (gc_is_digit(byte) || strchr("_.-:/", byte)));
    }
    return tame;
}

static bool could_be_heading(gc_text first, gc_text second) {
    double number = 0;
    return gc_headings_are_ends(first, second) || gc_heading_is_source(first) ||
           gc_heading_is_source(second) || gc_is_interaction(second) ||
           gc_parse_real(first, &number) || gc_parse_real(second, &number) ||
           gc_text_is(second, "NA");
}

/* Whether some weights, or the ids before them, could be taken for times. */
static bool looks_like_times(const gc_graph *graph, const gc_names *names) {
    gc_node nodes = graph->weights || graph->loops ? graph->nodes : 0;
    bool found = false;
#pragma omp parallel for reduction(|| : found) num_threads(gc_threads_for(nodes))
    for (gc_node node = 0; node < nodes; node++) {
        found |= gc_may_be_unix_time(gc_graph_loop(graph, node)) ||
                 (names->numbers && gc_may_be_unix_time((double)names->numbers[node]));
        for (gc_arc arc = graph->offsets[node]; graph->weights && arc < graph->offsets[node + 1];
             arc++) {
            found |= gc_may_be_unix_time(graph->weights[arc]);
        }
    }
    return found;
}

/* Whether the list needs a first line to say what it is. Some programs refuse a comment. */
static bool could_mislead(const gc_graph *graph, const gc_names *names) {
    if (looks_like_times(graph, names)) {
        return true;
    }
    bool misleading = !names->numbers && graph->total_weight == 0;
    size_t rows = 0;
    for (gc_node node = 0; !names->numbers && !misleading && node < graph->nodes; node++) {
        gc_name_buffer unused;
        gc_text name = gc_name(names, node, &unused);
        misleading = !is_tame(name) || (gc_graph_loop(graph, node) != 0 && rows < SEARCHED_ROWS &&
                                        could_be_heading(name, name));
        for (gc_arc arc = graph->offsets[node];
             rows < SEARCHED_ROWS && arc < graph->offsets[node + 1]; arc++) {
            misleading |= could_be_heading(name, gc_name(names, graph->neighbours[arc], &unused));
            rows += !names->sides && gc_listed_weight(graph, node, arc) != 0;
        }
    }
    return misleading;
}

static void weigh_lone_nodes(gc_document *document) {
    for (gc_node node = 0; !document->weighted && node < document->graph->nodes; node++) {
        document->weighted = needs_partner(document, node);
    }
}

static void write_tsv(gc_document *document);

static void write_edge_list(gc_document *document) {
    if (document->names->layers) { /* whose column needs a name */
        write_tsv(document);
        return;
    }
    weigh_lone_nodes(document);
    if (could_mislead(document->graph, document->names)) {
        gc_emit(document, GC_EDGE_LIST_MARK "\n");
    }
    gc_emit_edge_table(document, "\t", gc_put_word, "\n");
}

static bool is_no_heading(gc_text name) {
    return !gc_text_equal(name, gc_text_of("source")) && !gc_text_equal(name, gc_text_of("target"));
}

static void write_headed(gc_document *document, const char *separator, gc_escape *escape) {
    /* A header whose words are also nodes would pass for an edge, were it not above weights. */
    document->weighted |= gc_first_name_refused(document->names, is_no_heading) != GC_NONE;
    weigh_lone_nodes(document);
    const char *third = document->weighted ? separator : "";
    const char *last = document->names->layers ? separator : "";
    char lone_ending[8];
    snprintf(lone_ending, sizeof lone_ending, "%s%s%s\n", separator, third, last);
    gc_emit(document, "source%starget%s%s%s%s\n", separator, third, *third ? "weight" : "", last,
            *last ? "layer" : "");
    gc_emit_edge_table(document, separator, escape, lone_ending);
}

static void write_tsv(gc_document *document) {
    write_headed(document, "\t", gc_put_word);
}

static void write_csv(gc_document *document) {
    write_headed(document, ",", gc_put_csv_cell);
}

static gc_likeness recognise(const gc_reading *reading) {
    return gc_text_starts_with(gc_input_text(reading->input), GC_EDGE_LIST_MARK) ? GC_ALIKE
                                                                                 : GC_UNLIKE;
}

static gc_status read_edge_list(gc_reading *reading) {
    gc_builder_free(&reading->builder); /* it has its own, as it may read the file twice */
    return gc_read_edge_table(reading->input, reading->options, reading->result, reading->report,
                              reading->error);
}

GC_FORMAT(edgelist, NULL, "edgelist|edges|ncol", .recognise = recognise,
          .read_graph = read_edge_list,
          .takes = GC_TAKES_COLUMNS | GC_TAKES_HEADER | GC_TAKES_WEIGHT,
          .write_graph = write_edge_list, .kinds = GC_EVERY_KIND);
const gc_format gc_edge_tsv_format = {"tsv", .write_graph = write_tsv, .kinds = GC_EVERY_KIND};
const gc_format gc_edge_csv_format = {"csv", .write_graph = write_csv, .kinds = GC_EVERY_KIND};

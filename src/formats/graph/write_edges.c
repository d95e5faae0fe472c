/* Graphs as tables of names: edge lists, SIF and the labelled adjacency matrix. */
#include "../writers.h"
#include "readers.h"

#include "gclust/table/headings.h"

/* The matrix of a larger graph takes more than a gigabyte. */
enum { MOST_MATRIX_NODES = 25000 };

/* More than the reader searches for a header. */
enum { SEARCHED_ROWS = 16 };

typedef struct {
    const gc_document *document;
    const char *separator;
    gc_escape *escape;
    const char *lone_ending; /* of the line that declares a node without edges */
} edge_table;

static void put_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    const edge_table *table = context;
    gc_put_name(sink, table->document->names, edge.from, table->escape);
    gc_put(sink, table->separator);
    gc_put_name(sink, table->document->names, edge.to, table->escape);
    if (table->document->weighted) {
        gc_put(sink, table->separator);
        gc_put_real(sink, edge.weight);
    }
    gc_put_char(sink, '\n');
}

static bool is_alone(const gc_graph *graph, gc_node node) {
    return gc_graph_degree(graph, node) == 0 && gc_graph_loop(graph, node) == 0;
}

static void put_lone_node(gc_sink *sink, size_t node, const void *context) {
    const edge_table *table = context;
    if (is_alone(table->document->graph, (gc_node)node)) {
        gc_put_name(sink, table->document->names, (gc_node)node, table->escape);
        gc_put(sink, table->lone_ending);
    }
}

static gc_status write_table(gc_output *output, edge_table table, gc_error *error) {
    const gc_graph *graph = table.document->graph;
    gc_status status = gc_write_edges(output, graph, put_edge, &table, error);
    return status == GC_OK
               ? gc_write_items(output, (gc_items){graph->nodes, put_lone_node, &table}, error)
               : status;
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

/* Whether the list needs a first line to say what it is. Some programs refuse a comment. */
static bool could_mislead(const gc_graph *graph, const gc_names *names) {
    if (names->numbers) {
        return false;
    }
    bool misleading = graph->total_weight == 0;
    size_t rows = 0;
    for (gc_node node = 0; !misleading && node < graph->nodes; node++) {
        gc_name_buffer unused;
        gc_text name = gc_name(names, node, &unused);
        misleading = !is_tame(name) || (gc_graph_loop(graph, node) > 0 && rows < SEARCHED_ROWS &&
                                        could_be_heading(name, name));
        for (gc_arc arc = graph->offsets[node];
             rows < SEARCHED_ROWS && arc < graph->offsets[node + 1]; arc++) {
            misleading |= could_be_heading(name, gc_name(names, graph->neighbours[arc], &unused));
            rows += graph->neighbours[arc] > node;
        }
    }
    return misleading;
}

gc_status gc_write_edge_list(gc_output *output, const gc_document *document, gc_error *error) {
    if (could_mislead(document->graph, document->names)) {
        fputs(GC_EDGE_LIST_MARK "\n", output->stream);
    }
    return write_table(output, (edge_table){document, "\t", gc_put_word, "\n"}, error);
}

static bool is_no_heading(gc_text name) {
    return !gc_text_equal(name, gc_text_of("source")) && !gc_text_equal(name, gc_text_of("target"));
}

static gc_status write_headed(gc_output *output, gc_document document, const char *separator,
                              gc_escape *escape, gc_error *error) {
    /* A header whose words are also nodes would pass for an edge, were it not above weights. */
    document.weighted |= gc_first_name_refused(document.names, is_no_heading) != GC_NONE;
    const char *third = document.weighted ? separator : "";
    char lone_ending[4];
    snprintf(lone_ending, sizeof lone_ending, "%s%s\n", separator, third);
    fprintf(output->stream, "source%starget%s%s\n", separator, third, *third ? "weight" : "");
    return write_table(output, (edge_table){&document, separator, escape, lone_ending}, error);
}

gc_status gc_write_edge_tsv(gc_output *output, const gc_document *document, gc_error *error) {
    return write_headed(output, *document, "\t", gc_put_word, error);
}

gc_status gc_write_edge_csv(gc_output *output, const gc_document *document, gc_error *error) {
    return write_headed(output, *document, ",", gc_put_csv_cell, error);
}

static bool fits_sif(gc_text name) {
    bool fits = !strchr(" \"#%*<{[", name.bytes[0]) && name.bytes[name.length - 1] != ' ' &&
                !gc_text_starts_with(name, GC_BYTE_ORDER_MARK);
    for (size_t at = 0; fits && at < name.length; at++) {
        fits = (unsigned char)name.bytes[at] >= ' ';
    }
    return fits;
}

gc_status gc_check_sif(const gc_document *document, gc_error *error) {
    if (document->weighted) {
        return gc_fail(error, GC_BAD_INPUT, "SIF cannot hold weights; --unweighted drops them");
    }
    if (document->graph->total_weight == 0) { /* with no tab in it, spaces would separate */
        return gc_fail(error, GC_BAD_INPUT, "SIF cannot hold a graph without edges");
    }
    return gc_check_names(document->names, fits_sif, "SIF",
                          "a tab, a line break, or a blank or mark at its edge", error);
}

gc_status gc_write_sif(gc_output *output, const gc_document *document, gc_error *error) {
    return write_table(output, (edge_table){document, "\tinteracts\t", gc_put_text, "\n"}, error);
}

gc_status gc_check_matrix(const gc_document *document, gc_error *error) {
    if (document->graph->nodes > MOST_MATRIX_NODES) {
        return gc_fail(error, GC_BAD_INPUT,
                       "a full matrix may have %d nodes, but the graph has %u; --to mtx holds any",
                       MOST_MATRIX_NODES, document->graph->nodes);
    }
    return GC_OK;
}

static void put_matrix_row(gc_sink *sink, const gc_document *document, gc_node node) {
    const gc_graph *graph = document->graph;
    gc_arc arc = graph->offsets[node];
    gc_put_name(sink, document->names, node, gc_put_csv_cell);
    for (gc_node column = 0; column < graph->nodes; column++) {
        bool linked = arc < graph->offsets[node + 1] && graph->neighbours[arc] == column;
        double weight = linked           ? gc_graph_weight(graph, arc++)
                        : column == node ? gc_graph_loop(graph, node)
                                         : 0;
        gc_put(sink, weight > 0 ? "," : ",0");
        if (weight > 0) {
            gc_put_real(sink, weight);
        }
    }
    gc_put_char(sink, '\n');
}

gc_status gc_write_matrix(gc_output *output, const gc_document *document, gc_error *error) {
    gc_sink line = {0};
    for (gc_node node = 0; node < document->graph->nodes; node++) {
        gc_put_char(&line, ',');
        gc_put_name(&line, document->names, node, gc_put_csv_cell);
    }
    gc_put_char(&line, '\n');
    gc_status status = gc_write_sink(output, &line, error);
    for (gc_node node = 0; status == GC_OK && node < document->graph->nodes; node++) {
        put_matrix_row(&line, document, node);
        status = gc_write_sink(output, &line, error);
    }
    return status;
}

/* Edges that join numbers, as Matrix Market, METIS and Pajek have them. */
#include "writers.h"

#include "gclust/formats/numbered_edges.h"

uint64_t gc_number_nodes(gc_document *document) {
    const gc_names *names = document->names;
    document->places = names->listed ? gc_alloc(names->count, sizeof(gc_node)) : NULL;
    if (names->listed && !document->places) {
        document->status = gc_out_of_memory(document->error);
    }
    uint64_t loops = 0;
    for (gc_node place = 0; place < names->count; place++) {
        loops += gc_graph_loop(document->graph, place) != 0;
        if (document->places) {
            document->places[names->listed[place]] = place;
        }
    }
    return loops;
}

static bool is_numbered_from(const gc_names *names, int64_t first) {
    return names->numbers && !names->listed && names->numbers[0] == first &&
           names->numbers[names->count - 1] == first + names->count - 1;
}

static void put_percent_escaped(gc_sink *sink, gc_text name) {
    for (size_t at = 0; at < name.length; at++) {
        unsigned char byte = (unsigned char)name.bytes[at];
        if (byte <= ' ' || byte == '%') {
            gc_put_formatted(sink, "%%%02X", byte);
        } else {
            gc_put_char(sink, (char)byte);
        }
    }
}

static void put_name_comment(gc_sink *sink, size_t place, const void *document) {
    const gc_names *names = ((const gc_document *)document)->names;
    gc_put(sink, "% gclust name ");
    gc_put_name(sink, names, gc_listed_node(names, (gc_node)place), put_percent_escaped);
    gc_put_char(sink, '\n');
}

void gc_emit_name_comments(gc_document *document) {
    if (is_numbered_from(document->names, 0)) {
        gc_emit(document, "%% gclust names-from-0\n");
    } else if (!is_numbered_from(document->names, 1)) {
        gc_emit_nodes(document, put_name_comment);
    }
}

static void put_line(gc_sink *sink, int64_t from, int64_t to, const double *weight,
                     char separator) {
    gc_put_whole(sink, from);
    gc_put_char(sink, separator);
    gc_put_whole(sink, to);
    if (weight) {
        gc_put_char(sink, separator);
        gc_put_real(sink, *weight);
    }
    gc_put_char(sink, '\n');
}

void gc_put_numbered_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    const gc_document *document = context;
    put_line(sink, gc_number_of(document, edge.from), gc_number_of(document, edge.to),
             document->weighted ? &edge.weight : NULL, ' ');
}

static void put_plain_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    (void)context;
    put_line(sink, edge.from, edge.to, &edge.weight, '\t');
}

gc_status gc_write_numbered_edges(gc_output *output, const gc_graph *graph, gc_error *error) {
    gc_document document = {graph, .output = output, .error = error};
    gc_emit_edges(&document, put_plain_edge, NULL);
    return document.status;
}

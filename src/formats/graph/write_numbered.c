/* Graphs whose edges join numbers from 1: Matrix Market, METIS and Pajek. The numbers follow the
 * order of the file that was read, so that a partition with a line for each node fits both. */
#include "../writers.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const gc_document *document;
    gc_node *places; /* of each node, from 0; NULL in node order */
    uint64_t loops;
} numbering;

static int64_t number_of(const numbering *job, gc_node node) {
    return (int64_t)(job->places ? job->places[node] : node) + 1;
}

static gc_status write_numbered(gc_output *output, const gc_document *document,
                                gc_status (*write)(gc_output *, const numbering *, gc_error *),
                                gc_error *error) {
    const gc_names *names = document->names;
    numbering job = {document, names->listed ? gc_alloc(names->count, sizeof(gc_node)) : NULL};
    if (names->listed && !job.places) {
        return gc_out_of_memory(error);
    }
    for (gc_node place = 0; names->listed && place < names->count; place++) {
        job.places[names->listed[place]] = place;
    }
    for (gc_node node = 0; document->graph->loops && node < names->count; node++) {
        job.loops += document->graph->loops[node] > 0;
    }
    gc_status status = write(output, &job, error);
    free(job.places);
    return status;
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

static void put_name_comment(gc_sink *sink, size_t place, const void *names) {
    gc_put(sink, "% gclust name ");
    gc_put_name(sink, names, gc_listed_node(names, (gc_node)place), put_percent_escaped);
    gc_put_char(sink, '\n');
}

/* Other programs skip these comments, and we get the names back from them. */
static gc_status write_name_comments(gc_output *output, const gc_names *names, gc_error *error) {
    if (is_numbered_from(names, 0)) {
        fputs("% gclust names-from-0\n", output->stream);
    } else if (!is_numbered_from(names, 1)) {
        return gc_write_items(output, (gc_items){names->count, put_name_comment, names}, error);
    }
    return GC_OK;
}

static void put_pair(gc_sink *sink, const numbering *job, int64_t first, int64_t second,
                     double weight) {
    gc_put_whole(sink, first);
    gc_put_char(sink, ' ');
    gc_put_whole(sink, second);
    if (job->document->weighted) {
        gc_put_char(sink, ' ');
        gc_put_real(sink, weight);
    }
    gc_put_char(sink, '\n');
}

/* A symmetric matrix lists its lower triangle. */
static void put_entry(gc_sink *sink, gc_written_edge edge, const void *job) {
    int64_t from = number_of(job, edge.from);
    int64_t to = number_of(job, edge.to);
    put_pair(sink, job, from > to ? from : to, from > to ? to : from, edge.weight);
}

static gc_status write_mtx(gc_output *output, const numbering *job, gc_error *error) {
    const gc_graph *graph = job->document->graph;
    fprintf(output->stream, "%%%%MatrixMarket matrix coordinate %s symmetric\n",
            job->document->weighted ? "real" : "pattern");
    gc_status status = write_name_comments(output, job->document->names, error);
    fprintf(output->stream, "%u %u %" PRIu64 "\n", graph->nodes, graph->nodes,
            gc_graph_arcs(graph) / 2 + job->loops);
    return status == GC_OK ? gc_write_edges(output, graph, put_entry, job, error) : status;
}

gc_status gc_write_mtx(gc_output *output, const gc_document *document, gc_error *error) {
    return write_numbered(output, document, write_mtx, error);
}

gc_status gc_check_metis(const gc_document *document, gc_error *error) {
    const gc_graph *graph = document->graph;
    for (gc_arc arc = 0; graph->weights && arc < gc_graph_arcs(graph); arc++) {
        double weight = graph->weights[arc];
        if (weight != floor(weight) || weight >= 1e15) {
            return gc_fail(error, GC_BAD_INPUT,
                           "METIS holds whole weights below 1e15, but an edge weighs %g; "
                           "--unweighted drops the weights, and --to mtx keeps them",
                           weight);
        }
    }
    return GC_OK;
}

/* METIS itself refuses a loop. */
static void put_loop_comment(gc_sink *sink, size_t node, const void *context) {
    const numbering *job = context;
    double weight = job->document->graph->loops[node];
    if (weight > 0) {
        gc_put(sink, "% gclust loop ");
        gc_put_whole(sink, number_of(job, (gc_node)node));
        gc_put_char(sink, ' ');
        gc_put_real(sink, weight);
        gc_put_char(sink, '\n');
    }
}

static void put_neighbours(gc_sink *sink, size_t place, const void *context) {
    const numbering *job = context;
    const gc_graph *graph = job->document->graph;
    gc_node node = gc_listed_node(job->document->names, (gc_node)place);
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        if (arc > graph->offsets[node]) {
            gc_put_char(sink, ' ');
        }
        gc_put_whole(sink, number_of(job, graph->neighbours[arc]));
        if (job->document->weighted) {
            gc_put_char(sink, ' ');
            gc_put_real(sink, gc_graph_weight(graph, arc));
        }
    }
    gc_put_char(sink, '\n');
}

static gc_status write_metis(gc_output *output, const numbering *job, gc_error *error) {
    const gc_graph *graph = job->document->graph;
    gc_status status = write_name_comments(output, job->document->names, error);
    if (status == GC_OK && job->loops > 0) {
        status = gc_write_items(output, (gc_items){graph->nodes, put_loop_comment, job}, error);
    }
    if (gc_graph_max_degree(graph) <= 2) {
        fputs("% gclust METIS\n", output->stream); /* such short lines could be an edge list's */
    }
    fprintf(output->stream, "%u %" PRIu64 "%s\n", graph->nodes, gc_graph_arcs(graph) / 2,
            job->document->weighted ? " 1" : "");
    gc_items rows = {graph->nodes, put_neighbours, job, graph->offsets};
    return status == GC_OK ? gc_write_items(output, rows, error) : status;
}

gc_status gc_write_metis(gc_output *output, const gc_document *document, gc_error *error) {
    return write_numbered(output, document, write_metis, error);
}

static bool fits_pajek(gc_text name) {
    return !memchr(name.bytes, '"', name.length) && !memchr(name.bytes, '\n', name.length) &&
           !memchr(name.bytes, '\r', name.length);
}

gc_status gc_check_pajek(const gc_document *document, gc_error *error) {
    return gc_check_names(document->names, fits_pajek, "Pajek", "a quote or a line break", error);
}

static void put_vertex(gc_sink *sink, size_t place, const void *names) {
    gc_name_buffer buffer;
    gc_put_whole(sink, (int64_t)place + 1);
    gc_put_char(sink, ' ');
    gc_put_quoted(sink, gc_name(names, gc_listed_node(names, (gc_node)place), &buffer));
    gc_put_char(sink, '\n');
}

static void put_pajek_edge(gc_sink *sink, gc_written_edge edge, const void *job) {
    put_pair(sink, job, number_of(job, edge.from), number_of(job, edge.to), edge.weight);
}

static gc_status write_pajek(gc_output *output, const numbering *job, gc_error *error) {
    const gc_names *names = job->document->names;
    fprintf(output->stream, "*Vertices %u\n", names->count);
    gc_status status = gc_write_items(output, (gc_items){names->count, put_vertex, names}, error);
    fputs("*Edges\n", output->stream);
    return status == GC_OK
               ? gc_write_edges(output, job->document->graph, put_pajek_edge, job, error)
               : status;
}

gc_status gc_write_pajek(gc_output *output, const gc_document *document, gc_error *error) {
    return write_numbered(output, document, write_pajek, error);
}

/* What all writers share. */
#include "format.h"

#include <stdarg.h>

static const gc_format *writer_named(const char *name, unsigned roles) {
    return gc_format_named(name ? name : "tsv", roles);
}

static bool is_weighted(const gc_graph *graph) {
    bool weighted = false;
    const double *weights = graph->forward ? graph->forward : graph->weights;
    for (gc_arc arc = 0; weights && !weighted && arc < gc_graph_arcs(graph); arc++) {
        weighted = weights[arc] != 1 && weights[arc] != 0;
    }
    for (gc_node node = 0; graph->loops && !weighted && node < graph->nodes; node++) {
        weighted = graph->loops[node] != 0 && graph->loops[node] != 1;
    }
    return weighted;
}

gc_status gc_check_format(const char *name, size_t clusterings, bool overlapping, gc_error *error) {
    const gc_format *format =
        writer_named(name, clusterings ? GC_WRITES_CLUSTERS : GC_WRITES_GRAPH);
    if (!format && clusterings == 0) {
        return gc_fail(error, GC_USAGE, "the format %s holds clusters, so it needs a PARTITION",
                       name);
    }
    if (!format) {
        return gc_fail(error, GC_USAGE,
                       "the format %s holds a graph but no clusters; choose another with --to",
                       name);
    }
    if (clusterings > 1 && format->single) {
        return gc_fail(error, GC_USAGE,
                       "the format %s holds one partition, not %zu; --to tsv holds several", name,
                       clusterings);
    }
    if (overlapping && format->disjoint) {
        return gc_fail(error, GC_USAGE, "the format %s holds no overlaps; --to tsv does", name);
    }
    return GC_OK;
}

bool gc_format_holds_edges(const char *name) {
    const gc_format *format = writer_named(name, GC_WRITES_CLUSTERS);
    return format && format->write_graph;
}

/* Two modes need no keeping if they change neither the nodes nor the objective. */
static gc_status check_kind(const gc_format *format, const gc_named_graph *graph, gc_error *error) {
    unsigned kinds = gc_kind_flags(graph->kind) | (graph->names.two_sided ? GC_KIND_BIPARTITE : 0U);
    unsigned lost = kinds & ~format->kinds;
    if (graph->names.two_sided && !(format->kinds & GC_KIND_LAYERS)) {
        return gc_fail(error, GC_USAGE,
                       "the format %s cannot hold a two-mode graph with a name on both sides; tsv, "
                       "csv, edgelist and gcsr can",
                       format->name);
    }
    return lost == 0
               ? GC_OK
               : gc_fail(error, GC_USAGE,
                         "the format %s cannot hold a %s graph; tsv, csv, edgelist and gcsr can",
                         format->name, gc_kind_name(lost));
}

gc_status gc_check_graph_fits(const char *name, const gc_named_graph *graph, gc_error *error) {
    const gc_format *format = writer_named(name, GC_WRITES_GRAPH | GC_WRITES_CLUSTERS);
    gc_document document = {&graph->graph, &graph->names, .error = error, .kind = graph->kind};
    gc_status status = format->write_graph ? check_kind(format, graph, error) : GC_OK;
    if (status != GC_OK) {
        return status;
    }
    document.weighted = format->check && is_weighted(&graph->graph);
    return format->check ? format->check(&document) : GC_OK;
}

gc_status gc_write_clusterings(gc_output *output, const char *format, const gc_named_graph *graph,
                               const gc_clusterings *list, gc_error *error) {
    bool overlapping = false;
    for (size_t index = 0; index < list->count; index++) {
        overlapping |= gc_clustering_overlaps(&list->items[index]);
    }
    gc_status status = gc_check_format(format, list->count, overlapping, error);
    status = status ? status : gc_check_graph_fits(format, graph, error);
    if (status != GC_OK) {
        return status;
    }
    const gc_format *row = writer_named(format, list->count ? GC_WRITES_CLUSTERS : GC_WRITES_GRAPH);
    gc_listed_graph listed =
        list->count ? (gc_listed_graph){&graph->graph, &graph->names} : gc_as_listed(graph);
    bool weighted = (list->count == 0 || row->write_graph) && is_weighted(listed.graph);
    gc_document document = {listed.graph, listed.names,       list, weighted, output,
                            error,        .kind = graph->kind};
    (list->count ? row->write_clusters : row->write_graph)(&document);
    free(document.places);
    return document.status;
}

gc_status gc_write_graph(gc_output *output, const char *format, const gc_named_graph *graph,
                         gc_error *error) {
    return gc_write_clusterings(output, format, graph, &(gc_clusterings){0}, error);
}

gc_node gc_first_name_refused(const gc_names *names, bool (*allowed)(gc_text name)) {
    gc_name_buffer unused;
    for (gc_node node = 0; !names->numbers && node < names->count; node++) {
        if (!allowed(gc_name(names, node, &unused))) {
            return node;
        }
    }
    return GC_NONE;
}

gc_status gc_check_names(const gc_document *document, bool (*allowed)(gc_text name),
                         const char *title, const char *what) {
    gc_node node = gc_first_name_refused(document->names, allowed);
    if (node == GC_NONE) {
        return GC_OK;
    }
    gc_name_buffer buffer;
    gc_text name = gc_name(document->names, node, &buffer);
    return gc_fail(document->error, GC_BAD_INPUT,
                   "%s cannot hold the name '%.*s', which has %s; --to gml can", title,
                   GC_SHOWN(name), what);
}

void gc_emit(gc_document *document, const char *format, ...) {
    if (document->status == GC_OK) {
        va_list arguments;
        va_start(arguments, format);
        vfprintf(document->output->stream, format, arguments);
        va_end(arguments);
    }
}

void gc_emit_items(gc_document *document, gc_items items) {
    if (document->status == GC_OK) {
        document->status = gc_write_items(document->output, items, document->error);
    }
}

void gc_emit_nodes(gc_document *document, void (*put)(gc_sink *, size_t, const void *)) {
    gc_emit_items(document, (gc_items){document->graph->nodes, put, document});
}

typedef struct {
    const gc_graph *graph;
    const uint8_t *sides; /* NULL unless they decide which end comes first */
    gc_put_edge *put;
    const void *context;
} edge_job;

static void put_row(gc_sink *sink, size_t item, const void *context) {
    const edge_job *job = context;
    const gc_graph *graph = job->graph;
    gc_node node = (gc_node)item;
    gc_written_edge loop = {node, node, gc_graph_loop(graph, node), gc_graph_arcs(graph) + node};
    if (loop.weight != 0) {
        job->put(sink, loop, job->context);
    }
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_written_edge edge = {node, graph->neighbours[arc], gc_listed_weight(graph, node, arc),
                                arc};
        if (job->sides && job->sides[node] != job->sides[edge.to]) {
            edge.weight = job->sides[node] == 1 ? gc_graph_weight(graph, arc) : 0;
        }
        if (edge.weight != 0) {
            job->put(sink, edge, job->context);
        }
    }
}

void gc_emit_edges(gc_document *document, gc_put_edge *put, const void *context) {
    bool by_side = document->names && !document->graph->forward;
    edge_job job = {document->graph, by_side ? document->names->sides : NULL, put, context};
    gc_emit_items(document, (gc_items){job.graph->nodes, put_row, &job, job.graph->offsets});
}

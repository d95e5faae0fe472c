/* The null model is taken from the nodes' copies in their layers. The rows are then built once
 * more: with ties between the copies, or with all copies of a node as one. */
#include "gclust/build/kinds.h"

#include "build_steps.h"

#include "gclust/base/memory.h"

#include <inttypes.h>

unsigned gc_kind_flags(gc_kind_options options) {
    return (options.directed ? GC_KIND_DIRECTED : 0U) |
           (options.bipartite ? GC_KIND_BIPARTITE : 0U) |
           (options.is_signed ? GC_KIND_SIGNED : 0U) | (options.layers ? GC_KIND_LAYERS : 0U) |
           (options.coupled ? GC_KIND_COUPLED : 0U);
}

/* A cluster for the copies of each node. */
static gc_status find_originals(const gc_names *copies, gc_partition *result, gc_error *error) {
    gc_status status = gc_partition_singletons(copies->count, result, error);
    result->clusters = 0;
    for (gc_node copy = 0; status == GC_OK && copy < copies->count; copy++) {
        result->clusters += !gc_is_further_copy(copies, copy);
        result->labels[copy] = result->clusters - 1;
    }
    return status;
}

/* Returns the number of ties, and adds them if `builder` is given. */
static uint64_t tie_copies(gc_builder *builder, const gc_groups *nodes, gc_kind_options options,
                           gc_status *status, gc_error *error) {
    uint64_t ties = 0;
    for (gc_node node = 0; options.coupling > 0 && node < nodes->clusters; node++) {
        gc_node end = nodes->starts[node + 1];
        for (gc_node copy = nodes->starts[node]; copy + 1 < end; copy++) {
            gc_node last = options.ordered ? copy + 1 : end - 1;
            ties += last - copy;
            for (gc_node other = copy + 1; builder && !*status && other <= last; other++) {
                *status = gc_builder_undirected_edge(builder, copy, other, options.coupling, error);
            }
        }
    }
    return ties;
}

/* Builds the rows from those of the copies, which become the nodes of `places`. */
static gc_status rebuild(gc_named_graph *graph, const gc_partition *places, const gc_groups *nodes,
                         gc_error *error) {
    gc_graph_read_options adding = {.duplicates = GC_DUPLICATES_SUM,
                                    .kind.directed = graph->kind.directed};
    gc_builder builder = {.options = &adding, .weighted = true};
    gc_status status = GC_OK;
    for (gc_node copy = 0; status == GC_OK && copy < graph->copies.nodes; copy++) {
        status = gc_refill_row(&builder, &graph->copies, copy, places->labels, error);
    }
    tie_copies(&builder, nodes, graph->kind, &status, error);
    if (status == GC_OK) {
        status =
            gc_build_rows(&builder, places->clusters, &graph->graph, &(gc_read_report){0}, error);
    }
    gc_builder_free(&builder);
    return status;
}

static gc_status couple_layers(gc_named_graph *graph, const gc_groups *nodes, gc_kind **kind,
                               gc_read_report *report, gc_error *error) {
    enum { MOST_TIES_FOR_A_COPY = 500 };
    gc_kind_options options = graph->kind;
    gc_status status = GC_OK;
    uint64_t ties = tie_copies(NULL, nodes, options, &status, error);
    if (ties / MOST_TIES_FOR_A_COPY > graph->copies.nodes && ties > 100000000) {
        return gc_fail(error, GC_BAD_INPUT,
                       "tying all copies of each node takes %" PRIu64 " edges, which is too many; "
                       "use --ordered, or fewer layers",
                       ties);
    }
    gc_report_detected(report, "%u copies of %u nodes with %" PRIu64 " ties", graph->copies.nodes,
                       nodes->clusters, ties);
    gc_partition own = {graph->copies.nodes, graph->copies.nodes, nodes->members};
    status = rebuild(graph, &own, nodes, error);
    graph->graph.kind = *kind;
    *kind = NULL;
    graph->graph.total_weight =
        graph->copies.total_weight + (double)ties * options.coupling * (options.directed ? 2 : 1);
    return status;
}

static gc_status add_up_layers(gc_named_graph *graph, const gc_partition *originals,
                               gc_groups *nodes, const gc_kind *kind, gc_error *error) {
    gc_status status = rebuild(graph, originals, nodes, error);
    status = status ? status : gc_kind_contract(kind, nodes, &graph->graph.kind, error);
    graph->graph.total_weight = graph->copies.total_weight;
    graph->copy_names = graph->names;
    return gc_names_select(&graph->copy_names, nodes->starts, nodes->clusters, &graph->names)
               ? status
               : gc_out_of_memory(error);
}

static gc_status join_layers(gc_named_graph *graph, gc_read_report *report, gc_error *error) {
    const gc_names *layers = graph->names.layer_names;
    gc_report_detected(report, "%u layer%s", layers->count, layers->count == 1 ? "" : "s");
    if (graph->kind.ordered) {
        gc_name_buffer buffers[2];
        gc_text first = gc_name(layers, 0, &buffers[0]);
        gc_text last = gc_name(layers, layers->count - 1, &buffers[1]);
        gc_report_detected(report, "from '%.*s' to '%.*s'", GC_SHOWN(first), GC_SHOWN(last));
    }
    gc_kind *kind = graph->graph.kind;
    graph->copies = graph->graph;
    graph->copies.kind = NULL;
    graph->graph = (gc_graph){0};
    gc_partition originals = {0};
    gc_groups nodes = {0};
    gc_status status = find_originals(&graph->names, &originals, error);
    status = status ? status : gc_groups_build(&originals, &nodes, error);
    if (status == GC_OK) {
        status = graph->kind.coupled ? couple_layers(graph, &nodes, &kind, report, error)
                                     : add_up_layers(graph, &originals, &nodes, kind, error);
    }
    gc_kind_free(kind);
    gc_partition_free(&originals);
    gc_groups_free(&nodes);
    return status;
}

gc_status gc_apply_kind(gc_named_graph *graph, gc_kind_options options, gc_read_report *report,
                        gc_error *error) {
    const gc_names *names = &graph->names;
    unsigned flags = gc_kind_flags(options);
    graph->kind = options;
    gc_report_detected(report, "%s", options.directed ? "directed" : "");
    gc_report_detected(report, "%s", options.is_signed ? "signed" : "");
    gc_status status = flags ? gc_kind_attach(&graph->graph, flags, names->sides, names->layers,
                                              options.layers ? names->layer_names->count : 1, error)
                             : GC_OK;
    if (status == GC_OK && options.layers) {
        status = join_layers(graph, report, error);
    }
    return status ? status : gc_check_total_weight(&graph->graph, error);
}

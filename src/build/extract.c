#include "gclust/build/extract.h"

#include "gclust/base/memory.h"
#include "gclust/build/builder.h"
#include "gclust/graph/contract.h"

gc_node gc_cluster_labelled(const gc_clustering *clustering, gc_text label) {
    for (gc_node cluster = 0; cluster < gc_clustering_count(clustering); cluster++) {
        gc_name_buffer buffer;
        if (gc_text_equal(gc_label_or_number(&clustering->cluster_names, cluster, &buffer),
                          label)) {
            return cluster;
        }
    }
    return GC_NONE;
}

/* The nodes to keep. The builder puts them in order again, since names that were among texts may
 * now all be integers. */
typedef struct {
    const gc_graph *graph;
    const gc_clustering *clustering;
    const gc_names *names; /* NULL if the nodes are the clusters, which are then all kept */
    gc_node cluster;
} selection;

static bool is_selected(const selection *part, gc_node node) {
    const gc_node *labels = NULL;
    size_t count = part->names ? gc_clustering_of(part->clustering, node, &labels) : 0;
    bool found = !part->names;
    for (size_t index = 0; index < count; index++) {
        found |= labels[index] == part->cluster;
    }
    return found;
}

/* Adds a node with its loop and its edges to the nodes before it. */
static gc_status add_node(gc_builder *builder, const selection *part, gc_node node,
                          gc_handle *handles, gc_error *error) {
    const gc_graph *graph = part->graph;
    gc_name_buffer buffer;
    gc_text name = part->names
                       ? gc_name(part->names, node, &buffer)
                       : gc_label_or_number(&part->clustering->cluster_names, node, &buffer);
    gc_status status = gc_builder_node(builder, name, &handles[node], error);
    if (status == GC_OK && gc_graph_loop(graph, node) > 0) {
        status = gc_builder_edge(builder, handles[node], handles[node], graph->loops[node], error);
    }
    for (gc_arc arc = graph->offsets[node]; status == GC_OK && arc < graph->offsets[node + 1];
         arc++) {
        gc_node other = graph->neighbours[arc];
        if (other < node && handles[other] != GC_NONE) {
            status = gc_builder_edge(builder, handles[other], handles[node],
                                     gc_graph_weight(graph, arc), error);
        }
    }
    return status;
}

static gc_status extract(const selection *part, gc_named_graph *result, gc_error *error) {
    const gc_graph *graph = part->graph;
    /* The length tells the builder how large a number may be and still be its own handle. */
    gc_input source = {.name = "the extracted graph", .length = 8 * (size_t)graph->nodes};
    gc_graph_read_options options = {0};
    gc_builder builder = {0};
    gc_handle *handles = gc_alloc(graph->nodes, sizeof *handles);
    gc_status status =
        handles ? gc_builder_start(&builder, &source, &options, error) : gc_out_of_memory(error);
    builder.weighted = graph->weights || graph->loops;
    for (gc_node node = 0; status == GC_OK && node < graph->nodes; node++) {
        handles[node] = GC_NONE;
        status = is_selected(part, node) ? add_node(&builder, part, node, handles, error) : GC_OK;
    }
    if (status == GC_OK) {
        status = gc_builder_finish(&builder, result, &(gc_read_report){0}, error);
    }
    gc_builder_free(&builder);
    free(handles);
    return status;
}

gc_status gc_extract_quotient(const gc_graph *graph, const gc_clustering *clustering,
                              gc_named_graph *result, gc_error *error) {
    gc_graph coarse = {0};
    gc_status status = gc_contract(graph, &clustering->partition, &coarse, error);
    if (status == GC_OK) {
        status = extract(&(selection){&coarse, clustering}, result, error);
    }
    gc_graph_free(&coarse);
    return status;
}

gc_status gc_extract_cluster(const gc_named_graph *whole, const gc_clustering *clustering,
                             gc_node cluster, gc_named_graph *result, gc_error *error) {
    return extract(&(selection){&whole->graph, clustering, &whole->names, cluster}, result, error);
}

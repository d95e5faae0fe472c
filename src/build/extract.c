#include "gclust/build/extract.h"

#include "gclust/base/memory.h"
#include "gclust/build/kinds.h"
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

/* The builder puts the nodes in order again, since names that were among texts may now all be
 * integers. */
static gc_status extract(gc_listed_graph source, const bool *chosen, gc_kind_options kind,
                         gc_named_graph *result, gc_error *error) {
    /* The length tells the builder how large a number may be and still be its own handle. */
    gc_input input = {.name = "the extracted graph", .length = 8 * (size_t)source.graph->nodes};
    gc_graph_read_options options = {.kind = kind};
    gc_builder builder = {0};
    gc_status status = gc_builder_start(&builder, &input, &options, error);
    status = status ? status : gc_builder_refill(&builder, source, chosen, error);
    status = status ? status : gc_builder_finish(&builder, result, &(gc_read_report){0}, error);
    gc_builder_free(&builder);
    return status;
}

gc_status gc_extract_quotient(const gc_graph *graph, const gc_clustering *clustering,
                              gc_named_graph *result, gc_error *error) {
    gc_graph coarse = {0};
    gc_names numbers = {0};
    const gc_names *labels = &clustering->cluster_names;
    gc_kind_options kind = {.directed = graph->forward != NULL,
                            .is_signed = gc_graph_kinds(graph) & GC_KIND_SIGNED};
    gc_status status = gc_contract(graph, &clustering->partition, &coarse, error);
    if (status == GC_OK && labels->count == 0) {
        status = gc_names_numbered(0, coarse.nodes, &numbers, error);
        labels = &numbers;
    }
    status =
        status ? status : extract((gc_listed_graph){&coarse, labels}, NULL, kind, result, error);
    gc_graph_free(&coarse);
    gc_names_free(&numbers);
    return status;
}

gc_status gc_extract_cluster(const gc_named_graph *whole, const gc_clustering *clustering,
                             gc_node cluster, gc_named_graph *result, gc_error *error) {
    gc_listed_graph source = gc_as_listed(whole);
    bool *chosen = gc_alloc_zeroed(source.names->count, sizeof *chosen);
    if (!chosen) {
        return gc_out_of_memory(error);
    }
    for (gc_node copy = 0, node = 0; copy < source.names->count; copy++) {
        node += copy > 0 && (whole->kind.coupled || !gc_is_further_copy(source.names, copy));
        const gc_node *labels = NULL;
        size_t count = gc_clustering_of(clustering, node, &labels);
        for (size_t index = 0; index < count; index++) {
            chosen[copy] |= labels[index] == cluster;
        }
    }
    gc_status status = extract(source, chosen, whole->kind, result, error);
    free(chosen);
    return status;
}

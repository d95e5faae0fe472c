#include "build_steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/ranks.h"
#include "gclust/build/kinds.h"

#include <inttypes.h>

enum { LEAST_NUMBER_LIMIT = 1 << 16, FREE_NODES = 1 << 25 };

static gc_status raise_number_limit(gc_builder *builder, uint64_t limit, gc_error *error) {
    limit = limit < GC_NAMED ? (limit + 63) / 64 * 64 : GC_NAMED;
    if (limit <= builder->number_limit) {
        return GC_OK;
    }
    uint64_t *present = gc_alloc_zeroed(limit / 64, sizeof *present);
    if (!present) {
        return gc_out_of_memory(error);
    }
    if (builder->present) {
        memcpy(present, builder->present, builder->number_limit / 8);
    }
    free(builder->present);
    builder->present = present;
    builder->number_limit = (gc_handle)limit;
    return GC_OK;
}

gc_status gc_builder_start(gc_builder *builder, const gc_input *input,
                           const gc_graph_read_options *options, gc_error *error) {
    *builder = (gc_builder){.input = input, .options = options};
    return raise_number_limit(builder, input->length / 4 + LEAST_NUMBER_LIMIT, error);
}

gc_status gc_check_name(gc_text name, gc_error *error) {
    if (name.length == 0) {
        return gc_fail(error, GC_BAD_INPUT, "a node's name is empty");
    }
    if (name.length > GC_MAX_NAME_LENGTH) {
        return gc_fail(error, GC_BAD_INPUT,
                       "the name '%.*s...' is longer than %d bytes, which is the limit",
                       GC_SHOWN(name), GC_MAX_NAME_LENGTH);
    }
    return GC_OK;
}

gc_status gc_builder_node(gc_builder *builder, gc_text name, gc_handle *handle, gc_error *error) {
    if (gc_builder_is_number(builder, name, handle)) {
        gc_builder_mark(builder, *handle);
        return GC_OK;
    }
    uint32_t number = 0;
    gc_status status = gc_check_name(name, error);
    if (status == GC_OK) {
        status = gc_name_set_add(&builder->names, name, &number, error);
    }
    *handle = GC_NAMED + number;
    return status;
}

bool gc_builder_has(const gc_builder *builder, gc_text name) {
    gc_handle number = 0;
    return (gc_builder_is_number(builder, name, &number) &&
            builder->present[number / 64] >> number % 64 & 1) ||
           gc_name_set_find(&builder->names, name) != GC_NONE;
}

gc_status gc_check_node_total(uint64_t count, gc_error *error) {
    return count <= GC_MAX_NODES
               ? GC_OK
               : gc_fail(error, GC_BAD_INPUT, "has more nodes than the limit of %u", GC_MAX_NODES);
}

gc_status gc_check_declared_nodes(const gc_builder *builder, uint64_t count, gc_error *error) {
    uint64_t most = FREE_NODES + builder->input->length;
    most = most < GC_MAX_NODES ? most : GC_MAX_NODES;
    if (count > most) {
        return gc_fail(error, GC_BAD_INPUT,
                       "declares %" PRIu64 " nodes, but the limit for a file of this size is "
                       "%" PRIu64,
                       count, most);
    }
    return GC_OK;
}

gc_status gc_builder_range(gc_builder *builder, gc_handle first, uint64_t count, gc_error *error) {
    uint64_t end = first + count;
    gc_status status = gc_check_declared_nodes(builder, count, error);
    status = status ? status : raise_number_limit(builder, end, error);
    for (uint64_t number = first; status == GC_OK && number < end;) {
        bool whole_word = number % 64 == 0 && number + 64 <= end;
        builder->present[number / 64] |= whole_word ? UINT64_MAX : (uint64_t)1 << number % 64;
        number += whole_word ? 64 : 1;
    }
    return status;
}

gc_status gc_builder_resize(gc_builder *builder, size_t count, gc_error *error) {
    bool weighted = builder->weighted && !builder->options->unweighted;
    size_t unweighted_so_far = builder->weights ? 0 : builder->edge_count;
    if (!gc_reserve(&builder->edges, &builder->edge_capacity, count, sizeof(gc_edge)) ||
        (builder->options->kind.layers &&
         !gc_reserve(&builder->layers, &builder->layer_capacity, count, sizeof(uint32_t))) ||
        (weighted &&
         !gc_reserve(&builder->weights, &builder->weight_capacity, count, sizeof(double)))) {
        return gc_out_of_memory(error);
    }
    for (size_t edge = 0; builder->weights && edge < unweighted_so_far && edge < count; edge++) {
        builder->weights[edge] = 1;
    }
    builder->edge_count = count;
    return GC_OK;
}

gc_status gc_builder_afford(const gc_builder *builder, gc_node nodes, uint64_t edges,
                            gc_error *error) {
    const gc_graph_read_options *options = builder->options;
    gc_graph_size size = {
        nodes, edges, nodes ? builder->weights != NULL : builder->weighted && !options->unweighted};
    double weight = size.weighted ? sizeof(double) : 0;
    double list = (double)edges * (sizeof(gc_edge) + weight);
    double arcs = 2 * (double)edges * (sizeof(gc_node) + sizeof(uint16_t) + weight);
    return options->afford ? options->afford(size, nodes ? list : 0, nodes ? arcs : list, error)
                           : GC_OK;
}

/* Those that will be two arcs. */
static uint64_t count_edges(const gc_builder *builder) {
    uint64_t count = 0;
#pragma omp parallel for reduction(+ : count) num_threads(gc_threads_for(builder->edge_count / 8))
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge edge = builder->edges[at];
        count += edge.from != GC_NONE && edge.from != edge.to &&
                 (!builder->weights || builder->weights[at] != 0);
    }
    return count;
}

/* Counts the edges only if there is no room for as many as the list has places. */
static gc_status afford_rows(const gc_builder *builder, gc_node nodes, gc_error *error) {
    bool roomy = !builder->options->split &&
                 gc_builder_afford(builder, nodes, builder->edge_count, error) == GC_OK;
    return roomy ? GC_OK : gc_builder_afford(builder, nodes, count_edges(builder), error);
}

gc_status gc_builder_edge(gc_builder *builder, gc_handle from, gc_handle to, double weight,
                          gc_error *error) {
    size_t edge = builder->edge_count;
    gc_status status = gc_builder_resize(builder, edge + 1, error);
    if (status == GC_OK) {
        builder->edges[edge] = (gc_edge){from, to};
    }
    if (status == GC_OK && builder->weights) {
        builder->weights[edge] = weight;
    }
    if (status == GC_OK && builder->layers) {
        builder->layers[edge] = builder->layer;
    }
    return status;
}

gc_status gc_builder_undirected_edge(gc_builder *builder, gc_handle from, gc_handle to,
                                     double weight, gc_error *error) {
    gc_status status = gc_builder_edge(builder, from, to, weight, error);
    return status == GC_OK && gc_builder_keeps_arcs(builder) && from != to
               ? gc_builder_edge(builder, to, from, weight, error)
               : status;
}

/* What the file itself may ask for. The options that would are refused before it is read. */
static gc_status check_split(const gc_builder *builder, gc_error *error) {
    const char *what = builder->two_modes                        ? "a two-mode graph"
                       : builder->best_hit || builder->distances ? "a search program's table"
                       : gc_has_weight_steps(&builder->options->weights) ? "a dynamic network"
                                                                         : NULL;
    return what ? gc_refuse_sharing(builder->input, "holds", what, error) : GC_OK;
}

gc_status gc_builder_finish(gc_builder *builder, gc_named_graph *result, gc_read_report *report,
                            gc_error *error) {
    const char *file = builder->input->name;
    gc_kind_options kind = builder->options->kind;
    *result = (gc_named_graph){0};
    bool split = builder->options->split;
    gc_status status = split ? check_split(builder, error) : GC_OK;
    status = status ? status : gc_order_nodes(builder, &result->names, error);
    if (status == GC_OK && result->names.count == 0) {
        status = gc_fail(error, GC_BAD_INPUT, "holds no nodes and no edges");
    }
    if (builder->direction == GC_DIRECTED && !builder->options->kind.directed &&
        !builder->options->kind.bipartite) {
        gc_report_detected(report, "directed, made undirected (--directed keeps the direction)");
    }
    if (status == GC_OK) {
        gc_doubt_names(&result->names, file, report);
    }
    if (split && gc_ranks().rank > 0) {
        gc_names_forget(&result->names);
    }
    status = status ? status : gc_split_sides(builder, &result->names, report, error);
    status = status ? status : gc_split_layers(builder, &result->names, error);
    if (status == GC_OK) {
        status = gc_weigh_edges(builder, result->names.count, report, error);
    }
    status = status ? status : afford_rows(builder, result->names.count, error);
    if (status == GC_OK) {
        status = gc_build_rows(builder, result->names.count, &result->graph, report, error);
    }
    status = status ? status : gc_apply_kind(result, kind, report, error);
    if (status == GC_BAD_INPUT) {
        gc_error_set(error, "%s: %s", file, error->message);
    }
    if (status != GC_OK) {
        gc_named_graph_free(result);
    }
    return status;
}

void gc_builder_free(gc_builder *builder) {
    free(builder->edges);
    free(builder->weights);
    free(builder->present);
    free(builder->layers);
    free(builder->sided);
    gc_name_set_free(&builder->layer_names);
    gc_name_set_free(&builder->names);
    *builder = (gc_builder){0};
}

void gc_named_graph_free(gc_named_graph *graph) {
    gc_kind_free(graph->graph.kind); /* which never lies in the mapping */
    graph->graph.kind = NULL;
    gc_graph_free(&graph->graph);
    gc_names_free(&graph->names);
    gc_graph_free(&graph->copies);
    gc_names_free(&graph->copy_names);
    gc_input_close(&graph->mapping);
}

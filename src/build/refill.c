/* A finished graph goes back into a builder, to be made anew by other rules or in part. */
#include "build_steps.h"

#include "gclust/base/memory.h"
#include "gclust/build/kinds.h"

gc_status gc_refill_row(gc_builder *builder, const gc_graph *graph, gc_node node,
                        const gc_handle *handles, gc_error *error) {
    double loop = gc_graph_loop(graph, node);
    gc_status status =
        loop != 0 ? gc_builder_edge(builder, handles[node], handles[node], loop, error) : GC_OK;
    for (gc_arc arc = graph->offsets[node]; !status && arc < graph->offsets[node + 1]; arc++) {
        gc_handle other = handles[graph->neighbours[arc]];
        double weight = gc_listed_weight(graph, node, arc);
        if (weight != 0 && other != GC_NONE) {
            status = gc_builder_edge(builder, handles[node], other, weight, error);
        }
    }
    return status;
}

static gc_status add_nodes(gc_builder *builder, const gc_names *names, const bool *chosen,
                           gc_handle *handles, gc_error *error) {
    gc_status status = GC_OK;
    for (gc_node node = 0; status == GC_OK && node < names->count; node++) {
        gc_name_buffer buffer;
        handles[node] = GC_NONE;
        if (!chosen || chosen[node]) {
            status = gc_builder_node(builder, gc_name(names, node, &buffer), &handles[node], error);
        }
        if (status == GC_OK && handles[node] != GC_NONE && names->sides) {
            status = gc_builder_side(builder, handles[node], names->sides[node], error);
        }
    }
    return status;
}

/* The builder takes an edge between two names that are on both sides to start on side 1. */
static void turn_edges(const gc_builder *builder, size_t first) {
    for (gc_edge *edge = builder->edges + first; edge < builder->edges + builder->edge_count;
         edge++) {
        *edge = (gc_edge){edge->to, edge->from};
    }
}

gc_status gc_builder_refill(gc_builder *builder, gc_listed_graph source, const bool *chosen,
                            gc_error *error) {
    const gc_names *names = source.names;
    gc_handle *handles = gc_alloc(names->count, sizeof *handles);
    gc_status status =
        handles ? add_nodes(builder, names, chosen, handles, error) : gc_out_of_memory(error);
    gc_layer_memo memo = {0};
    builder->weighted = source.graph->weights || source.graph->loops || source.graph->forward;
    builder->direction = source.graph->forward ? GC_DIRECTED : GC_UNDIRECTED;
    for (gc_node node = 0; status == GC_OK && node < names->count; node++) {
        if (handles[node] == GC_NONE) {
            continue;
        }
        size_t first = builder->edge_count;
        if (names->layers) {
            gc_name_buffer buffer;
            gc_text layer = gc_name(names->layer_names, names->layers[node], &buffer);
            status = gc_builder_layer(builder, layer, &memo, &builder->layer, error);
            int side = names->sides ? names->sides[node] : 0;
            status = status ? status : gc_builder_copy(builder, handles[node], side, error);
        }
        status = status ? status : gc_refill_row(builder, source.graph, node, handles, error);
        if (first < builder->edge_count && names->two_sided && names->sides[node] == 2) {
            turn_edges(builder, first);
        }
    }
    free(handles);
    return status;
}

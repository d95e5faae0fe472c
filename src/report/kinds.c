/* What the page shows of a graph that is not plain. */
#include "page.h"

#include "gclust/base/parallel.h"
#include "gclust/build/kinds.h"

#include <math.h>

enum { MOST_LAYERS = 60, CLUSTERS_BY_LAYER = 24, LONGEST_LAYER_NAME = 40 };

static bool keep_positive_edges(const gc_graph *graph, gc_graph *result) {
    gc_arc arcs = gc_graph_arcs(graph);
    *result = (gc_graph){graph->nodes, gc_alloc((size_t)graph->nodes + 1, sizeof(gc_arc)),
                         gc_alloc(arcs, sizeof(gc_node)), gc_alloc(arcs, sizeof(double))};
    if (!result->offsets || !result->neighbours || !result->weights) {
        return false;
    }
    gc_arc kept = result->offsets[0] = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            result->neighbours[kept] = graph->neighbours[arc];
            result->weights[kept] = gc_graph_weight(graph, arc);
            kept += result->weights[kept] > 0;
        }
        result->offsets[node + 1] = kept;
    }
    result->total_weight = gc_sum(result->weights, kept) / 2;
    return true;
}

static bool spell_out_names(const gc_names *names, gc_names *result) {
    gc_sink text = {0};
    uint64_t *offsets = gc_alloc_zeroed((size_t)names->count + 1, sizeof *offsets);
    for (gc_node node = 0; offsets && node < names->count; node++) {
        gc_put_full_name(&text, names, node, gc_put_text);
        offsets[node + 1] = text.length;
    }
    *result = (gc_names){.count = names->count, .offsets = offsets, .bytes = text.bytes};
    return offsets && !text.failed;
}

gc_status gc_page_choose_graph(gc_page *page, gc_error *error) {
    const gc_named_graph *input = page->request->input;
    bool repels = gc_graph_repels(&input->graph);
    bool repeat = gc_names_repeat(&input->names);
    page->graph = repels ? &page->positive : &input->graph;
    page->names = repeat ? &page->full_names : &input->names;
    return (!repels || keep_positive_edges(&input->graph, &page->positive)) &&
                   (!repeat || spell_out_names(&input->names, &page->full_names))
               ? GC_OK
               : gc_out_of_memory(error);
}

static gc_node shown_layers(const gc_names *layers) {
    return layers->count < MOST_LAYERS ? layers->count : MOST_LAYERS;
}

static void add_layer_names(gc_sink *json, const gc_names *layers) {
    gc_json_count(json, "layerCount", layers->count);
    gc_json_open(json, "layers", '[');
    for (gc_node layer = 0; layer < shown_layers(layers); layer++) {
        gc_name_buffer buffer;
        gc_json_text(json, gc_name(layers, layer, &buffer), LONGEST_LAYER_NAME);
    }
    gc_json_close(json, ']');
}

void gc_page_add_kinds(gc_page *page) {
    const gc_named_graph *input = page->request->input;
    gc_sink *json = &page->json;
    unsigned kinds = gc_kind_flags(input->kind) | (input->names.sides ? GC_KIND_BIPARTITE : 0U);
    gc_json_open(json, "kinds", '[');
    for (unsigned flag = 1; flag <= GC_KIND_LAYERS; flag *= 2) {
        if (kinds & flag) {
            gc_json_text(json, gc_text_of(gc_kind_name(flag)), GC_LONGEST_NAME);
        }
    }
    gc_json_close(json, ']');
    gc_json_count(json, "arcs", gc_listed_edges(&input->graph));
    gc_json_count(json, "coupled", input->kind.coupled);
    uint64_t negative_ends = 0;
    for (gc_arc arc = 0; input->kind.is_signed && arc < gc_graph_arcs(&input->graph); arc++) {
        negative_ends += gc_graph_weight(&input->graph, arc) < 0;
    }
    gc_json_count(json, "negativeEdges", negative_ends / 2);
    if (input->names.sides) {
        gc_node second = gc_second_side(&input->names);
        gc_json_open(json, "sides", '[');
        gc_json_whole(json, input->graph.nodes - second);
        gc_json_whole(json, second);
        gc_json_close(json, ']');
    }
    if (input->kind.layers) {
        add_layer_names(json, gc_as_listed(input).names->layer_names);
    }
}

void gc_page_add_kind_figures(gc_page *page, const gc_view *view, gc_node rank) {
    enum { FIRST, SECOND, LEAVING, ENTERING, NEGATIVE_INSIDE, NEGATIVE_CUT, FIGURES };
    const gc_graph *graph = &page->request->input->graph;
    const uint8_t *sides = page->request->input->names.sides;
    const gc_cover *cover = &view->cover;
    bool by_arcs = gc_graph_kinds(graph) & (GC_KIND_DIRECTED | GC_KIND_SIGNED);
    if (!sides && !by_arcs) {
        return;
    }
    double figures[FIGURES] = {0};
    for (uint64_t at = view->members.offsets[rank]; at < view->members.offsets[rank + 1]; at++) {
        gc_node node = view->members.labels[at];
        figures[sides && sides[node] == 2 ? SECOND : FIRST]++;
        for (gc_arc arc = graph->offsets[node]; by_arcs && arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            bool inside = bsearch(&rank, cover->labels + cover->offsets[other],
                                  gc_cover_length(cover, other), sizeof rank, gc_compare_nodes);
            double negative = fmax(-gc_graph_weight(graph, arc), 0);
            figures[inside ? NEGATIVE_INSIDE : NEGATIVE_CUT] += inside ? negative / 2 : negative;
            if (graph->forward && !inside) {
                figures[LEAVING] += fmax(graph->forward[arc], 0);
                figures[ENTERING] += fmax(gc_graph_backward(graph, arc), 0);
            }
        }
    }
    for (size_t at = 0; at < FIGURES; at++) {
        gc_json_real(&page->json, figures[at]);
    }
}

/* A copy counts 1 if layers are coupled. Otherwise it counts half the weight of its positive edges:
 * to its own cluster, or with `all` to any. */
static double weigh_copy(const gc_named_graph *input, const gc_node *homes, gc_node copy,
                         bool all) {
    const gc_graph *copies = gc_as_listed(input).graph;
    if (input->kind.coupled) {
        return 1;
    }
    double weight = fmax(gc_graph_loop(copies, copy), 0);
    for (gc_arc arc = copies->offsets[copy]; arc < copies->offsets[copy + 1]; arc++) {
        if (all || homes[copies->neighbours[arc]] == homes[copy]) {
            weight += fmax(gc_graph_weight(copies, arc), 0) / 2;
        }
    }
    return weight;
}

/* A row for each of the largest clusters, one for all clusters, and one for the whole layers. */
gc_status gc_page_add_layers(gc_page *page, const gc_view *view, gc_error *error) {
    const gc_named_graph *input = page->request->input;
    const gc_names *copies = gc_as_listed(input).names;
    gc_node rows = view->listed < CLUSTERS_BY_LAYER ? view->listed : CLUSTERS_BY_LAYER;
    gc_node layers = shown_layers(copies->layer_names);
    double sums[CLUSTERS_BY_LAYER + 2][MOST_LAYERS] = {0};
    gc_node *homes = gc_alloc(copies->count, sizeof *homes);
    if (!homes) {
        return gc_out_of_memory(error);
    }
    for (gc_node copy = 0, met = 0; copy < copies->count; copy++) {
        met += input->kind.coupled || !gc_is_further_copy(copies, copy);
        homes[copy] = view->homes.labels[met - 1];
    }
    for (gc_node copy = 0; copy < copies->count; copy++) {
        gc_node layer = copies->layers[copy];
        if (layer >= layers) {
            continue;
        }
        double inside = homes[copy] != GC_NONE ? weigh_copy(input, homes, copy, false) : 0;
        if (homes[copy] < rows) {
            sums[homes[copy]][layer] += inside;
        }
        sums[rows][layer] += inside;
        sums[rows + 1][layer] += weigh_copy(input, homes, copy, true);
    }
    gc_json_open(&page->json, "byLayer", '[');
    for (gc_node cell = 0; cell < (rows + 2) * layers; cell++) {
        gc_json_real(&page->json, sums[cell / layers][cell % layers]);
    }
    gc_json_close(&page->json, ']');
    free(homes);
    return GC_OK;
}

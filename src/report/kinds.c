/* What the page shows of a graph that is not plain. */
#include "page.h"

#include "gclust/base/parallel.h"
#include "gclust/build/kinds.h"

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

void gc_page_add_kinds(gc_page *page) {
    unsigned kinds = gc_kind_flags(page->request->input->kind);
    gc_json_open(&page->json, "kinds", '[');
    for (unsigned flag = 1; flag <= GC_KIND_LAYERS; flag *= 2) {
        if (kinds & flag) {
            gc_json_text(&page->json, gc_text_of(gc_kind_name(flag)), GC_LONGEST_NAME);
        }
    }
    gc_json_close(&page->json, ']');
}

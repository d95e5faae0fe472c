/* Puts the page together: the template, with the style sheet, the data and the scripts in it. */
#include "page.h"

#include "gclust/base/progress.h"
#include "gclust/graph/components.h"

#include <assert.h>

enum {
    PAGE_BYTES = 2900000,
    LISTED_IN_ALL = 3000, /* clusters, over all views */
    LISTED_IN_ONE = 1500,
};

/* rules.mk rebuilds this file when one of these changes. */
__asm__(".pushsection .rodata\n"
        "gc_page_template:\n"
        ".incbin \"src/report/page/page.html\"\n"
        ".byte 0\n"
        "gc_page_style:\n"
        ".incbin \"src/report/page/page.css\"\n"
        ".byte 0\n"
        "gc_page_script:\n"
        ".incbin \"src/report/page/data.js\"\n"
        ".incbin \"src/report/page/drawing.js\"\n"
        ".incbin \"src/report/page/kinds.js\"\n"
        ".incbin \"src/report/page/levels.js\"\n"
        ".incbin \"src/report/page/summary.js\"\n"
        ".incbin \"src/report/page/map.js\"\n"
        ".incbin \"src/report/page/structure.js\"\n"
        ".incbin \"src/report/page/comparison.js\"\n"
        ".incbin \"src/report/page/hierarchy.js\"\n"
        ".incbin \"src/report/page/clusters.js\"\n"
        ".incbin \"src/report/page/main.js\"\n"
        ".byte 0\n"
        ".popsection\n");
extern const char gc_page_template[], gc_page_style[], gc_page_script[];

static gc_status order_by_volume(gc_page *page, gc_error *error) {
    gc_node nodes = page->graph->nodes;
    double *volumes = gc_graph_volumes(page->graph);
    page->by_volume = volumes ? gc_alloc(nodes, sizeof *page->by_volume) : NULL;
    if (page->by_volume) {
        for (gc_node node = 0; node < nodes; node++) {
            page->by_volume[node] = (gc_weighed){node, volumes[node]};
        }
        qsort(page->by_volume, nodes, sizeof *page->by_volume, gc_by_falling_weight);
    }
    free(volumes);
    return page->by_volume ? GC_OK : gc_out_of_memory(error);
}

/* The first clusterings, and then the truth. */
static gc_status build_views(gc_page *page, gc_error *error) {
    const gc_report_request *request = page->request;
    size_t given = request->clusterings->count;
    size_t shown = given < GC_MOST_VIEWS - 1 ? given : GC_MOST_VIEWS - 1;
    size_t count = shown + (request->truth != NULL);
    gc_node listed = count > 1 ? LISTED_IN_ALL / (gc_node)count : LISTED_IN_ONE;
    gc_status status = GC_OK;
    for (; status == GC_OK && page->view_count < count; page->view_count++) {
        size_t at = page->view_count;
        status = gc_view_build(page->graph,
                               at < shown ? &request->clusterings->items[at] : request->truth,
                               listed, &page->views[at], error);
    }
    return status;
}

static gc_status add_graph(gc_page *page, gc_error *error) {
    const gc_graph *graph = &page->request->input->graph;
    gc_sink *json = &page->json;
    gc_partition components = {0};
    gc_status status = gc_components(graph, NULL, &components, error);
    gc_node loops = 0;
    gc_node isolated = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        loops += gc_graph_loop(graph, node) != 0;
        isolated += gc_graph_degree(page->graph, node) == 0;
    }
    gc_json_open(json, "graph", '{');
    gc_json_key(json, "title");
    gc_json_text(json, gc_text_of(page->request->title), GC_LONGEST_NAME);
    gc_json_count(json, "nodes", graph->nodes);
    gc_json_count(json, "edges", gc_graph_arcs(graph) / 2);
    gc_json_count(json, "loops", loops);
    gc_json_count(json, "isolated", isolated);
    gc_json_count(json, "components", components.clusters);
    gc_json_count(json, "weighted", graph->weights != NULL);
    gc_json_key(json, "weight");
    gc_json_real(json, graph->total_weight);
    gc_page_add_kinds(page);
    gc_json_close(json, '}');
    gc_partition_free(&components);
    return status;
}

static gc_status add_views(gc_page *page, gc_error *error) {
    gc_status status = GC_OK;
    gc_json_open(&page->json, "views", '[');
    for (size_t at = 0; status == GC_OK && at < page->view_count; at++) {
        gc_json_open(&page->json, NULL, '{');
        status = gc_page_add_clusters(page, &page->views[at], error);
        if (status == GC_OK) {
            status = gc_page_add_maps(page, &page->views[at], error);
        }
        if (status == GC_OK) {
            status = gc_page_add_matrix(page, &page->views[at], error);
        }
        if (status == GC_OK && page->request->input->kind.layers) {
            status = gc_page_add_layers(page, &page->views[at], error);
        }
        gc_json_close(&page->json, '}');
    }
    gc_json_close(&page->json, ']');
    return status;
}

static gc_status add_tree_if_any(gc_page *page, gc_error *error) {
    return page->request->tree ? gc_page_add_tree(page, error) : GC_OK;
}

static gc_status add_directory(gc_page *page, gc_error *error) {
    size_t used = page->json.length + strlen(gc_page_template) + strlen(gc_page_style) +
                  strlen(gc_page_script);
    return gc_page_add_directory(page, used < PAGE_BYTES ? PAGE_BYTES - used : 0, error);
}

static gc_status describe(gc_page *page, gc_error *error) {
    static gc_status (*const parts[])(gc_page *, gc_error *) = {
        order_by_volume,         build_views,     add_graph,     gc_page_add_scores, add_views,
        gc_page_add_comparisons, add_tree_if_any, add_directory,
    };
    size_t count = sizeof parts / sizeof parts[0];
    gc_sink *json = &page->json;
    gc_json_open(json, NULL, '{');
    gc_json_key(json, "generator");
    gc_json_text(json, gc_text_of(page->request->generator), GC_LONGEST_NAME);
    gc_json_key(json, "scale");
    gc_json_real(json, page->request->scale);
    gc_page_add_edges(page);
    gc_status status = GC_OK;
    for (size_t part = 0; status == GC_OK && part < count; part++) {
        gc_progress_set((double)part / (double)count);
        status = parts[part](page, error);
    }
    gc_json_close(json, '}');
    return status == GC_OK && json->failed ? gc_out_of_memory(error) : status;
}

/* Writes the template up to a mark, and `text` in the mark's place. Returns the rest. */
static const char *fill_in(gc_output *output, const char *rest, const char *mark, gc_text text) {
    const char *found = strstr(rest, mark);
    assert(found);
    gc_write_bytes(output, rest, (size_t)(found - rest));
    gc_write_bytes(output, text.bytes, text.length);
    return found + strlen(mark);
}

gc_status gc_write_report(gc_output *output, const gc_report_request *request, gc_error *error) {
    gc_page page = {request};
    gc_status status = gc_page_choose_graph(&page, error);
    status = status ? status : describe(&page, error);
    if (status == GC_OK) {
        gc_phase_begin("writing");
        gc_text data = {page.json.bytes, page.json.length - 1}; /* without the last comma */
        const char *rest =
            fill_in(output, gc_page_template, "/*STYLE*/", gc_text_of(gc_page_style));
        rest = fill_in(output, rest, "/*DATA*/", data);
        rest = fill_in(output, rest, "/*SCRIPT*/", gc_text_of(gc_page_script));
        gc_write_bytes(output, rest, strlen(rest));
    }
    for (size_t at = 0; at < page.view_count; at++) {
        gc_view_free(&page.views[at]);
    }
    gc_graph_free(&page.positive);
    gc_names_free(&page.full_names);
    free(page.by_volume);
    free(page.json.bytes);
    return status;
}

/* The clusterings side by side: their scores, their agreement, and the flows between them. */
#include "page.h"

enum {
    MOST_SCORED = 64,
    MOST_COMPARED = 12, /* and the truth */
    FLOW_SOURCES = 18,
    FLOW_TARGETS = 20,
};

static gc_status add_column(gc_page *page, const gc_clustering *clustering, bool is_truth,
                            gc_error *error) {
    const gc_report_request *request = page->request;
    gc_scores scores;
    gc_score_options options = {request->scale, 1};
    gc_status status =
        gc_score_against_graph(&page->request->input->graph, clustering, options, &scores, error);
    bool compared = request->truth && !is_truth;
    if (status == GC_OK && compared) {
        status = gc_score_against_truth(clustering, request->truth, request->scale, &scores, error);
    }
    gc_json_open(&page->json, NULL, '{');
    gc_json_key(&page->json, "name");
    gc_json_text(&page->json, gc_text_of(is_truth ? "truth" : clustering->name), GC_LONGEST_NAME);
    gc_json_count(&page->json, "isTruth", is_truth);
    size_t measures = compared ? GC_SCORE_COUNT : GC_SCORE_COMPARED;
    for (size_t measure = 0; status == GC_OK && measure < measures; measure++) {
        gc_json_key(&page->json, gc_measures[measure].key);
        gc_json_real(&page->json, scores.of[measure].value);
    }
    gc_json_close(&page->json, '}');
    return status;
}

gc_status gc_page_add_scores(gc_page *page, gc_error *error) {
    const gc_clusterings *list = page->request->clusterings;
    gc_status status = GC_OK;
    gc_json_count(&page->json, "partitions", list->count);
    gc_json_open(&page->json, "scores", '[');
    for (size_t at = 0; status == GC_OK && at < list->count && at < MOST_SCORED; at++) {
        status = add_column(page, &list->items[at], false, error);
    }
    if (status == GC_OK && page->request->truth) {
        gc_clustering truth = gc_view_as_scored(&page->views[page->view_count - 1]);
        status = add_column(page, &truth, true, error);
    }
    gc_json_close(&page->json, ']');
    return status;
}

/* The lower triangle. AMI is undefined for overlaps, and one matrix should show one measure. */
static gc_status add_agreement(gc_page *page, gc_error *error) {
    const gc_report_request *request = page->request;
    const gc_clustering *compared[MOST_COMPARED + 1];
    size_t count = 0;
    for (; count < request->clusterings->count && count < MOST_COMPARED; count++) {
        compared[count] = &request->clusterings->items[count];
    }
    if (request->truth) {
        compared[count++] = request->truth;
    }
    gc_measure measure = GC_SCORE_AMI;
    for (size_t at = 0; at < count; at++) {
        measure = gc_clustering_overlaps(compared[at]) ? GC_SCORE_ONMI : measure;
    }
    gc_status status = GC_OK;
    gc_json_key(&page->json, "agreementMeasure");
    gc_json_text(&page->json, gc_text_of(gc_measures[measure].key), GC_LONGEST_NAME);
    gc_json_open(&page->json, "agreement", '[');
    for (size_t row = 0; row < count; row++) {
        gc_json_open(&page->json, NULL, '[');
        for (size_t column = 0; status == GC_OK && column < row; column++) {
            gc_score score = {0};
            status = gc_score_agreement(compared[column], compared[row], measure, request->scale,
                                        &score, error);
            gc_json_real(&page->json, score.value);
        }
        gc_json_close(&page->json, ']');
    }
    gc_json_close(&page->json, ']');
    return status;
}

/* Triples of source, target and nodes; the target is -1 for all that are not among `targets`. */
static void add_ribbons(gc_sink *json, const gc_contingency *table, gc_node source,
                        const gc_weighed *targets) {
    gc_node others = table->row_sums[source];
    for (gc_node cell = table->starts[source]; cell < table->starts[source + 1]; cell++) {
        for (size_t at = 0; at < FLOW_TARGETS; at++) {
            if (targets[at].item == table->cell_columns[cell]) {
                gc_json_whole(json, source);
                gc_json_whole(json, targets[at].item);
                gc_json_whole(json, table->cell_counts[cell]);
                others -= table->cell_counts[cell];
            }
        }
    }
    if (others > 0) {
        gc_json_whole(json, source);
        gc_json_whole(json, -1);
        gc_json_whole(json, others);
    }
}

/* Where the nodes of the largest clusters of one view go in another. `received` holds zeros. */
static void add_flow(gc_sink *json, const gc_contingency *table, gc_node *received) {
    gc_weighed sources[FLOW_SOURCES];
    gc_weighed targets[FLOW_TARGETS];
    memset(sources, 0xff, sizeof sources);
    memset(targets, 0xff, sizeof targets);
    for (gc_node row = 0; row < table->rows; row++) {
        if (table->row_sums[row] > 0) {
            gc_keep_heaviest(sources, FLOW_SOURCES, (gc_weighed){row, table->row_sums[row]});
        }
    }
    size_t count = 0;
    for (; count < FLOW_SOURCES && sources[count].item != GC_NONE; count++) {
        gc_node row = sources[count].item;
        for (gc_node cell = table->starts[row]; cell < table->starts[row + 1]; cell++) {
            received[table->cell_columns[cell]] += table->cell_counts[cell];
        }
    }
    gc_node reached = 0;
    for (gc_node column = 0; column < table->columns; column++) {
        if (received[column] > 0) {
            gc_keep_heaviest(targets, FLOW_TARGETS, (gc_weighed){column, received[column]});
            reached++;
        }
    }
    gc_json_count(json, "shared", table->total);
    gc_json_count(json, "reached", reached);
    gc_json_open(json, "ribbons", '[');
    for (size_t at = 0; at < count; at++) {
        add_ribbons(json, table, sources[at].item, targets);
    }
    gc_json_close(json, ']');
}

/* If each cluster lies within one of the other view: that one, for those that are listed. */
static void add_parents(gc_sink *json, const gc_contingency *table, const gc_view *from,
                        const gc_view *to) {
    if (gc_clustering_overlaps(from->source) || gc_clustering_overlaps(to->source) ||
        table->total < from->homes.nodes || table->starts[table->rows] > table->rows) {
        return;
    }
    gc_json_open(json, "parents", '[');
    for (gc_node rank = 0; rank < from->listed; rank++) {
        gc_json_whole(json, table->cell_columns[rank]);
    }
    gc_json_close(json, ']');
}

static gc_status add_flow_between(gc_page *page, size_t from, size_t to, gc_error *error) {
    gc_contingency table = {0};
    gc_node *received = gc_alloc_zeroed(page->views[to].homes.clusters, sizeof *received);
    gc_status status = received ? gc_contingency_build(&page->views[from].homes,
                                                       &page->views[to].homes, &table, error)
                                : gc_out_of_memory(error);
    if (status == GC_OK) {
        gc_json_open(&page->json, NULL, '{');
        gc_json_count(&page->json, "from", from);
        gc_json_count(&page->json, "to", to);
        add_flow(&page->json, &table, received);
        add_parents(&page->json, &table, &page->views[from], &page->views[to]);
        gc_json_close(&page->json, '}');
    }
    gc_contingency_free(&table);
    free(received);
    return status;
}

gc_status gc_page_add_comparisons(gc_page *page, gc_error *error) {
    gc_status status = add_agreement(page, error);
    gc_json_open(&page->json, "flows", '[');
    for (size_t from = 0; from < page->view_count; from++) {
        for (size_t to = 0; status == GC_OK && to < page->view_count; to++) {
            status = from != to ? add_flow_between(page, from, to, error) : GC_OK;
        }
    }
    gc_json_close(&page->json, ']');
    return status;
}

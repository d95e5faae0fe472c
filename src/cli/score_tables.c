#include "score_tables.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"

static gc_sheet_cell measure_cell(gc_measure measure, gc_score score) {
    return (gc_sheet_cell){.number = score, .whole = gc_measures[measure].whole};
}

typedef struct {
    const gc_score_request *request;
    gc_scores *scores;
    size_t measures; /* how many of them are shown */
} score_table;

static gc_sheet_cell score_cell(const void *content, size_t row, size_t column,
                                gc_name_buffer *buffer) {
    (void)buffer;
    const score_table *table = content;
    const gc_clusterings *list = table->request->list;
    if (row == 0) {
        return gc_text_cell(column == 0       ? "measure"
                            : list->count > 0 ? list->items[column - 1].name
                                              : "tree");
    }
    if (row > table->measures) {
        return column == 0 ? gc_text_cell("dasgupta") : gc_real_cell(*table->request->dasgupta);
    }
    return column == 0 ? gc_text_cell(gc_measures[row - 1].key)
                       : measure_cell(row - 1, table->scores[column - 1].of[row - 1]);
}

gc_status gc_write_score_table(const gc_score_request *request, gc_error *error) {
    const gc_clusterings *list = request->list;
    size_t items = list->count > 0 ? list->count : 1;
    score_table table = {request, gc_alloc(items, sizeof(gc_scores)),
                         list->count == 0 ? GC_SCORE_NODES + 1
                         : request->truth ? GC_SCORE_COUNT
                                          : GC_SCORE_COMPARED};
    if (!table.scores) {
        return gc_out_of_memory(error);
    }
    table.scores[0].of[GC_SCORE_NODES] = gc_score_whole(request->graph->nodes);
    gc_status status = GC_OK;
    for (size_t item = 0; status == GC_OK && item < list->count; item++) {
        gc_progress_set((double)item / (double)items);
        status = gc_score_against_graph(request->graph, &list->items[item], request->options,
                                        &table.scores[item], error);
        if (status == GC_OK && request->truth) {
            status = gc_score_against_truth(&list->items[item], request->truth,
                                            request->options.scale, &table.scores[item], error);
        }
    }
    if (status == GC_OK) {
        size_t measures = table.measures + (request->dasgupta != NULL);
        gc_sheet sheet = {1 + measures, 1 + items,          score_cell,
                          &table,       .by_columns = true, .heading_key = "partition"};
        status = gc_write_sheet(sheet, error);
    }
    free(table.scores);
    return status;
}

enum { CLUSTER, SIZE, EDGES, CUT, DENSITY, CONDUCTANCE, WEIGHT, PARTS, PARTITION, COLUMNS };

static const char *const cluster_headings[COLUMNS] = {
    "cluster",     "size",          "edges_inside", "cut",       "density",
    "conductance", "weight_inside", "components",   "partition",
};

typedef struct {
    const gc_clustering *clustering;
    gc_node cluster;
    gc_cluster_figures figures;
} cluster_row;

typedef struct {
    const gc_graph *graph;
    cluster_row *rows;
    size_t count;
    size_t capacity;
} cluster_table;

static gc_sheet_cell label_cell(const gc_names *labels, gc_node cluster, gc_name_buffer *buffer) {
    return (gc_sheet_cell){gc_label_or_number(labels, cluster, buffer), .whole = !labels->offsets};
}

static gc_sheet_cell cluster_cell(const void *content, size_t row, size_t column,
                                  gc_name_buffer *buffer) {
    if (row == 0) {
        return gc_text_cell(cluster_headings[column]);
    }
    const cluster_table *table = content;
    const gc_graph *graph = table->graph;
    const cluster_row *own = &table->rows[row - 1];
    double weight = column == CUT ? own->figures.weight.cut : own->figures.weight.inside;
    switch (column) {
    case CLUSTER:
        return label_cell(&own->clustering->cluster_names, own->cluster, buffer);
    case SIZE:
        return gc_count_cell(own->figures.size);
    case EDGES:
        return gc_count_cell(own->figures.edges);
    case CUT:
    case WEIGHT:
        return graph->weights ? gc_real_cell(weight) : gc_count_cell((uint64_t)weight);
    case DENSITY:
        return gc_real_cell(gc_cluster_density(&own->figures));
    case CONDUCTANCE:
        return gc_real_cell(gc_cluster_conductance(graph, &own->figures));
    case PARTS:
        return gc_count_cell(own->figures.parts);
    default:
        return gc_text_cell(own->clustering->name);
    }
}

static gc_status append_clusters(cluster_table *table, const gc_clustering *item, gc_error *error) {
    gc_node clusters = gc_clustering_count(item);
    if (!gc_reserve(&table->rows, &table->capacity, table->count + clusters, sizeof(cluster_row))) {
        return gc_out_of_memory(error);
    }
    gc_cluster_figures *figures = NULL;
    gc_status status = gc_score_clusters(table->graph, item, &figures, error);
    for (gc_node cluster = 0; status == GC_OK && cluster < clusters; cluster++) {
        table->rows[table->count++] = (cluster_row){item, cluster, figures[cluster]};
    }
    free(figures);
    return status;
}

gc_status gc_write_cluster_table(const gc_score_request *request, gc_error *error) {
    cluster_table table = {request->graph};
    gc_status status = GC_OK;
    for (size_t item = 0; status == GC_OK && item < request->list->count; item++) {
        status = append_clusters(&table, &request->list->items[item], error);
    }
    if (status == GC_OK) {
        status = gc_write_sheet((gc_sheet){table.count + 1, COLUMNS, cluster_cell, &table}, error);
    }
    free(table.rows);
    return status;
}

typedef struct {
    const gc_clusterings *list;
    gc_measure measure;
    gc_score *scores;
} pairwise_table;

static gc_sheet_cell pairwise_cell(const void *content, size_t row, size_t column,
                                   gc_name_buffer *buffer) {
    (void)buffer;
    const pairwise_table *table = content;
    if (row == 0 || column == 0) {
        return gc_text_cell(row == column ? "partition"
                                          : table->list->items[row + column - 1].name);
    }
    return measure_cell(table->measure, table->scores[(row - 1) * table->list->count + column - 1]);
}

gc_status gc_write_pairwise_table(const gc_score_request *request, gc_measure measure,
                                  gc_error *error) {
    const gc_clustering *items = request->list->items;
    size_t count = request->list->count;
    pairwise_table table = {request->list, measure, gc_alloc(count * count, sizeof(gc_score))};
    gc_status status = table.scores ? GC_OK : gc_out_of_memory(error);
    bool symmetric = measure < GC_SCORE_TRUTH_PRECISION;
    for (size_t cell = 0; status == GC_OK && cell < count * count; cell++) {
        size_t row = cell / count;
        size_t column = cell % count;
        gc_progress_set((double)cell / (double)(count * count));
        if (symmetric && column < row) {
            table.scores[cell] = table.scores[column * count + row];
        } else {
            status = gc_score_agreement(&items[row], &items[column], measure,
                                        request->options.scale, &table.scores[cell], error);
        }
    }
    if (status == GC_OK) {
        status = gc_write_sheet((gc_sheet){count + 1, count + 1, pairwise_cell, &table}, error);
    }
    free(table.scores);
    return status;
}

/* The adjacency matrix as a picture: nodes by cluster, in bins of nearly equal size. Within a
 * cluster they go by falling volume if each has a row of its own. Otherwise they are shuffled, or
 * the rows of hubs would lay a grid over the clusters. */
#include "page.h"

#include "gclust/base/parallel.h"
#include "gclust/base/random.h"

#include <math.h>

enum {
    MOST_BINS = 200,
    SHADES = 31, /* beside 0 for no edge */
};

typedef struct {
    size_t nodes;
    size_t bins;
    gc_node *order;
    uint8_t *bin_of;
    double *cells; /* the mean weight between two nodes of a row and a column */
} picture;

static size_t bin_start(const picture *matrix, size_t bin) {
    return bin * matrix->nodes / matrix->bins;
}

/* `starts` has a zero for each cluster, and one for the nodes without. Leaves each one's end. */
static void order_nodes(const gc_page *page, const gc_partition *homes, gc_node *starts,
                        const picture *matrix) {
    for (gc_node node = 0; node < homes->nodes; node++) {
        starts[homes->labels[node] != GC_NONE ? homes->labels[node] : homes->clusters]++;
    }
    gc_prefix_sum(starts, (size_t)homes->clusters + 1);
    for (gc_node at = 0; at < homes->nodes; at++) {
        gc_node node = page->by_volume[at].item;
        gc_node home = homes->labels[node] != GC_NONE ? homes->labels[node] : homes->clusters;
        matrix->order[starts[home]++] = node;
    }
    gc_random random = {0};
    for (size_t home = 0, start = 0; matrix->bins < matrix->nodes && home <= homes->clusters;
         start = starts[home++]) {
        gc_random_shuffle(&random, matrix->order + start, starts[home] - start);
    }
    for (size_t bin = 0; bin < matrix->bins; bin++) {
        for (size_t at = bin_start(matrix, bin); at < bin_start(matrix, bin + 1); at++) {
            matrix->bin_of[matrix->order[at]] = (uint8_t)bin;
        }
    }
}

static void fill_cells(const gc_graph *graph, const picture *matrix) {
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (size_t row = 0; row < matrix->bins; row++) {
        double *cells = matrix->cells + row * matrix->bins;
        size_t start = bin_start(matrix, row);
        size_t end = bin_start(matrix, row + 1);
        for (size_t at = start; at < end; at++) {
            gc_node node = matrix->order[at];
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                cells[matrix->bin_of[graph->neighbours[arc]]] += gc_graph_weight(graph, arc);
            }
        }
        for (size_t column = 0; column <= row; column++) {
            size_t others = bin_start(matrix, column + 1) - bin_start(matrix, column);
            others -= column == row && others > 1;
            cells[column] /= (double)(end - start) * (double)others;
        }
    }
}

/* The lower triangle, in shades whose bounds are evenly spaced on a log scale. The bounds come from
 * square roots, which unlike logarithms round the same way everywhere. */
static void add_shades(gc_sink *json, const picture *matrix) {
    double least = INFINITY;
    double most = 0;
    for (size_t row = 0; row < matrix->bins; row++) {
        for (size_t column = 0; column <= row; column++) {
            double cell = matrix->cells[row * matrix->bins + column];
            least = cell > 0 ? fmin(least, cell) : least;
            most = fmax(most, cell);
        }
    }
    double ratio = sqrt(sqrt(sqrt(sqrt(sqrt(most) / sqrt(least)))));
    gc_json_open(json, "range", '[');
    gc_json_real(json, least);
    gc_json_real(json, most);
    gc_json_close(json, ']');
    gc_json_open(json, "shades", '"');
    for (size_t row = 0; row < matrix->bins; row++) {
        for (size_t column = 0; column <= row; column++) {
            double cell = matrix->cells[row * matrix->bins + column];
            unsigned shade = 0;
            for (double bound = least; shade < SHADES && cell >= bound; shade++) {
                bound *= ratio;
            }
            gc_json_pack(json, shade);
        }
    }
    gc_json_close(json, '"');
}

gc_status gc_page_add_matrix(gc_page *page, const gc_view *view, gc_error *error) {
    gc_sink *json = &page->json;
    size_t nodes = page->graph->nodes;
    size_t per_bin = (nodes + MOST_BINS - 1) / MOST_BINS;
    size_t bins = nodes / per_bin;
    picture matrix = {nodes, bins, gc_alloc(nodes, sizeof(gc_node)), gc_alloc(nodes, 1),
                      gc_alloc_zeroed(bins * bins, sizeof(double))};
    gc_node *ends = gc_alloc_zeroed((size_t)view->homes.clusters + 1, sizeof *ends);
    gc_status status =
        matrix.order && matrix.bin_of && matrix.cells && ends ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        order_nodes(page, &view->homes, ends, &matrix);
        fill_cells(page->graph, &matrix);
        gc_json_open(json, "matrix", '{');
        gc_json_count(json, "bins", bins);
        add_shades(json, &matrix);
        gc_json_open(json, "ends", '[');
        for (gc_node rank = 0; rank < view->listed; rank++) {
            gc_json_whole(json, ends[rank]);
        }
        gc_json_close(json, ']');
        gc_json_close(json, '}');
    }
    free(matrix.order);
    free(matrix.bin_of);
    free(matrix.cells);
    free(ends);
    return status;
}

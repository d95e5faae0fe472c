/* The adjacency matrix as a picture: nodes by cluster, in bins of nearly equal size. Within a
 * cluster they go by falling volume if each has a row of its own. Otherwise they are shuffled, or
 * the rows of hubs would lay a grid over the clusters. Arcs lead from a row to a column, and so do
 * edges from one mode to the other. */
#include "page.h"

#include "gclust/base/parallel.h"
#include "gclust/base/random.h"

#include <math.h>

enum {
    MOST_BINS = 200,
    SHADES = 31, /* beside 0 for no edge; as many again follow for negative weights */
};

typedef struct {
    size_t nodes;
    size_t bins;
    gc_node *order;
    gc_node *ends;   /* of each cluster in the order, and of the nodes without one */
    uint8_t *bin_of; /* MOST_BINS for a node that is not on this axis */
} axis;

static size_t bin_start(const axis *along, size_t bin) {
    return bin * along->nodes / along->bins;
}

static size_t bin_size(const axis *along, size_t bin) {
    return bin_start(along, bin + 1) - bin_start(along, bin);
}

static gc_node home_of(const gc_partition *homes, gc_node node) {
    return homes->labels[node] != GC_NONE ? homes->labels[node] : homes->clusters;
}

/* For the nodes of one side, or all if that is 0. False when memory ran out. */
static bool lay_out(const gc_page *page, const gc_partition *homes, uint8_t side, axis *along) {
    const uint8_t *sides = page->request->input->names.sides;
    *along = (axis){.order = gc_alloc(homes->nodes, sizeof(gc_node)),
                    .ends = gc_alloc_zeroed((size_t)homes->clusters + 1, sizeof(gc_node)),
                    .bin_of = gc_alloc(homes->nodes, 1)};
    if (!along->order || !along->ends || !along->bin_of) {
        return false;
    }
    for (gc_node node = 0; node < homes->nodes; node++) {
        along->ends[home_of(homes, node)] += !side || sides[node] == side;
        along->bin_of[node] = MOST_BINS;
    }
    along->nodes = gc_prefix_sum(along->ends, (size_t)homes->clusters + 1);
    along->bins = along->nodes / ((along->nodes - 1) / MOST_BINS + 1);
    for (gc_node at = 0; at < homes->nodes; at++) {
        gc_node node = page->by_volume[at].item;
        if (!side || sides[node] == side) {
            along->order[along->ends[home_of(homes, node)]++] = node;
        }
    }
    gc_random random = {0};
    for (size_t home = 0, start = 0; along->bins < along->nodes && home <= homes->clusters;
         start = along->ends[home++]) {
        gc_random_shuffle(&random, along->order + start, along->ends[home] - start);
    }
    for (size_t bin = 0; bin < along->bins; bin++) {
        for (size_t at = bin_start(along, bin); at < bin_start(along, bin + 1); at++) {
            along->bin_of[along->order[at]] = (uint8_t)bin;
        }
    }
    return true;
}

/* The mean weight between two nodes of a row and a column. */
static void fill_cells(const gc_graph *graph, const axis *rows, const axis *columns,
                       double *cells) {
    bool arcs = graph->forward && rows == columns;
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (size_t row = 0; row < rows->bins; row++) {
        double sums[MOST_BINS + 1] = {0};
        for (size_t at = bin_start(rows, row); at < bin_start(rows, row + 1); at++) {
            gc_node node = rows->order[at];
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                sums[columns->bin_of[graph->neighbours[arc]]] +=
                    arcs ? graph->forward[arc] : gc_graph_weight(graph, arc);
            }
        }
        for (size_t column = 0; column < columns->bins; column++) {
            size_t others = bin_size(columns, column);
            others -= rows == columns && column == row && others > 1;
            cells[row * columns->bins + column] =
                sums[column] / ((double)bin_size(rows, row) * (double)others);
        }
    }
}

/* Shades whose bounds are evenly spaced on a log scale. The bounds come from square roots, which
 * unlike logarithms round the same way everywhere. */
static void add_shades(gc_sink *json, const double *cells, size_t count) {
    double least = INFINITY;
    double most = 0;
    for (size_t at = 0; at < count; at++) {
        least = cells[at] != 0 ? fmin(least, fabs(cells[at])) : least;
        most = fmax(most, fabs(cells[at]));
    }
    double ratio = sqrt(sqrt(sqrt(sqrt(sqrt(most) / sqrt(least)))));
    gc_json_open(json, "range", '[');
    gc_json_real(json, least);
    gc_json_real(json, most);
    gc_json_close(json, ']');
    gc_json_open(json, "shades", '"');
    for (size_t at = 0; at < count; at++) {
        unsigned shade = 0;
        for (double bound = least; shade < SHADES && fabs(cells[at]) >= bound; shade++) {
            bound *= ratio;
        }
        gc_json_pack(json, cells[at] < 0 ? SHADES + shade : shade);
    }
    gc_json_close(json, '"');
}

static void add_axis(gc_sink *json, const char *key, const axis *along, gc_node listed) {
    gc_json_open(json, key, '{');
    gc_json_count(json, "nodes", along->nodes);
    gc_json_count(json, "bins", along->bins);
    gc_json_open(json, "ends", '[');
    for (gc_node rank = 0; rank < listed; rank++) {
        gc_json_whole(json, along->ends[rank]);
    }
    gc_json_close(json, ']');
    gc_json_close(json, '}');
}

gc_status gc_page_add_matrix(gc_page *page, const gc_view *view, gc_error *error) {
    const gc_named_graph *input = page->request->input;
    gc_sink *json = &page->json;
    gc_node second = gc_second_side(&input->names);
    bool two_modes = second > 0 && second < input->graph.nodes;
    axis axes[2] = {0};
    axis *columns = &axes[two_modes];
    double *cells = gc_alloc(MOST_BINS, MOST_BINS * sizeof *cells);
    bool done = cells && lay_out(page, &view->homes, two_modes, axes) &&
                (!two_modes || lay_out(page, &view->homes, 2, columns));
    if (done) {
        fill_cells(&input->graph, axes, columns, cells);
        gc_json_open(json, "matrix", '{');
        add_shades(json, cells, axes->bins * columns->bins);
        add_axis(json, "rows", axes, view->listed);
        if (two_modes) {
            add_axis(json, "columns", columns, view->listed);
        }
        gc_json_close(json, '}');
    }
    for (size_t at = 0; at < 2; at++) {
        free(axes[at].order);
        free(axes[at].ends);
        free(axes[at].bin_of);
    }
    free(cells);
    return done ? GC_OK : gc_out_of_memory(error);
}

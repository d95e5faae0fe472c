/* Every metric becomes the Euclidean one: between points of length 1, half the squared distance is
 * 1 less the cosine. */
#include "gclust/knn/knn.h"

#include "search.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"

#include <math.h>

enum {
    PLANE_SAMPLE = 128,
    EXACT_PER_NEIGHBOUR = 1400, /* up to so many points, exact search costs little more */
    MODERATE = 250000,          /* and up to these it can take over where descent does poorly */
};

static gc_status fill_lists(const gc_finder *search, uint64_t seed, gc_neighbours *result,
                            gc_error *error) {
    bool moderate = result->count <= MODERATE;
    gc_status status = GC_OK;
    if (!result->exact) {
        /* The last percent cost ever more as the points grow. */
        status = gc_descend(search, seed, moderate ? 0.99 : 0.95, &result->recall, error);
        result->exact = moderate && result->recall < 0.98;
    }
    if (status == GC_OK && result->exact) {
        result->recall = 1;
        gc_join_within(search, search->blocks.count - 1);
    }
    return status;
}

/* Turns rows back into nodes, and squares into distances. */
static gc_status publish(gc_lists lists, const gc_node *nodes, gc_metric metric, double scale,
                         gc_neighbours *result, gc_error *error) {
    size_t k = result->k;
    result->nodes = gc_alloc(result->count * k, sizeof *result->nodes);
    result->distances = gc_alloc(result->count * k, sizeof *result->distances);
    if (!result->nodes || !result->distances) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for num_threads(gc_threads_for(result->count *k))
    for (gc_node row = 0; row < result->count; row++) {
        for (size_t at = 0; at < k; at++) {
            double square = lists.squares[row * lists.stride + at];
            double distance = metric == GC_EUCLIDEAN ? sqrt(square) / scale : square / 2;
            result->nodes[nodes[row] * k + at] = nodes[lists.rows[row * lists.stride + at]];
            result->distances[nodes[row] * k + at] = distance;
        }
    }
    return GC_OK;
}

gc_status gc_knn(gc_points *points, gc_knn_options options, gc_neighbours *result,
                 gc_error *error) {
    gc_node count = points->count;
    *result = (gc_neighbours){count, options.k < count ? options.k : count - 1, .recall = 1};
    if (result->k == 0) {
        result->exact = true;
        return publish((gc_lists){0}, NULL, options.metric, 1, result, error);
    }
    size_t longer = result->k > GC_SHORTEST_LIST ? result->k : GC_SHORTEST_LIST;
    result->exact = options.exact || count <= EXACT_PER_NEIGHBOUR * longer;
    gc_finder search = {0};
    double scale = 1;

    gc_phase_begin("index");
    if (options.metric == GC_EUCLIDEAN) {
        scale = gc_points_rescale(points);
    } else {
        result->directionless = gc_points_normalise(points, options.metric == GC_CORRELATION);
    }
    gc_node *nodes = gc_alloc(count, sizeof *nodes);
    gc_status status = nodes ? gc_tree_order(points, PLANE_SAMPLE, options.seed, nodes, error)
                             : gc_out_of_memory(error);
    if (status != GC_OK || (status = gc_points_reorder(points, nodes, error)) != GC_OK ||
        (status = gc_finder_create(points, nodes, result->exact ? result->k : longer, &search,
                                   error)) != GC_OK) {
        goto cleanup;
    }
    gc_phase_begin("search");
    status = fill_lists(&search, gc_random_at(options.seed, 5), result, error);
    gc_points_free(points);
    if (status == GC_OK) {
        status = publish(search.lists, nodes, options.metric, scale, result, error);
    }
cleanup:
    gc_finder_free(&search);
    free(nodes);
    return status;
}

void gc_neighbours_free(gc_neighbours *neighbours) {
    free(neighbours->nodes);
    free(neighbours->distances);
    *neighbours = (gc_neighbours){0};
}

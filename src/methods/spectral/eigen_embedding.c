/* A quick clustering serves the eigensolver twice: its indicators are a start that saves most of
 * the products, and numbering the nodes by cluster lets those products run in the cache. */
#include "embedding.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/contract.h"
#include "gclust/linalg/eigen.h"
#include "normalized_cut.h"

/* Closer eigenvectors do not give better clusters. */
#define TOLERANCE 0.3
#define ROUGH_TOLERANCE 1.0

enum {
    CACHED_ROWS = 1 << 14, /* of a panel */
    ROUGH_PANELS = 16,
    /* On real graphs further products only bring out ever smaller fringes. */
    MOST_PRODUCTS = 100,
    ROUGH_PRODUCTS = 40,
};

static gc_status embed(const gc_graph *graph, gc_eigen_options options, gc_vectors *result,
                       gc_error *error) {
    gc_eigenpairs pairs = {0};
    gc_status status = gc_eigenpairs_find(graph, options, &pairs, error);
    *result = pairs.vectors;
    free(pairs.values);
    return status;
}

static gc_status restore_order(const gc_node *positions, gc_vectors *vectors, gc_error *error) {
    gc_vectors copy = {0};
    gc_status status = gc_vectors_create(vectors->rows, 1, &copy, error);
    for (size_t index = 0; status == GC_OK && index < vectors->panels; index++) {
        gc_lanes *panel = gc_panel(vectors, index);
#pragma omp parallel num_threads(gc_threads_for(copy.rows))
        {
#pragma omp for
            for (gc_node row = 0; row < copy.rows; row++) {
                copy.lanes[row] = panel[positions[row]];
            }
#pragma omp for
            for (gc_node row = 0; row < copy.rows; row++) {
                panel[row] = copy.lanes[row];
            }
        }
    }
    gc_vectors_free(&copy);
    return status;
}

static gc_status embed_in_order_of_guess(const gc_graph *graph, gc_eigen_options options,
                                         gc_vectors *result, gc_error *error) {
    gc_groups groups = {0};
    gc_graph sorted = {0};
    gc_partition positions = {graph->nodes, graph->nodes, gc_alloc(graph->nodes, sizeof(gc_node))};
    gc_partition guess = {graph->nodes, options.guess->clusters,
                          gc_alloc(graph->nodes, sizeof(gc_node))};
    gc_status status = positions.labels && guess.labels
                           ? gc_groups_build(options.guess, &groups, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
#pragma omp parallel for num_threads(gc_threads_for(graph->nodes))
        for (gc_node position = 0; position < graph->nodes; position++) {
            positions.labels[groups.members[position]] = position;
            guess.labels[position] = options.guess->labels[groups.members[position]];
        }
        status = gc_contract(graph, &positions, &sorted, error);
    }
    if (status == GC_OK) {
        options.guess = &guess;
        status = embed(&sorted, options, result, error);
    }
    if (status == GC_OK) {
        status = restore_order(positions.labels, result, error);
    }
    gc_groups_free(&groups);
    gc_graph_free(&sorted);
    gc_partition_free(&positions);
    gc_partition_free(&guess);
    return status;
}

/* Adding vectors with random signs roughly keeps the angles between rows (Weinberger et al. 2009),
 * and spares k-means most of its work. */
static void fold_panels(gc_vectors *vectors, uint64_t seed) {
    gc_lanes ones = (gc_lanes){0} + 1;
    for (; vectors->panels > ROUGH_PANELS; vectors->panels--) {
        size_t last = vectors->panels - 1;
        gc_lanes signs = ones;
        for (size_t lane = 0; lane < GC_LANES; lane++) {
            signs[lane] = gc_random_at(seed, last * GC_LANES + lane) % 2 ? 1 : -1;
        }
        gc_panel_combine(gc_panel(vectors, last % ROUGH_PANELS), &ones, gc_panel(vectors, last),
                         &signs, vectors->rows);
    }
}

gc_status gc_embed_by_eigenvectors(const gc_graph *graph, gc_embedding_options options,
                                   gc_vectors *result, gc_error *error) {
    gc_partition guess = {0};
    gc_eigen_options settings = {.count = options.clusters,
                                 .tolerance = options.rough ? ROUGH_TOLERANCE : TOLERANCE,
                                 .most_products = options.rough ? ROUGH_PRODUCTS : MOST_PRODUCTS,
                                 .seed = gc_random_at(options.seed, 0)};
    gc_node width = gc_eigen_block_size(graph->nodes, options.clusters);
    gc_status status = GC_OK;
    /* On a dense graph the clustering costs more than the products of a narrow block. */
    if (width < graph->nodes && gc_graph_arcs(graph) / graph->nodes < 2 * (gc_arc)width) {
        settings.guess = &guess;
        status = gc_cut_guess(graph, width, gc_random_at(options.seed, 1), &guess, error);
    }
    if (status == GC_OK) {
        status = settings.guess && graph->nodes > CACHED_ROWS
                     ? embed_in_order_of_guess(graph, settings, result, error)
                     : embed(graph, settings, result, error);
    }
    if (status == GC_OK && options.rough) {
        fold_panels(result, gc_random_at(options.seed, 2));
    }
    gc_partition_free(&guess);
    return status;
}

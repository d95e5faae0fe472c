/* Pieces that the length alone does not lead to: two ways to cut blocks that communities do not
 * reveal, and a way to join communities. */
#include "block_model.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/linalg/kmeans.h"

#include <math.h>

enum { ROLE_PANELS = 2, ROLE_ROUNDS = 12, MANY_BLOCKS = 8 };

/* Takes from each vector of a panel its share along the same unit vector of `directions`. */
static void deflate(gc_lanes *panel, const gc_lanes *directions, gc_node rows) {
    double dots[GC_LANES];
    gc_lanes ones = (gc_lanes){0} + 1;
    gc_lanes factors = {0};
    gc_panel_dots(panel, directions, rows, dots);
    for (size_t lane = 0; lane < GC_LANES; lane++) {
        factors[lane] = (float)-dots[lane];
    }
    gc_panel_combine(panel, &ones, directions, &factors, rows);
}

/* Powers of the matrix favour both ends of its spectrum: communities at one, and blocks that avoid
 * themselves at the other. Padding the volumes by their mean keeps small, loosely attached parts
 * from taking those ends (Qin and Rohe 2013). The first eigenvector, which tells nothing but would
 * drown the others, is found alongside and taken out. */
gc_status gc_roles_embed(const gc_graph *graph, uint64_t seed, gc_vectors *result,
                         gc_error *error) {
    gc_node rows = graph->nodes;
    gc_adjacency adjacency = {0};
    gc_vectors spare = {0};
    gc_status status = gc_adjacency_build(graph, 2 * graph->total_weight / rows, &adjacency, error);
    if (status == GC_OK) {
        status = gc_vectors_create(rows, 2, &spare, error);
    }
    if (status == GC_OK) {
        status = gc_vectors_create(rows, ROLE_PANELS, result, error);
    }
    if (status == GC_OK) {
        gc_lanes *first = gc_panel(&spare, 0);
        gc_lanes *scratch = gc_panel(&spare, 1);
        for (gc_node row = 0; row < rows; row++) {
            first[row] += 1;
        }
        gc_adjacency_filter(&adjacency, -1, 0, ROLE_ROUNDS, first, scratch);
        gc_vectors_randomize(result, seed);
        for (size_t round = 0; round < (size_t)ROLE_PANELS * ROLE_ROUNDS; round++) {
            gc_lanes *panel = gc_panel(result, round / ROLE_ROUNDS);
            gc_adjacency_step(&adjacency, (gc_recurrence){1, 0, 0}, panel, scratch);
            gc_adjacency_step(&adjacency, (gc_recurrence){1, 0, 0}, scratch, panel);
            deflate(panel, first, rows);
            gc_panel_normalize(panel, rows);
        }
    }
    gc_adjacency_free(&adjacency);
    gc_vectors_free(&spare);
    return status;
}

static bool split_block(const gc_vectors *roles, const gc_groups *blocks, gc_node block,
                        gc_node parts, uint64_t seed, gc_node *labels) {
    const gc_node *members = blocks->members + blocks->starts[block];
    gc_node count = blocks->starts[block + 1] - blocks->starts[block];
    gc_kmeans_options options = {members, count, parts < count ? parts : count,
                                 gc_random_at(seed, block)};
    gc_error ignored;
    if (gc_kmeans(roles, options, labels, &ignored) != GC_OK) {
        return false;
    }
    for (gc_node index = 0; index < count; index++) {
        labels[members[index]] += blocks->starts[block];
    }
    return true;
}

gc_status gc_split_roles(const gc_vectors *roles, const gc_partition *partition, gc_node parts,
                         uint64_t seed, gc_partition *pieces, gc_error *error) {
    gc_groups blocks = {0};
    gc_status status = gc_groups_build(partition, &blocks, error);
    if (status == GC_OK) {
        status = gc_partition_singletons(partition->nodes, pieces, error);
    }
    if (status == GC_OK) {
        bool done = true;
        bool by_block = blocks.clusters >= MANY_BLOCKS;
#pragma omp parallel for schedule(dynamic) reduction(&& : done) if (by_block)
        for (gc_node block = 0; block < blocks.clusters; block++) {
            if (by_block) {
                omp_set_num_threads(1);
            }
            done = done && split_block(roles, &blocks, block, parts, seed, pieces->labels);
        }
        status = done ? gc_partition_compact(pieces, error) : gc_out_of_memory(error);
    }
    gc_groups_free(&blocks);
    return status;
}

gc_status gc_split_degrees(const gc_graph *graph, const gc_node *sizes,
                           const gc_partition *partition, gc_partition *pieces, gc_error *error) {
    double *volumes = gc_graph_volumes(graph);
    double *totals = gc_alloc_zeroed(partition->clusters, sizeof *totals);
    gc_node *block_sizes = gc_cluster_sizes(partition, sizes);
    gc_status status = volumes && totals && block_sizes
                           ? gc_partition_copy(partition, pieces, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (gc_node node = 0; node < graph->nodes; node++) {
            totals[partition->labels[node]] += volumes[node];
        }
        for (gc_node node = 0; node < graph->nodes; node++) {
            gc_node block = partition->labels[node];
            double mean = totals[block] / block_sizes[block];
            pieces->labels[node] = 2 * block + (volumes[node] > mean * (sizes ? sizes[node] : 1));
        }
        pieces->clusters *= 2;
        status = gc_partition_compact(pieces, error);
    }
    free(volumes);
    free(totals);
    free(block_sizes);
    return status;
}

gc_status gc_find_linked_merges(const gc_graph *clusters, const gc_node *sizes,
                                const gc_merge_options *options, gc_step *merges, gc_error *error) {
    (void)options;
    (void)error;
    for (gc_node own = 0; own < clusters->nodes; own++) {
        merges[own] = (gc_step){INFINITY, own, GC_NONE};
        for (gc_arc arc = clusters->offsets[own]; arc < clusters->offsets[own + 1]; arc++) {
            gc_node other = clusters->neighbours[arc];
            double cost = -gc_graph_weight(clusters, arc) / sizes[own] / sizes[other];
            if (cost < merges[own].cost) {
                merges[own] = sizes[other] < sizes[own] ? (gc_step){cost, other, own}
                                                        : (gc_step){cost, own, other};
            }
        }
    }
    return GC_OK;
}

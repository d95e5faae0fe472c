/* What a clustering holds of a graph's edges and of its node pairs. */
#include "gclust/quality/fscore.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/edge_walk.h"

#include <math.h>

gc_balance gc_balance_at(double scale) {
    double sine = sin(M_PI_2 * scale);
    double cosine = sin(M_PI_2 * (1 - scale));
    double sum = sine * sine + cosine * cosine;
    return (gc_balance){sine * sine / sum, cosine * cosine / sum};
}

gc_match gc_match_edges(const gc_graph *graph, gc_inside inside) {
    gc_arc edges = gc_all_arcs(graph) / 2;
    double total = inside.weight + inside.cut;
    double mean = edges > 0 ? total / (double)edges : 1;
    return (gc_match){inside.weight, inside.weight + mean * (double)(inside.pairs - inside.edges),
                      total};
}

/* Searches the longer list, so a hub in thousands of clusters costs its neighbours little. */
static bool share_a_cluster(const gc_cover *cover, gc_node a, gc_node b) {
    bool in_order = gc_cover_length(cover, a) <= gc_cover_length(cover, b);
    gc_node few = in_order ? a : b;
    gc_node many = in_order ? b : a;
    for (uint64_t at = cover->offsets[few]; at < cover->offsets[few + 1]; at++) {
        if (gc_cover_holds(cover, many, cover->labels[at])) {
            return true;
        }
    }
    return false;
}

static inline bool together(const gc_clustering *clustering, gc_node a, gc_node b) {
    return gc_clustering_overlaps(clustering)
               ? share_a_cluster(&clustering->cover, a, b)
               : clustering->partition.labels[a] == clustering->partition.labels[b];
}

/* Counts the edges that lead from nodes `first` to `end - 1` down to smaller ones. */
static gc_inside count_rows(const gc_graph *graph, const gc_clustering *clustering, gc_node first,
                            gc_node end) {
    gc_inside sum = {0};
    gc_edge_walk walk = gc_edge_walk_begin(graph, first, end);
    for (gc_edge_list list; gc_edge_walk_next(&walk, &list);) {
        for (size_t at = 0; at < list.count; at++) {
            gc_node soon = gc_edge_list_ahead(&list, at);
            __builtin_prefetch(gc_clustering_overlaps(clustering)
                                   ? (const void *)&clustering->cover.offsets[soon]
                                   : &clustering->partition.labels[soon]);
            static const double shares[2] = {0, 1}; /* a branch would be unpredictable */
            bool inside = together(clustering, list.tails[at], list.heads[at]);
            double weight = list.weighted ? list.weights[at] : 1;
            sum.edges += inside;
            sum.weight += weight * shares[inside];
            sum.cut += weight * shares[!inside];
        }
    }
    return sum;
}

gc_inside gc_count_edges_inside(const gc_graph *graph, const gc_clustering *clustering) {
    enum { BLOCKS = 1024 }; /* of a fixed shape, so that the rounding is always the same */
    gc_inside blocks[BLOCKS];
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (uint64_t block = 0; block < BLOCKS; block++) {
        blocks[block] = count_rows(graph, clustering, (gc_node)(graph->nodes * block / BLOCKS),
                                   (gc_node)(graph->nodes * (block + 1) / BLOCKS));
    }
    gc_inside total = {0};
    for (size_t block = 0; block < BLOCKS; block++) {
        total.edges += blocks[block].edges;
        total.weight += blocks[block].weight;
        total.cut += blocks[block].cut;
    }
    return total;
}

gc_status gc_count_inside(const gc_graph *graph, const gc_clustering *clustering, gc_inside *result,
                          gc_error *error) {
    *result = gc_count_edges_inside(graph, clustering);
    if (gc_clustering_overlaps(clustering)) {
        return gc_cover_pairs(&clustering->cover, &result->pairs, error);
    }
    gc_node *sizes = gc_partition_sizes(&clustering->partition);
    if (!sizes) {
        return gc_out_of_memory(error);
    }
    for (gc_node cluster = 0; cluster < clustering->partition.clusters; cluster++) {
        result->pairs += gc_pairs_among(sizes[cluster]);
    }
    free(sizes);
    return GC_OK;
}

/* The figures of each cluster. */
#include "internal.h"

#include "gclust/base/memory.h"
#include "gclust/graph/kind.h"

#include <math.h>

static uint64_t find_root(uint64_t *parents, uint64_t item) {
    while (parents[item] != item) {
        parents[item] = parents[parents[item]];
        item = parents[item];
    }
    return item;
}

typedef struct {
    const gc_graph *graph;
    const gc_cover *cover;
    gc_cluster_figures *clusters;
    uint64_t *parents; /* a forest over the memberships, with a tree for each connected part */
    uint64_t *latest;  /* for each cluster, 1 + its latest membership so far */
} cover_walk;

/* Counts an edge of the latest node, whose memberships start at `first`, in each cluster that also
 * holds its other end. */
static void add_edge(const cover_walk *walk, uint64_t first, gc_node other, double weight) {
    const gc_cover *cover = walk->cover;
    for (uint64_t at = cover->offsets[other]; at < cover->offsets[other + 1]; at++) {
        gc_node label = cover->labels[at];
        if (walk->latest[label] > first) {
            uint64_t own_root = find_root(walk->parents, walk->latest[label] - 1);
            uint64_t other_root = find_root(walk->parents, at);
            if (weight > 0) {
                walk->parents[other_root] = own_root;
                walk->clusters[label].parts -= own_root != other_root;
            }
            walk->clusters[label].edges++;
            walk->clusters[label].weight.inside += weight;
        }
    }
}

/* An edge is counted from its end with more clusters, so that the shorter list is the one read.
 * `cut` gets all of the node's weight for now. */
static void add_node(const cover_walk *walk, gc_node node) {
    const gc_graph *graph = walk->graph;
    const gc_cover *cover = walk->cover;
    for (uint64_t at = cover->offsets[node]; at < cover->offsets[node + 1]; at++) {
        walk->latest[cover->labels[at]] = at + 1;
    }
    double strength = 0;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node other = graph->neighbours[arc];
        strength += gc_graph_weight(graph, arc);
        if (gc_cover_length(cover, other) < gc_cover_length(cover, node) + (other < node)) {
            add_edge(walk, cover->offsets[node], other, gc_graph_weight(graph, arc));
        }
    }
    for (uint64_t at = cover->offsets[node]; at < cover->offsets[node + 1]; at++) {
        gc_cluster_figures *cluster = &walk->clusters[cover->labels[at]];
        cluster->size++;
        cluster->parts++; /* unsigned, so joins may be counted before their members */
        cluster->weight.loops += gc_graph_loop(graph, node);
        cluster->weight.cut += strength;
    }
}

static gc_status measure_cover(const gc_graph *graph, const gc_cover *cover,
                               gc_cluster_figures *clusters, gc_error *error) {
    uint64_t memberships = cover->offsets[cover->nodes];
    uint64_t *block = gc_alloc_zeroed(memberships + cover->clusters, sizeof *block);
    if (!block) {
        return gc_out_of_memory(error);
    }
    cover_walk walk = {graph, cover, clusters, block, block + memberships};
    for (uint64_t at = 0; at < memberships; at++) {
        walk.parents[at] = at;
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        add_node(&walk, node);
    }
    for (gc_node cluster = 0; cluster < cover->clusters; cluster++) {
        gc_cluster_weight *weight = &clusters[cluster].weight;
        double cut = weight->cut - 2 * weight->inside;
        weight->cut =
            fabs(cut) > fabs(weight->cut) * 1e-13 ? cut : 0; /* less than that is rounding */
    }
    free(block);
    return GC_OK;
}

gc_status gc_score_clusters(const gc_graph *graph, const gc_clustering *clustering,
                            gc_cluster_figures **result, gc_error *error) {
    *result = gc_alloc_zeroed(gc_clustering_count(clustering), sizeof **result);
    if (!*result) {
        return gc_out_of_memory(error);
    }
    gc_status status = gc_clustering_overlaps(clustering)
                           ? measure_cover(graph, &clustering->cover, *result, error)
                           : (graph->split ? gc_measure_split_blocks : gc_measure_blocks)(
                                 graph, &clustering->partition, *result, error);
    if (status != GC_OK) {
        free(*result);
        *result = NULL;
    }
    return status;
}

double gc_cluster_density(const gc_cluster_figures *cluster) {
    return cluster->size > 1 ? (double)cluster->edges / (double)gc_pairs_among(cluster->size) : NAN;
}

double gc_cluster_conductance(const gc_graph *graph, const gc_cluster_figures *cluster) {
    double cut = cluster->weight.cut;
    double inside = gc_cluster_volume(cluster->weight);
    double outside = 2 * graph->total_weight - inside;
    if (gc_graph_repels(graph)) {
        return NAN;
    }
    if (cut > 0) {
        return cut / fmin(inside, fmax(outside, cut));
    }
    return inside > 0 && outside > graph->total_weight * 1e-13 ? 0 : NAN;
}

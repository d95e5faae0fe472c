/* Node moves cannot mend a cluster that holds two communities, nor two that share one. So each
 * cycle also cuts the clusters into pieces, and on the small graph of these pieces exchanges good
 * splits for cheap merges. */
#include "normalized_cut.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/contract.h"
#include "gclust/quality/modularity.h"
#include "gclust/search/regroup.h"
#include "gclust/search/search.h"

#include <math.h>

enum { MOST_CYCLES = 8, MOST_EXCHANGES = 24 };

/* A cycle that takes less than this share off the cut is the last. */
#define LEAST_PROGRESS 2e-3

/* The association lost by joining two parts, with a weight of `link` between them. */
static double merge_cost(double inside, double volume, double other_inside, double other_volume,
                         double link) {
    return gc_cut_association(inside, volume) + gc_cut_association(other_inside, other_volume) -
           gc_cut_association(inside + other_inside + 2 * link, volume + other_volume);
}

static gc_status find_merges(const gc_graph *clusters, const gc_node *sizes,
                             const gc_merge_options *options, gc_step *merges, gc_error *error) {
    (void)sizes;
    double *volumes = gc_graph_volumes(clusters);
    if (!volumes) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for schedule(dynamic, 16) num_threads(gc_threads_for(gc_graph_arcs(clusters)))
    for (gc_node source = 0; source < clusters->nodes; source++) {
        gc_step best = {INFINITY, source, GC_NONE};
        for (gc_arc arc = clusters->offsets[source]; arc < clusters->offsets[source + 1]; arc++) {
            gc_node target = clusters->neighbours[arc];
            bool larger = volumes[target] > volumes[source] ||
                          (volumes[target] == volumes[source] && target < source);
            double expected = options->penalty * volumes[source] * volumes[target];
            if (larger && gc_graph_weight(clusters, arc) >= expected) {
                double cost = merge_cost(2 * gc_graph_loop(clusters, source), volumes[source],
                                         2 * gc_graph_loop(clusters, target), volumes[target],
                                         gc_graph_weight(clusters, arc));
                best = cost < best.cost ? (gc_step){cost, source, target} : best;
            }
        }
        merges[source] = best;
    }
    free(volumes);
    return GC_OK;
}

/* The cost of setting each node apart, sorted; NULL when memory ran out. */
static gc_step *find_splits(const gc_graph *graph, const gc_partition *partition, double penalty) {
    gc_cluster_weight *weights = gc_cluster_weights(graph, partition);
    gc_step *splits = weights ? gc_alloc(graph->nodes, sizeof *splits) : NULL;
    if (!splits) {
        free(weights);
        return NULL;
    }
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_node home = partition->labels[node];
        double inside = 2 * gc_graph_loop(graph, node);
        double volume = inside;
        double link = 0;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            volume += gc_graph_weight(graph, arc);
            link +=
                partition->labels[graph->neighbours[arc]] == home ? gc_graph_weight(graph, arc) : 0;
        }
        double whole = gc_cluster_volume(weights[home]);
        double rest_inside = whole - weights[home].cut - inside - 2 * link;
        /* Of two sides only the smaller is offered, so that no split counts twice. */
        bool offered = 2 * volume <= whole * (1 + 1e-9) &&
                       (link == 0 || link <= penalty * volume * (whole - volume));
        double cost =
            offered ? -merge_cost(inside, volume, rest_inside, whole - volume, link) : INFINITY;
        splits[node] = (gc_step){cost, node, home};
    }
    free(weights);
    gc_steps_sort(splits, graph->nodes);
    return splits;
}

/* Sets the best nodes apart, until there are that many clusters. */
static gc_status split_up_to(const gc_step *splits, gc_node clusters, gc_partition *partition,
                             gc_error *error) {
    gc_node *members = gc_partition_sizes(partition);
    if (!members) {
        return gc_out_of_memory(error);
    }
    for (gc_node index = 0; index < partition->nodes && partition->clusters < clusters; index++) {
        if (--members[splits[index].target] > 0) {
            partition->labels[splits[index].source] = partition->clusters++;
        }
    }
    free(members);
    return GC_OK;
}

/* How many of the best splits each gain more than one of the best merges costs. */
static gc_status count_exchanges(const gc_graph *graph, const gc_partition *partition,
                                 const gc_step *splits, const gc_merge_options *merging,
                                 gc_node *count, gc_error *error) {
    gc_graph clusters = {0};
    gc_step *merges = gc_alloc(partition->clusters, sizeof *merges);
    gc_status status =
        merges ? gc_contract(graph, partition, &clusters, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = find_merges(&clusters, NULL, merging, merges, error);
    }
    *count = 0;
    if (status == GC_OK) {
        gc_steps_sort(merges, clusters.nodes);
        while (*count < clusters.nodes && splits[*count].cost + merges[*count].cost < 0) {
            ++*count;
        }
    }
    gc_graph_free(&clusters);
    free(merges);
    return status;
}

/* Splits up to `peak` clusters, merges down again, lets the nodes settle, and measures that. */
static gc_status split_and_merge(const gc_graph *graph, const gc_step *splits, gc_node peak,
                                 gc_merge_options merging, gc_partition *partition, gc_cut_fit *fit,
                                 gc_error *error) {
    gc_status status = split_up_to(splits, peak, partition, error);
    if (status == GC_OK) {
        status = gc_merge_clusters(graph, NULL, merging, partition, error);
    }
    if (status == GC_OK) {
        status = gc_cut_move_nodes(graph, partition, error);
    }
    return status == GC_OK ? gc_cut_measure(graph, partition, fit, error) : status;
}

/* Tries up to `*most` exchanges at once. If they do not pay, it lowers that limit instead. */
static gc_status try_exchanges(const gc_graph *graph, gc_node *most, gc_partition *partition,
                               gc_cut_fit *fit, gc_error *error) {
    gc_merge_options merging = {find_merges, partition->clusters, fit->penalty};
    gc_partition trial = {0};
    gc_cut_fit trial_fit = {INFINITY};
    gc_node count = 0;
    gc_step *splits = find_splits(graph, partition, fit->penalty);
    gc_status status = splits ? count_exchanges(graph, partition, splits, &merging, &count, error)
                              : gc_out_of_memory(error);
    count = count < *most ? count : *most;
    if (status == GC_OK && count > 0) {
        status = gc_partition_copy(partition, &trial, error);
    }
    if (trial.labels) {
        status = split_and_merge(graph, splits, trial.clusters + count, merging, &trial, &trial_fit,
                                 error);
    }
    if (trial.clusters == partition->clusters && trial_fit.cut < fit->cut * (1 - 1e-9)) {
        gc_partition_swap(partition, &trial);
        *fit = trial_fit;
    } else {
        *most = count / 4;
    }
    gc_partition_free(&trial);
    free(splits);
    return status;
}

/* Sets `progress` to the share of the cut that it removed, or to 1 if the count was wrong. */
static gc_status regroup_pieces(const gc_graph *pieces, gc_node clusters, gc_partition *partition,
                                double *progress, gc_error *error) {
    bool count_was_right = partition->clusters == clusters;
    gc_cut_fit before = {0};
    gc_cut_fit fit = {0};
    gc_step *splits = find_splits(pieces, partition, INFINITY);
    gc_status status =
        splits ? gc_cut_measure(pieces, partition, &before, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
        gc_merge_options by_force = {find_merges, clusters};
        status = split_and_merge(pieces, splits, clusters, by_force, partition, &fit, error);
    }
    free(splits);
    gc_node most = clusters;
    for (int done = 0; status == GC_OK && most > 0 && done < MOST_EXCHANGES; done++) {
        status = try_exchanges(pieces, &most, partition, &fit, error);
    }
    *progress = !count_was_right ? 1 : before.cut > 0 ? 1 - fit.cut / before.cut : 0;
    return status;
}

static gc_status run_cycle(const gc_graph *graph, gc_node clusters, uint64_t seed,
                           gc_partition *partition, double *progress, gc_error *error) {
    gc_partition pieces = {0};
    gc_partition homes = {0};
    gc_graph piece_graph = {0};
    gc_status status = gc_split_communities(graph, partition, seed, &pieces, error);
    if (status == GC_OK) {
        status = gc_split_nodes_off(&pieces, clusters, error);
    }
    if (status == GC_OK) {
        status = gc_contract(graph, &pieces, &piece_graph, error);
    }
    if (status == GC_OK) {
        status = gc_partition_of_parts(&pieces, partition, &homes, error);
    }
    if (status == GC_OK) {
        status = regroup_pieces(&piece_graph, clusters, &homes, progress, error);
    }
    if (status == GC_OK && *progress > 0) {
        gc_partition_compose(&pieces, &homes);
        gc_partition_swap(partition, &pieces);
        status = gc_cut_move_nodes(graph, partition, error);
    }
    gc_partition_free(&pieces);
    gc_partition_free(&homes);
    gc_graph_free(&piece_graph);
    return status;
}

gc_status gc_cut_refine(const gc_graph *graph, gc_node clusters, uint64_t seed,
                        gc_partition *partition, gc_error *error) {
    gc_status status = gc_partition_compact(partition, error);
    if (status == GC_OK) {
        status = gc_cut_move_nodes(graph, partition, error);
    }
    double progress = 1;
    for (uint64_t cycle = 0; status == GC_OK && progress >= LEAST_PROGRESS && cycle < MOST_CYCLES;
         cycle++) {
        status = run_cycle(graph, clusters, gc_random_at(seed, cycle), partition, &progress, error);
    }
    return status;
}

gc_status gc_cut_guess(const gc_graph *graph, gc_node clusters, uint64_t seed, gc_partition *result,
                       gc_error *error) {
    double *volumes = gc_graph_volumes(graph);
    gc_status status =
        volumes ? gc_partition_singletons(graph->nodes, result, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
        /* At this resolution modularity keeps apart communities of the mean cluster's volume. */
        double resolution = 1 + clusters / 12.0;
        gc_problem problem = {&gc_potts, *graph, volumes, resolution / (2 * graph->total_weight)};
        gc_search_options options = {GC_EFFORT_QUICK, seed, .louvain = true};
        status = gc_optimise(&problem, options, result, error);
    }
    if (status == GC_OK) {
        status = gc_merge_clusters(graph, NULL, (gc_merge_options){find_merges, clusters}, result,
                                   error);
    }
    free(volumes);
    return status;
}

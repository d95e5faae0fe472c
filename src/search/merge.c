/* Greedy agglomeration in rounds. Each round makes the cheaper half of the merges that are due, and
 * then contracts the graph to get fresh costs. */
#include "gclust/search/regroup.h"

#include "gclust/base/memory.h"
#include "gclust/graph/contract.h"
#include "steps.h"

#include <math.h>

static int compare_steps(const void *left, const void *right) {
    const gc_step *a = left;
    const gc_step *b = right;
    if (a->cost != b->cost) {
        return a->cost < b->cost ? -1 : 1;
    }
    return (a->source > b->source) - (a->source < b->source);
}

void gc_steps_sort(gc_step *steps, size_t count) {
    qsort(steps, count, sizeof *steps, compare_steps);
}

/* How many of the sorted merges to try in this round. */
static gc_node merges_to_try(const gc_step *merges, gc_node count, gc_node wanted) {
    gc_node most = count - wanted;
    gc_node due = 0;
    while (due < most && merges[due].cost < (wanted ? INFINITY : 0)) {
        due++;
    }
    return (due + 1) / 2;
}

/* A cost no longer holds once its source has grown or its target has gone. A target that has only
 * grown is still taken, or a hub would need a round for each of its neighbours. */
static void choose_merges(const gc_step *merges, gc_node tries, bool *grown, gc_node *labels) {
    for (gc_node index = 0; index < tries; index++) {
        gc_step merge = merges[index];
        if (!grown[merge.source] && labels[merge.source] == merge.source &&
            labels[merge.target] == merge.target) {
            labels[merge.source] = merge.target;
            grown[merge.target] = true;
        }
    }
}

/* `result` is a partition of the nodes of `clusters`. */
static gc_status merge_round(const gc_graph *clusters, const gc_node *sizes,
                             gc_merge_options options, gc_partition *result, gc_error *error) {
    gc_node count = clusters->nodes;
    gc_step *merges = gc_alloc(count, sizeof *merges);
    bool *grown = gc_alloc_zeroed(count, sizeof *grown);
    gc_status status = merges && grown && sizes ? gc_partition_singletons(count, result, error)
                                                : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = options.find(clusters, sizes, &options, merges, error);
    }
    if (status == GC_OK) {
        gc_steps_sort(merges, count);
        choose_merges(merges, merges_to_try(merges, count, options.clusters), grown,
                      result->labels);
        status = gc_partition_compact(result, error);
    }
    free(merges);
    free(grown);
    return status;
}

static double *sum_masses(const gc_partition *partition, const double *masses) {
    return gc_cluster_masses(&(gc_problem){.masses = (double *)masses}, partition);
}

gc_status gc_merge_clusters(const gc_graph *graph, const gc_node *sizes, gc_merge_options options,
                            gc_partition *partition, gc_error *error) {
    if (partition->clusters <= options.clusters) {
        return GC_OK;
    }
    gc_graph clusters = {0};
    gc_partition merged = {0}; /* of the clusters at the start */
    gc_node *first_sizes = gc_cluster_sizes(partition, sizes);
    double *first_masses = options.masses ? sum_masses(partition, options.masses) : NULL;
    gc_status status = first_sizes && (first_masses || !options.masses)
                           ? gc_contract(graph, partition, &clusters, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = gc_partition_singletons(clusters.nodes, &merged, error);
    }
    for (bool done = false; status == GC_OK && !done;) {
        gc_partition round = {0};
        gc_graph next = {0};
        gc_node *cluster_sizes = gc_cluster_sizes(&merged, first_sizes);
        double *masses = first_masses ? sum_masses(&merged, first_masses) : NULL;
        options.masses = masses;
        status = masses || !first_masses
                     ? merge_round(&clusters, cluster_sizes, options, &round, error)
                     : gc_out_of_memory(error);
        if (status == GC_OK) {
            gc_partition_compose(&merged, &round);
            done = round.clusters == round.nodes || round.clusters == options.clusters;
            status = done ? GC_OK : gc_contract(&clusters, &round, &next, error);
        }
        gc_graph_free(&clusters);
        clusters = next;
        gc_partition_free(&round);
        free(cluster_sizes);
        free(masses);
    }
    if (status == GC_OK) {
        gc_partition_compose(partition, &merged);
    }
    gc_graph_free(&clusters);
    gc_partition_free(&merged);
    free(first_sizes);
    free(first_masses);
    return status;
}

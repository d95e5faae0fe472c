/* Exactly K clusters. The resolution is raised until there are at least K, and no further than that
 * needs; then the cheapest merges are made, and the search improves the rest without changing
 * their number. It is never lowered, which would give one giant and K - 1 crumbs. */
#include "gclust/methods/controls.h"

#include "gclust/base/memory.h"
#include "gclust/graph/components.h"
#include "gclust/search/regroup.h"

#include <float.h>
#include <math.h>

enum { MOST_RAISES = 24, MOST_HALVINGS = 6, SURPLUS_ONE_IN = 16 };

double gc_unit_resolution(const gc_method *method, const gc_graph *graph,
                          const gc_method_options *options) {
    double nodes = options->sizes ? 0 : graph->nodes;
    for (gc_node node = 0; options->sizes && node < graph->nodes; node++) {
        nodes += options->sizes[node];
    }
    double density = 2 * (graph->total_weight / nodes / nodes);
    return method->flags & GC_DENSITY && density > 0 ? density : 1;
}

/* Merges follow edges, so that clusters stay connected. A cluster that has none pairs with the one
 * next to it in mass, at a `surcharge`. */
static gc_status list_merges(const gc_graph *clusters, const gc_merge_options *options,
                             double surcharge, gc_step *merges, gc_error *error) {
    const double *masses = options->masses;
    gc_step *by_mass = gc_alloc(clusters->nodes, sizeof *by_mass);
    if (!by_mass) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < clusters->nodes; node++) {
        by_mass[node] = (gc_step){masses[node], node};
    }
    gc_steps_sort(by_mass, clusters->nodes);
    for (gc_node rank = 0; rank < clusters->nodes; rank++) {
        gc_node node = by_mass[rank].source;
        double price = options->penalty * masses[node];
        gc_node next = by_mass[rank > 0 ? rank - 1 : 1].source;
        gc_step apart = {price * masses[next], node, next};
        gc_step best = {INFINITY, node, GC_NONE};
        for (gc_arc arc = clusters->offsets[node]; arc < clusters->offsets[node + 1]; arc++) {
            gc_node other = clusters->neighbours[arc];
            double weight = gc_graph_weight(clusters, arc);
            double cost = price * masses[other] - weight;
            apart.cost = other == next ? cost : apart.cost;
            best = weight > 0 && cost < best.cost ? (gc_step){cost, node, other} : best;
        }
        apart.cost += surcharge;
        best = best.target == GC_NONE ? apart : best;
        bool heavier = masses[node] > masses[best.target];
        merges[node] = heavier ? (gc_step){best.cost, best.target, node} : best;
    }
    free(by_mass);
    return GC_OK;
}

static gc_status find_any_merges(const gc_graph *clusters, const gc_node *sizes,
                                 const gc_merge_options *options, gc_step *merges,
                                 gc_error *error) {
    (void)sizes;
    return list_merges(clusters, options, 0, merges, error);
}

static gc_status find_linked_merges(const gc_graph *clusters, const gc_node *sizes,
                                    const gc_merge_options *options, gc_step *merges,
                                    gc_error *error) {
    (void)sizes;
    return list_merges(clusters, options, DBL_MAX / 2, merges, error);
}

/* `partition` has at least as many clusters as `merging` leaves. */
static gc_status settle(const gc_problem *problem, gc_search_options search,
                        gc_merge_options merging, gc_partition *partition, double *value,
                        gc_error *error) {
    gc_problem counted = *problem;
    counted.least = 1;
    gc_partition connected = {0};
    gc_status status = gc_merge_clusters(&problem->graph, NULL, merging, partition, error);
    status = status ? status : gc_optimise(&counted, search, partition, error);
    if (status == GC_OK && !search.louvain) {
        status = gc_components(&problem->graph, partition, &connected, error);
        gc_partition_swap(partition, &connected);
        status =
            status ? status : gc_merge_clusters(&problem->graph, NULL, merging, partition, error);
    }
    gc_partition_free(&connected);
    return status ? status : gc_problem_value(problem, partition, value, error);
}

/* Sets `plain->resolution`, and makes at least `count` clusters there. */
static gc_status find_enough(const gc_method *method, const gc_graph *graph,
                             gc_method_options *plain, gc_node count, gc_partition *result,
                             gc_error *error) {
    double low = 0; /* gave too few */
    plain->resolution = gc_unit_resolution(method, graph, plain);
    gc_status status = method->run(graph, plain, result, error);
    for (int done = 0; status == GC_OK && result->clusters < count; done++) {
        double factor = fmin(fmax((double)count / result->clusters, 2), 16);
        gc_partition_free(result);
        if (done == MOST_RAISES) { /* no resolution parts nodes that have no mass */
            return gc_partition_singletons(graph->nodes, result, error);
        }
        low = plain->resolution;
        plain->resolution *= factor;
        status = method->run(graph, plain, result, error);
    }
    for (int done = 0; status == GC_OK && low > 0 && done < MOST_HALVINGS &&
                       result->clusters - count > count / SURPLUS_ONE_IN;
         done++) {
        gc_method_options between = *plain;
        gc_partition trial = {0};
        between.resolution = sqrt(low) * sqrt(plain->resolution);
        status = method->run(graph, &between, &trial, error);
        if (trial.clusters >= count) {
            gc_partition_swap(result, &trial);
            *plain = between;
        } else {
            low = between.resolution;
        }
        gc_partition_free(&trial);
    }
    return status;
}

gc_status gc_run_to_count(const gc_method *method, const gc_graph *graph,
                          const gc_method_options *options, const gc_partition *rival,
                          gc_partition *result, gc_error *error) {
    gc_node count = options->clusters;
    gc_method_options plain = *options;
    plain.clusters = 0;
    plain.probing = true;
    gc_search_options search = {options->original || options->fast ? GC_EFFORT_QUICK
                                                                   : GC_EFFORT_NORMAL,
                                options->seed, method->flags & GC_UNREFINED};
    gc_problem problem = {0};
    gc_partition other = {0};
    double values[2] = {0};
    gc_status status = gc_check_cluster_count(graph, count, error);
    status = status ? status : find_enough(method, graph, &plain, count, result, error);
    status = status ? status : method->pose(graph, &plain, &problem, error);
    /* A resolution that had to rise shows that each component can have a cluster of its own. */
    bool raised = plain.resolution > gc_unit_resolution(method, graph, options);
    gc_merge_options merging = {raised ? find_linked_merges : find_any_merges, count,
                                problem.penalty, .masses = problem.masses};
    status = status ? status : settle(&problem, search, merging, result, &values[0], error);
    if (status == GC_OK && rival) {
        status = gc_partition_copy(rival, &other, error);
        status = status ? status : gc_split_nodes_off(&other, count, error);
        status = status ? status : settle(&problem, search, merging, &other, &values[1], error);
        if (values[1] > values[0]) {
            gc_partition_swap(result, &other);
        }
    }
    if (status != GC_OK) {
        gc_partition_free(result);
    }
    gc_partition_free(&other);
    gc_problem_free(&problem);
    return status;
}

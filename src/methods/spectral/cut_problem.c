/* What spectral methods do with the components of a graph. */
#include "normalized_cut.h"

#include "gclust/base/memory.h"
#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "gclust/quality/modularity.h"
#include "gclust/search/regroup.h"

enum { SPECK_RATIO = 10 };

typedef struct {
    gc_partition labels;
    gc_node *sizes;    /* in the nodes of the original graph */
    double least_size; /* of one that is kept */
} components;

static bool is_kept(const components *parts, gc_node component) {
    return parts->sizes[component] >= parts->least_size;
}

static gc_status choose_least_size(const gc_graph *graph, gc_node clusters, components *parts,
                                   gc_error *error) {
    gc_node count = parts->labels.clusters;
    if (count == 1 || count == clusters) {
        return GC_OK;
    }
    gc_cluster_weight *weights = gc_cluster_weights(graph, &parts->labels);
    if (!weights) {
        return gc_out_of_memory(error);
    }
    double all_nodes = 0;
    for (gc_node component = 0; component < count; component++) {
        all_nodes += parts->sizes[component];
    }
    parts->least_size = all_nodes / SPECK_RATIO / clusters;
    double lead = 0; /* of the edges that are kept over the others */
    for (gc_node component = 0; component < count; component++) {
        lead += (is_kept(parts, component) ? 1 : -1) * weights[component].inside;
    }
    gc_node kept_nodes = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        kept_nodes += is_kept(parts, parts->labels.labels[node]);
    }
    if (lead <= 0 || kept_nodes < clusters) {
        parts->least_size = 0;
    }
    free(weights);
    return GC_OK;
}

static gc_status extract_kept(const gc_graph *graph, const components *parts,
                              gc_cut_problem *problem, gc_error *error) {
    gc_status status = gc_partition_singletons(graph->nodes, &problem->position, error);
    if (status != GC_OK) {
        return status;
    }
    gc_node kept = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        kept += is_kept(parts, parts->labels.labels[node]);
    }
    if (kept == graph->nodes) {
        problem->graph = *graph;
        problem->graph.borrowed = true;
        return GC_OK;
    }
    for (gc_node node = 0, next = 0; node < graph->nodes; node++) {
        problem->position.labels[node] = is_kept(parts, parts->labels.labels[node]) ? next++ : kept;
    }
    /* All that is set aside becomes a last node without neighbours, which is then left off. */
    problem->position.clusters = kept + 1;
    status = gc_contract(graph, &problem->position, &problem->graph, error);
    if (status == GC_OK) {
        problem->graph.nodes = kept;
        problem->graph.total_weight -= problem->graph.loops[kept];
    }
    return status;
}

/* Deals the components out by falling size. Each deal starts with the smallest cluster, and skips
 * those that have their share. `order` is sorted. */
static void deal_components(const gc_step *order, gc_node count, gc_step *loads, gc_node clusters,
                            gc_node *homes) {
    double share = 0;
    for (gc_node index = 0; index < count; index++) {
        share -= order[index].cost / clusters;
    }
    for (gc_node cluster = 0; cluster < clusters; cluster++) {
        loads[cluster] = (gc_step){0, cluster, 0};
    }
    for (gc_node next = 0, open = clusters; next < count;) {
        gc_steps_sort(loads, open);
        while (open > 1 && loads[open - 1].cost >= share) {
            open--;
        }
        for (gc_node slot = 0; slot < open && next < count; slot++, next++) {
            homes[order[next].source] = loads[slot].source;
            loads[slot].cost -= order[next].cost;
        }
    }
}

/* If the kept components are enough, any grouping of them has no cut. We take a balanced one. */
static gc_status pack_components(const components *parts, gc_node clusters, gc_cut_problem *problem,
                                 gc_error *error) {
    gc_step *order = gc_alloc(parts->labels.clusters, sizeof *order);
    gc_step *loads = gc_alloc(clusters, sizeof *loads);
    gc_node *homes = gc_alloc(parts->labels.clusters, sizeof *homes);
    gc_status status = order && loads && homes ? GC_OK : gc_out_of_memory(error);
    gc_node count = 0;
    for (gc_node component = 0; order && component < parts->labels.clusters; component++) {
        if (is_kept(parts, component)) {
            order[count++] = (gc_step){-(double)parts->sizes[component], component, 0};
        }
    }
    if (status == GC_OK && count >= clusters) {
        status = gc_partition_singletons(problem->graph.nodes, &problem->packing, error);
    }
    if (status == GC_OK && count >= clusters) {
        gc_steps_sort(order, count);
        deal_components(order, count, loads, clusters, homes);
        problem->packing.clusters = clusters;
        for (gc_node node = 0; node < parts->labels.nodes; node++) {
            gc_node component = parts->labels.labels[node];
            if (is_kept(parts, component)) {
                problem->packing.labels[problem->position.labels[node]] = homes[component];
            }
        }
    }
    free(order);
    free(loads);
    free(homes);
    return status;
}

gc_status gc_cut_problem_pose(const gc_graph *graph, const gc_method_options *options,
                              gc_cut_problem *result, gc_error *error) {
    *result = (gc_cut_problem){0};
    components parts = {0};
    gc_status status = gc_components(graph, NULL, &parts.labels, error);
    if (status == GC_OK) {
        parts.sizes = gc_cluster_sizes(&parts.labels, options->sizes);
        status = parts.sizes ? choose_least_size(graph, options->clusters, &parts, error)
                             : gc_out_of_memory(error);
    }
    if (status == GC_OK) {
        status = extract_kept(graph, &parts, result, error);
    }
    if (status == GC_OK) {
        status = pack_components(&parts, options->clusters, result, error);
    }
    if (status != GC_OK) {
        gc_cut_problem_free(result);
    }
    gc_partition_free(&parts.labels);
    free(parts.sizes);
    return status;
}

gc_status gc_cut_problem_extend(const gc_cut_problem *problem, const gc_node *sizes,
                                const gc_partition *solution, gc_partition *result,
                                gc_error *error) {
    gc_node *totals = gc_alloc_zeroed(solution->clusters, sizeof *totals);
    gc_status status =
        totals ? gc_partition_copy(&problem->position, result, error) : gc_out_of_memory(error);
    if (status != GC_OK) {
        free(totals);
        return status;
    }
    gc_node *labels = result->labels;
    gc_node largest = 0;
    for (gc_node node = 0; node < result->nodes; node++) {
        labels[node] = labels[node] < solution->nodes ? solution->labels[labels[node]] : GC_NONE;
        if (labels[node] != GC_NONE) {
            totals[labels[node]] += sizes ? sizes[node] : 1;
            largest = totals[labels[node]] > totals[largest] ? labels[node] : largest;
        }
    }
    for (gc_node node = 0; node < result->nodes; node++) {
        labels[node] = labels[node] == GC_NONE ? largest : labels[node];
    }
    result->clusters = solution->clusters;
    free(totals);
    return GC_OK;
}

void gc_cut_problem_free(gc_cut_problem *problem) {
    gc_graph_free(&problem->graph);
    gc_partition_free(&problem->position);
    gc_partition_free(&problem->packing);
}

/* Crosses a partition with a fresh one.
 *
 * Cycles merge clusters readily, but seldom split two that a start has merged: the parts that
 * refinement finds in them keep a few nodes of each other, and those bind them together. A run
 * from singletons has no such debt. The nodes on which the two agree are contracted, and the
 * engine settles the rest on that small graph, starting from the better one. */
#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/graph/contract.h"
#include "gclust/quality/modularity.h"
#include "gclust/search/leiden.h"
#include "leiden_steps.h"

/* Labels the non-empty intersections of a cluster of `first` with one of `second`. */
static gc_status intersect(const gc_partition *first, const gc_partition *second,
                           gc_partition *cells, gc_error *error) {
    gc_groups groups = {0};
    gc_node *latest = gc_alloc_zeroed(second->clusters, sizeof *latest); /* a cell + 1 */
    *cells = (gc_partition){first->nodes, 0, gc_alloc(first->nodes, sizeof(gc_node))};
    gc_status status =
        latest && cells->labels ? gc_groups_build(first, &groups, error) : gc_out_of_memory(error);
    for (gc_node cluster = 0; status == GC_OK && cluster < groups.clusters; cluster++) {
        gc_node earlier = cells->clusters;
        for (gc_node at = groups.starts[cluster]; at < groups.starts[cluster + 1]; at++) {
            gc_node *cell = &latest[second->labels[groups.members[at]]];
            *cell = *cell > earlier ? *cell : ++cells->clusters;
            cells->labels[groups.members[at]] = *cell - 1;
        }
    }
    gc_groups_free(&groups);
    free(latest);
    return status;
}

/* The objective, up to a constant. */
static gc_status evaluate(const gc_potts_model *model, const gc_partition *partition, double *value,
                          gc_error *error) {
    gc_cluster_weight *weights = gc_cluster_weights(model->graph, partition);
    double *masses = gc_cluster_masses(model, partition);
    gc_status status = weights && masses ? GC_OK : gc_out_of_memory(error);
    *value = 0;
    for (gc_node cluster = 0; status == GC_OK && cluster < partition->clusters; cluster++) {
        *value += weights[cluster].inside - model->penalty * masses[cluster] * masses[cluster] / 2;
    }
    free(weights);
    free(masses);
    return status;
}

/* Turns a partition of the nodes into the same partition of the cells, and evaluates that. */
static gc_status restrict_to(const gc_potts_model *model, const gc_partition *cells,
                             gc_partition *partition, double *value, gc_error *error) {
    gc_node *labels = gc_alloc(cells->clusters, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < cells->nodes; node++) {
        labels[cells->labels[node]] = partition->labels[node];
    }
    free(partition->labels);
    *partition = (gc_partition){cells->clusters, partition->clusters, labels};
    return evaluate(model, partition, value, error);
}

/* Uses up both parents. */
static gc_status cross(const gc_graph *graph, gc_leiden_options options, gc_partition parents[2],
                       gc_partition *child, gc_error *error) {
    gc_graph coarse = {0};
    double *masses = NULL;
    gc_status status = intersect(&parents[0], &parents[1], child, error);
    if (status == GC_OK) {
        masses = gc_cluster_masses(&(gc_potts_model){graph, options.masses}, child);
        status = masses ? gc_contract(graph, child, &coarse, error) : gc_out_of_memory(error);
    }
    gc_potts_model model = {&coarse, masses, options.penalty};
    double values[2] = {0};
    for (int side = 0; status == GC_OK && side < 2; side++) {
        status = restrict_to(&model, child, &parents[side], &values[side], error);
    }
    int better = values[1] > values[0];
    options.masses = masses;
    if (status == GC_OK) {
        status = gc_run_cycles(&coarse, options, &parents[better], error);
    }
    if (status == GC_OK) {
        gc_partition_compose(child, &parents[better]);
    }
    gc_graph_free(&coarse);
    free(masses);
    return status;
}

gc_status gc_leiden_cross(const gc_graph *graph, gc_leiden_options options, gc_partition *partition,
                          gc_error *error) {
    gc_partition parents[2] = {*partition};
    *partition = (gc_partition){0};
    gc_status status = gc_partition_singletons(graph->nodes, &parents[1], error);
    for (uint64_t side = 0; status == GC_OK && side < 2; side++) {
        gc_leiden_options parent = options;
        parent.effort = side == 0 ? GC_EFFORT_QUICK : GC_EFFORT_BRIEF;
        parent.seed = gc_random_at(options.seed, side);
        status = gc_run_cycles(graph, parent, &parents[side], error);
    }
    if (status == GC_OK) {
        status = cross(graph, options, parents, partition, error);
    }
    gc_partition_free(&parents[0]);
    gc_partition_free(&parents[1]);
    return status == GC_OK ? gc_leiden(graph, options, partition, error) : status;
}

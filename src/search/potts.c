/* The Potts model: modularity, CPM, and the F-score at fixed prices. */
#include "objective.h"

#include "gclust/base/parallel.h"
#include "gclust/graph/cluster_weights.h"

enum { NEEDS_OWN_LINK = false };

typedef gc_potts_totals totals;

typedef struct {
    double bar;
    double cost; /* of each unit of a cluster's mass */
} visitor;

static bool totals_start(totals *all, const gc_problem *problem, const gc_partition *partition) {
    *all = (totals){problem->masses, problem->penalty, gc_alloc(partition->nodes, sizeof(double))};
    if (!all->masses || !gc_sum_by_cluster(partition, problem->masses, all->masses)) {
        return false;
    }
    double heaviest = 0;
#pragma omp parallel for reduction(max                                                             \
                                   : heaviest)                                                     \
    num_threads(gc_threads_for(partition->clusters / 2))
    for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
        heaviest = all->masses[cluster] > heaviest ? all->masses[cluster] : heaviest;
    }
    all->heaviest = heaviest;
    return true;
}

static void totals_free(totals *all) {
    free(all->masses);
}

static inline const void *node_address(const totals *all, gc_node node) {
    return &all->node_masses[node];
}

static inline const void *cluster_address(const totals *all, gc_node cluster) {
    return &all->masses[cluster];
}

static inline visitor lift(const totals *all, gc_node node, gc_node own, double link) {
    double mass = all->node_masses[node];
    double cost = all->penalty * mass;
    double margin = 1e-12 * (link + cost * all->masses[own]);
    return (visitor){link - cost * (all->masses[own] - mass) + margin, cost};
}

static inline double least_link(const totals *all, const visitor *node, double strongest) {
    double least = strongest - node->cost * all->heaviest;
    return least > node->bar ? least : node->bar;
}

static inline double worth(const totals *all, const visitor *node, gc_node cluster, double link) {
    return link - node->cost * all->masses[cluster];
}

static inline void empty(totals *all, gc_node cluster) {
    all->masses[cluster] = 0;
}

static inline double transfer(totals *all, gc_move move, gc_node source, gc_links links) {
    double mass = all->node_masses[move.node];
    double joined = all->masses[move.target];
    double gain = links.gain - all->penalty * mass * (joined - (all->masses[source] - mass));
    if (gain > 0) {
        all->masses[move.target] = joined + mass;
        all->masses[source] -= mass;
        all->heaviest = joined + mass > all->heaviest ? joined + mass : all->heaviest;
    }
    return gain;
}

static gc_status value_of(const gc_problem *problem, const gc_partition *partition, double *value,
                          gc_error *error) {
    gc_cluster_weight *weights = gc_cluster_weights(&problem->graph, partition);
    double *masses = gc_cluster_masses(problem, partition);
    gc_status status = weights && masses ? GC_OK : gc_out_of_memory(error);
    *value = 0;
    for (gc_node at = 0; status == GC_OK && at < partition->clusters; at++) {
        *value +=
            weights[at].inside + weights[at].loops - problem->penalty * masses[at] * masses[at] / 2;
    }
    free(weights);
    free(masses);
    return status;
}

#include "moves.h"

const gc_search_objective gc_potts = {move_nodes, value_of};

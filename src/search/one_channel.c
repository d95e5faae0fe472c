/* Directed and two-mode graphs (Leicht and Newman 2008; Barber 2007): two masses for each node. */
#include "null_model.h"
#include "objective.h"

enum { NEEDS_OWN_LINK = false };

typedef struct {
    gc_ends *nodes;
    gc_ends *clusters;
    gc_ends heaviest; /* no cluster has more of either mass */
    double penalty;
} totals;

typedef struct {
    double bar;
    gc_ends cost; /* its masses times the penalty */
} visitor;

static inline void set_masses(totals *all, gc_node cluster, gc_ends masses) {
    all->clusters[cluster] = masses;
    all->heaviest.out = masses.out > all->heaviest.out ? masses.out : all->heaviest.out;
    all->heaviest.in = masses.in > all->heaviest.in ? masses.in : all->heaviest.in;
}

static bool totals_start(totals *all, const gc_problem *problem, const gc_partition *partition) {
    const gc_kind *kind = problem->graph.kind;
    *all = (totals){gc_alloc(partition->nodes, sizeof(gc_ends)),
                    gc_alloc(partition->nodes, sizeof(gc_ends)), .penalty = problem->penalty};
    if (!all->nodes || !all->clusters) {
        return false;
    }
    memset(all->clusters, 0, partition->clusters * sizeof(gc_ends));
    for (gc_node node = 0; node < partition->nodes; node++) {
        gc_node cluster = partition->labels[node];
        bool has_mass = kind->starts[node] < kind->starts[node + 1];
        all->nodes[node] =
            has_mass ? gc_scaled_mass(problem, kind, kind->starts[node]) : (gc_ends){0};
        set_masses(all, cluster, gc_ends_plus(all->clusters[cluster], all->nodes[node]));
    }
    return true;
}

static void totals_free(totals *all) {
    free(all->nodes);
    free(all->clusters);
}

static inline const void *node_address(const totals *all, gc_node node) {
    return &all->nodes[node];
}

static inline const void *cluster_address(const totals *all, gc_node cluster) {
    return &all->clusters[cluster];
}

static inline gc_ends cost_of(const totals *all, gc_node node) {
    return (gc_ends){all->penalty * all->nodes[node].out, all->penalty * all->nodes[node].in};
}

static inline visitor lift(const totals *all, gc_node node, gc_node own, double link) {
    gc_ends cost = cost_of(all, node);
    gc_ends rest = gc_ends_minus(all->clusters[own], all->nodes[node]);
    double margin = 1e-12 * (link + gc_between(cost, all->clusters[own]));
    return (visitor){link - gc_between(cost, rest) + margin, cost};
}

static inline double least_link(const totals *all, const visitor *node, double strongest) {
    double least = strongest - gc_between(node->cost, all->heaviest);
    return least > node->bar ? least : node->bar;
}

static inline double worth(const totals *all, const visitor *node, gc_node cluster, double link) {
    return link - gc_between(node->cost, all->clusters[cluster]);
}

static inline void empty(totals *all, gc_node cluster) {
    all->clusters[cluster] = (gc_ends){0};
}

static inline double transfer(totals *all, gc_move move, gc_node source, gc_links links) {
    gc_ends joined = all->clusters[move.target];
    gc_ends rest = gc_ends_minus(all->clusters[source], all->nodes[move.node]);
    double gain = links.gain - gc_between(cost_of(all, move.node), gc_ends_minus(joined, rest));
    if (gain > 0) {
        set_masses(all, move.target, gc_ends_plus(joined, all->nodes[move.node]));
        all->clusters[source] = rest;
    }
    return gain;
}

#define value_of gc_null_model_value
#include "moves.h"

const gc_search_objective gc_one_channel = {move_nodes, value_of};

/* The map equation. With f(x) = x log x, and all flows as shares of the total volume, the code
 * length is a constant plus f(sum of exits) plus, for each cluster, f(exit + flow) - 2 f(exit). */
#include "objective.h"

#include "gclust/base/logarithm.h"
#include "gclust/graph/cluster_weights.h"

enum { NEEDS_OWN_LINK = true };

typedef struct {
    double exit;
    double flow;
    double term; /* its part of the code length */
} module;

typedef struct {
    const double *masses;
    const double *loops;
    double unit;      /* turns a mass into a flow */
    double link_unit; /* turns a weight into a flow, in each direction */
    double weight;    /* turns nats into the unit of gains */
    double exits;
    module *modules;
} totals;

typedef struct {
    double bar;
    module alone;
    module rest;
    double exits; /* of all modules, with the node alone */
    double exits_term;
} visitor;

static inline module make_module(double exit, double flow) {
    exit = exit > 0 ? exit : 0; /* rounding */
    return (module){exit, flow, gc_x_log_x(exit + flow) - 2 * gc_x_log_x(exit)};
}

static bool totals_start(totals *all, const gc_problem *problem, const gc_partition *partition) {
    double weight = problem->graph.total_weight;
    double unit = weight > 0 ? 0.5 / weight : 0;
    double link_unit = problem->penalty > 0 ? unit * (unit / problem->penalty) : 0;
    *all = (totals){problem->masses, problem->graph.loops, unit, link_unit, weight};
    all->modules = gc_alloc(partition->nodes, sizeof(module));
    gc_cluster_weight *weights = gc_cluster_weights(&problem->graph, partition);
    bool ready = all->modules && weights;
    for (gc_node at = 0; ready && at < partition->clusters; at++) {
        all->modules[at] =
            make_module(weights[at].cut * link_unit, gc_cluster_volume(weights[at]) * unit);
        all->exits += all->modules[at].exit;
    }
    free(weights);
    return ready;
}

static void totals_free(totals *all) {
    free(all->modules);
}

static inline const void *node_address(const totals *all, gc_node node) {
    return &all->masses[node];
}

static inline const void *cluster_address(const totals *all, gc_node cluster) {
    return &all->modules[cluster];
}

static inline visitor lift(const totals *all, gc_node node, gc_node own, double link) {
    const module *home = &all->modules[own];
    double both_ways = 2 * link * all->link_unit;
    double strength = all->masses[node] - (all->loops ? 2 * all->loops[node] : 0);
    visitor out = {.alone = make_module(strength * all->link_unit, all->masses[node] * all->unit),
                   .exits = all->exits + both_ways};
    out.rest = make_module(home->exit - out.alone.exit + both_ways, home->flow - out.alone.flow);
    out.exits_term = gc_x_log_x(out.exits);
    out.bar = out.exits_term + out.rest.term + out.alone.term - gc_x_log_x(all->exits) - home->term;
    out.bar += 1e-14 + 1e-9 * out.alone.flow;
    return out;
}

static inline double least_link(const totals *all, const visitor *node, double strongest) {
    (void)all, (void)node, (void)strongest;
    return 0;
}

static inline double join(const totals *all, const visitor *node, gc_node cluster, double link,
                          module *joined) {
    const module *other = &all->modules[cluster];
    double both_ways = 2 * link * all->link_unit;
    *joined =
        make_module(other->exit + node->alone.exit - both_ways, other->flow + node->alone.flow);
    return node->exits_term + node->alone.term + other->term - gc_x_log_x(node->exits - both_ways) -
           joined->term;
}

static inline double worth(const totals *all, const visitor *node, gc_node cluster, double link) {
    return join(all, node, cluster, link, &(module){0});
}

static inline void empty(totals *all, gc_node cluster) {
    all->modules[cluster] = (module){0};
}

static inline double transfer(totals *all, gc_move move, gc_node source, gc_links links) {
    visitor node = lift(all, move.node, source, links.own);
    module joined;
    double gain = join(all, &node, move.target, links.own + links.gain, &joined) - node.bar;
    if (gain > 0) {
        all->modules[source] = node.rest;
        all->modules[move.target] = joined;
        all->exits -= 2 * links.gain * all->link_unit;
    }
    return gain * all->weight;
}

static gc_status value_of(const gc_problem *problem, const gc_partition *partition, double *value,
                          gc_error *error) {
    totals all;
    gc_status status = totals_start(&all, problem, partition) ? GC_OK : gc_out_of_memory(error);
    double length = gc_x_log_x(all.exits);
    for (gc_node at = 0; status == GC_OK && at < partition->clusters; at++) {
        length += all.modules[at].term;
    }
    *value = -length * all.weight;
    totals_free(&all);
    return status;
}

#include "moves.h"

const gc_search_objective gc_map_equation = {move_nodes, value_of};

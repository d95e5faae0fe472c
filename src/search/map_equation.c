/* The map equation as an objective. A module's exit and entry are the sums of its nodes', less the
 * weight inside. So a move needs no edge's direction, and one form serves both kinds of walk. */
#include "map_equation.h"
#include "objective.h"

#include "gclust/base/parallel.h"
#include "gclust/graph/cluster_weights.h"
#include "gclust/search/modules.h"

enum { NEEDS_OWN_LINK = true };

typedef gc_code totals;

typedef struct {
    double bar;
    gc_module alone;
    gc_module rest;
    gc_index index; /* with the node alone */
    double least_link;
} visitor;

static inline gc_module module_of(const totals *all, gc_rates flow, double inside) {
    return (gc_module){(flow.out - inside) * all->link_unit, (flow.in - inside) * all->link_unit,
                       flow.visits * all->unit};
}

static inline gc_module lone_module(const totals *all, gc_node node) {
    return module_of(all, all->flows[node], all->loops ? all->loops[node] : 0);
}

/* The rates of the modules. Where each node is alone, no edge need be read. */
static bool add_up_modules(totals *all, const gc_problem *problem, const gc_partition *partition) {
    bool *used = gc_alloc_zeroed(partition->clusters, sizeof *used);
    if (!used) {
        return false;
    }
    bool alone = true;
    memset(all->modules, 0, partition->clusters * sizeof(gc_module));
    for (gc_node node = 0; node < partition->nodes; node++) {
        gc_module own = lone_module(all, node);
        gc_module *sum = &all->modules[partition->labels[node]];
        *sum = (gc_module){sum->exit + own.exit, sum->enter + own.enter, sum->visits + own.visits};
        alone &= !used[partition->labels[node]];
        used[partition->labels[node]] = true;
    }
    gc_cluster_weight *weights = alone ? NULL : gc_cluster_weights(&problem->graph, partition);
    for (gc_node at = 0; weights && at < partition->clusters; at++) {
        all->modules[at].exit -= weights[at].inside * all->link_unit;
        all->modules[at].enter -= weights[at].inside * all->link_unit;
    }
    for (gc_node node = 0; node < partition->nodes; node++) {
        gc_node cluster = partition->labels[node];
        gc_index_of(all, node)->rate += used[cluster] ? all->modules[cluster].enter : 0;
        used[cluster] = false;
    }
    bool done = alone || weights;
    free(used);
    free(weights);
    return done;
}

bool gc_code_start(gc_code *code, const gc_problem *problem, const gc_partition *partition) {
    double weight = problem->graph.total_weight;
    double unit = weight > 0 ? 1 / weight : 0;
    gc_node zones = problem->zones ? problem->zone_count : 1;
    *code = (gc_code){gc_alloc(partition->nodes, sizeof(gc_module)),
                      gc_alloc_zeroed(zones, sizeof(gc_index)),
                      problem->flows,
                      problem->zones,
                      problem->graph.loops,
                      unit,
                      weight > 0 ? unit / 2 / problem->penalty * unit : 0,
                      weight};
    if (!code->modules || !code->indexes || !add_up_modules(code, problem, partition)) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(8 * (uint64_t)partition->clusters))
    for (gc_node at = 0; at < partition->clusters; at++) {
        gc_set_terms(&code->modules[at], &(gc_index){0});
    }
    for (gc_node zone = 0; zone < zones; zone++) {
        code->indexes[zone].rate +=
            problem->zones ? problem->zone_rates[zone] * code->link_unit : 0;
        gc_set_terms(&(gc_module){0}, &code->indexes[zone]);
    }
    return true;
}

void gc_code_free(gc_code *code) {
    free(code->modules);
    free(code->indexes);
}

static inline const void *node_address(const totals *all, gc_node node) {
    return &all->flows[node];
}

static inline const void *cluster_address(const totals *all, gc_node cluster) {
    return &all->modules[cluster];
}

static inline visitor lift(const totals *all, gc_node node, gc_node own, double link) {
    const gc_module *home = &all->modules[own];
    const gc_index *index = gc_index_of(all, node);
    double freed = link * all->link_unit;
    visitor out = {.alone = lone_module(all, node), .index = {index->rate + freed}};
    out.rest = (gc_module){home->exit - out.alone.exit + freed,
                           home->enter - out.alone.enter + freed, home->visits - out.alone.visits};
    gc_set_terms(&out.rest, &out.index);
    /* The spare logarithm is of how rarely the index names this node. */
    double border = (out.alone.exit + out.alone.enter) / 2;
    gc_index rarity = {border < out.index.rate ? out.index.rate / (border + 1e-300) : 1};
    gc_set_terms(&out.alone, &rarity);
    out.bar = (out.index.term - index->term) + (out.rest.term - home->term) + out.alone.term;
    out.bar += 1e-13 * (out.index.rate + home->exit + home->visits) + 1e-10 * border;
    /* In an undirected walk of a time up to 1, a link is worth most if it leads to a leaf, and then
     * at most log(rarity) + 1 + log 2 for each unit. For other walks that is an estimate. */
    out.least_link = out.bar * rarity.rate / ((rarity.term + 1.7 * rarity.rate) * all->link_unit);
    return out;
}

static inline double least_link(const totals *all, const visitor *node, double strongest) {
    (void)all, (void)strongest;
    return node->least_link;
}

static inline double join(const totals *all, const visitor *node, gc_node cluster, double link,
                          gc_module *joined, gc_index *index) {
    const gc_module *other = &all->modules[cluster];
    double bound = link * all->link_unit;
    *joined =
        (gc_module){other->exit + node->alone.exit - bound,
                    other->enter + node->alone.enter - bound, other->visits + node->alone.visits};
    index->rate = node->index.rate - bound;
    gc_set_terms(joined, index);
    return (node->index.term - index->term) + (other->term - joined->term) + node->alone.term;
}

static inline double worth(const totals *all, const visitor *node, gc_node cluster, double link) {
    return join(all, node, cluster, link, &(gc_module){0}, &(gc_index){0});
}

static inline void empty(totals *all, gc_node cluster) {
    all->modules[cluster] = (gc_module){0};
}

static inline double transfer(totals *all, gc_move move, gc_node source, gc_links links) {
    visitor node = lift(all, move.node, source, links.own);
    gc_module joined;
    gc_index index;
    double gain = join(all, &node, move.target, links.own + links.gain, &joined, &index) - node.bar;
    if (gain > 0) {
        all->modules[source] = node.rest;
        all->modules[move.target] = joined;
        *gc_index_of(all, move.node) = index;
    }
    return gain * all->weight;
}

static gc_status value_of(const gc_problem *problem, const gc_partition *partition, double *value,
                          gc_error *error) {
    totals all;
    gc_status status = gc_code_start(&all, problem, partition) ? GC_OK : gc_out_of_memory(error);
    double length = 0;
    for (gc_node at = 0; status == GC_OK && at < partition->clusters; at++) {
        length += all.modules[at].term;
    }
    for (gc_node zone = 0; status == GC_OK && zone < (all.zones ? problem->zone_count : 1);
         zone++) {
        length += all.indexes[zone].term;
    }
    *value = -length * all.weight;
    gc_code_free(&all);
    return status;
}

#define totals_start gc_code_start
#define totals_free gc_code_free
#include "moves.h"

static const gc_search_objective map_equation = {move_nodes, value_of, gc_finish_modules,
                                                 .small_clusters = true};

gc_problem gc_pose_map_equation(gc_walk walk, double time) {
    double weight = walk.graph.total_weight;
    return (gc_problem){.objective = &map_equation,
                        .graph = walk.graph,
                        .masses = gc_graph_volumes(&walk.graph),
                        .penalty = (weight > 0 ? 0.5 / weight : 1) / time,
                        .flows = walk.flows};
}

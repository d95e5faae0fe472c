/* The pieces of the search. */
#ifndef GCLUST_SEARCH_STEPS_H
#define GCLUST_SEARCH_STEPS_H

#include "gclust/search/search.h"
#include "gclust/search/sweep.h"

/* moves.h makes both functions from an objective's own. */
struct gc_search_objective {
    /* Moves single nodes to the clusters that suit them best, and adds what that gained to `gain`.
     * Leaves no empty cluster. */
    gc_status (*move_nodes)(const gc_problem *problem, gc_sweep_options options,
                            gc_partition *partition, double *gain, gc_error *error);
    gc_status (*value)(const gc_problem *problem, const gc_partition *partition, double *value,
                       gc_error *error);
    /* If not NULL, ends a search in place of the split of disconnected clusters. */
    gc_status (*finish)(const gc_problem *problem, gc_partition *partition, gc_error *error);
    /* Clusters stay small, so even a small level keeps most arcs, and a raised penalty soon parts
     * all nodes. */
    bool small_clusters;
};

typedef struct {
    gc_node node;
    gc_node target; /* GC_NONE for a new cluster */
    gc_node source;
    double link_gain; /* the weight to the target, less that to the node's own cluster */
    double gain;      /* if no other node moves */
} gc_move;

typedef struct {
    const double *node_masses;
    double penalty;
    double *masses;
    double heaviest; /* no cluster has more mass */
} gc_potts_totals;

/* What the scheduler calls: once for many nodes, so that no inner loop pays for an indirect call.
 */
typedef struct {
    const gc_graph *graph;
    gc_partition *partition;
    void *state;
    /* Writes the moves of `count` nodes, and returns their number. Many threads call it at once. */
    gc_node (*propose)(const void *state, const gc_node *queue, gc_node count, uint64_t seed,
                       gc_move *moves);
    /* Makes those that still pay, and adds their gains to `gain` one by one. */
    void (*apply)(void *state, const gc_move *moves, gc_node count, double *gain);
    gc_status (*value)(const void *state, double *value, gc_error *error);
    bool trusts_links; /* `apply` takes a move's link gain as it was when the move was chosen */
    gc_potts_totals *potts; /* if set, joint.h makes the moves in place of `apply` */
} gc_mover;

gc_status gc_sweep(const gc_mover *mover, gc_sweep_options options, double *gain, gc_error *error);

/* The weight from a node to its own cluster, and how much more it has to the target. */
typedef struct {
    double own;
    double gain;
} gc_links;

static inline gc_links gc_count_links(const gc_graph *graph, const gc_node *labels, gc_move move) {
    gc_node source = labels[move.node];
    gc_links links = {0};
    for (gc_arc arc = graph->offsets[move.node]; arc < graph->offsets[move.node + 1]; arc++) {
        gc_node label = labels[graph->neighbours[arc]];
        links.own += gc_graph_weight(graph, arc) * (label == source);
        links.gain += gc_graph_weight(graph, arc) * ((label == move.target) - (label == source));
    }
    return links;
}

/* The mass of each cluster; NULL when memory ran out. */
double *gc_cluster_masses(const gc_problem *problem, const gc_partition *partition);

/* The load of each cluster, with room for `room` clusters; NULL when memory ran out. */
gc_load *gc_cluster_loads(const gc_problem *problem, const gc_partition *partition, gc_node room);

/* The nodes of the next level. */
typedef struct {
    gc_partition parts;  /* each node's part */
    gc_partition owners; /* each part's cluster */
} gc_refinement;

/* Splits each cluster into connected parts, by letting lone nodes join their best neighbours in it.
 * Where neighbours have few neighbours in common, that gives mere pairs, whose graph has nearly as
 * many edges. With `coarse`, nodes rather join a part that exists than start one. */
gc_status gc_refine_clusters(const gc_problem *problem, const gc_partition *partition, bool coarse,
                             uint64_t seed, gc_refinement *result, gc_error *error);

void gc_refinement_free(gc_refinement *refinement);

gc_status gc_merging_pays(const gc_graph *graph, const gc_node *labels, const gc_groups *parts,
                          bool *pays, gc_error *error);

/* gc_problem_contract. If `loosely`, the rows of the result may repeat a neighbour. */
gc_status gc_contract_level(const gc_problem *problem, const gc_partition *parts, bool loosely,
                            gc_problem *result, gc_error *error);

/* gc_optimise without its last step, so clusters may be disconnected. */
gc_status gc_run_cycles(const gc_problem *problem, gc_search_options options,
                        gc_partition *partition, gc_error *error);

#endif

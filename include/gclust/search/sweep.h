/* The one scheduler of moves, which is both parallel and reproducible: threads choose the moves of
 * a batch of nodes against a frozen state, and those that still pay are then made. */
#ifndef GCLUST_SWEEP_H
#define GCLUST_SWEEP_H

#include "gclust/graph/accumulator.h"
#include "gclust/graph/partition.h"

/* Sweeping stops after `sweeps`, or after a sweep that gains no more than `least_gain`. */
typedef struct {
    unsigned sweeps;
    double least_gain;
    uint64_t seed;
    /* Recount a mover's edges, in case a neighbour moves in the same batch. Then the objective
     * rises by at least the gain. */
    bool exact;
    /* A joint move is let off most of a charge below this, so the objective may fall a little. That
     * keeps nodes with equal links moving, until they find better ones. */
    double slight_charge;
    bool few_barriers; /* at a small cost in quality, on a graph that can keep many cores busy */
} gc_sweep_options;

/* The rules of an objective that has a state of its own and no empty cluster, node by node. Each
 * accumulator has room for a key for each cluster. */
typedef struct {
    void *state;
    /* A cluster that `node` would gain by joining, or GC_NONE. Many threads call it at once. */
    gc_node (*propose)(const void *state, gc_node node, const gc_accumulator *accumulator,
                       uint64_t seed);
    /* Makes the move and returns its gain, or returns 0 if it no longer pays. */
    double (*apply)(void *state, gc_node node, gc_node target, const gc_accumulator *accumulator);
    /* The objective from scratch, with which a checked build compares the gains. */
    gc_status (*value)(const void *state, double *value, gc_error *error);
} gc_node_rules;

/* Sweeps over the nodes, and then over the neighbours of those that moved. The rules change the
 * labels of `partition`. */
gc_status gc_sweep_nodes(const gc_graph *graph, const gc_partition *partition, gc_node_rules rules,
                         gc_sweep_options options, gc_error *error);

#endif

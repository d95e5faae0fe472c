/* Lowering the normalised cut, the sum over the clusters of cut / volume, at a fixed number of
 * clusters.
 *
 * On real graphs the lowest cut is k - 1 tiny fringes and one giant. So a step must also suit the
 * planted-partition model that fits the current clusters: it may not lower their modularity, at the
 * resolution at which that is the model's likelihood (Newman 2016). */
#ifndef GCLUST_NORMALIZED_CUT_H
#define GCLUST_NORMALIZED_CUT_H

#include "gclust/methods/method.h"

/* Ends with exactly `clusters` clusters, which must be more than the graph has components and at
 * most its nodes. If the partition has that many already, its cut does not rise. */
gc_status gc_cut_refine(const gc_graph *graph, gc_node clusters, uint64_t seed,
                        gc_partition *partition, gc_error *error);

/* A quick partition with a low cut, into at most `clusters` clusters or the graph's components. */
gc_status gc_cut_guess(const gc_graph *graph, gc_node clusters, uint64_t seed, gc_partition *result,
                       gc_error *error);

typedef struct {
    double cut;
    double penalty;  /* that resolution over the graph's volume */
    double cohesion; /* the modularity, as a share of that which no cut at all would give */
} gc_cut_fit;

gc_status gc_cut_measure(const gc_graph *graph, const gc_partition *partition, gc_cut_fit *fit,
                         gc_error *error);

/* Moves single nodes, and empties no cluster. */
gc_status gc_cut_move_nodes(const gc_graph *graph, gc_partition *partition, gc_error *error);

/* The share of a cluster's volume that stays inside it: 1 - cut / volume. */
static inline double gc_cut_association(double inside, double volume) {
    return volume > 0 ? inside / volume : 1;
}

/* The part of a graph that is worth cutting.
 *
 * Any component has a cut of 0, so the optimum would spend a cluster on each isolated node. We set
 * aside the components that hold less than a tenth of the mean cluster's nodes, unless they make up
 * most of the graph or the components are exactly as many as the clusters. */
typedef struct {
    gc_graph graph;        /* without what was set aside; borrowed if that is nothing */
    gc_partition position; /* each node's number in `graph`, or graph.nodes if set aside */
    gc_partition packing;  /* if components are no fewer than clusters, the solution; else empty */
} gc_cut_problem;

gc_status gc_cut_problem_pose(const gc_graph *graph, const gc_method_options *options,
                              gc_cut_problem *result, gc_error *error);

/* Extends a partition of the problem's graph: what was set aside joins the largest cluster. */
gc_status gc_cut_problem_extend(const gc_cut_problem *problem, const gc_node *sizes,
                                const gc_partition *solution, gc_partition *result,
                                gc_error *error);

void gc_cut_problem_free(gc_cut_problem *problem);

#endif

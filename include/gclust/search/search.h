/* The multilevel search, after Leiden (Traag, Waltman and van Eck 2019): threaded, deterministic,
 * and the same for every objective. */
#ifndef GCLUST_SEARCH_H
#define GCLUST_SEARCH_H

#include "gclust/graph/partition.h"
#include "gclust/quality/flow.h"

typedef struct gc_search_objective gc_search_objective;

/* The weight inside clusters, less `penalty` times the sum over node pairs in a cluster of the
 * product of their masses. Volumes as masses, with a penalty of resolution / total volume, give
 * modularity. Masses of 1 give the constant Potts model. */
extern const gc_search_objective gc_potts;

/* What a node takes up of its cluster's capacity. */
typedef struct {
    gc_node size;
    gc_node pins; /* with a capacity of 1, pinned nodes stay apart */
} gc_load;

static inline gc_load gc_loads_add(gc_load a, gc_load b) {
    return (gc_load){a.size + b.size, a.pins + b.pins};
}

static inline bool gc_loads_fit(gc_load a, gc_load b, gc_load capacity) {
    return a.size + b.size <= capacity.size && a.pins + b.pins <= capacity.pins;
}

/* An objective on a graph. Whatever the objective, the search groups nodes by the Potts model of
 * these masses and this penalty, and raises the penalty to get smaller clusters. */
typedef struct {
    const gc_search_objective *objective;
    gc_graph graph;
    double *masses; /* one for each node */
    double penalty;
    gc_load *loads;   /* one for each node, or NULL if clusters have no limit */
    gc_load capacity; /* no move makes a cluster exceed it, but a start that does is not mended */
    bool by_size;     /* the null model of the graph's kind counts nodes, not weight */
    /* Unless this is 0, the number of clusters stays, even if they fall apart, and no move takes
     * one below this size. Above 1 it needs `loads`. */
    gc_node least;

    /* For the map equation, which modules.h poses. No edge joins two zones, and each zone has an
     * index codebook, whose other words have its `zone_rates`. Without `zones` there is one. */
    gc_rates *flows;
    gc_node *zones;
    gc_node zone_count;
    const double *zone_rates;
} gc_problem;

/* Modularity, for whatever kind of graph it is, or `by_size` the constant Potts model, in which a
 * node stands for `sizes` nodes. The problem borrows the graph. Its masses are NULL if memory ran
 * out. */
gc_problem gc_pose_potts(const gc_graph *graph, bool by_size, const gc_node *sizes,
                         double resolution);

/* Frees what it has for each node, and the graph unless it is borrowed. */
void gc_problem_free(gc_problem *problem);

/* The same problem, on a node for each cluster of `parts`. */
gc_status gc_problem_contract(const gc_problem *problem, const gc_partition *parts,
                              gc_problem *result, gc_error *error);

/* gc_contract for a graph that only gc_potts will see. Its rows may repeat a neighbour. */
gc_status gc_contract_loosely(const gc_graph *graph, const gc_partition *parts, gc_graph *result,
                              gc_error *error);

/* The objective from scratch, in units of weight and up to a constant; higher is better. */
gc_status gc_problem_value(const gc_problem *problem, const gc_partition *partition, double *value,
                           gc_error *error);

/* `sizes` as masses, or for NULL 1 each; NULL when memory ran out. */
double *gc_masses_of_sizes(gc_node nodes, const gc_node *sizes);

/* How much time to trade for the objective. */
typedef enum {
    GC_EFFORT_NORMAL,   /* BRIEF, and one more cycle if many nodes were still moving */
    GC_EFFORT_BRIEF,    /* a draft if from singletons, a cycle, and more on its small levels */
    GC_EFFORT_QUICK,    /* one cycle: for one step of an outer loop */
    GC_EFFORT_THOROUGH, /* further cycles on every level, until they stop paying */
    GC_EFFORT_ROUGH, /* one cycle of few sweeps, whose clusters may be disconnected: for a vote */
    GC_EFFORT_FAST,  /* one cycle of few sweeps, whose clusters are connected */
} gc_effort;

typedef struct {
    gc_effort effort;
    uint64_t seed;
    bool louvain; /* contract whole clusters and not their refinement; they may be disconnected */
} gc_search_options;

/* Improves `partition`, which is complete, in place (its labels may move to a new array); the
 * objective never falls. Unless `louvain` is set, each cluster comes out connected. A cycle takes
 * about O(n + m) time and memory. */
gc_status gc_optimise(const gc_problem *problem, gc_search_options options, gc_partition *partition,
                      gc_error *error);

/* The same, but also able to undo merges in `partition`, by crossing it with a run from singletons.
 * Takes about four cycles. */
gc_status gc_optimise_by_crossing(const gc_problem *problem, gc_search_options options,
                                  gc_partition *partition, gc_error *error);

#endif

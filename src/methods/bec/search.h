/* A partition under improvement, and the steps that the three algorithms are made of. */
#ifndef GCLUST_BEC_SEARCH_H
#define GCLUST_BEC_SEARCH_H

#include "objective.h"

#include "gclust/graph/accumulator.h"

typedef struct {
    const gc_objective *objective;
    gc_partition partition; /* has room for a cluster for each node; some are empty */
    gc_node *sizes;
    gc_node *vacant; /* a stack of the empty clusters */
    gc_node vacancies;
    gc_content content;
    gc_accumulator *accumulators; /* for the row of one node */
} gc_search;

typedef struct {
    bool wanted;
    gc_node target; /* GC_NONE for a new cluster */
    gc_content change;
} gc_move;

/* A random bonus of up to `amount` for each cluster that a node weighs up. */
typedef struct {
    double amount;
    uint64_t seed;
} gc_noise;

/* Starts from a complete partition, or from singletons if it is NULL. */
gc_status gc_search_begin(const gc_objective *objective, const gc_partition *start,
                          gc_search *result, gc_error *error);

/* Derives the rest again from the labels, after something else has changed them. */
void gc_search_recount(gc_search *search);

/* The best place for a node. Without noise, it is wanted only for a real gain. */
gc_move gc_search_best_move(const gc_search *search, gc_prices prices, gc_noise noise, gc_node node,
                            const gc_accumulator *accumulator, gc_lookahead ahead);

/* The best cluster to merge with, for one whose members are in `groups`. It may pass over a single
 * node, whose merges are its moves. */
gc_move gc_search_best_merge(const gc_search *search, const gc_groups *groups, gc_node home,
                             const gc_accumulator *accumulator);

/* Moves nodes of one cluster. The change is taken on trust. */
void gc_search_apply(gc_search *search, const gc_node *nodes, gc_node count, gc_move move);

void gc_search_free(gc_search *search);

/* Gives each node one turn to move, with noise, at the prices of `density`. */
gc_status gc_search_shake(gc_search *search, double density, gc_noise noise, gc_error *error);

/* Gives each cluster one turn to merge. */
gc_status gc_search_merge(gc_search *search, gc_error *error);

/* Moves nodes and merges clusters until neither raises F, or a long stint hardly does. */
gc_status gc_search_polish(gc_search *search, gc_error *error);

/* The algorithms of gc_bec_algorithm. */
gc_status gc_search_by_leiden(gc_search *search, uint64_t seed, gc_error *error);
gc_status gc_search_by_mmm(gc_search *search, double epsilon, gc_error *error);
gc_status gc_search_by_cosp(gc_search *search, gc_error *error);

#endif

/* The best move of one unit: a set of atoms within one cluster. */
#ifndef GCLUST_CONSENSUS_MOVE_H
#define GCLUST_CONSENSUS_MOVE_H

#include "census.h"

/* In place of a rival: the atom has to look at all its neighbours. */
#define GC_UNKNOWN_RIVAL (GC_NONE - 1)

/* What an atom remembers of its last look around. A node that joins or leaves a cluster changes its
 * attraction only so much, so the atom is safe until enough of them have. */
typedef struct {
    gc_node rival;    /* the other cluster that attracted it most, or GC_NONE */
    uint64_t horizon; /* the turnover of the two clusters up to which it stays */
} gc_median_memory;

typedef struct {
    gc_graph graph; /* of the atoms */
    gc_census census;
    gc_median_memory *memories; /* one for each atom */
    bool remembers; /* else no atom has looked around yet, and none needs to be alerted */
    gc_pair_sum objective;
} gc_median_search;

typedef struct {
    const gc_node *atoms; /* NULL if there is only the first */
    gc_node first;
    gc_node count;
    gc_node target; /* GC_NONE for a new cluster */
    gc_profile profile;
    gc_node *storage; /* of the profile, unless that is an atom's */
} gc_median_move;

static inline const gc_node *gc_median_atoms(const gc_median_move *move) {
    return move->atoms ? move->atoms : &move->first;
}

/* Whether too little has changed for the atom's rival to have overtaken its cluster. */
bool gc_median_is_safe(const gc_median_search *search, gc_node atom);

/* Sets the best target, and returns whether it beats staying. If `quick`, the unit is an atom, and
 * tries only its rival if it has one. Threads may choose for different units at once. */
bool gc_median_choose(gc_median_search *search, bool quick, gc_median_move *move);

/* Sets `move->count` to 0 if the move no longer pays. False when memory ran out. */
bool gc_median_apply(gc_median_search *search, gc_median_move *move);

#endif

/* The fusion's reference partition, and how the aligned inputs vote on the next one. */
#ifndef GCLUST_PASCO_ELECTION_H
#define GCLUST_PASCO_ELECTION_H

#include "gclust/ensemble/ensemble.h"
#include "voter.h"

typedef struct {
    const gc_ensemble *ensemble;
    gc_voter *voters;       /* one for each input */
    gc_partition reference; /* of the atoms; clusters may be empty, and atoms without one */
    gc_node *elected;       /* each atom's next cluster */
    float *leads; /* at most that cluster's lead in votes; negative if the atom needs a count */
    double *sums; /* zeroed; a stride of these two for each thread */
    gc_node *touched;
} gc_election;

/* A place for each cluster, and a cache line between threads. */
static inline size_t gc_election_stride(const gc_election *election) {
    return (size_t)election->reference.clusters + 32;
}

/* Elects for each atom the cluster with the most votes; a tie leaves it where it is. Call it once
 * after each alignment of the voters. */
void gc_election_vote(gc_election *election);

/* Moves one atom into each cluster that the vote left empty, as far as atoms want one: those whose
 * inputs have more mass left over than they give to the winner. If `forced`, others go too. */
gc_status gc_election_refill(gc_election *election, bool forced, gc_error *error);

#endif

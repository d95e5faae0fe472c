/* One input of the fusion: its overlaps with the reference, and the votes that follow from them. */
#ifndef GCLUST_PASCO_VOTER_H
#define GCLUST_PASCO_VOTER_H

#include "gclust/ensemble/fusion.h"
#include "gclust/graph/accumulator.h"
#include "transport.h"

/* Leads and drifts are floats. Leads are shrunk by this factor, which covers their rounding. */
#define GC_LEAD_ALLOWANCE 0.99

/* This many entries may be read from the start of any row's votes. */
enum { GC_VOTE_PADDING = 4 };

/* Atoms that changed their cluster in the reference. */
typedef struct {
    gc_node atom;
    gc_node size;
    gc_node from; /* GC_NONE if it had none */
    gc_node to;
} gc_transfer;

/* The gist of a row's votes. */
typedef struct {
    gc_node favourite; /* the column with the most mass, or GC_NONE */
    float leads[2];    /* the least lead of any other column over a rival, and the favourite's */
} gc_ballot;

typedef struct {
    const gc_partition *input; /* of the atoms */
    gc_alignment alignment;
    gc_contingency table; /* in nodes; its cells are in no order, and only its rows have sums */
    gc_transport plan;    /* for the transport rules */
    gc_node *starts;      /* of each row's votes */
    gc_entry *votes;      /* a column and its mass */
    gc_ballot *ballots;   /* one for each row */
    float *drifts;        /* the most by which the last alignment cut a lead, in each row */
    bool drifted;         /* in any row */
} gc_voter;

/* What each row gives in all, also where nothing overlaps. */
double gc_voter_row_mass(const gc_voter *voter);

/* Starts with a reference of `columns` empty clusters. */
gc_status gc_voter_start(gc_voter *voter, const gc_partition *input, gc_alignment alignment,
                         gc_node columns, gc_error *error);

/* Updates the table in O(cells + moves). The accumulator must hold a key for each column. */
gc_status gc_voter_follow(gc_voter *voter, const gc_transfer *moves, gc_node move_count,
                          const gc_accumulator *accumulator, gc_error *error);

/* Renews the votes. */
gc_status gc_voter_align(gc_voter *voter, const gc_accumulator *accumulator, gc_error *error);

void gc_voter_free(gc_voter *voter);

#endif

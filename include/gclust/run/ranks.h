/* The processes of an MPI job. Without a launcher there is one, and these calls do nothing.
 *
 * Ranks meet only in gc_ranks_agree, and exchange data only after it has succeeded. A rank that
 * fails anywhere therefore just returns to main, whose own gc_ranks_agree answers whichever one
 * the others reach next. Call these from the main thread. */
#ifndef GCLUST_RANKS_H
#define GCLUST_RANKS_H

#include "gclust/graph/partition.h"

typedef struct {
    int rank;     /* only rank 0 writes results */
    int count;    /* the ranks that share the work: 1 in a build without MPI */
    int local;    /* how many of those are on this machine */
    int launched; /* the copies that the launcher started; those from `count` on have no work */
    bool speaks;  /* on standard error: rank 0, and a failed rank that gave up waiting for it */
} gc_rank_layout;

/* Joins the job if a launcher started this process, unless GCLUST_NO_MPI is set. */
void gc_ranks_start(void);
void gc_ranks_finish(void);

gc_rank_layout gc_ranks(void);

/* Waits for every rank, and gives all the status and message of the first that failed. A failed
 * rank waits only a few seconds; then one of them speaks, and ends the job in gc_ranks_finish. Once
 * a failure has been returned, further calls return `status` at once. */
gc_status gc_ranks_agree(gc_status status, gc_error *error);

/* Agrees, and then finds out whether every rank passed the same value. */
gc_status gc_ranks_compare(uint64_t value, bool *same, gc_error *error);

/* Agrees, and then moves partition i of `nodes` nodes from rank i % count to rank 0, or copies
 * it `to_all`. */
gc_status gc_ranks_gather(gc_status status, gc_partition *partitions, size_t count, gc_node nodes,
                          bool to_all, gc_error *error);

#endif

/* The processes of an MPI job. Without a launcher there is one, and these calls do nothing.
 *
 * Ranks meet only in gc_ranks_agree, and exchange data only after it has succeeded. A rank that
 * fails anywhere therefore just returns to main, whose own gc_ranks_agree answers whichever one
 * the others reach next. Call these from the main thread. */
#ifndef GCLUST_RANKS_H
#define GCLUST_RANKS_H

#include "gclust/base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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
 * a failure has been returned, further calls fail at once. */
gc_status gc_ranks_agree(gc_status status, gc_error *error);

/* Every rank makes the calls below alike. Each first agrees on `status`, and moves data only if all
 * is well. Sizes may exceed MPI's 32-bit counts. */

enum { GC_ALL_RANKS = -1 };

/* Copies bytes from one rank to another, or to GC_ALL_RANKS. */
gc_status gc_ranks_copy(gc_status status, void *bytes, size_t size, int from, int to,
                        gc_error *error);

typedef enum { GC_RANKS_SUM, GC_RANKS_MAX, GC_RANKS_OR } gc_reduction;

/* Combines arrays item by item, in place. Items are uint64_t, or bytes for GC_RANKS_OR. */
gc_status gc_ranks_reduce(gc_status status, void *items, size_t count, gc_reduction how,
                          gc_error *error);

/* Gives every rank the `size` bytes at `own` of each, in the order of the ranks. `own` may lie
 * anywhere within `all`. `total` may be NULL. */
gc_status gc_ranks_concatenate(gc_status status, const void *own, size_t size, void *all,
                               size_t *total, gc_error *error);

/* Bytes for, or from, each rank. */
typedef struct {
    char *bytes;
    size_t capacity;
    uint64_t *starts; /* one for each rank, and the end */
} gc_parcels;

/* Sends parcel r to rank r, and receives parcel r from it, making room as needed. */
gc_status gc_ranks_exchange(gc_status status, const gc_parcels *sent, gc_parcels *received,
                            gc_error *error);

/* Sends `*size` bytes to the rank `distance` further on, in a ring. `*size` is then that of the
 * bytes that have arrived, which the caller frees. */
gc_status gc_ranks_shift(gc_status status, int distance, const void *sent, size_t *size,
                         void **received, gc_error *error);

/* Finds out whether every rank passed the same value. */
gc_status gc_ranks_compare(uint64_t value, bool *same, gc_error *error);

#endif

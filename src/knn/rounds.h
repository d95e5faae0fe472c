/* The two kinds of round of neighbour descent. Each chooses what to join from the lists as they
 * were when it began. */
#ifndef GCLUST_KNN_ROUNDS_H
#define GCLUST_KNN_ROUNDS_H

#include "reverse.h"
#include "search.h"

typedef struct {
    const gc_finder *search;
    size_t width;       /* the most partners that a block may pick */
    size_t picked;      /* how many it could so far */
    gc_node *picks;     /* `width` for each block, with GC_NONE where it had too few */
    gc_reverse pickers; /* of the earlier rounds */
    gc_node *frozen;    /* the start of each row's list */
    uint32_t *ballots;  /* for each thread: a number for each block, and a list of blocks */
} gc_rounds;

gc_status gc_rounds_create(const gc_finder *search, size_t width, gc_rounds *rounds,
                           gc_error *error);
void gc_rounds_free(gc_rounds *rounds);

/* A block's neighbours vote for their own blocks and for those of their neighbours. It joins up to
 * `quota` with most votes that it has not met. Sets `fruitful` unless most blocks found none. */
gc_status gc_round_of_blocks(gc_rounds *rounds, size_t quota, bool *fruitful, gc_error *error);

/* Each point joins its neighbours' neighbours in blocks that its own has not met. That is cheaper
 * than more blocks once the lists are nearly right. */
void gc_round_of_points(const gc_rounds *rounds);

#endif

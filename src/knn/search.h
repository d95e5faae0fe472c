/* What exact and approximate search share: joining two blocks of points. A list holds true
 * distances, and is the best k of all that it was offered, so the order of joins leaves no trace.
 */
#ifndef GCLUST_KNN_SEARCH_H
#define GCLUST_KNN_SEARCH_H

#include "sketch.h"

#include <omp.h>

/* Lists of k rows each, nearest first, with their squared distances. GC_NONE fills the rest. */
typedef struct {
    size_t k;
    size_t stride; /* a multiple of 4; what lies beyond k means nothing */
    gc_node *rows;
    double *squares;
    void *storage;
} gc_lists;

typedef struct {
    gc_limits limits; /* read without the lock: they only ever fall */
    gc_node rows[GC_BLOCK];
    gc_node lists[GC_BLOCK];
    omp_lock_t lock;
    gc_sketch *sketch;
} gc_block;

typedef struct {
    gc_node count;
    gc_block *items;
    void *sketches;
} gc_blocks;

/* Rows are in the order of one tree's leaves, and row r is in block r / GC_BLOCK. It has list r. */
typedef struct {
    const gc_points *points;
    const gc_node *nodes; /* of each row; they break ties */
    gc_lists lists;
    gc_axes axes;
    gc_blocks blocks;
} gc_finder;

enum {
    GC_SPARE_LISTS = 512,  /* after those of the rows */
    GC_SHORTEST_LIST = 15, /* with which descent finds its way */
};

/* `points` and `nodes` must outlive the search. */
gc_status gc_finder_create(const gc_points *points, const gc_node *nodes, size_t k,
                           gc_finder *search, gc_error *error);
void gc_finder_free(gc_finder *search);

gc_status gc_blocks_create(const gc_finder *search, gc_node count, gc_blocks *blocks,
                           gc_error *error);
void gc_blocks_free(gc_blocks *blocks);

/* Makes a block of the first GC_BLOCK of `count` rows, which keep their neighbours in `lists`. */
void gc_block_fill(const gc_finder *search, const gc_node *rows, const gc_node *lists, size_t count,
                   gc_block *block);

/* Brings the limits up to date, after the block's lists were improved through other blocks. */
void gc_block_refresh(const gc_finder *search, gc_block *block);

/* Offers the points of `b` to those of `a`, and the reverse too if `mutual`. The two may be one.
 * Any threads may join blocks at once, if no list is in two of them. */
void gc_join(const gc_finder *search, gc_block *a, gc_block *b, bool mutual);

/* Joins a block mutually with each of some of the search's, and faster than one by one. */
void gc_join_blocks(const gc_finder *search, gc_node block, const gc_node *others, size_t count);

/* Offers a row and each of some others to each other. */
void gc_join_rows(const gc_finder *search, gc_node row, const gc_node *others, size_t count);

/* Joins each block with those up to `reach` places on. */
void gc_join_within(const gc_finder *search, gc_node reach);

/* Fills the lists approximately, and estimates the share of true neighbours in them. Once the
 * search gets costly, it stops at a share that is `enough`. */
gc_status gc_descend(const gc_finder *search, uint64_t seed, double enough, double *recall,
                     gc_error *error);

#endif

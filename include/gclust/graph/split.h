/* A graph whose rows are split over ranks: `graph->split` is set.
 *
 * `nodes`, `total_weight`, `loops` and all labels are global, and alike on every rank. A rank holds
 * the rows from gc_first_row to gc_end_row, which rise with the rank and may be none. `offsets` is
 * indexed by node, starts from 0 at the first row, and means nothing outside these rows and their
 * end. A split graph has no kind.
 *
 * All ranks make the calls below together, from the main thread. Each agrees on `status` first, so
 * a rank that has failed may pass its status on, or just return. For a whole graph they involve no
 * other rank, and any thread may make them. */
#ifndef GCLUST_SPLIT_H
#define GCLUST_SPLIT_H

#include "gclust/graph/graph.h"

/* Puts each rank's `size` bytes at `own` into `all`, in the order of the ranks, and so of the rows.
 * `own` may lie anywhere within `all`. `total` may be NULL. */
gc_status gc_split_gather(const gc_graph *graph, gc_status status, const void *own, size_t size,
                          void *all, size_t *total, gc_error *error);

/* Completes an array with an item of `size` bytes for each node, of which each rank has filled in
 * those of its rows. */
gc_status gc_split_complete(const gc_graph *graph, gc_status status, void *items, size_t size,
                            gc_error *error);

/* Combine the ranks' arrays item by item, in place. */
gc_status gc_split_sum(const gc_graph *graph, gc_status status, uint64_t *values, size_t count,
                       gc_error *error);
gc_status gc_split_max(const gc_graph *graph, gc_status status, uint64_t *values, size_t count,
                       gc_error *error);
gc_status gc_split_or(const gc_graph *graph, gc_status status, void *bytes, size_t size,
                      gc_error *error);

#endif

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

#include "gclust/graph/partition.h"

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

/* Between these two the ranks work on `state` one after another, and so in the order of the rows.
 * Afterwards all have the last one's. */
gc_status gc_split_await_turn(const gc_graph *graph, gc_status status, void *state, size_t size,
                              gc_error *error);
gc_status gc_split_pass_turn(const gc_graph *graph, gc_status status, void *state, size_t size,
                             gc_error *error);

static inline bool gc_holds_row(const gc_graph *graph, gc_node node) {
    return node >= gc_first_row(graph) && node < gc_end_row(graph);
}

/* Those on lower ranks. */
static inline gc_arc gc_arcs_before(const gc_graph *graph) {
    return graph->split ? graph->split->arcs_before : 0;
}

/* The rank that holds a node's row. */
static inline int gc_split_owner(const gc_split *split, gc_node node) {
    int low = 0;
    for (int left = split->ranks; left > 1; left -= left / 2) {
        low += split->starts[low + left / 2] <= node ? left / 2 : 0;
    }
    return low;
}

/* Splits a graph that has no rows yet, between blocks of 2^bits nodes, into about equal work.
 * `before` has the arcs before each block, and then all. Involves no other rank. */
gc_status gc_split_begin(gc_graph *graph, const gc_arc *before, unsigned bits, gc_error *error);

/* Once the rows are there, finds what `split` says of all ranks. */
gc_status gc_split_finish(gc_graph *graph, gc_status status, gc_error *error);

/* Gives every rank the whole graph, unless it is wide. */
gc_status gc_split_join_if_narrow(gc_graph *graph, gc_error *error);

/* gc_contract_groups for a split graph. The result is split too, unless it is narrow. */
gc_status gc_split_contract(const gc_graph *graph, const gc_node *labels, const gc_groups *groups,
                            bool merged, gc_graph *result, gc_error *error);

/* Copies rank 0's partition to the other ranks, where it starts empty. */
gc_status gc_partition_share(gc_status status, gc_node nodes, gc_partition *partition,
                             gc_error *error);

#endif

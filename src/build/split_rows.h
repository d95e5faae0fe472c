/* The steps of gc_build_rows for a split graph. False means that some rank has failed. */
#ifndef GCLUST_BUILD_SPLIT_ROWS_H
#define GCLUST_BUILD_SPLIT_ROWS_H

#include "buckets.h"

#include "gclust/build/builder.h"

/* Deals the builder's edges into `rows->arcs`, sets `rows->starts`, and adds to `facts`. */
bool gc_deal_arcs(const gc_builder *builder, row_builder *rows, bool weighted, edge_facts *facts);

/* Ranks own whole buckets, so a small graph needs smaller ones. */
unsigned gc_split_node_bits(gc_node nodes, unsigned bits);

/* gc_deal_arcs for the edges of all ranks. It splits the graph, and fills only this rank's buckets.
 */
bool gc_deal_arcs_to_ranks(const gc_builder *builder, row_builder *rows, bool weighted,
                           edge_facts *facts);

/* Makes what gc_merge_buckets has found hold for all ranks, the loops too. */
bool gc_share_merged_facts(const gc_graph *graph, edge_facts *facts);

/* Gives back the offsets of other ranks' rows, and finishes the split. */
bool gc_settle_split_rows(gc_graph *graph);

/* Drops the weights if all are 1, and sums them as a whole graph's are summed. */
gc_status gc_total_up_split(gc_graph *graph, gc_error *error);

#endif

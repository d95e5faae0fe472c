/* The steps of gc_builder_finish. */
#ifndef GCLUST_IO_BUILD_STEPS_H
#define GCLUST_IO_BUILD_STEPS_H

#include "gclust/build/builder.h"

/* Refuses more nodes than have numbers. */
gc_status gc_check_node_total(uint64_t count, gc_error *error);

/* Puts the names in node order, and replaces each handle in the edges by its node. */
gc_status gc_order_nodes(gc_builder *builder, gc_names *names, gc_error *error);

/* These two make a node of each side, and of each layer, in which a name occurs. */
gc_status gc_split_sides(gc_builder *builder, gc_names *names, gc_read_report *report,
                         gc_error *error);
gc_status gc_split_layers(gc_builder *builder, gc_names *names, gc_error *error);

void gc_doubt_names(const gc_names *names, const char *file, gc_read_report *report);

/* Makes the values weights, as the options and the reader ask. Most files need nothing. */
gc_status gc_weigh_edges(gc_builder *builder, gc_node nodes, gc_read_report *report,
                         gc_error *error);

/* Turns those edges into sorted rows, and frees the builder on the way. */
gc_status gc_build_rows(gc_builder *builder, gc_node nodes, gc_graph *graph, gc_read_report *report,
                        gc_error *error);

/* Adds a node's loop and the edges that gc_listed_weight puts in its row, between the `handles` of
 * their ends. Leaves out those to a node whose handle is GC_NONE. */
gc_status gc_refill_row(gc_builder *builder, const gc_graph *graph, gc_node node,
                        const gc_handle *handles, gc_error *error);

/* Refuses weights whose sum no method can divide by. */
gc_status gc_check_total_weight(const gc_graph *graph, gc_error *error);

#endif

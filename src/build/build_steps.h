/* The two steps of gc_builder_finish. */
#ifndef GCLUST_IO_BUILD_STEPS_H
#define GCLUST_IO_BUILD_STEPS_H

#include "gclust/build/builder.h"

/* Puts the names in node order, and replaces each handle in the edges by its node. */
gc_status gc_order_nodes(gc_builder *builder, gc_names *names, gc_error *error);

/* Turns those edges into sorted rows, and frees the builder on the way. */
gc_status gc_build_rows(gc_builder *builder, gc_node nodes, gc_graph *graph, gc_read_report *report,
                        gc_error *error);

#endif

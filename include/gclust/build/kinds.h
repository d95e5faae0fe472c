/* From a graph as its file lists it to the graph of its kind, and back. */
#ifndef GCLUST_KINDS_H
#define GCLUST_KINDS_H

#include "gclust/build/builder.h"
#include "gclust/graph/kind.h"

/* A set of gc_kind_flag. */
unsigned gc_kind_flags(gc_kind_options options);

/* Gives a graph as listed its null model. Its layers are tied together, or else added up. The
 * message names no file. Free the graph on failure too. */
gc_status gc_apply_kind(gc_named_graph *graph, gc_kind_options options, gc_read_report *report,
                        gc_error *error);

/* Tells the sizes of the two modes, and may `suggest` --bipartite. */
void gc_report_sides(const gc_names *names, bool suggest, gc_read_report *report);

/* The nodes and edges as a file lists them: with layers, a node for each copy, and no ties. */
typedef struct {
    const gc_graph *graph;
    const gc_names *names;
} gc_listed_graph;

static inline gc_listed_graph gc_as_listed(const gc_named_graph *graph) {
    return (gc_listed_graph){graph->copies.nodes > 0 ? &graph->copies : &graph->graph,
                             graph->copy_names.count > 0 ? &graph->copy_names : &graph->names};
}

/* Adds the nodes that are `chosen`, or all if that is NULL, to a builder that has just been
 * started, with their sides, the edges between them and their layers. */
gc_status gc_builder_refill(gc_builder *builder, gc_listed_graph source, const bool *chosen,
                            gc_error *error);

#endif

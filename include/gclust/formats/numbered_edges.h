/* A graph without names as plain text, for other programs. */
#ifndef GCLUST_NUMBERED_EDGES_H
#define GCLUST_NUMBERED_EDGES_H

#include "gclust/bytes/output.h"
#include "gclust/graph/graph.h"

/* Writes "node node weight" with tabs for each edge and loop, numbering the nodes from 0. There is
 * no header and there are always three columns, so a node without edges gets no line. */
gc_status gc_write_numbered_edges(gc_output *output, const gc_graph *graph, gc_error *error);

#endif

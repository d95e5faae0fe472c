/* Graphs and clusterings to files. */
#ifndef GCLUST_WRITE_H
#define GCLUST_WRITE_H

#include "gclust/bytes/output.h"
#include "gclust/formats/read.h"

/* All formats that can be written, and those that hold clusterings; NULL past the last. */
const char *gc_output_format(size_t index);
const char *gc_clustering_output_format(size_t index);

/* The format that a path's extension stands for, or NULL. */
const char *gc_format_of_path(const char *path);

/* The writers make these two checks themselves. Call them early to refuse before a long
 * computation. In all that follows, a NULL format is "tsv". */
gc_status gc_check_format(const char *name, size_t clusterings, bool overlapping, gc_error *error);
gc_status gc_check_graph_fits(const char *name, const gc_named_graph *graph, gc_error *error);

/* Only "gcsr" and "matrix" need the rows in rising order. */
gc_status gc_write_graph(gc_output *output, const char *format, const gc_named_graph *graph,
                         gc_error *error);

/* Writes canonical clusterings of `graph`. */
gc_status gc_write_clusterings(gc_output *output, const char *format, const gc_named_graph *graph,
                               const gc_clusterings *list, gc_error *error);

/* Whether the format writes the graph along with its clusters. */
bool gc_format_holds_edges(const char *name);

#endif

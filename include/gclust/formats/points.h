/* Points from files, and their neighbours to files. */
#ifndef GCLUST_FORMATS_POINTS_H
#define GCLUST_FORMATS_POINTS_H

#include "gclust/formats/write.h"
#include "gclust/knn/knn.h"

/* The names that `knn --from` takes; NULL past the last. */
const char *gc_point_format(size_t index);

/* Reads at least one point, and puts the rows in node order. Of the options it heeds `format`,
 * `columns`, `header`, `node_names`, `entry` and `no_comments`. The caller frees both results, also
 * on failure. */
gc_status gc_read_points(const char *path, const gc_graph_read_options *options, gc_points *points,
                         gc_names *names, gc_read_report *report, gc_error *error);

/* As gc_write_graph, but a table has its column of weights even if all are 1. */
gc_status gc_write_neighbour_graph(gc_output *output, const char *format,
                                   const gc_named_graph *graph, gc_error *error);

/* A table of node, neighbour and distance, as "tsv" or "csv". */
gc_status gc_write_neighbours(gc_output *output, const char *format,
                              const gc_neighbours *neighbours, const gc_names *names,
                              gc_error *error);

#endif

/* Graphs and clusterings from files. */
#ifndef GCLUST_READ_H
#define GCLUST_READ_H

#include "gclust/build/named_graph.h"
#include "gclust/bytes/read_report.h"
#include "gclust/graph/clustering.h"

/* Our own edge lists start with this line where their first edge might pass for a header. */
#define GC_EDGE_LIST_MARK "# gclust edge list"

typedef struct {
    const char *format;
    int64_t offset;    /* added to the file's node numbers */
    bool offset_given; /* the user has chosen it, so a likely shift is not refused */
    bool partial;      /* nodes may be missing */
    bool no_comments;  /* names may start with # or % */
} gc_clustering_read_options;

/* The names that `--from` and `--partition-from` take; NULL past the last. */
const char *gc_graph_input_format(size_t index);
const char *gc_clustering_input_format(size_t index);

gc_status gc_read_graph(const char *path, const gc_graph_read_options *options,
                        gc_named_graph *result, gc_read_report *report, gc_error *error);

/* Reads decoded input as an edge list or a table of edges. Does not report `input->notes`.
 * Discards the bytes, which must not be read afterwards. */
gc_status gc_read_edge_table(const gc_input *input, const gc_graph_read_options *options,
                             gc_named_graph *result, gc_read_report *report, gc_error *error);

/* Appends each clustering in the file to `list`, matched to the nodes by name. */
gc_status gc_read_clusterings(const char *path, const gc_names *names,
                              const gc_clustering_read_options *options, gc_clusterings *list,
                              gc_read_report *report, gc_error *error);

/* The same for decoded input. Bytes in memory need only a `name`, `bytes` and `length`. */
gc_status gc_parse_clusterings(const gc_input *input, const gc_names *names,
                               const gc_clustering_read_options *options, gc_clusterings *list,
                               gc_read_report *report, gc_error *error);

/* Reads display names: a table of node and text, or a line for each node in node order. `labels`
 * gets a text for each node, in `offsets` and `bytes`; it is empty where the file gives none. */
gc_status gc_read_labels(const char *path, const gc_names *names, gc_names *labels,
                         gc_read_report *report, gc_error *error);

#endif

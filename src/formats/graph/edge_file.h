/* Between edge_table.c and edge_doubts.c. */
#ifndef GCLUST_IO_EDGE_FILE_H
#define GCLUST_IO_EDGE_FILE_H

#include "edge_table.h"

typedef struct {
    const gc_input *input;
    const gc_graph_read_options *options;
    gc_read_report *report;
    gc_table table;
    gc_table_sample sample;
    gc_header_rule rule;
    edge_layout layout;
    gc_builder builder;
    edge_sightings seen;
    bool marked; /* as our own */
    bool konect;
    uint64_t declared_rows;   /* by KONECT's second line */
    bool recurs_elsewhere[2]; /* each end of the first row, in the share of a later rank */
} edge_file;

static inline bool gc_edge_file_has_weights(const edge_file *file) {
    const edge_layout *layout = &file->layout;
    return file->builder.weights &&
           (!layout->attributes || layout->width <= 2 || file->seen.first[SEEN_ATTRIBUTE_WEIGHT]);
}

/* gc_read_edge_rows for this rank's share of a shared input. */
gc_status gc_read_edge_share(edge_file *file, gc_error *error);

/* Whether a node is an end of any edge from `first` on. */
bool gc_edges_meet(const gc_builder *builder, size_t first, gc_handle node);

/* Quotes the line that starts at `at`. */
void gc_warn_of_line(const edge_file *file, const char *at, const char *cause);

/* Reports the layout, and warns of all that stays in doubt. */
void gc_report_edge_file(const edge_file *file);

#endif

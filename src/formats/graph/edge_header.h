/* Between edge_layout.c and the search for a header. */
#ifndef GCLUST_IO_EDGE_HEADER_H
#define GCLUST_IO_EDGE_HEADER_H

#include "edge_table.h"

typedef struct {
    const gc_table_sample *sample;
    const gc_graph_read_options *options;
    edge_layout *layout;
    size_t first;      /* the sample's first row of data */
    gc_text wanted[3]; /* from --columns and --weight; empty if not given */
} layout_search;

/* Sets `first`, and the layout's header, titles and body. If `demanded`, it always finds one. */
void gc_find_edge_header(layout_search *find, bool demanded);

/* The column with that heading, in any case if none has it exactly; else GC_NO_COLUMN. */
size_t gc_find_heading(const gc_table *row, gc_text name);

/* Finds the columns whose headings say that they are the two ends. */
bool gc_find_ends(const gc_table *row, size_t *source, size_t *target);

#endif

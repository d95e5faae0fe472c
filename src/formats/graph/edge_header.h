/* Between edge_layout.c and the searches for a header, a known program, and times. */
#ifndef GCLUST_IO_EDGE_HEADER_H
#define GCLUST_IO_EDGE_HEADER_H

#include "edge_table.h"

enum { WANTED_WEIGHT = 2, WANTED_LAYER, WANTED_COLUMNS };

typedef struct {
    const gc_table_sample *sample;
    const gc_graph_read_options *options;
    edge_layout *layout;
    size_t first;                   /* the sample's first row of data */
    gc_text wanted[WANTED_COLUMNS]; /* from --columns, --weight and --layers; empty if not given */
    gc_table_sample spread;         /* rows from all over the body, while the columns are chosen */
} layout_search;

/* Sets `first`, and the layout's header, titles and body. If `demanded`, it always finds one. */
void gc_find_edge_header(layout_search *find, bool demanded);

/* The column with that heading, in any case if none has it exactly; else GC_NO_COLUMN. */
size_t gc_find_heading(const gc_table *row, gc_text name);

/* Finds the columns whose headings say that they are the two ends. */
bool gc_find_ends(const gc_table *row, size_t *source, size_t *target);

/* The same, for a search's query and subject. */
bool gc_find_hit_ends(const gc_table *row, size_t *query, size_t *subject);

/* Sets the layout's `program` and `e_values`, if the table has them. */
void gc_find_program(const layout_search *find);

/* The column that the program calls so, or GC_NO_COLUMN. */
size_t gc_find_program_column(const edge_program *program, gc_text name);

typedef enum {
    NO_TIMES,
    MAYBE_TIMES, /* many are as large as times, but too many would be from before 1989 */
    LATER_TIMES, /* after first rows that are 0, or from before 1989 */
    TIMES,
} time_evidence;

time_evidence gc_weigh_times(const layout_search *find, size_t column);

static inline bool gc_holds_times(const layout_search *find, size_t column) {
    return gc_weigh_times(find, column) >= LATER_TIMES;
}

/* As in "time node node". */
bool gc_starts_with_times(const layout_search *find);

#endif

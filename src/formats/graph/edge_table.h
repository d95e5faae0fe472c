/* The parts of gc_read_edge_table: finding the layout, and reading the rows. */
#ifndef GCLUST_IO_EDGE_TABLE_H
#define GCLUST_IO_EDGE_TABLE_H

#include "values.h"

#include "gclust/table/table_sample.h"

#define GC_NO_COLUMN SIZE_MAX

typedef enum {
    HEADER_NONE,
    HEADER_CERTAIN,
    HEADER_BY_WORDS, /* unless its words turn out to be nodes */
    HEADER_BY_KIND,  /* likewise, and they are unknown: text above numbers */
} header_evidence;

/* The columns of an all-against-all search. */
typedef struct {
    const char *title; /* NULL for any other table */
    size_t source;
    size_t target;
    size_t weight;
    const char *headings; /* that the program has for them, with spaces between */
    bool distances;
    bool guessed;
} edge_program;

/* DIAMOND's subject for a query without a hit. */
static inline bool gc_is_no_hit(gc_text subject) {
    return subject.length == 1 && subject.bytes[0] == '*';
}

typedef struct {
    gc_table body; /* the rows below the header */
    header_evidence evidence;
    const gc_table *header; /* a row of the sample, or NULL */
    size_t shift;           /* 1 if the rows have a first column that the header lacks */
    size_t titles;          /* rows above the header */
    size_t source;
    size_t target;
    size_t weight;
    size_t layer;
    size_t times; /* a column that would else have been a node or the weight */
    size_t e_values;
    edge_program program;
    bool implied_distances;
    bool fixed;   /* the first columns are the nodes and the weight, whatever they look like */
    size_t width; /* the cells that a row should have */
    bool weight_is_open; /* a third cell that turns up later would be a weight */
    bool strict_width;   /* a shorter row suggests an adjacency list, or decimal commas in CSV */
    bool doubtful_title; /* it could be a row of data */
    bool attributes;     /* the weight column holds NetworkX's {'weight': 3} */
    bool spaced_names;   /* the sample has names with spaces */
    bool weights_like_times;
    bool unclaimed_column; /* one that might have been meant as the weight */
} edge_layout;

/* Empty if the column has none. */
static inline gc_text gc_edge_heading(const edge_layout *layout, size_t column) {
    bool named = layout->header && column >= layout->shift;
    return named ? gc_table_cell(layout->header, column - layout->shift) : (gc_text){"", 0};
}

/* Looks for a header only if `rule` allows. */
gc_status gc_find_edge_layout(const gc_table *table, const gc_table_sample *sample,
                              const gc_graph_read_options *options, gc_header_rule rule, bool fixed,
                              edge_layout *layout, gc_error *error);

/* Things that are no fault in one row, but may be in the whole. */
typedef enum {
    SEEN_EDGE_LIKE_COMMENT,
    SEEN_LONE_NAME_WITH_SEPARATOR,
    SEEN_MIXED_SEPARATORS,
    SEEN_REPEATED_HEADER,
    SEEN_HEADER_OR_EDGE,
    SEEN_QUOTED_HEADER,
    SEEN_MISSING_WEIGHT,
    SEEN_UNEXPECTED_WEIGHT,
    SEEN_ATTRIBUTE_WEIGHT,
    SEEN_DECIMAL_POINT,
    SEEN_DECIMAL_COMMA,
    SEEN_POINT_OR_THOUSANDS, /* as 1.234 */
    SEEN_COMMA_OR_THOUSANDS,
    SEEN_KINDS,
} sighting;

typedef struct {
    const char *first[SEEN_KINDS]; /* where in the file, or NULL */
    size_t rows;
} edge_sightings;

static inline void gc_sight(edge_sightings *seen, sighting kind, const char *at) {
    seen->first[kind] = seen->first[kind] ? seen->first[kind] : at;
}

gc_status gc_read_edge_rows(const edge_layout *layout, gc_builder *builder, edge_sightings *seen,
                            gc_error *error);

/* Reads lines such as "12 345" or "12 345 6", or with `decimals` "12 345 0.5", for as long as they
 * last, into the builder's arrays from `place` on. Returns how many. Any thread may call it. */
size_t gc_read_plain_lines(const gc_builder *builder, gc_table *table, size_t place, bool decimals);

/* The weight of the row on which `row` stands. */
gc_status gc_read_row_weight(const edge_layout *layout, const gc_graph_read_options *options,
                             const gc_table *row, double *weight, edge_sightings *seen,
                             gc_error *error);

/* From 1973 to 2033, in seconds since 1970, or in thousandths, millionths or billionths. */
bool gc_may_be_unix_time(double value);

/* A number in any notation, or a sign that one is missing. */
bool gc_looks_like_weight(gc_text text);

#endif

/* The first rows of a table, kept to be looked at in any order. */
#ifndef GCLUST_IO_TABLE_SAMPLE_H
#define GCLUST_IO_TABLE_SAMPLE_H

#include "gclust/table/table.h"

enum { GC_SAMPLE_ROWS = 256 };

/* Each row is a cursor that has stopped on it. */
typedef struct {
    gc_table *rows;
    size_t count;
    gc_table comment; /* the last comment before the first row, split like a row; count 0 if none */
} gc_table_sample;

/* Stops before a faulty row, which the reader will meet in its turn. */
gc_status gc_table_sample_take(const gc_table *table, gc_table_sample *sample, gc_error *error);

/* Rows at even steps through what `table` has left, and its last. Long or faulty ones are left out.
 */
gc_status gc_table_sample_spread(const gc_table *table, gc_table_sample *sample, gc_error *error);

void gc_table_sample_free(gc_table_sample *sample);

/* The most common number of cells in the rows from `first` on that have two or more; else 1. */
size_t gc_table_sample_width(const gc_table_sample *sample, size_t first);

typedef struct {
    size_t yes;
    size_t no;
} gc_cell_counts;

/* Of the rows from `first` on that have the column, how many match there and how many not. */
gc_cell_counts gc_count_cells(const gc_table_sample *sample, size_t first, size_t column,
                              bool (*matches)(gc_text));

size_t gc_table_filled_cells(const gc_table *row);

/* How R, pandas, spreadsheets and databases write a missing value. */
bool gc_is_missing_value(gc_text text);

#endif

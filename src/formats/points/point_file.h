/* What the readers of points share. Messages need not name the file. */
#ifndef GCLUST_FORMATS_POINT_FILE_H
#define GCLUST_FORMATS_POINT_FILE_H

#include "../arrays.h"
#include "gclust/build/builder.h"
#include "gclust/formats/points.h"
#include "gclust/table/sink.h"
#include "gclust/table/table_sample.h"

#include <math.h>

typedef struct {
    const gc_input *input;
    const gc_graph_read_options *options;
    gc_read_report *report;
    gc_error *error;

    size_t width;      /* the file's columns */
    gc_text *headings; /* one for each; NULL if it has none */
    size_t named_by;   /* the column of names, or SIZE_MAX */
    uint32_t *chosen;  /* the columns that are coordinates */
    size_t chosen_count;

    gc_points *points;  /* in the file's order */
    gc_builder builder; /* has the names */
    gc_handle *handles; /* of each row's name; NULL if the rows have none */
} gc_point_file;

static inline bool gc_is_coordinate(double value) {
    return fabs(value) <= GC_MAX_COORDINATE;
}

/* By its heading, or else by its number from 1. SIZE_MAX if there is none. */
size_t gc_find_column(const gc_point_file *file, gc_text word);

/* Sets `chosen` from --columns, or to all but the names. */
gc_status gc_choose_columns(gc_point_file *file);

typedef struct {
    char text[128];
} gc_column_title;

/* Such as "column 3 ('age')". */
gc_column_title gc_title_of(const gc_point_file *file, size_t column);

/* Warns of coordinates that look like ids or labels, unless the user chose them. */
gc_status gc_doubt_columns(const gc_point_file *file);

/* Finds the header and the column of names, and moves `table` to the first point. The headings lie
 * in `whole`. */
gc_status gc_find_point_layout(gc_point_file *file, const gc_table_sample *whole, gc_table *table);

gc_status gc_read_point_table(gc_point_file *file);

/* gc_read_points, for an input that is open but not decoded. */
gc_status gc_parse_points(gc_input *input, const gc_graph_read_options *options, gc_points *points,
                          gc_names *names, gc_read_report *report, gc_error *error);

#endif

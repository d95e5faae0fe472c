/* A table of figures, as `score` and `info` write it: TSV, CSV, JSON lines, or aligned for a
 * terminal. */
#ifndef GCLUST_CLI_SHEET_H
#define GCLUST_CLI_SHEET_H

#include "gclust/cli/cli.h"
#include "gclust/score/score.h"

/* Text if `text.bytes` is set, and otherwise a number. Whole text spells out an integer. */
typedef struct {
    gc_text text;
    gc_score number;
    bool whole;
} gc_sheet_cell;

static inline gc_sheet_cell gc_text_cell(const char *text) {
    return (gc_sheet_cell){.text = gc_text_of(text)};
}

static inline gc_sheet_cell gc_count_cell(uint64_t count) {
    return (gc_sheet_cell){.number = gc_score_whole(count), .whole = true};
}

static inline gc_sheet_cell gc_real_cell(double value) {
    return (gc_sheet_cell){.number = {value}};
}

/* Row 0 holds the headings, which become the keys of each later row's JSON object. */
typedef struct {
    size_t rows;
    size_t columns;
    /* Called from several threads. */
    gc_sheet_cell (*cell)(const void *content, size_t row, size_t column, gc_name_buffer *buffer);
    const void *content;

    /* Set if each further column is an object instead, with its keys in column 0. The object holds
     * its column's heading under `heading_key`, unless that is NULL. */
    bool by_columns;
    const char *heading_key;
} gc_sheet;

/* Refuses --json with another --to. */
gc_status gc_check_sheet_options(const gc_job *job, gc_error *error);

/* Writes it as those two and -o ask. */
gc_status gc_write_sheet(gc_sheet sheet, gc_error *error);

#endif

#include "gclust/table/table_sample.h"

#include "gclust/base/memory.h"

enum { SAMPLE_BYTES = 1 << 16, LEAST_ROWS = 3, SPREAD_STEPS = 64, LONG_LINE = 4096 };

#define BLAST_FIELDS "# Fields:"

/* Without its marks. `rest` starts at a line's start. BLAST's list of fields, which has commas
 * between them, need not be the last comment. */
static gc_text last_comment(gc_text rest, gc_dialect *dialect) {
    gc_text comment = {rest.bytes, 0};
    for (gc_text line; gc_next_line(&rest, &line);) {
        line = gc_text_trim(line);
        if (gc_text_starts_with(line, BLAST_FIELDS) && memchr(line.bytes, ',', line.length)) {
            *dialect = (gc_dialect){','};
            return gc_text_between(line.bytes + strlen(BLAST_FIELDS), gc_text_end(line));
        }
        comment = line.length > 0 && gc_is_comment_mark(line.bytes[0]) ? line : comment;
    }
    while (comment.length > 0 && gc_is_comment_mark(comment.bytes[0])) {
        comment = (gc_text){comment.bytes + 1, comment.length - 1};
    }
    return gc_text_trim(comment);
}

gc_status gc_table_sample_take(const gc_table *table, gc_table_sample *sample, gc_error *error) {
    *sample = (gc_table_sample){.rows = gc_alloc(GC_SAMPLE_ROWS, sizeof *sample->rows)};
    if (!sample->rows) {
        return gc_out_of_memory(error);
    }
    gc_text rest = table->rest;
    while (sample->count < LEAST_ROWS ||
           (sample->count < GC_SAMPLE_ROWS && table->rest.length - rest.length < SAMPLE_BYTES)) {
        gc_table row = gc_table_over(table, rest);
        if (!gc_table_next(&row, error)) {
            gc_status status = row.status;
            gc_table_free(&row);
            if (status == GC_FAILED || sample->count == 0) {
                return status;
            }
            break;
        }
        rest = row.rest;
        sample->rows[sample->count++] = row;
    }
    gc_text before = gc_text_between(table->rest.bytes, sample->rows[0].line.bytes);
    sample->comment = gc_table_over(table, before);
    sample->comment.rest = last_comment(before, &sample->comment.dialect);
    sample->comment.dialect.margin = 0;
    if (!gc_table_next(&sample->comment, error)) {
        sample->comment.count = 0;
    }
    return sample->comment.status == GC_FAILED ? GC_FAILED : GC_OK;
}

/* The line that holds `at`, or nothing if it is long. */
static gc_text line_around(gc_text text, const char *at) {
    const char *start = at;
    const char *end = at;
    while (start > text.bytes && at - start < LONG_LINE && !gc_is_line_end(start[-1])) {
        start--;
    }
    while (end < gc_text_end(text) && end - start < LONG_LINE && !gc_is_line_end(*end)) {
        end++;
    }
    return gc_text_between(start, end - start < LONG_LINE ? end : start);
}

gc_status gc_table_sample_spread(const gc_table *table, gc_table_sample *sample, gc_error *error) {
    *sample = (gc_table_sample){.rows = gc_alloc(SPREAD_STEPS + 1, sizeof *sample->rows)};
    gc_status status = sample->rows ? GC_OK : gc_out_of_memory(error);
    gc_text text = table->rest;
    while (text.length > 0 && gc_is_line_end(gc_text_end(text)[-1])) {
        text.length--;
    }
    const char *before = NULL;
    for (size_t step = 0; status == GC_OK && text.length > 0 && step <= SPREAD_STEPS; step++) {
        gc_text line = line_around(text, text.bytes + step * text.length / SPREAD_STEPS);
        gc_table row = gc_table_over(table, line);
        if (line.bytes != before && gc_table_next(&row, &(gc_error){""})) {
            sample->rows[sample->count++] = row;
        } else {
            status = row.status == GC_FAILED ? gc_out_of_memory(error) : GC_OK;
            gc_table_free(&row);
        }
        before = line.bytes;
    }
    return status;
}

void gc_table_sample_free(gc_table_sample *sample) {
    for (size_t row = 0; row < sample->count; row++) {
        gc_table_free(&sample->rows[row]);
    }
    gc_table_free(&sample->comment);
    free(sample->rows);
    *sample = (gc_table_sample){0};
}

size_t gc_table_sample_width(const gc_table_sample *sample, size_t first) {
    size_t best = 1;
    size_t best_rows = 0;
    for (size_t row = first; row < sample->count; row++) {
        size_t width = sample->rows[row].count;
        size_t rows = 0;
        for (size_t other = row; width > 1 && width != best && other < sample->count; other++) {
            rows += sample->rows[other].count == width;
        }
        if (rows > best_rows || (rows == best_rows && width < best && width > 1)) {
            best = width;
            best_rows = rows;
        }
    }
    return best;
}

gc_cell_counts gc_count_cells(const gc_table_sample *sample, size_t first, size_t column,
                              bool (*matches)(gc_text)) {
    gc_cell_counts counts = {0};
    for (size_t row = first; row < sample->count; row++) {
        gc_text cell = gc_table_cell(&sample->rows[row], column);
        if (sample->rows[row].count > 1 && cell.length > 0) {
            *(matches(cell) ? &counts.yes : &counts.no) += 1;
        }
    }
    return counts;
}

size_t gc_table_filled_cells(const gc_table *row) {
    size_t filled = 0;
    for (size_t column = 0; column < row->count; column++) {
        filled += row->cells[column].text.length > 0;
    }
    return filled;
}

bool gc_is_missing_value(gc_text text) {
    static const char *const words[] = {"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"};
    for (size_t at = 0; text.length <= 4 && at < sizeof words / sizeof words[0]; at++) {
        if (gc_text_is(text, words[at])) {
            return true;
        }
    }
    return text.length == 0 || gc_is_formula_error(text);
}

/* Lines of two numbered nodes and perhaps a value, read by all threads. */
#include "readers.h"

#include <stdatomic.h>

typedef struct {
    const gc_reading *reading;
    const gc_entries *layout;
    gc_pieces pieces;
    atomic_uint_fast64_t count;
} entry_job;

/* Where entries have a mark, comments have "c" and facts about nodes "n" or "v". */
static inline bool next_entry(const gc_entries *layout, gc_text *rest, gc_text *line) {
    while (gc_next_content(rest, line)) {
        char first = line->bytes[0];
        if (layout->mark && first == layout->mark) {
            *line = (gc_text){line->bytes + 1, line->length - 1};
        }
        if (!layout->mark || (first != 'c' && first != 'n' && first != 'v')) {
            return true;
        }
    }
    return false;
}

bool gc_first_entry_has_value(const gc_entries *layout) {
    gc_text rest = layout->body;
    gc_text line;
    gc_text word;
    return next_entry(layout, &rest, &line) && gc_next_word(&line, &word) &&
           gc_next_word(&line, &word) && gc_next_word(&line, &word);
}

static inline gc_status read_entry(const entry_job *job, gc_text line, size_t slot,
                                   gc_error *error) {
    const gc_builder *builder = &job->reading->builder;
    gc_edge *edge = &builder->edges[slot];
    gc_status status = gc_take_node(&line, job->layout->rows, &edge->from, error);
    status = status ? status : gc_take_node(&line, job->layout->columns, &edge->to, error);
    if (builder->layers) {
        builder->layers[slot] = 0;
    }
    if (status != GC_OK || builder->options->unweighted) {
        return status;
    }
    if (builder->weighted) {
        return gc_parse_weight(builder->options, gc_text_trim(line), &builder->weights[slot],
                               error);
    }
    return gc_after_blanks(line).length == 0
               ? GC_OK
               : gc_fail(error, GC_BAD_INPUT, "%s has a value; --unweighted ignores it",
                         job->layout->mark ? "only a later edge" : "an entry of a pattern matrix");
}

static gc_status read_piece(void *context, size_t index, gc_table *lines, bool *full,
                            gc_error *error) {
    *full = false;
    entry_job *job = context;
    gc_piece piece = job->pieces.items[index];
    size_t count = 0;
    for (gc_text line; next_entry(job->layout, &lines->rest, &line); count++) {
        gc_status status = read_entry(job, line, piece.first_line + count, error);
        if (status != GC_OK) {
            return gc_locate(status, job->reading->input, line.bytes, error);
        }
    }
    job->count += count;
    for (; count < piece.lines; count++) {
        job->reading->builder.edges[piece.first_line + count].from = GC_NONE;
    }
    gc_input_release(job->reading->input, piece.text);
    return GC_OK;
}

gc_status gc_read_entries(gc_reading *reading, gc_entries *layout) {
    entry_job job = {reading, layout};
    reading->builder.weighted = layout->valued && !reading->options->unweighted;
    gc_table lines = gc_lines_of(reading, layout->body);
    gc_status status = gc_table_cut(&lines, &job.pieces, reading->error);
    status =
        status ? status : gc_builder_resize(&reading->builder, job.pieces.lines, reading->error);
    status =
        status ? status
               : gc_table_read_pieces(&lines, &job.pieces, NULL, read_piece, &job, reading->error);
    free(job.pieces.items);
    layout->count = job.count;
    return status;
}

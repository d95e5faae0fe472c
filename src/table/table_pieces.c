/* A table cut into pieces, for threads. */
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/table/table.h"

enum { PIECE_BYTES = 1 << 18 };

/* The start of the first line that begins in the piece's share of the text, or NULL. */
static const char *first_line_in(gc_text text, size_t index) {
    const char *end = gc_text_end(text);
    const char *share = text.bytes + index * PIECE_BYTES;
    if (index == 0) {
        return share;
    }
    for (const char *at = share - 1; at < end && at - share < PIECE_BYTES - 1; at++) {
        if (gc_is_line_end(*at)) {
            return gc_past_line_end(at, end);
        }
    }
    return NULL;
}

/* Counts the piece's lines, after lengthening it to the end of a row that a quoted line break
 * carries past it. A faulty row is left for the reader to report. False when memory ran out. */
static bool measure(const gc_table *table, gc_piece *piece) {
    gc_table rows = gc_table_over(table, piece->text);
    gc_error ignored;
    for (bool more = memchr(piece->text.bytes, '"', piece->text.length); more;) {
        more = gc_table_next(&rows, &ignored);
    }
    if (rows.status == GC_BAD_INPUT) {
        rows.rest = gc_text_between(rows.rest.bytes, gc_text_end(table->rest));
        if (gc_table_next(&rows, &ignored)) {
            piece->text = gc_text_between(piece->text.bytes, rows.rest.bytes);
        }
    }
    piece->lines = gc_count_line_ends(piece->text) +
                   (piece->text.length > 0 && !gc_is_line_end(gc_text_end(piece->text)[-1]));
    gc_input_release_for_now(table->input, piece->text);
    bool failed = rows.status == GC_FAILED;
    gc_table_free(&rows);
    return !failed;
}

gc_status gc_table_cut(const gc_table *table, gc_pieces *pieces, gc_error *error) {
    size_t count = (table->rest.length + PIECE_BYTES - 1) / PIECE_BYTES;
    gc_piece *items = gc_alloc(count, sizeof *items);
    *pieces = (gc_pieces){items, count, 0};
    if (!items) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for num_threads(gc_threads_for(table->rest.length / 16))
    for (size_t index = 0; index < count; index++) {
        items[index].text.bytes = first_line_in(table->rest, index);
    }
    const char *end = gc_text_end(table->rest);
    for (size_t index = count; index-- > 0;) {
        const char *start = items[index].text.bytes ? items[index].text.bytes : end;
        items[index].text = gc_text_between(start, end);
        end = start;
    }
    bool done = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : done)                                    \
    num_threads(gc_threads_for(table->rest.length / 16))
    for (size_t index = 0; index < count; index++) {
        done = done && measure(table, &items[index]);
    }
    for (size_t index = 0; done && index < count; index++) {
        gc_piece *piece = &items[index];
        if (end > piece->text.bytes) { /* it began inside a quoted cell */
            const char *own_end =
                index + 1 < count ? piece[1].text.bytes : gc_text_end(table->rest);
            piece->text = gc_text_between(end, own_end > end ? own_end : end);
            done = measure(table, piece);
        }
        end = gc_text_end(piece->text);
        piece->first_line = pieces->lines;
        pieces->lines += piece->lines;
    }
    return done ? GC_OK : gc_out_of_memory(error);
}

typedef struct {
    gc_piece_reader *reader;
    void *context;
    bool *finished;
    bool full;
    size_t first_failed; /* the number of pieces if none has */
    gc_status status;
} shared_reading;

static void read_piece(shared_reading *shared, size_t index, gc_table *rows, gc_error *error) {
    gc_error own;
    bool full = false;
    gc_status status = shared->reader(shared->context, index, rows, &full, &own);
    shared->finished[index] = status != GC_OK || !full;
    if (status != GC_OK) {
#pragma omp critical(gc_piece_failure)
        if (index < shared->first_failed) {
            __atomic_store_n(&shared->first_failed, index, __ATOMIC_RELAXED);
            shared->status = status;
            *error = own;
        }
    } else if (full) {
        __atomic_store_n(&shared->full, true, __ATOMIC_RELAXED);
    }
}

gc_status gc_table_read_pieces(const gc_table *table, const gc_pieces *pieces, gc_name_set *set,
                               gc_piece_reader *reader, void *context, gc_error *error) {
    shared_reading shared = {reader, context, gc_alloc_zeroed(pieces->count, sizeof(bool)),
                             .first_failed = pieces->count};
    gc_status status = shared.finished ? GC_OK : gc_out_of_memory(error);
    while (status == GC_OK) {
        shared.full = false;
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(table->rest.length / 8))
        for (size_t index = 0; index < pieces->count; index++) {
            if (!shared.finished[index] && !__atomic_load_n(&shared.full, __ATOMIC_RELAXED) &&
                index < __atomic_load_n(&shared.first_failed, __ATOMIC_RELAXED)) {
                gc_table rows = gc_table_over(table, pieces->items[index].text);
                read_piece(&shared, index, &rows, error);
                gc_table_free(&rows);
            }
        }
        if (!shared.full) {
            status = shared.status;
            break;
        }
        status = gc_name_set_grow(set, error);
    }
    free(shared.finished);
    return status;
}

/* PHYLIP's matrices, as also mothur, mash triangle, fastANI and skani write them: the number of
 * rows, and then each row's name and values. A row may go on over further lines. Nothing in the
 * file says which cells it has, or where a name ends, so each way is tried. */
#include "values.h"

#include "gclust/base/memory.h"
#include "gclust/table/table_sample.h"

#include <inttypes.h>

typedef enum { SQUARE, LOWER, LOWER_AND_DIAGONAL, UPPER, UPPER_AND_DIAGONAL, SHAPES } shape;
typedef enum { UP_TO_TAB, UP_TO_NUMBERS, TEN_BYTES, NAMINGS } naming;

enum { STRICT_NAME = 10, CONVINCING_ROWS = 3 };

typedef struct {
    gc_text rest;
    uint64_t size;
    shape cells;
    naming names;
    gc_reading *reading; /* NULL in a trial */
    gc_text *labels;     /* likewise */
    uint64_t rows;       /* that were whole */
    const char *at;      /* the line being read */
    double diagonal;
    bool wordy; /* the last name is no number */
} cursor;

static bool is_value(gc_text word) {
    return gc_text_is_real(word) || gc_is_missing_value(word);
}

static gc_text take_name(gc_text *line, naming names) {
    const char *end = gc_text_end(*line);
    gc_text words = *line;
    gc_text word = *line;
    if (names == UP_TO_TAB) {
        words = gc_after_blanks(words);
        const char *tab = memchr(words.bytes, '\t', words.length);
        end = tab ? tab : end;
    } else if (names == TEN_BYTES) {
        end = line->length > STRICT_NAME ? line->bytes + STRICT_NAME : end;
    } else {
        for (bool first = true; gc_next_word(&words, &word) && (first || !is_value(word));) {
            end = gc_text_end(word);
            first = false;
        }
    }
    gc_text name = gc_text_trim(gc_text_between(line->bytes, end));
    *line = gc_text_between(end, gc_text_end(*line));
    return name;
}

static bool next_line(cursor *file, gc_text *line) {
    while (gc_next_line(&file->rest, line)) {
        if (gc_after_blanks(*line).length > 0) {
            file->at = line->bytes;
            return true;
        }
    }
    return false;
}

static gc_status take_value(cursor *file, uint64_t column, gc_text word, gc_error *error) {
    double value = 0;
    if (column == file->rows && gc_parse_point_or_comma(word, &value)) {
        file->diagonal = file->rows == 0 ? value : file->diagonal;
        if (value != file->diagonal || (value != 0 && value != 1 && value != 100)) {
            return gc_fail(error, GC_BAD_INPUT, "the diagonal holds '%.*s'", GC_SHOWN(word));
        }
    }
    if (!file->reading) { /* the reading proper will refuse a cell that is faulty further on */
        return file->rows >= CONVINCING_ROWS || is_value(word)
                   ? GC_OK
                   : gc_fail(error, GC_BAD_INPUT, "'%.*s' is not a number", GC_SHOWN(word));
    }
    return gc_text_is(word, "NA") ? GC_OK
                                  : gc_add_matrix_cell(file->reading, (gc_handle)file->rows + 1,
                                                       (gc_handle)column + 1, word);
}

/* Where a name is a number, only an indent shows that a line carries on the one before. */
static gc_status take_row(cursor *file, gc_text line, gc_error *error) {
    uint64_t row = file->rows;
    uint64_t first = file->cells < UPPER ? 0 : row + (file->cells == UPPER);
    uint64_t end = file->cells == LOWER                ? row
                   : file->cells == LOWER_AND_DIAGONAL ? row + 1
                                                       : file->size;
    gc_text name = take_name(&line, file->names);
    gc_status status = gc_check_name(name, error);
    file->wordy = !gc_text_is_real(name);
    uint64_t column = first;
    for (gc_text word; status == GC_OK;) {
        if (gc_next_word(&line, &word)) {
            status = column < end ? take_value(file, column, word, error)
                                  : gc_fail(error, GC_BAD_INPUT,
                                            "the row '%.*s' has more than %" PRIu64 " values",
                                            GC_SHOWN(name), end - first);
            column++;
        } else if (column == end) {
            break;
        } else if (column == first || !next_line(file, &line) ||
                   (!file->wordy && !gc_is_blank(line.bytes[0]))) {
            status =
                gc_fail(error, GC_BAD_INPUT, "the row '%.*s' has %" PRIu64 " of %" PRIu64 " values",
                        GC_SHOWN(name), column - first, end - first);
        }
    }
    if (file->labels) {
        file->labels[row] = name;
    }
    return status;
}

/* The message has no place. */
static gc_status take_rows(cursor *file, uint64_t most, gc_error *error) {
    gc_text line;
    for (; file->rows < file->size && file->rows < most; file->rows++) {
        gc_status status = next_line(file, &line)
                               ? take_row(file, line, error)
                               : gc_fail(error, GC_BAD_INPUT,
                                         "the matrix ends after %" PRIu64 " of %" PRIu64
                                         " rows; is the file cut off?",
                                         file->rows, file->size);
        if (status != GC_OK) {
            return status;
        }
    }
    return file->rows == file->size && next_line(file, &line)
               ? gc_fail(error, GC_BAD_INPUT, "the matrix has more than its %" PRIu64 " rows",
                         file->size)
               : GC_OK;
}

static bool open_matrix(const gc_input *input, cursor *file) {
    gc_text line;
    *file = (cursor){gc_input_text(input)};
    return gc_next_content(&file->rest, &line) && gc_take_number(&line, &file->size) &&
           gc_after_blanks(line).length == 0 && file->size > 0;
}

/* Of the ways to read the first rows, the first that works, or else the one that gets furthest. */
static cursor find_way(cursor start, uint64_t rows, gc_status *status, gc_error *error) {
    cursor best = start;
    gc_error own;
    *status = GC_BAD_INPUT;
    for (int way = 0; *status != GC_OK && way < SHAPES * NAMINGS; way++) {
        cursor trial = start;
        trial.cells = (shape)(way % SHAPES);
        trial.names = (naming)(way / SHAPES);
        *status = take_rows(&trial, rows, &own);
        if (*status == GC_OK || way == 0 || trial.rows > best.rows) {
            best = trial;
            *error = *status == GC_OK ? *error : own;
        }
    }
    return best;
}

static gc_likeness recognise_phylip(const gc_reading *reading) {
    cursor file;
    if (gc_options_mean_table(reading->options) || !open_matrix(reading->input, &file) ||
        file.size < 2) {
        return GC_UNLIKE;
    }
    gc_status status = GC_OK;
    gc_error ignored = {""};
    cursor best = find_way(file, CONVINCING_ROWS + 1, &status, &ignored);
    gc_text seen = gc_text_between(file.rest.bytes, best.rest.bytes);
    bool decimals = memchr(seen.bytes, '.', seen.length) || best.cells == SQUARE;
    bool alike = status == GC_OK
                     ? decimals || file.size > CONVINCING_ROWS || (file.size > 2 && best.wordy)
                     : decimals && (best.rows >= CONVINCING_ROWS ||
                                    (best.wordy && best.rest.length == 0 && best.rows > 0));
    return alike || (reading->hinted && best.rows > 0) ? GC_ALIKE : GC_UNLIKE;
}

static gc_status check_labels(const gc_reading *reading, const cursor *file) {
    gc_name_set seen = {0};
    gc_status status = GC_OK;
    for (uint32_t row = 0, first = 0; status == GC_OK && row < file->size; row++) {
        gc_text name = file->labels[row];
        status = gc_name_set_add(&seen, name, &first, reading->error);
        if (status == GC_OK && first != row) {
            status = gc_fail_at(reading->input, name.bytes, reading->error,
                                "two rows have the name '%.*s'", GC_SHOWN(name));
        }
    }
    gc_name_set_free(&seen);
    return status;
}

static gc_status read_phylip(gc_reading *reading) {
    cursor file;
    if (!open_matrix(reading->input, &file)) {
        return gc_refuse_file(reading, "%s", "does not start with the number of its rows");
    }
    gc_status status = GC_OK;
    cursor way = find_way(file, file.size, &status, reading->error);
    if (status != GC_OK) {
        return gc_locate(status, reading->input, way.at ? way.at : file.rest.bytes, reading->error);
    }
    file = (cursor){file.rest, file.size, way.cells,
                    way.names, reading,   gc_alloc(file.size, sizeof(gc_text))};
    reading->builder.weighted = reading->builder.best_hit = true;
    reading->builder.direction = way.cells == SQUARE ? GC_DIRECTION_UNSTATED : GC_UNDIRECTED;
    status = file.labels ? take_rows(&file, file.size, reading->error)
                         : gc_out_of_memory(reading->error);
    status = status ? gc_locate(status, reading->input, file.at, reading->error)
                    : check_labels(reading, &file);
    if (status == GC_OK) {
        gc_report_detected(reading->report, "%s", way.cells == SQUARE ? "square" : "triangular");
        gc_review_square(reading, file.size, "is a PHYLIP matrix");
        status = gc_finish_named(reading, file.labels, (gc_node)file.size);
    }
    free(file.labels);
    return status;
}

GC_FORMAT(phylip, "PHYLIP matrix", "phylip|phy|dist", .recognise = recognise_phylip,
          .read_graph = read_phylip);

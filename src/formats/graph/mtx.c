/* Matrix Market: a square matrix as a list of entries, read by all threads, or as a full array. */
#include "readers.h"
#include "writers.h"

#include "gclust/base/memory.h"

#include <inttypes.h>
#include <stdatomic.h>

/* With fewer entries, a weighted edge list could fit a size line by chance. */
enum { CONVINCING_ENTRIES = 10 };

typedef struct {
    bool banner;
    bool array;
    bool symmetric;
    bool skew;
    size_t values; /* after an entry's row and column: 0, 1, or 2 for a complex number */
    uint64_t rows;
    uint64_t columns;
    uint64_t entries;
    gc_text comments;
    gc_text body;
} header;

/* Some collections write a single percent sign. */
static bool take_banner(gc_text *text, gc_text *banner) {
    gc_text rest = *text;
    gc_text word;
    if (!gc_next_word(&rest, &word) || !gc_is_one_of(word, "%%MatrixMarket|%MatrixMarket")) {
        return false;
    }
    *banner = (gc_text){rest.bytes, 0};
    gc_next_line(&rest, banner);
    *text = rest;
    return true;
}

/* Returns the first word that has no meaning here, or an empty text. */
static gc_text parse_banner(gc_text banner, header *head) {
    head->values = 1;
    for (gc_text word; gc_next_word(&banner, &word);) {
        if (!gc_is_one_of(word, "matrix|coordinate|array|real|double|integer|unsigned-integer|"
                                "pattern|complex|general|symmetric|hermitian|skew-symmetric")) {
            return word;
        }
        head->array |= gc_text_is(word, "array");
        head->values = gc_text_is(word, "pattern")   ? 0
                       : gc_text_is(word, "complex") ? 2
                                                     : head->values;
        head->symmetric |= gc_is_one_of(word, "symmetric|hermitian|skew-symmetric");
        head->skew |= gc_text_is(word, "skew-symmetric");
    }
    return (gc_text){0};
}

static bool parse_sizes(gc_text text, header *head) {
    gc_text line = {gc_text_end(text), 0};
    head->body = text;
    bool found = gc_next_content(&head->body, &line);
    head->comments = gc_text_between(text.bytes, line.bytes);
    return found && gc_take_number(&line, &head->rows) && gc_take_number(&line, &head->columns) &&
           (head->array || gc_take_number(&line, &head->entries)) &&
           gc_after_blanks(line).length == 0;
}

static bool first_entry_has_value(gc_text body) {
    gc_text line;
    gc_text word;
    return gc_next_content(&body, &line) && gc_next_word(&line, &word) &&
           gc_next_word(&line, &word) && gc_next_word(&line, &word);
}

/* Counts the entries, up to one more than are declared; -1 at a line that is none. */
static int64_t count_entries(const header *head, bool valued) {
    gc_text rest = head->body;
    gc_text line;
    int64_t count = 0;
    for (; (uint64_t)count <= head->entries && gc_next_content(&rest, &line); count++) {
        uint64_t row = 0;
        uint64_t column = 0;
        if (!gc_take_number(&line, &row) || !gc_take_number(&line, &column) ||
            row - 1 >= head->rows || column - 1 >= head->columns ||
            (gc_after_blanks(line).length > 0) != valued) {
            return -1;
        }
    }
    return count;
}

static gc_likeness recognise_mtx(const gc_reading *reading) {
    gc_text text = gc_input_text(reading->input);
    gc_text banner;
    header head = {0};
    if (take_banner(&text, &banner)) {
        return GC_ALIKE;
    }
    if (gc_options_mean_table(reading->options) || !parse_sizes(text, &head)) {
        return GC_UNLIKE;
    }
    bool square = head.rows == head.columns;
    if (!reading->hinted && (!square || head.entries == 0 || head.entries > text.length)) {
        return GC_UNLIKE;
    }
    bool valued = first_entry_has_value(head.body);
    if (reading->hinted && square) {
        return GC_ALIKE;
    }
    int64_t count = count_entries(&head, valued);
    if (count != (int64_t)head.entries) {
        /* A weight on the first line alone, which is a loop: more likely a damaged matrix. */
        return square && !valued && count > 0 && (uint64_t)count < head.entries ? GC_ALIKE
                                                                                : GC_UNLIKE;
    }
    return reading->hinted || !valued || count >= CONVINCING_ENTRIES ? GC_ALIKE : GC_DOUBTFUL;
}

static gc_status read_header(const gc_reading *reading, header *head) {
    const gc_input *input = reading->input;
    gc_text text = gc_input_text(input);
    gc_text banner;
    head->banner = take_banner(&text, &banner);
    gc_text unknown = head->banner ? parse_banner(banner, head) : (gc_text){0};
    if (unknown.length > 0) {
        return gc_fail_at(input, unknown.bytes, reading->error,
                          "a Matrix Market '%.*s' cannot be read as a graph", GC_SHOWN(unknown));
    }
    bool sized = parse_sizes(text, head);
    const char *at = gc_text_end(head->comments);
    if (!sized) {
        return gc_fail_at(input, at, reading->error, "expected the matrix's rows, columns%s",
                          head->array ? "" : " and number of entries");
    }
    if (head->rows != head->columns) {
        return gc_fail_at(input, at, reading->error,
                          "the matrix has %" PRIu64 " rows and %" PRIu64
                          " columns, but an adjacency matrix is square",
                          head->rows, head->columns);
    }
    if (!head->banner) {
        head->values = first_entry_has_value(head->body);
    }
    if ((head->values == 2 || head->skew) && !reading->options->unweighted) {
        return gc_fail_at(input, input->bytes, reading->error,
                          "a %s matrix has no positive weights; --unweighted ignores its values",
                          head->skew ? "skew-symmetric" : "complex");
    }
    return gc_locate(gc_check_node_count(head->rows, reading->error), reading->input, at,
                     reading->error);
}

typedef struct {
    const gc_reading *reading;
    const header *head;
    gc_pieces pieces;
    atomic_uint_fast64_t entries;
} entry_job;

static inline gc_status read_entry(const entry_job *job, gc_text line, size_t slot,
                                   gc_error *error) {
    const gc_builder *builder = &job->reading->builder;
    gc_edge *edge = &builder->edges[slot];
    gc_status status = gc_take_node(&line, job->head->rows, &edge->from, error);
    status = status ? status : gc_take_node(&line, job->head->rows, &edge->to, error);
    if (status != GC_OK || job->reading->options->unweighted) {
        return status;
    }
    if (builder->weighted) {
        return gc_parse_weight(builder->options, gc_text_trim(line), &builder->weights[slot],
                               error);
    }
    return gc_after_blanks(line).length == 0
               ? GC_OK
               : gc_fail(error, GC_BAD_INPUT,
                         "an entry of a pattern matrix has a value; --unweighted ignores it");
}

static gc_status read_piece(void *context, size_t index, gc_table *lines, bool *full,
                            gc_error *error) {
    *full = false;
    entry_job *job = context;
    gc_piece piece = job->pieces.items[index];
    size_t count = 0;
    for (gc_text line; gc_next_content(&lines->rest, &line); count++) {
        gc_status status = read_entry(job, line, piece.first_line + count, error);
        if (status != GC_OK) {
            return gc_locate(status, job->reading->input, line.bytes, error);
        }
    }
    job->entries += count;
    for (; count < piece.lines; count++) {
        job->reading->builder.edges[piece.first_line + count].from = GC_NONE;
    }
    gc_input_release(job->reading->input, piece.text);
    return GC_OK;
}

static gc_status wrong_count(const gc_reading *reading, uint64_t declared, uint64_t found) {
    return gc_refuse_file(
        reading, "the Matrix Market header declares %" PRIu64 " entries, but %" PRIu64 " follow%s",
        declared, found, found < declared ? "; is the file cut off?" : "");
}

static gc_status read_entries(gc_reading *reading, const header *head) {
    entry_job job = {reading, head};
    reading->builder.weighted = head->values > 0 && !reading->options->unweighted;
    gc_table lines = gc_lines_of(reading, head->body);
    gc_status status = gc_table_cut(&lines, &job.pieces, reading->error);
    status =
        status ? status : gc_builder_resize(&reading->builder, job.pieces.lines, reading->error);
    status =
        status ? status
               : gc_table_read_pieces(&lines, &job.pieces, NULL, read_piece, &job, reading->error);
    free(job.pieces.items);
    return status == GC_OK && job.entries != head->entries
               ? wrong_count(reading, head->entries, job.entries)
               : status;
}

/* Column by column; of a symmetric matrix, only the lower triangle. */
static gc_status read_array(gc_reading *reading, const header *head) {
    uint64_t size = head->rows;
    uint64_t declared = !head->symmetric ? size * size
                        : head->skew     ? size * (size - 1) / 2
                                         : size * (size + 1) / 2;
    uint64_t found = 0;
    gc_handle column = 1;
    gc_handle row = 1 + head->skew;
    gc_text rest = head->body;
    for (gc_text line; gc_next_content(&rest, &line); found++) {
        gc_status status =
            found < declared ? gc_add_matrix_cell(reading, row, column, gc_text_trim(line)) : GC_OK;
        if (status != GC_OK) {
            return gc_locate(status, reading->input, line.bytes, reading->error);
        }
        if (row++ == size) {
            column++;
            row = head->symmetric ? column + head->skew : 1;
        }
    }
    return found == declared ? GC_OK : wrong_count(reading, declared, found);
}

static gc_status read_mtx(gc_reading *reading) {
    header head = {0};
    gc_status status = read_header(reading, &head);
    if (status != GC_OK) {
        return status;
    }
    if (!head.banner) {
        gc_report_detected(reading->report, "no banner");
    } else if (!head.symmetric) {
        gc_report_directed(reading);
    }
    status = head.array ? read_array(reading, &head) : read_entries(reading, &head);
    return status == GC_OK ? gc_finish_from_comments(reading, head.comments, head.rows) : status;
}

/* A symmetric matrix lists its lower triangle. */
static void put_entry(gc_sink *sink, gc_written_edge edge, const void *document) {
    bool lower = ((const gc_document *)document)->kind.directed ||
                 gc_number_of(document, edge.from) > gc_number_of(document, edge.to);
    gc_put_numbered_edge(sink, lower ? edge : (gc_written_edge){edge.to, edge.from, edge.weight},
                         document);
}

static void write_mtx(gc_document *document) {
    gc_node nodes = document->graph->nodes;
    uint64_t entries = gc_listed_edges(document->graph) + gc_number_nodes(document);
    gc_emit(document, "%%%%MatrixMarket matrix coordinate %s %s\n",
            document->weighted ? "real" : "pattern",
            document->kind.directed ? "general" : "symmetric");
    gc_emit_name_comments(document);
    gc_emit(document, "%u %u %" PRIu64 "\n", nodes, nodes, entries);
    gc_emit_edges(document, put_entry, document);
}

GC_FORMAT(mtx, "Matrix Market", "mtx", .recognise = recognise_mtx, .read_graph = read_mtx,
          .takes = GC_TAKES_IDS, .write_graph = write_mtx,
          .kinds = GC_KIND_DIRECTED | GC_KIND_SIGNED);

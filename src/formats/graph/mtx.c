/* Matrix Market: a matrix as a list of entries, read by all threads, or as a full array. */
#include "readers.h"
#include "writers.h"

#include "gclust/base/memory.h"

#include <inttypes.h>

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
    bool valued = gc_first_entry_has_value(&(gc_entries){head.body});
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

/* Network Repository puts the sizes in the last comment, in this format's order or in KONECT's.
 * They count if no line gives sizes, or if they fit the lines that follow. */
static bool take_commented_sizes(gc_text text, bool sized, header *head) {
    gc_text last = {"", 0};
    gc_text comments = head->comments;
    for (gc_text line; gc_next_line(&comments, &line);) {
        last = gc_text_trim(line).length > 1 ? gc_text_trim(line) : last;
    }
    header other = *head;
    if (head->array || last.length == 0 ||
        !parse_sizes((gc_text){last.bytes + 1, last.length - 1}, &other)) {
        return sized;
    }
    other.body = text;
    other.comments = head->comments;
    header konect = other;
    konect.entries = other.rows;
    konect.rows = other.columns;
    konect.columns = other.entries;
    bool fits = count_entries(&other, head->values > 0) == (int64_t)other.entries;
    bool konect_fits = !fits && count_entries(&konect, head->values > 0) == (int64_t)konect.entries;
    *head = konect_fits ? konect : fits || !sized ? other : *head;
    return true;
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
    sized = head->banner ? take_commented_sizes(text, sized, head) : sized;
    const char *at = gc_text_end(head->comments);
    if (!sized) {
        return gc_fail_at(input, at, reading->error, "expected the matrix's rows, columns%s",
                          head->array ? "" : " and number of entries");
    }
    if (head->rows != head->columns && head->symmetric) {
        return gc_fail_at(input, at, reading->error,
                          "the matrix has %" PRIu64 " rows and %" PRIu64
                          " columns, but a symmetric matrix is square",
                          head->rows, head->columns);
    }
    if (!head->banner) {
        head->values = gc_first_entry_has_value(&(gc_entries){head->body});
    }
    if ((head->values == 2 || head->skew) && !reading->options->unweighted) {
        return gc_fail_at(input, input->bytes, reading->error,
                          "a %s matrix has no positive weights; --unweighted ignores its values",
                          head->skew ? "skew-symmetric" : "complex");
    }
    return gc_locate(gc_check_node_count(head->rows > head->columns ? head->rows : head->columns,
                                         reading->error),
                     reading->input, at, reading->error);
}

static gc_status wrong_count(const gc_reading *reading, uint64_t declared, uint64_t found) {
    return gc_refuse_file(
        reading, "the Matrix Market header declares %" PRIu64 " entries, but %" PRIu64 " follow%s",
        declared, found, found < declared ? "; is the file cut off?" : "");
}

static gc_status read_entries(gc_reading *reading, const header *head) {
    gc_entries entries = {head->body, head->rows, head->columns, head->values > 0};
    gc_status status = gc_read_entries(reading, &entries);
    return status == GC_OK && entries.count != head->entries
               ? wrong_count(reading, head->entries, entries.count)
               : status;
}

/* Column by column; of a symmetric matrix, only the lower triangle. */
static gc_status read_array(gc_reading *reading, const header *head) {
    uint64_t size = head->rows;
    uint64_t declared = !head->symmetric ? size * head->columns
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
    }
    bool square = head.rows == head.columns;
    reading->builder.direction = head.symmetric          ? GC_UNDIRECTED
                                 : head.banner && square ? GC_DIRECTED
                                                         : GC_DIRECTION_UNSTATED;
    reading->builder.two_modes = !square;
    status = head.array ? read_array(reading, &head) : read_entries(reading, &head);
    if (status != GC_OK || square) {
        return status ? status : gc_finish_from_comments(reading, head.comments, head.rows);
    }
    status = gc_builder_rectangle(&reading->builder, 1, head.rows, head.columns, reading->error);
    status = gc_locate(status, reading->input, reading->input->bytes, reading->error);
    return status
               ? status
               : gc_finish_numbered(reading, head.rows > head.columns ? head.rows : head.columns);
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

/* METIS: a header, then a line of neighbours for each node. Nothing marks such a file, so it is
 * told from an edge list by its shape and by the agreement of its lines. */
#include "mirror.h"
#include "readers.h"
#include "writers.h"

#include "gclust/base/memory.h"

#include <inttypes.h>
#include <math.h>

enum { SAMPLE_LINES = 256, CONVINCING_NODES = 10, EDGE_LIST_WORDS = 3 };

typedef struct {
    uint64_t nodes;
    uint64_t edges;
    uint64_t node_values; /* the size and weights that start each line */
    bool weighted;
    size_t words;
    gc_text comments;
    gc_text body;
} header;

typedef struct {
    uint64_t first_node; /* from 0 */
    uint64_t first_slot;
    uint64_t edges; /* to later nodes */
    uint64_t loops;
    uint64_t marks;
} piece_tally;

typedef struct {
    const gc_reading *reading;
    header head;
    uint64_t key;
    gc_table lines;
    gc_pieces pieces;
    piece_tally *tallies;
    piece_tally total;
    bool storing; /* the second pass, once the first has counted the edges */
} metis_job;

static bool parse_header(gc_text text, header *head) {
    gc_text line = {gc_text_end(text), 0};
    uint64_t fields[4] = {0};
    head->body = text;
    bool found = gc_next_content(&head->body, &line);
    head->comments = gc_text_between(text.bytes, line.bytes);
    while (found && head->words < 4 && gc_take_number(&line, &fields[head->words])) {
        head->words++;
    }
    uint64_t code = fields[2];
    head->nodes = fields[0];
    head->edges = fields[1];
    head->weighted = code % 10 == 1;
    head->node_values = code / 100 + (code / 10 % 10 == 0 ? 0 : fields[3] ? fields[3] : 1);
    return head->words >= 2 && gc_after_blanks(line).length == 0 && code <= 111 && code % 10 <= 1 &&
           code / 10 % 10 <= 1;
}

/* An empty line is a node without neighbours. */
static bool next_row(gc_text *rest, gc_text *line) {
    while (gc_next_line(rest, line)) {
        *line = gc_after_blanks(*line);
        if (line->length == 0 || !gc_is_comment_mark(line->bytes[0])) {
            return true;
        }
    }
    return false;
}

static inline gc_status take_weight(const metis_job *job, gc_text *line, double *weight,
                                    gc_error *error) {
    uint64_t whole = 0;
    gc_text rest = *line;
    if (gc_take_number(&rest, &whole) && whole < INT64_MAX) {
        *weight = (double)(int64_t)whole;
        *line = rest;
        return GC_OK;
    }
    gc_text word;
    if (!gc_next_word(line, &word)) {
        return gc_fail(error, GC_BAD_INPUT, "the last neighbour has no weight");
    }
    return job->reading->options->unweighted
               ? GC_OK
               : gc_parse_weight(job->reading->options, word, weight, error);
}

static gc_status read_row(const metis_job *job, uint64_t node, gc_text line, piece_tally *tally,
                          gc_error *error) {
    const gc_builder *builder = &job->reading->builder;
    if (node > job->head.nodes) {
        return line.length == 0
                   ? GC_OK
                   : gc_fail(error, GC_BAD_INPUT,
                             "more lines than the %" PRIu64 " nodes that the METIS header declares",
                             job->head.nodes);
    }
    for (uint64_t value = 0; value < job->head.node_values; value++) {
        gc_text word;
        if (!gc_next_word(&line, &word)) {
            return gc_fail(error, GC_BAD_INPUT, "the node's size or weight is missing");
        }
    }
    gc_mirror_row mirror = {0};
    for (line = gc_after_blanks(line); line.length > 0; line = gc_after_blanks(line)) {
        gc_handle other = 0;
        double weight = 1;
        gc_status status = gc_take_node(&line, job->head.nodes, &other, error);
        if (status == GC_OK && job->head.weighted) {
            status = take_weight(job, &line, &weight, error);
        }
        if (status != GC_OK) {
            return status;
        }
        if (job->storing && other >= node) {
            size_t slot = tally->first_slot + tally->edges + tally->loops;
            builder->edges[slot] = (gc_edge){(gc_handle)node, other};
            if (builder->weighted) {
                builder->weights[slot] = weight;
            }
        }
        gc_mirror_add(&mirror, job->key, other, weight);
        tally->edges += other > node;
        tally->loops += other == node;
    }
    tally->marks += gc_mirror_marks(mirror, job->key, (gc_handle)node);
    return GC_OK;
}

static gc_status read_piece(void *context, size_t index, gc_table *lines, bool *full,
                            gc_error *error) {
    *full = false;
    const metis_job *job = context;
    piece_tally tally = {job->tallies[index].first_node, job->tallies[index].first_slot};
    uint64_t node = tally.first_node;
    for (gc_text line; next_row(&lines->rest, &line);) {
        gc_status status = read_row(job, ++node, line, &tally, error);
        if (status != GC_OK) {
            return gc_locate(status, job->reading->input, line.bytes, error);
        }
    }
    job->tallies[index] = tally;
    return GC_OK;
}

/* Numbers the rows, and returns how many there are. */
static uint64_t count_rows(const metis_job *job) {
#pragma omp parallel for schedule(dynamic) if (job->pieces.count > 1)
    for (size_t index = 0; index < job->pieces.count; index++) {
        gc_text rest = job->pieces.items[index].text;
        for (gc_text line; next_row(&rest, &line);) {
            job->tallies[index].first_node++;
        }
    }
    uint64_t rows = 0;
    for (size_t index = 0; index < job->pieces.count; index++) {
        uint64_t own = job->tallies[index].first_node;
        job->tallies[index].first_node = rows;
        rows += own;
    }
    return rows;
}

/* Programs differ on whether a loop counts as an edge, as half of one, or not at all. */
static bool agrees_with_header(const header *head, piece_tally total) {
    return head->edges >= total.edges && head->edges <= total.edges + total.loops;
}

static gc_status check_totals(const metis_job *job, uint64_t rows, gc_error *error) {
    const char *name = job->reading->input->name;
    bool whole = job->total.marks == 0 && agrees_with_header(&job->head, job->total);
    /* Editors drop the empty line of a last node without neighbours. */
    if (rows + whole < job->head.nodes) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: the METIS header declares %" PRIu64 " nodes, but %" PRIu64
                       " lines follow; is the file cut off?",
                       name, job->head.nodes, rows);
    }
    if (job->total.marks != 0) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: a METIS file lists each edge at both ends with one weight, but this "
                       "does not; for an edge list, give --from edgelist",
                       name);
    }
    if (!whole) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: the METIS header declares %" PRIu64 " edges, but %" PRIu64 " follow",
                       name, job->head.edges, job->total.edges);
    }
    return GC_OK;
}

static gc_status check_body(metis_job *job, gc_error *error) {
    job->lines = gc_lines_of(job->reading, job->head.body);
    gc_status status = gc_table_cut(&job->lines, &job->pieces, error);
    if (status != GC_OK) {
        return status;
    }
    job->tallies = gc_alloc_zeroed(job->pieces.count, sizeof *job->tallies);
    if (!job->tallies) {
        return gc_out_of_memory(error);
    }
    uint64_t rows = count_rows(job);
    status = gc_table_read_pieces(&job->lines, &job->pieces, NULL, read_piece, job, error);
    for (size_t index = 0; index < job->pieces.count; index++) {
        piece_tally *tally = &job->tallies[index];
        tally->first_slot = job->total.edges + job->total.loops;
        job->total.edges += tally->edges;
        job->total.loops += tally->loops;
        job->total.marks += tally->marks;
    }
    return status == GC_OK ? check_totals(job, rows, error) : status;
}

static void job_free(metis_job *job) {
    free(job->pieces.items);
    free(job->tallies);
}

typedef struct {
    bool valid;    /* each line could be a node's, and agrees with the others */
    size_t fewest; /* words on a line that is not empty */
    size_t most;
} sample;

static sample sample_rows(const metis_job *job) {
    sample seen = {true, SIZE_MAX, 0};
    piece_tally tally = {0};
    gc_text rest = job->head.body;
    gc_text line;
    for (uint64_t node = 1; node <= SAMPLE_LINES && next_row(&rest, &line); node++) {
        gc_error ignored;
        seen.valid = seen.valid && read_row(job, node, line, &tally, &ignored) == GC_OK;
        size_t words = 0;
        for (gc_text word; gc_next_word(&line, &word);) {
            words++;
        }
        seen.fewest = words > 0 && words < seen.fewest ? words : seen.fewest;
        seen.most = words > seen.most ? words : seen.most;
    }
    seen.valid = seen.valid && tally.edges <= job->head.edges;
    return seen;
}

static gc_likeness recognise_metis(const gc_reading *reading) {
    metis_job job = {reading, .key = gc_mirror_key()};
    if (gc_options_mean_table(reading->options) ||
        !parse_header(gc_input_text(reading->input), &job.head) || job.head.nodes == 0) {
        return GC_UNLIKE;
    }
    if (gc_text_starts_with(job.head.comments, "% gclust ")) {
        return GC_ALIKE;
    }
    sample seen = sample_rows(&job);
    bool tabular = seen.most == 0 || (seen.fewest == seen.most && seen.most == job.head.words);
    bool long_rows = !tabular && seen.most > EDGE_LIST_WORDS;
    if ((reading->hinted && !tabular) || (seen.valid && long_rows && seen.fewest < seen.most)) {
        return GC_ALIKE; /* even if it is damaged further on, since no edge list looks so */
    }
    /* Rows as even as an edge list's make rings, which have as many edges as nodes. */
    bool no_ring = tabular && seen.most > 0 && job.head.nodes > SAMPLE_LINES &&
                   job.head.edges != job.head.nodes;
    if (!seen.valid || no_ring || job.head.nodes > reading->input->length) {
        return GC_UNLIKE;
    }
    gc_error ignored;
    gc_status status = check_body(&job, &ignored);
    job_free(&job);
    if (status != GC_OK) {
        return status == GC_FAILED ? GC_NO_MEMORY_TO_TELL : GC_UNLIKE;
    }
    if (reading->hinted || !tabular || job.head.nodes >= CONVINCING_NODES) {
        return reading->hinted || job.total.loops == 0 ? GC_ALIKE : GC_UNLIKE;
    }
    return job.total.edges > 0 && job.total.loops == 0 ? GC_DOUBTFUL : GC_UNLIKE;
}

static gc_status read_metis(gc_reading *reading) {
    metis_job job = {reading, .key = gc_mirror_key()};
    bool headed = parse_header(gc_input_text(reading->input), &job.head);
    const char *at = gc_text_end(job.head.comments);
    if (!headed) {
        return gc_fail_at(reading->input, at, reading->error,
                          "expected a METIS header: nodes, edges and perhaps a code such as 001");
    }
    reading->builder.direction = GC_UNDIRECTED;
    reading->builder.weighted = job.head.weighted && !reading->options->unweighted;
    gc_status status = gc_locate(gc_check_node_count(job.head.nodes, reading->error),
                                 reading->input, at, reading->error);
    status = status ? status : check_body(&job, reading->error);
    status = status ? status
                    : gc_builder_resize(&reading->builder, job.total.edges + job.total.loops,
                                        reading->error);
    if (status == GC_OK) {
        job.storing = true;
        status =
            gc_table_read_pieces(&job.lines, &job.pieces, NULL, read_piece, &job, reading->error);
    }
    job_free(&job);
    if (job.head.node_values > 0) {
        gc_report_detected(reading->report, "node weights ignored");
    }
    return status == GC_OK ? gc_finish_from_comments(reading, job.head.comments, job.head.nodes)
                           : status;
}

static gc_status check_metis(const gc_document *document) {
    const gc_graph *graph = document->graph;
    for (gc_arc arc = 0; graph->weights && arc < gc_graph_arcs(graph); arc++) {
        double weight = graph->weights[arc];
        if (weight != floor(weight) || fabs(weight) > INT32_MAX) {
            return gc_fail(document->error, GC_BAD_INPUT,
                           "METIS holds whole weights below 2^31, but an edge weighs %.15g; "
                           "--unweighted drops the weights, and --to mtx keeps them",
                           weight);
        }
    }
    return GC_OK;
}

/* METIS itself refuses a loop. */
static void put_loop_comment(gc_sink *sink, size_t node, const void *context) {
    const gc_document *document = context;
    double weight = document->graph->loops[node];
    if (weight > 0) {
        gc_put(sink, "% gclust loop ");
        gc_put_whole(sink, gc_number_of(document, (gc_node)node));
        gc_put_char(sink, ' ');
        gc_put_real(sink, weight);
        gc_put_char(sink, '\n');
    }
}

static void put_neighbours(gc_sink *sink, size_t place, const void *context) {
    const gc_document *document = context;
    const gc_graph *graph = document->graph;
    gc_node node = gc_listed_node(document->names, (gc_node)place);
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        if (arc > graph->offsets[node]) {
            gc_put_char(sink, ' ');
        }
        gc_put_whole(sink, gc_number_of(document, graph->neighbours[arc]));
        if (document->weighted) {
            gc_put_char(sink, ' ');
            gc_put_real(sink, gc_graph_weight(graph, arc));
        }
    }
    gc_put_char(sink, '\n');
}

static void write_metis(gc_document *document) {
    const gc_graph *graph = document->graph;
    uint64_t loops = gc_number_nodes(document);
    gc_emit_name_comments(document);
    if (loops > 0) {
        gc_emit_nodes(document, put_loop_comment);
    }
    if (gc_graph_max_degree(graph) <= 2) {
        gc_emit(document, "%% gclust METIS\n"); /* such short lines could be an edge list's */
    }
    gc_emit(document, "%u %" PRIu64 "%s\n", graph->nodes, gc_graph_arcs(graph) / 2,
            document->weighted ? " 1" : "");
    gc_emit_items(document, (gc_items){graph->nodes, put_neighbours, document, graph->offsets});
}

GC_FORMAT(metis, "METIS", "metis|graph", .recognise = recognise_metis, .read_graph = read_metis,
          .takes = GC_TAKES_IDS, .write_graph = write_metis, .check = check_metis);

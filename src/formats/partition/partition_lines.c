/* Partitions without a table's shape: a line for each cluster (MCL, SNAP), a node and all its
 * clusters (LFR), or a bare label for each node (METIS, Pajek). */
#include "partition_file.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"

#include <inttypes.h>

typedef struct {
    gc_node node;
    gc_node label;
} membership;

typedef struct {
    membership *items;
    size_t count;
    size_t capacity;
    size_t rows;
    size_t count_before; /* in the earlier pieces */
    size_t rows_before;
    strangers unknown;
} piece_members;

typedef struct {
    const partition_file *file;
    bool row_is_cluster;
    label_codes codes;
    piece_members *pieces;
} line_reading;

static gc_status read_row(line_reading *reading, const gc_table *row, piece_members *found,
                          bool *full, gc_error *error) {
    if (!gc_reserve(&found->items, &found->capacity, found->count + row->count,
                    sizeof(membership))) {
        return gc_out_of_memory(error);
    }
    membership member = {0, (gc_node)found->rows++};
    for (size_t column = 0; column < row->count && !*full; column++) {
        gc_text cell = row->cells[column].text;
        bool names_node = reading->row_is_cluster ? cell.length > 0 : column == 0;
        if (names_node && gc_require_node(reading->file, cell, row->line.bytes, &member.node,
                                          &found->unknown, error) != GC_OK) {
            return GC_BAD_INPUT;
        }
        if (!reading->row_is_cluster && column > 0) {
            *full = !gc_label_code(&reading->codes, cell, &member.label);
        }
        if (names_node == reading->row_is_cluster && member.node != GC_NONE) {
            found->items[found->count++] = member;
        }
    }
    return GC_OK;
}

static gc_status read_piece(void *context, size_t index, gc_table *table, bool *full,
                            gc_error *error) {
    line_reading *reading = context;
    piece_members found = {reading->pieces[index].items, 0, reading->pieces[index].capacity};
    gc_status status = GC_OK;
    while (status == GC_OK && !*full && gc_table_next(table, error)) {
        status = read_row(reading, table, &found, full, error);
    }
    reading->pieces[index] = found;
    return status ? status : table->status;
}

static gc_status join_pieces(partition_file *file, line_reading *reading, size_t count,
                             gc_error *error) {
    memberships all = {0};
    size_t rows = 0;
    for (piece_members *piece = reading->pieces; piece < reading->pieces + count; piece++) {
        piece->count_before = all.count;
        piece->rows_before = reading->row_is_cluster ? rows : 0;
        all.count += piece->count;
        rows += piece->rows;
        gc_add_strangers(&file->unknown, piece->unknown);
    }
    if (reading->row_is_cluster) {
        reading->codes.limit = GC_NONE; /* each label is its line's number */
    }
    all.nodes = gc_alloc(all.count, sizeof(gc_node));
    all.labels = gc_alloc(all.count, sizeof(gc_node));
    gc_status status = all.nodes && all.labels ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(all.count / 4))
        for (size_t index = 0; index < count; index++) {
            const piece_members *piece = &reading->pieces[index];
            for (size_t at = 0; at < piece->count; at++) {
                all.nodes[piece->count_before + at] = piece->items[at].node;
                all.labels[piece->count_before + at] =
                    piece->items[at].label + (gc_node)piece->rows_before;
            }
        }
        status = gc_add_memberships(file, GC_PLAIN_HEADING, all, &reading->codes, error);
    }
    free(all.nodes);
    free(all.labels);
    return status;
}

static gc_status read_lines(partition_file *file, bool row_is_cluster, gc_error *error) {
    line_reading reading = {file, row_is_cluster, gc_label_codes_start(file)};
    gc_pieces pieces = {0};
    gc_status status = gc_table_cut(&file->table, &pieces, error);
    if (status == GC_OK) {
        reading.pieces = gc_alloc_zeroed(pieces.count, sizeof *reading.pieces);
        status = reading.pieces ? gc_table_read_pieces(&file->table, &pieces, &reading.codes.texts,
                                                       read_piece, &reading, error)
                                : gc_out_of_memory(error);
    }
    status = status ? status : join_pieces(file, &reading, pieces.count, error);
    for (size_t index = 0; reading.pieces && index < pieces.count; index++) {
        free(reading.pieces[index].items);
    }
    free(reading.pieces);
    free(pieces.items);
    gc_label_codes_free(&reading.codes);
    return status;
}

gc_status gc_read_cluster_lines(partition_file *file, gc_error *error) {
    gc_report_detected(file->report, "one cluster a line");
    return read_lines(file, true, error);
}

gc_status gc_read_membership_lines(partition_file *file, gc_error *error) {
    gc_report_detected(file->report, "a node and its clusters on each line");
    if (file->index->integers) { /* LFR has a tab after the node, and spaces after that */
        char *separator = &file->table.dialect.separator;
        *separator = (char)(*separator == '\t' ? ' ' : *separator);
    }
    return read_lines(file, false, error);
}

/* Gives the used places their nodes, in the order of the graph's file. */
static gc_status assign_nodes(const partition_file *file, memberships rows, gc_node first_text,
                              gc_error *error) {
    const gc_names *names = file->index->names;
    size_t count = 0;
    for (size_t place = 0; place < rows.count; place++) {
        rows.nodes[count] = rows.nodes[place];
        rows.labels[count] = rows.labels[place];
        count += rows.nodes[place] != GC_NONE;
    }
    size_t headers = count == (size_t)names->count + 1 && rows.labels[0] >= first_text;
    if (count - headers != names->count) {
        return gc_fail(
            error, GC_BAD_INPUT,
            "%s: has %zu lines of one label, but the graph has %u nodes; if each line is "
            "a cluster, use --partition-from clusters",
            file->input->name, count, names->count);
    }
    for (size_t place = 0; place < rows.count; place++) {
        bool used = place >= headers && place < count;
        rows.nodes[place] = used ? gc_listed_node(names, (gc_node)(place - headers)) : GC_NONE;
        rows.labels[place] = used ? rows.labels[place] : GC_NONE;
    }
    return GC_OK;
}

static gc_status read_labels_in(partition_file *file, gc_text text, gc_error *error) {
    gc_table body = gc_table_over(&file->table, text);
    body.dialect.separator = (char)(body.dialect.separator == ' ' ? '\t' : body.dialect.separator);
    size_t only = 0;
    partition_columns columns = {SIZE_MAX, &only, 1, 1};
    label_codes codes = gc_label_codes_start(file);
    memberships rows = {0};
    gc_status status = gc_read_partition_rows(file, &body, &columns, &codes, &rows, error);
    status = status ? status : assign_nodes(file, rows, codes.limit, error);
    status = status ? status : gc_add_memberships(file, GC_PLAIN_HEADING, rows, &codes, error);
    free(rows.nodes);
    free(rows.labels);
    gc_label_codes_free(&codes);
    return status;
}

gc_status gc_read_label_lines(partition_file *file, gc_error *error) {
    gc_report_detected(file->report, "one label a line");
    if (!file->index->integers && !file->index->names->listed) {
        gc_report_warning(file->report,
                          "%s: names no nodes, so its labels went to them in the order of their "
                          "names; a table of node and label is safer",
                          file->input->name);
    }
    return read_labels_in(file, file->table.rest, error);
}

static gc_status read_clu(partition_file *file, gc_error *error) {
    for (const gc_table *row = file->sample.rows; row < file->sample.rows + file->sample.count &&
                                                  gc_text_starts_with(row->cells[0].text, "*");
         row++) {
        gc_text rest = row->line;
        gc_text word;
        int64_t declared = 0;
        if (!gc_next_word(&rest, &word) || !gc_text_is(word, "*vertices")) {
            continue;
        }
        gc_node nodes = file->index->names->count;
        if (!gc_next_word(&rest, &word) || !gc_parse_integer(word, &declared) ||
            declared != nodes) {
            return gc_fail_at(file->input, row->line.bytes, error,
                              "is a partition of '%.*s' vertices, but the graph has %u nodes",
                              GC_SHOWN(word), nodes);
        }
        gc_report_detected(file->report, "Pajek partition");
        return read_labels_in(file, row->rest, error);
    }
    /* Infomap's files have the same extension. It numbers the vertices of a Pajek file. */
    file->by_position = !file->index->integers || file->index->names->listed;
    return gc_read_partition_tables(file, error);
}

static bool is_clu(const partition_file *file) {
    gc_text first = file->sample.rows[0].line;
    const gc_table *comment = &file->sample.comment;
    return gc_text_starts_with(first, "*vertices") || gc_text_starts_with(first, "*partition") ||
           (gc_text_starts_with(gc_table_cell(comment, comment->count - 1), "flow") &&
            gc_find_partition_header(file, &file->sample) == comment);
}

static void put_clu_label(gc_sink *sink, size_t place, const void *context) {
    const gc_document *document = context;
    const gc_clustering *own = document->list->items;
    gc_node cluster = own->partition.labels[gc_listed_node(document->names, (gc_node)place)];
    gc_put_whole(sink,
                 own->cluster_names.numbers ? own->cluster_names.numbers[cluster] : cluster + 1);
    gc_put_char(sink, '\n');
}

static void write_clu(gc_document *document) {
    if (document->list->items->cluster_names.offsets) {
        document->status =
            gc_fail(document->error, GC_USAGE,
                    "the format clu holds only numbers as labels; --to tsv holds any");
    }
    gc_emit(document, "*Vertices %u\n", document->names->count);
    gc_emit_nodes(document, put_clu_label);
}

/* A partition's memberships are its nodes; a cover's are the entries of its labels. */
typedef struct {
    const gc_names *names;
    gc_partition memberships;
    gc_node *node_of; /* NULL for a partition */
    gc_groups groups;
} member_job;

static void put_member(gc_sink *sink, size_t item, const void *context) {
    const member_job *job = context;
    gc_node member = job->groups.members[item];
    gc_put_full_name(sink, job->names, job->node_of ? job->node_of[member] : member, gc_put_word);
    bool last = item + 1 == job->groups.starts[job->memberships.labels[member] + 1];
    gc_put_char(sink, last ? '\n' : '\t');
}

static bool has_no_qualifier(gc_text name) {
    return !memchr(name.bytes, GC_QUALIFIER, name.length);
}

static gc_status check_members(const gc_document *document) {
    const gc_names *names = document->names;
    return names->layers && gc_first_name_refused(names->layer_names, has_no_qualifier) != GC_NONE
               ? gc_fail(document->error, GC_BAD_INPUT,
                         "a list of clusters cannot hold a layer whose name has a %c; --to tsv can",
                         GC_QUALIFIER)
               : GC_OK;
}

static void write_members(gc_document *document) {
    if (document->list->items->cluster_names.count > 0) {
        gc_caution("the format clusters holds no labels, so they only order its lines");
    }
    const gc_cover *cover = &document->list->items[0].cover;
    member_job job = {document->names, document->list->items[0].partition};
    if (cover->offsets) {
        job.memberships =
            (gc_partition){(gc_node)cover->offsets[cover->nodes], cover->clusters, cover->labels};
        job.node_of = gc_alloc(job.memberships.nodes, sizeof *job.node_of);
        for (gc_node node = 0; job.node_of && node < cover->nodes; node++) {
            for (uint64_t at = cover->offsets[node]; at < cover->offsets[node + 1]; at++) {
                job.node_of[at] = node;
            }
        }
    }
    gc_groups groups = {0};
    document->status = cover->offsets && !job.node_of
                           ? gc_out_of_memory(document->error)
                           : gc_groups_build(&job.memberships, &groups, document->error);
    job.groups = groups;
    if (document->status == GC_OK) {
        gc_emit_items(document, (gc_items){groups.starts[groups.clusters], put_member, &job});
    }
    gc_groups_free(&job.groups);
    free(job.node_of);
}

GC_FORMAT(labels, .read_clusters = gc_read_label_lines);
GC_FORMAT(memberships, .read_clusters = gc_read_membership_lines);
GC_FORMAT(clusters, NULL, "clusters|cmty", .read_clusters = gc_read_cluster_lines,
          .write_clusters = write_members, .check = check_members, .single = true);
GC_FORMAT(clu, NULL, "clu", .recognise_clusters = is_clu, .read_clusters = read_clu,
          .write_clusters = write_clu, .single = true, .disjoint = true);

/* Clusterings as tables with a row for each node: partitions side by side, covers one below the
 * other. */
#include "partition_file.h"

typedef struct {
    const gc_names *names;
    const gc_clustering *columns;
    size_t count;
    char separator;
    gc_escape *escape;
} table;

static void put_partition_row(gc_sink *sink, size_t node, const void *context) {
    const table *job = context;
    gc_put_node_cells(sink, job->names, (gc_node)node, job->separator, job->escape);
    for (size_t column = 0; column < job->count; column++) {
        gc_put_char(sink, job->separator);
        const gc_clustering *own = &job->columns[column];
        gc_put_label(sink, &own->cluster_names, own->partition.labels[node], job->escape);
    }
    gc_put_char(sink, '\n');
}

/* The usual row: a node's number and its cluster's. */
static void put_number_row(gc_sink *sink, size_t node, const void *context) {
    const table *job = context;
    char *room = gc_sink_room(sink, 2 * (size_t)(GC_WHOLE_ROOM + 1));
    if (room) {
        size_t length = gc_format_whole(room, job->names->numbers[node]);
        room[length++] = job->separator;
        length += gc_format_whole(room + length, job->columns->partition.labels[node]);
        room[length++] = '\n';
        sink->length += length;
    }
}

static void put_membership_rows(gc_sink *sink, size_t node, const void *context) {
    const table *job = context;
    const gc_node *labels = NULL;
    size_t count = gc_clustering_of(job->columns, (gc_node)node, &labels);
    for (size_t index = 0; index < count; index++) {
        gc_put_node_cells(sink, job->names, (gc_node)node, job->separator, job->escape);
        gc_put_char(sink, job->separator);
        gc_put_label(sink, &job->columns->cluster_names, labels[index], job->escape);
        gc_put_char(sink, '\n');
    }
}

static void put_header(gc_sink *sink, size_t item, const void *context) {
    (void)item;
    const table *job = context;
    gc_put_node_headings(sink, job->names, job->separator);
    for (size_t column = 0; column < job->count; column++) {
        gc_put_char(sink, job->separator);
        job->escape(sink, gc_text_of(job->columns[column].name));
    }
    gc_put_char(sink, '\n');
}

static void write_tables(gc_document *document, char separator, gc_escape *escape) {
    const gc_clusterings *list = document->list;
    for (size_t first = 0; first < list->count;) {
        table job = {document->names, &list->items[first], 1, separator, escape};
        while (first + job.count < list->count && !gc_clustering_overlaps(job.columns) &&
               !gc_clustering_overlaps(&job.columns[job.count])) {
            job.count++;
        }
        gc_emit_items(document, (gc_items){1, put_header, &job});
        bool numbers = job.names->numbers && !gc_names_repeat(job.names) &&
                       !gc_clustering_overlaps(job.columns) &&
                       job.columns->cluster_names.count == 0;
        gc_emit_items(document, (gc_items){job.names->count,
                                           job.count > 1 ? put_partition_row
                                           : numbers     ? put_number_row
                                                         : put_membership_rows,
                                           &job});
        first += job.count;
    }
}

static void write_tsv(gc_document *document) {
    write_tables(document, '\t', gc_put_tsv_cell);
}

static void write_csv(gc_document *document) {
    write_tables(document, ',', gc_put_csv_cell);
}

GC_FORMAT(tsv, NULL, "tsv", .read_clusters = gc_read_partition_tables, .write_clusters = write_tsv);
GC_FORMAT(csv, NULL, "csv", .read_clusters = gc_read_partition_tables, .write_clusters = write_csv);

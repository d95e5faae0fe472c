/* Clusterings as tables with a row for each node: partitions side by side, covers one below the
 * other. */
#include "../writers.h"

typedef struct {
    const gc_names *names;
    const gc_clustering *columns;
    size_t count;
    char separator;
    gc_escape *escape;
} table;

static void put_partition_row(gc_sink *sink, size_t node, const void *context) {
    const table *job = context;
    gc_put_row_name(sink, job->names, (gc_node)node, job->escape);
    for (size_t column = 0; column < job->count; column++) {
        gc_put_char(sink, job->separator);
        gc_put_whole(sink, job->columns[column].partition.labels[node]);
    }
    gc_put_char(sink, '\n');
}

static void put_membership_rows(gc_sink *sink, size_t node, const void *context) {
    const table *job = context;
    const gc_node *labels = NULL;
    size_t count = gc_clustering_of(job->columns, (gc_node)node, &labels);
    for (size_t index = 0; index < count; index++) {
        gc_put_row_name(sink, job->names, (gc_node)node, job->escape);
        gc_put_char(sink, job->separator);
        gc_put_whole(sink, labels[index]);
        gc_put_char(sink, '\n');
    }
}

static gc_status write_table(gc_output *output, const table *job, gc_error *error) {
    gc_sink header = {0};
    gc_put(&header, "node");
    for (size_t column = 0; column < job->count; column++) {
        gc_put_char(&header, job->separator);
        job->escape(&header, gc_text_of(job->columns[column].name));
    }
    gc_put_char(&header, '\n');
    gc_status status = gc_write_sink(output, &header, error);
    gc_items rows = {job->names->count, job->count > 1 ? put_partition_row : put_membership_rows,
                     job};
    return status == GC_OK ? gc_write_items(output, rows, error) : status;
}

static gc_status write_tables(gc_output *output, const gc_document *document, char separator,
                              gc_escape *escape, gc_error *error) {
    const gc_clusterings *list = document->list;
    gc_status status = GC_OK;
    for (size_t first = 0; status == GC_OK && first < list->count;) {
        table job = {document->names, &list->items[first], 1, separator, escape};
        while (first + job.count < list->count && !gc_clustering_overlaps(job.columns) &&
               !gc_clustering_overlaps(&job.columns[job.count])) {
            job.count++;
        }
        status = write_table(output, &job, error);
        first += job.count;
    }
    return status;
}

gc_status gc_write_tsv(gc_output *output, const gc_document *document, gc_error *error) {
    return write_tables(output, document, '\t', gc_put_tsv_cell, error);
}

gc_status gc_write_csv(gc_output *output, const gc_document *document, gc_error *error) {
    return write_tables(output, document, ',', gc_put_csv_cell, error);
}

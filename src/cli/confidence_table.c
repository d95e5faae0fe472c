#include "confidence_table.h"

#include "gclust/table/escape.h"

static char separator_of(const gc_confidence_table *table) {
    return table->commas ? ',' : '\t';
}

/* Four decimals, rounded down so that only complete agreement prints as 1. */
static void put_share(gc_sink *sink, char separator, double share) {
    unsigned units = (unsigned)(share * 10000 + 1e-9);
    gc_put_char(sink, separator);
    for (unsigned place = 10000; place > 0; place /= 10) {
        gc_put_char(sink, (char)('0' + units / place % 10));
        gc_put(sink, place == 10000 ? "." : "");
    }
}

static void put_row(gc_sink *sink, size_t node, const void *context) {
    const gc_confidence_table *table = context;
    char separator = separator_of(table);
    gc_put_node_cells(sink, table->names, (gc_node)node, separator,
                      table->commas ? gc_put_csv_cell : gc_put_tsv_cell);
    for (size_t index = 0; index < table->results->count; index++) {
        gc_confidence confidence = table->confidences[index][node];
        gc_put_char(sink, separator);
        gc_put_whole(sink, table->results->items[index].partition.labels[node]);
        put_share(sink, separator, confidence.own);
        gc_put_char(sink, separator);
        if (confidence.runner_up == GC_NONE) {
            gc_put(sink, "NA");
        } else {
            gc_put_whole(sink, confidence.runner_up);
        }
        put_share(sink, separator, confidence.rival);
    }
    gc_put_char(sink, '\n');
}

gc_status gc_write_confidence_table(gc_output *output, const gc_confidence_table *table,
                                    gc_error *error) {
    static const char *const headings[] = {"cluster", "confidence", "runner_up",
                                           "runner_up_confidence"};
    const gc_clusterings *results = table->results;
    bool several = results->count > 1;
    gc_sink header = {0};
    gc_put_node_headings(&header, table->names, separator_of(table));
    for (size_t index = 0; index < results->count; index++) {
        for (size_t at = 0; at < sizeof headings / sizeof headings[0]; at++) {
            gc_put_formatted(&header, "%c%s%s%s", separator_of(table),
                             several ? results->items[index].name : "", several ? ":" : "",
                             headings[at]);
        }
    }
    gc_put_char(&header, '\n');
    gc_status status = gc_write_sink(output, &header, error);
    return status ? status
                  : gc_write_items(output, (gc_items){table->names->count, put_row, table}, error);
}

/* Display names for the nodes: a table of node and text, or a line for each node. */
#include "partition_file.h"

#include "gclust/base/memory.h"

typedef struct {
    partition_file file;
    gc_name_set texts;
    gc_text *listed;   /* the texts by number */
    uint32_t *numbers; /* 1 plus the number of each node's text; 0 for none */
} label_reading;

static gc_status set_label(label_reading *reading, gc_node node, gc_text text, gc_error *error) {
    uint32_t number = 0;
    gc_status status = gc_name_set_add(&reading->texts, text, &number, error);
    reading->numbers[node] = number + 1;
    return status;
}

static void label_copies(const label_reading *reading, gc_node node) {
    const gc_names *names = reading->file.index->names;
    gc_node copy = node;
    while (gc_is_further_copy(names, copy)) {
        copy--;
    }
    do {
        reading->numbers[copy++] = reading->numbers[node];
    } while (copy < names->count && gc_is_further_copy(names, copy));
}

/* Most of its rows start with a node, and have something more to say. */
static bool is_table(const partition_file *file) {
    size_t known = 0;
    for (const gc_table *row = file->sample.rows; row < file->sample.rows + file->sample.count;
         row++) {
        known += row->count > 1 && gc_partition_node(file, row->cells[0].text, 0) != GC_NONE;
    }
    return known > 0 && 2 * known >= file->sample.count;
}

static gc_status read_table(label_reading *reading, gc_error *error) {
    partition_file *file = &reading->file;
    gc_table rows = gc_table_over(&file->table, file->table.rest);
    gc_status status = GC_OK;
    gc_node node = 0;
    for (bool first = true; status == GC_OK && gc_table_next(&rows, error); first = false) {
        node = gc_partition_node(file, rows.cells[0].text, node + 1);
        gc_text text = gc_table_cell(&rows, 1);
        if (rows.dialect.separator == ' ' && rows.count > 2 && !rows.cells[1].quoted) {
            text = gc_text_trim(gc_text_between(text.bytes, gc_text_end(rows.line)));
        }
        if (node != GC_NONE) {
            status = set_label(reading, node, text, error);
            label_copies(reading, node);
        } else if (!first) { /* the first may be a header */
            gc_add_strangers(&file->unknown, (strangers){1, rows.line.bytes});
        }
    }
    status = status ? status : rows.status;
    gc_table_free(&rows);
    gc_report_detected(file->report, "%s table", gc_dialect_name(rows.dialect));
    return status;
}

/* Line i names the node numbered i, if the graph leaves some numbers out. */
static gc_status read_lines(label_reading *reading, gc_error *error) {
    const partition_file *file = &reading->file;
    const gc_names *names = file->index->names;
    gc_text rest = gc_input_text(file->input);
    size_t lines = gc_count_line_ends(rest) + !gc_is_line_end(gc_text_end(rest)[-1]);
    bool by_number = lines != names->count && names->numbers && names->numbers[0] == 0 &&
                     (uint64_t)names->numbers[names->count - 1] < lines;
    if (lines != names->count && !by_number) {
        return gc_fail(
            error, GC_BAD_INPUT,
            "%s: is no table of node and name, and has %zu lines for the graph's %u nodes",
            file->input->name, lines, names->count);
    }
    gc_status status = GC_OK;
    gc_text line;
    for (size_t at = 0; status == GC_OK && gc_next_line(&rest, &line); at++) {
        gc_node node = by_number ? gc_find_number(file->index, (int64_t)at, 0)
                                 : gc_listed_node(names, (gc_node)at);
        status = node == GC_NONE ? GC_OK : set_label(reading, node, gc_text_trim(line), error);
    }
    gc_report_detected(file->report, "one name a line");
    return status;
}

static gc_text label_of(const void *context, gc_node node, gc_name_buffer *buffer) {
    (void)buffer;
    const label_reading *reading = context;
    return reading->numbers[node] ? reading->listed[reading->numbers[node] - 1] : gc_text_of("");
}

static gc_status store(label_reading *reading, gc_names *labels, gc_error *error) {
    reading->listed = gc_alloc(reading->texts.count, sizeof *reading->listed);
    if (!reading->listed) {
        return gc_out_of_memory(error);
    }
    gc_name_set_list(&reading->texts, reading->listed);
    bool stored = gc_names_collect(reading->file.index->names->count, label_of, reading, labels);
    free(reading->listed);
    return stored ? GC_OK : gc_out_of_memory(error);
}

static gc_status read_labels(label_reading *reading, gc_error *error) {
    partition_file *file = &reading->file;
    gc_text text = gc_input_text(file->input);
    gc_dialect dialect = gc_detect_dialect(&text, true);
    dialect.trailing_comments = false;
    file->table = (gc_table){file->input, dialect, text, file->index};
    gc_status status = gc_table_sample_take(&file->table, &file->sample, error);
    bool table = status == GC_OK && is_table(file);
    gc_table_sample_free(&file->sample);
    if (status == GC_FAILED) {
        return status;
    }
    status = table ? read_table(reading, error) : read_lines(reading, error);
    if (status == GC_OK) {
        gc_warn_of_strangers(file);
    }
    return status;
}

gc_status gc_read_labels(const char *path, const gc_names *names, gc_names *labels,
                         gc_read_report *report, gc_error *error) {
    gc_input input = {0};
    gc_name_index index = {0};
    label_reading reading = {{&input, &index, .report = report},
                             .numbers = gc_alloc_zeroed(names->count, sizeof(uint32_t))};
    gc_status status =
        reading.numbers ? gc_input_open(path, &input, error) : gc_out_of_memory(error);
    status = status ? status : gc_input_decode(&input, error);
    status = status ? status : gc_name_index_build(names, &index, error);
    status = status ? status : read_labels(&reading, error);
    status = status ? status : store(&reading, labels, error);
    free(reading.numbers);
    gc_name_set_free(&reading.texts);
    gc_name_index_free(&index);
    gc_input_close(&input);
    return status;
}

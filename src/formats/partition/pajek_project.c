/* The partitions in a Pajek project: each "*Partition name", "*Vertices n" and a line for each
 * vertex. Those of another size belong to another of its networks. */
#include "partition_file.h"

static bool next_row(gc_text *rest, gc_text *line) {
    while (gc_next_line(rest, line)) {
        *line = gc_text_trim(*line);
        if (line->length > 0 && line->bytes[0] != '%') {
            return true;
        }
    }
    return false;
}

/* A lone partition is a .clu. */
static bool is_project(const partition_file *file) {
    gc_text rest = gc_input_text(file->input);
    gc_text line;
    size_t parts = 0;
    bool more = next_row(&rest, &line) && gc_text_starts_with(line, "*");
    for (; more && parts < 2; more = next_row(&rest, &line)) {
        parts += gc_text_starts_with(line, "*network")
                     ? 2
                     : line.bytes[0] == '*' && !gc_text_starts_with(line, "*vertices");
    }
    return parts >= 2;
}

static gc_status read_partition(partition_file *file, gc_text name, gc_text *rest,
                                gc_error *error) {
    const gc_names *names = file->index->names;
    member_list list = {gc_label_codes_start(file)};
    gc_status status = GC_OK;
    gc_text line = *rest;
    for (gc_node place = 0; status == GC_OK && place < names->count; place++) {
        status = next_row(rest, &line) && gc_text_is_integer(line)
                     ? gc_list_member(&list, gc_listed_node(names, place), line, error)
                     : gc_fail(error, GC_BAD_INPUT, "expected the cluster of vertex %u", place + 1);
    }
    return gc_end_members(file, name.length ? name : GC_PLAIN_HEADING, &list,
                          gc_locate(status, file->input, line.bytes, error), error);
}

static gc_status read_project(partition_file *file, gc_error *error) {
    gc_report_detected(file->report, "Pajek project");
    gc_node nodes = file->index->names->count;
    size_t before = file->list->count;
    gc_text rest = gc_input_text(file->input);
    gc_status status = GC_OK;
    for (gc_text line, word; status == GC_OK && next_row(&rest, &line);) {
        gc_text sizes;
        int64_t declared = 0;
        if (gc_next_word(&line, &word) && gc_text_is(word, "*partition") &&
            next_row(&rest, &sizes) && gc_next_word(&sizes, &word) && gc_next_word(&sizes, &word) &&
            gc_parse_integer(word, &declared) && declared == nodes) {
            status = read_partition(file, gc_text_trim(line), &rest, error);
        }
    }
    return status || file->list->count > before
               ? status
               : gc_fail(error, GC_BAD_INPUT, "%s: has no *Partition of the graph's %u nodes",
                         file->input->name, nodes);
}

GC_FORMAT(paj, .recognise_clusters = is_project, .read_clusters = read_project, .no_table = true);

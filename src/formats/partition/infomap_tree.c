/* Infomap's .tree and .ftree: `1:2:3 flow "name" id` for each node, where the path starts with the
 * top module. Those modules are the clusters, as in its .clu. */
#include "partition_file.h"

typedef struct {
    gc_text line;
    gc_text module;
    gc_text name;
    gc_text id; /* empty in old files */
} leaf;

/* The links of an .ftree follow its nodes. */
static bool next_row(gc_text *rest, gc_text *line) {
    while (gc_next_line(rest, line)) {
        *line = gc_text_trim(*line);
        if (line->length > 0 && line->bytes[0] != '#') {
            return line->bytes[0] != '*';
        }
    }
    return false;
}

static bool parse_leaf(leaf *row) {
    gc_text rest = row->line;
    gc_text path;
    gc_text flow;
    if (!gc_next_word(&rest, &path) || !gc_next_word(&rest, &flow) || !gc_text_is_real(flow)) {
        return false;
    }
    rest = gc_text_trim(rest);
    const char *colon = memchr(path.bytes, ':', path.length);
    const char *close = memrchr(rest.bytes, '"', rest.length);
    if (!colon || !close || close == rest.bytes || rest.bytes[0] != '"') {
        return false;
    }
    row->module = gc_text_between(path.bytes, colon);
    row->name = gc_text_between(rest.bytes + 1, close);
    rest = gc_text_between(close + 1, gc_text_end(rest));
    row->id = gc_text_of("");
    gc_text word;
    for (int taken = 0; taken < 2 && gc_next_word(&rest, &word); taken++) {
        row->id = word; /* a state's own id comes before its node's */
    }
    return gc_text_is_integer(row->module);
}

static bool is_tree(const partition_file *file) {
    gc_text rest = gc_input_text(file->input);
    leaf row;
    return next_row(&rest, &row.line) && parse_leaf(&row);
}

/* The names count unless Infomap was given other names than the graph has, or none. */
static bool goes_by_id(partition_file *file) {
    bool some_known = false;
    bool all_known = true;
    bool nameless = true;
    gc_text rest = gc_input_text(file->input);
    for (leaf row; next_row(&rest, &row.line) && parse_leaf(&row);) {
        bool known = gc_partition_node(file, row.name, 0) != GC_NONE;
        some_known |= known;
        all_known &= known || row.id.length == 0;
        nameless &= gc_text_equal(row.name, row.id);
    }
    bool listed = file->index->names->listed != NULL;
    bool by_id =
        !all_known && (file->index->integers ? !some_known || nameless : nameless && listed);
    file->by_position = by_id && listed;
    return by_id;
}

static gc_status read_tree(partition_file *file, gc_error *error) {
    member_list list = {gc_label_codes_start(file)};
    bool by_id = goes_by_id(file);
    gc_report_detected(file->report, "Infomap tree, top modules, nodes by %s",
                       by_id ? "id" : "name");
    gc_text rest = gc_input_text(file->input);
    gc_status status = GC_OK;
    gc_node node = 0;
    for (leaf row; status == GC_OK && next_row(&rest, &row.line);) {
        status = parse_leaf(&row)
                     ? gc_require_node(file, by_id ? row.id : row.name, row.line.bytes, &node,
                                       &file->unknown, error)
                     : gc_fail_at(file->input, row.line.bytes, error,
                                  "expected a path such as 1:2, a flow and a name in quotes");
        status = status ? status
                        : gc_locate(gc_list_member(&list, node, row.module, error), file->input,
                                    row.line.bytes, error);
    }
    return gc_end_members(file, GC_PLAIN_HEADING, &list, status, error);
}

GC_FORMAT(infomap, .recognise_clusters = is_tree, .read_clusters = read_tree, .no_table = true);

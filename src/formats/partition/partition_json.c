/* Clusterings as JSON:
 * {"nodes": ["a", ...], "partitions": [{"name": "cluster", "labels": [0, null, [1, 2], ...]}]}
 * Where names repeat, "sides" and "layers" follow "nodes". The reader takes that shape only, so
 * there is no tree to build and no depth to limit. */
#include "partition_file.h"

#include "gclust/base/memory.h"

typedef struct {
    partition_file *file;
    const char *at;
    const char *end;
    char *text; /* the last string, unescaped */
    size_t text_capacity;
    gc_node *nodes;
    size_t node_count;
    size_t node_capacity;
    memberships members;
    size_t capacities[2];
    gc_error *error;
} json_reader;

static bool accept(json_reader *json, const char *token) {
    while (json->at < json->end && (gc_is_blank(*json->at) || gc_is_line_end(*json->at))) {
        json->at++;
    }
    bool found = gc_text_starts_with(gc_text_between(json->at, json->end), token);
    json->at += found ? strlen(token) : 0;
    return found;
}

static gc_status unexpected(const json_reader *json, const char *wanted) {
    return gc_fail_at(json->file->input, json->at, json->error,
                      "expected %s; only JSON as gclust writes it can be read", wanted);
}

/* `tokens` are separated by spaces. */
static gc_status expect(json_reader *json, const char *tokens) {
    gc_text rest = gc_text_of(tokens);
    for (gc_text word; gc_next_word(&rest, &word);) {
        char token[16] = {0};
        memcpy(token, word.bytes, word.length);
        if (!accept(json, token)) {
            return unexpected(json, token);
        }
    }
    return GC_OK;
}

static bool read_code_unit(json_reader *json, uint32_t *unit) {
    char digits[5] = {0};
    if (json->end - json->at < 6 || memcmp(json->at, "\\u", 2) != 0) {
        return false;
    }
    memcpy(digits, json->at + 2, 4);
    json->at += 6;
    *unit = (uint32_t)strtoul(digits, NULL, 16);
    return strspn(digits, "0123456789abcdefABCDEF") == 4;
}

/* Writes the escape at the cursor as UTF-8, and returns its length: 0 if it is malformed. */
static size_t read_escape(json_reader *json, char *out) {
    static const char letters[] = "\"\\/bfnrt";
    const char *letter = json->end - json->at > 1 ? strchr(letters, json->at[1]) : NULL;
    if (letter && *letter) {
        json->at += 2;
        *out = "\"\\/\b\f\n\r\t"[letter - letters];
        return 1;
    }
    uint32_t code = 0;
    uint32_t low = 0;
    if (!read_code_unit(json, &code) || code == 0 || code >> 10 == 0x37) {
        return 0;
    }
    if (code >> 10 == 0x36) {
        if (!read_code_unit(json, &low) || low >> 10 != 0x37) {
            return 0;
        }
        code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
    }
    return gc_encode_utf8(code, out);
}

static gc_status read_string(json_reader *json, gc_text *text) {
    gc_status status = expect(json, "\"");
    for (size_t length = 0; status == GC_OK;) {
        if (!gc_reserve(&json->text, &json->text_capacity, length + 4, 1)) {
            return gc_out_of_memory(json->error);
        }
        if (json->at == json->end || *json->at == '"') {
            *text = (gc_text){json->text, length};
            return expect(json, "\"");
        }
        if (*json->at != '\\') {
            json->text[length++] = *json->at++;
            continue;
        }
        size_t added = read_escape(json, json->text + length);
        status = added ? GC_OK : unexpected(json, "a well-formed escape");
        length += added;
    }
    return status;
}

static gc_status read_nodes(json_reader *json) {
    gc_status status = expect(json, "{ \"nodes\" : [");
    gc_node node = GC_NONE;
    json->node_count = 0;
    for (bool more = true; status == GC_OK && more; more = accept(json, ",")) {
        gc_text name = {0};
        status = read_string(json, &name);
        status = status ? status
                        : gc_require_name(json->file, name, json->at, &node, &json->file->unknown,
                                          json->error);
        if (status != GC_OK) {
            return status;
        }
        if (!gc_reserve(&json->nodes, &json->node_capacity, json->node_count + 1, sizeof node)) {
            return gc_out_of_memory(json->error);
        }
        json->nodes[json->node_count++] = node;
    }
    return status ? status : expect(json, "]");
}

/* Reads the "sides" or the "layers" of the nodes, if they come next. */
static gc_status read_qualifiers(json_reader *json, bool layers) {
    const char *start = json->at;
    bool present = accept(json, ",") && accept(json, layers ? "\"layers\"" : "\"sides\"");
    json->at = present ? json->at : start;
    const gc_names *names = json->file->index->names;
    if (present && !(layers ? names->layers != NULL : names->sides != NULL)) {
        return gc_refuse_qualifier(json->file, !layers, json->error);
    }
    gc_status status = present ? expect(json, ": [") : GC_OK;
    for (size_t at = 0; status == GC_OK && (present || !layers) && at < json->node_count; at++) {
        gc_qualifiers said = {0};
        status = present && at > 0 ? expect(json, ",") : GC_OK;
        if (status == GC_OK && layers) {
            status = read_string(json, &said.layer);
        } else if (status == GC_OK && present) {
            status = accept(json, "1") || accept(json, "2") ? GC_OK : unexpected(json, "1 or 2");
            said.side = (gc_text){json->at - 1, 1};
        }
        status = status ? status
                        : gc_qualify(json->file, said, json->at, &json->nodes[at],
                                     &json->file->unknown, json->error);
    }
    return status == GC_OK && present ? expect(json, "]") : status;
}

static gc_status read_label(json_reader *json, gc_node node, label_codes *codes) {
    memberships *members = &json->members;
    if (accept(json, "null")) {
        return GC_OK;
    }
    const char *start = json->at;
    while (json->at < json->end &&
           (gc_is_digit(*json->at) || (json->at == start && *start == '-'))) {
        json->at++;
    }
    gc_text label = gc_text_between(start, json->at);
    gc_status status =
        label.length == 0 && start < json->end && *start == '"' ? read_string(json, &label)
        : gc_text_is_integer(label)                             ? GC_OK
                                    : unexpected(json, "a cluster's number or label");
    if (!gc_reserve(&members->nodes, &json->capacities[0], members->count + 1, sizeof node) ||
        !gc_reserve(&members->labels, &json->capacities[1], members->count + 1, sizeof node)) {
        return gc_out_of_memory(json->error);
    }
    while (status == GC_OK && !gc_label_code(codes, label, &members->labels[members->count])) {
        status = gc_name_set_grow(&codes->texts, json->error);
    }
    members->nodes[members->count] = node;
    members->count += node != GC_NONE;
    return status;
}

static gc_status read_labels_of(json_reader *json, gc_node node, label_codes *codes) {
    if (!accept(json, "[")) {
        return read_label(json, node, codes);
    }
    if (accept(json, "]")) {
        return GC_OK;
    }
    gc_status status = read_label(json, node, codes);
    while (status == GC_OK && accept(json, ",")) {
        status = read_label(json, node, codes);
    }
    return status ? status : expect(json, "]");
}

static gc_status read_partition(json_reader *json) {
    gc_text name = {0};
    label_codes codes = gc_label_codes_start(json->file);
    json->members.count = 0;
    gc_status status = expect(json, "{ \"name\" :");
    status = status ? status : read_string(json, &name);
    status = status ? status : expect(json, ", \"labels\" : [");
    for (size_t at = 0; status == GC_OK && at < json->node_count; at++) {
        status = at == 0 || accept(json, ",") ? read_labels_of(json, json->nodes[at], &codes)
                                              : unexpected(json, "a label for each node");
    }
    status = status ? status : expect(json, "] }");
    status =
        status ? status : gc_add_memberships(json->file, name, json->members, &codes, json->error);
    gc_label_codes_free(&codes);
    return status;
}

static gc_status read_json(partition_file *file, gc_error *error) {
    gc_text text = gc_input_text(file->input);
    json_reader json = {file, text.bytes, gc_text_end(text), .error = error};
    gc_status status = GC_OK;
    gc_report_detected(file->report, "JSON");
    do { /* outputs may have been joined */
        status = read_nodes(&json);
        status = status ? status : read_qualifiers(&json, false);
        status = status ? status : read_qualifiers(&json, true);
        status = status ? status : expect(&json, ", \"partitions\" : [");
        status = status ? status : read_partition(&json);
        while (status == GC_OK && accept(&json, ",")) {
            status = read_partition(&json);
        }
        status = status ? status : expect(&json, "] }");
    } while (status == GC_OK && accept(&json, "") && json.at < json.end);
    free(json.text);
    free(json.nodes);
    free(json.members.nodes);
    free(json.members.labels);
    return status;
}

static bool is_json(const partition_file *file) {
    gc_text rest = gc_input_text(file->input);
    gc_text word = {0};
    gc_next_word(&rest, &word);
    return gc_text_starts_with(word, "{\"") ||
           (gc_text_is(word, "{") && gc_next_word(&rest, &word) && word.bytes[0] == '"');
}

static void put_json_name(gc_sink *sink, size_t node, const void *document) {
    gc_name_buffer buffer;
    gc_put(sink, node > 0 ? "," : "");
    gc_put_json_string(sink,
                       gc_name(((const gc_document *)document)->names, (gc_node)node, &buffer));
}

static void put_json_side(gc_sink *sink, size_t node, const void *document) {
    gc_put(sink, node > 0 ? "," : "");
    gc_put_whole(sink, ((const gc_document *)document)->names->sides[node]);
}

static void put_json_layer(gc_sink *sink, size_t node, const void *document) {
    const gc_names *names = ((const gc_document *)document)->names;
    gc_put(sink, node > 0 ? "," : "");
    gc_put_name(sink, names->layer_names, names->layers[node], gc_put_json_string);
}

static void put_json_label(gc_sink *sink, size_t node, const void *clustering) {
    const gc_node *labels = NULL;
    size_t count = gc_clustering_of(clustering, (gc_node)node, &labels);
    bool listed = gc_clustering_overlaps(clustering);
    gc_put(sink, node > 0 ? "," : "");
    gc_put(sink, listed ? "[" : count == 0 ? "null" : "");
    for (size_t index = 0; index < count; index++) {
        gc_put(sink, index > 0 ? "," : "");
        gc_put_label(sink, &((const gc_clustering *)clustering)->cluster_names, labels[index],
                     gc_put_json_string);
    }
    gc_put(sink, listed ? "]" : "");
}

static void put_opening(gc_sink *sink, size_t item, const void *name) {
    (void)item;
    gc_put(sink, "\n{\"name\":");
    gc_put_json_string(sink, gc_text_of(name));
    gc_put(sink, ",\"labels\":[");
}

static void write_json(gc_document *document) {
    gc_emit(document, "{\"nodes\":[");
    gc_emit_nodes(document, put_json_name);
    if (document->names->two_sided) {
        gc_emit(document, "],\n\"sides\":[");
        gc_emit_nodes(document, put_json_side);
    }
    if (document->names->layers) {
        gc_emit(document, "],\n\"layers\":[");
        gc_emit_nodes(document, put_json_layer);
    }
    gc_emit(document, "],\n\"partitions\":[");
    for (size_t index = 0; index < document->list->count; index++) {
        const gc_clustering *item = &document->list->items[index];
        gc_emit_items(document, (gc_items){1, put_opening, item->name});
        gc_emit_items(document, (gc_items){document->names->count, put_json_label, item});
        gc_emit(document, index + 1 < document->list->count ? "]}," : "]}\n]}\n");
    }
}

GC_FORMAT(json, NULL, "json", .recognise_clusters = is_json, .read_clusters = read_json,
          .no_table = true, .write_clusters = write_json);

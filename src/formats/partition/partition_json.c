/* Clusterings as JSON:
 * {"nodes": ["a", ...], "partitions": [{"name": "cluster", "labels": [0, null, [1, 2], ...]}]}
 * Where names repeat, "sides" and "layers" stand beside "nodes". */
#include "../json.h"
#include "partition_file.h"

typedef struct {
    partition_file *file;
    gc_node *nodes;
    size_t count;
    size_t capacity;
    gc_sink room;
    gc_error *error;
} json_reader;

static gc_status unexpected(const json_reader *json, const char *at, const char *wanted) {
    return gc_fail_at(json->file->input, at, json->error,
                      "expected %s; only JSON as gclust writes it can be read", wanted);
}

/* The next item of an array as text; empty if there is none. */
static gc_text next_text(json_reader *json, gc_text *list) {
    gc_text key;
    gc_text value = {0};
    gc_json_next(list, &key, &value);
    return gc_json_plain(value, &json->room);
}

static gc_status read_nodes(json_reader *json, gc_text document) {
    partition_file *file = json->file;
    gc_text names = gc_json_member(document, "nodes");
    gc_text sides = gc_json_member(document, "sides");
    gc_text layers = gc_json_member(document, "layers");
    bool no_sides = sides.bytes && !file->index->names->sides;
    if (no_sides || (layers.bytes && !file->index->names->layers)) {
        return gc_refuse_qualifier(file, no_sides, json->error);
    }
    gc_status status =
        gc_json_opens(names, '[') ? GC_OK : unexpected(json, document.bytes, "a list of \"nodes\"");
    gc_node node = GC_NONE;
    json->count = 0;
    for (gc_text key, name; status == GC_OK && gc_json_next(&names, &key, &name);) {
        if (!gc_reserve(&json->nodes, &json->capacity, json->count + 1, sizeof node)) {
            return gc_out_of_memory(json->error);
        }
        status = gc_require_name(file, gc_json_plain(name, &json->room), name.bytes, &node,
                                 &file->unknown, json->error);
        gc_qualifiers said = {0};
        gc_json_next(&sides, &key, &said.side);
        said.layer = next_text(json, &layers);
        json->nodes[json->count] = node;
        status = status ? status
                        : gc_qualify(file, said, name.bytes, &json->nodes[json->count++],
                                     &file->unknown, json->error);
    }
    return status;
}

static gc_status add_label(json_reader *json, member_list *list, gc_node node, gc_text label) {
    if (gc_json_opens(label, '[') || gc_json_opens(label, '{')) {
        return unexpected(json, label.bytes, "a cluster's number or label");
    }
    gc_status status = gc_list_member(list, node, gc_json_plain(label, &json->room), json->error);
    return gc_locate(status, json->file->input, label.bytes, json->error);
}

static gc_status read_partition(json_reader *json, gc_text partition) {
    member_list list = {gc_label_codes_start(json->file)};
    gc_text labels = gc_json_member(partition, "labels");
    gc_status status = GC_OK;
    size_t at = 0;
    for (gc_text key, value;
         status == GC_OK && gc_json_next(&labels, &key, &value) && at++ < json->count;) {
        bool several = gc_json_opens(value, '[');
        status = several ? GC_OK : add_label(json, &list, json->nodes[at - 1], value);
        for (gc_text label; several && status == GC_OK && gc_json_next(&value, &key, &label);) {
            status = add_label(json, &list, json->nodes[at - 1], label);
        }
    }
    if (status == GC_OK && at != json->count) {
        status = unexpected(json, partition.bytes, "a label for each node");
    }
    gc_text name = gc_json_plain(gc_json_member(partition, "name"), &json->room);
    return gc_end_members(json->file, name, &list, status, json->error);
}

static gc_status read_document(json_reader *json, gc_text document) {
    gc_text partitions = gc_json_member(document, "partitions");
    size_t before = json->file->list->count;
    gc_status status = partitions.bytes ? read_nodes(json, document) : GC_OK;
    for (gc_text key, value; status == GC_OK && gc_json_next(&partitions, &key, &value);) {
        status = read_partition(json, value);
    }
    return status || json->file->list->count > before
               ? status
               : unexpected(json, document.bytes, "a list of \"partitions\"");
}

static gc_status read_json(partition_file *file, gc_error *error) {
    json_reader json = {file, .error = error};
    gc_text rest = gc_input_text(file->input);
    gc_status status = GC_OK;
    gc_report_detected(file->report, "JSON");
    do { /* outputs may have been joined */
        gc_text document = {0};
        status = gc_json_take(file->input, &rest, &document, error);
        status = status ? status : read_document(&json, document);
    } while (status == GC_OK && rest.length > 0);
    free(json.room.bytes);
    free(json.nodes);
    return json.room.failed ? gc_out_of_memory(error) : status;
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

/* Graphs with each clustering as an attribute of the nodes: GraphML, GEXF and GML. Where clusters
 * overlap, the attribute is a string of their numbers; it is one too for labels that are text. */
#include "writers.h"

typedef struct {
    const gc_document *document;
    const gc_markup *markup;
    gc_name_set key_set;
    gc_text *keys; /* of each clustering's attribute */
} markup_job;

static bool fits_xml(gc_text text) {
    const unsigned char *bytes = (const unsigned char *)text.bytes;
    for (size_t at = 0; at < text.length; at++) {
        if ((bytes[at] < ' ' && bytes[at] != '\t' && !gc_is_line_end((char)bytes[at])) ||
            (bytes[at] == 0xef && text.length - at > 2 && bytes[at + 1] == 0xbf &&
             bytes[at + 2] >= 0xbe)) {
            return false;
        }
    }
    return true;
}

gc_status gc_check_xml(const gc_document *document) {
    return gc_check_names(document, fits_xml, "XML", "a control character");
}

static void put_reference(gc_sink *sink, uint32_t code) {
    gc_put(sink, code == '&' ? "&amp" : code == '"' ? "&quot" : "&#");
    if (code != '&' && code != '"') {
        gc_put_whole(sink, code);
    }
    gc_put_char(sink, ';');
}

void gc_put_xml_text(gc_sink *sink, gc_text text) {
    for (size_t at = 0; at < text.length; at++) {
        unsigned char byte = (unsigned char)text.bytes[at];
        if (byte == '<' || byte == '>') {
            gc_put(sink, byte == '<' ? "&lt;" : "&gt;");
        } else if (byte < ' ' || byte == '&' || byte == '"') {
            put_reference(sink, byte);
        } else {
            gc_put_char(sink, (char)byte);
        }
    }
}

void gc_put_gml_text(gc_sink *sink, gc_text text) {
    for (size_t at = 0; at < text.length;) {
        uint32_t code = (unsigned char)text.bytes[at++];
        int following = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
        code &= following ? 0x3fU >> following : 0xff;
        for (; following > 0 && at < text.length; following--) {
            code = code << 6 | ((unsigned char)text.bytes[at++] & 0x3fU);
        }
        if (code < ' ' || code > '~' || code == '&' || code == '"') {
            put_reference(sink, code);
        } else {
            gc_put_char(sink, (char)code);
        }
    }
}

/* A GML real has a decimal point, also before an exponent. */
static void put_gml_real(gc_sink *sink, double value) {
    size_t start = sink->length;
    gc_put_real(sink, value);
    if (!gc_sink_room(sink, 2) || memchr(sink->bytes + start, '.', sink->length - start)) {
        return;
    }
    char *end = sink->bytes + sink->length;
    char *exponent = memchr(sink->bytes + start, 'e', sink->length - start);
    char *point = exponent ? exponent : end;
    memmove(point + 2, point, (size_t)(end - point));
    point[0] = '.';
    point[1] = '0';
    sink->length += 2;
}

/* A GML key is a word. No key may be one that has a meaning for a node. */
static void put_key(gc_sink *sink, gc_text heading, bool word) {
    enum { LONGEST_KEY = 200 };
    word = word || !fits_xml(heading) || heading.length > LONGEST_KEY;
    heading.length = heading.length > LONGEST_KEY ? LONGEST_KEY : heading.length;
    if (heading.length == 0 || (word && !gc_is_letter(heading.bytes[0])) ||
        gc_text_is(heading, "id") || gc_text_is(heading, "label") || gc_text_is(heading, "name") ||
        gc_text_is(heading, "graphics")) {
        gc_put(sink, "cluster_");
    }
    for (size_t at = 0; at < heading.length; at++) {
        char byte = heading.bytes[at];
        gc_put_char(sink, (char)(!word || gc_is_letter(byte) || gc_is_digit(byte) ? byte : '_'));
    }
}

static gc_status choose_keys(markup_job *job, gc_error *error) {
    const gc_clusterings *list = job->document->list;
    gc_sink key = {0};
    job->keys = gc_alloc(list->count, sizeof *job->keys);
    gc_status status = job->keys ? GC_OK : gc_out_of_memory(error);
    for (size_t index = 0; status == GC_OK && index < list->count; index++) {
        key.length = 0;
        put_key(&key, gc_text_of(list->items[index].name), job->markup->gml);
        while (status == GC_OK && job->key_set.count == index) {
            uint32_t number = 0;
            status = key.failed ? gc_out_of_memory(error)
                                : gc_name_set_add(&job->key_set, (gc_text){key.bytes, key.length},
                                                  &number, error);
            gc_put_char(&key, '_'); /* for the next try, if that key was taken */
            gc_put_whole(&key, (int64_t)index + 1);
        }
    }
    if (status == GC_OK) {
        gc_name_set_list(&job->key_set, job->keys);
    }
    free(key.bytes);
    return status;
}

/* The numbers of these formats have 32 bits. */
static bool is_string(const gc_clustering *clustering) {
    const gc_names *labels = &clustering->cluster_names;
    return gc_clustering_overlaps(clustering) || labels->offsets ||
           (labels->numbers &&
            (labels->numbers[0] < INT32_MIN || labels->numbers[labels->count - 1] > INT32_MAX));
}

static void put_labels(gc_sink *sink, const gc_clustering *clustering, gc_node node,
                       gc_escape *escape) {
    const gc_node *labels = NULL;
    size_t count = gc_clustering_of(clustering, node, &labels);
    for (size_t index = 0; index < count; index++) {
        gc_put(sink, index > 0 ? " " : "");
        gc_put_label(sink, &clustering->cluster_names, labels[index], escape);
    }
}

static void put_field(gc_sink *sink, const markup_job *job, char field, gc_written_edge item) {
    if (field == 'f' || field == 't') {
        gc_put_name(sink, job->document->names, field == 'f' ? item.from : item.to,
                    job->markup->escape);
    } else if (field == 'w') {
        (job->markup->gml ? put_gml_real : gc_put_real)(sink, item.weight);
    } else if (field == 'k') {
        job->markup->escape(sink, job->keys[item.number]);
    } else if (field == 'l') {
        put_labels(sink, &job->document->list->items[item.number], item.from, job->markup->escape);
    } else {
        gc_put_whole(sink, field == 'F'   ? item.from
                           : field == 'T' ? item.to
                                          : (int64_t)item.number);
    }
}

static const char *either(const char *const pair[2], bool second) {
    return second && pair[1] ? pair[1] : pair[0] ? pair[0] : "";
}

static void fill_in(gc_sink *sink, const markup_job *job, const char *text, gc_written_edge item) {
    for (const char *mark; (mark = strchr(text, '$')); text = mark + 2) {
        gc_put_text(sink, gc_text_between(text, mark));
        put_field(sink, job, mark[1], item);
    }
    gc_put(sink, text);
}

static void put_declaration(gc_sink *sink, size_t index, const void *context) {
    const markup_job *job = context;
    bool string = is_string(&job->document->list->items[index]);
    fill_in(sink, job, either(job->markup->key, string), (gc_written_edge){.number = index});
}

static void put_node(gc_sink *sink, size_t node, const void *context) {
    const markup_job *job = context;
    const gc_clusterings *list = job->document->list;
    gc_written_edge item = {(gc_node)node};
    fill_in(sink, job, either(job->markup->node, list->count > 0), item);
    for (; item.number < list->count; item.number++) {
        bool string = is_string(&list->items[item.number]);
        fill_in(sink, job, either(job->markup->value, string), item);
    }
    gc_put(sink, either(job->markup->node_end, list->count > 0));
}

static void put_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    const markup_job *job = context;
    fill_in(sink, job, job->markup->edge[job->document->weighted], edge);
}

static void emit_markup(gc_document *document, const gc_markup *markup) {
    markup_job job = {document, markup};
    document->status = choose_keys(&job, document->error);
    for (size_t at = 0; !markup->gml && !document->status && at < document->list->count; at++) {
        gc_document labelled = {.names = &document->list->items[at].cluster_names,
                                .error = document->error};
        document->status = gc_check_xml(&labelled);
    }
    gc_emit(document, "%s", markup->head);
    gc_emit_items(document, (gc_items){document->list->count, put_declaration, &job});
    gc_emit(document, "%s", either(markup->nodes, document->weighted));
    gc_emit_items(document, (gc_items){document->names->count, put_node, &job});
    gc_emit(document, "%s", markup->edges ? markup->edges : "");
    gc_emit_edges(document, put_edge, &job);
    gc_emit(document, "%s", markup->tail);
    gc_name_set_free(&job.key_set);
    free(job.keys);
}

/* The sides are one more attribute, with the name and the values that NetworkX uses. */
void gc_emit_markup(gc_document *document, const gc_markup *markup) {
    const gc_names *names = document->names;
    const gc_clusterings *given = document->list;
    if (!names->sides) {
        emit_markup(document, markup);
        return;
    }
    char heading[] = "bipartite";
    gc_partition sides = {names->count, 2, gc_alloc(names->count, sizeof(gc_node))};
    gc_clusterings list = {.items = gc_alloc(given->count + 1, sizeof(gc_clustering))};
    if (sides.labels && list.items) {
        for (gc_node node = 0; node < names->count; node++) {
            sides.labels[node] = names->sides[node] - 1U;
        }
        list.items[list.count++] = (gc_clustering){heading, .partition = sides};
        for (; list.count <= given->count; list.count++) {
            list.items[list.count] = given->items[list.count - 1];
        }
        document->list = &list;
        emit_markup(document, markup);
        document->list = given;
    } else {
        document->status = gc_out_of_memory(document->error);
    }
    free(sides.labels);
    free(list.items);
}

/* Graphs with each clustering as an attribute of the nodes: GraphML, GEXF and GML. Where clusters
 * overlap, the attribute is a string of their numbers. */
#include "../writers.h"

#include "gclust/graph/name_set.h"

typedef struct {
    const gc_document *document;
    gc_name_set key_set;
    gc_text *keys; /* of each clustering's attribute */
} attributed;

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

gc_status gc_check_xml(const gc_document *document, gc_error *error) {
    return gc_check_names(document->names, fits_xml, "XML", "a control character", error);
}

static void put_reference(gc_sink *sink, uint32_t code) {
    gc_put(sink, code == '&' ? "&amp" : code == '"' ? "&quot" : "&#");
    if (code != '&' && code != '"') {
        gc_put_whole(sink, code);
    }
    gc_put_char(sink, ';');
}

static void put_xml_text(gc_sink *sink, gc_text text) {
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

/* GML is ASCII, and NetworkX refuses anything else. */
static void put_gml_text(gc_sink *sink, gc_text text) {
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

static gc_status choose_keys(attributed *job, bool words, gc_error *error) {
    const gc_clusterings *list = job->document->list;
    gc_sink key = {0};
    job->keys = gc_alloc(list->count, sizeof *job->keys);
    gc_status status = job->keys ? GC_OK : gc_out_of_memory(error);
    for (size_t index = 0; status == GC_OK && index < list->count; index++) {
        key.length = 0;
        put_key(&key, gc_text_of(list->items[index].name), words);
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

/* The text around the declaration of an attribute. */
typedef struct {
    const char *before_index;
    const char *before_key;
    const char *partition_ending;
    const char *cover_ending;
} declaration;

static gc_status declare_keys(gc_output *output, const attributed *job, declaration text,
                              gc_error *error) {
    gc_sink sink = {0};
    for (size_t index = 0; index < job->document->list->count; index++) {
        gc_put(&sink, text.before_index);
        gc_put_whole(&sink, (int64_t)index);
        gc_put(&sink, text.before_key);
        put_xml_text(&sink, job->keys[index]);
        gc_put(&sink, gc_clustering_overlaps(&job->document->list->items[index])
                          ? text.cover_ending
                          : text.partition_ending);
    }
    return gc_write_sink(output, &sink, error);
}

static void put_labels(gc_sink *sink, const gc_clustering *clustering, gc_node node) {
    const gc_node *labels = NULL;
    size_t count = gc_clustering_of(clustering, node, &labels);
    for (size_t index = 0; index < count; index++) {
        gc_put(sink, index > 0 ? " " : "");
        gc_put_whole(sink, labels[index]);
    }
}

static void put_xml_values(gc_sink *sink, const gc_clusterings *list, gc_node node,
                           const char *before_index, const char *before_value, const char *ending) {
    for (size_t index = 0; index < list->count; index++) {
        gc_put(sink, before_index);
        gc_put_whole(sink, (int64_t)index);
        gc_put(sink, before_value);
        put_labels(sink, &list->items[index], node);
        gc_put(sink, ending);
    }
}

static void put_xml_ends(gc_sink *sink, const gc_names *names, gc_written_edge edge) {
    gc_put(sink, " source=\"");
    gc_put_name(sink, names, edge.from, put_xml_text);
    gc_put(sink, "\" target=\"");
    gc_put_name(sink, names, edge.to, put_xml_text);
    gc_put_char(sink, '"');
}

/* NetworkX takes a node's name from its id, and igraph and Cytoscape from the attribute. */
static void put_graphml_node(gc_sink *sink, size_t node, const void *context) {
    const gc_document *document = context;
    gc_put(sink, "<node id=\"");
    gc_put_name(sink, document->names, (gc_node)node, put_xml_text);
    gc_put(sink, "\"><data key=\"name\">");
    gc_put_name(sink, document->names, (gc_node)node, put_xml_text);
    gc_put(sink, "</data>");
    put_xml_values(sink, document->list, (gc_node)node, "<data key=\"c", "\">", "</data>");
    gc_put(sink, "</node>\n");
}

static void put_graphml_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    const gc_document *document = context;
    gc_put(sink, "<edge");
    put_xml_ends(sink, document->names, edge);
    if (document->weighted) {
        gc_put(sink, "><data key=\"weight\">");
        gc_put_real(sink, edge.weight);
    }
    gc_put(sink, document->weighted ? "</data></edge>\n" : "/>\n");
}

static gc_status write_graphml(gc_output *output, const attributed *job, gc_error *error) {
    const gc_document *document = job->document;
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
          "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n"
          "<key id=\"name\" for=\"node\" attr.name=\"name\" attr.type=\"string\"/>\n",
          output->stream);
    declaration text = {"<key id=\"c", "\" for=\"node\" attr.name=\"", "\" attr.type=\"int\"/>\n",
                        "\" attr.type=\"string\"/>\n"};
    gc_status status = declare_keys(output, job, text, error);
    if (document->weighted) {
        fputs("<key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n",
              output->stream);
    }
    fputs("<graph id=\"G\" edgedefault=\"undirected\">\n", output->stream);
    if (status == GC_OK) {
        status = gc_write_items(
            output, (gc_items){document->names->count, put_graphml_node, document}, error);
    }
    if (status == GC_OK) {
        status = gc_write_edges(output, document->graph, put_graphml_edge, document, error);
    }
    fputs(status == GC_OK ? "</graph>\n</graphml>\n" : "", output->stream);
    return status;
}

static void put_gexf_node(gc_sink *sink, size_t node, const void *context) {
    const gc_document *document = context;
    bool values = document->list->count > 0;
    gc_put(sink, "<node id=\"");
    gc_put_name(sink, document->names, (gc_node)node, put_xml_text);
    gc_put(sink, "\" label=\"");
    gc_put_name(sink, document->names, (gc_node)node, put_xml_text);
    gc_put(sink, values ? "\"><attvalues>" : "\"/>\n");
    put_xml_values(sink, document->list, (gc_node)node, "<attvalue for=\"c", "\" value=\"", "\"/>");
    gc_put(sink, values ? "</attvalues></node>\n" : "");
}

static void put_gexf_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    const gc_document *document = context;
    gc_put(sink, "<edge id=\"");
    gc_put_whole(sink, (int64_t)edge.number);
    gc_put_char(sink, '"');
    put_xml_ends(sink, document->names, edge);
    if (document->weighted) {
        gc_put(sink, " weight=\"");
        gc_put_real(sink, edge.weight);
        gc_put_char(sink, '"');
    }
    gc_put(sink, "/>\n");
}

static gc_status write_gexf(gc_output *output, const attributed *job, gc_error *error) {
    const gc_document *document = job->document;
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
          "<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">\n"
          "<graph defaultedgetype=\"undirected\" mode=\"static\">\n"
          "<attributes class=\"node\" mode=\"static\">\n",
          output->stream);
    declaration text = {"<attribute id=\"c", "\" title=\"", "\" type=\"integer\"/>\n",
                        "\" type=\"string\"/>\n"};
    gc_status status = declare_keys(output, job, text, error);
    fputs("</attributes>\n<nodes>\n", output->stream);
    if (status == GC_OK) {
        status = gc_write_items(output, (gc_items){document->names->count, put_gexf_node, document},
                                error);
    }
    fputs("</nodes>\n<edges>\n", output->stream);
    if (status == GC_OK) {
        status = gc_write_edges(output, document->graph, put_gexf_edge, document, error);
    }
    fputs(status == GC_OK ? "</edges>\n</graph>\n</gexf>\n" : "", output->stream);
    return status;
}

static void put_gml_node(gc_sink *sink, size_t node, const void *context) {
    const attributed *job = context;
    const gc_clusterings *list = job->document->list;
    gc_put(sink, "  node [\n    id ");
    gc_put_whole(sink, (int64_t)node);
    gc_put(sink, "\n    label \"");
    gc_put_name(sink, job->document->names, (gc_node)node, put_gml_text);
    gc_put(sink, "\"\n");
    for (size_t index = 0; index < list->count; index++) {
        bool quoted = gc_clustering_overlaps(&list->items[index]);
        gc_put(sink, "    ");
        gc_put_text(sink, job->keys[index]);
        gc_put(sink, quoted ? " \"" : " ");
        put_labels(sink, &list->items[index], (gc_node)node);
        gc_put(sink, quoted ? "\"\n" : "\n");
    }
    gc_put(sink, "  ]\n");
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

static void put_gml_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    const gc_document *document = context;
    gc_put(sink, "  edge [\n    source ");
    gc_put_whole(sink, edge.from);
    gc_put(sink, "\n    target ");
    gc_put_whole(sink, edge.to);
    if (document->weighted) {
        gc_put(sink, "\n    weight ");
        put_gml_real(sink, edge.weight);
    }
    gc_put(sink, "\n  ]\n");
}

static gc_status write_gml(gc_output *output, const attributed *job, gc_error *error) {
    const gc_document *document = job->document;
    fputs("graph [\n  directed 0\n", output->stream);
    gc_status status =
        gc_write_items(output, (gc_items){document->names->count, put_gml_node, job}, error);
    if (status == GC_OK) {
        status = gc_write_edges(output, document->graph, put_gml_edge, document, error);
    }
    fputs(status == GC_OK ? "]\n" : "", output->stream);
    return status;
}

static gc_status write_with_keys(gc_output *output, const gc_document *document,
                                 gc_status (*write)(gc_output *, const attributed *, gc_error *),
                                 gc_error *error) {
    attributed job = {document};
    gc_status status = choose_keys(&job, write == write_gml, error);
    if (status == GC_OK) {
        status = write(output, &job, error);
    }
    gc_name_set_free(&job.key_set);
    free(job.keys);
    return status;
}

gc_status gc_write_graphml(gc_output *output, const gc_document *document, gc_error *error) {
    return write_with_keys(output, document, write_graphml, error);
}

gc_status gc_write_gexf(gc_output *output, const gc_document *document, gc_error *error) {
    return write_with_keys(output, document, write_gexf, error);
}

gc_status gc_write_gml(gc_output *output, const gc_document *document, gc_error *error) {
    return write_with_keys(output, document, write_gml, error);
}

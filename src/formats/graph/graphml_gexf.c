/* GraphML and GEXF. Both declare attributes under an id and then give their values by that id,
 * and differ in little but the names of their tags. Nested graphs are flattened. */
#include "../xml.h"
#include "roster.h"
#include "writers.h"

typedef enum { OTHER, NODE, EDGE, KEY, DATA, INSIDE_DATA } element_kind;

typedef struct {
    element_kind kind;
    gc_edge ends;           /* a node, and whatever describes it, has only `from` */
    bool of_edge;           /* for a key or a value */
    size_t rank;            /* of that key or value */
    gc_direction direction; /* of an edge, or of the edges inside */
} element;

/* The attributes declared for nodes, or for edges. */
typedef struct {
    gc_name_set ids;
    size_t *ranks;
    size_t capacity;
} key_table;

typedef struct {
    gc_roster roster;
    gc_error *error;
    const char *root;
    element open[GC_MAX_NESTING];
    size_t graphs;
    key_table node_keys;
    key_table edge_keys;
    gc_sink default_weight; /* from the attribute's declaration */
    gc_sink own_weight;     /* from a GEXF edge's tag; its attribute values come first */
    gc_sink default_layer;
    bool has_own_weight;
    bool in_edge;
    bool in_drawn_label; /* yEd keeps a node's label among its graphics */
} xml_graph;

/* The root element has the format's name. */
static gc_likeness recognise(const gc_reading *reading) {
    gc_text root = gc_xml_root(gc_input_text(reading->input));
    return gc_text_is(root, reading->format->name) ? GC_ALIKE : GC_UNLIKE;
}

static gc_status declare_key(xml_graph *file, element *key, gc_text id, gc_text name) {
    key_table *keys = key->of_edge ? &file->edge_keys : &file->node_keys;
    key->kind = KEY;
    key->rank = gc_roster_rank(&file->roster, key->of_edge, name.bytes ? name : id);
    if (id.length == 0 || id.length > GC_MAX_NAME_LENGTH) {
        return gc_fail(file->error, GC_BAD_INPUT, "an attribute's id is missing or too long");
    }
    if (!gc_reserve(&keys->ranks, &keys->capacity, keys->ids.count + 1, sizeof *keys->ranks)) {
        return gc_out_of_memory(file->error);
    }
    uint32_t number = 0;
    gc_status status = gc_name_set_add(&keys->ids, id, &number, file->error);
    if (status == GC_OK) {
        keys->ranks[number] = key->rank;
    }
    return status;
}

/* A value of the node or edge `owner`. An id that was not declared serves as the name. */
static element value_of(const xml_graph *file, element owner, gc_text id) {
    element value = {DATA, owner.ends, owner.kind == EDGE, GC_UNRANKED};
    if ((owner.kind == NODE || owner.kind == EDGE) && id.length > 0) {
        const key_table *keys = value.of_edge ? &file->edge_keys : &file->node_keys;
        uint32_t number = gc_name_set_find(&keys->ids, id);
        value.rank = number == GC_NONE ? gc_roster_rank(&file->roster, value.of_edge, id)
                                       : keys->ranks[number];
    }
    return value;
}

static void set_label(xml_graph *file, gc_node entry, size_t rank, gc_text text) {
    gc_roster_describe(&file->roster, &file->roster.entries[entry], rank, text);
}

static gc_status take_value(xml_graph *file, element value, gc_text text) {
    if (value.of_edge) {
        return gc_roster_weigh(&file->roster, value.rank, text);
    }
    if (value.rank != GC_UNRANKED) {
        set_label(file, value.ends.from, value.rank, text);
    }
    return GC_OK;
}

static void keep_text(gc_sink *sink, gc_text text) {
    sink->length = 0;
    gc_put_text(sink, text);
}

static gc_direction direction_in(const gc_xml_tag *tag, const char *graphml, const char *gexf,
                                 gc_direction fallback) {
    gc_text word = gc_xml_attribute(tag, graphml);
    word = word.bytes ? word : gc_xml_attribute(tag, gexf);
    return gc_is_one_of(word, "directed|true|1")             ? GC_DIRECTED
           : gc_is_one_of(word, "undirected|mutual|false|0") ? GC_UNDIRECTED
                                                             : fallback;
}

static gc_status open_edge(xml_graph *file, const gc_xml_tag *tag, element *edge) {
    gc_text source = gc_xml_attribute(tag, "source");
    gc_text target = gc_xml_attribute(tag, "target");
    if (file->in_edge) {
        return gc_fail(file->error, GC_BAD_INPUT, "an edge inside an edge cannot be read");
    }
    if (source.length == 0 || target.length == 0) {
        return gc_fail(file->error, GC_BAD_INPUT, "an edge has no %s",
                       source.length == 0 ? "source" : "target");
    }
    edge->kind = EDGE;
    file->in_edge = true;
    edge->direction = direction_in(tag, "directed", "type", edge->direction);
    const char *key = file->roster.weight_keys[0];
    gc_text weight = key ? gc_xml_attribute(tag, key) : (gc_text){0};
    file->has_own_weight = weight.bytes != NULL;
    if (weight.bytes) {
        keep_text(&file->own_weight, weight);
    }
    key = file->roster.reading->options->kind.layers;
    gc_text layer = key ? gc_xml_attribute(tag, key) : (gc_text){0};
    gc_status status = layer.bytes ? gc_roster_weigh(&file->roster, GC_KIND_RANK, layer) : GC_OK;
    status = status ? status : gc_roster_find(&file->roster, source, &edge->ends.from);
    return status == GC_OK ? gc_roster_find(&file->roster, target, &edge->ends.to) : status;
}

static gc_status close_edge(xml_graph *file, element edge) {
    const gc_sink *weight = file->has_own_weight ? &file->own_weight : &file->default_weight;
    gc_status status =
        weight->failed || file->default_layer.failed ? gc_out_of_memory(file->error) : GC_OK;
    if (status == GC_OK && !file->roster.weighed && (file->has_own_weight || weight->length > 0)) {
        status = gc_roster_weigh(&file->roster, 0, (gc_text){weight->bytes, weight->length});
    }
    if (status == GC_OK && !file->roster.layered && file->default_layer.length > 0) {
        status = gc_roster_weigh(&file->roster, GC_KIND_RANK,
                                 (gc_text){file->default_layer.bytes, file->default_layer.length});
    }
    file->in_edge = false;
    return status == GC_OK
               ? gc_roster_edge(&file->roster, edge.ends.from, edge.ends.to, edge.direction)
               : status;
}

static gc_status open_node(xml_graph *file, const gc_xml_tag *tag, element *node) {
    node->kind = NODE;
    gc_status status = gc_roster_declare(&file->roster, gc_xml_attribute(tag, "id"),
                                         &(gc_roster_entry){0}, &node->ends.from);
    for (size_t rank = 0; status == GC_OK && rank < GC_RANKS; rank++) {
        const char *key = file->roster.label_keys[rank];
        set_label(file, node->ends.from, rank, key ? gc_xml_attribute(tag, key) : (gc_text){0});
    }
    return status;
}

static gc_status open_graph(xml_graph *file, const gc_xml_tag *tag, element *graph) {
    graph->direction = direction_in(tag, "edgedefault", "defaultedgetype", graph->direction);
    if (tag->depth == 1 && file->graphs++ > 0) {
        return gc_fail(file->error, GC_BAD_INPUT,
                       "a second graph starts; save one graph to a file");
    }
    return GC_OK;
}

static gc_status open_graphml_key(xml_graph *file, const gc_xml_tag *tag, element *key) {
    gc_text id = gc_xml_attribute(tag, "id");
    gc_text name = gc_xml_attribute(tag, "attr.name");
    gc_text domain = gc_xml_attribute(tag, "for");
    bool all = !domain.bytes || gc_text_is(domain, "all");
    gc_status status = all || gc_text_is(domain, "node") ? declare_key(file, key, id, name) : GC_OK;
    key->of_edge = all || gc_text_is(domain, "edge");
    return status == GC_OK && key->of_edge ? declare_key(file, key, id, name) : status;
}

static void take_drawn_label(xml_graph *file, const gc_xml_tag *tag, gc_node entry) {
    if (file->in_drawn_label) {
        set_label(file, entry, gc_roster_rank(&file->roster, false, gc_text_of("label")),
                  tag->text);
        file->in_drawn_label = false;
    }
}

/* The tags that declare attributes and give their values. */
static gc_status open_attribute(xml_graph *file, const gc_xml_tag *tag, element *self) {
    element parent = self[-1];
    if (gc_xml_is(tag, "data")) {
        *self = value_of(file, parent, gc_xml_attribute(tag, "key"));
    } else if (gc_xml_is(tag, "attvalue") && tag->depth >= 2) {
        gc_text id = gc_xml_attribute(tag, "for");
        element value = value_of(file, self[-2], id.bytes ? id : gc_xml_attribute(tag, "id"));
        return take_value(file, value, gc_xml_attribute(tag, "value"));
    } else if (gc_xml_is(tag, "key")) {
        return open_graphml_key(file, tag, self);
    } else if (gc_xml_is(tag, "attributes")) {
        self->of_edge = gc_text_is(gc_xml_attribute(tag, "class"), "edge");
    } else if (gc_xml_is(tag, "attribute")) {
        self->of_edge = parent.of_edge;
        return declare_key(file, self, gc_xml_attribute(tag, "id"), gc_xml_attribute(tag, "title"));
    }
    return GC_OK;
}

static gc_status on_open(void *context, const gc_xml_tag *tag) {
    xml_graph *file = context;
    element *self = &file->open[tag->depth];
    *self = (element){OTHER, {GC_NONE, GC_NONE}};
    if (tag->depth == 0) {
        self->direction = gc_xml_is(tag, "gexf") ? GC_UNDIRECTED : GC_DIRECTION_UNSTATED;
        return gc_xml_is(tag, file->root)
                   ? GC_OK
                   : gc_fail(file->error, GC_BAD_INPUT, "expected <%s>, but found <%.*s>",
                             file->root, GC_SHOWN(gc_text_of(tag->name)));
    }
    element parent = self[-1];
    self->direction = parent.direction;
    if (parent.kind == DATA || parent.kind == INSIDE_DATA) {
        *self = (element){INSIDE_DATA, parent.ends, parent.of_edge};
        take_drawn_label(file, tag, parent.ends.from);
        file->in_drawn_label =
            !parent.of_edge && parent.ends.from != GC_NONE && gc_xml_is(tag, "NodeLabel");
        return GC_OK;
    }
    if (gc_xml_is(tag, "hyperedge")) {
        return gc_fail(file->error, GC_BAD_INPUT, "a hyperedge cannot be read as an edge");
    }
    return gc_xml_is(tag, "edge")    ? open_edge(file, tag, self)
           : gc_xml_is(tag, "node")  ? open_node(file, tag, self)
           : gc_xml_is(tag, "graph") ? open_graph(file, tag, self)
                                     : open_attribute(file, tag, self);
}

static gc_status on_close(void *context, const gc_xml_tag *tag) {
    xml_graph *file = context;
    const element *self = &file->open[tag->depth];
    take_drawn_label(file, tag, self->ends.from);
    if (self->kind == EDGE) {
        return close_edge(file, *self);
    }
    if (self->kind == DATA) {
        return take_value(file, *self, tag->text);
    }
    if (tag->depth > 0 && self[-1].kind == KEY && self[-1].of_edge &&
        (self[-1].rank == 0 || self[-1].rank == GC_KIND_RANK) && gc_xml_is(tag, "default")) {
        keep_text(self[-1].rank == 0 ? &file->default_weight : &file->default_layer, tag->text);
    }
    return GC_OK;
}

static void key_table_free(key_table *keys) {
    gc_name_set_free(&keys->ids);
    free(keys->ranks);
}

static gc_status read_xml(gc_reading *reading) {
    bool gexf = strcmp(reading->format->name, "gexf") == 0;
    xml_graph file = {{reading, {gexf ? "label" : "name", gexf ? "name" : "label"}, {"weight"}},
                      reading->error,
                      reading->format->name};
    gc_roster_start(&file.roster);
    gc_status status = gc_xml_parse(reading->input, on_open, on_close, &file, file.error);
    status = status ? status : gc_roster_finish(&file.roster, gexf && !reading->options->weight);
    gc_roster_free(&file.roster);
    key_table_free(&file.node_keys);
    key_table_free(&file.edge_keys);
    free(file.default_weight.bytes);
    free(file.own_weight.bytes);
    free(file.default_layer.bytes);
    return status;
}

/* NetworkX takes a node's name from its id, and igraph and Cytoscape from the attribute. */
#define WITH_DIRECTION(before, after)                                                              \
    (document->kind.directed ? before "\"directed\"" after : before "\"undirected\"" after)

static void write_graphml(gc_document *document) {
    const gc_markup markup = {
        gc_put_xml_text,
        .head = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n"
                "<key id=\"name\" for=\"node\" attr.name=\"name\" attr.type=\"string\"/>\n",
        .key = {"<key id=\"c$i\" for=\"node\" attr.name=\"$k\" attr.type=\"int\"/>\n",
                "<key id=\"c$i\" for=\"node\" attr.name=\"$k\" attr.type=\"string\"/>\n"},
        .nodes =
            {WITH_DIRECTION("<graph id=\"G\" edgedefault=", ">\n"),
             WITH_DIRECTION(
                 "<key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n"
                 "<graph id=\"G\" edgedefault=",
                 ">\n")},
        .node = {"<node id=\"$f\"><data key=\"name\">$f</data>"},
        .value = {"<data key=\"c$i\">$l</data>"},
        .node_end = {"</node>\n"},
        .edge = {"<edge source=\"$f\" target=\"$t\"/>\n",
                 "<edge source=\"$f\" target=\"$t\"><data key=\"weight\">$w</data></edge>\n"},
        .tail = "</graph>\n</graphml>\n",
    };
    gc_emit_markup(document, &markup);
}

static void write_gexf(gc_document *document) {
    const gc_markup markup = {
        gc_put_xml_text,
        .head = WITH_DIRECTION("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                               "<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">\n"
                               "<graph defaultedgetype=",
                               " mode=\"static\">\n"
                               "<attributes class=\"node\" mode=\"static\">\n"),
        .key = {"<attribute id=\"c$i\" title=\"$k\" type=\"integer\"/>\n",
                "<attribute id=\"c$i\" title=\"$k\" type=\"string\"/>\n"},
        .nodes = {"</attributes>\n<nodes>\n"},
        .node = {"<node id=\"$f\" label=\"$f\"/>\n", "<node id=\"$f\" label=\"$f\"><attvalues>"},
        .value = {"<attvalue for=\"c$i\" value=\"$l\"/>"},
        .node_end = {"", "</attvalues></node>\n"},
        .edges = "</nodes>\n<edges>\n",
        .edge = {"<edge id=\"$i\" source=\"$f\" target=\"$t\"/>\n",
                 "<edge id=\"$i\" source=\"$f\" target=\"$t\" weight=\"$w\"/>\n"},
        .tail = "</edges>\n</graph>\n</gexf>\n",
    };
    gc_emit_markup(document, &markup);
}

GC_FORMAT(graphml, "GraphML", "graphml", .recognise = recognise, .read_graph = read_xml,
          .takes = GC_TAKES_ATTRIBUTES, .write_graph = write_graphml,
          .write_clusters = write_graphml, .check = gc_check_xml, .kinds = GC_MARKUP_KINDS);
GC_FORMAT(gexf, "GEXF", "gexf", .recognise = recognise, .read_graph = read_xml,
          .takes = GC_TAKES_ATTRIBUTES, .write_graph = write_gexf, .write_clusters = write_gexf,
          .check = gc_check_xml, .kinds = GC_MARKUP_KINDS);

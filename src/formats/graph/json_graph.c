/* Graphs in JSON: node-link (d3, NetworkX, vis.js, JGF), NetworkX's adjacency data, sigma and
 * graphology, Cytoscape, and a bare list of edges. */
#include "../json.h"
#include "roster.h"

#include <limits.h>

typedef struct {
    gc_text nodes;
    gc_text edges;
    gc_text adjacency;
    gc_text mixed; /* nodes and edges in one list */
    gc_direction direction;
    bool networkx;
    bool old_networkx; /* its links give positions, although its nodes have ids */
} outline;

/* A value, and how sure it is that its key has the usual meaning. */
typedef struct {
    gc_text value;
    int claim;
} field;

typedef struct {
    field identity;
    field ends[2];
    gc_direction direction;
    gc_roster_entry described;
    gc_text values[GC_UNRANKED]; /* as an edge, by rank */
} element;

typedef struct {
    gc_roster roster;
    const outline *parts;
    const char *identity; /* the key by which links name nodes; NULL for the position */
    bool misfit;          /* the failure suggests another identity */
    bool numeric_ids;
    const char *at;
    gc_sink room;
} json_graph;

static gc_direction direction_of(gc_text key, gc_text value) {
    bool yes = gc_text_is(value, "true");
    if ((!yes && !gc_text_is(value, "false")) || !gc_is_one_of(key, "directed|undirected")) {
        return GC_DIRECTION_UNSTATED;
    }
    return yes == gc_text_is(key, "directed") ? GC_DIRECTED : GC_UNDIRECTED;
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than `wrappers`
static void find_parts(gc_text object, int wrappers, outline *parts) {
    gc_text inner[2] = {{0}};
    parts->mixed = gc_json_opens(object, '[') ? object : (gc_text){0};
    for (gc_text key, value; !parts->mixed.bytes && gc_json_next(&object, &key, &value);) {
        bool list = gc_json_opens(value, '[');
        bool map = gc_json_opens(value, '{');
        gc_direction direction = direction_of(key, value);
        if (gc_is_one_of(key, "nodes|vertices") && (list || map)) {
            parts->nodes = value;
        } else if (gc_is_one_of(key, "links|edges") && list && parts->edges.length <= 2) {
            parts->edges = value;
        } else if (gc_text_is(key, "adjacency") && list) {
            parts->adjacency = value;
        } else if (gc_text_is(key, "elements") ||
                   (map && gc_is_one_of(key, "graph|network|data"))) {
            inner[!gc_text_is(key, "elements")] = value;
        } else if (gc_text_is(key, "options")) {
            gc_text type = gc_json_member(value, "type");
            direction = gc_text_is(type, "\"undirected\"")             ? GC_UNDIRECTED
                        : gc_is_one_of(type, "\"directed\"|\"mixed\"") ? GC_DIRECTED
                                                                       : direction;
        }
        parts->direction = direction ? direction : parts->direction;
        parts->networkx |= gc_text_is(key, "multigraph");
        parts->old_networkx |= list && gc_text_is(key, "graph");
    }
    if (!parts->nodes.bytes && !parts->edges.bytes && !parts->mixed.bytes && wrappers > 0) {
        find_parts(inner[!inner[0].bytes], wrappers - 1, parts);
    }
}

static void offer(field *target, gc_text key, const char *name, gc_text value, int claim) {
    if (gc_text_is(key, name)) {
        claim += gc_text_equal(key, gc_text_of(name));
        *target = claim > target->claim ? (field){value, claim} : *target;
    }
}

/* Cytoscape keeps everything under "data", and sigma what is not structure under "attributes". */
// NOLINTNEXTLINE(misc-no-recursion): one level
static void gather(json_graph *file, gc_text object, bool is_node, int claim, element *item) {
    enum { OUTER = 8, INNER = 4 };
    for (gc_text key, value; gc_json_next(&object, &key, &value);) {
        if (claim == 0 && gc_json_opens(value, '{') &&
            gc_is_one_of(key, "data|attributes|metadata|properties")) {
            gather(file, value, is_node, INNER, item);
            continue;
        }
        int own = claim ? claim : OUTER;
        offer(&item->identity, key, file->identity ? file->identity : "id", value, own);
        offer(&item->ends[0], key, "source", value, own);
        offer(&item->ends[1], key, "target", value, own);
        offer(&item->ends[0], key, "from", value, own - 2);
        offer(&item->ends[1], key, "to", value, own - 2);
        size_t rank = gc_roster_rank(&file->roster, !is_node, key);
        if (rank != GC_UNRANKED && is_node) {
            gc_roster_describe(&file->roster, &item->described, rank,
                               gc_json_plain(value, &file->room));
        } else if (rank != GC_UNRANKED && !gc_text_is(value, "null")) {
            item->values[rank] = value;
        } else if (!item->direction) {
            item->direction = direction_of(key, value);
        }
    }
}

/* An edge as [source, target], with a weight or with attributes behind them. */
static gc_status gather_tuple(json_graph *file, gc_text tuple, element *item) {
    size_t place = 0;
    for (gc_text key, value; gc_json_next(&tuple, &key, &value); place++) {
        size_t rank = gc_roster_rank(&file->roster, true, gc_text_of("weight"));
        if (place < 2) {
            item->ends[place] = (field){value, INT_MAX};
        } else if (place > 2) {
            return gc_fail(file->roster.reading->error, GC_BAD_INPUT,
                           "an edge is a list of more than two nodes and a weight");
        } else if (gc_json_opens(value, '{')) {
            gather(file, value, false, 0, item);
        } else if (rank != GC_UNRANKED && !gc_text_is(value, "null")) {
            item->values[rank] = value;
        }
    }
    return GC_OK;
}

static gc_text id_text(json_graph *file, gc_text value, gc_name_buffer *buffer) {
    gc_text text = gc_json_plain(value, &file->room);
    return gc_json_opens(value, '"') ? text : gc_plain_number(text, buffer);
}

static gc_status add_node(json_graph *file, const element *item) {
    gc_name_buffer buffer;
    gc_text id = id_text(file, item->identity.value, &buffer);
    file->numeric_ids |= gc_text_is_integer(id);
    gc_node entry = 0;
    gc_status status = gc_roster_declare(
        &file->roster, file->identity ? id : gc_number_name(file->roster.declared, &buffer),
        &item->described, &entry);
    file->misfit = status != GC_OK;
    return status;
}

static gc_status find_end(json_graph *file, gc_text value, gc_node *entry) {
    if (gc_json_opens(value, '{')) { /* d3 replaces each end by its node */
        value = gc_json_member(value, file->identity ? file->identity : "index");
    }
    gc_name_buffer buffer;
    gc_text id = id_text(file, value, &buffer);
    if (file->roster.open) {
        return gc_roster_find(&file->roster, id, entry);
    }
    bool possible = id.length > 0 && (file->identity || !gc_json_opens(value, '"'));
    *entry = possible ? gc_name_set_find(&file->roster.ids, id) : GC_NONE;
    file->misfit = *entry == GC_NONE;
    return !file->misfit ? GC_OK
                         : gc_fail(file->roster.reading->error, GC_BAD_INPUT,
                                   "an edge ends at '%.*s', but no node has that id", GC_SHOWN(id));
}

/* `source` is GC_NONE unless the edge is in that node's list of neighbours. */
static gc_status add_edge(json_graph *file, const element *item, gc_node source) {
    gc_text target_value = source == GC_NONE ? item->ends[1].value : item->identity.value;
    if (!target_value.bytes || (source == GC_NONE && !item->ends[0].claim)) {
        return gc_fail(file->roster.reading->error, GC_BAD_INPUT, "an edge has no %s",
                       target_value.bytes ? "source" : "target");
    }
    gc_node target = 0;
    gc_status status = source == GC_NONE ? find_end(file, item->ends[0].value, &source) : GC_OK;
    status = status ? status : find_end(file, target_value, &target);
    for (size_t rank = 0; status == GC_OK && rank < GC_UNRANKED; rank++) {
        if (item->values[rank].bytes) {
            status = gc_roster_weigh(&file->roster, rank,
                                     gc_json_plain(item->values[rank], &file->room));
        }
    }
    gc_direction direction = item->direction ? item->direction : file->parts->direction;
    return status ? status : gc_roster_edge(&file->roster, source, target, direction);
}

static gc_status read_list(json_graph *file, gc_text list, bool of_nodes, gc_node source) {
    bool mixed = list.bytes == file->parts->mixed.bytes;
    gc_status status = GC_OK;
    for (gc_text key, value; status == GC_OK && gc_json_next(&list, &key, &value);) {
        element item = {0};
        file->at = value.bytes;
        if (gc_json_opens(value, '{')) {
            gather(file, value, of_nodes, 0, &item);
        } else if (of_nodes && !mixed) {
            item.identity.value = value;
        } else if (gc_json_opens(value, '[') && source == GC_NONE) {
            status = !mixed ? gather_tuple(file, value, &item)
                            : gc_fail(file->roster.reading->error, GC_BAD_INPUT,
                                      "a list of lists may be edges, neighbours or a matrix; if it "
                                      "is edges, wrap it with jq '{edges: .}'");
        }
        if (key.length > 0) { /* JGF keeps its nodes under their ids */
            item.identity.value = (gc_text){key.bytes - 1, key.length + 2};
        }
        bool linked = item.ends[0].claim && item.ends[1].claim;
        if (status == GC_OK && (!mixed || of_nodes == (item.identity.claim && !linked))) {
            status = of_nodes ? add_node(file, &item) : add_edge(file, &item, source);
        }
    }
    return status;
}

static gc_status read_parts(json_graph *file) {
    const outline *parts = file->parts;
    gc_status status =
        read_list(file, parts->mixed.bytes ? parts->mixed : parts->nodes, true, GC_NONE);
    file->roster.open = file->roster.declared == 0;
    status =
        status ? status
               : read_list(file, parts->mixed.bytes ? parts->mixed : parts->edges, false, GC_NONE);
    gc_text rows = parts->edges.bytes ? (gc_text){0} : parts->adjacency;
    gc_node source = 0;
    for (gc_text key, row; status == GC_OK && gc_json_next(&rows, &key, &row); source++) {
        status = source < file->roster.declared && gc_json_opens(row, '[')
                     ? read_list(file, row, false, source)
                     : gc_fail(file->roster.reading->error, GC_BAD_INPUT,
                               "'adjacency' is no list of neighbours for each node");
    }
    return file->room.failed ? gc_out_of_memory(file->roster.reading->error) : status;
}

static gc_status read_by(gc_reading *reading, const outline *parts, const char *identity,
                         bool *misfit) {
    json_graph file = {{reading, {"name", "label", identity ? NULL : "id"}, {"weight", "value"}},
                       parts,
                       identity,
                       .at = reading->input->bytes};
    gc_roster_start(&file.roster);
    gc_builder_free(&reading->builder);
    gc_status status =
        gc_builder_start(&reading->builder, reading->input, reading->options, reading->error);
    status = status ? status : read_parts(&file);
    status = gc_locate(status, reading->input, file.at, reading->error);
    *misfit = status == GC_BAD_INPUT && file.misfit;
    if (status == GC_OK && !identity) {
        gc_report_detected(reading->report, "links by position");
    }
    if (status == GC_OK && !identity && file.numeric_ids && !parts->old_networkx) {
        gc_report_warning(reading->report,
                          "%s: the links do not fit the nodes' ids, and were read as positions in "
                          "the list of nodes, from 0",
                          reading->input->name);
    }
    status = status ? status : gc_roster_finish(&file.roster, false);
    gc_roster_free(&file.roster);
    free(file.room.bytes);
    return status;
}

/* Nothing says how links name their nodes. The first way under which all ends are nodes counts. */
static gc_status read_graph(gc_reading *reading, const outline *parts) {
    const char *const ways[] = {parts->old_networkx && parts->networkx && parts->edges.bytes ? NULL
                                                                                             : "id",
                                "key",
                                parts->networkx ? "name" : NULL,
                                parts->networkx ? NULL : "name",
                                "label",
                                "value"};
    gc_error first = {0};
    bool misfit = true;
    gc_status status = GC_OK;
    for (size_t way = 0; misfit && way < sizeof ways / sizeof *ways; way++) {
        status = read_by(reading, parts, ways[way], &misfit);
        if (misfit && (way == 0 || strstr(first.message, "id is missing"))) {
            first = *reading->error;
        }
    }
    return misfit ? gc_fail(reading->error, status, "%s", first.message) : status;
}

/* People put a note above the document. */
static gc_text after_notes(const gc_reading *reading) {
    gc_text rest = gc_after_space(gc_input_text(reading->input));
    for (gc_text line; gc_text_starts_with(rest, "//") || gc_text_starts_with(rest, "# ");) {
        gc_next_line(&rest, &line);
        rest = gc_after_space(rest);
    }
    return rest;
}

static gc_status read_json(gc_reading *reading) {
    gc_text rest = after_notes(reading);
    gc_text document = {0};
    gc_status status = gc_json_take(reading->input, &rest, &document, reading->error);
    if (status != GC_OK) {
        return status;
    }
    if (rest.length > 0) {
        return gc_fail_at(
            reading->input, rest.bytes, reading->error,
            "more follows the JSON value; if each line is an edge, join them with jq -s .");
    }
    outline parts = {0};
    find_parts(document, 2, &parts);
    if (!parts.edges.bytes && !parts.adjacency.bytes && !parts.mixed.bytes) {
        return gc_refuse_file(
            reading, "is JSON, but has no list of %s",
            "'links', 'edges' or 'elements', as node-link, sigma and Cytoscape files have");
    }
    return read_graph(reading, &parts);
}

static gc_likeness recognise(const gc_reading *reading) {
    gc_text rest = after_notes(reading);
    char start[4] = {0};
    for (size_t at = 0; at < 3 && rest.length > 0; at++) {
        start[at] = rest.bytes[0];
        rest = gc_after_space((gc_text){rest.bytes + 1, rest.length - 1});
    }
    gc_text marks = gc_text_of(start);
    bool alike = gc_text_starts_with(marks, "{\"") || gc_text_starts_with(marks, "[[") ||
                 gc_is_one_of(marks, "[{\"|{}|[]|{|[") ||
                 (reading->hinted && (start[0] | ' ') == '{');
    return alike ? GC_ALIKE : GC_UNLIKE;
}

const gc_format gc_json_graph_format = {"json",
                                        "JSON",
                                        "json|cyjs",
                                        .recognise = recognise,
                                        .read_graph = read_json,
                                        .takes = GC_TAKES_ATTRIBUTES};

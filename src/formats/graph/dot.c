/* Graphviz's DOT: its nodes, its edges and chains of edges, also between subgraphs, and the
 * defaults that a subgraph sets for edges. */
#include "dot_tokens.h"
#include "roster.h"

/* "{a b c} -- {d e f}" makes many edges of few bytes. */
enum { FREE_EDGES = 1 << 24 };

/* An edge's weight and layer, by rank. A kind of 0 means none. */
typedef struct {
    dot_token values[GC_UNRANKED];
} edge_values;

typedef struct {
    gc_roster roster;
    gc_error *error;
    gc_text rest;
    dot_token token;
    bool directed;
    bool strict;
    gc_node *members; /* the nodes met in the open statements; GC_NONE ends a link of a chain */
    size_t member_count;
    size_t member_capacity;
    gc_name_set subgraphs;
    uint64_t edges_left;
    gc_sink room;
} dot;

static void advance(dot *file) {
    file->token = gc_dot_token(&file->rest);
}

static bool accept(dot *file, int kind) {
    bool found = file->token.kind == kind;
    if (found) {
        advance(file);
    }
    return found;
}

static bool accept_keyword(dot *file, const char *words) {
    return file->token.kind == DOT_WORD && gc_is_one_of(file->token.text, words) &&
           accept(file, DOT_WORD);
}

static bool accept_id(dot *file) {
    return accept(file, DOT_WORD) || accept(file, DOT_STRING);
}

static gc_status expect(const dot *file, bool found, const char *wanted) {
    if (found) {
        return GC_OK;
    }
    return file->token.kind == DOT_END
               ? gc_fail(file->error, GC_BAD_INPUT, "the DOT ends early; is the file cut off?")
               : gc_fail(file->error, GC_BAD_INPUT, "bad DOT: expected %s at '%.*s'", wanted,
                         GC_SHOWN(file->token.text));
}

static gc_status push(dot *file, gc_node member) {
    if (!gc_reserve(&file->members, &file->member_capacity, file->member_count + 1,
                    sizeof member)) {
        return gc_out_of_memory(file->error);
    }
    file->members[file->member_count++] = member;
    return GC_OK;
}

/* Lists in brackets, for an edge if `edge` is set, and else for the members from `first` on. */
static gc_status read_attributes(dot *file, edge_values *edge, size_t first) {
    gc_roster_entry node = {0};
    while (accept(file, '[')) {
        while (!accept(file, ']')) {
            dot_token key = file->token;
            gc_status status = expect(file, accept_id(file), "an attribute or ]");
            dot_token value = {0};
            if (status == GC_OK && accept(file, '=')) {
                value = file->token;
                status = expect(file, accept_id(file), "a value");
            }
            if (status != GC_OK) {
                return status;
            }
            size_t rank =
                gc_roster_rank(&file->roster, edge != NULL, gc_dot_text(key, &file->room));
            if (rank != GC_UNRANKED && edge) {
                edge->values[rank] = value;
            } else if (rank != GC_UNRANKED && value.kind && !gc_text_is(value.text, "\"\\N\"")) {
                gc_roster_describe(&file->roster, &node, rank, gc_dot_text(value, &file->room));
            }
            (void)(accept(file, ',') || accept(file, ';'));
        }
    }
    for (size_t at = first; !edge && at < file->member_count; at++) {
        gc_roster_update(&file->roster, file->members[at], &node);
    }
    return GC_OK;
}

static gc_status add_edge(dot *file, gc_edge edge, const edge_values *own,
                          const edge_values *usual) {
    gc_roster *roster = &file->roster;
    gc_node earlier = GC_NONE;
    gc_status status =
        file->strict ? gc_roster_repeat(roster, edge, file->directed, 0, &earlier) : GC_OK;
    for (size_t rank = 0; status == GC_OK && rank < GC_UNRANKED; rank++) {
        dot_token value =
            own->values[rank].kind || earlier != GC_NONE ? own->values[rank] : usual->values[rank];
        if (value.kind && !gc_text_is(value.text, "\"\"")) {
            status = gc_roster_weigh(roster, rank, gc_dot_text(value, &file->room));
        }
    }
    if (status == GC_OK && earlier != GC_NONE) {
        gc_roster_amend(roster, earlier);
        return GC_OK;
    }
    return status ? status
                  : gc_roster_edge(roster, edge.from, edge.to,
                                   file->directed ? GC_DIRECTED : GC_UNDIRECTED);
}

static size_t link_size(const gc_node *link) {
    size_t size = 0;
    while (link[size] != GC_NONE) {
        size++;
    }
    return size;
}

/* Joins each link of the chain that starts at `first` to the next. */
static gc_status add_chain(dot *file, size_t first, const edge_values *usual) {
    edge_values own = {0};
    gc_status status = read_attributes(file, &own, 0);
    const gc_node *end = file->members + file->member_count;
    const gc_node *from = file->members + first;
    for (const gc_node *to; status == GC_OK && (to = from + link_size(from) + 1) < end; from = to) {
        size_t width = link_size(to);
        uint64_t edges = link_size(from) * width;
        if (edges > file->edges_left) {
            return gc_fail(
                file->error, GC_BAD_INPUT,
                "the subgraphs make more edges than the limit of %d plus one for each byte",
                FREE_EDGES);
        }
        file->edges_left -= edges;
        for (uint64_t at = 0; status == GC_OK && at < edges; at++) {
            status = add_edge(file, (gc_edge){from[at / width], to[at % width]}, &own, usual);
        }
    }
    return status;
}

static gc_status read_nodes(dot *file) {
    gc_status status = GC_OK;
    do {
        dot_token id = file->token;
        gc_node entry = 0;
        status = expect(file, accept_id(file), "a node");
        status = status ? status
                        : gc_roster_find(&file->roster,
                                         gc_text_is(id.text, "\"\"") ? gc_text_of("")
                                                                     : gc_dot_text(id, &file->room),
                                         &entry);
        status = status ? status : push(file, entry);
        while (status == GC_OK && accept(file, ':')) {
            status = expect(file, accept_id(file), "a port");
        }
    } while (status == GC_OK && accept(file, ','));
    return status;
}

/* Leaves each member of a subgraph once. */
static void drop_repeats(dot *file, size_t first) {
    if (file->member_count > first) {
        gc_sort_nodes(file->members + first, file->member_count - first);
    }
    size_t kept = first;
    for (size_t at = first; at < file->member_count && file->members[at] != GC_NONE; at++) {
        if (kept == first || file->members[at] != file->members[kept - 1]) {
            file->members[kept++] = file->members[at];
        }
    }
    file->member_count = kept;
}

// NOLINTBEGIN(misc-no-recursion): no deeper than GC_MAX_NESTING
static gc_status read_body(dot *file, edge_values usual, int depth);

static gc_status read_link(dot *file, const edge_values *usual, int depth, bool in_chain,
                           bool *nested) {
    bool keyword = accept_keyword(file, "subgraph");
    *nested = keyword || file->token.kind == '{';
    if (!*nested) {
        return read_nodes(file);
    }
    size_t first = file->member_count;
    size_t known = file->subgraphs.count;
    dot_token name = file->token;
    bool named = keyword && accept_id(file) && name.text.length <= GC_MAX_NAME_LENGTH;
    gc_status status = named ? gc_name_set_add(&file->subgraphs, gc_dot_text(name, &file->room),
                                               &(uint32_t){0}, file->error)
                             : GC_OK;
    bool reopened = named && file->subgraphs.count == known;
    status = status ? status : read_body(file, *usual, depth + 1);
    if (status != GC_OK || (!in_chain && file->token.kind != DOT_EDGE)) {
        return status;
    }
    drop_repeats(file, first);
    return !reopened ? GC_OK
                     : gc_fail(file->error, GC_BAD_INPUT,
                               "an edge ends at the subgraph %.*s, which was begun earlier; list "
                               "its nodes in braces here",
                               GC_SHOWN(name.text));
}

static gc_status read_statement(dot *file, edge_values *usual, int depth) {
    size_t first = file->member_count;
    if (accept_keyword(file, "edge")) {
        return read_attributes(file, usual, first);
    }
    gc_text ahead = file->rest;
    if (accept_keyword(file, "graph|node")) {
        return read_attributes(file, &(edge_values){0}, first);
    }
    if (gc_dot_token(&ahead).kind == '=') {
        return expect(file, accept_id(file) && accept(file, '=') && accept_id(file), "a value");
    }
    bool nested = false;
    gc_status status = read_link(file, usual, depth, false, &nested);
    if (status != GC_OK || file->token.kind != DOT_EDGE) {
        return status ? status : read_attributes(file, nested ? &(edge_values){0} : NULL, first);
    }
    status = push(file, GC_NONE);
    while (status == GC_OK && file->token.kind == DOT_EDGE) {
        const char *mark = file->directed ? "->" : "--";
        status = expect(file, gc_text_is(file->token.text, mark) && accept(file, DOT_EDGE), mark);
        status = status ? status : read_link(file, usual, depth, true, &nested);
        status = status ? status : push(file, GC_NONE);
    }
    return status ? status : add_chain(file, first, usual);
}

static gc_status read_body(dot *file, edge_values usual, int depth) {
    if (depth > GC_MAX_NESTING) {
        return gc_fail(file->error, GC_BAD_INPUT, "subgraphs nest deeper than the limit of %d",
                       GC_MAX_NESTING);
    }
    gc_status status = expect(file, accept(file, '{'), "{");
    while (status == GC_OK && !accept(file, '}')) {
        status = accept(file, ';') ? GC_OK : read_statement(file, &usual, depth);
        file->member_count = depth > 0 ? file->member_count : 0;
    }
    return status;
}
// NOLINTEND(misc-no-recursion)

/* Reads up to the brace. */
static bool read_heading(dot *file) {
    advance(file);
    file->strict = accept_keyword(file, "strict");
    file->directed = accept_keyword(file, "digraph");
    bool found = file->directed || accept_keyword(file, "graph");
    return found && (file->token.kind == '{' || (accept_id(file) && file->token.kind == '{'));
}

static gc_likeness recognise(const gc_reading *reading) {
    dot file = {.rest = gc_input_text(reading->input)};
    gc_text line = {"", 0};
    if (!read_heading(&file)) {
        return GC_UNLIKE;
    }
    gc_next_line(&file.rest,
                 &line); /* NetworkX's edge list may start "graph theory {'weight': 2}" */
    bool attributes = gc_text_starts_with(line, "'") ||
                      (gc_text_is(line, "}") && gc_dot_token(&file.rest).kind != DOT_END);
    return attributes ? GC_UNLIKE : GC_ALIKE;
}

static gc_status read_dot(gc_reading *reading) {
    dot file = {{reading, {"name", "label"}, {"weight"}, .open = true},
                reading->error,
                gc_input_text(reading->input),
                .edges_left = FREE_EDGES + reading->input->length};
    gc_roster_start(&file.roster);
    gc_status status = expect(&file, read_heading(&file), "graph { or digraph {");
    status = status ? status : read_body(&file, (edge_values){0}, 0);
    accept(&file, ';');
    if (status == GC_OK && file.token.text.length > 0) {
        status =
            gc_fail(file.error, GC_BAD_INPUT, "more follows the graph; save one graph to a file");
    }
    status = file.room.failed
                 ? gc_out_of_memory(file.error)
                 : gc_locate(status, reading->input, file.token.text.bytes, file.error);
    status = status ? status : gc_roster_finish(&file.roster, !reading->options->weight);
    gc_roster_free(&file.roster);
    gc_name_set_free(&file.subgraphs);
    free(file.members);
    free(file.room.bytes);
    return status;
}

GC_FORMAT(dot, "DOT", "dot|gv", .recognise = recognise, .read_graph = read_dot,
          .takes = GC_TAKES_ATTRIBUTES);

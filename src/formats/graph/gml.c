/* GML: lists of keys and values, of which the graph's nodes and edges are read. */
#include "../xml.h"
#include "roster.h"
#include "writers.h"

enum { MOST_PAIRS_BEFORE_GRAPH = 16, LONGEST_ENTITY = 10 };

typedef enum { END, OPEN, CLOSE, WORD, STRING, OPEN_STRING } token_kind;

typedef struct {
    token_kind kind;
    gc_text text; /* a string is without its quotes */
} token;

typedef struct {
    gc_roster roster;
    gc_error *error;
    gc_text rest;
    token key;
    token value;
    gc_sink decoded;
    bool directed;
} gml;

static inline bool is_space(char byte) {
    return (unsigned char)byte <= ' ';
}

static token next_token(gc_text *rest) {
    const char *at = rest->bytes;
    const char *end = gc_text_end(*rest);
    for (bool comment = false; at < end && (comment || is_space(*at) || *at == '#'); at++) {
        comment = *at == '#' || (comment && !gc_is_line_end(*at));
    }
    token found = {END, {at, 0}};
    if (at < end && *at == '"') {
        const char *close = memchr(at + 1, '"', (size_t)(end - at - 1));
        found = (token){close ? STRING : OPEN_STRING, gc_text_between(at + 1, close ? close : end)};
        at = close ? close + 1 : end;
    } else if (at < end && (*at == '[' || *at == ']')) {
        found = (token){*at == '[' ? OPEN : CLOSE, {at, 1}};
        at++;
    } else if (at < end) {
        while (at < end && !is_space(*at) && *at != '[' && *at != ']' && *at != '"') {
            at++;
        }
        found = (token){WORD, gc_text_between(found.text.bytes, at)};
    }
    *rest = gc_text_between(at, end);
    return found;
}

static bool is_key(gc_text word) {
    bool key = gc_is_letter(word.bytes[0]);
    for (size_t at = 1; key && at < word.length; at++) {
        key = gc_is_letter(word.bytes[at]) || gc_is_digit(word.bytes[at]) || word.bytes[at] == '_';
    }
    return key;
}

static gc_likeness recognise_gml(const gc_reading *reading) {
    gc_text rest = gc_input_text(reading->input);
    for (int pair = 0; pair < MOST_PAIRS_BEFORE_GRAPH; pair++) {
        token key = next_token(&rest);
        token value = key.kind == WORD ? next_token(&rest) : key;
        if (key.kind == WORD && value.kind == OPEN &&
            (reading->hinted || gc_text_is(key.text, "graph"))) {
            return GC_ALIKE;
        }
        double number = 0;
        if (key.kind != WORD || !is_key(key.text) ||
            !(value.kind == STRING || gc_parse_real(value.text, &number))) {
            break;
        }
    }
    return GC_UNLIKE;
}

/* The character that "&name;" stands for, or 0. */
static uint32_t entity_code(gc_text name) {
    if (name.length < 2 || name.bytes[0] != '#') {
        return gc_html_entity(name);
    }
    char digits[LONGEST_ENTITY + 1] = {0};
    bool hexadecimal = name.bytes[1] == 'x' || name.bytes[1] == 'X';
    memcpy(digits, name.bytes + 1 + hexadecimal, name.length - 1 - hexadecimal);
    char *end = NULL;
    unsigned long code = strtoul(digits, &end, hexadecimal ? 16 : 10);
    return *end || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : (uint32_t)code;
}

/* A value without its entities. It lasts until the next call. */
static gc_text value_text(gml *file, token value) {
    gc_text text = value.text;
    if (value.kind != STRING || !memchr(text.bytes, '&', text.length)) {
        return text;
    }
    file->decoded.length = 0;
    for (const char *at = text.bytes; at < gc_text_end(text); at++) {
        size_t left = (size_t)(gc_text_end(text) - at);
        const char *end =
            *at == '&' ? memchr(at, ';', left < LONGEST_ENTITY ? left : LONGEST_ENTITY) : NULL;
        uint32_t code = end ? entity_code(gc_text_between(at + 1, end)) : 0;
        if (code) {
            char bytes[4];
            gc_put_bytes(&file->decoded, bytes, gc_encode_utf8(code, bytes));
            at = end;
        } else {
            gc_put_char(&file->decoded, *at);
        }
    }
    return file->decoded.failed ? text : (gc_text){file->decoded.bytes, file->decoded.length};
}

/* Moves to the next key and value of a list. False at the list's `last` token, or on failure. */
static bool next_pair(gml *file, token_kind last, gc_status *status) {
    if (*status != GC_OK) {
        return false;
    }
    file->key = next_token(&file->rest);
    if (file->key.kind == last) {
        return false;
    }
    file->value = file->key.kind == WORD ? next_token(&file->rest) : file->key;
    if (file->value.kind == END || file->value.kind == OPEN_STRING) {
        *status = gc_fail(file->error, GC_BAD_INPUT, "a GML %s is not closed; is the file cut off?",
                          file->value.kind == END ? "list" : "string");
    } else if (file->key.kind != WORD || file->value.kind == CLOSE) {
        *status = gc_fail(file->error, GC_BAD_INPUT, "expected a GML key and its value at '%.*s'",
                          GC_SHOWN(file->key.text));
    }
    return *status == GC_OK;
}

static gc_status skip_value(gml *file) {
    gc_status status = GC_OK;
    for (size_t depth = file->value.kind == OPEN; status == GC_OK && depth > 0;) {
        if (!next_pair(file, CLOSE, &status)) {
            depth--;
        } else if (file->value.kind == OPEN && ++depth > GC_MAX_NESTING) {
            status = gc_fail(file->error, GC_BAD_INPUT, "lists nest deeper than the limit of %d",
                             GC_MAX_NESTING);
        }
    }
    return status;
}

static inline bool key_is(const gml *file, const char *key) {
    return file->key.text.length == strlen(key) && gc_text_is(file->key.text, key);
}

/* Keys are read in any case, but an attribute "ID" or "Source" must not displace the real one. */
static bool take_id(const gml *file, const char *key, token *id, bool *exact) {
    bool taken =
        key_is(file, key) && !*exact && (id->kind == END || file->key.text.bytes[0] == key[0]);
    if (taken) {
        *id = file->value;
        *exact = gc_text_equal(file->key.text, gc_text_of(key));
    }
    return taken;
}

/* An id is a number, however it is spelt. Some programs write a string. */
static gc_text id_text(gml *file, token id, gc_name_buffer *buffer) {
    return id.kind == WORD ? gc_plain_number(id.text, buffer) : value_text(file, id);
}

static gc_status read_node(gml *file) {
    gc_roster_entry node = {0};
    token id = {END};
    bool exact = false;
    gc_status status = GC_OK;
    while (next_pair(file, CLOSE, &status)) {
        size_t rank = gc_roster_rank(&file->roster, false, file->key.text);
        if (file->value.kind == OPEN) {
            status = skip_value(file);
        } else if (!take_id(file, "id", &id, &exact) && rank != GC_UNRANKED) {
            gc_roster_describe(&file->roster, &node, rank, value_text(file, file->value));
        }
    }
    if (status == GC_OK && id.kind == END) {
        return gc_fail(file->error, GC_BAD_INPUT, "a node has no id");
    }
    gc_name_buffer buffer;
    return status
               ? status
               : gc_roster_declare(&file->roster, id_text(file, id, &buffer), &node, &(gc_node){0});
}

static gc_status read_edge(gml *file) {
    static const char *const keys[2] = {"source", "target"};
    token ids[2] = {{END}, {END}};
    bool exact[2] = {false, false};
    gc_status status = GC_OK;
    while (next_pair(file, CLOSE, &status)) {
        if (file->value.kind == OPEN) {
            status = skip_value(file);
        } else if (!take_id(file, keys[0], &ids[0], &exact[0]) &&
                   !take_id(file, keys[1], &ids[1], &exact[1])) {
            size_t rank = gc_roster_rank(&file->roster, true, file->key.text);
            status = gc_roster_weigh(&file->roster, rank, value_text(file, file->value));
        }
    }
    gc_node ends[2] = {0};
    for (int end = 0; status == GC_OK && end < 2; end++) {
        gc_name_buffer buffer;
        status = ids[end].kind == END
                     ? gc_fail(file->error, GC_BAD_INPUT, "an edge has no %s", keys[end])
                     : gc_roster_find(&file->roster, id_text(file, ids[end], &buffer), &ends[end]);
    }
    return status ? status : gc_roster_edge(&file->roster, ends[0], ends[1], GC_DIRECTION_UNSTATED);
}

static gc_status read_graph(gml *file) {
    gc_status status = GC_OK;
    while (next_pair(file, CLOSE, &status)) {
        if (file->value.kind != OPEN) {
            file->directed |=
                key_is(file, "directed") && !gc_is_one_of(file->value.text, "0|false");
        } else {
            status = key_is(file, "edge")   ? read_edge(file)
                     : key_is(file, "node") ? read_node(file)
                                            : skip_value(file);
        }
    }
    file->roster.reading->builder.direction = file->directed ? GC_DIRECTED : GC_UNDIRECTED;
    return status;
}

static gc_status read_file(gml *file) {
    gc_status status = GC_OK;
    bool found = false;
    while (next_pair(file, END, &status)) {
        if (file->value.kind != OPEN || !key_is(file, "graph")) {
            status = skip_value(file);
        } else if (found) {
            status = gc_fail(file->error, GC_BAD_INPUT,
                             "a second graph starts; save one graph to a file");
        } else {
            found = true;
            status = read_graph(file);
        }
    }
    if (file->decoded.failed) {
        return gc_out_of_memory(file->error);
    }
    return status == GC_OK && !found
               ? gc_fail(file->error, GC_BAD_INPUT, "the file ends without GML's 'graph ['")
               : status;
}

static gc_status read_gml(gc_reading *reading) {
    gml file = {{reading, {"label", "name"}, {"weight", "value"}},
                reading->error,
                gc_input_text(reading->input)};
    gc_roster_start(&file.roster);
    gc_status status = read_file(&file);
    status = gc_locate(status, reading->input, file.key.text.bytes, reading->error);
    status = status ? status : gc_roster_finish(&file.roster, false);
    gc_roster_free(&file.roster);
    free(file.decoded.bytes);
    return status;
}

static void write_gml(gc_document *document) {
    const gc_markup markup = {
        gc_put_gml_text,
        .gml = true,
        .head = document->kind.directed ? "graph [\n  directed 1\n" : "graph [\n  directed 0\n",
        .node = {"  node [\n    id $F\n    label \"$f\"\n"},
        .value = {"    $k $l\n", "    $k \"$l\"\n"},
        .node_end = {"  ]\n"},
        .edge = {"  edge [\n    source $F\n    target $T\n  ]\n",
                 "  edge [\n    source $F\n    target $T\n    weight $w\n  ]\n"},
        .tail = "]\n",
    };
    gc_emit_markup(document, &markup);
}

GC_FORMAT(gml, "GML", "gml", .recognise = recognise_gml, .read_graph = read_gml,
          .takes = GC_TAKES_ATTRIBUTES, .write_graph = write_gml, .write_clusters = write_gml,
          .kinds = GC_MARKUP_KINDS);

/* Adjacency lists: a node and its neighbours on each line, as "a b c", "a,b,c" or "a: b, c".
 * Unless NetworkX's header or the extension marks one, it is told from a table of edges by lines
 * of several lengths, each for another node, whose neighbours have lines too. */
#include "readers.h"

enum { SAMPLE_LINES = 256, EDGE_LIST_WORDS = 3, CONVINCING_LINES = 8 };

typedef struct {
    gc_text rest;
    bool comments;
    bool marked; /* a colon or an arrow follows each line's node */
    const char *separators;
    gc_text line; /* what is left of it */
} cursor;

static bool next_row(cursor *list) {
    bool found = false;
    while (!found && (list->comments ? gc_next_content : gc_next_line)(&list->rest, &list->line)) {
        list->line = gc_text_trim(list->line);
        found = list->line.length > 0;
    }
    return found;
}

static bool has(gc_text text, char byte) {
    return memchr(text.bytes, byte, text.length) != NULL;
}

static bool is_marked(gc_text line) {
    gc_text word;
    gc_next_word(&line, &word);
    bool colon = word.length > 1 && gc_text_end(word)[-1] == ':';
    bool more = gc_next_word(&line, &word);
    return colon ? !more || gc_text_end(word)[-1] != ':' : more && gc_is_one_of(word, ":|->");
}

static cursor open_list(const gc_reading *reading) {
    cursor list = {gc_input_text(reading->input), !reading->options->no_comments, true};
    size_t tabs = 0;
    size_t blanks = 0;
    size_t marks[2] = {0, 0};
    bool tabular = false; /* tabs do more than set the node apart */
    bool numbered = true;
    cursor sample = list;
    for (size_t rows = 0; rows < SAMPLE_LINES && next_row(&sample); rows++) {
        gc_text line = sample.line;
        const char *tab = memchr(line.bytes, '\t', line.length);
        tabs += tab != NULL;
        tabular |= tab && (has(gc_text_between(line.bytes, tab), ' ') ||
                           has(gc_text_between(tab + 1, gc_text_end(line)), '\t'));
        blanks += has(line, ' ');
        marks[0] += has(line, ',');
        marks[1] += has(line, ';');
        list.marked &= is_marked(line);
        numbered &= gc_take_number(&line, &(uint64_t){0});
    }
    size_t most = marks[marks[1] > marks[0]];
    list.separators = list.marked                               ? " \t,;[]{}"
                      : tabs > 0                                ? (!tabular   ? "\t ,"
                                                                   : numbered ? "\t "
                                                                              : "\t")
                      : most > 0 && most >= blanks && !numbered ? (marks[1] > marks[0] ? ";" : ",")
                                                                : " \t";
    return list;
}

static bool next_name(cursor *list, gc_text *name) {
    const char *at = list->line.bytes;
    const char *end = gc_text_end(list->line);
    while (at < end && (*at == ' ' || strchr(list->separators, *at))) {
        at++;
    }
    const char *start = at;
    bool quoted = at < end && (*at == '"' || (*at == '\'' && list->marked));
    const char *close = quoted ? memchr(at + 1, *at, (size_t)(end - at - 1)) : NULL;
    for (at = close ? close : at; at < end && !strchr(list->separators, *at);) {
        at++;
    }
    *name = close ? gc_text_between(start + 1, close) : gc_text_trim(gc_text_between(start, at));
    list->line = gc_text_between(at, end);
    return start < end && !(list->comments && gc_is_one_of(*name, "#|%"));
}

/* Moves to the next line, and takes its node. */
static bool next_node(cursor *list, gc_text *name) {
    bool found = false;
    while (!found && next_row(list)) {
        found = next_name(list, name);
    }
    cursor ahead = *list;
    gc_text mark;
    if (found && list->marked && name->length > 1 && gc_text_end(*name)[-1] == ':') {
        name->length--;
    } else if (found && list->marked && next_name(&ahead, &mark) && gc_is_one_of(mark, ":|->")) {
        *list = ahead;
    }
    return found;
}

/* As "7:0.5", "7,12" or "0.5". */
static bool holds_weight(gc_text name) {
    size_t marks = 0;
    size_t digits = 0;
    for (size_t at = 0; at < name.length; at++) {
        marks += strchr(".,:", name.bytes[at]) != NULL;
        digits += gc_is_digit(name.bytes[at]);
    }
    return marks > 0 && digits > 0 && marks + digits == name.length;
}

static gc_status read_row(gc_reading *reading, cursor *list, gc_text node) {
    gc_edge edge = {0};
    gc_status status = gc_builder_node(&reading->builder, node, &edge.from, reading->error);
    bool numbered = gc_text_is_integer(node);
    for (gc_text name; status == GC_OK && next_name(list, &name);) {
        if (gc_text_starts_with(name, "{") || (numbered && holds_weight(name))) {
            return gc_fail(reading->error, GC_BAD_INPUT,
                           "'%.*s' is no node, and an adjacency list is read without attributes; "
                           "save an edge list, as with NetworkX's write_edgelist",
                           GC_SHOWN(name));
        }
        status = gc_builder_node(&reading->builder, name, &edge.to, reading->error);
        status = status ? status
                        : gc_builder_edge(&reading->builder, edge.from, edge.to, 1, reading->error);
    }
    return status;
}

/* Whether each line has another node, and then how many neighbours after the first have a line. */
static gc_status count_known(cursor list, bool *distinct, size_t *known, size_t *later) {
    gc_name_set nodes = {0};
    gc_status status = GC_OK;
    gc_text name;
    *distinct = true;
    for (cursor pass = list; status == GC_OK && *distinct && next_node(&pass, &name);) {
        size_t count = nodes.count;
        status = name.length > 0 && name.length <= GC_MAX_NAME_LENGTH
                     ? gc_name_set_add(&nodes, name, &(uint32_t){0}, &(gc_error){0})
                     : GC_OK;
        *distinct = nodes.count > count;
    }
    while (status == GC_OK && *distinct && next_node(&list, &name)) {
        for (size_t at = 0; next_name(&list, &name); at++) {
            *later += at > 0;
            *known += at > 0 && name.length > 0 && gc_name_set_find(&nodes, name) != GC_NONE;
        }
    }
    gc_name_set_free(&nodes);
    return status;
}

/* Names may hold blanks and commas. The right separator gives every neighbour a line. */
static gc_status settle_separator(cursor *list) {
    static const char *const marks[] = {";", ","};
    for (size_t at = 0; at < 2 && !list->marked; at++) {
        cursor trial = *list;
        trial.separators = marks[at];
        bool distinct = false;
        size_t known = 0;
        size_t later = 0;
        if (strcmp(list->separators, marks[at]) != 0 && has(list->rest, marks[at][0]) &&
            count_known(trial, &distinct, &known, &later) != GC_OK) {
            return GC_FAILED;
        }
        if (later > 0 && known == later) {
            *list = trial;
            break;
        }
    }
    return GC_OK;
}

static gc_status read_list(gc_reading *reading) {
    cursor list = open_list(reading);
    gc_status status = settle_separator(&list) ? gc_out_of_memory(reading->error) : GC_OK;
    for (gc_text node; status == GC_OK && next_node(&list, &node);) {
        status =
            gc_locate(read_row(reading, &list, node), reading->input, node.bytes, reading->error);
    }
    return status ? status : gc_finish(reading);
}

/* Whether each line is two nodes and a weight, or two nodes and their attributes. */
static bool holds_weighted_edges(cursor list) {
    bool edges = true;
    gc_text name;
    while (edges && next_node(&list, &name)) {
        edges =
            next_name(&list, &name) && !gc_text_starts_with(name, "{") && next_name(&list, &name) &&
            (gc_text_starts_with(name, "{") || (gc_text_is_real(name) && !next_name(&list, &name)));
    }
    return edges;
}

/* Old versions of NetworkX put the same header above an edge list. */
static gc_likeness recognise_mark(const gc_reading *reading) {
    gc_text rest = gc_input_text(reading->input);
    gc_text line;
    bool networkx = gc_text_starts_with(rest, "#") && gc_next_line(&rest, &line) &&
                    gc_text_starts_with(rest, "# GMT ");
    bool named = gc_text_is(gc_output_extension(reading->input->inner_name), "adjlist");
    if ((!networkx && !named) || gc_options_mean_table(reading->options)) {
        return GC_UNLIKE;
    }
    if (named || !holds_weighted_edges(open_list(reading))) {
        return GC_ALIKE;
    }
    bool distinct = false;
    size_t known = 0;
    size_t later = 0;
    if (count_known(open_list(reading), &distinct, &known, &later) != GC_OK) {
        return GC_NO_MEMORY_TO_TELL;
    }
    return distinct && known == later ? GC_ALIKE : GC_UNLIKE;
}

static gc_likeness recognise_shape(const gc_reading *reading) {
    cursor list = open_list(reading);
    size_t fewest = SIZE_MAX; /* words on a line that has a neighbour */
    size_t most = 0;
    size_t rows = 0;
    size_t first = 0;
    bool headed = true; /* as R and pandas do, without a heading for the row names */
    gc_text name;
    for (cursor sample = list; rows < SAMPLE_LINES && next_node(&sample, &name); rows++) {
        size_t words = 1;
        while (next_name(&sample, &name)) {
            words++;
        }
        first = rows == 0 ? words : first;
        headed &= rows == 0 || words == first + 1;
        fewest = words > 1 && words < fewest ? words : fewest;
        most = words > most ? words : most;
    }
    bool ragged = fewest < most && !headed;
    if (gc_options_mean_table(reading->options) || rows < 2 || most <= 2 ||
        (!ragged && !list.marked && !reading->hinted &&
         (most <= EDGE_LIST_WORDS || rows < CONVINCING_LINES))) {
        return GC_UNLIKE;
    }
    bool distinct = false;
    size_t known = 0;
    size_t later = 0;
    if (count_known(list, &distinct, &known, &later) != GC_OK) {
        return GC_NO_MEMORY_TO_TELL;
    }
    bool sure = list.marked ||
                (most > EDGE_LIST_WORDS && (reading->hinted || (ragged && 2 * known > later)));
    return !distinct ? GC_UNLIKE : sure ? GC_ALIKE : known == later ? GC_DOUBTFUL : GC_UNLIKE;
}

GC_FORMAT(adjlist, "adjacency list", .recognise = recognise_mark, .read_graph = read_list);
const gc_format gc_bare_adjlist_format = {"adjlist", "adjacency list", "adj",
                                          .recognise = recognise_shape, .read_graph = read_list};

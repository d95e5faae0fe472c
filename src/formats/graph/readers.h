/* What the readers of graphs share. */
#ifndef GCLUST_FORMATS_READERS_H
#define GCLUST_FORMATS_READERS_H

#include "../format.h"
#include "gclust/table/table.h"

/* Fails with the file's name before the message, for a fault that has no line. */
#define gc_refuse_file(reading, format, ...)                                                       \
    gc_fail((reading)->error, GC_BAD_INPUT, "%s: " format, (reading)->input->name, __VA_ARGS__)

/* Puts the file's name before the message, if `status` says that the input is bad. */
static inline gc_status gc_blame_file(const gc_reading *reading, gc_status status) {
    return status == GC_BAD_INPUT ? gc_refuse_file(reading, "%s", reading->error->message) : status;
}

/* gc_read_graph, for an input that is open but not decoded. The result may take it over. */
gc_status gc_parse_graph(gc_input *input, const gc_graph_read_options *options,
                         gc_named_graph *result, gc_read_report *report, gc_error *error);

/* Refuses a table of points that detection took for edges or a matrix. */
gc_status gc_refuse_points(const gc_reading *reading);

/* Narrows `text` to the network that --entry names, or else to the first. */
gc_status gc_choose_pajek_network(const gc_reading *reading, gc_text *text);

/* Whether the word is one that SIF files commonly have between two nodes. */
bool gc_is_interaction(gc_text word);

/* Whether an option says that the file is a table of edges with named or chosen columns. */
static inline bool gc_options_mean_table(const gc_graph_read_options *options) {
    return options->columns || options->weight || options->header != GC_HEADER_DETECT;
}

static inline gc_text gc_after_blanks(gc_text text) {
    while (text.length > 0 && gc_is_blank(text.bytes[0])) {
        text = (gc_text){text.bytes + 1, text.length - 1};
    }
    return text;
}

/* Takes a word of digits off a line, or leaves the line as it is. Huge numbers saturate. */
static inline bool gc_take_number(gc_text *line, uint64_t *number) {
    const char *start = gc_after_blanks(*line).bytes;
    const char *end = gc_text_end(*line);
    const char *at = start;
    uint64_t value = 0;
    for (; at < end && gc_is_digit(*at); at++) {
        value = value * 10 + (uint64_t)(*at - '0');
    }
    if (at == start || (at < end && !gc_is_blank(*at))) {
        return false;
    }
    *number = at - start > 18 ? INT64_MAX : value;
    *line = gc_text_between(at, end);
    return true;
}

/* Takes the next line that is neither blank nor a comment, without the blanks before it. */
bool gc_next_content(gc_text *rest, gc_text *line);

/* The first such line of the file, also without the blanks after it; empty if there is none. */
gc_text gc_first_content(const gc_reading *reading);

/* Says why the next word of a line is no node from 1 to `count`. The message has no place. */
gc_status gc_refuse_node(gc_text line, uint64_t count, gc_error *error);

/* Takes a node's number, from 1 to `count`, off a line. The message has no place. */
static inline gc_status gc_take_node(gc_text *line, uint64_t count, gc_handle *node,
                                     gc_error *error) {
    gc_text rest = *line;
    uint64_t number = 0;
    if (!gc_take_number(&rest, &number) || number - 1 >= count) {
        return gc_refuse_node(*line, count, error);
    }
    *node = (gc_handle)number;
    *line = rest;
    return GC_OK;
}

/* Refuses a header that declares too many nodes. The message has no place. */
gc_status gc_check_node_count(uint64_t count, gc_error *error);

/* Adds a cell of a full matrix, where 0 is no edge even under --unweighted. */
gc_status gc_add_matrix_cell(gc_reading *reading, gc_handle row, gc_handle column, gc_text cell);
gc_status gc_add_matrix_value(gc_reading *reading, gc_handle row, gc_handle column, double weight);

/* For a file that may mix arcs and edges: says which the next are, and adds one. */
gc_status gc_state_direction(gc_builder *builder, gc_direction direction, gc_error *error);
gc_status gc_add_stated_edge(gc_builder *builder, gc_edge edge, double weight,
                             gc_direction direction, gc_error *error);

/* Lines of a row, a column and perhaps a value, in which nodes count from 1. */
typedef struct {
    gc_text body;
    uint64_t rows;
    uint64_t columns;
    bool valued;
    char mark;      /* the letter that DIMACS puts before each; else 0 */
    uint64_t count; /* set by gc_read_entries */
} gc_entries;

bool gc_first_entry_has_value(const gc_entries *layout);
gc_status gc_read_entries(gc_reading *reading, gc_entries *layout);

/* Makes the graph from edges whose ends are handles. */
gc_status gc_finish(gc_reading *reading);

/* For gc_table_cut, which shares the lines out among threads. */
static inline gc_table gc_lines_of(const gc_reading *reading, gc_text text) {
    return (gc_table){reading->input, {.separator = ' ', .comments = true}, text};
}

/* The functions below make the graph from edges whose ends are places in the file's list of nodes,
 * counted from 1. */

/* Name each node by its place, or by one less. */
gc_status gc_finish_numbered(gc_reading *reading, uint64_t count);
gc_status gc_finish_from_zero(gc_reading *reading, uint64_t count);

/* Gives the nodes these names, which must differ. */
gc_status gc_finish_named(gc_reading *reading, const gc_text *names, gc_node count);

/* Takes the names and loops that we keep in `comments` where a format has no place for them. */
gc_status gc_finish_from_comments(gc_reading *reading, gc_text comments, uint64_t count);

/* Whether the values of the attribute `key` can be the nodes' names. Reports either way, and fails
 * if they cannot although --node-names asks for them. A missing value is empty. */
gc_status gc_try_labels(const gc_reading *reading, const char *key, const gc_text *labels,
                        gc_node count, bool *usable);

#endif

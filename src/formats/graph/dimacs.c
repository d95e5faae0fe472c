/* DIMACS: comments after "c", a line "p KIND nodes edges", and then "e" for each edge or "a" for
 * each arc. The PACE challenges leave that letter out. */
#include "readers.h"

#include <inttypes.h>

typedef struct {
    gc_text kind;
    uint64_t nodes;
    uint64_t edges;
    gc_text line;
    gc_text body;
} problem;

static bool find_problem(const gc_reading *reading, problem *found) {
    found->body = found->line = gc_input_text(reading->input);
    while (gc_next_content(&found->body, &found->line) && found->line.bytes[0] == 'c') {
    }
    gc_text line = found->line;
    gc_text word;
    return gc_next_word(&line, &word) && gc_text_is(word, "p") &&
           gc_next_word(&line, &found->kind) && gc_is_letter(found->kind.bytes[0]) &&
           gc_take_number(&line, &found->nodes) && gc_take_number(&line, &found->edges);
}

static bool has_edges(gc_text kind) {
    return gc_is_one_of(kind, "edge|edges|col|clq|tw|td|ds|cep|tww");
}

static gc_likeness recognise(const gc_reading *reading) {
    problem head;
    bool alike = !reading->options->columns && find_problem(reading, &head) &&
                 (has_edges(head.kind) || gc_is_one_of(head.kind, "sp|max|min|asn|cnf"));
    return alike ? GC_ALIKE : GC_UNLIKE;
}

/* Writers disagree on whether an edge that is listed both ways counts twice. */
static gc_status check_count(const gc_reading *reading, const problem *head, uint64_t found) {
    if (found < head->edges && 2 * found != head->edges) {
        return gc_refuse_file(reading,
                              "the DIMACS header declares %" PRIu64 " edges, but %" PRIu64
                              " follow; is the file cut off?",
                              head->edges, found);
    }
    if (found != head->edges && found != 2 * head->edges) {
        gc_report_warning(reading->report,
                          "%s: the DIMACS header declares %" PRIu64 " edges, but %" PRIu64
                          " follow",
                          reading->input->name, head->edges, found);
    }
    return GC_OK;
}

static gc_status read_dimacs(gc_reading *reading) {
    problem head;
    bool found = find_problem(reading, &head);
    bool arcs = found && gc_is_one_of(head.kind, "sp|max");
    if (!found || (!arcs && !has_edges(head.kind))) {
        return gc_fail_at(reading->input, head.line.bytes, reading->error,
                          "of DIMACS' problems, only 'p edge', 'p sp' and 'p max' are read, each "
                          "with its numbers of nodes and edges");
    }
    gc_entries entries = {head.body, head.nodes, head.nodes, .mark = arcs ? 'a' : 'e'};
    entries.valued = arcs || gc_first_entry_has_value(&entries);
    reading->builder.direction = arcs ? GC_DIRECTED : GC_UNDIRECTED;
    reading->builder.distances = gc_text_is(head.kind, "sp");
    gc_status status = gc_locate(gc_check_node_count(head.nodes, reading->error), reading->input,
                                 head.line.bytes, reading->error);
    status = status ? status : gc_read_entries(reading, &entries);
    status = status ? status : check_count(reading, &head, entries.count);
    return status ? status : gc_finish_numbered(reading, head.nodes);
}

GC_FORMAT(dimacs, "DIMACS", "col|clq|gr|dimacs", .recognise = recognise, .read_graph = read_dimacs,
          .takes = GC_TAKES_IDS);

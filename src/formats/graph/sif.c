/* Cytoscape's SIF: a node, a kind of interaction, and any number of partners on each line. */
#include "readers.h"
#include "writers.h"

#include "gclust/table/headings.h"

enum { SAMPLE_ROWS = 64, MOST_KINDS = 12 };

bool gc_is_interaction(gc_text word) {
    return gc_text_starts_with(word, "controls-") ||
           gc_is_one_of(word,
                        "pp|pd|pr|rc|cr|gl|pm|mp|ppi|->|--|<->|binds|activates|inhibits|activation|"
                        "inhibition|regulates|interacts|interacts with|interacts_with|"
                        "interacts-with|in-complex-with|neighbor-of|reacts-with|catalysis-precedes|"
                        "chemical-affects|used-to-produce|consumption-controlled-by");
}

/* By Cytoscape's rule, a tab anywhere in `sample` means that names may hold spaces. */
static gc_table open_table(const gc_reading *reading, size_t sample) {
    gc_text text = gc_input_text(reading->input);
    gc_text head = {text.bytes, sample < text.length ? sample : text.length};
    bool tabs = false;
    for (gc_text line; !tabs && gc_next_content(&head, &line);) {
        line = gc_text_trim(line);
        tabs = memchr(line.bytes, '\t', line.length) != NULL;
    }
    return (gc_table){reading->input, {tabs ? '\t' : ' ', !reading->options->no_comments}, text};
}

typedef struct {
    gc_name_set sources;
    gc_name_set kinds;
    gc_name_set partners;
    size_t rows;
    size_t first_kind_rows;
    bool unknown_kind;
    bool numeric_partners; /* so that the third column could be a weight */
    bool linked;           /* some node is both a source and a partner */
    bool impossible;
} sample;

static bool has(const gc_name_set *set, gc_text text) {
    return gc_name_set_find(set, text) != GC_NONE;
}

static bool holds_separator(gc_text text) {
    return memchr(text.bytes, ',', text.length) || memchr(text.bytes, ';', text.length) ||
           memchr(text.bytes, '|', text.length);
}

static gc_status sample_row(sample *seen, const gc_table *table, gc_error *error) {
    gc_text source = gc_table_cell(table, 0);
    gc_text kind = gc_table_cell(table, 1);
    gc_text partner = gc_table_cell(table, 2);
    double number = 0;
    seen->impossible = source.length == 0 || kind.length == 0 || partner.length == 0 ||
                       table->line.length > GC_MAX_NAME_LENGTH || gc_parse_real(kind, &number) ||
                       holds_separator(kind);
    if (seen->impossible) {
        return GC_OK;
    }
    uint32_t index = 0;
    gc_status status = gc_name_set_add(&seen->sources, source, &index, error);
    status = status ? status : gc_name_set_add(&seen->partners, partner, &index, error);
    status = status ? status : gc_name_set_add(&seen->kinds, kind, &index, error);
    seen->rows++;
    seen->first_kind_rows += index == 0;
    seen->unknown_kind |= !gc_is_interaction(kind);
    seen->numeric_partners |= gc_parse_real(partner, &number);
    seen->linked |= has(&seen->partners, source) || has(&seen->sources, partner);
    seen->impossible = seen->kinds.count > MOST_KINDS || has(&seen->sources, kind) ||
                       has(&seen->partners, kind) || has(&seen->kinds, source) ||
                       has(&seen->kinds, partner);
    return status;
}

static gc_likeness recognise_sif(const gc_reading *reading) {
    if (gc_options_mean_table(reading->options)) {
        return GC_UNLIKE;
    }
    gc_table table = open_table(reading, 1 << 12);
    sample seen = {0};
    gc_error ignored;
    gc_status status = GC_OK;
    for (size_t row = 0; status == GC_OK && !seen.impossible && row < SAMPLE_ROWS &&
                         gc_table_next(&table, &ignored);
         row++) {
        if (table.count > 1) {
            status = sample_row(&seen, &table, &ignored);
        } else if (row == 0 && !reading->hinted) {
            seen.impossible = holds_separator(table.line); /* the header of a CSV file */
        }
    }
    /* A first kind that never recurs is a table's heading. */
    bool recurring = seen.first_kind_rows > 1 && seen.kinds.count < seen.partners.count;
    bool alike = reading->hinted ? seen.impossible || seen.rows > 0
                                 : !seen.impossible && seen.rows > 0 &&
                                       (!seen.unknown_kind ||
                                        (recurring && seen.linked && !seen.numeric_partners));
    bool failed = status == GC_FAILED || table.status == GC_FAILED;
    gc_table_free(&table);
    gc_name_set_free(&seen.sources);
    gc_name_set_free(&seen.kinds);
    gc_name_set_free(&seen.partners);
    return failed ? GC_NO_MEMORY_TO_TELL : alike ? GC_ALIKE : GC_UNLIKE;
}

static gc_status read_row(gc_builder *builder, const gc_table *table, gc_error *error) {
    if (table->count == 2) {
        return gc_fail(error, GC_BAD_INPUT,
                       "SIF has a node, an interaction and its partners, but this line has two "
                       "fields; for an edge list, give --from edgelist");
    }
    gc_edge edge = {0};
    gc_status status = gc_builder_node(builder, table->cells[0].text, &edge.from, error);
    for (size_t column = 2; status == GC_OK && column < table->count; column++) {
        status = gc_builder_node(builder, table->cells[column].text, &edge.to, error);
        status = status ? status : gc_builder_edge(builder, edge.from, edge.to, 1, error);
    }
    return status;
}

static bool is_header(const gc_table *table) {
    gc_text kind = gc_table_cell(table, 1);
    return table->count == 3 && gc_headings_are_ends(table->cells[0].text, table->cells[2].text) &&
           (gc_text_starts_with(kind, "interaction") || gc_text_starts_with(kind, "type") ||
            gc_text_starts_with(kind, "relation") || gc_text_starts_with(kind, "edge"));
}

/* People add a weight after the partner, where SIF has further partners. */
static bool seems_weighted(const gc_table *table) {
    double number = 0;
    gc_text fourth = gc_table_cell(table, 3);
    return table->count == 4 && gc_parse_real(fourth, &number) &&
           !(gc_text_is_integer(fourth) && gc_text_is_integer(table->cells[2].text));
}

static gc_status read_sif(gc_reading *reading) {
    gc_table table = open_table(reading, SIZE_MAX);
    gc_status status = GC_OK;
    bool warned = false;
    for (size_t row = 0; status == GC_OK && gc_table_next(&table, reading->error); row++) {
        if (row == 0 && is_header(&table)) {
            gc_report_detected(reading->report, "header");
            continue;
        }
        if (!warned && seems_weighted(&table)) {
            warned = true;
            gc_report_warning(
                reading->report,
                "%s: line %zu: '%.*s' was read as a node, as SIF has no weights; if it "
                "is one, give --columns 1,3,4",
                reading->input->name, gc_input_line(reading->input, table.line.bytes),
                GC_SHOWN(table.cells[3].text));
        }
        status = gc_locate(read_row(&reading->builder, &table, reading->error), reading->input,
                           table.line.bytes, reading->error);
    }
    if (table.comment_count > 0) {
        gc_report_warning(reading->report,
                          "%s: skipped %zu lines that start with # or %%; if they are "
                          "interactions, give --no-comments",
                          reading->input->name, table.comment_count);
    }
    status = status == GC_OK ? table.status : status;
    gc_table_free(&table);
    return status == GC_OK ? gc_builder_finish(&reading->builder, reading->result, reading->report,
                                               reading->error)
                           : status;
}

static bool fits_sif(gc_text name) {
    bool fits = !strchr(" \"#%*<{[", name.bytes[0]) && name.bytes[name.length - 1] != ' ' &&
                !gc_text_starts_with(name, GC_BYTE_ORDER_MARK);
    for (size_t at = 0; fits && at < name.length; at++) {
        fits = (unsigned char)name.bytes[at] >= ' ';
    }
    return fits;
}

static gc_status check_sif(const gc_document *document) {
    if (document->weighted) {
        return gc_fail(document->error, GC_BAD_INPUT,
                       "SIF cannot hold weights; --unweighted drops them");
    }
    if (document->graph->total_weight == 0) { /* with no tab in it, spaces would separate */
        return gc_fail(document->error, GC_BAD_INPUT, "SIF cannot hold a graph without edges");
    }
    return gc_check_names(document, fits_sif, "SIF",
                          "a tab, a line break, or a blank or mark at its edge");
}

static void write_sif(gc_document *document) {
    gc_emit_edge_table(document, "\tinteracts\t", gc_put_text, "\n");
}

GC_FORMAT(sif, "SIF", "sif", .recognise = recognise_sif, .read_graph = read_sif,
          .write_graph = write_sif, .check = check_sif, .kinds = GC_KIND_DIRECTED);

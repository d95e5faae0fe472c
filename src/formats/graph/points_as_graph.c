/* Tells a table of points from one of edges or a matrix, by its first rows. Read as either, it
 * would give a graph without meaning. */
#include "readers.h"

#include "gclust/table/headings.h"

#include <math.h>

enum { SAMPLE_ROWS = 32, TALL = 100, WIDE = 20, LONG_NUMBER = 12 };

/* Of the rows below the first, which may be a header. Their first cell may be a name, and their
 * last a label. */
typedef struct {
    size_t rows;
    size_t width;
    size_t cells;
    size_t fractions;
    size_t second_fractions; /* where an edge has its target */
    size_t named;
    size_t diagonal; /* rows with 0 or 1 there */
    bool negative;
    bool measured; /* the second column has a number that no id would be */
    bool above_one;
} sample;

/* False if it is no row of numbers like those before it. */
static bool add_row(sample *seen, const gc_table *row) {
    if (row->count < 2 || (seen->rows++ > 0 && row->count != seen->width)) {
        return false;
    }
    seen->width = row->count;
    seen->named += !gc_text_is_real(row->cells[0].text);
    bool diagonal = false;
    for (size_t column = 1; column < row->count; column++) {
        gc_text cell = row->cells[column].text;
        double value = 0;
        if (!gc_parse_point_or_comma(cell, &value) && (column < 2 || column + 1 < row->count)) {
            return false;
        }
        bool fraction = value != floor(value);
        seen->cells++;
        seen->fractions += fraction;
        seen->second_fractions += fraction && column == 1;
        seen->measured |= fraction && column == 1 && (value < 1 || cell.length >= LONG_NUMBER);
        seen->negative |= value < 0;
        seen->above_one |= value > 1;
        diagonal |= column - seen->rows < 2 && (value == 0 || value == 1);
    }
    seen->diagonal += diagonal;
    return true;
}

static bool is_like_points(const gc_reading *reading, const sample *seen) {
    bool real = 2 * seen->second_fractions > seen->rows && 2 * seen->fractions > seen->cells &&
                (seen->width > 3 || seen->measured) &&
                (seen->rows < 3 || seen->diagonal < seen->rows);
    bool counts = seen->width >= WIDE && seen->named == 0 && seen->above_one;
    if (seen->rows < 2 || !(real || counts)) {
        return false;
    }
    size_t lines = gc_count_line_ends(gc_input_text(reading->input));
    bool square = lines + 2 >= seen->width && lines <= seen->width + 2;
    bool tall = lines >= TALL && lines >= 2 * seen->width;
    bool as_edges = strcmp(reading->format->name, "edgelist") == 0;
    bool refused = seen->negative && !reading->options->kind.is_signed &&
                   !gc_has_weight_steps(&reading->options->weights);
    return tall || (real && (as_edges || (refused && !square)));
}

gc_status gc_refuse_points(const gc_reading *reading) {
    const gc_graph_read_options *options = reading->options;
    if (options->format || options->columns || options->weight || options->kind.bipartite ||
        options->kind.layers ||
        !gc_is_one_of(gc_text_of(reading->format->name), "edgelist|matrix") ||
        gc_text_starts_with(gc_input_text(reading->input), GC_EDGE_LIST_MARK)) {
        return GC_OK;
    }
    gc_text text = gc_input_text(reading->input);
    gc_table table = {reading->input, gc_detect_dialect(&text, !options->no_comments)};
    table.rest = text;
    sample seen = {0};
    bool numeric = gc_table_next(&table, reading->error);
    bool ends = numeric &&
                gc_headings_are_ends(gc_table_cell(&table, 0), gc_table_cell(&table, 1)) &&
                !gc_text_is(table.cells[0].text, "x1") && !gc_text_is(table.cells[0].text, "v1");
    while (numeric && seen.rows < SAMPLE_ROWS && gc_table_next(&table, reading->error)) {
        numeric = add_row(&seen, &table);
    }
    gc_status status = table.status == GC_FAILED ? GC_FAILED : GC_OK;
    gc_table_free(&table);
    if (status != GC_OK || !numeric || (ends && seen.width <= 3) ||
        !is_like_points(reading, &seen)) {
        return status;
    }
    return gc_refuse_file(reading,
                          "its rows of %zu cells look like points, of which 'gclust knn' makes a "
                          "graph; if they are ties, give --from edgelist or --from matrix",
                          seen.width);
}

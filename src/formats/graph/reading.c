/* Steps that several readers take alike. */
#include "readers.h"

#include <inttypes.h>
#include <math.h>

bool gc_next_content(gc_text *rest, gc_text *line) {
    while (gc_next_line(rest, line)) {
        *line = gc_after_blanks(*line);
        if (line->length > 0 && !gc_is_comment_mark(line->bytes[0])) {
            return true;
        }
    }
    return false;
}

gc_text gc_first_content(const gc_reading *reading) {
    gc_text rest = gc_input_text(reading->input);
    gc_text line;
    return gc_next_content(&rest, &line) ? gc_text_trim(line) : gc_text_of("");
}

gc_status gc_refuse_node(gc_text line, uint64_t count, gc_error *error) {
    gc_text word;
    if (!gc_next_word(&line, &word)) {
        return gc_fail(error, GC_BAD_INPUT, "a node's number is missing");
    }
    return gc_fail(error, GC_BAD_INPUT, "'%.*s' is not a node's number from 1 to %" PRIu64,
                   GC_SHOWN(word), count);
}

gc_status gc_check_node_count(uint64_t count, gc_error *error) {
    if (count > GC_MAX_NODES) {
        return gc_fail(error, GC_BAD_INPUT, "declares more nodes than the limit of %u",
                       GC_MAX_NODES);
    }
    return GC_OK;
}

gc_status gc_add_matrix_value(gc_reading *reading, gc_handle row, gc_handle column, double weight) {
    bool zero_counts =
        (row != column || reading->builder.two_modes) && !reading->options->unweighted &&
        reading->options->weights.transform != GC_TRANSFORM_INVERSE &&
        (reading->builder.distances || gc_small_is_close(&reading->options->weights));
    if (weight == 0 && !zero_counts) {
        return GC_OK;
    }
    gc_status status = reading->options->unweighted
                           ? GC_OK
                           : gc_check_weight(reading->options, weight, reading->error);
    if (status != GC_OK) {
        return status;
    }
    reading->builder.weighted |= weight != 1 && !reading->options->unweighted;
    return gc_builder_edge(&reading->builder, row, column, weight, reading->error);
}

gc_status gc_add_matrix_cell(gc_reading *reading, gc_handle row, gc_handle column, gc_text cell) {
    double weight = 0;
    bool zero = cell.length == 1 && cell.bytes[0] == '0';
    if (!zero && (!gc_parse_point_or_comma(cell, &weight) || !isfinite(weight))) {
        return gc_fail(reading->error, GC_BAD_INPUT,
                       "the matrix holds '%.*s', which is not a number; 0 stands for no edge",
                       GC_SHOWN(cell));
    }
    return gc_add_matrix_value(reading, row, column, weight);
}

gc_status gc_state_direction(gc_builder *builder, gc_direction direction, gc_error *error) {
    bool first_arc = direction != GC_UNDIRECTED && builder->direction == GC_UNDIRECTED;
    size_t earlier = first_arc && builder->options->kind.directed ? builder->edge_count : 0;
    uint32_t layer = builder->layer;
    gc_status status = GC_OK;
    for (size_t at = 0; status == GC_OK && at < earlier; at++) {
        gc_edge edge = builder->edges[at];
        builder->layer = builder->layers ? builder->layers[at] : 0;
        status = edge.from == edge.to
                     ? GC_OK
                     : gc_builder_edge(builder, edge.to, edge.from,
                                       builder->weights ? builder->weights[at] : 1, error);
    }
    builder->layer = layer;
    if (direction == GC_DIRECTED || first_arc || builder->edge_count == 0) {
        builder->direction = direction;
    }
    return status;
}

gc_status gc_add_stated_edge(gc_builder *builder, gc_edge edge, double weight,
                             gc_direction direction, gc_error *error) {
    gc_status status = gc_state_direction(builder, direction, error);
    return status ? status
                  : (direction == GC_UNDIRECTED ? gc_builder_undirected_edge : gc_builder_edge)(
                        builder, edge.from, edge.to, weight, error);
}

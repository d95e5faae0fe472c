/* Weights in tables: plain, with a decimal comma, or among NetworkX's attributes. */
#include "edge_table.h"

#include <float.h>

bool gc_looks_like_weight(gc_text text) {
    return gc_text_is_real(text) || gc_is_missing_value(text);
}

/* As 1,234 or 12.345: what a thousands separator would give too. */
static bool may_be_thousands(gc_text text, char mark) {
    return text.length >= 5 && text.length <= 7 && text.bytes[text.length - 4] == mark &&
           text.bytes[0] != '0' && gc_text_is_integer((gc_text){gc_text_end(text) - 3, 3});
}

static gc_status parse_cell(const gc_graph_read_options *options, gc_text text, const char *line,
                            double *weight, edge_sightings *seen, gc_error *error) {
    int64_t whole = 0;
    if (gc_parse_integer(text, &whole) && whole >= 0) {
        *weight = (double)whole;
        return options->weights.transform ? gc_check_weight(options, *weight, error) : GC_OK;
    }
    if (gc_parse_real(text, weight)) {
        if (!seen->first[SEEN_DECIMAL_POINT] && memchr(text.bytes, '.', text.length)) {
            gc_sight(seen,
                     may_be_thousands(text, '.') ? SEEN_POINT_OR_THOUSANDS : SEEN_DECIMAL_POINT,
                     line);
        }
    } else if (gc_parse_point_or_comma(text, weight)) {
        gc_sight(seen, may_be_thousands(text, ',') ? SEEN_COMMA_OR_THOUSANDS : SEEN_DECIMAL_COMMA,
                 line);
    } else {
        return gc_parse_weight(options, text, weight, error);
    }
    bool plain = *weight >= 0 && *weight <= DBL_MAX && !options->weights.transform;
    return plain ? GC_OK : gc_check_weight(options, *weight, error);
}

/* The end of the Python literal at `at`: the next comma, colon or brace outside any nesting. */
static const char *literal_end(const char *at, const char *end) {
    size_t depth = 0;
    for (char quote = 0; at < end; at++) {
        if (quote) {
            at += *at == '\\' && at + 1 < end;
            quote = (char)(*at == quote && at[-1] != '\\' ? 0 : quote);
        } else if (*at == '\'' || *at == '"') {
            quote = *at;
        } else if (strchr("([{", *at)) {
            depth++;
        } else if (depth == 0 && strchr(",:}", *at)) {
            break;
        } else {
            depth -= depth > 0 && strchr(")]}", *at);
        }
    }
    return at;
}

/* Leaves 3 of '3', and of NumPy's np.float64(3). */
static gc_text bare_literal(gc_text text) {
    text = gc_text_trim(text);
    const char *open =
        gc_text_starts_with(text, "np.") ? memchr(text.bytes, '(', text.length) : NULL;
    if (open && gc_text_end(text)[-1] == ')') {
        return gc_text_between(open + 1, gc_text_end(text) - 1);
    }
    bool quoted = text.length >= 2 && (text.bytes[0] == '\'' || text.bytes[0] == '"');
    return quoted ? (gc_text){text.bytes + 1, text.length - 2} : text;
}

static gc_status parse_attributes(const gc_graph_read_options *options, gc_text list,
                                  const char *line, double *weight, edge_sightings *seen,
                                  gc_error *error) {
    const char *key = options->weight ? options->weight : "weight";
    const char *end = gc_text_end(list);
    if (end[-1] != '}') {
        return gc_fail(error, GC_BAD_INPUT, "the attributes '%.*s' lack their closing brace",
                       GC_SHOWN(list));
    }
    for (const char *at = list.bytes + 1; at < end;) {
        const char *colon = literal_end(at, end);
        const char *value_end = colon < end && *colon == ':' ? literal_end(colon + 1, end) : end;
        if (value_end < end && gc_text_is(bare_literal(gc_text_between(at, colon)), key)) {
            gc_sight(seen, SEEN_ATTRIBUTE_WEIGHT, line);
            return gc_parse_weight(options, bare_literal(gc_text_between(colon + 1, value_end)),
                                   weight, error);
        }
        at = value_end + (value_end < end);
    }
    gc_sight(seen, SEEN_MISSING_WEIGHT, line);
    return GC_OK;
}

gc_status gc_read_row_weight(const edge_layout *layout, const gc_graph_read_options *options,
                             const gc_table *row, double *weight, edge_sightings *seen,
                             gc_error *error) {
    const char *line = row->line.bytes;
    gc_text cell = gc_table_cell(row, layout->weight);
    *weight = 1;
    if (layout->attributes && cell.length > 0 && cell.bytes[0] == '{') {
        return parse_attributes(options, cell, line, weight, seen, error);
    }
    /* In a bare edge list the weight is optional, but a separator promises one. */
    if (!layout->header && !layout->program.title && row->written <= layout->weight &&
        row->written == 2 + (layout->layer < layout->weight)) {
        gc_sight(seen, SEEN_MISSING_WEIGHT, line);
        return GC_OK;
    }
    return parse_cell(options, cell, line, weight, seen, error);
}

/* GDF, of GUESS and Gephi: a table of nodes under "nodedef>", and one of edges under "edgedef>". */
#include "roster.h"

enum { MOST_COLUMNS = 10000, DIRECTION = GC_UNRANKED + 1 };

typedef struct {
    size_t rank;
    gc_text fallback;
} column;

typedef struct {
    gc_roster roster;
    gc_error *error;
    bool in_edges;
    column *columns;
    size_t count;
    size_t capacity;
    gc_sink room;
} gdf;

/* Programs leave quotes inside a value bare, so only one before a comma or the end closes it. */
static const char *closing_quote(gc_text line) {
    for (const char *at = line.bytes + 1; at < gc_text_end(line); at++) {
        gc_text after = gc_text_between(at + 1, gc_text_end(line));
        if (after.length > 1 && after.bytes[0] == line.bytes[0] &&
            (*at == '\\' || *at == line.bytes[0])) {
            at++;
        } else if (*at == line.bytes[0] &&
                   (gc_after_blanks(after).length == 0 || gc_after_blanks(after).bytes[0] == ',')) {
            return at;
        }
    }
    return NULL;
}

/* Takes a value and its comma off the line. A value lasts until the next is taken. */
static gc_status take_value(gdf *file, gc_text *line, gc_text *value) {
    *line = gc_after_blanks(*line);
    const char *end = gc_text_end(*line);
    bool quoted = line->length > 0 && (line->bytes[0] == '"' || line->bytes[0] == '\'');
    const char *close = quoted ? closing_quote(*line) : NULL;
    if (quoted && !close && line->bytes[0] == '"') {
        return gc_fail(file->error, GC_BAD_INPUT, "a quote is not closed");
    }
    const char *from = close ? close : line->bytes;
    const char *comma = memchr(from, ',', (size_t)(end - from));
    *value = gc_text_trim(gc_text_between(line->bytes, comma ? comma : end));
    if (close) {
        file->room.length = 0;
        for (const char *at = line->bytes + 1; at < close; at++) {
            at += at + 1 < close && at[1] == *close && (*at == '\\' || *at == *close);
            gc_put_char(&file->room, *at);
        }
        *value = (gc_text){file->room.length ? file->room.bytes : "", file->room.length};
    }
    *line = gc_text_between(comma ? comma + 1 : end, end);
    return file->room.failed ? gc_out_of_memory(file->error) : GC_OK;
}

static gc_text unquoted(gc_text text) {
    bool quoted =
        text.length >= 2 && strchr("'\"", text.bytes[0]) && gc_text_end(text)[-1] == text.bytes[0];
    return quoted ? (gc_text){text.bytes + 1, text.length - 2} : text;
}

/* As "weight DOUBLE default 1". */
static column define_column(const gdf *file, gc_text definition) {
    gc_text name = {definition.bytes, 0};
    gc_text fallback = {"", 0};
    bool typed = false;
    for (gc_text word; fallback.length == 0 && gc_next_word(&definition, &word);) {
        typed |=
            name.length > 0 &&
            (gc_text_starts_with(word, "varchar") ||
             gc_is_one_of(
                 word,
                 "double|float|int|integer|tinyint|bigint|long|boolean|bool|text|string|default"));
        name = typed ? name : gc_text_between(name.bytes, gc_text_end(word));
        fallback =
            typed && gc_text_is(word, "default") ? unquoted(gc_text_trim(definition)) : fallback;
    }
    const char *hard_space = memmem(name.bytes, name.length, "\xc2\xa0", 2);
    name = unquoted(hard_space ? gc_text_between(name.bytes, hard_space) : name);
    bool direction = file->in_edges && gc_text_is(name, "directed");
    return (column){direction ? DIRECTION : gc_roster_rank(&file->roster, file->in_edges, name),
                    fallback};
}

static gc_status read_definitions(gdf *file, gc_text line) {
    for (file->count = 0; line.length > 0; file->count++) {
        if (file->count == MOST_COLUMNS) {
            return gc_fail(file->error, GC_BAD_INPUT, "has more columns than the limit of %d",
                           MOST_COLUMNS);
        }
        if (!gc_reserve(&file->columns, &file->capacity, file->count + 1, sizeof(column))) {
            return gc_out_of_memory(file->error);
        }
        const char *comma = memchr(line.bytes, ',', line.length);
        const char *end = gc_text_end(line);
        file->columns[file->count] =
            define_column(file, gc_text_trim(gc_text_between(line.bytes, comma ? comma : end)));
        line = gc_text_between(comma ? comma + 1 : end, end);
    }
    while (file->count > 0 && !file->in_edges &&
           file->columns[file->count - 1].rank == GC_UNRANKED) {
        file->count--; /* what is not needed need not be well-formed */
    }
    return GC_OK;
}

static gc_status read_row(gdf *file, gc_text line) {
    gc_roster *roster = &file->roster;
    gc_node ends[2] = {0};
    gc_roster_entry node = {0};
    gc_direction direction = GC_DIRECTION_UNSTATED;
    gc_status status = GC_OK;
    size_t first = 1U + file->in_edges;
    for (size_t at = 0; status == GC_OK && (at < first || at < file->count); at++) {
        gc_text value = {0};
        status = take_value(file, &line, &value);
        if (status != GC_OK || at < first) {
            status = status ? status : gc_roster_find(roster, value, &ends[at]);
            continue;
        }
        size_t rank = file->columns[at].rank;
        value = value.length > 0 ? value : file->columns[at].fallback;
        if (rank == DIRECTION && value.length > 0) {
            direction = gc_is_one_of(value, "true|1") ? GC_DIRECTED : GC_UNDIRECTED;
        } else if (rank < GC_UNRANKED && !file->in_edges) {
            gc_roster_describe(roster, &node, rank, value);
        } else if (rank < GC_UNRANKED && value.length > 0) {
            status = gc_roster_weigh(roster, rank, value);
        }
    }
    if (status == GC_OK && !file->in_edges) {
        gc_roster_update(roster, ends[0], &node);
        return GC_OK;
    }
    if (status == GC_OK && gc_after_blanks(line).length > 0) {
        return gc_fail(file->error, GC_BAD_INPUT,
                       "the edge has more values than edgedef> has columns");
    }
    return status ? status : gc_roster_edge(roster, ends[0], ends[1], direction);
}

static gc_status read_gdf(gc_reading *reading) {
    gdf file = {{reading, {"label"}, {"weight"}, .open = true}, reading->error};
    gc_roster_start(&file.roster);
    gc_text rest = gc_input_text(reading->input);
    gc_text line = rest;
    gc_status status = GC_OK;
    bool defined = false;
    while (status == GC_OK && (defined ? gc_next_line : gc_next_content)(&rest, &line)) {
        gc_text row = gc_text_trim(line);
        if (gc_text_starts_with(row, "nodedef>") || gc_text_starts_with(row, "edgedef>")) {
            defined = true;
            file.in_edges = gc_text_starts_with(row, "e");
            status = read_definitions(
                &file, gc_text_between(row.bytes + strlen("nodedef>"), gc_text_end(row)));
        } else if (row.length > 0 && !gc_text_starts_with(row, "# ")) {
            status = defined ? read_row(&file, row)
                             : gc_fail(file.error, GC_BAD_INPUT, "expected GDF's nodedef>");
        }
    }
    if (status == GC_OK && !file.in_edges) {
        status =
            gc_fail(file.error, GC_BAD_INPUT, "the file ends without edgedef>; is it cut off?");
    }
    status = gc_locate(status, reading->input, line.bytes, file.error);
    status = status ? status : gc_roster_finish(&file.roster, false);
    gc_roster_free(&file.roster);
    free(file.columns);
    free(file.room.bytes);
    return status;
}

static gc_likeness recognise(const gc_reading *reading) {
    gc_text line = gc_first_content(reading);
    return gc_text_starts_with(line, "nodedef>") || gc_text_starts_with(line, "edgedef>")
               ? GC_ALIKE
               : GC_UNLIKE;
}

GC_FORMAT(gdf, "GDF", "gdf", .recognise = recognise, .read_graph = read_gdf,
          .takes = GC_TAKES_ATTRIBUTES);

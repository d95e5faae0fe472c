/* MCL's native matrix, in the interchange form of mcxio(5): a header, perhaps the indices of the
 * rows and columns, and then "column row:value row:value $" for each column. */
#include "readers.h"

#include <inttypes.h>

typedef struct {
    uint64_t size;
    gc_text listed; /* its indices, unless they are those from 0 up */
    gc_name_set indices;
} domain;

enum { COLUMNS, ROWS }; /* arcs lead from a column to a row */

typedef struct {
    gc_reading *reading;
    gc_text rest;
    gc_text word;
    domain domains[2];
} mcl;

static bool is_mark(char byte) {
    return byte == '$' || byte == ')';
}

/* Returns whether the next word is `wanted`. It is empty at the end. */
static bool next_is(mcl *file, const char *wanted) {
    const char *end = gc_text_end(file->rest);
    const char *at = file->rest.bytes;
    for (bool comment = false; at < end && (comment || (unsigned char)*at <= ' ' || *at == '#');
         at++) {
        comment = *at == '#' || (comment && !gc_is_line_end(*at));
    }
    const char *start = at;
    at += at < end;
    while (at < end && !is_mark(*start) && (unsigned char)*at > ' ' && !is_mark(*at) &&
           *at != '#') {
        at++;
    }
    file->word = gc_text_between(start, at);
    file->rest = gc_text_between(at, end);
    return file->word.length == strlen(wanted) && gc_text_is(file->word, wanted);
}

static gc_status unexpected(const mcl *file, const char *wanted) {
    return file->word.length == 0 ? gc_fail(file->reading->error, GC_BAD_INPUT,
                                            "the MCL matrix ends early; is the file cut off?")
                                  : gc_fail(file->reading->error, GC_BAD_INPUT,
                                            "expected %s at '%.*s'", wanted, GC_SHOWN(file->word));
}

/* Takes what stands before `mark` off the text, and the mark too. */
static gc_text take_until(gc_text *text, char mark) {
    const char *found = memchr(text->bytes, mark, text->length);
    gc_text before = gc_text_between(text->bytes, found ? found : gc_text_end(*text));
    *text = gc_text_between(gc_text_end(before) + (found != NULL), gc_text_end(*text));
    return before;
}

static gc_status read_header(mcl *file) {
    if (!next_is(file, "(mclheader") || !next_is(file, "mcltype") || !next_is(file, "matrix") ||
        !next_is(file, "dimensions")) {
        return unexpected(file, "(mclheader mcltype matrix dimensions");
    }
    next_is(file, "");
    gc_text columns = file->word;
    gc_text rows = take_until(&columns, 'x');
    if (!gc_take_number(&rows, &file->domains[ROWS].size) ||
        !gc_take_number(&columns, &file->domains[COLUMNS].size)) {
        return unexpected(file, "dimensions such as 9x9");
    }
    return next_is(file, ")") ? GC_OK : unexpected(file, ")");
}

static gc_status read_domain(mcl *file, domain *own) {
    const char *start = file->rest.bytes;
    gc_status status = GC_OK;
    while (status == GC_OK && !next_is(file, "$")) {
        gc_name_buffer buffer;
        int64_t index = 0;
        status = gc_parse_integer(file->word, &index) && index >= 0
                     ? gc_name_set_add(&own->indices, gc_number_name(index, &buffer),
                                       &(uint32_t){0}, file->reading->error)
                     : unexpected(file, "an index");
    }
    own->listed = gc_text_between(start, file->word.bytes);
    if (status == GC_OK && own->indices.count != own->size) {
        return gc_fail(file->reading->error, GC_BAD_INPUT,
                       "the domain has %zu indices, but the header declares %" PRIu64,
                       own->indices.count, own->size);
    }
    return status ? status : next_is(file, ")") ? GC_OK : unexpected(file, ")");
}

static gc_status read_domains(mcl *file) {
    gc_status status = GC_OK;
    while (status == GC_OK && !next_is(file, "(mclmatrix")) {
        gc_text kind = file->word;
        gc_text list = file->rest;
        status = gc_is_one_of(kind, "(mcldoms|(mclrows|(mclcols") ? GC_OK
                                                                  : unexpected(file, "(mclmatrix");
        for (int side = COLUMNS; status == GC_OK && side <= ROWS; side++) {
            if (!gc_text_is(kind, side == ROWS ? "(mclcols" : "(mclrows")) {
                file->rest = list;
                status = read_domain(file, &file->domains[side]);
            }
        }
    }
    return status ? status : next_is(file, "begin") ? GC_OK : unexpected(file, "begin");
}

static bool holds(const domain *own, int64_t index) {
    gc_name_buffer buffer;
    return own->listed.bytes
               ? gc_name_set_find(&own->indices, gc_number_name(index, &buffer)) != GC_NONE
               : (uint64_t)index < own->size;
}

static gc_status find_node(const mcl *file, int side, gc_text word, gc_handle *node) {
    int64_t index = 0;
    if (!gc_parse_integer(word, &index) || !holds(&file->domains[side], index)) {
        return unexpected(file, side == ROWS ? "the index of a row, or $"
                                             : "the index of a column, or )");
    }
    gc_name_buffer buffer;
    *node = (gc_handle)index;
    return !file->domains[side].listed.bytes
               ? GC_OK
               : gc_builder_node(&file->reading->builder, gc_number_name(index, &buffer), node,
                                 file->reading->error);
}

static bool domains_agree(const mcl *file) {
    const domain *listed = &file->domains[file->domains[ROWS].listed.bytes != NULL];
    const domain *other = &file->domains[listed == file->domains];
    bool agree = listed->size == other->size;
    for (mcl list = {.rest = listed->listed};
         agree && listed->listed.bytes && !next_is(&list, "");) {
        int64_t index = 0;
        agree = gc_parse_integer(list.word, &index) && holds(other, index);
    }
    return agree;
}

static gc_status declare_nodes(const mcl *file) {
    gc_builder *builder = &file->reading->builder;
    gc_error *error = file->reading->error;
    bool two_modes = !domains_agree(file);
    gc_status status = GC_OK;
    for (const domain *own = file->domains; status == GC_OK && own < file->domains + 2; own++) {
        status = own->listed.bytes ? GC_OK : gc_builder_range(builder, 0, own->size, error);
    }
    for (int side = COLUMNS; side <= ROWS; side++) {
        const domain *own = &file->domains[side];
        mcl list = {.rest = own->listed};
        for (gc_handle at = 0; status == GC_OK && (own->listed.bytes ? !next_is(&list, "")
                                                                     : two_modes && at < own->size);
             at++) {
            gc_handle node = at;
            status = own->listed.bytes ? find_node(file, side, list.word, &node) : GC_OK;
            status =
                status || !two_modes ? status : gc_builder_side(builder, node, side + 1, error);
        }
    }
    return status;
}

static gc_status read_columns(mcl *file) {
    gc_status status = GC_OK;
    while (status == GC_OK && !next_is(file, ")")) {
        gc_edge edge = {0};
        gc_text value = file->word;
        status = find_node(file, COLUMNS, take_until(&value, ':'), &edge.from);
        while (status == GC_OK && !next_is(file, "$")) {
            value = file->word;
            gc_text row = take_until(&value, ':');
            status = find_node(file, ROWS, row, &edge.to);
            status = status ? status
                            : gc_add_matrix_cell(file->reading, edge.from, edge.to,
                                                 row.length < file->word.length ? value
                                                                                : gc_text_of("1"));
        }
    }
    if (status == GC_OK && next_is(file, "(mclheader")) {
        return gc_fail(file->reading->error, GC_BAD_INPUT,
                       "a second matrix starts; save one graph to a file");
    }
    return status;
}

static gc_status read_mcl(gc_reading *reading) {
    mcl file = {reading, gc_input_text(reading->input)};
    gc_status status = read_header(&file);
    status = status ? status : read_domains(&file);
    status = status ? status : declare_nodes(&file);
    status = status ? status : read_columns(&file);
    status = gc_locate(status, reading->input, file.word.bytes, reading->error);
    gc_name_set_free(&file.domains[COLUMNS].indices);
    gc_name_set_free(&file.domains[ROWS].indices);
    return status ? status : gc_finish(reading);
}

static gc_likeness recognise(const gc_reading *reading) {
    return gc_text_starts_with(gc_first_content(reading), "(mclheader") ? GC_ALIKE : GC_UNLIKE;
}

GC_FORMAT(mcl, "MCL matrix", "mci|mcx", .recognise = recognise, .read_graph = read_mcl);

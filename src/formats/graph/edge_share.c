/* An edge table of which each rank reads a share. Every rank has found the layout from the same
 * first rows. Afterwards all know every name and every sighting, and so come to the same verdicts.
 */
#include "edge_file.h"

#include "gclust/base/memory.h"
#include "gclust/base/ranks.h"

/* Where the first line starts that begins in a rank's share of the bytes. */
static uint64_t line_start(gc_text text, int rank) {
    uint64_t count = (uint64_t)gc_ranks().count;
    uint64_t at = (text.length * (uint64_t)rank + count - 1) / count;
    while (at > 0 && at < text.length && !gc_is_line_end(text.bytes[at - 1])) {
        at++;
    }
    return at == 0 || at == text.length
               ? at
               : (uint64_t)(gc_past_line_end(text.bytes + at - 1, gc_text_end(text)) - text.bytes);
}

/* Moves `*end` past a row that a quoted line break carries over it. A faulty row is left for the
 * reader to report. */
static gc_status finish_last_row(const gc_table *body, uint64_t start, uint64_t *end,
                                 gc_error *error) {
    const char *bytes = body->rest.bytes;
    *end = *end > start ? *end : start;
    gc_table rows = gc_table_over(body, gc_text_between(bytes + start, gc_text_end(body->rest)));
    bool quoted = memchr(bytes + start, '"', *end - start);
    while (quoted && gc_table_next(&rows, error) && rows.line.bytes < bytes + *end) {
        *end = rows.rest.bytes > bytes + *end ? (uint64_t)(rows.rest.bytes - bytes) : *end;
    }
    gc_status status = rows.status == GC_FAILED ? GC_FAILED : GC_OK;
    gc_table_free(&rows);
    return status;
}

/* Narrows the body to this rank's rows. A rank whose share began inside a row looks again. */
static gc_status take_share(gc_table *body, gc_error *error) {
    gc_rank_layout ranks = gc_ranks();
    uint64_t *ends = gc_alloc((size_t)ranks.count, sizeof *ends);
    gc_status status = ends ? GC_OK : gc_out_of_memory(error);
    uint64_t start = line_start(body->rest, ranks.rank);
    uint64_t end = 0;
    for (uint64_t moved = 1; status == GC_OK && moved;) {
        end = line_start(body->rest, ranks.rank + 1);
        status = finish_last_row(body, start, &end, error);
        status = gc_ranks_concatenate(status, &end, sizeof end, ends, NULL, error);
        moved = status == GC_OK && ranks.rank > 0 && ends[ranks.rank - 1] != start;
        start = moved ? ends[ranks.rank - 1] : start;
        status = gc_ranks_reduce(status, &moved, 1, GC_RANKS_MAX, error);
    }
    free(ends);
    body->rest = (gc_text){body->rest.bytes + start, status ? 0 : end - start};
    return status;
}

static bool meets(const gc_builder *builder, gc_text name) {
    gc_handle node = 0;
    if (!gc_builder_has(builder, name)) {
        return false;
    }
    if (!gc_builder_is_number(builder, name, &node)) {
        node = GC_NAMED + gc_name_set_find(&builder->names, name);
    }
    return gc_edges_meet(builder, 0, node);
}

static gc_status share_sightings(edge_file *file, gc_error *error) {
    const char *end = gc_text_end(gc_input_text(file->input));
    uint64_t distances[SEEN_KINDS]; /* of the first from the end, plus 1 */
    for (int kind = 0; kind < SEEN_KINDS; kind++) {
        distances[kind] = file->seen.first[kind] ? (uint64_t)(end - file->seen.first[kind]) + 1 : 0;
    }
    gc_status status = gc_ranks_reduce(GC_OK, distances, SEEN_KINDS, GC_RANKS_MAX, error);
    for (int kind = 0; kind < SEEN_KINDS; kind++) {
        file->seen.first[kind] = distances[kind] ? end - (distances[kind] - 1) : NULL;
    }
    bool later = gc_ranks().rank > 0 && file->sample.count > 0 && !file->layout.header;
    const gc_table *row = later ? file->sample.rows : NULL;
    uint64_t sums[] = {row && meets(&file->builder, gc_table_cell(row, file->layout.source)),
                       row && meets(&file->builder, gc_table_cell(row, file->layout.target)),
                       file->seen.rows};
    status = gc_ranks_reduce(status, sums, 3, GC_RANKS_SUM, error);
    file->recurs_elsewhere[0] = sums[0] > 0;
    file->recurs_elsewhere[1] = sums[1] > 0;
    file->seen.rows = sums[2];
    return status;
}

static gc_status share_numbers(const gc_builder *builder, gc_error *error) {
    uint64_t words = builder->number_limit / 64;
    while (words > 0 && builder->present[words - 1] == 0) {
        words--;
    }
    gc_status status = gc_ranks_reduce(GC_OK, &words, 1, GC_RANKS_MAX, error);
    return gc_ranks_reduce(status, builder->present, words * sizeof words, GC_RANKS_OR, error);
}

/* Each name after its length. NULL when memory ran out. */
static char *pack_names(const gc_name_set *set, size_t *size) {
    gc_text *texts = gc_alloc_zeroed(set->count, sizeof *texts);
    if (!texts) {
        return NULL;
    }
    gc_name_set_list(set, texts);
    for (size_t at = 0; at < set->count; at++) {
        *size += texts[at].bytes ? sizeof(uint16_t) + texts[at].length : 0;
    }
    char *bytes = gc_alloc(*size, 1);
    char *next = bytes;
    for (size_t at = 0; bytes && at < set->count; at++) {
        _Static_assert(GC_MAX_NAME_LENGTH <= UINT16_MAX, "a length takes two bytes");
        if (texts[at].bytes) {
            next = mempcpy(next, &(uint16_t){(uint16_t)texts[at].length}, sizeof(uint16_t));
            next = mempcpy(next, texts[at].bytes, texts[at].length);
        }
    }
    free(texts);
    return bytes;
}

/* Each step doubles the ranks whose names a rank has. */
static gc_status share_names(gc_name_set *set, gc_error *error) {
    gc_status status = GC_OK;
    for (int distance = 1; status == GC_OK && distance < gc_ranks().count; distance *= 2) {
        size_t size = 0;
        char *own = pack_names(set, &size);
        void *others = NULL;
        status = gc_ranks_shift(own ? GC_OK : gc_out_of_memory(error), distance, own, &size,
                                &others, error);
        free(own);
        for (size_t at = 0; status == GC_OK && at < size;) {
            uint16_t length = 0;
            memcpy(&length, (char *)others + at, sizeof length);
            gc_text name = {(char *)others + at + sizeof length, length};
            status = gc_name_set_add(set, name, &(uint32_t){0}, error);
            at += sizeof length + length;
        }
        free(others);
    }
    return status;
}

gc_status gc_read_edge_share(edge_file *file, gc_error *error) {
    gc_builder *builder = &file->builder;
    edge_layout own = file->layout;
    gc_status status = take_share(&own.body, error);
    if (status != GC_OK) {
        return status;
    }
    status = gc_read_edge_rows(&own, builder, &file->seen, error);
    if (status == GC_OK && builder->edge_count == 0) { /* so that all have weights, or none */
        status = gc_builder_edge(builder, GC_NONE, GC_NONE, 1, error);
    }
    /* All wait, so that the fault which is reported is the file's first. */
    gc_status met = gc_ranks_agree(GC_OK, error);
    status = gc_ranks_agree(met ? met : status, error);
    status = status ? status : share_sightings(file, error);
    status = status ? status : share_numbers(builder, error);
    return status ? status : share_names(&builder->names, error);
}

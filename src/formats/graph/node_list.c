/* Names for the nodes of a file that lists them and whose edges refer to that list. */
#include "readers.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <inttypes.h>

gc_status gc_finish(gc_reading *reading) {
    gc_input_discard(reading->input);
    return gc_builder_finish(&reading->builder, reading->result, reading->report, reading->error);
}

/* Replaces each place by its handle, or, without `handles`, by the number from 0. */
static void rename_ends(const gc_builder *builder, const gc_handle *handles) {
#pragma omp parallel for num_threads(gc_threads_for(builder->edge_count))
    for (size_t index = 0; index < builder->edge_count; index++) {
        gc_edge *edge = &builder->edges[index];
        if (edge->from != GC_NONE) {
            *edge = handles ? (gc_edge){handles[edge->from - 1], handles[edge->to - 1]}
                            : (gc_edge){edge->from - 1, edge->to - 1};
        }
    }
    for (size_t index = 0; index < builder->sided_count; index++) {
        gc_handle *node = &builder->sided[index].node;
        *node = handles ? handles[*node - 1] : *node - 1;
    }
}

static gc_status finish_range(gc_reading *reading, gc_handle first, uint64_t count) {
    gc_status status = gc_builder_range(&reading->builder, first, count, reading->error);
    return status == GC_OK ? gc_finish(reading) : gc_blame_file(reading, status);
}

gc_status gc_finish_numbered(gc_reading *reading, uint64_t count) {
    return finish_range(reading, 1, count);
}

gc_status gc_finish_from_zero(gc_reading *reading, uint64_t count) {
    rename_ends(&reading->builder, NULL);
    return finish_range(reading, 0, count);
}

gc_status gc_finish_named(gc_reading *reading, const gc_text *names, gc_node count) {
    gc_handle *handles = gc_alloc(count, sizeof *handles);
    gc_status status = handles ? GC_OK : gc_out_of_memory(reading->error);
    for (gc_node place = 0; status == GC_OK && place < count; place++) {
        status = gc_blame_file(reading, gc_builder_node(&reading->builder, names[place],
                                                        &handles[place], reading->error));
    }
    if (status == GC_OK) {
        rename_ends(&reading->builder, handles);
        reading->builder.listed = handles;
        status = gc_finish(reading);
    }
    free(handles);
    return status;
}

gc_status gc_try_labels(const gc_reading *reading, const char *key, const gc_text *labels,
                        gc_node count, bool *usable) {
    gc_name_set seen = {0};
    gc_status status = GC_OK;
    gc_error flaw = {0};
    for (gc_node place = 0; status == GC_OK && !flaw.message[0] && place < count; place++) {
        uint32_t first = place;
        if (labels[place].length == 0) {
            gc_error_set(&flaw, "some nodes have no %s", key);
        } else if (labels[place].length > GC_MAX_NAME_LENGTH) {
            gc_error_set(&flaw, "a %s is too long", key);
        } else {
            status = gc_name_set_add(&seen, labels[place], &first, reading->error);
        }
        if (status == GC_OK && first != place) {
            gc_error_set(&flaw, "the %s '%.*s' repeats", key, GC_SHOWN(labels[place]));
        }
    }
    gc_name_set_free(&seen);
    *usable = status == GC_OK && !flaw.message[0];
    if (*usable) {
        gc_report_detected(reading->report, "nodes named by %s", key);
    } else if (status == GC_OK && reading->options->node_names) {
        status = gc_refuse_file(reading, "%s; choose other --node-names", flaw.message);
    } else {
        gc_report_detected(reading->report, "%s", flaw.message);
    }
    return status;
}

typedef struct {
    gc_text *names;
    size_t count;
    size_t capacity;
    char *bytes; /* room for all the comments */
    size_t length;
    bool from_zero;
} kept_names;

/* Negative if the byte is no hexadecimal digit. */
static int digit_value(char byte) {
    return gc_is_digit(byte) ? byte - '0' : byte >= 'A' && byte <= 'F' ? byte - 'A' + 10 : -256;
}

/* Undoes the %XX that stands for a blank, a control character or a percent sign. */
static gc_text unescape_name(gc_text word, char *bytes) {
    size_t length = 0;
    for (const char *at = word.bytes; at < gc_text_end(word); at++) {
        bool marked = *at == '%' && gc_text_end(word) - at > 2;
        int code = marked ? 16 * digit_value(at[1]) + digit_value(at[2]) : 0;
        bool escape = code > 0 && code < 0x80;
        bytes[length++] = (char)(escape ? code : *at);
        at += escape ? 2 : 0;
    }
    return (gc_text){bytes, length};
}

static gc_status take_loop(gc_reading *reading, gc_text line, uint64_t count) {
    gc_handle node = 0;
    double weight = 1;
    gc_status status = gc_take_node(&line, count, &node, reading->error);
    if (status == GC_OK && reading->builder.weighted) {
        status = gc_parse_weight(reading->options, gc_text_trim(line), &weight, reading->error);
    }
    return status == GC_OK ? gc_builder_edge(&reading->builder, node, node, weight, reading->error)
                           : status;
}

static gc_status take_comment(gc_reading *reading, gc_text line, uint64_t count, kept_names *kept) {
    gc_text kind;
    gc_text word;
    gc_next_word(&line, &word);
    gc_next_word(&line, &word);
    if (!gc_next_word(&line, &kind)) {
        return GC_OK;
    }
    if (gc_text_is(kind, "loop")) {
        return take_loop(reading, line, count);
    }
    kept->from_zero |= gc_text_is(kind, "names-from-0");
    if (gc_text_is(kind, "name") && gc_next_word(&line, &word)) {
        if (!gc_reserve(&kept->names, &kept->capacity, kept->count + 1, sizeof *kept->names)) {
            return gc_out_of_memory(reading->error);
        }
        kept->names[kept->count] = unescape_name(word, kept->bytes + kept->length);
        kept->length += kept->names[kept->count++].length;
    }
    return GC_OK;
}

gc_status gc_finish_from_comments(gc_reading *reading, gc_text comments, uint64_t count) {
    kept_names kept = {.bytes = gc_alloc(comments.length, 1)};
    gc_status status = kept.bytes ? GC_OK : gc_out_of_memory(reading->error);
    for (gc_text line; status == GC_OK && gc_next_line(&comments, &line);) {
        if (gc_text_starts_with(line, "% gclust ")) {
            status = gc_locate(take_comment(reading, line, count, &kept), reading->input,
                               line.bytes, reading->error);
        }
    }
    bool by_id = reading->options->node_names != NULL;
    if (status != GC_OK) {
        goto cleanup;
    }
    if (by_id || (kept.count == 0 && !kept.from_zero)) {
        status = gc_finish_numbered(reading, count);
    } else if (kept.from_zero) {
        gc_report_detected(reading->report, "nodes named from 0, as its comment says");
        status = gc_finish_from_zero(reading, count);
    } else if (kept.count == count) {
        bool usable = false;
        status = gc_try_labels(reading, "comment", kept.names, (gc_node)count, &usable);
        status = status   ? status
                 : usable ? gc_finish_named(reading, kept.names, (gc_node)count)
                          : gc_finish_numbered(reading, count);
    } else {
        status = gc_refuse_file(
            reading, "its comments name %zu of %" PRIu64 " nodes; --node-names id ignores them",
            kept.count, count);
    }
cleanup:
    free(kept.names);
    free(kept.bytes);
    return status;
}

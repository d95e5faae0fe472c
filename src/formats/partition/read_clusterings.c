/* How a file is matched to a format of partitions, and how its nodes meet the graph's. */
#include "partition_file.h"

#include <inttypes.h>

static gc_node node_named(const partition_file *file, gc_text name, gc_node guess) {
    int64_t number = 0;
    if ((file->options.offset == 0 && !file->by_position) ||
        !gc_parse_plain_integer(name, &number)) {
        return gc_find_name(file->index, name, guess);
    }
    if (__builtin_add_overflow(number, file->options.offset, &number)) {
        return GC_NONE;
    }
    if (!file->by_position) {
        return gc_find_number(file->index, number, guess);
    }
    const gc_names *names = file->index->names;
    return number >= 1 && number <= names->count ? gc_listed_node(names, (gc_node)(number - 1))
                                                 : GC_NONE;
}

gc_node gc_partition_node(const partition_file *file, gc_text name, gc_node guess) {
    gc_node exact = gc_names_repeat(file->index->names) ? gc_find_full_name(file, name) : GC_NONE;
    return exact != GC_NONE ? exact : node_named(file, name, guess);
}

void gc_add_stranger(strangers *all, gc_text name, const char *line) {
    if (all->count++ == 0) {
        all->first = line;
        snprintf(all->name, sizeof all->name, "%.*s", GC_SHOWN(name));
    }
}

gc_status gc_require_name(const partition_file *file, gc_text name, const char *line, gc_node *node,
                          strangers *unknown, gc_error *error) {
    *node = node_named(file, name, (*node + 1) & ~GC_IN_ALL_LAYERS);
    if (*node != GC_NONE) {
        return GC_OK;
    }
    if (!file->options.partial) {
        return gc_fail_at(file->input, line, error, "node '%.*s' is not in the graph%s",
                          GC_SHOWN(name), file->options.offset ? " after --offset" : "");
    }
    gc_add_stranger(unknown, name, line);
    return GC_OK;
}

gc_status gc_require_node(const partition_file *file, gc_text name, const char *line, gc_node *node,
                          strangers *unknown, gc_error *error) {
    if (!gc_names_repeat(file->index->names)) {
        return gc_require_name(file, name, line, node, unknown, error);
    }
    gc_node exact = gc_find_full_name(file, name);
    if (exact != GC_NONE) {
        *node = exact;
        return GC_OK;
    }
    gc_status status = gc_require_name(file, name, line, node, unknown, error);
    return status ? status : gc_qualify(file, (gc_qualifiers){0}, line, node, unknown, error);
}

void gc_warn_of_strangers(const partition_file *file) {
    const strangers *unknown = &file->unknown;
    if (unknown->count > 0) {
        gc_report_warning(
            file->report,
            "%s: line %zu: %zu name%s not in the graph and %s left out, the first being '%s'",
            file->input->name, gc_input_line(file->input, unknown->first), unknown->count,
            unknown->count == 1 ? " is" : "s are", unknown->count == 1 ? "was" : "were",
            unknown->name);
    }
}

static const gc_format *choose_format(const partition_file *file, bool no_table) {
    const gc_format *named = gc_format_named(file->options.format, GC_READS_CLUSTERS);
    for (const gc_format *const *row = gc_formats; *row; row++) {
        if ((*row)->no_table == no_table &&
            (named ? *row == named
                   : (*row)->recognise_clusters && (*row)->recognise_clusters(file))) {
            return *row;
        }
    }
    return NULL;
}

static gc_status read_sampled(partition_file *file, gc_error *error) {
    /* --partition-from holds for all files, but is never meant for a table that we wrote. */
    if (file->table.dialect.separator != ' ' && gc_is_own_header(file, &file->sample.rows[0])) {
        return gc_read_partition_tables(file, error);
    }
    const gc_format *format = choose_format(file, false);
    bool table =
        gc_find_partition_header(file, &file->sample) || gc_rows_are_qualified(file, &file->sample);
    return format  ? format->read_clusters(file, error)
           : table ? gc_read_partition_tables(file, error)
                   : gc_read_headerless(file, error);
}

/* "Sample 1,2" is a node and its label where the graph has "Sample 1", and no decimal number. */
static bool has_comma_after_name(const partition_file *file, gc_text text) {
    gc_text line = {"", 0};
    gc_next_line(&text, &line);
    const char *comma = memchr(line.bytes, ',', line.length);
    return comma && gc_find_name(file->index, gc_text_between(line.bytes, comma), 0) != GC_NONE &&
           memchr(line.bytes, ' ', (size_t)(comma - line.bytes));
}

static gc_status read_file(partition_file *file, gc_error *error) {
    const gc_format *format = choose_format(file, true);
    if (format) {
        return format->read_clusters(file, error);
    }
    gc_text text = gc_input_text(file->input);
    bool comments = !file->options.no_comments;
    /* What we wrote is known, whatever its names look like. */
    bool own = gc_text_starts_with(text, "node\t") || gc_text_starts_with(text, "node,");
    gc_dialect dialect =
        own ? (gc_dialect){text.bytes[4], comments, false} : gc_detect_dialect(&text, comments);
    if (dialect.separator == ' ' && has_comma_after_name(file, text)) {
        dialect.separator = ',';
    }
    file->table = (gc_table){file->input, dialect, text, file->index};
    gc_status status = gc_table_sample_take(&file->table, &file->sample, error);
    if (status == GC_OK && file->sample.count == 0) {
        status = gc_fail(error, GC_BAD_INPUT, "%s: holds no partition", file->input->name);
    }
    status = status ? status : read_sampled(file, error);
    gc_table_sample_free(&file->sample);
    return status;
}

/* Whether the file reads under another offset, with no node that the graph lacks. */
static gc_status try_offset(const partition_file *file, int64_t offset, bool partial, bool *fits,
                            gc_error *error) {
    gc_clusterings list = {0};
    gc_read_report report = {0};
    partition_file trial = {file->input, file->index, file->options, &list, &report};
    trial.options.offset = offset;
    trial.options.partial = partial;
    gc_error cause;
    gc_status status = read_file(&trial, &cause);
    *fits = status == GC_OK && trial.unknown.count == 0;
    gc_clusterings_free(&list);
    return status == GC_FAILED ? gc_out_of_memory(error) : GC_OK;
}

/* For a file that does not fit the graph: refuses it if it would under another offset. */
static gc_status look_for_shift(const partition_file *file, gc_error *error) {
    const gc_names *names = file->index->names;
    int64_t first = names->numbers[0] < INT32_MAX && names->numbers[0] > 1 ? names->numbers[0] : 1;
    const int64_t offsets[] = {0, 1, -1, first, first - 1};
    for (size_t at = 0; at < (first > 1 ? 5U : 3U); at++) {
        bool fits = false;
        gc_status status = offsets[at] == file->options.offset
                               ? GC_OK
                               : try_offset(file, offsets[at], file->options.partial, &fits, error);
        if (status != GC_OK) {
            return status;
        }
        if (fits) {
            return gc_fail(error, GC_BAD_INPUT,
                           "%s: its node numbers do not match the graph's, which start at %" PRId64
                           ", but would with --offset %" PRId64,
                           file->input->name, names->numbers[0], offsets[at]);
        }
    }
    return GC_OK;
}

/* In `consensus --offset 1 | score --offset 1 --truth ...`, the piped table needs no offset. */
static gc_status spare_own_table(partition_file *file, gc_error *error) {
    bool fits = false;
    if (file->options.offset == 0 || !gc_text_starts_with(gc_input_text(file->input), "node\t")) {
        return GC_OK;
    }
    gc_status status = try_offset(file, 0, false, &fits, error);
    if (fits) {
        file->options.offset = 0;
        gc_report_warning(file->report,
                          "%s: names exactly the graph's nodes, so --offset was not applied to it",
                          file->input->name);
    }
    return status;
}

static gc_status read_and_match(partition_file *file, gc_error *error) {
    gc_status status = spare_own_table(file, error);
    status = status ? status : read_file(file, error);
    bool tolerated = status == GC_OK && (file->unknown.count == 0 || file->options.offset_given);
    if (!tolerated && status != GC_FAILED && file->index->names->numbers) {
        gc_status shifted = look_for_shift(file, error);
        status = shifted ? shifted : status;
    }
    gc_warn_of_strangers(file);
    if (file->options.offset != 0) {
        gc_report_detected(file->report, "%" PRId64 " added to node numbers", file->options.offset);
    }
    return status;
}

gc_status gc_parse_clusterings(const gc_input *input, const gc_names *names,
                               const gc_clustering_read_options *options, gc_clusterings *list,
                               gc_read_report *report, gc_error *error) {
    gc_name_index index = {0};
    partition_file file = {input, &index, *options, list, report};
    gc_report_detected(report, "%s", input->notes);
    gc_status status = gc_name_index_build(names, &index, error);
    status = status ? status : read_and_match(&file, error);
    gc_name_index_free(&index);
    return status;
}

static bool holds_tables(const gc_input *input) {
    const gc_format *format = gc_binary_format(input);
    return format && format->as_table;
}

gc_status gc_read_clusterings(const char *path, const gc_names *names,
                              const gc_clustering_read_options *options, gc_clusterings *list,
                              gc_read_report *report, gc_error *error) {
    gc_input input = {0};
    gc_status status = gc_input_open_until(path, holds_tables, &input, error);
    const gc_format *format = status ? NULL : gc_binary_format(&input);
    if (format && format->as_table) {
        gc_table_wish wish = {NULL, "clusters|communities|partition|nodes|vertices",
                              "put the partition first, or name its sheet 'clusters'"};
        status = format->as_table(&input, wish, report, error);
    }
    status = status ? status : gc_input_decode(&input, error);
    status = status ? status : gc_parse_clusterings(&input, names, options, list, report, error);
    gc_input_close(&input);
    return status;
}

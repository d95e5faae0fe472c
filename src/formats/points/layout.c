/* Whether a table of points has a header and names, judged by its first rows. A stray word among
 * numbers makes neither: it is left for the reader to refuse. */
#include "../format.h"
#include "point_file.h"

#include "gclust/table/headings.h"

static bool is_word(gc_text text) {
    return !gc_is_missing_value(text) && !gc_text_is_real(text) && text.bytes[0] != '#';
}

/* Whether most of the column's cells from row `first` on are words. */
static bool is_wordy(const gc_table_sample *sample, size_t first, size_t column) {
    size_t words = 0;
    for (size_t row = first; row < sample->count; row++) {
        words += is_word(gc_table_cell(&sample->rows[row], column));
    }
    return 2 * words > sample->count - first;
}

static bool has_repeats(const gc_table_sample *sample, size_t first) {
    for (size_t row = first; row < sample->count; row++) {
        for (size_t other = first; other < row; other++) {
            if (gc_text_equal(sample->rows[row].cells[0].text, sample->rows[other].cells[0].text)) {
                return true;
            }
        }
    }
    return false;
}

static bool is_heading_of_names(gc_text heading) {
    return gc_heading_is_index(heading) ||
           (gc_heading_is_node(heading) && !gc_is_digit(gc_text_end(heading)[-1]));
}

/* 0, 1, 2 and so on, as pandas heads the columns of an array, unless the rows may count so too. */
static bool counts_columns(const gc_table_sample *sample, size_t from) {
    const gc_table *top = &sample->rows[0];
    bool counts = top->count >= from + 2;
    bool fractions = true;
    for (size_t column = from; counts && column < top->count; column++) {
        int64_t number = 0;
        counts = gc_parse_plain_integer(top->cells[column].text, &number) &&
                 (size_t)number == column - from;
        fractions &= !gc_text_is_integer(gc_table_cell(&sample->rows[1], column));
    }
    return counts && (fractions || top->count >= from + 8);
}

/* Numbers that head columns do, unlike a point that lacks its first cell. */
static bool rises(const gc_table *row) {
    double before = -INFINITY;
    for (size_t column = 1; column < row->count; column++) {
        double value = 0;
        if (!gc_parse_point_or_comma(row->cells[column].text, &value) || value <= before) {
            return false;
        }
        before = value;
    }
    return true;
}

static bool starts_with_header(const gc_table_sample *sample) {
    const gc_table *top = &sample->rows[0];
    gc_text corner = top->cells[0].text;
    size_t numeric = 0;
    size_t headed = 0;
    if (sample->count == 1) {
        return is_word(top->cells[top->count - 1].text);
    }
    const gc_table *next = &sample->rows[1];
    size_t shift = top->count + 1 == next->count;
    for (size_t column = 0; column < top->count; column++) {
        gc_cell cell = top->cells[column];
        if (column + shift < next->count && !is_wordy(sample, 1, column + shift)) {
            numeric++;
            headed += is_word(cell.text) || (cell.quoted && !next->cells[column + shift].quoted);
        }
    }
    bool named =
        is_heading_of_names(corner) && (corner.length > 0 || is_wordy(sample, 1, 0) ||
                                        (gc_text_is_integer(next->cells[0].text) && rises(top)));
    return named || 2 * headed > numeric || (numeric == 0 && !gc_text_is_real(corner)) ||
           counts_columns(sample, 0) || (is_word(corner) && counts_columns(sample, 1));
}

/* word2vec and fastText start with the numbers of words and of axes. */
static bool starts_with_counts(const gc_table_sample *sample) {
    int64_t axes = 0;
    return sample->count > 1 && sample->rows[0].count == 2 && sample->rows[1].count > 2 &&
           is_wordy(sample, 1, 0) && gc_text_is_integer(sample->rows[0].cells[0].text) &&
           gc_parse_integer(sample->rows[0].cells[1].text, &axes) &&
           (size_t)axes == sample->rows[1].count - 1;
}

/* R's write.table leaves out the heading of the names. */
static gc_status take_headings(gc_point_file *file, const gc_table *header) {
    file->headings = gc_alloc(file->width, sizeof *file->headings);
    if (!file->headings) {
        return gc_out_of_memory(file->error);
    }
    size_t shift = header->count + 1 == file->width;
    for (size_t column = 0; column < file->width; column++) {
        file->headings[column] =
            column < shift ? gc_text_of("") : gc_table_cell(header, column - shift);
    }
    return GC_OK;
}

static gc_status find_names(gc_point_file *file, const gc_table_sample *sample, size_t first) {
    const char *asked = file->options->node_names;
    if (asked) {
        file->named_by = gc_find_column(file, gc_text_of(asked));
        return file->named_by != SIZE_MAX
                   ? GC_OK
                   : gc_fail(file->error, GC_USAGE, "has no column '%s' for --node-names", asked);
    }
    const gc_table *row = &sample->rows[first];
    bool repeats = has_repeats(sample, first);
    bool indexed = file->headings && gc_heading_is_index(file->headings[0]) &&
                   !gc_text_is_real(file->headings[0]) &&
                   (gc_text_is_integer(row->cells[0].text) || !gc_text_is_real(row->cells[0].text));
    bool quoted = row->count > 1 && row->cells[0].quoted && !row->cells[1].quoted;
    bool headed = file->headings && is_heading_of_names(file->headings[0]) && !repeats &&
                  gc_count_cells(sample, first, 0, gc_text_is_integer).no == 0;
    /* Words that repeat are labels, which the reader refuses unless --columns leaves them out. */
    if (indexed || quoted || headed ||
        (is_wordy(sample, first, 0) && !(repeats && file->options->columns))) {
        file->named_by = 0;
    }
    if (headed && !indexed && !file->options->columns) {
        gc_report_warning(
            file->report,
            "%s: %s looks like an id, so it names the rows; --columns or --node-names settles it",
            file->input->name, gc_title_of(file, 0).text);
    }
    return GC_OK;
}

/* Rows of one word above a wider table. */
static size_t count_titles(const gc_table_sample *sample) {
    size_t titles = 0;
    while (titles < sample->count && sample->rows[titles].count == 1 &&
           is_word(sample->rows[titles].cells[0].text)) {
        titles++;
    }
    return titles < sample->count && sample->rows[titles].count > 2 ? titles : 0;
}

gc_status gc_find_point_layout(gc_point_file *file, const gc_table_sample *whole, gc_table *table) {
    size_t titles = count_titles(whole);
    const gc_table_sample *sample =
        &(gc_table_sample){whole->rows + titles, whole->count - titles, whole->comment};
    if (titles > 0) {
        table->rest = whole->rows[titles - 1].rest;
        gc_report_warning(file->report, "%s: line %zu is skipped as a title", file->input->name,
                          gc_input_line(file->input, whole->rows[0].line.bytes));
    }
    gc_header_rule rule = file->options->header;
    bool counted = rule == GC_HEADER_DETECT && starts_with_counts(sample);
    size_t first =
        sample->count > 0 && (rule == GC_HEADER_DETECT ? counted || starts_with_header(sample)
                                                       : rule == GC_HEADER_PRESENT);
    if (sample->count <= first) {
        return gc_fail(file->error, GC_BAD_INPUT, "holds no points");
    }
    const gc_table *top = &sample->rows[0];
    file->width = sample->rows[first].count;
    gc_status status = GC_OK;
    if (first && !counted) {
        gc_cell name = sample->rows[1].cells[0];
        bool short_by_names =
            top->count + 1 == file->width &&
            (name.quoted || gc_text_is_integer(name.text) || !gc_text_is_real(name.text)) &&
            (sample->count == 2 || sample->rows[2].count == file->width);
        file->width = short_by_names ? file->width : top->count;
        status = take_headings(file, top);
        gc_report_detected(file->report, "header");
    } else {
        /* The first row may be the ragged one. */
        file->width = sample->count > 2 ? gc_table_sample_width(sample, first) : file->width;
        if (sample->comment.count == file->width && rule != GC_HEADER_ABSENT) {
            status = take_headings(file, &sample->comment); /* as numpy.savetxt writes it */
        }
    }
    table->rest = first ? top->rest : table->rest;
    return status ? status : find_names(file, sample, first);
}

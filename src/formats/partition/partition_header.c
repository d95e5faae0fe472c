/* Tells a partition table's header from its rows, with the help of the graph's names. */
#include "partition_file.h"

#include "gclust/table/headings.h"

enum { MOST_TITLES = 8, MOST_SEARCHED_COLUMNS = 64 };

static bool is_node(const partition_file *file, gc_text name) {
    return gc_partition_node(file, name, 0) != GC_NONE;
}

bool gc_is_own_header(const partition_file *file, const gc_table *row) {
    gc_text first = row->cells[0].text;
    if (row->cells[0].quoted || row->count < 2 || !gc_text_equal(first, gc_text_of("node"))) {
        return false;
    }
    /* We quote a node of that name, but other programs do not. */
    gc_text second = row->cells[1].text;
    return !is_node(file, first) || gc_text_equal(second, GC_PLAIN_HEADING) ||
           (!gc_text_is_integer(second) && !is_node(file, second));
}

bool gc_has_partition_heading(const gc_table *row) {
    for (size_t column = 0; column < row->count && column < MOST_SEARCHED_COLUMNS; column++) {
        if (gc_heading_is_node(row->cells[column].text) ||
            gc_heading_is_cluster(row->cells[column].text)) {
            return true;
        }
    }
    return row->cells[0].text.length == 0;
}

static bool holds_data(const partition_file *file, const gc_table *row) {
    gc_text first = row->cells[0].text;
    if (gc_heading_is_node(first) && gc_heading_is_cluster(gc_table_cell(row, 1)) &&
        !(is_node(file, first) && gc_is_digit(gc_text_end(row->cells[1].text)[-1]))) {
        return false;
    }
    for (size_t column = 0; column < row->count && column < MOST_SEARCHED_COLUMNS; column++) {
        gc_text cell = row->cells[column].text;
        bool integer = gc_text_is_integer(cell);
        if (integer ? column == 0 || (row->count == 2 && !gc_has_partition_heading(row))
                    : is_node(file, cell)) {
            return true;
        }
    }
    return false;
}

/* A heading does not come again as a label. */
static bool label_recurs(const gc_table_sample *sample, size_t at) {
    const gc_table *row = &sample->rows[at];
    size_t last = row->count - 1;
    for (size_t below = at + 1; row->cells[0].text.length > 0 && below < sample->count; below++) {
        const gc_table *other = &sample->rows[below];
        if (gc_text_equal(gc_table_cell(other, last), row->cells[last].text) &&
            !gc_text_equal(other->cells[0].text, row->cells[0].text)) {
            return true;
        }
    }
    return false;
}

/* Infomap writes "# node_id module flow". */
static bool is_comment_header(const gc_table_sample *sample) {
    const gc_table *comment = &sample->comment;
    return comment->count == gc_table_sample_width(sample, 0) && comment->count > 1 &&
           gc_heading_is_node(comment->cells[0].text) &&
           gc_heading_is_cluster(comment->cells[1].text);
}

const gc_table *gc_find_partition_header(const partition_file *file,
                                         const gc_table_sample *sample) {
    const gc_table *unknown_words = NULL;
    for (size_t at = 0; at < sample->count && at < MOST_TITLES; at++) {
        const gc_table *row = &sample->rows[at];
        if (gc_is_own_header(file, row)) {
            return row;
        }
        if (holds_data(file, row)) {
            break;
        }
        size_t width = gc_table_sample_width(sample, at + 1);
        bool fits = width > 1 && row->written + 1 >= width &&
                    (at + 1 == sample->count || holds_data(file, row + 1));
        if (fits && !label_recurs(sample, at) && gc_has_partition_heading(row)) {
            return row;
        }
        unknown_words = fits && !label_recurs(sample, at) ? row : NULL;
    }
    if (unknown_words && unknown_words->count < 2 && !unknown_words->cells[0].quoted) {
        return NULL;
    }
    return unknown_words ? unknown_words : is_comment_header(sample) ? &sample->comment : NULL;
}

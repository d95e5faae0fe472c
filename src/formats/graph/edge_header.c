/* Finds an edge table's header, and any title above it, in a sample of its rows. */
#include "edge_header.h"

#include "gclust/table/headings.h"

#include <strings.h>

enum { MOST_TITLES = 8, MOST_SEARCHED_COLUMNS = 64 };

static size_t find_cell(const gc_table *row, bool (*matches)(gc_text)) {
    for (size_t column = 0; column < row->count && column < MOST_SEARCHED_COLUMNS; column++) {
        if (matches(row->cells[column].text)) {
            return column;
        }
    }
    return GC_NO_COLUMN;
}

size_t gc_find_heading(const gc_table *row, gc_text name) {
    size_t found = GC_NO_COLUMN;
    for (size_t column = row->count; name.length > 0 && column-- > 0;) {
        gc_text cell = row->cells[column].text;
        if (gc_text_equal(cell, name)) {
            return column;
        }
        if ((cell.length == name.length && strncasecmp(cell.bytes, name.bytes, name.length) == 0) ||
            (found == GC_NO_COLUMN && row->count <= MOST_SEARCHED_COLUMNS &&
             gc_headings_agree(cell, name))) {
            found = column;
        }
    }
    return found;
}

bool gc_find_hit_ends(const gc_table *row, size_t *query, size_t *subject) {
    *query = find_cell(row, gc_heading_is_query);
    *subject = *query == GC_NO_COLUMN ? *query : find_cell(row, gc_heading_is_subject);
    return *subject != GC_NO_COLUMN;
}

bool gc_find_ends(const gc_table *row, size_t *source, size_t *target) {
    *source = find_cell(row, gc_heading_is_source);
    *target = find_cell(row, gc_heading_is_target);
    for (size_t column = 0; column + 1 < row->count && column < MOST_SEARCHED_COLUMNS; column++) {
        bool earlier = column < *source || *target == GC_NO_COLUMN;
        if (earlier && gc_headings_are_ends(row->cells[column].text, row->cells[column + 1].text)) {
            *source = column;
            *target = column + 1;
            return true;
        }
    }
    return (*source != GC_NO_COLUMN && *target != GC_NO_COLUMN) ||
           gc_find_hit_ends(row, source, target);
}

/* "source sink 1" is an edge. */
static bool names_ends(const gc_table *row) {
    size_t source = 0;
    size_t target = 0;
    return gc_find_ends(row, &source, &target) && !gc_text_is_real(gc_table_cell(row, target + 1));
}

static bool holds_wanted_name(const layout_search *find, const gc_table *row) {
    for (size_t at = 0; at < WANTED_COLUMNS; at++) {
        if (!gc_text_is_integer(find->wanted[at]) &&
            gc_find_heading(row, find->wanted[at]) != GC_NO_COLUMN) {
            return true;
        }
    }
    return false;
}

/* Text above a column of numbers, and no number beside it. */
static bool is_header_by_kind(const gc_table_sample *sample, size_t at) {
    const gc_table *row = &sample->rows[at];
    if (row->count < 2 || at + 1 == sample->count) {
        return false;
    }
    bool above_numbers = false;
    for (size_t column = 0; column < row->count && column < MOST_SEARCHED_COLUMNS; column++) {
        gc_text cell = row->cells[column].text;
        if (cell.length > 0 && gc_looks_like_weight(cell)) {
            return false;
        }
        gc_cell_counts numbers = gc_count_cells(sample, at + 1, column, gc_text_is_real);
        above_numbers |= numbers.no == 0 && numbers.yes >= (column < 2 ? 3 : 1);
    }
    return above_numbers;
}

/* pandas heads unnamed columns "0,1,2". Only above names that are words is that no edge. */
static bool numbers_the_columns(const gc_table_sample *sample, size_t at) {
    const gc_table *row = &sample->rows[at];
    bool header = row->count > 1 && row->dialect.separator != ' ';
    for (size_t column = 0; header && column < row->count; column++) {
        gc_name_buffer buffer;
        header = gc_text_equal(row->cells[column].text, gc_number_name((int64_t)column, &buffer));
    }
    for (size_t column = 0; header && column < 2; column++) {
        gc_cell_counts numbers = gc_count_cells(sample, at + 1, column, gc_text_is_real);
        header = numbers.yes == 0 && numbers.no >= 3;
    }
    return header;
}

/* Such as pandas' ",0,1", or a known word for the weight. */
static bool is_header_by_shape(const gc_table *row) {
    bool index = row->count > 2 && row->cells[0].text.length == 0 && row->cells[1].text.length > 0;
    return index || (row->count > 2 && gc_heading_weight_rank(row->cells[2].text) > 2);
}

/* Rows above a header are its title if they could not be edges like those below. */
static bool are_titles(const gc_table_sample *sample, size_t header) {
    gc_cell_counts numbers = gc_count_cells(sample, header + 1, 0, gc_text_is_real);
    for (size_t at = 0; at < header; at++) {
        const gc_table *row = &sample->rows[at];
        bool text_above_numbers =
            numbers.yes > 0 && numbers.no == 0 && !gc_text_is_real(row->cells[0].text);
        if (gc_table_filled_cells(row) == gc_table_filled_cells(&sample->rows[header]) &&
            !text_above_numbers && row->rest.bytes == row[1].line.bytes) {
            return false;
        }
    }
    return true;
}

/* "gene1 gene2" is an edge where "gene7" follows. */
static bool has_siblings(const gc_table_sample *sample, size_t header) {
    gc_text name = sample->rows[header].cells[0].text;
    for (size_t row = header + 1; name.length > 1 && row < sample->count; row++) {
        gc_text other = sample->rows[row].cells[0].text;
        if (gc_is_digit(gc_text_end(name)[-1]) && other.length >= name.length &&
            memcmp(other.bytes, name.bytes, name.length - 1) == 0 && !gc_text_equal(other, name) &&
            gc_is_digit(other.bytes[name.length - 1])) {
            return true;
        }
    }
    return false;
}

static void take_header(layout_search *find, size_t row, header_evidence evidence) {
    edge_layout *layout = find->layout;
    layout->header = &find->sample->rows[row];
    layout->evidence = evidence;
    layout->titles = row;
    layout->body.rest = layout->header->rest;
    find->first = row + 1;
}

/* Words in one cell, set off by an empty row, as a sheet without a header may begin. */
static void skip_lone_title(layout_search *find) {
    const gc_table *row = find->sample->rows;
    gc_text text = row->cells[0].text;
    if (find->sample->count > 1 && row->count == 1 && row[1].count > 1 &&
        row->rest.bytes != row[1].line.bytes && !gc_is_comment_mark(row->rest.bytes[0]) &&
        memchr(text.bytes, ' ', text.length) && text.bytes[0] >= 'A') {
        find->layout->titles = find->first = 1;
        find->layout->doubtful_title = true;
        find->layout->body.rest = row->rest;
    }
}

void gc_find_edge_header(layout_search *find, bool demanded) {
    const gc_table_sample *sample = find->sample;
    size_t searched = sample->count < MOST_TITLES ? sample->count : MOST_TITLES;
    for (size_t row = 0; row < searched; row++) {
        const gc_table *cells = &sample->rows[row];
        bool wanted = cells->count > 1 && holds_wanted_name(find, cells);
        bool titled = are_titles(sample, row);
        bool usual = gc_text_is(cells->cells[0].text, "source") &&
                     gc_text_is(gc_table_cell(cells, 1), "target");
        if (wanted ||
            (names_ends(cells) && (titled || (usual && row <= 2)) && !has_siblings(sample, row))) {
            take_header(find, row, wanted || demanded ? HEADER_CERTAIN : HEADER_BY_WORDS);
            find->layout->doubtful_title = !titled;
            return;
        }
    }
    const gc_table *comment = &sample->comment;
    if (comment->count > 1 && comment->count == gc_table_sample_width(sample, 0) &&
        (names_ends(comment) || holds_wanted_name(find, comment))) {
        find->layout->header = comment;
        find->layout->evidence = HEADER_CERTAIN;
        return;
    }
    size_t row = 0;
    while (row + 1 < searched && gc_table_filled_cells(&sample->rows[row]) == 1 &&
           !gc_text_is_real(sample->rows[row].cells[0].text)) {
        row++;
    }
    if (demanded || is_header_by_shape(&sample->rows[row])) {
        take_header(find, row, HEADER_CERTAIN);
    } else if (is_header_by_kind(sample, row) || numbers_the_columns(sample, row)) {
        take_header(find, row, HEADER_BY_KIND);
    } else {
        skip_lone_title(find);
    }
}

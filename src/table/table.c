/* Splits lines into cells. Quoting follows RFC 4180, but a quote that does not enclose its whole
 * cell is an ordinary character. */
#include "gclust/table/table.h"

#include "gclust/base/memory.h"

typedef struct {
    const char *at;
    const char *end;
    gc_dialect dialect;
    size_t escaped_bytes; /* in the cells that hold doubled quotes */
} scanner;

/* Blanks that separate nothing. */
static inline const char *skip_padding(const char *at, const char *end, char separator) {
    while (at < end && (*at == ' ' || (*at == '\t' && separator != '\t'))) {
        at++;
    }
    return at;
}

static const char *line_end(const char *at, const char *end) {
    while (at < end && !gc_is_line_end(*at)) {
        at++;
    }
    return at;
}

static inline bool ends_cell(const char *at, const char *end, char separator) {
    return at == end || *at == separator || gc_is_line_end(*at) ||
           (separator == ' ' && *at == '\t');
}

static inline bool is_lone_mark(const char *at, const char *end) {
    return at < end && gc_is_comment_mark(*at) && at + 1 < end && gc_is_blank(at[1]);
}

static bool is_number(gc_text text) {
    double value = 0;
    return gc_parse_real(gc_text_trim(text), &value);
}

static inline gc_text plain_cell(scanner *scan) {
    const char *start = scan->at;
    char separator = scan->dialect.separator;
    const char *at = gc_next_special(start, scan->end, separator);
    if (ends_cell(at, scan->end, separator)) {
        scan->at = at;
        return gc_text_between(start, at);
    }
    for (; !ends_cell(at, scan->end, separator);
         at = gc_next_special(at + 1, scan->end, separator)) {
        /* "Flat # 5" is a name in CSV, and no number has more than a few dozen characters. */
        if (*at == ' ' && scan->dialect.trailing_comments && is_lone_mark(at + 1, scan->end) &&
            at - start < 64 && is_number(gc_text_between(start, at))) {
            scan->at = line_end(at, scan->end);
            return gc_text_trim(gc_text_between(start, at));
        }
    }
    scan->at = at;
    return gc_text_trim(gc_text_between(start, at));
}

/* The quote that closes the cell whose text begins at `start`, or NULL. */
static const char *closing_quote(const char *start, const char *end, bool *doubled) {
    const char *limit = end - start > GC_MAX_QUOTED_LENGTH ? start + GC_MAX_QUOTED_LENGTH : end;
    for (const char *at = start; at < limit; at += 2) {
        at = memchr(at, '"', (size_t)(limit - at));
        if (!at || at + 1 == end || at[1] != '"') {
            return at;
        }
        *doubled = true;
    }
    return NULL;
}

/* Leaves the cell unquoted if its quotes are ordinary characters. False if they never close. */
static bool quoted_cell(scanner *scan, gc_cell *cell) {
    const char *start = scan->at + 1;
    char separator = scan->dialect.separator;
    bool doubled = false;
    const char *close = closing_quote(start, scan->end, &doubled);
    if (!close) {
        return false;
    }
    const char *after =
        separator == ' ' ? close + 1 : skip_padding(close + 1, scan->end, separator);
    if (!ends_cell(after, scan->end, separator)) {
        return line_end(start, close) == close;
    }
    *cell = (gc_cell){gc_text_between(start, close), true};
    scan->escaped_bytes += doubled ? cell->text.length : 0;
    scan->at = after;
    return true;
}

/* NetworkX ends a line with its attributes, as {'weight': 3}. */
static bool attribute_cell(scanner *scan, gc_cell *cell) {
    const char *start = scan->at;
    if (scan->end - start < 2 || (start[1] != '\'' && start[1] != '"' && start[1] != '}')) {
        return false;
    }
    scan->at = line_end(start, scan->end);
    cell->text = gc_text_trim(gc_text_between(start, scan->at));
    return true;
}

static inline gc_text without_formula_guard(gc_text text) {
    size_t marks = 0;
    while (marks < text.length && text.bytes[marks] == '\'') {
        marks++;
    }
    bool guarded = marks > 0 && marks < text.length && strchr("=+-@\t\r", text.bytes[marks]);
    return (gc_text){text.bytes + guarded, text.length - guarded};
}

static bool unescape_cells(gc_table *table, size_t bytes) {
    if (!gc_reserve(&table->unescaped, &table->unescaped_capacity, bytes, 1)) {
        return false;
    }
    char *out = table->unescaped;
    for (size_t column = 0; column < table->count; column++) {
        gc_text *text = &table->cells[column].text;
        if (table->cells[column].quoted && memchr(text->bytes, '"', text->length)) {
            const char *start = out;
            for (size_t at = 0; at < text->length; at += text->bytes[at] == '"' ? 2 : 1) {
                *out++ = text->bytes[at];
            }
            *text = gc_text_between(start, out);
        }
    }
    return true;
}

bool gc_is_formula_error(gc_text text) {
    static const char *const errors[] = {"#DIV/0!", "#N/A",    "#NAME?",  "#NULL!", "#NUM!",
                                         "#REF!",   "#VALUE!", "#SPILL!", "#CALC!", "#ERROR!"};
    bool found = false;
    for (size_t at = 0;
         text.length > 3 && text.bytes[0] == '#' && at < sizeof errors / sizeof *errors; at++) {
        found |= gc_text_is(text, errors[at]);
    }
    return found;
}

static void note_comment(gc_table *table, const char *mark, const char *end) {
    bool like_a_name = end - mark > 1 && !gc_is_blank(mark[1]) && !gc_is_comment_mark(mark[1]);
    if (like_a_name && table->comment_count++ == 0) {
        table->first_comment = mark;
    }
}

/* Blanks cannot tell a comment from a cell, so there any mark after one starts a comment. */
static bool at_trailing_comment(gc_table *table, scanner *scan) {
    bool by_blanks = scan->dialect.separator == ' ';
    if (!scan->dialect.trailing_comments ||
        !(by_blanks || (table->written > 1 && is_lone_mark(scan->at, scan->end)))) {
        return false;
    }
    const char *mark = scan->at;
    if (gc_is_formula_error(gc_text_between(mark, gc_next_special(mark, scan->end, ' ')))) {
        return false;
    }
    scan->at = line_end(mark, scan->end);
    if (table->written == 1) {
        note_comment(table, mark, scan->at);
    }
    return true;
}

static gc_status add_room(gc_table *table, const char *at, gc_error *error) {
    size_t limit = GC_MAX_COLUMNS + (size_t)(table->names ? table->names->names->count : 0);
    if (table->written == limit) {
        return gc_fail_at(table->input, at, error, "has more than %zu cells, which is the limit",
                          limit);
    }
    if (!gc_reserve(&table->cells, &table->cell_capacity, table->written + 1, sizeof(gc_cell))) {
        return gc_out_of_memory(error);
    }
    table->cell_capacity = table->cell_capacity < limit ? table->cell_capacity : limit;
    return GC_OK;
}

/* Takes the row's leading cells for as long as they have no blank, quote or mark, as most have.
 * Says whether the row goes on. */
static inline bool take_simple_cells(gc_table *table, scanner *scan) {
    const char *at = scan->at;
    const char *end = scan->end;
    char separator = scan->dialect.separator;
    gc_cell *cells = table->cells;
    size_t count = 0;
    bool more = true;
    while (more && count < table->cell_capacity && at < end && (uint8_t)*at > '\'' && *at != '{') {
        const char *stop = gc_next_special(at, end, separator);
        if (stop == end || stop == at || (*stop != separator && !gc_is_line_end(*stop))) {
            break;
        }
        cells[count++] = (gc_cell){gc_text_between(at, stop), false};
        more = *stop == separator;
        at = stop + more;
    }
    table->count = table->written = count;
    scan->at = at;
    return more;
}

/* Stops at the row's line end. */
static inline gc_status split_row(gc_table *table, scanner *scan, gc_error *error) {
    char separator = scan->dialect.separator;
    for (bool more = take_simple_cells(table, scan); more;) {
        scan->at = skip_padding(scan->at, scan->end, separator);
        char first = (char)(scan->at < scan->end ? *scan->at : '\n');
        if (gc_is_comment_mark(first) && table->written > 0 && at_trailing_comment(table, scan)) {
            break;
        }
        gc_cell cell = {0};
        if (first == '"' && !quoted_cell(scan, &cell)) {
            return gc_fail_at(table->input, scan->at, error,
                              "a quote opens a cell and is never closed (a quoted cell may have %d "
                              "bytes)",
                              GC_MAX_QUOTED_LENGTH);
        }
        if (!cell.quoted && !(first == '{' && table->written > 1 && attribute_cell(scan, &cell))) {
            cell.text = plain_cell(scan);
        }
        gc_status status =
            table->written < table->cell_capacity ? GC_OK : add_room(table, scan->at, error);
        if (status != GC_OK) {
            return status;
        }
        cell.text = separator == ',' ? without_formula_guard(cell.text) : cell.text;
        table->cells[table->written++] = cell;
        table->count = cell.text.length > 0 ? table->written : table->count;
        more = scan->at < scan->end && !gc_is_line_end(*scan->at);
        scan->at += more;
    }
    return scan->escaped_bytes == 0 || unescape_cells(table, scan->escaped_bytes)
               ? GC_OK
               : gc_out_of_memory(error);
}

static bool skip_comment(gc_table *table, scanner *scan) {
    scanner ahead = *scan;
    ahead.at = skip_padding(scan->at, scan->end, ' ');
    const char *mark = ahead.at;
    if (!scan->dialect.comments || mark == scan->end || !gc_is_comment_mark(*mark)) {
        return false;
    }
    gc_text first = plain_cell(&ahead);
    if (gc_is_formula_error(first) ||
        (table->names && gc_find_name(table->names, first, 0) != GC_NONE)) {
        return false;
    }
    scan->at = line_end(mark, scan->end);
    if (ahead.at + 1 < scan->at) {
        note_comment(table, mark, scan->at);
    }
    return true;
}

/* Steps over the empty columns, or over the whole of the rule below a Markdown table's header. */
static gc_status skip_margin(const gc_table *table, scanner *scan, gc_error *error) {
    char separator = scan->dialect.separator;
    const char *rule = scan->at;
    while (separator == '|' && rule < scan->end && strchr("|-: ", *rule)) {
        rule++;
    }
    if (rule == scan->end || gc_is_line_end(*rule)) {
        scan->at = rule;
    }
    for (unsigned column = 0; column < scan->dialect.margin; column++) {
        scan->at = skip_padding(scan->at, scan->end, separator);
        if (!ends_cell(scan->at, scan->end, separator)) {
            return gc_fail_at(table->input, scan->at, error,
                              "has text in column %u, which the first lines leave empty",
                              column + 1);
        }
        scan->at += scan->at < scan->end && *scan->at == separator;
    }
    return GC_OK;
}

bool gc_table_next(gc_table *table, gc_error *error) {
    table->status = GC_OK;
    while (table->rest.length > 0) {
        scanner scan = {table->rest.bytes, gc_text_end(table->rest), table->dialect, 0};
        if (*scan.at == GC_BYTE_ORDER_MARK[0] &&
            gc_text_starts_with(table->rest, GC_BYTE_ORDER_MARK)) {
            scan.at += strlen(GC_BYTE_ORDER_MARK); /* where two files were joined */
        }
        table->count = 0;
        if ((int8_t)*table->rest.bytes > '%' || !skip_comment(table, &scan)) {
            table->status = scan.dialect.margin ? skip_margin(table, &scan, error) : GC_OK;
            table->status = table->status ? table->status : split_row(table, &scan, error);
        }
        if (table->status != GC_OK) {
            return false;
        }
        table->line = gc_text_between(table->rest.bytes, scan.at);
        table->rest = gc_text_between(gc_past_line_end(scan.at, scan.end), scan.end);
        if (table->count > 0) {
            return true;
        }
    }
    return false;
}

void gc_table_free(gc_table *table) {
    free(table->cells);
    free(table->unescaped);
    *table = gc_table_over(table, table->rest);
}

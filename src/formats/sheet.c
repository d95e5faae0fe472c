#include "sheet.h"

#include "format.h"
#include "xml.h"

#include <math.h>
#include <time.h>

/* The first two are Excel's own. Empty cells and shared strings make much text of few bytes. */
enum { MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14, FREE_BYTES = 1 << 28, BYTES_PER_BYTE = 250 };
enum { NUMBER_FORMATS = 1024 };

typedef struct {
    size_t row; /* these two count from 1 */
    size_t column;
    size_t end; /* of its text in `texts`, which starts where that of the cell before ends */
} cell;

typedef struct {
    gc_error *error;
    size_t limit;
    bool from_1904;
    bool date_formats[NUMBER_FORMATS];
    gc_sink date_styles; /* a byte for each style */
    bool in_cell_styles;
    gc_sink strings;
    size_t *string_ends;
    size_t string_count;
    size_t string_capacity;

    cell at; /* this and the next five are of the cell being read */
    char type[12];
    bool date;
    bool formula;
    bool in_phonetics;
    gc_sink value;

    gc_sink texts;
    cell *cells;
    size_t cell_count;
    size_t cell_capacity;
} sheet;

static int64_t number_in(const gc_xml_tag *tag, const char *name, int64_t fallback) {
    int64_t number = 0;
    return gc_parse_integer(gc_xml_attribute(tag, name), &number) ? number : fallback;
}

/* Whether the code shows a day or a year, outside quotes and brackets. */
static bool shows_date(gc_text code) {
    char closing = 0;
    for (size_t at = 0; at < code.length; at++) {
        char byte = code.bytes[at];
        if (!closing && strchr("dDyY", byte)) {
            return true;
        }
        at += !closing && strchr("\\_*", byte);
        closing = (char)(closing       ? (byte == closing ? 0 : closing)
                         : byte == '"' ? '"'
                         : byte == '[' ? ']'
                                       : 0);
    }
    return false;
}

static gc_status on_style_tag(void *context, const gc_xml_tag *tag) {
    sheet *own = context;
    uint64_t id = (uint64_t)number_in(tag, "numFmtId", 0);
    id = id < NUMBER_FORMATS ? id : 0;
    if (tag->depth == 1) {
        own->in_cell_styles = gc_xml_is(tag, "cellXfs");
    } else if (tag->depth == 2 && gc_xml_is(tag, "numFmt") && id > 0) {
        own->date_formats[id] = shows_date(gc_xml_attribute(tag, "formatCode"));
    } else if (tag->depth == 2 && own->in_cell_styles) {
        gc_put_char(&own->date_styles,
                    (char)(own->date_formats[id] || (id >= 14 && id <= 17) || id == 22));
    }
    return GC_OK;
}

/* Control characters are written as "_x000D_". */
static void put_unescaped(gc_sink *sink, gc_text text) {
    for (size_t at = 0; at < text.length; at++) {
        char digits[3] = {0};
        if (text.length - at >= 7 && memcmp(text.bytes + at, "_x00", 4) == 0 &&
            text.bytes[at + 6] == '_') {
            memcpy(digits, text.bytes + at + 4, 2);
        }
        long code = strspn(digits, "0123456789ABCDEF") == 2 ? strtol(digits, NULL, 16) : 0;
        bool escape = code > 0 && code < 0x80;
        gc_put_char(sink, (char)(escape ? code : text.bytes[at]));
        at += escape ? 6 : 0;
    }
}

/* A cell's place, such as "AB12", may be left out: it is then the next. */
static gc_status open_cell(sheet *own, const gc_xml_tag *tag) {
    gc_text place = gc_xml_attribute(tag, "r");
    gc_text type = gc_xml_attribute(tag, "t");
    size_t column = 0;
    for (size_t at = 0; at < place.length && at < 4 && gc_is_letter(place.bytes[at]); at++) {
        column = 26 * column + (size_t)((place.bytes[at] | ' ') - 'a' + 1);
    }
    column = column ? column : own->at.column + 1;
    if (column <= own->at.column || column > MOST_COLUMNS || own->at.row == 0) {
        return gc_fail(own->error, GC_BAD_INPUT,
                       "the cell '%.*s' is out of order, or beyond the limit of %d columns",
                       GC_SHOWN(place.bytes ? place : gc_text_of("")), MOST_COLUMNS);
    }
    uint64_t style = (uint64_t)number_in(tag, "s", 0);
    own->at.column = column;
    own->date = style < own->date_styles.length && own->date_styles.bytes[style];
    own->formula = false;
    own->value.length = 0;
    snprintf(own->type, sizeof own->type, "%.*s", GC_SHOWN(type.bytes ? type : gc_text_of("n")));
    return GC_OK;
}

static gc_status on_open(void *context, const gc_xml_tag *tag) {
    sheet *own = context;
    own->in_phonetics |= gc_xml_is(tag, "rPh");
    if (tag->depth == 2 && gc_xml_is(tag, "row")) {
        int64_t row = number_in(tag, "r", (int64_t)own->at.row + 1);
        if (row <= (int64_t)own->at.row || row > MOST_ROWS) {
            return gc_fail(own->error, GC_BAD_INPUT,
                           "a row is out of order, or beyond the limit of %d rows", MOST_ROWS);
        }
        own->at = (cell){(size_t)row};
    }
    return tag->depth == 3 && gc_xml_is(tag, "c") ? open_cell(own, tag) : GC_OK;
}

static gc_text spell_date(const sheet *own, double days, char *room, size_t size) {
    enum { UNIX_EPOCH = 25569, DAYS_TO_1904 = 1462, DAY = 86400 };
    time_t seconds = (time_t)llround((days - UNIX_EPOCH + own->from_1904 * DAYS_TO_1904) * DAY);
    struct tm date;
    gmtime_r(&seconds, &date);
    return (gc_text){room,
                     strftime(room, size, seconds % DAY ? "%Y-%m-%dT%H:%M:%S" : "%Y-%m-%d", &date)};
}

static gc_status too_large(const sheet *own) {
    return gc_fail(
        own->error, GC_BAD_INPUT,
        "the sheet's text is beyond the limit of %d times the file's size; save the sheet as CSV",
        BYTES_PER_BYTE);
}

static gc_status close_cell(sheet *own) {
    gc_text text = {own->value.bytes, own->value.length};
    if (text.length == 0) {
        return own->formula && strcmp(own->type, "str") != 0
                   ? gc_fail(own->error, GC_BAD_INPUT,
                             "a formula in row %zu has no value yet; open the workbook in a "
                             "spreadsheet program and save it",
                             own->at.row)
                   : GC_OK;
    }
    gc_name_buffer buffer;
    char date[32];
    int64_t index = 0;
    double days = 0;
    if (strcmp(own->type, "s") == 0) {
        if (!gc_parse_integer(text, &index) || (uint64_t)index >= own->string_count) {
            return gc_fail(own->error, GC_BAD_INPUT, "a cell's shared string is missing");
        }
        size_t start = index > 0 ? own->string_ends[index - 1] : 0;
        text = (gc_text){own->strings.bytes ? own->strings.bytes + start : "",
                         own->string_ends[index] - start};
    } else if (strcmp(own->type, "n") == 0) {
        bool dated = own->date && gc_parse_real(text, &days) && days >= 0 && days < 3e6;
        text = dated ? spell_date(own, days, date, sizeof date) : gc_plain_number(text, &buffer);
    }
    if (gc_text_trim(text).length == 0) {
        return GC_OK;
    }
    if (!gc_reserve(&own->cells, &own->cell_capacity, own->cell_count + 1, sizeof(cell))) {
        return gc_out_of_memory(own->error);
    }
    gc_put_tsv_cell(&own->texts, gc_text_trim(text));
    own->at.end = own->texts.length;
    own->cells[own->cell_count++] = own->at;
    return own->texts.length > own->limit ? too_large(own) : GC_OK;
}

/* For the shared strings and the sheet alike. */
static gc_status on_close(void *context, const gc_xml_tag *tag) {
    sheet *own = context;
    own->in_phonetics &= !gc_xml_is(tag, "rPh");
    own->formula |= gc_xml_is(tag, "f");
    if (gc_xml_is(tag, "v") || (gc_xml_is(tag, "t") && !own->in_phonetics)) {
        put_unescaped(&own->value, tag->text);
    } else if (gc_xml_is(tag, "si")) {
        if (!gc_reserve(&own->string_ends, &own->string_capacity, own->string_count + 1,
                        sizeof(size_t))) {
            return gc_out_of_memory(own->error);
        }
        gc_put_bytes(&own->strings, own->value.bytes, own->value.length);
        own->string_ends[own->string_count++] = own->strings.length;
        own->value.length = 0;
    }
    if (own->value.failed || own->strings.failed || own->date_styles.failed || own->texts.failed) {
        return gc_out_of_memory(own->error);
    }
    return tag->depth == 3 && gc_xml_is(tag, "c") ? close_cell(own) : GC_OK;
}

static void put_repeated(gc_sink *sink, char byte, size_t count) {
    char *room = gc_sink_room(sink, count);
    if (room) {
        memset(room, byte, count);
        sink->length += count;
    }
}

static gc_status lay_out(const sheet *own, gc_sink *text) {
    const cell *end = own->cells + own->cell_count;
    size_t left = MOST_COLUMNS;
    size_t right = 0;
    for (const cell *item = own->cells; item < end; item++) {
        left = item->column < left ? item->column : left;
        right = item->column > right ? item->column : right;
    }
    cell before = {1, left};
    for (const cell *item = own->cells; item < end && text->length <= own->limit;
         before = *item++) {
        put_repeated(text, '\n', item->row - before.row);
        put_repeated(text, '\t', item->column - (item->row > before.row ? left : before.column));
        gc_put_bytes(text, own->texts.bytes + before.end, item->end - before.end);
        put_repeated(text, '\t',
                     item + 1 == end || item[1].row > item->row ? right - item->column : 0);
    }
    gc_put_char(text, '\n');
    return text->failed                ? gc_out_of_memory(own->error)
           : text->length > own->limit ? too_large(own)
                                       : GC_OK;
}

gc_status gc_sheet_text(const gc_input *zip, gc_sheet_parts parts, gc_sink *text, gc_error *error) {
    sheet own = {error, FREE_BYTES + BYTES_PER_BYTE * zip->length, parts.from_1904};
    gc_status status = *parts.styles
                           ? gc_xml_parse_member(zip, parts.styles, on_style_tag, NULL, &own, error)
                           : GC_OK;
    if (status == GC_OK && *parts.strings && gc_input_has_member(zip, parts.strings)) {
        status = gc_xml_parse_member(zip, parts.strings, on_open, on_close, &own, error);
    }
    status =
        status ? status : gc_xml_parse_member(zip, parts.sheet, on_open, on_close, &own, error);
    if (status == GC_OK && own.cell_count > 0 && (status = lay_out(&own, text)) == GC_BAD_INPUT) {
        gc_error_set(error, "%s: %s", zip->name, error->message);
    }
    free(own.date_styles.bytes);
    free(own.strings.bytes);
    free(own.string_ends);
    free(own.value.bytes);
    free(own.texts.bytes);
    free(own.cells);
    return status;
}

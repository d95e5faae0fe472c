#include "gclust/table/escape.h"

#include "gclust/base/progress.h"

enum { BREAKS_TSV = 1, BREAKS_CSV = 2, BREAKS_WORD = 4, BREAKS_ALL = 7, ESCAPE_ROOM = 8 };

static const unsigned char breaks[256] = {
    ['\t'] = BREAKS_ALL,
    ['\n'] = BREAKS_ALL,
    ['\r'] = BREAKS_ALL,
    ['"'] = BREAKS_ALL,
    [','] = BREAKS_CSV | BREAKS_WORD,
    [';'] = BREAKS_CSV | BREAKS_WORD,
    ['|'] = BREAKS_CSV | BREAKS_WORD,
    ['#'] = BREAKS_CSV | BREAKS_WORD,
    ['%'] = BREAKS_CSV | BREAKS_WORD,
    [' '] = BREAKS_WORD,
    ['{'] = BREAKS_CSV | BREAKS_WORD,
    ['<'] = BREAKS_WORD,
    ['*'] = BREAKS_WORD,
};

static bool needs_quotes(gc_text text, unsigned kind) {
    unsigned found = 0;
    for (size_t at = 0; at < text.length; at++) {
        found |= breaks[(unsigned char)text.bytes[at]];
    }
    return (found & kind) || text.length == 0 || text.bytes[0] == ' ' ||
           text.bytes[text.length - 1] == ' ' ||
           (text.bytes[0] == GC_BYTE_ORDER_MARK[0] &&
            gc_text_starts_with(text, GC_BYTE_ORDER_MARK));
}

static void put_doubling_quotes(gc_sink *sink, gc_text text) {
    for (size_t at = 0; at < text.length; at++) {
        gc_put_bytes(sink, text.bytes[at] == '"' ? "\"\"" : text.bytes + at,
                     text.bytes[at] == '"' ? 2 : 1);
    }
}

void gc_put_quoted(gc_sink *sink, gc_text text) {
    gc_put_char(sink, '"');
    put_doubling_quotes(sink, text);
    gc_put_char(sink, '"');
}

/* A sign or an @ alone starts too many honest names. */
static bool would_run(gc_text text) {
    return text.length > 1 && (uint8_t)text.bytes[0] <= '@' &&
           (text.bytes[0] == '=' ||
            (!gc_is_digit(text.bytes[0]) && strchr("+-@", text.bytes[0]) &&
             (memchr(text.bytes, '(', text.length) || memchr(text.bytes, '!', text.length))));
}

static void put_cell(gc_sink *sink, gc_text text, unsigned kind) {
    if (kind != BREAKS_CSV && would_run(text)) {
        gc_caution("a name begins with = or the like, and a spreadsheet would run it as a formula; "
                   "for a spreadsheet, use --to csv");
    }
    if (needs_quotes(text, kind)) {
        gc_put_quoted(sink, text);
    } else {
        gc_put_text(sink, text);
    }
}

void gc_put_tsv_cell(gc_sink *sink, gc_text text) {
    put_cell(sink, text, BREAKS_TSV);
}

void gc_put_word(gc_sink *sink, gc_text text) {
    put_cell(sink, text, BREAKS_WORD);
}

/* Apostrophes of its own do not count, so that taking one away always restores the name. */
static bool looks_like_formula(gc_text text) {
    size_t at = 0;
    while (at < text.length && text.bytes[at] == '\'') {
        at++;
    }
    if (at == text.length || !strchr("=+-@\t\r", text.bytes[at])) {
        return false;
    }
    size_t digits = 1;
    while (digits < text.length && gc_is_digit(text.bytes[digits])) {
        digits++;
    }
    return !(text.bytes[0] == '-' && digits > 1 && digits == text.length);
}

void gc_put_csv_cell(gc_sink *sink, gc_text text) {
    if (!looks_like_formula(text)) {
        put_cell(sink, text, BREAKS_CSV);
        return;
    }
    bool quoted = needs_quotes(text, BREAKS_CSV);
    gc_put(sink, quoted ? "\"'" : "'");
    put_doubling_quotes(sink, text);
    gc_put(sink, quoted ? "\"" : "");
}

/* Spells the character at `*at` for a JSON string, steps over it, and returns the length. A byte
 * that is not UTF-8, as a file's name may have, becomes the replacement character. */
static size_t spell_json(gc_text text, size_t *at, char spelling[ESCAPE_ROOM]) {
    unsigned code = (unsigned char)text.bytes[*at];
    gc_text character = {text.bytes + *at, 1U + (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0)};
    bool valid =
        code < 0x80 || (character.length <= text.length - *at && gc_text_is_utf8(character));
    *at += valid ? character.length : 1;
    if (code == '"' || code == '\\') {
        return (size_t)snprintf(spelling, ESCAPE_ROOM, "\\%c", (int)code);
    }
    if (!valid) {
        code = 0xfffd;
    } else if (code == 0xe2 && character.bytes[1] == '\x80' && (character.bytes[2] | 1) == '\xa9') {
        code = 0x2028 + (character.bytes[2] & 1); /* these two end a line in JavaScript */
    } else if (code >= ' ' && code != 0x7f && code != '<' && code != '>' && code != '&') {
        memcpy(spelling, character.bytes, character.length);
        return character.length;
    }
    return (size_t)snprintf(spelling, ESCAPE_ROOM, "\\u%04x", code);
}

void gc_put_json_string(gc_sink *sink, gc_text text) {
    char spelling[ESCAPE_ROOM];
    gc_put_char(sink, '"');
    for (size_t at = 0; at < text.length;) {
        gc_put_bytes(sink, spelling, spell_json(text, &at, spelling));
    }
    gc_put_char(sink, '"');
}

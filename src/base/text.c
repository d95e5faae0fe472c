#include "gclust/base/text.h"

#include "gclust/base/memory.h"

#include <stdio.h>
#include <strings.h>

int gc_text_shown_length(gc_text text) {
    size_t length = text.length < 80 ? text.length : 80;
    while (length > 0 && length < text.length && (text.bytes[length] & 0xc0) == 0x80) {
        length--;
    }
    return (int)length;
}

bool gc_text_starts_with(gc_text text, const char *prefix) {
    size_t length = strlen(prefix);
    return text.length >= length && (length == 0 || strncasecmp(text.bytes, prefix, length) == 0);
}

bool gc_text_is(gc_text text, const char *word) {
    return text.length == strlen(word) && gc_text_starts_with(text, word);
}

gc_text gc_text_trim(gc_text text) {
    while (text.length > 0 && gc_is_blank(text.bytes[0])) {
        text.bytes++;
        text.length--;
    }
    while (text.length > 0 && gc_is_blank(text.bytes[text.length - 1])) {
        text.length--;
    }
    return text;
}

char *gc_text_duplicate(gc_text text) {
    char *copy = gc_alloc_zeroed(text.length + 1, 1);
    if (copy && text.length > 0) {
        memcpy(copy, text.bytes, text.length);
    }
    return copy;
}

void gc_append_note(char *notes, size_t size, const char *item) {
    size_t used = strlen(notes);
    snprintf(notes + used, size - used, "%s%s", used > 0 && item[0] ? ", " : "", item);
}

bool gc_next_line(gc_text *rest, gc_text *line) {
    if (rest->length == 0) {
        return false;
    }
    const char *end = gc_text_end(*rest);
    const char *at = rest->bytes;
    while (at < end && !gc_is_line_end(*at)) {
        at++;
    }
    *line = gc_text_between(rest->bytes, at);
    *rest = gc_text_between(gc_past_line_end(at, end), end);
    return true;
}

bool gc_next_word(gc_text *rest, gc_text *word) {
    if (rest->length == 0) {
        return false;
    }
    const char *end = gc_text_end(*rest);
    const char *start = rest->bytes;
    while (start < end && (gc_is_blank(*start) || gc_is_line_end(*start))) {
        start++;
    }
    const char *at = start;
    while (at < end && !gc_is_blank(*at) && !gc_is_line_end(*at)) {
        at++;
    }
    *word = gc_text_between(start, at);
    *rest = gc_text_between(at, end);
    return at > start;
}

size_t gc_count_line_ends(gc_text text) {
    enum { STEP = 240 }; /* whole vectors, and a count that fits in a byte */
    size_t count = 0;
    size_t at = 0;
    for (; at + STEP < text.length; at += STEP) {
        const char *bytes = text.bytes + at;
        uint8_t found = 0;
        for (size_t step = 0; step < STEP; step++) {
            found += (bytes[step] == '\n') | ((bytes[step] == '\r') & (bytes[step + 1] != '\n'));
        }
        count += found;
    }
    for (; at < text.length; at++) {
        bool before_feed = at + 1 < text.length && text.bytes[at + 1] == '\n';
        count += text.bytes[at] == '\n' || (text.bytes[at] == '\r' && !before_feed);
    }
    return count;
}

/* The length of the well-formed character at `at`, or 0. NUL counts as ill-formed. */
static size_t character_length(const uint8_t *at, const uint8_t *end) {
    if (*at < 0x80) {
        return *at != 0;
    }
    size_t length = *at < 0xc2 || *at > 0xf4 ? 0 : *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : 4;
    if (length == 0 || length > (size_t)(end - at)) {
        return 0;
    }
    uint32_t code = *at & (0x7fU >> length);
    for (size_t next = 1; next < length; next++) {
        if ((at[next] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (at[next] & 0x3fU);
    }
    uint32_t least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
    return code >= least && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? length : 0;
}

bool gc_text_is_utf8(gc_text text) {
    const uint8_t *at = (const uint8_t *)text.bytes;
    const uint8_t *end = at + text.length;
    uint8_t seen = 0;
    for (size_t index = 0; index < text.length; index++) {
        seen |= at[index] | (uint8_t)(at[index] - 1); /* the top bit: not ASCII, or NUL */
    }
    while (seen >= 0x80 && at < end) {
        size_t length = character_length(at, end);
        if (length == 0) {
            return false;
        }
        at += length;
    }
    return true;
}

size_t gc_encode_utf8(uint32_t code, char *bytes) {
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t at = length - 1; at > 0; at--, code >>= 6) {
        bytes[at] = (char)(0x80 | (code & 0x3f));
    }
    bytes[0] = (char)(length == 1 ? code : 0xff00U >> length | code);
    return length;
}

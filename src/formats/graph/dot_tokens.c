#include "dot_tokens.h"

static const char *past_comments(const char *at, const char *end) {
    while (at < end) {
        bool slash = *at == '/' && end - at > 1;
        if ((unsigned char)*at <= ' ') {
            at++;
        } else if (*at == '#' || (slash && at[1] == '/')) {
            while (at < end && !gc_is_line_end(*at)) {
                at++;
            }
        } else if (slash && at[1] == '*') {
            const char *close = memmem(at + 2, (size_t)(end - at - 2), "*/", 2);
            at = close ? close + 2 : end;
        } else {
            break;
        }
    }
    return at;
}

/* These two return NULL if the string is not closed. */
static const char *past_quoted(const char *at, const char *end) {
    for (at++; at < end && *at != '"'; at++) {
        at += *at == '\\' && end - at > 1;
    }
    return at < end ? at + 1 : NULL;
}

static const char *past_html(const char *at, const char *end) {
    for (size_t depth = 0; at < end; at++) {
        depth += (size_t)(*at == '<') - (size_t)(*at == '>');
        if (depth == 0) {
            return at + 1;
        }
    }
    return NULL;
}

/* The string that a plus sign joins to the one before `at`, or NULL. */
static const char *joined_string(const char *at, const char *end) {
    at = past_comments(at, end);
    at = at < end && *at == '+' ? past_comments(at + 1, end) : end;
    return at < end && *at == '"' ? at : NULL;
}

static bool is_word_byte(char byte) {
    return gc_is_letter(byte) || gc_is_digit(byte) || byte == '_' || byte == '.' || byte & 0x80;
}

/* Programs also write numbers with an exponent, which DOT does not have. */
static const char *past_word(const char *at, const char *end) {
    bool number = *at == '-' || *at == '.' || gc_is_digit(*at);
    for (at++; at < end; at++) {
        bool sign = number && (*at == '-' || *at == '+') && (at[-1] | ' ') == 'e' && end - at > 1 &&
                    gc_is_digit(at[1]);
        if (!sign && !is_word_byte(*at)) {
            break;
        }
    }
    return at;
}

dot_token gc_dot_token(gc_text *rest) {
    const char *end = gc_text_end(*rest);
    const char *start = past_comments(rest->bytes, end);
    const char *past = NULL;
    int kind = DOT_STRING;
    char second = (char)(end - start > 1 ? start[1] : 0);
    if (start == end) {
        kind = DOT_END;
    } else if (*start == '"') {
        for (const char *part = start; part; part = past ? joined_string(past, end) : NULL) {
            past = past_quoted(part, end);
        }
    } else if (*start == '<') {
        past = past_html(start, end);
    } else if (*start == '-' && (second == '-' || second == '>')) {
        kind = DOT_EDGE;
        past = start + 2;
    } else if (is_word_byte(*start) || (*start == '-' && (gc_is_digit(second) || second == '.'))) {
        kind = DOT_WORD;
        past = past_word(start, end);
    } else {
        kind = (unsigned char)*start;
        past = start + 1;
    }
    *rest = gc_text_between(past ? past : end, end);
    return (dot_token){past ? kind : DOT_END, gc_text_between(start, rest->bytes)};
}

gc_text gc_dot_text(dot_token token, gc_sink *room) {
    if (token.kind != DOT_STRING) {
        return token.text;
    }
    gc_text inner = {token.text.bytes + 1, token.text.length - 2};
    if (token.text.bytes[0] == '<') {
        return inner;
    }
    const char *end = gc_text_end(token.text);
    room->length = 0;
    for (const char *at = inner.bytes; at < end - 1; at++) {
        if (*at == '"') {
            const char *next = joined_string(at + 1, end);
            at = next ? next : end - 1;
        } else if (*at != '\\') {
            gc_put_char(room, *at);
        } else if (gc_is_line_end(at[1])) {
            at = gc_past_line_end(at + 1, end) - 1;
        } else {
            gc_put_text(room, gc_text_between(at + (at[1] == '"'), at + 2));
            at++;
        }
    }
    return room->failed || room->length == 0 ? inner : (gc_text){room->bytes, room->length};
}

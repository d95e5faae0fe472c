#include "json.h"

#include "format.h"

static const char escapes[] = "\"\\/bfnrt";

static inline const char *past_space(const char *at, const char *end) {
    while (at < end && (unsigned char)*at <= ' ') {
        at++;
    }
    return at;
}

gc_text gc_after_space(gc_text text) {
    return gc_text_between(past_space(text.bytes, gc_text_end(text)), gc_text_end(text));
}

static inline const char *past_scalar(const char *at, const char *end) {
    while (at < end && (unsigned char)*at > ' ' && *at != ',' && *at != ']' && *at != '}') {
        at++;
    }
    return at;
}

/* The value of the "\uXXXX" at `at`, or -1. */
static long code_unit(const char *at, const char *end) {
    char digits[5] = {0};
    if (end - at >= 6 && at[0] == '\\' && at[1] == 'u') {
        memcpy(digits, at + 2, 4);
    }
    return strspn(digits, "0123456789abcdefABCDEF") == 4 ? strtol(digits, NULL, 16) : -1;
}

typedef struct {
    const char *at;
    const char *end;
    const char *wanted; /* at `at`, once something is wrong */
} checker;

static inline bool accept(checker *json, char mark) {
    json->at = past_space(json->at, json->end);
    bool found = json->at < json->end && *json->at == mark;
    json->at += found;
    return found;
}

static bool expect(checker *json, bool found, const char *wanted) {
    json->wanted = found ? NULL : wanted;
    return found;
}

static bool check_string(checker *json) {
    for (; json->at < json->end && *json->at != '"'; json->at++) {
        if (*json->at == '\\' && json->end - json->at > 1) {
            if (!strchr(escapes, json->at[1]) && code_unit(json->at, json->end) < 0) {
                return expect(json, false, "a well-formed escape");
            }
            json->at++;
        }
    }
    return expect(json, accept(json, '"'), "a quote");
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than GC_MAX_NESTING
static bool check_value(checker *json, int depth) {
    if (accept(json, '"')) {
        return check_string(json);
    }
    char close = (char)(accept(json, '{') ? '}' : accept(json, '[') ? ']' : 0);
    if (!close) {
        gc_text word = gc_text_between(json->at, past_scalar(json->at, json->end));
        json->at += word.length;
        double number = 0;
        return expect(json,
                      gc_parse_real(word, &number) ||
                          gc_is_one_of(word, "true|false|null|NaN|Infinity|-Infinity"),
                      "a value");
    }
    if (depth == GC_MAX_NESTING) {
        return expect(json, false, "no deeper nesting than the limit of 256");
    }
    if (accept(json, close)) {
        return true;
    }
    do {
        bool keyed =
            close == ']' || (expect(json, accept(json, '"'), "a key in quotes") &&
                             check_string(json) && expect(json, accept(json, ':'), "a colon"));
        if (!keyed || !check_value(json, depth + 1)) {
            return false;
        }
    } while (accept(json, ','));
    return expect(json, accept(json, close), close == ']' ? "a comma or ]" : "a comma or }");
}

gc_status gc_json_take(const gc_input *input, gc_text *rest, gc_text *value, gc_error *error) {
    const char *start = gc_after_space(*rest).bytes;
    checker json = {start, gc_text_end(*rest)};
    if (!check_value(&json, 0)) {
        return json.at == json.end
                   ? gc_fail_at(input, json.at, error, "the JSON ends early; is the file cut off?")
                   : gc_fail_at(input, json.at, error, "bad JSON: expected %s", json.wanted);
    }
    *value = gc_text_between(start, json.at);
    *rest = gc_after_space(gc_text_between(json.at, json.end));
    return GC_OK;
}

static inline const char *past_string(const char *at) {
    for (at++; *at != '"'; at++) {
        at += *at == '\\';
    }
    return at + 1;
}

static inline const char *past_value(const char *at, const char *end) {
    if (*at != '"' && *at != '{' && *at != '[') {
        return past_scalar(at, end);
    }
    size_t depth = 0;
    do {
        depth += (size_t)((*at | ' ') == '{') - (size_t)((*at | ' ') == '}'); /* and [ and ] */
        at = *at == '"' ? past_string(at) : at + 1;
    } while (depth > 0);
    return at;
}

bool gc_json_next(gc_text *rest, gc_text *key, gc_text *value) {
    if (rest->length < 2 || (*rest->bytes != ',' && (*rest->bytes | ' ') != '{')) {
        return false;
    }
    const char *last = gc_text_end(*rest) - 1;
    const char *at = past_space(rest->bytes + 1, last);
    if (at == last) {
        return false;
    }
    *key = (gc_text){at, 0};
    if (*last == '}') {
        *key = gc_text_between(at + 1, past_string(at) - 1);
        at = past_space(past_space(gc_text_end(*key) + 1, last) + 1, last);
    }
    *value = gc_text_between(at, past_value(at, last));
    *rest = gc_text_between(past_space(gc_text_end(*value), last), last + 1);
    return true;
}

gc_text gc_json_member(gc_text object, const char *key) {
    for (gc_text name, value; gc_json_next(&object, &name, &value);) {
        if (gc_text_equal(name, gc_text_of(key))) {
            return value;
        }
    }
    return (gc_text){0};
}

/* Returns the escape's last byte. What no name can hold becomes the replacement character. */
static const char *put_escape(gc_sink *sink, const char *at, const char *end) {
    if (at[1] != 'u') {
        gc_put_char(sink, "\"\\/\b\f\n\r\t"[strchr(escapes, at[1]) - escapes]);
        return at + 1;
    }
    long code = code_unit(at, end);
    long low = code_unit(at + 6, end);
    if (code / 0x400 == 0x36 && low / 0x400 == 0x37) {
        code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        at += 6;
    }
    char bytes[4];
    gc_put_bytes(
        sink, bytes,
        gc_encode_utf8(code == 0 || code / 0x800 == 0x1b ? 0xfffd : (uint32_t)code, bytes));
    return at + 5;
}

gc_text gc_json_plain(gc_text value, gc_sink *room) {
    bool string = gc_json_opens(value, '"');
    if (string) {
        value = (gc_text){value.bytes + 1, value.length - 2};
    } else if (!gc_json_opens(value, '[')) {
        return value.length == 0 || gc_text_is(value, "null") ? gc_text_of("") : value;
    }
    if (string && !memchr(value.bytes, '\\', value.length)) {
        return value;
    }
    room->length = 0;
    bool quoted = string;
    for (const char *at = value.bytes; at < gc_text_end(value); at++) {
        if (*at == '\\') {
            at = put_escape(room, at, gc_text_end(value));
        } else if (quoted || (unsigned char)*at > ' ') {
            quoted ^= *at == '"';
            gc_put_char(room, *at);
        }
    }
    return room->failed ? value : (gc_text){room->bytes, room->length};
}

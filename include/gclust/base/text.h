/* Lines, words and numbers in text that somebody else owns. */
#ifndef GCLUST_TEXT_H
#define GCLUST_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define GC_BYTE_ORDER_MARK "\xef\xbb\xbf"

/* A stretch of bytes. It need not end in a NUL. */
typedef struct {
    const char *bytes;
    size_t length;
} gc_text;

/* The arguments of "%.*s" for a message: at most 80 bytes, cut between characters. */
#define GC_SHOWN(text) gc_text_shown_length(text), (text).bytes
int gc_text_shown_length(gc_text text);

static inline gc_text gc_text_of(const char *string) {
    return (gc_text){string, strlen(string)};
}

static inline gc_text gc_text_between(const char *start, const char *end) {
    return (gc_text){start, (size_t)(end - start)};
}

static inline const char *gc_text_end(gc_text text) {
    return text.bytes + text.length;
}

static inline bool gc_text_equal(gc_text a, gc_text b) {
    return a.length == b.length && (a.length == 0 || memcmp(a.bytes, b.bytes, a.length) == 0);
}

static inline bool gc_is_blank(char byte) {
    return byte == ' ' || byte == '\t';
}

static inline bool gc_is_line_end(char byte) {
    return byte == '\n' || byte == '\r';
}

static inline bool gc_is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool gc_is_letter(char byte) {
    return (byte | ' ') >= 'a' && (byte | ' ') <= 'z';
}

static inline bool gc_is_comment_mark(char byte) {
    return byte == '#' || byte == '%';
}

/* `at` is at a line end, or at `end`. */
static inline const char *gc_past_line_end(const char *at, const char *end) {
    at += at < end && *at == '\r';
    return at + (at < end && *at == '\n');
}

/* Eight bytes as a number, the first of them lowest. */
static inline uint64_t gc_load_word(const char *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

#define GC_EACH_BYTE(byte) (0x0101010101010101U * (uint8_t)(byte))

/* Reads the digits with which such a word starts, all at once, and returns how many they are. */
static inline unsigned gc_word_digits(uint64_t word, uint64_t *value) {
    word ^= GC_EACH_BYTE('0');
    uint64_t others = (word | (word + GC_EACH_BYTE(6))) & GC_EACH_BYTE(0xf0);
    unsigned digits = others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
    word <<= (64 - 8 * digits) % 64;
    word = (word * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ffU;
    word = (word * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffffU;
    *value = word * (1 + ((uint64_t)10000 << 32)) >> 32;
    return digits;
}

/* Eight bytes must be readable. */
static inline unsigned gc_scan_digits(const char *at, uint64_t *value) {
    return gc_word_digits(gc_load_word(at), value);
}

/* The next separator, blank or control character. */
static inline const char *gc_next_special(const char *at, const char *end, char separator) {
    for (; end - at >= 8; at += 8) {
        uint64_t word = gc_load_word(at);
        uint64_t other = word ^ GC_EACH_BYTE(separator);
        uint64_t found =
            ((word - GC_EACH_BYTE('!')) & ~word) | ((other - GC_EACH_BYTE(1)) & ~other);
        found &= GC_EACH_BYTE(0x80);
        if (found) {
            return at + __builtin_ctzll(found) / 8;
        }
    }
    while (at < end && *at != separator && (uint8_t)*at > ' ') {
        at++;
    }
    return at;
}

/* These two ignore the case of ASCII letters. */
bool gc_text_is(gc_text text, const char *word);
bool gc_text_starts_with(gc_text text, const char *prefix);

/* Drops spaces and tabs at both ends. */
gc_text gc_text_trim(gc_text text);

/* A copy that ends in a NUL; NULL when memory ran out. */
char *gc_text_duplicate(gc_text text);

/* Adds an item to a list of notes, after a comma, as far as it fits. An empty one adds nothing. */
void gc_append_note(char *notes, size_t size, const char *item);

/* Takes the next line off `rest`, without its end (LF, CRLF or CR). False if nothing is left. */
bool gc_next_line(gc_text *rest, gc_text *line);

/* Takes the next run of bytes without a space, tab or line end off `rest`. */
bool gc_next_word(gc_text *rest, gc_text *word);

/* Well-formed, and without a NUL. */
bool gc_text_is_utf8(gc_text text);

/* Writes a code point as one to four bytes, and returns how many. */
size_t gc_encode_utf8(uint32_t code, char *bytes);

size_t gc_count_line_ends(gc_text text);

/* Digits with an optional sign, however many. */
bool gc_text_is_integer(gc_text text);

/* The whole text must be an integer that fits. */
bool gc_parse_integer(gc_text text, int64_t *value);

/* The same, but only if the value prints as that text: no plus sign, no leading zero. */
bool gc_parse_plain_integer(gc_text text, int64_t *value);

/* The whole text must be a decimal number, "inf" or "nan". Rounds correctly. */
bool gc_parse_real(gc_text text, double *value);

/* digits * 10^exponent, rounded correctly; false where that is not quick. */
enum { GC_EXACT_DIGITS = 19 }; /* so many always fit */
bool gc_round_decimal(uint64_t digits, int64_t exponent, double *value);

/* As gc_parse_real, but a comma may stand for the decimal point. */
bool gc_parse_point_or_comma(gc_text text, double *value);

/* Whether gc_parse_point_or_comma takes it. */
bool gc_text_is_real(gc_text text);

/* These two return the length, may use all their room, and write no NUL. A real gets the shortest
 * text that reads back as the same double. */
enum { GC_WHOLE_ROOM = 20, GC_REAL_ROOM = 32 };
size_t gc_format_whole(char *text, int64_t value);
size_t gc_format_real(char *text, double value);

#endif

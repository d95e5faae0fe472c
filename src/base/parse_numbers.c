/* Numbers from text. strtod needs a NUL, and alone would take longer than the rest of loading a
 * weighted graph, so it gets only the numbers that integer arithmetic cannot round exactly. */
#include "gclust/base/text.h"

#include <math.h>
#include <stdlib.h>

enum { LONGEST_REAL = 400 };

static size_t sign_length(gc_text text) {
    return text.length > 0 && (text.bytes[0] == '-' || text.bytes[0] == '+');
}

bool gc_text_is_integer(gc_text text) {
    size_t start = sign_length(text);
    size_t at = start;
    while (at < text.length && gc_is_digit(text.bytes[at])) {
        at++;
    }
    return at == text.length && at > start;
}

bool gc_parse_integer(gc_text text, int64_t *value) {
    size_t at = sign_length(text);
    if (at == text.length) {
        return false;
    }
    bool negative = text.bytes[0] == '-';
    uint64_t size = 0;
    for (; at < text.length; at++) {
        if (!gc_is_digit(text.bytes[at]) || size > (uint64_t)INT64_MAX / 10) {
            return false;
        }
        size = size * 10 + (uint64_t)(text.bytes[at] - '0');
    }
    if (size > (uint64_t)INT64_MAX + negative) {
        return false;
    }
    *value = (int64_t)(negative ? 0 - size : size);
    return true;
}

static uint64_t load_half(const char *at) {
    const uint8_t *bytes = (const uint8_t *)at;
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

bool gc_parse_plain_integer(gc_text text, int64_t *value) {
    if (text.length >= 4 && text.length <= 8 && text.bytes[0] > '0') {
        /* Most node numbers. Two loads that overlap fetch them without a branch on the length. */
        uint64_t word = load_half(text.bytes) | load_half(gc_text_end(text) - 4)
                                                    << 8 * (text.length - 4);
        uint64_t digits = 0;
        bool whole = gc_word_digits(word, &digits) == text.length;
        *value = whole ? (int64_t)digits : 0;
        return whole;
    }
    return gc_parse_integer(text, value) && text.bytes[0] != '+' &&
           (text.length == 1 || text.bytes[sign_length(text)] != '0');
}

/* digits * 10^exponent, if `significant` is at most GC_EXACT_DIGITS. */
typedef struct {
    uint64_t digits;
    size_t significant;
    int64_t exponent;
} decimal;

static inline const char *add_digits(const char *at, const char *end, decimal *number) {
    while (number->significant == 0 && at < end && *at == '0') {
        at++;
    }
    const char *start = at;
    uint64_t digits = number->digits;
    for (uint64_t eight = 0; end - at >= 8 && gc_scan_digits(at, &eight) == 8; at += 8) {
        digits = digits * 100000000 + eight;
    }
    for (; at < end && gc_is_digit(*at); at++) {
        digits = digits * 10 + (uint64_t)(*at - '0');
    }
    number->digits = digits;
    number->significant += (size_t)(at - start);
    return at;
}

static bool parse_decimal(gc_text text, char point, decimal *number) {
    const char *end = gc_text_end(text);
    const char *at = add_digits(text.bytes, end, number);
    bool has_digits = at > text.bytes;
    if (at < end && *at == point) {
        const char *fraction = at + 1;
        at = add_digits(fraction, end, number);
        number->exponent = fraction - at;
        has_digits |= at > fraction;
    }
    if (at == end || !has_digits) {
        return has_digits;
    }
    int64_t power = 0;
    if ((*at != 'e' && *at != 'E') || !gc_parse_integer(gc_text_between(at + 1, end), &power)) {
        return false;
    }
    return !__builtin_add_overflow(number->exponent, power, &number->exponent);
}

bool gc_round_decimal(uint64_t digits, int64_t exponent, double *value) {
    static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (exponent < -27 || exponent > 22) {
        return false;
    }
    if (digits <= (uint64_t)1 << 53 && exponent >= -22) {
        /* Both operands are exact, so there is one rounding (Clinger 1990). */
        *value = exponent < 0 ? (double)digits / tens[-exponent] : (double)digits * tens[exponent];
        return true;
    }
    if (exponent > 0 || digits == 0) {
        return false;
    }
    /* Divide by the power of five to 63 bits or more; the last bit stands for any remainder. */
    static const uint64_t small_fives[] = {1, 5, 25, 125, 625, 3125, 15625, 78125};
    static const uint64_t large_fives[] = {1, 390625, 152587890625, 59604644775390625};
    uint64_t fives = small_fives[-exponent % 8] * large_fives[-exponent / 8];
    int shift = __builtin_clzll(digits) + 63 - __builtin_clzll(fives);
    __extension__ unsigned __int128 scaled = (unsigned __int128)digits << shift;
    uint64_t quotient = (uint64_t)(scaled / fives);
    quotient |= (uint64_t)scaled != quotient * fives;
    uint64_t scale_bits = (uint64_t)(1023 + exponent - shift) << 52; /* a power of two */
    double scale = 0;
    memcpy(&scale, &scale_bits, sizeof scale);
    *value = (double)quotient * scale;
    return true;
}

static bool parse_real(gc_text text, char point, double *value) {
    size_t sign = sign_length(text);
    if (text.length == sign || text.length >= LONGEST_REAL) {
        return false;
    }
    gc_text size = {text.bytes + sign, text.length - sign};
    decimal number = {0};
    if (!parse_decimal(size, point, &number)) {
        bool infinite = gc_text_is(size, "inf") || gc_text_is(size, "infinity");
        if (!infinite && !gc_text_is(size, "nan")) {
            return false;
        }
        *value = infinite ? INFINITY : NAN;
    } else if (number.significant > GC_EXACT_DIGITS ||
               !gc_round_decimal(number.digits, number.exponent, value)) {
        char copy[LONGEST_REAL];
        for (size_t at = 0; at < size.length; at++) {
            copy[at] = (char)(size.bytes[at] == point ? '.' : size.bytes[at]);
        }
        copy[size.length] = '\0';
        *value = strtod(copy, NULL);
    }
    *value = text.bytes[0] == '-' ? -*value : *value;
    return true;
}

bool gc_parse_real(gc_text text, double *value) {
    return parse_real(text, '.', value);
}

bool gc_parse_point_or_comma(gc_text text, double *value) {
    return parse_real(text, '.', value) || parse_real(text, ',', value);
}

bool gc_text_is_real(gc_text text) {
    double value = 0;
    return gc_parse_point_or_comma(text, &value);
}

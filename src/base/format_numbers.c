/* Numbers as text. printf would take longer than the rest of writing a graph, so it gets only the
 * reals that have many digits. */
#include "gclust/base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const uint64_t powers_of_ten[20] = {1U,
                                           10U,
                                           100U,
                                           1000U,
                                           10000U,
                                           100000U,
                                           1000000U,
                                           10000000U,
                                           100000000U,
                                           1000000000U,
                                           10000000000U,
                                           100000000000U,
                                           1000000000000U,
                                           10000000000000U,
                                           100000000000000U,
                                           1000000000000000U,
                                           10000000000000000U,
                                           100000000000000000U,
                                           1000000000000000000U,
                                           10000000000000000000U};

/* Writes the last `count` digits of `value`, two for each division. */
static inline void format_digits(char *text, size_t count, uint64_t value) {
    static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    for (; count >= 2; count -= 2, value /= 100) {
        memcpy(text + count - 2, pairs + 2 * (value % 100), 2);
    }
    if (count) {
        text[0] = (char)('0' + value % 10);
    }
}

/* Splits a value below 10^8 into halves, quarters and digits, the first in the lowest byte. */
static inline uint64_t eight_digits(uint64_t value) {
    uint64_t word = value / 10000 | value % 10000 << 32;
    uint64_t upper = (word * 10486 >> 20) & 0x0000007f0000007fU;
    word = upper | (word - 100 * upper) << 16;
    upper = (word * 103 >> 10) & 0x000f000f000f000fU;
    return upper | (word - 10 * upper) << 8;
}

static inline void store_digits(char *text, uint64_t word) {
    word |= GC_EACH_BYTE('0');
    word = gc_load_word((const char *)&word); /* into the machine's order */
    memcpy(text, &word, sizeof word);
}

/* For a value below 10^8. Writes eight bytes. */
static inline size_t format_small(char *text, uint64_t value) {
    uint64_t word = eight_digits(value);
    size_t zeros = (size_t)__builtin_ctzll(word | (uint64_t)1 << 56) / 8;
    store_digits(text, word >> 8 * zeros);
    return sizeof word - zeros;
}

static inline size_t format_unsigned(char *text, uint64_t value) {
    if (value < 100000000) {
        return format_small(text, value);
    }
    size_t count = (size_t)(64 - __builtin_clzll(value | 1)) * 1233 >> 12; /* about log10 */
    count += (value | 1) >= powers_of_ten[count];
    format_digits(text, count, value);
    return count;
}

size_t gc_format_whole(char *text, int64_t value) {
    size_t sign = value < 0;
    text[0] = '-';
    return sign + format_unsigned(text + sign, sign ? -(uint64_t)value : (uint64_t)value);
}

/* For a whole number of 10^-8. Writes up to 17 bytes. */
static size_t format_eight_places(char *text, uint64_t units) {
    size_t length = format_small(text, units / 100000000);
    uint64_t word = eight_digits(units % 100000000);
    text[length] = '.';
    store_digits(text + length + 1, word);
    return word ? length + 9 - (size_t)__builtin_clzll(word) / 8 : length;
}

/* The quick way, for a positive value of at most 15 digits; 0 for any other. Both operands of the
 * division are exact, so it rounds as reading the text would. */
static size_t format_short_decimal(char *text, double value) {
    if (!(value >= 1e-4 && value < 1e15)) {
        return 0;
    }
    uint64_t units = value < 1e7 ? (uint64_t)(int64_t)(value * 1e8 + 0.5) : 0; // NOLINT
    if ((double)(int64_t)units / 1e8 == value) {
        return format_eight_places(text, units);
    }
    for (size_t places = 0; places < 19; places++) {
        double scale = (double)powers_of_ten[places];
        if (value * scale >= 1e15) {
            break;
        }
        uint64_t digits = (uint64_t)(int64_t)(value * scale + 0.5); // NOLINT: it is positive
        if ((double)(int64_t)digits / scale != value) {
            continue;
        }
        size_t length = format_unsigned(text, digits / powers_of_ten[places]);
        if (places > 0) {
            text[length++] = '.';
            format_digits(text + length, places, digits % powers_of_ten[places]);
        }
        return length + places;
    }
    return 0;
}

size_t gc_format_real(char *text, double value) {
    size_t sign = value < 0;
    text[0] = '-';
    size_t length = format_short_decimal(text + sign, fabs(value));
    if (length > 0) {
        return sign + length;
    }
    bool needs_sixteen = fabs(value) >= 1e-4 && fabs(value) < 1e15;
    int digits = needs_sixteen ? 16 : fpclassify(value) == FP_SUBNORMAL ? 1 : 15;
    do {
        length = (size_t)snprintf(text, GC_REAL_ROOM, "%.*g", digits, value);
    } while (digits++ < 17 && strtod(text, NULL) != value);
    return length;
}

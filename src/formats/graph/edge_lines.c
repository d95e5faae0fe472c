/* The short cut for lines of small plain integers: one line at a time and eight bytes at once, or,
 * where the processor has AVX2, four short lines at a time. */
#include "edge_table.h"

#include <float.h>

/* The margin lets a line's numbers be read eight bytes at a time, with what follows each. */
enum { MARGIN = 64, LINES_BETWEEN_TRIES = 16 };

/* Returns the end of the number at `at`, or NULL if there is none that is its own handle. */
static inline const char *scan_handle(const char *at, uint64_t limit, gc_handle *handle) {
    uint64_t value = 0;
    unsigned digits = gc_scan_digits(at, &value);
    for (; __builtin_expect(digits >= 8, 0) && digits < 11 && gc_is_digit(at[digits]); digits++) {
        value = value * 10 + (uint64_t)(at[digits] - '0');
    }
    *handle = (gc_handle)value;
    return digits == 0 || value >= limit || (*at == '0' && digits > 1) ? NULL : at + digits;
}

/* Returns the line end after a plain weight, or NULL. */
static inline const char *scan_weight(const char *at, const char *end, bool decimals,
                                      double *weight) {
    static const uint64_t tens[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    uint64_t whole = 0;
    unsigned digits = gc_scan_digits(at, &whole);
    const char *stop = at + digits;
    if (digits > 0 && gc_is_line_end(*stop)) {
        *weight = (double)(int64_t)whole;
        return stop;
    }
    if (digits == 0 || !decimals) {
        return NULL;
    }
    if (*stop == '.') {
        size_t significant = whole > 0 ? digits : 0;
        const char *fraction = ++stop;
        for (unsigned more = 8; more == 8 && stop - fraction < GC_EXACT_DIGITS; stop += more) {
            uint64_t part = 0;
            more = gc_scan_digits(stop, &part);
            whole = more > 0 ? whole * tens[more] + part : whole;
            significant += more;
        }
        if (gc_is_line_end(*stop) && significant <= GC_EXACT_DIGITS &&
            gc_round_decimal(whole, fraction - stop, weight)) {
            return stop;
        }
    }
    stop = gc_next_special(stop, end, ' ');
    bool plain =
        stop < end && gc_is_line_end(*stop) && gc_parse_real(gc_text_between(at, stop), weight);
    return plain && *weight <= DBL_MAX ? stop : NULL;
}

/* Returns the place after the last edge that it has read, which is at most `last`. */
static size_t read_singly(const gc_builder *builder, gc_table *table, size_t place, size_t last,
                          bool decimals) {
    gc_edge *edges = builder->edges;
    double *weights = builder->weights;
    uint64_t limit = builder->number_limit;
    char separator = table->dialect.separator;
    char other_separator = (char)(separator == ' ' ? '\t' : separator);
    const char *line = table->rest.bytes;
    const char *end = gc_text_end(table->rest);
    while (place < last && end - line > MARGIN) {
        gc_edge edge;
        const char *at = scan_handle(line, limit, &edge.from);
        if (!at || (*at != separator && *at != other_separator)) {
            break;
        }
        at = scan_handle(at + 1, limit, &edge.to);
        if (at && weights) {
            bool follows = *at == separator || *at == other_separator;
            at = follows ? scan_weight(at + 1, end, decimals, &weights[place]) : NULL;
        }
        if (!at || !gc_is_line_end(*at)) {
            break;
        }
        line = *at == '\n' ? at + 1 : gc_past_line_end(at, end);
        edges[place++] = edge;
    }
    table->rest = gc_text_between(line, end);
    return place;
}

#ifdef __x86_64__
#include <immintrin.h>

#define WIDE __attribute__((target("avx2,bmi,bmi2")))
enum { WINDOW = 64 };

WIDE static inline __m256i non_digits(__m256i bytes) { /* digits become the least signed bytes */
    return _mm256_cmpgt_epi8(_mm256_add_epi8(bytes, _mm256_set1_epi8(128 - '0')),
                             _mm256_set1_epi8(9 - 128));
}

WIDE static inline uint64_t bits_of(__m256i low, __m256i high) {
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
}

/* The words that end with the next two stops. */
WIDE static inline __m128i take_line(const char *window, uint64_t *stops) {
    __m128i first = _mm_loadl_epi64((const void *)(window - 7 + _tzcnt_u64(*stops)));
    *stops = _blsr_u64(*stops);
    __m128i second = _mm_loadl_epi64((const void *)(window - 7 + _tzcnt_u64(*stops)));
    *stops = _blsr_u64(*stops);
    return _mm_unpacklo_epi64(first, second);
}

/* The values of the digits before each word's last byte, in two halves of four digits. */
WIDE static inline __m256i convert_words(__m256i words) {
    words = _mm256_slli_epi64(words, 8);
    __m256i before = non_digits(words);
    before = _mm256_or_si256(before, _mm256_srli_epi64(before, 8));
    before = _mm256_or_si256(before, _mm256_srli_epi64(before, 16));
    before = _mm256_or_si256(before, _mm256_srli_epi64(before, 32));
    __m256i digits = _mm256_andnot_si256(before, _mm256_and_si256(words, _mm256_set1_epi8(15)));
    return _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(10 + (1 << 8))),
                             _mm256_set1_epi32(100 + (1 << 16)));
}

/* A bit at each cell that is empty, has a leading zero, or has more than seven digits. */
static inline uint64_t misfit_cells(uint64_t stops, uint64_t zeros) {
    uint64_t starts = stops << 1 | 1;
    uint64_t runs = ~stops & ~stops >> 1;
    uint64_t padded = zeros & runs;
    runs &= runs >> 2;
    return starts & (stops | padded | (runs & runs >> 4));
}

/* As read_singly, without weights. The seven bytes before the first line must be readable. */
WIDE static size_t read_in_fours(const gc_builder *builder, gc_table *table, size_t place) {
    const char *line = table->rest.bytes;
    const char *end = gc_text_end(table->rest);
    gc_edge *edges = builder->edges;
    char separator = table->dialect.separator;
    if (separator == ' ' && !memchr(line, ' ', table->rest.length < 8 ? 0 : 8)) {
        separator = '\t';
    }
    const __m256i zero = _mm256_set1_epi8('0');
    const __m256i endings = _mm256_setr_epi64x(separator, '\n', separator, '\n');
    const __m256i most = _mm256_set1_epi32((int)(builder->number_limit - 1));
    while (end - line > WINDOW) {
        __m256i low = _mm256_loadu_si256((const void *)line);
        __m256i high = _mm256_loadu_si256((const void *)(line + WINDOW / 2));
        uint64_t stops = bits_of(non_digits(low), non_digits(high));
        uint64_t misfits = misfit_cells(
            stops, bits_of(_mm256_cmpeq_epi8(low, zero), _mm256_cmpeq_epi8(high, zero)));
        __m128i first = take_line(line, &stops);
        __m128i second = take_line(line, &stops);
        __m256i odd_lines = _mm256_set_m128i(take_line(line, &stops), first);
        uint64_t length = _tzcnt_u64(_blsr_u64(stops)) + 1;
        __m256i even_lines = _mm256_set_m128i(take_line(line, &stops), second);
        __m256i values = _mm256_madd_epi16(
            _mm256_packs_epi32(convert_words(odd_lines), convert_words(even_lines)),
            _mm256_set1_epi32(10000 + (1 << 16)));
        __m256i faults = _mm256_or_si256(
            _mm256_or_si256(_mm256_xor_si256(_mm256_srli_epi64(odd_lines, 56), endings),
                            _mm256_xor_si256(_mm256_srli_epi64(even_lines, 56), endings)),
            _mm256_cmpgt_epi32(values, most));
        if (_tzcnt_u64(misfits) < length || !_mm256_testz_si256(faults, faults)) {
            break;
        }
        _mm256_storeu_si256((void *)(edges + place), values);
        place += 4;
        line += length;
    }
    table->rest = gc_text_between(line, end);
    return place;
}

static size_t read_lines(const gc_builder *builder, gc_table *table, size_t place, bool decimals) {
    if (builder->weights || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) {
        return read_singly(builder, table, place, SIZE_MAX, decimals);
    }
    for (;;) {
        size_t last = place + LINES_BETWEEN_TRIES;
        place = read_singly(builder, table, place, last, decimals);
        if (place < last) {
            return place;
        }
        place = read_in_fours(builder, table, place);
    }
}
#else
static size_t read_lines(const gc_builder *builder, gc_table *table, size_t place, bool decimals) {
    return read_singly(builder, table, place, SIZE_MAX, decimals);
}
#endif

size_t gc_read_plain_lines(const gc_builder *builder, gc_table *table, size_t place,
                           bool decimals) {
    size_t end = read_lines(builder, table, place, decimals);
    /* A pass of its own, in which a branch that was guessed wrong has less to wait for. */
    const gc_builder marks = {.present = builder->present};
    for (const gc_edge *edge = builder->edges + place, *last = builder->edges + end; edge < last;
         edge++) {
        gc_builder_mark(&marks, edge->from);
        gc_builder_mark(&marks, edge->to);
    }
    return end - place;
}

/* Text in any of the encodings that Windows and spreadsheets save, as UTF-8. It does without iconv,
 * which loads its tables from files that a static program cannot count on. */
#include "unpack.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/ranks.h"

#define FENCE "```"

enum { BLOCK = 1 << 18, DOS_END_OF_FILE = 0x1a };

/* Blocks start between characters. */
static const char *block_start(gc_text text, size_t block) {
    size_t at = block * BLOCK < text.length ? block * BLOCK : text.length;
    for (int step = 0; block > 0 && step < 3 && at < text.length; step++) {
        at += (text.bytes[at] & 0xc0) == 0x80;
    }
    return text.bytes + at;
}

/* Of a shared input, each rank checks a part. */
static bool is_all_utf8(const gc_input *input) {
    gc_text text = gc_input_text(input);
    gc_rank_layout ranks = input->shared ? gc_ranks() : (gc_rank_layout){.count = 1};
    size_t blocks = text.length / BLOCK + 1;
    size_t first = blocks * (size_t)ranks.rank / (size_t)ranks.count;
    size_t end = blocks * ((size_t)ranks.rank + 1) / (size_t)ranks.count;
    bool valid = true;
#pragma omp parallel for reduction(&& : valid) num_threads(gc_threads_for(text.length / 32))
    for (size_t block = first; block < end; block++) {
        gc_text part = gc_text_between(block_start(text, block), block_start(text, block + 1));
        valid = valid && gc_text_is_utf8(part);
        gc_input_release_for_now(input, part);
    }
    return valid;
}

/* By the byte-order mark or, without one, by the zero halves of the first ASCII characters. */
static const char *wide_encoding(gc_text text) {
    const char *bytes = text.bytes;
    if (text.length >= 4 && memcmp(bytes, "\xff\xfe\0\0", 4) == 0) {
        return "UTF-32LE";
    }
    if (text.length >= 4 && memcmp(bytes, "\0\0\xfe\xff", 4) == 0) {
        return "UTF-32BE";
    }
    if (text.length >= 2 &&
        (memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0)) {
        return bytes[0] == '\xff' ? "UTF-16LE" : "UTF-16BE";
    }
    size_t units = text.length / 2 < 256 ? text.length / 2 : 256;
    size_t ascii[2] = {0, 0};
    for (size_t at = 0; at < 2 * units; at++) {
        bool printable = bytes[at] >= ' ' || gc_is_blank(bytes[at]) || gc_is_line_end(bytes[at]);
        ascii[at % 2] += printable && bytes[at ^ 1] == 0;
    }
    return units < 2                  ? NULL
           : 4 * ascii[0] > 3 * units ? "UTF-16LE"
           : 4 * ascii[1] > 3 * units ? "UTF-16BE"
                                      : NULL;
}

/* Past the end of Unicode if the text ends within the unit. */
static uint32_t take_unit(gc_text *rest, size_t width, bool big_endian) {
    if (rest->length < width) {
        return UINT32_MAX;
    }
    uint32_t unit = 0;
    for (size_t at = 0; at < width; at++) {
        unit = unit << 8 | (uint8_t)rest->bytes[big_endian ? at : width - 1 - at];
    }
    *rest = (gc_text){rest->bytes + width, rest->length - width};
    return unit;
}

/* Appends `rest` as UTF-8. False if it is not in that encoding, one of wide_encoding's. */
static bool convert_wide(const char *encoding, gc_text rest, char **out) {
    size_t width = strstr(encoding, "32") ? 4 : 2;
    bool big_endian = strstr(encoding, "BE");
    while (rest.length > 0) {
        uint32_t code = take_unit(&rest, width, big_endian);
        if (width == 2 && code >= 0xd800 && code < 0xdc00) {
            uint32_t low = take_unit(&rest, width, big_endian) - 0xdc00;
            code = low < 0x400 ? 0x10000 + (code - 0xd800) * 0x400 + low : code;
        }
        if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) {
            return false;
        }
        *out += gc_encode_utf8(code, *out);
    }
    return true;
}

/* The character of a high byte, or 0 if it has none. From 0xa0 on it is the byte's own number. */
static uint32_t from_windows_1252(uint8_t byte) {
    static const uint16_t codes[] = {
        0x20ac, 0x0000, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x0000, 0x017d, 0x0000, 0x0000, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x0000, 0x017e, 0x0178};
    return byte < 0xa0 ? codes[byte - 0x80] : byte;
}

/* The length of the UTF-8 character that `rest` starts with, or 0. */
static size_t valid_start(gc_text rest) {
    for (size_t length = 1; length <= 4 && length <= rest.length; length++) {
        if (gc_text_is_utf8((gc_text){rest.bytes, length})) {
            return length;
        }
    }
    return 0;
}

/* What is UTF-8 stays as it is, because files get pasted together. Western words have an accent
 * here and there; a long run of high bytes is Cyrillic or Chinese in a code page of its own. */
static bool convert_strays(gc_text rest, char **out) {
    enum { LONGEST_RUN = 4 };
    for (size_t run = 0; rest.length > 0;) {
        size_t length = rest.bytes[0] & 0x80 ? valid_start(rest) : 1;
        run = rest.bytes[0] & 0x80 ? run + (length == 0 ? 1 : run > 0 ? length : 0) : 0;
        if (length > 0) {
            *out = mempcpy(*out, rest.bytes, length);
        } else if (run < LONGEST_RUN && from_windows_1252((uint8_t)rest.bytes[0])) {
            *out += gc_encode_utf8(from_windows_1252((uint8_t)rest.bytes[0]), *out);
        } else {
            return false;
        }
        length += length == 0;
        rest = (gc_text){rest.bytes + length, rest.length - length};
    }
    return true;
}

static gc_status recode(gc_input *input, const char *encoding, bool code_page, gc_error *error) {
    if (input->shared) {
        return gc_refuse_sharing(input, "is", code_page ? "not UTF-8" : encoding, error);
    }
    gc_text text = gc_input_text(input);
    char *bytes = gc_alloc(code_page ? text.length : text.length / 2, 3);
    char *out = bytes;
    gc_status status = bytes ? GC_OK : gc_out_of_memory(error);
    if (bytes && !(code_page ? convert_strays(text, &out) : convert_wide(encoding, text, &out))) {
        status =
            gc_fail(error, GC_BAD_INPUT,
                    "%s: line %zu: the text is neither UTF-8 nor valid %s; save it as UTF-8",
                    input->name, gc_count_line_ends(gc_text_between(bytes, out)) + 1, encoding);
        free(bytes);
    } else if (bytes) {
        gc_input_replace(input, bytes, (size_t)(out - bytes), encoding);
    }
    return status;
}

static bool has_control_bytes(gc_text text) {
    for (size_t at = 0; at < text.length; at++) {
        char byte = text.bytes[at];
        if ((uint8_t)byte < ' ' && !gc_is_blank(byte) && !gc_is_line_end(byte)) {
            return true;
        }
    }
    return false;
}

static void drop_marks(gc_input *input) {
    if (gc_text_starts_with(gc_input_text(input), GC_BYTE_ORDER_MARK)) {
        input->bytes += strlen(GC_BYTE_ORDER_MARK);
        input->length -= strlen(GC_BYTE_ORDER_MARK);
    }
    input->length -= input->length > 0 && input->bytes[input->length - 1] == DOS_END_OF_FILE;
}

/* Text that was copied from a README or a chat, between two lines of backticks. */
static void drop_fence(gc_input *input) {
    gc_text rest = gc_input_text(input);
    gc_text line;
    if (!gc_text_starts_with(rest, FENCE) || !gc_next_line(&rest, &line)) {
        return;
    }
    while (rest.length > 0 && (uint8_t)gc_text_end(rest)[-1] <= ' ') {
        rest.length--;
    }
    size_t length = rest.length - strlen(FENCE);
    if (rest.length > strlen(FENCE) && memcmp(rest.bytes + length, FENCE, strlen(FENCE)) == 0 &&
        gc_is_line_end(rest.bytes[length - 1])) {
        input->bytes = rest.bytes;
        input->length = length;
        input->lines_before = 1;
        gc_append_note(input->notes, sizeof input->notes, "Markdown fence");
    }
}

gc_status gc_input_decode(gc_input *input, gc_error *error) {
    const char *wide = wide_encoding(gc_input_text(input));
    gc_status status = gc_refuse_foreign(input, error);
    status = status || !wide ? status : recode(input, wide, false, error);
    if (status != GC_OK) {
        return status;
    }
    drop_marks(input);
    drop_fence(input);
    if (input->length == 0) {
        return gc_fail(error, GC_BAD_INPUT, "%s: is empty", input->name);
    }
    if (is_all_utf8(input)) {
        return GC_OK;
    }
    if (!input->shared && has_control_bytes(gc_input_text(input))) {
        return gc_fail(error, GC_BAD_INPUT, "%s: is binary data, not text in a known format",
                       input->name);
    }
    return recode(input, "Windows-1252", true, error);
}

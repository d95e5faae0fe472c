/* The items of an array, in any of NumPy's types. */
#include "../arrays.h"

#include <math.h>
#include <stdlib.h>

typedef union {
    char bytes[16];
    uint8_t u1;
    uint16_t u2;
    uint32_t u4;
    uint64_t u8;
    float f4;
    double f8;
    long double f16;
} any_number;

static double from_half(uint16_t bits) {
    int exponent = bits >> 10 & 31;
    int fraction = bits & 1023;
    double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                  : exponent == 0 ? ldexp(fraction, -24)
                                  : ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -size : size;
}

static inline __attribute__((always_inline)) double decode(const char *bytes, gc_array_kind kind,
                                                           size_t size, bool swapped) {
    any_number item = {0};
    memcpy(item.bytes, bytes, size);
    for (size_t at = 0; swapped && at < size; at++) {
        item.bytes[at] = bytes[size - 1 - at];
    }
    if (kind == GC_REALS) {
        return size == 4   ? item.f4
               : size == 8 ? item.f8
               : size == 2 ? from_half(item.u2)
                           : (double)item.f16;
    }
    uint64_t whole = size == 1 ? item.u1 : size == 2 ? item.u2 : size == 4 ? item.u4 : item.u8;
    size_t spare = size < 8 ? 64 - 8 * size : 0;
    return kind == GC_INTEGERS ? (double)((int64_t)(whole << spare) >> spare) : (double)whole;
}

double gc_array_number(const gc_array *array, size_t item) {
    size_t place = array->by_columns ? 0 : item;
    for (size_t axis = array->axes; array->by_columns && axis-- > 0; item /= array->shape[axis]) {
        place = place * array->shape[axis] + item % array->shape[axis];
    }
    size_t size = array->size;
    const char *bytes = array->bytes + place * size;
    if (array->kind == GC_COMPLEX) {
        return decode(bytes + size / 2, GC_REALS, size / 2, array->swapped) == 0
                   ? decode(bytes, GC_REALS, size / 2, array->swapped)
                   : NAN;
    }
    return array->swapped ? decode(bytes, array->kind, size, true)
           : size == 4    ? decode(bytes, array->kind, 4, false)
           : size == 8    ? decode(bytes, array->kind, 8, false)
                          : decode(bytes, array->kind, size, false);
}

void gc_array_numbers(const gc_array *array, size_t first, size_t count, double *numbers) {
    bool plain = array->kind == GC_REALS && !array->swapped && !array->by_columns;
    if (plain && array->size == sizeof(double)) {
        memcpy(numbers, array->bytes + first * sizeof(double), count * sizeof(double));
    } else if (plain && array->size == sizeof(float)) {
        for (size_t at = 0; at < count; at++) {
            numbers[at] = decode(array->bytes + (first + at) * sizeof(float), GC_REALS, 4, false);
        }
    } else {
        for (size_t at = 0; at < count; at++) {
            numbers[at] = gc_array_number(array, first + at);
        }
    }
}

gc_text gc_array_text(const gc_array *array, size_t item) {
    const char *bytes = array->bytes + item * array->size;
    return (gc_text){bytes, strnlen(bytes, array->size)};
}

void gc_array_free(gc_array *array) {
    free(array->storage);
    *array = (gc_array){0};
}

gc_status gc_in_file(gc_status status, const gc_input *input, gc_error *error) {
    if (status == GC_OK || status == GC_FAILED) {
        return status;
    }
    size_t length = strlen(input->name);
    bool placed =
        strncmp(error->message, input->name, length) == 0 && error->message[length] == ':';
    return placed ? status : gc_fail(error, status, "%s: %s", input->name, error->message);
}

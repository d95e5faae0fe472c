#include "support.h"

#include "gclust/graph/name_set.h"
#include "gclust/graph/names.h"

#include <inttypes.h>
#include <stdio.h>

static void assert_reads_as_strtod(const char *text) {
    double value = 0;
    if (!gc_parse_real(gc_text_of(text), &value) || value != strtod(text, NULL)) {
        fail_msg("%s was read as %.17g", text, value);
    }
}

static void reals_round_as_strtod_does(void **state) {
    (void)state;
    gc_random random = gc_random_start(1, 0);
    char text[64];
    for (int round = 0; round < 100000; round++) {
        double size = pow(10, (double)gc_random_below(&random, 60) - 30);
        int digits = 1 + (int)gc_random_below(&random, 21);
        snprintf(text, sizeof text, "%.*g", digits, gc_random_real(&random) * size);
        assert_reads_as_strtod(text);
        /* At, or next to, the midpoint between two doubles. */
        uint64_t whole = ((uint64_t)1 << 52) + gc_random_below(&random, (uint64_t)1 << 52);
        snprintf(text, sizeof text, "%" PRIu64 ".%d", whole, 499 + round % 3);
        assert_reads_as_strtod(text);
    }
    const char *corners[] = {"0",
                             ".5",
                             "5.",
                             "-0.0",
                             "+1E+2",
                             "5e-324",
                             "1e999",
                             "0e-25",
                             "000.10",
                             "9007199254740993",
                             "9988888884426343201"};
    for (size_t at = 0; at < sizeof corners / sizeof corners[0]; at++) {
        assert_reads_as_strtod(corners[at]);
    }
}

static void only_whole_numbers_are_read(void **state) {
    (void)state;
    const char *others[] = {"", "-", ".", "1e", "e5", "1.2.3", "1,5", "0x10", "1 ", "1e1.5", "--1"};
    double real = 0;
    for (size_t at = 0; at < sizeof others / sizeof others[0]; at++) {
        assert_false(gc_parse_real(gc_text_of(others[at]), &real));
    }
    int64_t value = 0;
    assert_true(gc_parse_integer(gc_text_of("-9223372036854775808"), &value) && value == INT64_MIN);
    assert_true(gc_parse_integer(gc_text_of("9223372036854775807"), &value) && value == INT64_MAX);
    assert_false(gc_parse_integer(gc_text_of("9223372036854775808"), &value));
    assert_false(gc_parse_integer(gc_text_of("18446744073709551617"), &value));
    for (size_t length = 1; length <= 10; length++) {
        char digits[] = "9081726354";
        digits[length] = '\0';
        assert_true(gc_parse_plain_integer(gc_text_of(digits), &value));
        assert_int_equal(value, strtoll(digits, NULL, 10));
        digits[length / 2] = ':';
        assert_false(gc_parse_plain_integer(gc_text_of(digits), &value));
    }
    assert_false(gc_parse_plain_integer(gc_text_of("007"), &value));
    assert_false(gc_parse_plain_integer(gc_text_of("-0"), &value));
    assert_false(gc_parse_plain_integer(gc_text_of("+5"), &value));
}

static void whole_numbers_print_as_printf_prints_them(void **state) {
    (void)state;
    for (uint64_t trial = 0; trial < 60000; trial++) {
        int64_t value =
            trial < 20000 ? (int64_t)trial : (int64_t)gc_random_at(5, trial) >> trial % 64;
        char expected[GC_WHOLE_ROOM + 1];
        char text[GC_WHOLE_ROOM];
        assert_int_equal(gc_format_whole(text, value),
                         snprintf(expected, sizeof expected, "%lld", (long long)value));
        assert_memory_equal(text, expected, strlen(expected));
    }
}

static void counting_line_ends_agrees_with_taking_lines(void **state) {
    (void)state;
    gc_random random = gc_random_start(2, 0);
    char bytes[1000];
    for (size_t length = 1; length <= sizeof bytes; length++) {
        for (size_t at = 0; at < length; at++) {
            bytes[at] = "a\r\n"[gc_random_below(&random, 3)];
        }
        gc_text rest = {bytes, length};
        size_t lines = 0;
        for (gc_text line; gc_next_line(&rest, &line);) {
            lines++;
        }
        assert_int_equal(gc_count_line_ends((gc_text){bytes, length}),
                         lines - (bytes[length - 1] == 'a'));
    }
}

static void ill_formed_utf8_is_noticed(void **state) {
    (void)state;
    assert_true(gc_text_is_utf8(gc_text_of("a\xc3\xa9\xe2\x82\xac\xf0\x9f\x98\x80")));
    const char *others[] = {"\xe9", "\xc0\xaf", "\xe2\x82", "\xed\xa0\x80", "\xf4\x90\x80\x80"};
    for (size_t at = 0; at < sizeof others / sizeof others[0]; at++) {
        assert_false(gc_text_is_utf8(gc_text_of(others[at])));
    }
    assert_false(gc_text_is_utf8((gc_text){"a\0b", 3}));
}

static void integer_names_go_by_value_and_then_by_bytes(void **state) {
    (void)state;
    const char *rising[] = {"-100000000000000000000",
                            "-10",
                            "-9",
                            "+0",
                            "-0",
                            "0",
                            "00",
                            "+7",
                            "007",
                            "7",
                            "10",
                            "99999999999999999999",
                            "100000000000000000000"};
    int count = (int)(sizeof rising / sizeof rising[0]);
    for (int a = 0; a < count; a++) {
        for (int b = 0; b < count; b++) {
            int order = gc_compare_names(gc_text_of(rising[a]), gc_text_of(rising[b]), true);
            assert_int_equal((order > 0) - (order < 0), (a > b) - (a < b));
        }
    }
}

static void a_set_numbers_texts_in_order_of_arrival(void **state) {
    (void)state;
    enum { TEXTS = 20000 };
    gc_name_set set = {0};
    for (uint32_t at = 0; at < 2 * TEXTS; at++) {
        char text[64];
        snprintf(text, sizeof text, "%0*u", (int)(at % TEXTS % 40), at % TEXTS);
        assert_int_equal(gc_name_set_find(&set, gc_text_of(text)),
                         at < TEXTS ? GC_NONE : at - TEXTS);
        uint32_t number = 0;
        assert_ok(gc_name_set_add(&set, gc_text_of(text), &number, &test_error));
        assert_int_equal(number, at % TEXTS);
    }
    gc_name_set_free(&set);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reals_round_as_strtod_does),
        cmocka_unit_test(only_whole_numbers_are_read),
        cmocka_unit_test(whole_numbers_print_as_printf_prints_them),
        cmocka_unit_test(counting_line_ends_agrees_with_taking_lines),
        cmocka_unit_test(ill_formed_utf8_is_noticed),
        cmocka_unit_test(integer_names_go_by_value_and_then_by_bytes),
        cmocka_unit_test(a_set_numbers_texts_in_order_of_arrival),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

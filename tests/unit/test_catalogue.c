/* Walks the catalogue, so that a new row is tested without a word here. */
#include "support.h"

#include "gclust/cli/cli.h"

static const gc_command *pasco(void) {
    assert_string_equal(gc_command_at(0)->name, "pasco");
    return gc_command_at(0);
}

/* The signature under the first or second of two values that the row allows. */
static gc_sink signature_with(const gc_option *option, int which) {
    char word[256];
    int at = snprintf(word, sizeof word, "--%s=", option->name);
    size_t room = sizeof word - (size_t)at;
    bool flag = option->kind == GC_OPTION_FLAG;
    if (flag) {
        word[at - 1] = '\0';
    } else if (option->kind == GC_OPTION_CHOICE) {
        snprintf(word + at, room, "%s", gc_option_choice(option, (size_t)which));
    } else if (option->minimum < option->maximum) {
        snprintf(word + at, room, "%.17g",
                 which ? fmin(option->maximum, 1e300) : fmax(option->minimum, -1e300));
    } else {
        snprintf(word + at, room, "%d", which);
    }
    size_t operands = 0;
    gc_sink signature = {0};
    assert_ok(gc_options_parse(pasco(), (char *[]){word}, !flag || which, &operands, &test_error));
    gc_put_signature(&signature, pasco());
    gc_put_char(&signature, '\0');
    gc_options_free();
    return signature;
}

static void exactly_the_options_with_an_effect_change_the_signature(void **state) {
    (void)state;
    int changes = 0;
    GC_EACH_OPTION (option, pasco()) {
        gc_sink one = signature_with(option, 0);
        gc_sink other = signature_with(option, 1);
        bool changed = strcmp(one.bytes, other.bytes) != 0;
        if (changed != (option->effect == GC_ANYTHING)) {
            fail_msg("--%s %s the signature", option->name, changed ? "changes" : "is not in");
        }
        changes += changed;
        free(one.bytes);
        free(other.bytes);
    }
    assert_true(changes >= 8);
}

/* How many of the words name an option of the command. */
static int count_named(const gc_command *command, const char *words, int *all) {
    int named = 0;
    for (*all = 0; words && *words; ++*all) {
        size_t length = strcspn(words, " ");
        named += gc_option_named(command, (gc_text){words, length}) != NULL;
        words += length + (words[length] == ' ');
    }
    return named;
}

/* The names in a row are text, which the compiler does not check. */
static void rows_name_only_what_exists(void **state) {
    (void)state;
    GC_EACH_OPTION (row, NULL) {
        int commands = 1;
        for (const char *at = row->commands; *at; at++) {
            commands += *at == ' ';
        }
        int words[2] = {0};
        bool resolved = false;
        for (size_t index = 0; gc_command_at(index); index++) {
            const gc_command *command = gc_command_at(index);
            if (gc_option_named(command, gc_text_of(row->name)) == row) {
                int named = count_named(command, row->excludes, &words[0]) +
                            count_named(command, row->needs, &words[1]);
                resolved |= named == words[0] + words[1];
                commands--;
            }
        }
        if (commands > 0 || !resolved) {
            fail_msg("--%s of '%s' names an unknown command or option", row->name, row->commands);
        }
    }
}

static void no_command_has_a_letter_or_a_field_twice(void **state) {
    (void)state;
    for (size_t index = 0; gc_command_at(index); index++) {
        const gc_command *command = gc_command_at(index);
        GC_EACH_OPTION (one, command) {
            for (const gc_option *other = one; (other = gc_options_next(command, other));) {
                assert_true(!one->letter || one->letter != other->letter);
                assert_ptr_not_equal(one->value, other->value);
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exactly_the_options_with_an_effect_change_the_signature),
        cmocka_unit_test(rows_name_only_what_exists),
        cmocka_unit_test(no_command_has_a_letter_or_a_field_twice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

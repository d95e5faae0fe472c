/* Parses a command line against the catalogue. Not getopt_long, which accepts abbreviations: a
 * script that used one would break when a later release adds an option with the same start. */
#include "gclust/base/memory.h"
#include "gclust/cli/cli.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const gc_option *find_letter(const gc_command *command, char letter) {
    GC_EACH_OPTION (option, command) {
        if (option->letter == letter) {
            return option;
        }
    }
    return NULL;
}

static size_t typing_distance(const char *typed, const char *meant) {
    enum { LONGEST = 32 };
    size_t rows = strnlen(typed, LONGEST);
    size_t columns = strnlen(meant, LONGEST);
    if (rows >= 3 && strncmp(typed, meant, rows) == 0) {
        return rows < columns; /* an abbreviation is one slip */
    }
    size_t cost[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t best =
                cost[i - 1][j - 1] + (tolower((unsigned char)typed[i - 1]) != meant[j - 1]);
            best = cost[i - 1][j] + 1 < best ? cost[i - 1][j] + 1 : best;
            best = cost[i][j - 1] + 1 < best ? cost[i][j - 1] + 1 : best;
            bool swapped =
                i > 1 && j > 1 && typed[i - 1] == meant[j - 2] && typed[i - 2] == meant[j - 1];
            cost[i][j] = swapped && cost[i - 2][j - 2] + 1 < best ? cost[i - 2][j - 2] + 1 : best;
        }
    }
    return cost[rows][columns];
}

void gc_guess_consider(gc_guess *guess, const char *word) {
    size_t slips = typing_distance(guess->typed, word);
    *guess = slips < guess->slips ? (gc_guess){guess->typed, slips, word} : *guess;
}

static gc_status unknown_option(const gc_command *command, const char *word, gc_error *error) {
    char typed[64];
    const char *name = word + strspn(word, "-");
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(name, "="), name);
    if (strlen(typed) == 1) {
        int letter = (unsigned char)typed[0];
        const gc_option *near = find_letter(command, typed[0]);
        near = near ? near : find_letter(command, (char)(isalpha(letter) ? letter ^ ' ' : letter));
        if (near) {
            return gc_fail(error, GC_USAGE, "unknown option %s; did you mean -%c (--%s)?", word,
                           near->letter, near->name);
        }
    }
    gc_guess guess = {typed, (strlen(typed) + 1) / 2 + (strlen(typed) > 2)};
    GC_EACH_OPTION (option, command) {
        gc_guess_consider(&guess, option->name);
    }
    for (size_t index = 0; !(guess.meant && guess.slips <= 1) && gc_command_at(index); index++) {
        if (gc_option_named(gc_command_at(index), gc_text_of(typed))) {
            return gc_fail(error, GC_USAGE, "unknown option %s for %s; 'gclust %s' takes it", word,
                           command->name, gc_command_at(index)->name);
        }
    }
    return guess.meant
               ? gc_fail(error, GC_USAGE, "unknown option %s; did you mean --%s?", word,
                         guess.meant)
               : gc_fail(error, GC_USAGE, "unknown option %s; --help lists the options", word);
}

/* How a message names the option: "-k/--clusters" or "--rho". */
static gc_phrase label_of(const gc_option *option) {
    gc_phrase label;
    char letter[] = {'-', option->letter, '/', '\0'};
    snprintf(label.text, sizeof label.text, "%s--%s", option->letter ? letter : "", option->name);
    return label;
}

static gc_status parse_choice(const gc_option *option, const char *text, gc_error *error) {
    gc_guess guess = {text, 3};
    for (size_t index = 0; gc_option_choice(option, index); index++) {
        if (strcmp(text, gc_option_choice(option, index)) == 0) {
            option->value->choice = index;
            return GC_OK;
        }
        gc_guess_consider(&guess, gc_option_choice(option, index));
    }
    return gc_fail(error, GC_USAGE, "%s takes %s, not '%s'%s%s%s", label_of(option).text,
                   gc_option_choices(option).text, text, guess.meant ? "; did you mean " : "",
                   guess.meant ? guess.meant : "", guess.meant ? "?" : "");
}

static gc_status refuse_number(const gc_option *option, const char *text, bool whole, bool list,
                               gc_error *error) {
    char range[96];
    if (isinf(option->maximum)) {
        snprintf(range, sizeof range, "of at least %.16g", option->minimum);
    } else {
        snprintf(range, sizeof range, "from %.16g to %.16g", option->minimum, option->maximum);
    }
    return gc_fail(error, GC_USAGE, "%s takes a %snumber %s%s%s%s, not '%s'", label_of(option).text,
                   whole ? "whole " : "", range, list ? " or several with commas between" : "",
                   option->keyword ? ", or " : "", option->keyword ? option->keyword : "", text);
}

static gc_status parse_numbers(const gc_option *option, const char *text, gc_error *error) {
    bool whole = option->kind == GC_OPTION_WHOLE || option->kind == GC_OPTION_WHOLE_LIST;
    bool list = option->kind == GC_OPTION_WHOLE_LIST || option->kind == GC_OPTION_REAL_LIST;
    gc_value *value = option->value;
    value->list = gc_alloc(strlen(text) / 2 + 1, sizeof *value->list);
    if (!value->list) {
        return gc_out_of_memory(error);
    }
    for (const char *at = text;;) {
        char *end = NULL;
        double number = strtod(at, &end) + 0.0; /* the addition turns -0 into 0 */
        if (end == at || (*end && !(list && *end == ',')) || !isfinite(number) ||
            number < option->minimum || number > option->maximum ||
            (whole && number != floor(number))) {
            return refuse_number(option, text, whole, list, error);
        }
        for (size_t index = 0; index < value->count; index++) {
            if (value->list[index] == number) {
                return gc_fail(error, GC_USAGE, "%s lists %g twice", label_of(option).text, number);
            }
        }
        value->list[value->count++] = number;
        value->number = value->list[0];
        if (!*end) {
            return GC_OK;
        }
        at = end + 1;
    }
}

static gc_status parse_seed(const gc_option *option, const char *text, gc_error *error) {
    char *end = NULL;
    errno = 0;
    option->value->seed = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)text[0]) || *end || errno) {
        return gc_fail(error, GC_USAGE, "%s takes a whole number from 0 to 2^64 - 1, not '%s'",
                       label_of(option).text, text);
    }
    return GC_OK;
}

/* The last value given wins, so that a wrapper script's defaults can be overridden. */
static gc_status set_value(const gc_option *option, const char *text, bool given, gc_error *error) {
    free(option->value->list);
    *option->value = (gc_value){.given = given, .text = text};
    if (!text) {
        return GC_OK;
    }
    if (option->keyword && strcmp(text, option->keyword) == 0) {
        option->value->keyword = true;
        return GC_OK;
    }
    switch (option->kind) {
    case GC_OPTION_WHOLE:
    case GC_OPTION_REAL:
    case GC_OPTION_WHOLE_LIST:
    case GC_OPTION_REAL_LIST:
        return parse_numbers(option, text, error);
    case GC_OPTION_SEED:
        return parse_seed(option, text, error);
    case GC_OPTION_CHOICE:
        return parse_choice(option, text, error);
    default:
        return *text ? GC_OK
                     : gc_fail(error, GC_USAGE, "%s got an empty value", label_of(option).text);
    }
}

typedef struct {
    const gc_command *command;
    char **next;
    char **end;
} parser;

/* Sets an option from the text `attached` to it, or else from the next word. */
static gc_status take_value(parser *state, const gc_option *option, const char *attached,
                            gc_error *error) {
    if (option->kind == GC_OPTION_FLAG) {
        return attached ? gc_fail(error, GC_USAGE, "%s takes no value", label_of(option).text)
                        : set_value(option, NULL, true, error);
    }
    if (!attached && (state->next == state->end || strncmp(*state->next, "--", 2) == 0)) {
        return gc_fail(error, GC_USAGE, "%s needs a value (%s)", label_of(option).text,
                       option->placeholder);
    }
    return set_value(option, attached ? attached : *state->next++, true, error);
}

static gc_status parse_long(parser *state, const char *word, gc_error *error) {
    size_t length = strcspn(word + 2, "=");
    const gc_option *option = gc_option_named(state->command, (gc_text){word + 2, length});
    return option ? take_value(state, option, word[2 + length] ? word + 3 + length : NULL, error)
                  : unknown_option(state->command, word, error);
}

static gc_status parse_letters(parser *state, const char *word, gc_error *error) {
    size_t length = strcspn(word + 1, "=");
    /* -output is no -o utput */
    if (length > 1 && gc_option_named(state->command, (gc_text){word + 1, length})) {
        return unknown_option(state->command, word, error);
    }
    gc_status status = GC_OK;
    for (const char *at = word + 1; *at && status == GC_OK; at++) {
        const gc_option *option = find_letter(state->command, *at);
        if (!option) {
            return unknown_option(state->command, word, error);
        }
        if (option->kind != GC_OPTION_FLAG) {
            return take_value(state, option, at[1] ? at + 1 + (at[1] == '=') : NULL, error);
        }
        status = take_value(state, option, NULL, error);
    }
    return status;
}

gc_status gc_options_parse(const gc_command *command, char **words, size_t word_count,
                           size_t *operand_count, gc_error *error) {
    gc_status status = GC_OK;
    GC_EACH_OPTION (option, command) {
        status = status ? status : set_value(option, option->fallback, false, error);
    }
    parser state = {command, words, words + word_count};
    bool only_operands = false;
    *operand_count = 0;
    while (status == GC_OK && state.next < state.end) {
        char *word = *state.next++;
        if (only_operands || word[0] != '-' || word[1] == '\0') {
            words[(*operand_count)++] = word;
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else {
            status = (word[1] == '-' ? parse_long : parse_letters)(&state, word, error);
        }
    }
    GC_EACH_OPTION (option, command) {
        if (status == GC_OK && (option->value->given || option->fallback)) {
            gc_option_store(option, 0, &gc_args.settings);
        }
    }
    return status;
}

void gc_options_free(void) {
    GC_EACH_OPTION (option, NULL) {
        free(option->value->list);
        option->value->list = NULL;
    }
    gc_args = (gc_arguments){0};
}

/* The subcommands and the catalogue of their options. */
#include "gclust/cli/cli.h"
#include "gclust/formats/points.h"
#include "gclust/methods/bec.h"
#include "gclust/methods/paris.h"
#include "gclust/score/score.h"

#include <math.h>

extern const gc_command gc_command_pasco, gc_command_cluster, gc_command_paris, gc_command_bec2,
    gc_command_consensus, gc_command_score, gc_command_info, gc_command_convert, gc_command_report,
    gc_command_knn;

static const gc_command *const commands[] = {
    &gc_command_pasco,     &gc_command_cluster, &gc_command_paris, &gc_command_bec2,
    &gc_command_consensus, &gc_command_score,   &gc_command_knn,   &gc_command_info,
    &gc_command_convert,   &gc_command_report,
};

const gc_command *gc_command_at(size_t index) {
    return index < sizeof commands / sizeof commands[0] ? commands[index] : NULL;
}

static const char *method_name(size_t index) {
    return gc_method_at(index) ? gc_method_at(index)->name : NULL;
}

static const char *comparison_name(size_t index) {
    size_t measure = GC_SCORE_COMPARED + 1 + index;
    return measure < GC_SCORE_COUNT ? gc_measures[measure].key : NULL;
}

gc_arguments gc_args;

// clang-format off
#define OPTION(field, name, letter, kind, ...) \
    {&gc_args.field, name, letter, GC_OPTION_##kind, __VA_ARGS__},
#define AGAIN OPTION
#define RANGE(least, most) .minimum = (least), .maximum = (most)
#define CHOICES(...) .choices = (const char *const[]){__VA_ARGS__, NULL}
#define INTO(field) .offset = offsetof(gc_settings, field), .type = _Generic( \
    gc_args.settings.field, bool: GC_BOOL, int32_t: GC_32_BITS, uint32_t: GC_32_BITS, \
    int64_t: GC_64_BITS, uint64_t: GC_64_BITS, double: GC_DOUBLE, const char *: GC_STRING)
// clang-format on

static const gc_option catalogue[] = {
#include "gclust/cli/catalogue.def"
    {0},
};

static bool is_listed(const char *words, const char *word) {
    size_t length = strlen(word);
    for (const char *at = words; at && (at = strstr(at, word)); at++) {
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0')) {
            return true;
        }
    }
    return false;
}

const gc_option *gc_option_named(const gc_command *command, gc_text name) {
    for (const gc_option *row = catalogue; row->name; row++) {
        if (gc_text_equal(name, gc_text_of(row->name)) &&
            (is_listed(row->commands, command->name) || is_listed(row->commands, GC_EVERY) ||
             (is_listed(row->commands, GC_READERS) && is_listed(command->operands, "GRAPH")))) {
            return row;
        }
    }
    return NULL;
}

const gc_option *gc_options_next(const gc_command *command, const gc_option *previous) {
    const gc_option *row = previous ? previous + 1 : catalogue;
    while (row->name && command && gc_option_named(command, gc_text_of(row->name)) != row) {
        row++;
    }
    return row->name ? row : NULL;
}

const char *gc_option_choice(const gc_option *option, size_t index) {
    return option->choices ? option->choices[index] : option->choice ? option->choice(index) : NULL;
}

void gc_option_store(const gc_option *option, size_t item, gc_settings *settings) {
    const gc_value *value = option->value;
    double number = value->count                     ? value->list[item]
                    : option->kind == GC_OPTION_FLAG ? fmax(option->as, 1)
                                                     : (double)(option->as + value->choice);
    void *field = (char *)settings + option->offset;
    if (option->type == GC_BOOL) {
        *(bool *)field = number != 0;
    } else if (option->type == GC_32_BITS) {
        *(uint32_t *)field = (uint32_t)(int64_t)number;
    } else if (option->type == GC_64_BITS) {
        *(uint64_t *)field =
            option->kind == GC_OPTION_SEED ? value->seed : (uint64_t)(int64_t)number;
    } else if (option->type == GC_DOUBLE) {
        *(double *)field = number;
    } else if (option->type == GC_STRING) {
        *(const char **)field = value->text;
    }
}

static gc_status check_given(const gc_command *command, const gc_option *given, gc_error *error) {
    gc_phrase word = gc_option_word(given);
    GC_EACH_OPTION (other, command) {
        if (!other->value->given && is_listed(given->needs, other->name)) {
            return gc_fail(error, GC_USAGE, "%s needs %s", word.text, gc_option_usage(other).text);
        }
        if (other->value->given && is_listed(given->excludes, other->name)) {
            return given->because
                       ? gc_fail(error, GC_USAGE, "%s %s, so it excludes %s; give only one of them",
                                 word.text, given->because, gc_option_word(other).text)
                       : gc_fail(error, GC_USAGE, "%s and %s contradict each other", word.text,
                                 gc_option_word(other).text);
        }
    }
    return GC_OK;
}

gc_status gc_options_check(const gc_command *command, gc_error *error) {
    gc_status status = GC_OK;
    GC_EACH_OPTION (option, command) {
        status = status || !option->value->given ? status : check_given(command, option, error);
    }
    return status;
}

/* Refuses files that clash or cannot be written, before any long computation. */
#include "gclust/base/memory.h"
#include "gclust/bytes/output.h"
#include "gclust/cli/cli.h"

enum { MOST_FILE_OPTIONS = 16 }; /* more than any command has */

static bool is_output(const gc_option *option) {
    return option->kind == GC_OPTION_OUTPUT &&
           (option->value->given || option->value == &gc_args.output);
}

/* The statistics are written last, so they may follow a result on standard output. */
static bool follows_result(const gc_option *option) {
    return option->value == &gc_args.stats && gc_is_standard_output(option->value->text);
}

static gc_status check_apart(const gc_option *first, const gc_option *second, gc_error *error) {
    const char *paths[] = {first->value->text, second->value->text};
    if (!gc_outputs_clash(paths[0], paths[1]) ||
        (follows_result(second) && gc_is_standard_output(paths[0]))) {
        return GC_OK;
    }
    const char *named = gc_is_standard_output(paths[0]) ? paths[1] : paths[0];
    if (gc_is_standard_output(named)) {
        return gc_fail(error, GC_USAGE,
                       "--%s and the clusters cannot share standard output; add -o FILE",
                       first->name);
    }
    return gc_fail(error, GC_USAGE, "%s is named for two outputs", named);
}

/* Other programs would take the file for a damaged one. */
static void doubt_extension(const char *path) {
    static const char *const foreign[] = {"xlsx",    "xls", "zip", "tar",
                                          "parquet", "pdf", "png", "svg"};
    for (size_t index = 0; path && index < sizeof foreign / sizeof foreign[0]; index++) {
        if (gc_text_is(gc_output_extension(path), foreign[index])) {
            gc_warn("%s: gclust writes no %s, so this file will not be one; --help lists the "
                    "formats",
                    path, foreign[index]);
        }
    }
}

static gc_status check_output(const gc_command *command, const gc_option *option,
                              const char *const *inputs, size_t input_count, gc_error *error) {
    doubt_extension(option->value->text);
    gc_status status = gc_output_check(option->value->text, inputs, input_count, error);
    GC_EACH_OPTION (earlier, command) {
        if (status == GC_OK && earlier < option && is_output(earlier)) {
            status = check_apart(earlier, option, error);
        }
    }
    return status;
}

gc_status gc_check_files(const gc_command *command, char *const *operands, size_t count,
                         gc_error *error) {
    const char **inputs = gc_alloc(count + MOST_FILE_OPTIONS, sizeof *inputs);
    if (!inputs) {
        return gc_out_of_memory(error);
    }
    memcpy((void *)inputs, operands, count * sizeof *inputs);
    GC_EACH_OPTION (option, command) {
        if (option->kind == GC_OPTION_INPUT && option->value->given) {
            inputs[count++] = option->value->text;
        }
    }
    size_t piped = 0;
    for (size_t index = 0; index < count; index++) {
        piped += strcmp(inputs[index], "-") == 0;
    }
    gc_status status =
        piped > 1 ? gc_fail(error, GC_USAGE, "only one file can be - (standard input)") : GC_OK;
    GC_EACH_OPTION (option, command) {
        if (status == GC_OK && is_output(option)) {
            status = check_output(command, option, inputs, count, error);
        }
    }
    free((void *)inputs);
    return status;
}

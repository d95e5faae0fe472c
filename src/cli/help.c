/* The text of --help, laid out from the commands and the catalogue. */
#include "gclust/cli/cli.h"

#include <string.h>

enum { WIDTH = 80, HELP_COLUMN = 28 };

/* Prints words from `column` on, and continues on lines that start at `indent`. */
static void print_wrapped(FILE *stream, const char *text, size_t column, size_t indent) {
    while (*text) {
        size_t length = strcspn(text, " ");
        if (column > indent && column + 1 + length > WIDTH) {
            fputc('\n', stream);
            column = 0;
        }
        size_t gap = column < indent ? indent - column : column > indent;
        fprintf(stream, "%*s%.*s", (int)gap, "", (int)length, text);
        column += gap + length;
        text += length + strspn(text + length, " ");
    }
    fputc('\n', stream);
}

gc_phrase gc_option_word(const gc_option *option) {
    gc_phrase word = {{'-', option->letter}};
    if (!option->letter) {
        snprintf(word.text, sizeof word.text, "--%s", option->name);
    }
    return word;
}

gc_phrase gc_option_usage(const gc_option *option) {
    char letter[] = {'-', option->letter, ',', ' ', '\0'};
    gc_phrase usage;
    snprintf(usage.text, sizeof usage.text, "%s--%s%s%s", option->letter ? letter : "",
             option->name, option->placeholder ? " " : "",
             option->placeholder ? option->placeholder : "");
    return usage;
}

gc_phrase gc_option_choices(const gc_option *option) {
    gc_phrase all = {""};
    for (size_t index = 0; gc_option_choice(option, index); index++) {
        size_t used = strlen(all.text);
        const char *joint = index == 0 ? "" : gc_option_choice(option, index + 1) ? ", " : " or ";
        snprintf(all.text + used, sizeof all.text - used, "%s%s", joint,
                 gc_option_choice(option, index));
    }
    return all;
}

gc_phrase gc_option_help(const gc_option *option) {
    gc_phrase whole;
    snprintf(whole.text, sizeof whole.text, option->fallback ? "%s%s%s (default %s)" : "%s%s%s",
             option->help, gc_option_choice(option, 0) ? ": " : "", gc_option_choices(option).text,
             option->fallback);
    return whole;
}

static void print_option(FILE *stream, const gc_option *option) {
    int column = fprintf(stream, "%*s%s", option->letter ? 2 : 6, "", gc_option_usage(option).text);
    if (column < 0 || column > HELP_COLUMN - 2) {
        fputc('\n', stream);
        column = 0;
    }
    print_wrapped(stream, gc_option_help(option).text, (size_t)column, HELP_COLUMN);
}

void gc_print_help(FILE *stream, const gc_command *command) {
    fprintf(stream, "Usage: gclust %s %s [OPTION]...\n\n", command->name, command->operands);
    print_wrapped(stream, command->description, 0, 0);
    fputs("\nExamples:\n", stream);
    for (const char *const *example = command->examples; *example; example++) {
        fprintf(stream, "  %s\n", *example);
    }
    fputs("\nOptions:\n", stream);
    GC_EACH_OPTION (option, command) {
        if (option->value == &gc_args.from && strstr(command->operands, "GRAPH")) {
            fputs("\nReading files:\n", stream);
        }
        print_option(stream, option);
    }
}

void gc_print_overview(FILE *stream) {
    fputs("gclust finds, combines and scores clusters in large graphs.\n\n"
          "Usage: gclust COMMAND GRAPH [OPTION]...\n\nCommands:\n",
          stream);
    for (size_t index = 0; gc_command_at(index); index++) {
        fprintf(stream, "  %-10s %s\n", gc_command_at(index)->name, gc_command_at(index)->summary);
    }
    fputs("\nExamples:\n"
          "  gclust pasco graph.txt.gz > clusters.tsv\n"
          "  gclust score graph.txt.gz clusters.tsv\n\n"
          "'gclust COMMAND --help' shows a command's options, and 'gclust --version' the\n"
          "version. A file named - is standard input.\n"
          "Exit status: 0 done, 2 wrong usage, 3 bad or unreadable input, 1 anything else.\n",
          stream);
}

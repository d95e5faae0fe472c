/* The text of --help, laid out from the command and option tables. */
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

gc_option_description gc_describe_option(const gc_option *option) {
    char choices[512] = "";
    if (option->choice) {
        gc_options_list_choices(option, choices, sizeof choices);
    }
    gc_option_description whole;
    snprintf(whole.text, sizeof whole.text, "%s%s%s%s%s%s", option->help, *choices ? ": " : "",
             choices, option->fallback ? " (default " : "",
             option->fallback ? option->fallback : "", option->fallback ? ")" : "");
    return whole;
}

static void print_option(FILE *stream, const gc_option *option) {
    char letter[] = {'-', option->letter, ',', '\0'};
    int column =
        fprintf(stream, "  %3s --%s%s%s", option->letter ? letter : "", option->name,
                option->placeholder ? " " : "", option->placeholder ? option->placeholder : "");
    if (column < 0 || column > HELP_COLUMN - 2) {
        fputc('\n', stream);
        column = 0;
    }
    print_wrapped(stream, gc_describe_option(option).text, (size_t)column, HELP_COLUMN);
}

void gc_print_help(FILE *stream, const gc_command *command) {
    fprintf(stream, "Usage: gclust %s %s [OPTION]...\n\n", command->name, command->operands);
    print_wrapped(stream, command->description, 0, 0);
    fputs("\nExamples:\n", stream);
    for (size_t at = 0; at < sizeof command->examples / sizeof command->examples[0]; at++) {
        if (command->examples[at]) {
            fprintf(stream, "  %s\n", command->examples[at]);
        }
    }
    fputs("\nOptions:\n", stream);
    gc_option_tables all = gc_command_options(command);
    for (const gc_option *option = NULL; (option = gc_options_next(all.tables, option));) {
        if (option == gc_reading_options) {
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

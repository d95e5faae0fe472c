/* The build's tool: `manual FILE` prints what the file of that name should hold. The reference is
 * written once, and set either as a man page or as Markdown. */
#include "manual.h"

#include <stdio.h>
#include <string.h>

/* What goes before and after the text of one kind of element. */
typedef struct {
    const char *before;
    const char *after;
} markup;

typedef struct {
    markup section, command, paragraph, usage, examples, list, term, meaning;
    void (*put_text)(const char *text); /* keeps text from being read as markup */
    void (*put_code)(const char *text);
    bool brief; /* gives each option once, and leaves descriptions and examples to --help */
} style;

typedef struct {
    const char *term;
    const char *meaning;
} entry;

static const char *const introduction[] = {
    "gclust finds, combines and scores clusters in large graphs. Every command but knn reads a "
    "graph first: an edge list with 'node node [weight]' on each line, or another format that it "
    "tells by content, compressed or not. A partition is a table with a header and a row for each "
    "node; several partitions are several columns.",
    "Results go to standard output, and everything else to standard error. A file named - is "
    "standard input. Options may stand before or after the files. The same graph, options and seed "
    "give the same bytes, whatever the number of threads and the order of the input's lines.",
    "Unless -q is given, a run of over a second shows its progress on a terminal. A file named by "
    "an option appears whole or not at all, also when a signal ends the run.",
    NULL,
};

static const entry statistics[] = {
    {"version, command, command_line", "what was run"},
    {"parameters", "each option's value in effect, or null where it has none"},
    {"phase_seconds", "the wall-clock time of each phase"},
    {"seconds", "that of the whole run"},
    {"peak_memory_bytes", "the largest resident size, without that of worker processes"},
    {0},
};

static const entry environment[] = {
    {"OMP_NUM_THREADS", "the number of threads, unless --threads is given"},
    {"SLURM_CPUS_PER_TASK", "the same, if neither is given. Without any of these, gclust uses the "
                            "CPUs that its affinity and its control group allow, and MPI ranks "
                            "share those of their machine"},
    {"OMP_WAIT_POLICY, GOMP_SPINCOUNT",
     "how a thread waits for others. Without these it spins for some microseconds and then sleeps"},
    {"NO_COLOR", "if not empty, nothing is coloured"},
    {"GCLUST_NO_MPI", "if set, a process that an MPI launcher started works on its own"},
    {0},
};

static const entry statuses[] = {
    {"0", "done"},
    {"1", "a failed write, too little memory, or a failed worker"},
    {"2", "wrong usage"},
    {"3", "bad or unreadable input"},
    {0},
};

static void put(markup around, void (*escape)(const char *), const char *text) {
    fputs(around.before, stdout);
    escape(text);
    fputs(around.after, stdout);
}

static void put_entry(const style *set, entry item) {
    put(set->term, set->put_code, item.term);
    put(set->meaning, set->put_text, item.meaning);
}

static void put_entries(const style *set, const char *title, const entry *items) {
    put(set->section, set->put_text, title);
    fputs(set->list.before, stdout);
    for (; items->term; items++) {
        put_entry(set, *items);
    }
    fputs(set->list.after, stdout);
}

/* The first command that has the option. */
static const gc_command *first_with(const gc_option *wanted) {
    for (size_t index = 0;; index++) {
        GC_EACH_OPTION (option, gc_command_at(index)) {
            if (option == wanted) {
                return gc_command_at(index);
            }
        }
    }
}

/* Those of a group, or else the command's own. */
static void put_options(const style *set, const gc_command *command, const char *group) {
    fputs(set->list.before, stdout);
    GC_EACH_OPTION (option, command) {
        if (group ? strcmp(option->commands, group) != 0 : option->commands[0] == '(') {
            continue;
        }
        const gc_command *first = set->brief && command ? first_with(option) : command;
        if (first == command) {
            put_entry(set, (entry){gc_option_usage(option).text, gc_option_help(option).text});
        } else {
            printf("- `%s`: as for %s\n", gc_option_usage(option).text, first->name);
        }
    }
    fputs(set->list.after, stdout);
}

static void put_command(const style *set, const gc_command *command) {
    char usage[256];
    snprintf(usage, sizeof usage, "gclust %s %s [OPTION]...", command->name, command->operands);
    put(set->command, set->put_text, command->name);
    put(set->usage, set->put_code, usage);
    if (set->brief) {
        put_options(set, command, NULL);
        return;
    }
    put(set->paragraph, set->put_text, command->description);
    put_options(set, command, NULL);
    fputs(set->examples.before, stdout);
    for (const char *const *example = command->examples; *example; example++) {
        put((markup){"", "\n"}, set->put_code, *example);
    }
    fputs(set->examples.after, stdout);
}

static void put_reference(const style *set) {
    for (const char *const *paragraph = introduction; *paragraph; paragraph++) {
        put(set->paragraph, set->put_text, *paragraph);
    }
    put(set->section, set->put_text, "Commands");
    fputs(set->list.before, stdout);
    for (size_t index = 0; gc_command_at(index); index++) {
        put_entry(set, (entry){gc_command_at(index)->name, gc_command_at(index)->summary});
    }
    fputs(set->list.after, stdout);
    for (size_t index = 0; gc_command_at(index); index++) {
        put_command(set, gc_command_at(index));
    }
    put(set->section, set->put_text, "Options of every command");
    put_options(set, NULL, GC_EVERY);
    put(set->section, set->put_text, "Options for reading files");
    put_options(set, NULL, GC_READERS);
    put_entries(set, "Keys of the statistics file", statistics);
    put_entries(set, "Environment", environment);
    put_entries(set, "Exit status", statuses);
}

/* Hyphens and apostrophes stay ASCII, so that a command can be copied from the page. */
static void put_roff(const char *text) {
    fputs(*text == '.' ? "\\&" : "", stdout);
    for (; *text; text++) {
        const char *escape = *text == '-' ? "\\-" : *text == '\'' ? "\\(aq" : NULL;
        fputs(*text == '\\' ? "\\e" : escape ? escape : (char[]){*text, '\0'}, stdout);
    }
}

static void print_man_page(void) {
    static const style roff = {
        .section = {".SH ", "\n"},
        .command = {".SS gclust ", "\n"},
        .paragraph = {".PP\n", "\n"},
        .usage = {"\\fB", "\\fR\n"},
        .examples = {".PP\nExamples:\n.RS 2\n.EX\n", ".EE\n.RE\n"},
        .list = {"", ""},
        .term = {".TP\n\\fB", "\\fR\n"},
        .meaning = {"", "\n"},
        .put_text = put_roff,
        .put_code = put_roff,
    };
    puts(".TH GCLUST 1 \"\" \"gclust " GC_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\ngclust \\- find, combine and score clusters in large graphs\n"
         ".SH SYNOPSIS\n.B gclust\n.I COMMAND GRAPH\n.RI [ OPTION ]...\n.br\n"
         ".B gclust \\-\\-help\n|\n.B \\-\\-version\n.SH DESCRIPTION");
    put_reference(&roff);
    puts(".SH SEE ALSO\nThe pages on formats, methods and batch jobs, and the samples in\n.IR "
         "data/ ,\n"
         "are installed under\n.IR share/doc/gclust .");
}

/* The width of the Markdown line so far, and the indent of a line that continues it. */
static size_t column, indent;

/* Breaks lines between words, but not before one that would start a list or a heading. */
static void put_markdown(const char *text) {
    for (; *text; text++) {
        if (*text == ' ' && column + 1 + strcspn(text + 1, " ") > 100 &&
            (text[1] == '-' ? text[2] != ' ' : !strchr("#+>", text[1]))) {
            printf("\n%*s", (int)indent, "");
            column = indent;
        } else {
            column += (size_t)printf(strchr("\\*|<[`", *text) ? "\\%c" : "%c", *text);
        }
    }
    column = indent = 0;
}

/* Only a list's term has text after it on its line. */
static void put_verbatim(const char *text) {
    fputs(text, stdout);
    column = strlen(text) + strlen("- ``: ");
    indent = 2;
}

static void print_markdown(void) {
    static const style markdown = {
        .section = {"\n## ", "\n"},
        .command = {"\n### ", "\n"},
        .paragraph = {"\n", "\n"},
        .usage = {"\n`", "`\n"},
        .list = {"\n", ""},
        .term = {"- `", "`: "},
        .meaning = {"", "\n"},
        .put_text = put_markdown,
        .put_code = put_verbatim,
        .brief = true,
    };
    puts("# Command reference\n\n<!-- `make docs` writes this page from the option tables. -->");
    put_reference(&markdown);
}

static const struct {
    const char *name;
    void (*print)(void);
} files[] = {
    {"gclust.1", print_man_page},
    {"commands.md", print_markdown},
    {"gclust.bash", gc_print_bash_completion},
    {"gclust.zsh", gc_print_zsh_completion},
};

int main(int argc, char **argv) {
    for (size_t index = 0; argc == 2 && index < sizeof files / sizeof files[0]; index++) {
        if (strcmp(argv[1], files[index].name) == 0) {
            files[index].print();
            return ferror(stdout) || fclose(stdout) != 0 ? GC_FAILED : GC_OK;
        }
    }
    fputs("usage: manual gclust.1|commands.md|gclust.bash|gclust.zsh\n", stderr);
    return GC_USAGE;
}

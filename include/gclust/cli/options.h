/* The options: their rows in catalogue.def, and their values on this command line. */
#ifndef GCLUST_OPTIONS_H
#define GCLUST_OPTIONS_H

#include "gclust/formats/read.h"
#include "gclust/pasco/pasco.h"
#include "gclust/table/sink.h"

typedef enum {
    GC_OPTION_FLAG,
    GC_OPTION_WHOLE,
    GC_OPTION_REAL,
    GC_OPTION_WHOLE_LIST,
    GC_OPTION_REAL_LIST,
    GC_OPTION_SEED, /* any unsigned 64-bit number */
    GC_OPTION_CHOICE,
    GC_OPTION_TEXT,
    GC_OPTION_INPUT,  /* a file to read */
    GC_OPTION_OUTPUT, /* a file to write; checked before any work starts */
    GC_OPTION_FOLDER,
} gc_option_kind;

typedef struct {
    bool given;       /* on the command line */
    const char *text; /* as given, else the option's fallback, else NULL */
    bool keyword;     /* the text is the option's keyword, and no number */
    double number;    /* the number, or the first of a list */
    double *list;     /* `count` numbers; a single number is a list of one */
    size_t count;
    uint64_t seed;
    size_t choice;
} gc_value;

/* What an option changes. The first, which a row gets by default, is in the signature of --keep. */
typedef enum {
    GC_ANYTHING,
    GC_AFTER_KEEP, /* the result, but nothing that --keep saves */
    GC_VIA_INPUT,  /* only what is read, whose fingerprint the signature holds */
    GC_NO_EFFECT,
} gc_effect;

/* The structs that a row can put its value INTO. */
typedef struct {
    gc_graph_read_options graph;
    gc_method_options method;
    gc_pasco_options pasco;
} gc_settings;

/* In place of a list of commands: all, and all that have the operand GRAPH. */
#define GC_EVERY "(every)"
#define GC_READERS "(readers)"

typedef struct {
    gc_value *value;
    const char *name; /* without the dashes */
    char letter;
    gc_option_kind kind;
    const char *placeholder;
    const char *commands; /* with spaces between */
    const char *help;
    const char *fallback;
    double minimum, maximum;
    const char *keyword;                 /* a word allowed in place of a number, such as "auto" */
    const char *const *choices;          /* ends with NULL */
    const char *(*choice)(size_t index); /* or they come from here */
    gc_effect effect;
    unsigned methods;     /* if set, the method must have one of these flags */
    const char *excludes; /* options, with spaces between */
    const char *because;  /* fills "--name ..., so it excludes" */
    const char *needs;    /* options */
    enum { GC_NOWHERE, GC_BOOL, GC_32_BITS, GC_64_BITS, GC_DOUBLE, GC_STRING } type;
    unsigned as;   /* the enum constant that a flag, or the first choice, is stored as */
    size_t offset; /* in gc_settings */
} gc_option;

typedef struct gc_command gc_command;

typedef struct {
#define OPTION(field, ...) gc_value field;
#define AGAIN(...)
#include "gclust/cli/catalogue.def"
#undef OPTION
#undef AGAIN
    gc_settings settings; /* of a list, its first value */
} gc_arguments;

extern gc_arguments gc_args;

/* Steps through a command's options, or through all rows if it is NULL. */
const gc_option *gc_options_next(const gc_command *command, const gc_option *previous);
#define GC_EACH_OPTION(option, command)                                                            \
    for (const gc_option *(option) = NULL; ((option) = gc_options_next(command, option));)

/* The command's option of that name, or NULL. */
const gc_option *gc_option_named(const gc_command *command, gc_text name);

/* NULL past the last. */
const char *gc_option_choice(const gc_option *option, size_t index);

/* Writes the option's value, or that item of its list, where its row says. */
void gc_option_store(const gc_option *option, size_t item, gc_settings *settings);

/* Refuses what the rows' `excludes` and `needs` forbid. */
gc_status gc_options_check(const gc_command *command, gc_error *error);

/* Fills in `gc_args`, and moves the operands to the front of `words`. */
gc_status gc_options_parse(const gc_command *command, char **words, size_t word_count,
                           size_t *operand_count, gc_error *error);
void gc_options_free(void);

/* Puts a line of name and value for each option that what --keep saves may depend on. */
void gc_put_signature(gc_sink *sink, const gc_command *command);

typedef struct {
    char text[1536];
} gc_phrase;

gc_phrase gc_option_word(const gc_option *option);    /* "-k", or else "--rho" */
gc_phrase gc_option_usage(const gc_option *option);   /* "-k, --clusters K" */
gc_phrase gc_option_choices(const gc_option *option); /* "a, b or c" */
gc_phrase gc_option_help(const gc_option *option);    /* with its choices and its default */

/* For "did you mean": takes `word` as `meant` if it is fewer than `slips` from what was typed. */
typedef struct {
    const char *typed;
    size_t slips;
    const char *meant;
} gc_guess;

void gc_guess_consider(gc_guess *guess, const char *word);

#endif

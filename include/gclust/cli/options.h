/* Option tables. They drive parsing, ranges, help, `--stats`, the man page and completions. */
#ifndef GCLUST_OPTIONS_H
#define GCLUST_OPTIONS_H

#include "gclust/base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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

/* A table ends with a row whose name is NULL. */
typedef struct {
    const char *name; /* without the dashes */
    char letter;
    gc_option_kind kind;
    const char *placeholder;
    const char *fallback;
    double minimum;
    double maximum;
    const char *keyword;                 /* a word allowed in place of a number, such as "auto" */
    const char *(*choice)(size_t index); /* NULL past the last */
    const char *help;
    gc_value *value;
} gc_option;

/* Fills in the values of `tables`, a list that ends with NULL, and moves the operands to the front
 * of `words`. Where two tables name one option, the first wins. */
gc_status gc_options_parse(const gc_option *const *tables, char **words, size_t word_count,
                           size_t *operand_count, gc_error *error);
void gc_options_free(const gc_option *const *tables);

/* Steps through the options in force: start with NULL, and stop at NULL. */
const gc_option *gc_options_next(const gc_option *const *tables, const gc_option *previous);

/* Writes "a, b or c". */
void gc_options_list_choices(const gc_option *option, char *text, size_t size);

/* The number of typing slips between two words, for "did you mean". */
size_t gc_typing_distance(const char *typed, const char *meant);

#endif

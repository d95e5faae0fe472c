/* The tokens of Graphviz's DOT language. */
#ifndef GCLUST_FORMATS_DOT_TOKENS_H
#define GCLUST_FORMATS_DOT_TOKENS_H

#include "gclust/table/sink.h"

/* Any other token is one character, which is also its kind. */
enum { DOT_END = 256, DOT_WORD, DOT_STRING, DOT_EDGE };

typedef struct {
    int kind;
    gc_text text; /* as it is written; a string that is not closed is DOT_END */
} dot_token;

dot_token gc_dot_token(gc_text *rest);

/* What a word or a string stands for. It may lie in `room`, until that is used again. */
gc_text gc_dot_text(dot_token token, gc_sink *room);

#endif

/* JSON, with the NaN and Infinity that Python writes. A document is checked once. A value is then
 * just its stretch of the text, so no tree is built. */
#ifndef GCLUST_FORMATS_JSON_H
#define GCLUST_FORMATS_JSON_H

#include "gclust/bytes/input.h"
#include "gclust/table/sink.h"

gc_text gc_after_space(gc_text text);

/* Checks the next value in `rest`, a part of `input`, and takes it and the space after it off. */
gc_status gc_json_take(const gc_input *input, gc_text *rest, gc_text *value, gc_error *error);

/* The functions below are for checked values. An absent one is empty. */

static inline bool gc_json_opens(gc_text value, char mark) {
    return value.length > 0 && value.bytes[0] == mark;
}

/* Takes the next member off `rest`, which starts as an array or an object. An array's keys are
 * empty; an object's are without their quotes. */
bool gc_json_next(gc_text *rest, gc_text *key, gc_text *value);

gc_text gc_json_member(gc_text object, const char *key);

/* A string's text, nothing for null, and anything else without its spaces. It may lie in `room`,
 * until that is used again. */
gc_text gc_json_plain(gc_text value, gc_sink *room);

#endif

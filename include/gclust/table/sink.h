/* Text built in memory, and many items of it built by all threads and written in order. */
#ifndef GCLUST_SINK_H
#define GCLUST_SINK_H

#include "gclust/base/memory.h"
#include "gclust/bytes/output.h"
#include "gclust/graph/names.h"

#include <string.h>

/* Starts zeroed. Append without checking: once memory has run out, `failed` stays set. */
typedef struct {
    char *bytes;
    size_t length;
    size_t capacity;
    bool failed;
} gc_sink;

/* Where `size` more bytes may go, or NULL. */
static inline char *gc_sink_room(gc_sink *sink, size_t size) {
    if (sink->length + size >= sink->capacity &&
        (sink->failed ||
         !gc_reserve(&sink->bytes, &sink->capacity, sink->length + size + 512, 1))) {
        sink->failed = true;
        return NULL;
    }
    return sink->bytes + sink->length;
}

static inline void gc_put_bytes(gc_sink *sink, const char *bytes, size_t length) {
    char *room = gc_sink_room(sink, length);
    if (room && length > 0) {
        memcpy(room, bytes, length);
        sink->length += length;
    }
}

static inline void gc_put(gc_sink *sink, const char *literal) {
    gc_put_bytes(sink, literal, strlen(literal));
}

static inline void gc_put_char(gc_sink *sink, char letter) {
    gc_put_bytes(sink, &letter, 1);
}

static inline void gc_put_text(gc_sink *sink, gc_text text) {
    gc_put_bytes(sink, text.bytes, text.length);
}

static inline void gc_put_whole(gc_sink *sink, int64_t value) {
    char *room = gc_sink_room(sink, GC_WHOLE_ROOM);
    sink->length += room ? gc_format_whole(room, value) : 0;
}

static inline void gc_put_real(gc_sink *sink, double value) {
    char *room = gc_sink_room(sink, GC_REAL_ROOM);
    sink->length += room ? gc_format_real(room, value) : 0;
}

/* As printf, and as slow. */
void gc_put_formatted(gc_sink *sink, const char *format, ...) GC_PRINTF(2);

/* `count` items, each of which `put` appends to a sink. It is called from several threads. */
typedef struct {
    size_t count;
    void (*put)(gc_sink *sink, size_t item, const void *context);
    const void *context;
    const uint64_t *sizes_before; /* count + 1 sums of the items' sizes; NULL if all are alike */
} gc_items;

gc_status gc_write_items(gc_output *output, gc_items items, gc_error *error);

/* False once a write has failed, which gc_output_close will report. */
bool gc_write_bytes(gc_output *output, const void *bytes, size_t length);

/* Writes the sink's text and frees it. */
gc_status gc_write_sink(gc_output *output, gc_sink *sink, gc_error *error);

#endif

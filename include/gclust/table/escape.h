/* How each format keeps a name as text. */
#ifndef GCLUST_ESCAPE_H
#define GCLUST_ESCAPE_H

#include "gclust/table/sink.h"

typedef void gc_escape(gc_sink *sink, gc_text text);

/* In quotes, with quotes doubled. */
gc_escape gc_put_quoted;

/* Quoted only where a tab-separated table needs it. */
gc_escape gc_put_tsv_cell;

/* Quoted if it could pass for a separator or a comment, for files without a header. */
gc_escape gc_put_word;

/* An apostrophe goes before what a spreadsheet would run as a formula. */
gc_escape gc_put_csv_cell;

gc_escape gc_put_json_string;

/* A cluster's label, or its number if it has none. */
static inline void gc_put_label(gc_sink *sink, const gc_names *labels, gc_node cluster,
                                gc_escape *escape) {
    gc_name_buffer buffer;
    if (labels->offsets) {
        escape(sink, gc_name(labels, cluster, &buffer));
    } else {
        gc_put_whole(sink, labels->numbers ? labels->numbers[cluster] : cluster);
    }
}

/* For an escape that leaves integers as they are. */
static inline void gc_put_name(gc_sink *sink, const gc_names *names, gc_node node,
                               gc_escape *escape) {
    gc_name_buffer buffer;
    if (names->numbers) {
        /* Without gaps the name follows from the node, which saves a cache miss for each edge. */
        uint64_t span = (uint64_t)names->numbers[names->count - 1] - (uint64_t)names->numbers[0];
        bool gapless = span == names->count - 1 && !gc_names_repeat(names);
        gc_put_whole(sink, gapless ? names->numbers[0] + node : names->numbers[node]);
    } else {
        escape(sink, gc_name(names, node, &buffer));
    }
}

/* The cells that say which node a row is about: `node`, and `side` and `layer` if names repeat. */
void gc_put_node_headings(gc_sink *sink, const gc_names *names, char separator);
void gc_put_node_cells(gc_sink *sink, const gc_names *names, gc_node node, char separator,
                       gc_escape *escape);

/* The same in one word, for formats without columns: "name@side@layer", as far as needed. */
#define GC_QUALIFIER '@'
void gc_put_full_name(gc_sink *sink, const gc_names *names, gc_node node, gc_escape *escape);

#endif

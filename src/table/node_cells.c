/* How a written file says which node it means. */
#include "gclust/table/escape.h"

void gc_put_node_headings(gc_sink *sink, const gc_names *names, char separator) {
    gc_put(sink, "node");
    if (names->two_sided) {
        gc_put_formatted(sink, "%cside", separator);
    }
    if (names->layers) {
        gc_put_formatted(sink, "%clayer", separator);
    }
}

static void put_qualifiers(gc_sink *sink, const gc_names *names, gc_node node, char separator,
                           gc_escape *escape) {
    if (names->two_sided) {
        gc_put_char(sink, separator);
        gc_put_whole(sink, names->sides[node]);
    }
    if (names->layers) {
        gc_put_char(sink, separator);
        gc_put_name(sink, names->layer_names, names->layers[node], escape);
    }
}

/* A node named "node" is quoted, or its row would start a further table. */
void gc_put_node_cells(gc_sink *sink, const gc_names *names, gc_node node, char separator,
                       gc_escape *escape) {
    if (!names->numbers && names->offsets[node + 1] - names->offsets[node] == 4 &&
        memcmp(names->bytes + names->offsets[node], "node", 4) == 0) {
        gc_put(sink, "\"node\"");
    } else {
        gc_put_name(sink, names, node, escape);
    }
    put_qualifiers(sink, names, node, separator, escape);
}

void gc_put_full_name(gc_sink *sink, const gc_names *names, gc_node node, gc_escape *escape) {
    if (!gc_names_repeat(names)) {
        gc_put_name(sink, names, node, escape);
        return;
    }
    gc_sink word = {0};
    gc_put_name(&word, names, node, gc_put_text);
    put_qualifiers(&word, names, node, GC_QUALIFIER, gc_put_text);
    if (word.failed) {
        sink->failed = true;
    } else {
        escape(sink, (gc_text){word.bytes, word.length});
    }
    free(word.bytes);
}

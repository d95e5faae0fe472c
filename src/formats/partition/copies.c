/* Which node a partition means where names repeat, on two sides or in layers. */
#include "partition_file.h"

#include "gclust/base/memory.h"

static int side_named(gc_text text) {
    return text.length == 0 ? 0 : gc_text_is(text, "1") ? 1 : gc_text_is(text, "2") ? 2 : -1;
}

/* Takes what follows the last qualifier off a word. */
static gc_text take_qualifier(gc_text *word) {
    const char *mark = word->length > 0 ? memrchr(word->bytes, GC_QUALIFIER, word->length) : NULL;
    gc_text tail = gc_text_between(mark ? mark + 1 : gc_text_end(*word), gc_text_end(*word));
    word->length = mark ? (size_t)(mark - word->bytes) : 0;
    return tail;
}

gc_node gc_find_full_name(const partition_file *file, gc_text word) {
    const gc_names *names = file->index->names;
    gc_text layer = names->layers ? take_qualifier(&word) : (gc_text){0};
    gc_text side = names->two_sided ? take_qualifier(&word) : (gc_text){0};
    bool complete = word.length > 0 && (layer.length > 0 || !names->layers) &&
                    (side.length > 0 || !names->two_sided);
    gc_node node = complete ? gc_find_name(file->index, word, 0) : GC_NONE;
    return node == GC_NONE ? GC_NONE : gc_find_copy(names, node, side_named(side), layer);
}

gc_node gc_qualified_node(const gc_names *names, gc_node node, gc_qualifiers said) {
    int side = side_named(said.side);
    if (side == 0 && names->sides && node & GC_IN_ALL_LAYERS) {
        side = names->sides[node - GC_IN_ALL_LAYERS];
    }
    node = gc_find_copy(names, node & ~GC_IN_ALL_LAYERS, side, said.layer);
    bool open = gc_names_repeat(names) && (said.layer.length == 0 || !names->layers);
    return open && node != GC_NONE ? node | GC_IN_ALL_LAYERS : node;
}

gc_status gc_qualify(const partition_file *file, gc_qualifiers said, const char *line,
                     gc_node *node, strangers *unknown, gc_error *error) {
    const gc_names *names = file->index->names;
    if (*node == GC_NONE || !(names->sides || names->layers)) {
        return GC_OK;
    }
    gc_name_buffer buffer;
    gc_text name = gc_name(names, *node & ~GC_IN_ALL_LAYERS, &buffer);
    if (names->sides && said.side.length == 0 && !(*node & GC_IN_ALL_LAYERS) &&
        gc_find_copy(names, *node, 3 - names->sides[*node], (gc_text){0}) != GC_NONE) {
        return gc_fail_at(file->input, line, error,
                          "'%.*s' is a node on both sides of the graph; say which in a column "
                          "'side' of 1 or 2, or write it as '%.*s%c1'",
                          GC_SHOWN(name), GC_SHOWN(name), GC_QUALIFIER);
    }
    *node = gc_qualified_node(names, *node, said);
    if (*node == GC_NONE && !file->options.partial) {
        return gc_fail_at(file->input, line, error, "the graph has no node '%.*s'%s%.*s%s%.*s",
                          GC_SHOWN(name), said.side.length > 0 ? " on side " : "",
                          GC_SHOWN(said.side), said.layer.length > 0 ? " in layer " : "",
                          GC_SHOWN(said.layer));
    }
    if (*node == GC_NONE) {
        gc_add_stranger(unknown, name, line);
    }
    return GC_OK;
}

gc_status gc_refuse_qualifier(const partition_file *file, bool side, gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT, "%s: tells nodes apart by their %s, so the graph needs %s",
                   file->input->name, side ? "side" : "layer",
                   side ? "--bipartite" : "--layers and --coupling");
}

/* The nodes that a membership is about: `*first` and as many as are returned. */
static gc_node copies_meant(const gc_names *names, gc_node code, gc_node *first) {
    *first = code & ~GC_IN_ALL_LAYERS;
    if (code == GC_NONE || code == *first) {
        return code != GC_NONE;
    }
    gc_node end = *first + 1;
    while (gc_is_further_copy(names, *first)) {
        --*first;
    }
    while (end < names->count && gc_is_further_copy(names, end)) {
        end++;
    }
    return end - *first;
}

bool gc_spread_over_layers(const gc_names *names, memberships members, memberships *result) {
    size_t count = 0;
    gc_node first = 0;
    for (size_t at = 0; at < members.count; at++) {
        count += copies_meant(names, members.nodes[at], &first);
    }
    *result = (memberships){gc_alloc(count, sizeof(gc_node)), gc_alloc(count, sizeof(gc_node))};
    for (size_t at = 0; result->nodes && result->labels && at < members.count; at++) {
        for (gc_node left = copies_meant(names, members.nodes[at], &first); left > 0; left--) {
            result->nodes[result->count] = first++;
            result->labels[result->count++] = members.labels[at];
        }
    }
    return result->nodes && result->labels;
}

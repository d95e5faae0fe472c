/* Layers: their names and order, and a copy of each node for each layer in which it has an edge. */
#include "build_steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

gc_status gc_builder_layer(gc_builder *builder, gc_text name, gc_layer_memo *memo, uint32_t *layer,
                           gc_error *error) {
    if (name.length == 0 || name.length > GC_MAX_NAME_LENGTH) {
        return gc_fail(error, GC_BAD_INPUT, "an edge's layer is %s",
                       name.length == 0 ? "missing" : "longer than the limit of 65535 bytes");
    }
    size_t slot = 0;
    memo = memo && name.length <= sizeof memo->slots[0].name ? memo : NULL;
    for (size_t at = 0; memo && at < name.length; at++) {
        slot = (slot * 11 + (uint8_t)name.bytes[at]) % (sizeof memo->slots / sizeof *memo->slots);
    }
    if (memo && gc_text_equal(name, (gc_text){memo->slots[slot].name, memo->slots[slot].length})) {
        *layer = memo->slots[slot].layer;
        return GC_OK;
    }
    gc_status status = GC_OK;
#pragma omp critical(gc_layer_names)
    status = builder->layer_names.count < GC_MAX_LAYERS
                 ? gc_name_set_add(&builder->layer_names, name, layer, error)
                 : gc_fail(error, GC_BAD_INPUT, "has more layers than %d", GC_MAX_LAYERS);
    if (memo && status == GC_OK) {
        memcpy(memo->slots[slot].name, name.bytes, name.length);
        memo->slots[slot].length = (uint8_t)name.length;
        memo->slots[slot].layer = *layer;
    }
    return status;
}

gc_status gc_builder_copy(gc_builder *builder, gc_handle node, int side, gc_error *error) {
    gc_status status = gc_builder_side(builder, node, side, error);
    if (status == GC_OK) {
        builder->sided[builder->sided_count - 1].layer = builder->layer;
    }
    return status;
}

/* Stands a loop in for each declared copy, until the copies are made. */
static gc_status add_declared_copies(gc_builder *builder, gc_error *error) {
    gc_status status = GC_OK;
    for (size_t at = 0; status == GC_OK && at < builder->sided_count; at++) {
        gc_sided_node item = builder->sided[at];
        builder->layer = item.layer;
        if (item.layer != GC_NONE) {
            status = gc_builder_edge(builder, item.node, item.node, 1, error);
        }
    }
    return status;
}

typedef struct {
    gc_text name;
    double value; /* 0 unless all layers are numbers */
    uint32_t number;
} layer_entry;

/* Takes a run of digits off the text, or else one byte. */
static gc_text next_token(gc_text *text) {
    size_t length = 1;
    while (gc_is_digit(text->bytes[0]) && length < text->length &&
           gc_is_digit(text->bytes[length])) {
        length++;
    }
    gc_text token = {text->bytes, length};
    *text = (gc_text){text->bytes + length, text->length - length};
    return token;
}

/* Numbers go by value, also within a name, so that week2 comes before week10. */
static int compare_layers(const void *left, const void *right) {
    layer_entry a = *(const layer_entry *)left;
    layer_entry b = *(const layer_entry *)right;
    int order = (a.value > b.value) - (a.value < b.value);
    while (order == 0 && a.name.length > 0 && b.name.length > 0) {
        gc_text first = next_token(&a.name);
        gc_text second = next_token(&b.name);
        order = gc_compare_names(first, second,
                                 gc_is_digit(first.bytes[0]) && gc_is_digit(second.bytes[0]));
    }
    return order ? order : (a.name.length > 0) - (b.name.length > 0);
}

static gc_text entry_name(const void *entries, gc_node layer, gc_name_buffer *buffer) {
    (void)buffer;
    return ((const layer_entry *)entries)[layer].name;
}

/* Puts the layers in order, and renumbers those of the edges. */
static bool order_layers(const gc_builder *builder, gc_names *names) {
    gc_node count = (gc_node)builder->layer_names.count;
    gc_text *texts = gc_alloc(count, sizeof *texts);
    layer_entry *entries = gc_alloc(count, sizeof *entries);
    gc_node *ranks = gc_alloc(count, sizeof *ranks);
    bool done = texts && entries && ranks;
    if (done) {
        gc_name_set_list(&builder->layer_names, texts);
        bool numbers = true;
        for (gc_node at = 0; at < count; at++) {
            entries[at] = (layer_entry){texts[at], 0, at};
            numbers &= gc_parse_real(texts[at], &entries[at].value) && !isnan(entries[at].value);
        }
        for (gc_node at = 0; !numbers && at < count; at++) {
            entries[at].value = 0;
        }
        qsort(entries, count, sizeof *entries, compare_layers);
        for (gc_node at = 0; at < count; at++) {
            ranks[entries[at].number] = at;
        }
        for (size_t at = 0; at < builder->edge_count; at++) {
            bool used = builder->edges[at].from != GC_NONE;
            builder->layers[at] = used ? ranks[builder->layers[at]] : 0;
        }
        done = gc_names_collect(count, entry_name, entries, names);
    }
    free(texts);
    free(entries);
    free(ranks);
    return done;
}

/* The edges' places by rising layer; NULL when memory ran out. */
static size_t *sort_by_layer(const gc_builder *builder, gc_node layers) {
    uint64_t *starts = gc_alloc_zeroed(layers, sizeof *starts);
    size_t *places = starts ? gc_alloc(builder->edge_count, sizeof *places) : NULL;
    if (places) {
        for (size_t at = 0; at < builder->edge_count; at++) {
            starts[builder->layers[at]]++;
        }
        gc_prefix_sum_wide(starts, layers);
        for (size_t at = 0; at < builder->edge_count; at++) {
            places[starts[builder->layers[at]]++] = at;
        }
    }
    free(starts);
    return places;
}

typedef struct {
    gc_node latest; /* the layer of the node's latest copy, plus 1 */
    gc_node next;   /* the number of its copies, and later the next of them */
} copy_cursor;

/* Meets the edges by rising layer. Counts each node's copies, or, given `layers`, writes each
 * copy's layer there and leads the edges to the copies. */
static void visit_copies(const gc_builder *builder, const size_t *places, copy_cursor *cursors,
                         gc_node *layers) {
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge *edge = &builder->edges[places[at]];
        gc_node layer = builder->layers[places[at]];
        for (int end = 0; end < 2 && edge->from != GC_NONE; end++) {
            gc_handle *node = end ? &edge->to : &edge->from;
            copy_cursor *cursor = &cursors[*node];
            cursor->next += cursor->latest != layer + 1;
            cursor->latest = layer + 1;
            if (layers) {
                *node = cursor->next - 1;
                layers[*node] = layer;
            }
        }
    }
}

/* A node without any edge gets a copy in the first layer. */
static gc_status make_copies(const gc_builder *builder, const size_t *places, copy_cursor *cursors,
                             const gc_names *names, gc_names *copies, gc_error *error) {
    visit_copies(builder, places, cursors, NULL);
    uint64_t count = 0;
    for (gc_node node = 0; node < names->count; node++) {
        count += cursors[node].next ? cursors[node].next : 1;
    }
    gc_status status = gc_check_node_total(count, error);
    gc_node *origins = status ? NULL : gc_alloc(count, sizeof *origins);
    for (gc_node node = 0, copy = 0; origins && node < names->count; node++) {
        gc_node end = copy + (cursors[node].next ? cursors[node].next : 1);
        for (cursors[node] = (copy_cursor){0, copy}; copy < end; copy++) {
            origins[copy] = node;
        }
    }
    if (origins && gc_names_select(names, origins, (gc_node)count, copies)) {
        copies->layers = gc_alloc_zeroed(count, sizeof *copies->layers);
    }
    free(origins);
    if (!copies->layers) {
        return status ? status : gc_out_of_memory(error);
    }
    visit_copies(builder, places, cursors, copies->layers);
    return GC_OK;
}

gc_status gc_split_layers(gc_builder *builder, gc_names *names, gc_error *error) {
    const char *column = builder->options->kind.layers;
    if (!column) {
        return GC_OK;
    }
    if (builder->layer_names.count == 0) {
        return gc_fail(error, GC_BAD_INPUT, "no edge has a layer in '%s', which --layers names",
                       column);
    }
    size_t edges = builder->edge_count;
    gc_status status = add_declared_copies(builder, error);
    if (status != GC_OK) {
        return status;
    }
    gc_names copies = {0};
    gc_names layer_names = {0};
    copy_cursor *cursors = gc_alloc_zeroed(names->count, sizeof *cursors);
    size_t *places = cursors && order_layers(builder, &layer_names)
                         ? sort_by_layer(builder, layer_names.count)
                         : NULL;
    status = places ? make_copies(builder, places, cursors, names, &copies, error)
                    : gc_out_of_memory(error);
    if (status == GC_OK) {
        copies.layer_names = gc_duplicate(&layer_names, 1, sizeof layer_names);
        status = copies.layer_names ? GC_OK : gc_out_of_memory(error);
    }
    if (status != GC_OK) {
        gc_names_free(&layer_names);
    }
    gc_names_free(names);
    *names = copies;
    builder->edge_count = edges;
    free(builder->layers);
    builder->layers = NULL;
    builder->layer_capacity = 0;
    free(cursors);
    free(places);
    return status;
}

#include "gclust/graph/names.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

gc_text gc_number_name(int64_t number, gc_name_buffer *buffer) {
    return (gc_text){buffer->digits, gc_format_whole(buffer->digits, number)};
}

gc_text gc_name(const gc_names *names, gc_node node, gc_name_buffer *buffer) {
    if (names->numbers) {
        return gc_number_name(names->numbers[node], buffer);
    }
    return (gc_text){names->bytes + names->offsets[node],
                     names->offsets[node + 1] - names->offsets[node]};
}

gc_node gc_second_side(const gc_names *names) {
    gc_node count = 0;
    for (gc_node node = 0; names->sides && node < names->count; node++) {
        count += names->sides[node] == 2;
    }
    return count;
}

bool gc_same_name(const gc_names *names, gc_node a, gc_node b) {
    gc_name_buffer unused;
    return names->numbers ? names->numbers[a] == names->numbers[b]
                          : gc_text_equal(gc_name(names, a, &unused), gc_name(names, b, &unused));
}

static int compare_bytes(gc_text a, gc_text b) {
    int order = memcmp(a.bytes, b.bytes, a.length < b.length ? a.length : b.length);
    return order ? order : (a.length > b.length) - (a.length < b.length);
}

/* Leaves only the significant digits of an integer, and returns its sign. */
static int strip_integer(gc_text *text) {
    int sign = text->bytes[0] == '-' ? -1 : 1;
    while (text->length > 0 && text->bytes[0] <= '0') {
        text->bytes++;
        text->length--;
    }
    return text->length > 0 ? sign : 0;
}

static int compare_values(gc_text a, gc_text b) {
    int sign = strip_integer(&a);
    int other_sign = strip_integer(&b);
    if (sign != other_sign) {
        return sign - other_sign;
    }
    int order = a.length == b.length ? compare_bytes(a, b) : a.length < b.length ? -1 : 1;
    return sign * ((order > 0) - (order < 0));
}

int gc_compare_names(gc_text a, gc_text b, bool integers) {
    int order = integers ? compare_values(a, b) : 0;
    return order ? order : compare_bytes(a, b);
}

gc_status gc_names_numbered(int64_t first, gc_node count, gc_names *names, gc_error *error) {
    *names = (gc_names){.count = count, .numbers = gc_alloc(count, sizeof(int64_t))};
    if (!names->numbers) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < count; node++) {
        names->numbers[node] = first + node;
    }
    return GC_OK;
}

bool gc_names_collect(gc_node count, gc_text_source *text_of, const void *context,
                      gc_names *names) {
    uint64_t *offsets = gc_alloc_zeroed((size_t)count + 1, sizeof *offsets);
    if (!offsets) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(count))
    for (gc_node node = 0; node < count; node++) {
        gc_name_buffer buffer;
        offsets[node] = text_of(context, node, &buffer).length;
    }
    char *bytes = gc_alloc(gc_prefix_sum_wide(offsets, (size_t)count + 1), 1);
    if (!bytes) {
        free(offsets);
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(count))
    for (gc_node node = 0; node < count; node++) {
        gc_name_buffer buffer;
        gc_text text = text_of(context, node, &buffer);
        memcpy(bytes + offsets[node], text.bytes, text.length);
    }
    *names = (gc_names){.count = count, .offsets = offsets, .bytes = bytes};
    return true;
}

typedef struct {
    const gc_names *names;
    const gc_node *nodes;
} selection;

static gc_text selected_name(const void *context, gc_node node, gc_name_buffer *buffer) {
    const selection *chosen = context;
    return gc_name(chosen->names, chosen->nodes[node], buffer);
}

bool gc_names_select(const gc_names *names, const gc_node *nodes, gc_node count, gc_names *result) {
    *result = (gc_names){.count = count};
    if (names->numbers) {
        result->numbers = gc_alloc(count, sizeof *result->numbers);
    } else {
        gc_names_collect(count, selected_name, &(selection){names, nodes}, result);
    }
    result->sides = names->sides ? gc_alloc(count, sizeof *result->sides) : NULL;
    result->two_sided = names->two_sided;
    if (!(result->numbers || result->bytes) || (names->sides && !result->sides)) {
        gc_names_free(result);
        return false;
    }
    for (gc_node node = 0; names->numbers && result->numbers && node < count; node++) {
        result->numbers[node] = names->numbers[nodes[node]];
    }
    for (gc_node node = 0; result->sides && node < count; node++) {
        result->sides[node] = names->sides[nodes[node]];
    }
    return true;
}

static void free_texts(const gc_names *names) {
    if (!names->borrowed) {
        free(names->numbers);
        free(names->offsets);
        free(names->bytes);
        free(names->listed);
    }
}

void gc_names_free(gc_names *names) {
    free_texts(names);
    if (names->layer_names) {
        free_texts(names->layer_names);
    }
    free(names->sides);
    free(names->layers);
    free(names->layer_names);
    *names = (gc_names){0};
}

static uint64_t distance_from_first(const gc_names *names, int64_t number) {
    return (uint64_t)number - (uint64_t)names->numbers[0];
}

gc_status gc_name_index_build(const gc_names *names, gc_name_index *index, gc_error *error) {
    *index = (gc_name_index){.names = names, .integers = true};
    if (!names->numbers || names->count == 0) {
        gc_name_buffer buffer;
        for (gc_node node = 0; index->integers && node < names->count; node++) {
            index->integers = gc_text_is_integer(gc_name(names, node, &buffer));
        }
        return GC_OK;
    }
    if (gc_names_repeat(names)) {
        return GC_OK;
    }
    uint64_t span = distance_from_first(names, names->numbers[names->count - 1]);
    index->gapless = span == names->count - 1;
    if (index->gapless || span / 8 > names->count) {
        return GC_OK;
    }
    index->direct = gc_alloc(span + 1, sizeof(gc_node));
    if (!index->direct) {
        return gc_out_of_memory(error);
    }
    memset(index->direct, 0xff, (span + 1) * sizeof(gc_node));
#pragma omp parallel for num_threads(gc_threads_for(names->count / 4))
    for (gc_node node = 0; node < names->count; node++) {
        index->direct[distance_from_first(names, names->numbers[node])] = node;
    }
    return GC_OK;
}

static gc_node search_text(const gc_name_index *index, gc_text name, gc_node guess) {
    const gc_names *names = index->names;
    gc_name_buffer buffer;
    if (guess < names->count && gc_text_equal(name, gc_name(names, guess, &buffer))) {
        return guess;
    }
    if (index->integers && !gc_text_is_integer(name)) {
        return GC_NONE;
    }
    for (gc_node low = 0, high = names->count; low < high;) {
        gc_node middle = low + (high - low) / 2;
        int order = gc_compare_names(name, gc_name(names, middle, &buffer), index->integers);
        if (order == 0) {
            return middle;
        }
        low = order > 0 ? middle + 1 : low;
        high = order < 0 ? middle : high;
    }
    return GC_NONE;
}

gc_node gc_find_number(const gc_name_index *index, int64_t number, gc_node guess) {
    const gc_names *names = index->names;
    if (!names->numbers) {
        gc_name_buffer buffer;
        return search_text(index, gc_number_name(number, &buffer), guess);
    }
    if (names->count == 0 || number < names->numbers[0] ||
        number > names->numbers[names->count - 1]) {
        return GC_NONE;
    }
    if (index->gapless || index->direct) {
        uint64_t distance = distance_from_first(names, number);
        return index->gapless ? (gc_node)distance : index->direct[distance];
    }
    if (guess < names->count && names->numbers[guess] == number) {
        return guess;
    }
    gc_node low = 0;
    for (gc_node left = names->count; left > 1; left -= left / 2) {
        low += names->numbers[low + left / 2] <= number ? left / 2 : 0;
    }
    return names->numbers[low] == number ? low : GC_NONE;
}

gc_node gc_find_name(const gc_name_index *index, gc_text name, gc_node guess) {
    int64_t number = 0;
    if (!index->names->numbers) {
        return search_text(index, name, guess);
    }
    return gc_parse_plain_integer(name, &number) ? gc_find_number(index, number, guess) : GC_NONE;
}

static bool is_copy(const gc_names *names, gc_node node, int side, gc_text layer) {
    gc_name_buffer unused;
    return (side == 0 || !names->sides || names->sides[node] == side) &&
           (layer.length == 0 || !names->layers ||
            gc_text_equal(layer, gc_name(names->layer_names, names->layers[node], &unused)));
}

gc_node gc_find_copy(const gc_names *names, gc_node node, int side, gc_text layer) {
    for (gc_node at = node; at < names->count && gc_same_name(names, at, node); at++) {
        if (is_copy(names, at, side, layer)) {
            return at;
        }
    }
    for (gc_node at = node; at > 0 && gc_same_name(names, at - 1, node); at--) {
        if (is_copy(names, at - 1, side, layer)) {
            return at - 1;
        }
    }
    return GC_NONE;
}

void gc_name_index_free(gc_name_index *index) {
    free(index->direct);
    *index = (gc_name_index){0};
}

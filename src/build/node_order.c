/* From handles to nodes. Small integers are ranked by counting bits; other names are sorted. */
#include "build_steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <assert.h>

typedef struct {
    gc_node *of_number; /* NULL if each number is its own node */
    gc_node *of_name;
} node_map;

static gc_node node_of(const node_map *map, gc_handle handle) {
    assert(handle < GC_NAMED || map->of_name);
    return handle >= GC_NAMED ? map->of_name[handle - GC_NAMED]
           : map->of_number   ? map->of_number[handle]
                              : handle;
}

static gc_status list_numbers(const gc_builder *builder, gc_names *names, gc_error *error) {
    size_t words = 0;
#pragma omp parallel for reduction(max                                                             \
                                   : words)                                                        \
    num_threads(gc_threads_for(builder->number_limit / 256))
    for (size_t word = 0; word < builder->number_limit / 64; word++) {
        words = builder->present[word] ? word + 1 : words;
    }
    gc_node *ranks = gc_alloc(words, sizeof *ranks);
    if (!ranks) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for num_threads(gc_threads_for(words))
    for (size_t word = 0; word < words; word++) {
        ranks[word] = (gc_node)__builtin_popcountll(builder->present[word]);
    }
    names->count = gc_prefix_sum(ranks, words);
    names->numbers = gc_alloc(names->count, sizeof *names->numbers);
#pragma omp parallel for num_threads(gc_threads_for(names->count))
    for (size_t word = 0; word < words; word++) {
        for (uint64_t bits = builder->present[word]; names->numbers && bits; bits &= bits - 1) {
            names->numbers[ranks[word]++] = (int64_t)word * 64 + __builtin_ctzll(bits);
        }
    }
    free(ranks);
    return names->numbers ? GC_OK : gc_out_of_memory(error);
}

/* A name with a key that settles most comparisons without a look at its bytes. */
typedef struct {
    uint64_t key;
    uint32_t number;
} keyed_name;

typedef struct {
    gc_text *texts; /* by number in the set */
    keyed_name *items;
    size_t count;
    bool integers; /* all names are */
    bool plain;    /* and each prints as it is written, so that its key is its value */
} sorting;

#define SIGN_BIT ((uint64_t)1 << 63)
enum { RUN = 8, SLICE = 4096, PARTS = 256, AHEAD = 16 };

static inline bool before(const sorting *sort, keyed_name a, keyed_name b) {
    if (__builtin_expect(a.key == b.key, 0)) {
        return gc_compare_names(sort->texts[a.number], sort->texts[b.number], sort->integers) < 0;
    }
    return a.key < b.key;
}

/* Finds what kind the names are, and returns the length of the start that they all share. */
static size_t classify(sorting *sort) {
    gc_text first = sort->texts[sort->items[0].number];
    size_t shared = first.length;
    bool integers = true;
    bool plain = true;
#pragma omp parallel for reduction(&& : integers, plain) reduction(min : shared)                   \
    num_threads(gc_threads_for(sort->count))
    for (size_t at = 0; at < sort->count; at++) {
        gc_text text = sort->texts[sort->items[at].number];
        int64_t value = 0;
        plain = plain && gc_parse_plain_integer(text, &value);
        integers = integers && (plain || gc_text_is_integer(text));
        size_t same = 0;
        while (same < shared && same < first.length && same < text.length &&
               text.bytes[same] == first.bytes[same]) {
            same++;
        }
        shared = same;
    }
    sort->integers = integers;
    sort->plain = plain;
    return shared;
}

static uint64_t key_of(gc_text text, bool integer, size_t shared) {
    int64_t value = 0;
    if (integer && gc_parse_integer(text, &value)) {
        return (uint64_t)value ^ SIGN_BIT;
    }
    if (integer) {
        return text.bytes[0] == '-' ? 0 : UINT64_MAX;
    }
    uint64_t key = 0;
    for (size_t at = shared; at < shared + sizeof key; at++) {
        key = key << 8 | (at < text.length ? (uint8_t)text.bytes[at] : 0);
    }
    return key;
}

static void sort_run(const sorting *sort, keyed_name *items, size_t count) {
    for (size_t next = 1; next < count; next++) {
        keyed_name item = items[next];
        size_t at = next;
        for (; at > 0 && before(sort, item, items[at - 1]); at--) {
            items[at] = items[at - 1];
        }
        items[at] = item;
    }
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Writes out[start..end) of the merge of the two runs of `width` around `start`. A binary search
 * finds where that part begins in each run, so that any thread can do any part. */
static void merge_part(const sorting *sort, size_t width, size_t start, size_t end,
                       keyed_name *out) {
    const keyed_name *items = sort->items;
    size_t base = start - start % (2 * width);
    size_t middle = smaller(base + width, sort->count);
    size_t last = smaller(middle + width, sort->count);
    size_t done = start - base;
    size_t left = base + done - smaller(done, last - middle);
    for (size_t high = smaller(start, middle); left < high;) {
        size_t probe = left + (high - left) / 2;
        if (before(sort, items[probe], items[middle + (start - probe) - 1])) {
            left = probe + 1;
        } else {
            high = probe;
        }
    }
    size_t right = middle + (start - left);
    for (size_t at = start; at < end; at++) {
        bool take_right =
            left == middle || (right < last && before(sort, items[right], items[left]));
        out[at] = items[take_right ? right : left];
        right += take_right;
        left += !take_right;
    }
}

static bool merge_sort(sorting *sort) {
    keyed_name *spare = gc_alloc(sort->count, sizeof *spare);
    if (!spare) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(sort->count))
    for (size_t start = 0; start < sort->count; start += RUN) {
        sort_run(sort, sort->items + start, smaller(RUN, sort->count - start));
    }
    for (size_t width = RUN; width < sort->count; width *= 2) {
        size_t step = smaller(2 * width, SLICE);
#pragma omp parallel for num_threads(gc_threads_for(sort->count))
        for (size_t start = 0; start < sort->count; start += step) {
            merge_part(sort, width, start, smaller(start + step, sort->count), spare);
        }
        keyed_name *merged = spare;
        spare = sort->items;
        sort->items = merged;
    }
    free(spare);
    return true;
}

/* Threads that raced for a name have left gaps among the numbers. */
static void list_used_numbers(sorting *sort, size_t numbers) {
    uint32_t starts[PARTS];
#pragma omp parallel for num_threads(gc_threads_for(numbers))
    for (size_t part = 0; part < PARTS; part++) {
        uint32_t used = 0;
        for (size_t at = numbers * part / PARTS; at < numbers * (part + 1) / PARTS; at++) {
            used += sort->texts[at].bytes != NULL;
        }
        starts[part] = used;
    }
    sort->count = gc_prefix_sum(starts, PARTS);
#pragma omp parallel for num_threads(gc_threads_for(numbers))
    for (size_t part = 0; part < PARTS; part++) {
        keyed_name *next = sort->items + starts[part];
        for (size_t at = numbers * part / PARTS; at < numbers * (part + 1) / PARTS; at++) {
            if (sort->texts[at].bytes) {
                next++->number = (uint32_t)at;
            }
        }
    }
}

static bool sort_names(const gc_name_set *set, sorting *sort) {
    sort->texts = gc_alloc_zeroed(set->count, sizeof *sort->texts);
    sort->items = gc_alloc_zeroed(set->count, sizeof *sort->items);
    if (!sort->texts || !sort->items) {
        return false;
    }
    gc_touch(sort->texts, set->count * sizeof *sort->texts);
    gc_name_set_list(set, sort->texts);
    list_used_numbers(sort, set->count);
    size_t shared = classify(sort);
#pragma omp parallel for num_threads(gc_threads_for(sort->count))
    for (size_t at = 0; at < sort->count; at++) {
        sort->items[at].key = key_of(sort->texts[sort->items[at].number], sort->integers, shared);
    }
    return merge_sort(sort);
}

static bool store_numbers(const sorting *sort, gc_names *names) {
    int64_t *numbers = gc_alloc(sort->count, sizeof *numbers);
    if (!numbers) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(sort->count))
    for (size_t node = 0; node < sort->count; node++) {
        numbers[node] = (int64_t)(sort->items[node].key ^ SIGN_BIT);
    }
    *names = (gc_names){.count = (gc_node)sort->count, .numbers = numbers};
    return true;
}

static gc_text sorted_text(const void *context, gc_node node, gc_name_buffer *buffer) {
    (void)buffer;
    const sorting *sort = context;
    if (node + 2 * (size_t)AHEAD < sort->count) {
        __builtin_prefetch(&sort->texts[sort->items[node + 2 * AHEAD].number]);
        __builtin_prefetch(sort->texts[sort->items[node + AHEAD].number].bytes);
    }
    return sort->texts[sort->items[node].number];
}

/* Where there are other names, the small integers in `numbers` are sorted with them. */
static gc_status order_by_sorting(gc_name_set *set, const gc_names *numbers, node_map *map,
                                  gc_names *names, gc_error *error) {
    gc_status status = gc_name_set_reserve(set, numbers->count, 12 * (size_t)numbers->count, error);
    if (status != GC_OK) {
        return status;
    }
#pragma omp parallel for num_threads(gc_threads_for(numbers->count))
    for (gc_node rank = 0; rank < numbers->count; rank++) {
        gc_name_buffer buffer;
        gc_text text = gc_name(numbers, rank, &buffer);
        gc_name_set_add_batch(set, &text, 1, &map->of_number[numbers->numbers[rank]]);
    }
    sorting sort = {0};
    map->of_name = gc_alloc(set->count, sizeof *map->of_name);
    if (map->of_name && sort_names(set, &sort) &&
        (sort.plain ? store_numbers(&sort, names)
                    : gc_names_collect((gc_node)sort.count, sorted_text, &sort, names))) {
#pragma omp parallel for num_threads(gc_threads_for(sort.count))
        for (gc_node node = 0; node < names->count; node++) {
            map->of_name[sort.items[node].number] = node;
        }
#pragma omp parallel for num_threads(gc_threads_for(numbers->count))
        for (gc_node rank = 0; rank < numbers->count; rank++) {
            gc_node *entry = &map->of_number[numbers->numbers[rank]];
            *entry = map->of_name[*entry];
        }
    } else {
        status = gc_out_of_memory(error);
    }
    free(sort.texts);
    free(sort.items);
    return status;
}

static gc_status map_nodes(gc_builder *builder, node_map *map, gc_names *names, gc_error *error) {
    gc_status status = list_numbers(builder, names, error);
    if (status != GC_OK) {
        return status;
    }
    size_t span = names->count ? (size_t)names->numbers[names->count - 1] + 1 : 0;
    if (builder->names.count == 0 && span == names->count) {
        return GC_OK;
    }
    map->of_number = gc_alloc(span, sizeof *map->of_number);
    if (!map->of_number) {
        return gc_out_of_memory(error);
    }
    if (builder->names.count > 0) {
        gc_names numbers = *names;
        *names = (gc_names){0};
        status = order_by_sorting(&builder->names, &numbers, map, names, error);
        gc_names_free(&numbers);
        return status;
    }
#pragma omp parallel for num_threads(gc_threads_for(names->count))
    for (gc_node node = 0; node < names->count; node++) {
        map->of_number[names->numbers[node]] = node;
    }
    return GC_OK;
}

static gc_status keep_listing(const gc_handle *listed, const node_map *map, gc_names *names,
                              gc_error *error) {
    gc_node in_order = 0;
    while (in_order < names->count && node_of(map, listed[in_order]) == in_order) {
        in_order++;
    }
    if (in_order == names->count) {
        return GC_OK;
    }
    names->listed = gc_alloc(names->count, sizeof *names->listed);
    for (gc_node at = 0; names->listed && at < names->count; at++) {
        names->listed[at] = node_of(map, listed[at]);
    }
    return names->listed ? GC_OK : gc_out_of_memory(error);
}

gc_status gc_order_nodes(gc_builder *builder, gc_names *names, gc_error *error) {
    node_map map = {0};
    gc_status status = map_nodes(builder, &map, names, error);
    gc_name_set_free(&builder->names);
    if (status == GC_OK && builder->listed) {
        status = keep_listing(builder->listed, &map, names, error);
    }
    if (status == GC_OK && map.of_number) {
#pragma omp parallel for num_threads(gc_threads_for(builder->edge_count))
        for (size_t at = 0; at < builder->edge_count; at++) {
            gc_edge *edge = &builder->edges[at];
            if (edge->from != GC_NONE) {
                *edge = (gc_edge){node_of(&map, edge->from), node_of(&map, edge->to)};
            }
        }
    }
    for (size_t at = 0; status == GC_OK && at < builder->sided_count; at++) {
        builder->sided[at].node = node_of(&map, builder->sided[at].node);
    }
    free(map.of_number);
    free(map.of_name);
    return status;
}

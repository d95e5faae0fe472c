/* Counts the node pairs that share a cluster of a cover.
 *
 * Nodes with the same clusters form one weighted item, and each item lists its clusters from the
 * largest down. An item is then counted in the cheaper of two ways:
 *
 * - Directly, by marking the items in its clusters. Items come in lexicographic order, and the
 *   marks of a shared beginning stay, so the largest clusters are marked only a few times.
 *   This suits small clusters, and hubs that are in very many.
 * - By each pair's first shared cluster: all the pairs in that cluster, less those that share an
 *   earlier one, which is the same problem on shorter lists. An item in t clusters costs at most
 *   2^t steps, whatever their sizes. */
#include "gclust/graph/cover.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

typedef struct {
    const gc_node *labels;
    gc_node length;
    gc_node nodes;
} item;

/* One level of the recursion. Its clusters are numbered afresh, so that a level costs only as much
 * as its items. */
typedef struct {
    item *items;
    gc_cover cover;   /* of the items; each list keeps its order by cluster size */
    gc_cover members; /* its transpose */
    bool *direct;
} level;

static gc_node shared_beginning(item a, item b) {
    gc_node length = 0;
    while (length < a.length && length < b.length && a.labels[length] == b.labels[length]) {
        length++;
    }
    return length;
}

static int compare_items(const void *left, const void *right) {
    item a = *(const item *)left;
    item b = *(const item *)right;
    gc_node at = shared_beginning(a, b);
    if (at == a.length || at == b.length) {
        return (a.length > b.length) - (a.length < b.length);
    }
    return a.labels[at] < b.labels[at] ? -1 : 1;
}

/* Drops the items without a cluster and joins equal neighbours. Returns how many are left. */
static gc_node join_equal(item *items, gc_node count) {
    gc_node kept = 0;
    for (gc_node index = 0; index < count; index++) {
        if (kept > 0 && compare_items(&items[kept - 1], &items[index]) == 0) {
            items[kept - 1].nodes += items[index].nodes;
        } else if (items[index].length > 0) {
            items[kept++] = items[index];
        }
    }
    return kept;
}

/* Copies the items' lists into `cover` under new numbers. `numbers` is 0 before and after. */
static void renumber(item *items, gc_node *numbers, gc_cover *cover) {
    for (gc_node index = 0; index < cover->nodes; index++) {
        for (gc_node at = 0; at < items[index].length; at++) {
            gc_node *number = &numbers[items[index].labels[at]];
            *number = *number > 0 ? *number : ++cover->clusters;
            cover->labels[cover->offsets[index] + at] = *number - 1;
        }
    }
    for (gc_node index = 0; index < cover->nodes; index++) {
        for (gc_node at = 0; at < items[index].length; at++) {
            numbers[items[index].labels[at]] = 0;
        }
        items[index].labels = cover->labels + cover->offsets[index];
    }
}

static gc_status build_level(item *items, gc_node count, gc_node *numbers, level *result,
                             gc_error *error) {
    uint64_t *offsets = gc_alloc_zeroed((size_t)count + 1, sizeof *offsets);
    for (gc_node index = 0; offsets && index < count; index++) {
        offsets[index + 1] = offsets[index] + items[index].length;
    }
    gc_node *labels = offsets ? gc_alloc(offsets[count], sizeof *labels) : NULL;
    *result = (level){items, {count, 0, offsets, labels}, {0}, gc_alloc(count, sizeof(bool))};
    if (!labels || !result->direct) {
        return gc_out_of_memory(error);
    }
    renumber(items, numbers, &result->cover);
    gc_status status = gc_cover_transpose(&result->cover, &result->members, error);
    const uint64_t *starts = result->members.offsets;
    for (gc_node index = 0; status == GC_OK && index < count; index++) {
        uint64_t marks = 0;
        for (uint64_t at = offsets[index]; at < offsets[index + 1]; at++) {
            marks += starts[labels[at] + 1] - starts[labels[at]];
        }
        /* A step of the recursion costs about as much as 16 marks. */
        result->direct[index] = items[index].length > 40 || marks >> items[index].length < 16;
    }
    return status;
}

/* The items in the first few clusters of one item, in the order in which they were reached. */
typedef struct {
    gc_node *depths; /* for each item, how many of those clusters it took to reach it, or 0 */
    gc_node *stack;
    gc_node height;
    uint64_t halves; /* their nodes; twice where the pair will not be met from its other end */
} reach;

static uint64_t halves_of(const level *own, gc_node index) {
    return (uint64_t)own->items[index].nodes * (own->direct[index] ? 1 : 2);
}

/* Turns the reach of the previous item, of which `kept` clusters stay, into that of `next`. */
static void move_reach(const level *own, reach *marks, gc_node kept, item next) {
    while (marks->height > 0 && marks->depths[marks->stack[marks->height - 1]] > kept) {
        gc_node index = marks->stack[--marks->height];
        marks->depths[index] = 0;
        marks->halves -= halves_of(own, index);
    }
    for (gc_node depth = kept; depth < next.length; depth++) {
        const uint64_t *range = own->members.offsets + next.labels[depth];
        for (uint64_t at = range[0]; at < range[1]; at++) {
            gc_node index = own->members.labels[at];
            if (marks->depths[index] == 0) {
                marks->depths[index] = depth + 1;
                marks->stack[marks->height++] = index;
                marks->halves += halves_of(own, index);
            }
        }
    }
}

/* The pairs with at least one end in a direct item. */
static gc_status count_direct(const level *own, uint64_t *pairs, gc_error *error) {
    gc_node count = own->cover.nodes;
    gc_node *block = gc_alloc_zeroed(2 * (size_t)count, sizeof *block);
    if (!block) {
        return gc_out_of_memory(error);
    }
    reach marks = {block, block + count};
    item previous = {0};
    uint64_t halves = 0;
    for (gc_node index = 0; index < count; index++) {
        if (own->direct[index]) {
            item next = own->items[index];
            move_reach(own, &marks, shared_beginning(previous, next), next);
            halves += next.nodes * (marks.halves - 1);
            previous = next;
        }
    }
    *pairs = halves / 2;
    free(block);
    return GC_OK;
}

/* Lists a cluster's other items, each cut off before that cluster. Returns their nodes. */
static uint64_t cut_before(const level *own, gc_node cluster, item *cut, gc_node *count) {
    uint64_t nodes = 0;
    *count = 0;
    const uint64_t *range = own->members.offsets + cluster;
    for (uint64_t at = range[0]; at < range[1]; at++) {
        gc_node index = own->members.labels[at];
        if (!own->direct[index]) {
            item shorter = {own->items[index].labels, 0, own->items[index].nodes};
            while (shorter.labels[shorter.length] != cluster) {
                shorter.length++;
            }
            cut[(*count)++] = shorter;
            nodes += shorter.nodes;
        }
    }
    return nodes;
}

/* Whether one cluster stands first in every list; if so, sets the pairs. */
static bool all_together(const item *items, gc_node count, uint64_t *pairs) {
    uint64_t nodes = 0;
    for (gc_node index = 0; index < count; index++) {
        if (items[index].labels[0] != items[0].labels[0]) {
            return false;
        }
        nodes += items[index].nodes;
    }
    *pairs = gc_pairs_among(nodes);
    return true;
}

/* Overwrites `items`. The lists shorten at each level, so the depth is at most 40. */
// NOLINTNEXTLINE(misc-no-recursion)
static gc_status count_pairs(item *items, gc_node count, gc_node *numbers, uint64_t *pairs,
                             gc_error *error) {
    count = join_equal(items, count);
    if (all_together(items, count, pairs)) {
        return GC_OK;
    }
    level own = {0};
    item *cut = gc_alloc(count, sizeof *cut);
    gc_status status =
        cut ? build_level(items, count, numbers, &own, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = count_direct(&own, pairs, error);
    }
    for (gc_node cluster = 0; status == GC_OK && cluster < own.cover.clusters; cluster++) {
        gc_node cut_count = 0;
        uint64_t earlier = 0;
        *pairs += gc_pairs_among(cut_before(&own, cluster, cut, &cut_count));
        status = count_pairs(cut, cut_count, numbers, &earlier, error);
        *pairs -= earlier;
    }
    gc_cover_free(&own.cover);
    gc_cover_free(&own.members);
    free(own.direct);
    free(cut);
    return status;
}

/* Fills in the items of the nodes that have a cluster, in lexicographic order. */
static gc_status sort_items(const gc_cover *cover, item *items, gc_node *count, gc_error *error) {
    gc_partition firsts = {cover->nodes, cover->clusters, gc_alloc(cover->nodes, sizeof(gc_node))};
    if (!firsts.labels) {
        return gc_out_of_memory(error);
    }
    const uint64_t *offsets = cover->offsets;
    for (gc_node node = 0; node < cover->nodes; node++) {
        firsts.labels[node] =
            offsets[node] < offsets[node + 1] ? cover->labels[offsets[node]] : GC_NONE;
    }
    gc_groups groups = {0};
    gc_status status = gc_groups_build(&firsts, &groups, error);
#pragma omp parallel for schedule(dynamic, groups.clusters / 4096 + 1)                             \
    num_threads(gc_threads_for(cover->nodes))
    for (gc_node cluster = 0; cluster < groups.clusters; cluster++) {
        const gc_node *range = groups.starts + cluster;
        for (gc_node at = range[0]; at < range[1]; at++) {
            gc_node node = groups.members[at];
            items[at] = (item){cover->labels + offsets[node],
                               (gc_node)(offsets[node + 1] - offsets[node]), 1};
        }
        qsort(items + range[0], range[1] - range[0], sizeof *items, compare_items);
    }
    *count = status == GC_OK ? groups.starts[groups.clusters] : 0;
    gc_groups_free(&groups);
    gc_partition_free(&firsts);
    return status;
}

gc_status gc_cover_pairs(const gc_cover *cover, uint64_t *result, gc_error *error) {
    gc_cover ranked = *cover;
    ranked.labels = gc_duplicate(cover->labels, cover->offsets[cover->nodes], sizeof(gc_node));
    item *items = gc_alloc(cover->nodes, sizeof *items);
    gc_node *numbers = gc_alloc_zeroed(cover->clusters, sizeof *numbers);
    gc_node count = 0;
    gc_status status = ranked.labels && items && numbers ? gc_cover_canonicalize(&ranked, error)
                                                         : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = sort_items(&ranked, items, &count, error);
    }
    if (status == GC_OK) {
        status = count_pairs(items, count, numbers, result, error);
    }
    free(ranked.labels);
    free(items);
    free(numbers);
    return status;
}

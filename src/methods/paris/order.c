/* From merges in the order in which chains found them to a tree by rising height. */
#include "forest.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>
#include <string.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, PIECE = 1 << 15 };

/* Heights are not negative, so their bits are in the same order as they are. */
typedef struct {
    uint64_t bits;
    gc_node step;
} sort_item;

typedef struct {
    sort_item *items;
    sort_item *spare;
    size_t count;
    size_t pieces;
    gc_node (*starts)[DIGITS]; /* for each piece */
} radix_sort;

static size_t piece_start(const radix_sort *sort, size_t piece) {
    return sort->count * piece / sort->pieces;
}

static void sort_by_digit(radix_sort *sort, unsigned shift) {
    const sort_item *items = sort->items;
    sort_item *sorted = sort->spare;
#pragma omp parallel num_threads(gc_threads_for(sort->count))
    {
#pragma omp for
        for (size_t piece = 0; piece < sort->pieces; piece++) {
            gc_node *counts = memset(sort->starts[piece], 0, sizeof *sort->starts);
            for (size_t at = piece_start(sort, piece); at < piece_start(sort, piece + 1); at++) {
                counts[(items[at].bits >> shift) % DIGITS]++;
            }
        }
#pragma omp single
        for (gc_node digit = 0, total = 0; digit < DIGITS; digit++) {
            for (size_t piece = 0; piece < sort->pieces; piece++) {
                gc_node count = sort->starts[piece][digit];
                sort->starts[piece][digit] = total;
                total += count;
            }
        }
#pragma omp for
        for (size_t piece = 0; piece < sort->pieces; piece++) {
            gc_node *starts = sort->starts[piece];
            size_t end = piece_start(sort, piece + 1);
            for (size_t at = piece_start(sort, piece); at < end; at++) {
                sorted[starts[(items[at].bits >> shift) % DIGITS]++] = items[at];
            }
        }
    }
    sort->spare = sort->items;
    sort->items = sorted;
}

/* Rounding can put a merge just below one of its children. It is lifted, and since the sort is
 * stable it then stays after them. Also marks the clusters that have a parent. */
static void list_heights(gc_node leaves, gc_merge *merges, const radix_sort *sort, bool *merged) {
    for (gc_node step = 0; step < sort->count; step++) {
        gc_merge *merge = &merges[step];
        for (int side = 0; side < 2; side++) {
            gc_node child = side ? merge->right : merge->left;
            merged[child] = true;
            if (child >= leaves && merges[child - leaves].height > merge->height) {
                merge->height = merges[child - leaves].height;
            }
        }
        sort->items[step].step = step;
        memcpy(&sort->items[step].bits, &merge->height, sizeof merge->height);
    }
}

static gc_node renamed(gc_node cluster, gc_node leaves, const gc_node *ranks) {
    return cluster < leaves ? cluster : leaves + ranks[cluster - leaves];
}

static gc_merge with_children(gc_merge merge, gc_node a, gc_node b) {
    return (gc_merge){merge.height, a < b ? a : b, a < b ? b : a, merge.size};
}

static void place_merges(const gc_merge *merges, const radix_sort *sort, gc_node *ranks,
                         const gc_tree *tree) {
#pragma omp parallel num_threads(gc_threads_for(sort->count))
    {
#pragma omp for
        for (gc_node rank = 0; rank < sort->count; rank++) {
            ranks[sort->items[rank].step] = rank;
        }
#pragma omp for
        for (gc_node step = 0; step < sort->count; step++) {
            gc_merge merge = merges[step];
            tree->merges[ranks[step]] =
                with_children(merge, renamed(merge.left, tree->leaves, ranks),
                              renamed(merge.right, tree->leaves, ranks));
        }
    }
}

/* Joins them two by two, so that 100,000 components add 17 levels and not 100,000. */
static void join_components(const gc_tree *tree, gc_node count, const bool *merged,
                            const gc_node *ranks) {
    gc_node leaves = tree->leaves;
    gc_node unpaired = GC_NONE;
    for (gc_node cluster = 0, step = count; step < gc_tree_merge_count(tree); cluster++) {
        if (merged[cluster]) {
            continue;
        }
        gc_node root = cluster < leaves + count ? renamed(cluster, leaves, ranks) : cluster;
        if (unpaired == GC_NONE) {
            unpaired = root;
            continue;
        }
        gc_merge join = {INFINITY, .size = gc_tree_size(tree, unpaired) + gc_tree_size(tree, root)};
        tree->merges[step++] = with_children(join, unpaired, root);
        unpaired = GC_NONE;
    }
}

gc_status gc_tree_from_merges(gc_node leaves, gc_merge *merges, gc_node count, gc_tree *result,
                              gc_error *error) {
    size_t threads = (size_t)omp_get_max_threads();
    size_t pieces = count / PIECE < threads ? count / PIECE + 1 : threads;
    radix_sort sort = {gc_alloc(count, sizeof(sort_item)), gc_alloc(count, sizeof(sort_item)),
                       count, pieces, gc_alloc(pieces, sizeof *sort.starts)};
    gc_node *ranks = gc_alloc(count, sizeof *ranks);
    bool *merged = gc_alloc_zeroed(leaves, 2 * sizeof *merged);
    *result = (gc_tree){leaves, gc_alloc(leaves, sizeof(gc_merge))};
    gc_status status = GC_OK;
    if (sort.items && sort.spare && sort.starts && ranks && merged && result->merges) {
        list_heights(leaves, merges, &sort, merged);
        for (unsigned shift = 0; shift < 64; shift += DIGIT_BITS) {
            sort_by_digit(&sort, shift);
        }
        place_merges(merges, &sort, ranks, result);
        join_components(result, count, merged, ranks);
    } else {
        gc_tree_free(result);
        status = gc_out_of_memory(error);
    }
    free(sort.items);
    free(sort.spare);
    free((void *)sort.starts);
    free(ranks);
    free(merged);
    return status;
}

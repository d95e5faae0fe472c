#include "search.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/linalg/blas.h"

#include <math.h>

enum { BAND = 4 }; /* blocks that share each pass over the others */

static void *next_cache_line(void *address) {
    return (char *)address + (-(uintptr_t)address & 63);
}

gc_status gc_blocks_create(const gc_finder *search, gc_node count, gc_blocks *blocks,
                           gc_error *error) {
    size_t size = gc_sketch_size(search->axes.count);
    *blocks = (gc_blocks){0, gc_alloc(count, sizeof(gc_block)), gc_alloc(count + 1, size)};
    if (!blocks->items || !blocks->sketches) {
        return gc_out_of_memory(error);
    }
    char *aligned = next_cache_line(blocks->sketches);
    for (; blocks->count < count; blocks->count++) {
        blocks->items[blocks->count].sketch = (gc_sketch *)(aligned + blocks->count * size);
        omp_init_lock(&blocks->items[blocks->count].lock);
    }
    return GC_OK;
}

void gc_blocks_free(gc_blocks *blocks) {
    for (gc_node at = 0; at < blocks->count; at++) {
        omp_destroy_lock(&blocks->items[at].lock);
    }
    free(blocks->items);
    free(blocks->sketches);
    *blocks = (gc_blocks){0};
}

GC_INLINED void set_limit(const gc_lists *lists, gc_block *block, size_t member) {
    float limit = (float)lists->squares[block->lists[member] * lists->stride + lists->k - 1];
    limit *= 1 + 0x1p-22F;
    __atomic_store(&block->limits.of[member], &limit, __ATOMIC_RELAXED);
}

void gc_block_refresh(const gc_finder *search, gc_block *block) {
    for (size_t member = 0; member < block->sketch->count; member++) {
        set_limit(&search->lists, block, member);
    }
}

void gc_block_fill(const gc_finder *search, const gc_node *rows, const gc_node *lists, size_t count,
                   gc_block *block) {
    count = count < GC_BLOCK ? count : GC_BLOCK;
    memcpy(block->rows, rows, count * sizeof *rows);
    memcpy(block->lists, lists, count * sizeof *lists);
    for (size_t member = count; member < GC_BLOCK; member++) {
        block->limits.of[member] = -INFINITY;
    }
    gc_sketch_draw(search->points, search->axes, rows, count, block->sketch);
    gc_block_refresh(search, block);
}

typedef int64_t quad_bits __attribute__((vector_size(32), aligned(8), may_alias));
typedef int32_t quad_rows __attribute__((vector_size(16), aligned(4), may_alias));

/* Moves what follows `place` one on, four places at a time and without a branch. */
GC_INLINED void make_room(gc_node *rows, double *squares, size_t stride, int32_t place) {
    quad_bits before = {0};
    quad_rows rows_before = {0};
    quad_bits past = (quad_bits){0, 1, 2, 3} - place;
    quad_rows rows_past = (quad_rows){0, 1, 2, 3} - place;
    for (size_t at = 0; at < stride; at += 4, past += 4, rows_past += 4) {
        quad_bits own = *(quad_bits *)(squares + at);
        quad_rows own_rows = *(quad_rows *)(rows + at);
        quad_bits moved = __builtin_shufflevector(before, own, 3, 4, 5, 6);
        quad_rows moved_rows = __builtin_shufflevector(rows_before, own_rows, 3, 4, 5, 6);
        *(quad_bits *)(squares + at) = own ^ ((own ^ moved) & (past > 0));
        *(quad_rows *)(rows + at) = own_rows ^ ((own_rows ^ moved_rows) & (rows_past > 0));
        before = own;
        rows_before = own_rows;
    }
}

/* Inserts a row among others at its distance, unless it is one of them. */
static void insert_tied(const gc_finder *search, gc_node *rows, double *squares, gc_node row,
                        double square) {
    size_t k = search->lists.k;
    size_t place = k;
    while (place > 0 && (squares[place - 1] > square ||
                         (squares[place - 1] == square &&
                          search->nodes[rows[place - 1]] >= search->nodes[row]))) {
        place--;
    }
    if (place < k && rows[place] != row) {
        memmove(rows + place + 1, rows + place, (k - 1 - place) * sizeof *rows);
        memmove(squares + place + 1, squares + place, (k - 1 - place) * sizeof *squares);
        rows[place] = row;
        squares[place] = square;
    }
}

GC_INLINED void offer(const gc_finder *search, gc_block *block, size_t member, gc_node row,
                      double square) {
    size_t stride = search->lists.stride;
    gc_node *rows = search->lists.rows + block->lists[member] * stride;
    double *squares = search->lists.squares + block->lists[member] * stride;
    quad_bits nearer = {0};
    for (size_t at = 0; at < stride; at += 4) {
        nearer -= *(gc_quad *)(squares + at) < square;
    }
    size_t place = (size_t)(nearer[0] + nearer[2] + (nearer[1] + nearer[3]));
    if (place >= search->lists.k || rows[place] == row) {
        return;
    }
    if (squares[place] == square) {
        insert_tied(search, rows, squares, row, square);
    } else {
        make_room(rows, squares, stride, (int32_t)place);
        rows[place] = row;
        squares[place] = square;
    }
    set_limit(&search->lists, block, member);
}

typedef struct {
    double square;
    uint8_t members[2];
} pair;

/* Offers the other end of each pair to the end on `side`. */
GC_INLINED void deliver(const gc_finder *search, gc_block *const *blocks, int side,
                        const pair *pairs, const uint16_t *chosen, size_t count) {
    if (count > 0) {
        omp_set_lock(&blocks[side]->lock);
        for (size_t at = 0; at < count; at++) {
            const pair *next = &pairs[chosen[at]]; // NOLINT: `count` of them are set
            offer(search, blocks[side], next->members[side],
                  blocks[!side]->rows[next->members[!side]], next->square);
        }
        omp_unset_lock(&blocks[side]->lock);
    }
}

/* Asks for the points and lists of the members in `mask`, so that their cache misses overlap. */
GC_INLINED void prefetch_members(const gc_finder *search, const gc_block *block, uint32_t mask) {
    for (; mask; mask &= mask - 1) {
        int member = __builtin_ctz(mask);
        size_t list = block->lists[member] * search->lists.stride;
        gc_prefetch_point(search->points, block->rows[member]);
        __builtin_prefetch(search->lists.squares + list);
        __builtin_prefetch(search->lists.squares + list + 8);
        __builtin_prefetch(search->lists.rows + list);
    }
}

/* Two blocks, and the pairs of their points that the sketches could not rule out. */
typedef struct {
    gc_block *blocks[2];
    gc_limits limits[2];
    uint32_t near[GC_BLOCK];
    uint32_t members[2]; /* a bit for each that is in a pair */
} meeting;

GC_VECTORIZED static void settle(const gc_finder *search, const meeting *met) {
    const gc_points *points = search->points;
    gc_block *const *blocks = met->blocks;
    pair pairs[GC_BLOCK * GC_BLOCK];
    size_t count = 0;
    for (uint32_t columns = met->members[1]; columns; columns &= columns - 1) {
        int j = __builtin_ctz(columns);
        uint32_t rest = met->near[j] & (blocks[0] == blocks[1] ? (1U << j) - 1 : UINT32_MAX);
        for (; rest; rest &= rest - 1) {
            pairs[count++] = (pair){0, {(uint8_t)__builtin_ctz(rest), (uint8_t)j}};
        }
    }
    for (size_t at = 0; at < count; at++) {
        const uint8_t *members = pairs[at].members;
        pairs[at].square =
            gc_squared_distance(gc_point(points, blocks[0]->rows[members[0]]),
                                gc_point(points, blocks[1]->rows[members[1]]), points->stride);
    }
    uint16_t chosen[2][GC_BLOCK * GC_BLOCK];
    size_t counts[2] = {0, 0};
    for (size_t at = 0; at < count; at++) {
        const uint8_t *members = pairs[at].members;
        bool two = blocks[0]->rows[members[0]] != blocks[1]->rows[members[1]];
        for (int side = 0; side < 2; side++) {
            chosen[side][counts[side]] = (uint16_t)at;
            counts[side] += ((float)pairs[at].square <= met->limits[side].of[members[side]]) & two;
        }
    }
    deliver(search, blocks, 0, pairs, chosen[0], counts[0]);
    deliver(search, blocks, 1, pairs, chosen[1], counts[1]);
}

/* False if there is nothing to settle. Meanwhile it fetches the sketch that comes `next`. */
GC_VECTORIZED static bool screen(const gc_finder *search, gc_block *a, gc_block *b, bool mutual,
                                 const gc_sketch *next, meeting *met) {
    gc_limits *limits = met->limits;
    for (size_t member = 0; member < GC_BLOCK; member++) {
        __atomic_load(&a->limits.of[member], &limits[0].of[member], __ATOMIC_RELAXED);
        __atomic_load(&b->limits.of[member], &limits[1].of[member], __ATOMIC_RELAXED);
    }
    for (size_t member = 0; !mutual && member < GC_BLOCK; member++) {
        limits[1].of[member] = -INFINITY;
    }
    if (!gc_sketch_compare(search->axes.count, a->sketch, &limits[0], b->sketch, &limits[1], next,
                           met->near)) {
        return false;
    }
    uint32_t lines = 0;
    uint32_t columns = 0;
    for (uint32_t j = 0; j < GC_BLOCK; j++) {
        lines |= met->near[j];
        columns |= (uint32_t)(met->near[j] != 0) << j;
    }
    met->blocks[0] = a;
    met->blocks[1] = b;
    met->members[0] = lines;
    met->members[1] = columns & UINT32_MAX >> (GC_BLOCK - b->sketch->count);
    return true;
}

void gc_join(const gc_finder *search, gc_block *a, gc_block *b, bool mutual) {
    meeting met;
    if (screen(search, a, b, mutual, b->sketch, &met)) {
        settle(search, &met);
    }
}

/* Each meeting is settled after the next was screened, by when its points have come from memory. */
void gc_join_blocks(const gc_finder *search, gc_node block, const gc_node *others, size_t count) {
    gc_block *blocks = search->blocks.items;
    meeting meetings[2];
    const meeting *waiting = NULL;
    uint32_t fetched = 0;
    for (size_t at = 0; at < count; at++) {
        for (size_t byte = 0; at + 2 < count && byte < sizeof *blocks; byte += 64) {
            __builtin_prefetch((const char *)&blocks[others[at + 2]] + byte);
        }
        const gc_sketch *next = blocks[others[at + (at + 1 < count)]].sketch;
        meeting *met = &meetings[waiting == meetings];
        if (screen(search, &blocks[block], &blocks[others[at]], true, next, met)) {
            prefetch_members(search, met->blocks[0], met->members[0] & ~fetched);
            prefetch_members(search, met->blocks[1], met->members[1]);
            fetched |= met->members[0];
            if (waiting) {
                settle(search, waiting);
            }
            waiting = met;
        }
    }
    if (waiting) {
        settle(search, waiting);
    }
}

GC_INLINED void offer_if_near(const gc_finder *search, gc_node row, gc_node other, double square) {
    gc_block *block = &search->blocks.items[row / GC_BLOCK];
    float limit = 0;
    __atomic_load(&block->limits.of[row % GC_BLOCK], &limit, __ATOMIC_RELAXED);
    if ((float)square <= limit) {
        omp_set_lock(&block->lock);
        offer(search, block, row % GC_BLOCK, other, square);
        omp_unset_lock(&block->lock);
    }
}

GC_VECTORIZED static void join_rows(const gc_finder *search, gc_node row, const gc_node *others,
                                    size_t count) {
    enum { AHEAD = 8 };
    const gc_points *points = search->points;
    for (size_t at = 0; at < count + AHEAD; at++) {
        if (at < count) {
            gc_prefetch_point(points, others[at]);
            __builtin_prefetch(
                &search->blocks.items[others[at] / GC_BLOCK].limits.of[others[at] % GC_BLOCK]);
        }
        if (at >= AHEAD) {
            gc_node other = others[at - AHEAD];
            double square =
                gc_squared_distance(gc_point(points, row), gc_point(points, other), points->stride);
            offer_if_near(search, row, other, square);
            offer_if_near(search, other, row, square);
        }
    }
}

void gc_join_rows(const gc_finder *search, gc_node row, const gc_node *others, size_t count) {
    join_rows(search, row, others, count);
}

/* Near blocks go first, so that the limits are tight by the time of the many far ones. */
void gc_join_within(const gc_finder *search, gc_node reach) {
    gc_block *blocks = search->blocks.items;
    gc_node count = search->blocks.count;
    for (gc_node least = 0, most = 0; least <= reach; least = most + 1, most = 8 * least) {
        most = most < reach ? most : reach;
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(count * 2048ULL))
        for (gc_node first = 0; first < count; first += BAND) {
            for (gc_node b = first + least; b < count && b < first + BAND + most; b++) {
                for (gc_node a = first; a < first + BAND && a + least <= b; a++) {
                    if (b - a <= most) {
                        gc_join(search, &blocks[a], &blocks[b], true);
                    }
                }
            }
            double left = 1 - (double)first / count;
            double before = (double)least / count;
            gc_progress_set_shared(before + ((double)most / count - before) * (1 - left * left));
        }
    }
}

gc_status gc_finder_create(const gc_points *points, const gc_node *nodes, size_t k,
                           gc_finder *search, gc_error *error) {
    size_t stride = (k + 3) / 4 * 4;
    size_t entries = (points->count + (size_t)GC_SPARE_LISTS) * stride;
    gc_lists lists = {k, stride,
                      .storage = gc_alloc(entries + 8, sizeof(double) + sizeof(gc_node))};
    if (lists.storage) {
        lists.squares = next_cache_line(lists.storage);
        lists.rows = (gc_node *)(lists.squares + entries);
    }
    *search = (gc_finder){points, nodes, lists};
    gc_node blocks = (points->count + GC_BLOCK - 1) / GC_BLOCK;
    if (!lists.storage || gc_axes_choose(points, &search->axes, error) != GC_OK ||
        gc_blocks_create(search, blocks, &search->blocks, error) != GC_OK) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel num_threads(gc_threads_for(points->count *(points->stride + k)))
    {
#pragma omp for
        for (size_t at = 0; at < entries; at++) {
            lists.rows[at] = GC_NONE;
            lists.squares[at] = INFINITY;
        }
#pragma omp for
        for (gc_node block = 0; block < blocks; block++) {
            gc_node rows[GC_BLOCK];
            for (gc_node member = 0; member < GC_BLOCK; member++) {
                rows[member] = block * GC_BLOCK + member;
            }
            gc_block_fill(search, rows, rows, points->count - rows[0],
                          &search->blocks.items[block]);
        }
    }
    return GC_OK;
}

void gc_finder_free(gc_finder *search) {
    free(search->lists.storage);
    free(search->axes.items);
    gc_blocks_free(&search->blocks);
    *search = (gc_finder){0};
}

#include "search.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/linalg/blas.h"

#include <math.h>

enum { BAND = 4 }; /* blocks that share each pass over the others */

gc_status gc_blocks_create(const gc_points *points, gc_node count, gc_blocks *blocks,
                           gc_error *error) {
    size_t size = gc_sketch_size(points);
    *blocks = (gc_blocks){0, gc_alloc(count, sizeof(gc_block)), gc_alloc(count + 1, size)};
    if (!blocks->items || !blocks->sketches) {
        return gc_out_of_memory(error);
    }
    char *aligned = (char *)blocks->sketches + (-(uintptr_t)blocks->sketches & 63);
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
    gc_sketch_draw(search->points, rows, count, block->sketch);
    gc_block_refresh(search, block);
}

typedef int64_t quad_bits __attribute__((vector_size(32), aligned(8), may_alias));
typedef int32_t quad_rows __attribute__((vector_size(16), aligned(4), may_alias));

/* Inserts a row whose distance is new to the list, four places at a time and without a branch. */
GC_INLINED void insert(gc_node *rows, double *squares, size_t stride, gc_node row, double square) {
    gc_quad given = {square, square, square, square};
    quad_bits before = {0};
    quad_rows rows_before = {0};
    for (size_t at = 0; at < stride; at += 4) {
        quad_bits own = *(quad_bits *)(squares + at);
        quad_rows own_rows = *(quad_rows *)(rows + at);
        quad_bits moved = __builtin_shufflevector(before, own, 3, 4, 5, 6);
        quad_rows moved_rows = __builtin_shufflevector(rows_before, own_rows, 3, 4, 5, 6);
        quad_bits changes = (gc_quad)own > given;
        quad_bits moves = (gc_quad)moved > given;
        quad_rows row_changes = __builtin_convertvector(changes, quad_rows);
        quad_rows row_moves = __builtin_convertvector(moves, quad_rows);
        *(quad_bits *)(squares + at) =
            (own & ~changes) | (moved & moves) | ((quad_bits)given & (changes ^ moves));
        *(quad_rows *)(rows + at) = (own_rows & ~row_changes) | (moved_rows & row_moves) |
                                    ((int32_t)row & (row_changes ^ row_moves));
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
    quad_bits ties = {0};
    for (size_t at = 0; at < stride; at += 4) {
        ties |= *(gc_quad *)(squares + at) == square;
    }
    if (ties[0] | ties[1] | ties[2] | ties[3]) {
        insert_tied(search, rows, squares, row, square);
    } else {
        insert(rows, squares, stride, row, square);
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
            const pair *next = &pairs[chosen[at]];
            offer(search, blocks[side], next->members[side],
                  blocks[!side]->rows[next->members[!side]], next->square);
        }
        omp_unset_lock(&blocks[side]->lock);
    }
}

GC_VECTORIZED static void settle(const gc_finder *search, gc_block *const *blocks,
                                 const gc_limits *limits, const uint32_t *near) {
    const gc_points *points = search->points;
    pair pairs[GC_BLOCK * GC_BLOCK];
    uint32_t columns = 0;
    for (uint32_t j = 0; j < GC_BLOCK; j++) {
        columns |= (uint32_t)(near[j] != 0) << j;
    }
    size_t count = 0;
    for (columns &= UINT32_MAX >> (GC_BLOCK - blocks[1]->sketch->count); columns;
         columns &= columns - 1) {
        int j = __builtin_ctz(columns);
        uint32_t rest = near[j] & (blocks[0] == blocks[1] ? (1U << j) - 1 : UINT32_MAX);
        for (; rest; rest &= rest - 1) {
            pairs[count++] = (pair){0, {(uint8_t)__builtin_ctz(rest), (uint8_t)j}};
        }
    }
    uint16_t chosen[2][GC_BLOCK * GC_BLOCK];
    size_t counts[2] = {0, 0};
    for (size_t at = 0; at < count; at++) {
        const uint8_t *members = pairs[at].members;
        gc_node rows[2] = {blocks[0]->rows[members[0]], blocks[1]->rows[members[1]]};
        double square = gc_squared_distance(gc_point(points, rows[0]), gc_point(points, rows[1]),
                                            points->stride);
        pairs[at].square = square;
        for (int side = 0; side < 2; side++) {
            chosen[side][counts[side]] = (uint16_t)at;
            counts[side] +=
                ((float)square <= limits[side].of[members[side]]) & (rows[0] != rows[1]);
        }
    }
    deliver(search, blocks, 0, pairs, chosen[0], counts[0]);
    deliver(search, blocks, 1, pairs, chosen[1], counts[1]);
}

void gc_join(const gc_finder *search, gc_block *a, gc_block *b, bool mutual) {
    gc_limits limits[2];
    for (size_t member = 0; member < GC_BLOCK; member++) {
        __atomic_load(&a->limits.of[member], &limits[0].of[member], __ATOMIC_RELAXED);
        __atomic_load(&b->limits.of[member], &limits[1].of[member], __ATOMIC_RELAXED);
    }
    for (size_t member = 0; !mutual && member < GC_BLOCK; member++) {
        limits[1].of[member] = -INFINITY;
    }
    uint32_t near[GC_BLOCK];
    if (gc_sketch_compare(search->points, a->sketch, &limits[0], b->sketch, &limits[1], near)) {
        settle(search, (gc_block *[]){a, b}, limits, near);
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
    enum { AHEAD = 4 };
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
    gc_lists lists = {k, stride, gc_alloc(entries, sizeof(gc_node)),
                      gc_alloc(entries, sizeof(double))};
    *search = (gc_finder){points, nodes, lists};
    gc_node blocks = (points->count + GC_BLOCK - 1) / GC_BLOCK;
    if (!lists.rows || !lists.squares ||
        gc_blocks_create(points, blocks, &search->blocks, error) != GC_OK) {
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
    free(search->lists.rows);
    free(search->lists.squares);
    gc_blocks_free(&search->blocks);
    *search = (gc_finder){0};
}

/* A random projection tree whose leaves are full blocks. Only the order of its leaves is kept. */
#include "space.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/linalg/blas.h"

enum { FITTING_ROUNDS = 3, TASK_SIZE = 2048, AHEAD = 6 };

typedef struct {
    float height; /* above the plane */
    gc_node row;
} item;

typedef struct {
    const gc_points *points;
    size_t sample;
    double *planes; /* three rows for each thread */
} tree;

GC_INLINED void add_scaled(double *sum, double keep, const double *point, double add,
                           size_t count) {
    for (size_t at = 0; at < count / 4; at++) {
        ((gc_quad *)sum)[at] = ((gc_quad *)sum)[at] * keep + ((const gc_quad *)point)[at] * add;
    }
}

/* Finds the plane halfway between two means of a sample. Writes its normal, and returns its
 * offset. Two more rows of working space follow `normal`. */
GC_VECTORIZED static double fit_plane(const tree *self, const item *items, size_t count,
                                      uint64_t seed, double *normal) {
    size_t stride = self->points->stride;
    size_t sample = count < self->sample ? count : self->sample;
    double *sums[2] = {normal + stride, normal + 2 * stride};
    double offset = 0;
    for (int round = 0; round <= FITTING_ROUNDS; round++) {
        size_t sizes[2] = {0, 0};
        size_t taken = round == 0 ? 2 : sample;
        size_t step = count / taken;
        size_t first = gc_random_scale(gc_random_at(seed, round == 0), step);
        memset(sums[0], 0, 2 * stride * sizeof *normal);
        for (size_t at = 0; at < taken; at++) {
            const double *point = gc_point(self->points, items[first + at * step].row);
            size_t side = round == 0 ? at : gc_dot(point, normal, stride) > offset;
            add_scaled(sums[side], 1, point, 1, stride);
            sizes[side]++;
        }
        if (sizes[0] == 0 || sizes[1] == 0) {
            break;
        }
        memset(normal, 0, stride * sizeof *normal);
        add_scaled(normal, 1, sums[1], 1 / (double)sizes[1], stride);
        add_scaled(normal, 1, sums[0], -1 / (double)sizes[0], stride);
        offset = (gc_dot(sums[0], normal, stride) / (double)sizes[0] +
                  gc_dot(sums[1], normal, stride) / (double)sizes[1]) /
                 2;
    }
    return offset;
}

GC_VECTORIZED static void measure_heights(const gc_points *points, item *items, size_t count,
                                          const double *normal, double offset, bool cached) {
    for (size_t at = 0; at < count; at++) {
        if (!cached && at + AHEAD < count) {
            gc_prefetch_point(points, items[at + AHEAD].row);
        }
        const double *point = gc_point(points, items[at].row);
        items[at].height = (float)(gc_dot(point, normal, points->stride) - offset);
    }
}

/* Moves the items below `pivot` to the front, and returns how many they are. */
static size_t partition(item *items, size_t count, item pivot) {
    size_t below = 0;
    for (size_t at = 0; at < count; at++) {
        item next = items[at];
        items[at] = items[below];
        items[below] = next;
        below +=
            (next.height < pivot.height) | ((next.height == pivot.height) & (next.row < pivot.row));
    }
    return below;
}

/* Moves the `wanted` lowest items to the front. */
static void select_lowest(item *items, size_t count, size_t wanted, gc_random random) {
    while (wanted > 0 && wanted < count) {
        size_t below = partition(items, count, items[gc_random_below(&random, count)]);
        if (below <= wanted) {
            items += below;
            count -= below;
            wanted -= below;
        } else {
            count = below;
        }
    }
}

/* The whole blocks nearest to `below` items, but enough on each side to bound the depth. */
static size_t cut_near(size_t below, size_t count) {
    size_t blocks = (count + GC_BLOCK - 1) / GC_BLOCK;
    size_t least = blocks / 16 + 1;
    size_t cut = (below + GC_BLOCK / 2) / GC_BLOCK;
    return GC_BLOCK * (cut < least ? least : cut > blocks - least ? blocks - least : cut);
}

static void split(const tree *self, item *items, size_t count, uint64_t seed) {
    if (count <= GC_BLOCK) {
        return;
    }
    /* While it waits, this thread runs no task but those of the loop, so the plane stays. */
    double *normal = self->planes + (size_t)omp_get_thread_num() * 3 * self->points->stride;
    double offset = fit_plane(self, items, count, seed, normal);
    if (count < 8 * TASK_SIZE) {
        measure_heights(self->points, items, count, normal, offset, count < TASK_SIZE / 2);
    } else {
#pragma omp taskloop
        for (size_t at = 0; at < count; at += TASK_SIZE) {
            size_t size = count - at < TASK_SIZE ? count - at : TASK_SIZE;
            measure_heights(self->points, items + at, size, normal, offset, false);
        }
    }
    size_t below = partition(items, count, (item){0, 0});
    size_t cut = cut_near(below, count);
    if (cut < below) {
        select_lowest(items, below, cut, gc_random_start(seed, 2));
    } else {
        select_lowest(items + below, count - below, cut - below, gc_random_start(seed, 2));
    }
#pragma omp task if (count > TASK_SIZE)
    split(self, items, cut, gc_random_at(seed, 3));
#pragma omp task if (count > TASK_SIZE)
    split(self, items + cut, count - cut, gc_random_at(seed, 4));
}

gc_status gc_tree_order(const gc_points *points, size_t sample, uint64_t seed, gc_node *order,
                        gc_error *error) {
    int threads = gc_threads_for(points->count * points->stride);
    tree self = {points, sample, gc_alloc((size_t)threads * 3 * points->stride, sizeof(double))};
    item *items = gc_alloc(points->count, sizeof *items);
    gc_status status = items && self.planes ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (gc_node row = 0; row < points->count; row++) {
            items[row].row = row;
        }
#pragma omp parallel num_threads(threads)
#pragma omp single
        split(&self, items, points->count, seed);
        for (gc_node at = 0; at < points->count; at++) {
            order[at] = items[at].row;
        }
    }
    free(items);
    free(self.planes);
    return status;
}

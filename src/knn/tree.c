/* A random projection tree whose leaves are full blocks. Only the order of its leaves is kept. */
#include "space.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/linalg/blas.h"

enum {
    FITTING_ROUNDS = 3,
    TASK_SIZE = 2048,
    AHEAD = 6,
    LEVELS = 3, /* of the tree that one pass over many points serves, since memory is slow */
    PLANES = (1 << LEVELS) - 1,
};

typedef struct {
    float height; /* above the plane */
    gc_node row;
} item;

typedef struct {
    const gc_points *points;
    size_t sample;
    double *normals;             /* PLANES + 2 rows for each thread */
    float (*deeper)[LEVELS - 1]; /* each row's heights above its next planes, the last first */
} tree;

/* A plane, then those for the points below it, then those for the points above. */
typedef struct {
    int levels;
    double *normals;
    double *offsets;
} planes;

GC_INLINED planes planes_beyond(planes top, bool above, size_t stride) {
    size_t skipped = (size_t)1 << above * (top.levels - 1);
    return (planes){top.levels - 1, top.normals + skipped * stride, top.offsets + skipped};
}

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

GC_INLINED float height_above(planes top, const double *point, size_t stride) {
    return (float)(gc_dot(point, top.normals, stride) - top.offsets[0]);
}

GC_VECTORIZED static void measure_heights(const tree *self, item *items, size_t count, planes top,
                                          bool cached) {
    enum { RUN = 16 }; /* whose sums overlap, as those of one point cannot */
    const gc_points *points = self->points;
    for (size_t first = 0; first < count; first += RUN) {
        size_t size = count - first < RUN ? count - first : RUN;
        planes next[RUN];
        for (size_t at = first; at < first + size; at++) {
            if (!cached && at + AHEAD < count) {
                gc_prefetch_point(points, items[at + AHEAD].row);
            }
            items[at].height = height_above(top, gc_point(points, items[at].row), points->stride);
        }
        for (size_t at = 0; top.levels > 1 && at < size; at++) {
            next[at] = planes_beyond(top, items[first + at].height >= 0, points->stride);
        }
        for (int left = top.levels - 1; left > 0; left--) {
            for (size_t at = 0; at < size; at++) {
                gc_node row = items[first + at].row;
                float height = height_above(next[at], gc_point(points, row), points->stride);
                self->deeper[row][left - 1] = height;
                next[at] = planes_beyond(next[at], height >= 0, points->stride);
            }
        }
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

/* Fits all the planes to some items, which it reorders. */
static void fit_planes(const tree *self, item *items, size_t count, uint64_t seed, planes top) {
    size_t stride = self->points->stride;
    if (count < 2) {
        memset(top.normals, 0, (((size_t)1 << top.levels) - 1) * stride * sizeof *top.normals);
        return;
    }
    top.offsets[0] = fit_plane(self, items, count, seed, top.normals);
    if (top.levels > 1) {
        measure_heights(self, items, count, (planes){1, top.normals, top.offsets}, false);
        size_t below = partition(items, count, (item){0, 0});
        fit_planes(self, items, below, gc_random_at(seed, 3), planes_beyond(top, false, stride));
        fit_planes(self, items + below, count - below, gc_random_at(seed, 4),
                   planes_beyond(top, true, stride));
    }
}

/* Sets the items' heights, and returns for how many levels. */
static int survey(const tree *self, item *items, size_t count, uint64_t seed) {
    /* While it waits, this thread runs no task but those of the loop, so the planes stay. */
    size_t own = (size_t)omp_get_thread_num() * (PLANES + 2) * self->points->stride;
    double offsets[PLANES] = {0};
    size_t sample = self->sample << LEVELS;
    if (count < 4 * TASK_SIZE || count < sample) {
        planes one = {1, self->normals + own, offsets};
        fit_planes(self, items, count, seed, one);
        measure_heights(self, items, count, one, count < TASK_SIZE / 2);
        return 1;
    }
    size_t step = count / sample;
    for (size_t at = 0; at < sample; at++) {
        item *drawn = items + at * step + gc_random_scale(gc_random_at(~seed, at), step);
        item moved = items[at];
        items[at] = *drawn;
        *drawn = moved;
    }
    planes all = {LEVELS, self->normals + own, offsets};
    fit_planes(self, items, sample, seed, all);
#pragma omp taskloop
    for (size_t at = 0; at < count; at += TASK_SIZE) {
        size_t size = count - at < TASK_SIZE ? count - at : TASK_SIZE;
        measure_heights(self, items + at, size, all, false);
    }
    return LEVELS;
}

/* The heights for the next `known` levels are in `deeper`. */
static void split(const tree *self, item *items, size_t count, uint64_t seed, int known) {
    if (count <= GC_BLOCK) {
        return;
    }
    for (size_t at = 0; known > 0 && at < count; at++) {
        items[at].height = self->deeper[items[at].row][known - 1];
    }
    known = known > 0 ? known : survey(self, items, count, seed);
    size_t below = partition(items, count, (item){0, 0});
    size_t cut = cut_near(below, count);
    if (cut < below) {
        select_lowest(items, below, cut, gc_random_start(seed, 2));
    } else {
        select_lowest(items + below, count - below, cut - below, gc_random_start(seed, 2));
    }
    /* Items that the cut took across the plane were measured against the other side's planes. */
    known = cut + GC_BLOCK > below && below + GC_BLOCK > cut ? known - 1 : 0;
#pragma omp task if (count > TASK_SIZE)
    split(self, items, cut, gc_random_at(seed, 3), known);
#pragma omp task if (count > TASK_SIZE)
    split(self, items + cut, count - cut, gc_random_at(seed, 4), known);
}

gc_status gc_tree_order(const gc_points *points, size_t sample, uint64_t seed, gc_node *order,
                        gc_error *error) {
    int threads = gc_threads_for(points->count * points->stride);
    tree self = {points, sample,
                 gc_alloc((size_t)threads * (PLANES + 2) * points->stride, sizeof(double)),
                 gc_alloc(points->count, sizeof *self.deeper)};
    item *items = gc_alloc(points->count, sizeof *items);
    gc_status status = items && self.normals && self.deeper ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (gc_node row = 0; row < points->count; row++) {
            items[row].row = row;
        }
#pragma omp parallel num_threads(threads)
#pragma omp single
        split(&self, items, points->count, seed, 0);
        for (gc_node at = 0; at < points->count; at++) {
            order[at] = items[at].row;
        }
    }
    free(items);
    free(self.normals);
    free(self.deeper);
    return status;
}

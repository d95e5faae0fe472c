#include "gclust/linalg/vectors.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"

#include <math.h>

/* Sums over the rows are split in this many parts, whatever the number of threads. */
enum { SLICES = 128 };

static gc_node slice_start(gc_node rows, size_t slice) {
    return (gc_node)((uint64_t)rows * slice / SLICES);
}

gc_status gc_vectors_create(gc_node rows, size_t panels, gc_vectors *result, gc_error *error) {
    char *storage = gc_alloc_zeroed(rows * panels + 1, sizeof(gc_lanes));
    if (!storage) {
        return gc_out_of_memory(error);
    }
    size_t to_boundary = -(uintptr_t)storage % sizeof(gc_lanes);
    *result = (gc_vectors){rows, panels, (void *)(storage + to_boundary), storage};
    return GC_OK;
}

void gc_vectors_free(gc_vectors *vectors) {
    free(vectors->storage);
    *vectors = (gc_vectors){0};
}

void gc_vectors_randomize(gc_vectors *vectors, uint64_t seed) {
    const float scale = 1.7320508F / 32768; /* uniform between the roots of 3 */
    size_t count = vectors->rows * vectors->panels;
#pragma omp parallel for num_threads(gc_threads_for(count * 8))
    for (size_t at = 0; at < count; at++) {
        for (int lane = 0; lane < GC_LANES; lane += 4) {
            uint64_t bits = gc_random_at(seed, at * GC_LANES + (size_t)lane);
            for (int part = 0; part < 4; part++) {
                vectors->lanes[at][lane + part] = scale * ((float)(uint16_t)bits - 32767.5F);
                bits >>= 16;
            }
        }
    }
}

GC_VECTORIZED static double unit_row(const gc_lanes *first, size_t stride, size_t panels,
                                     double *result) {
    double squares[GC_LANES] = {0};
    for (size_t panel = 0; panel < panels; panel++) {
        const float *values = (const float *)&first[panel * stride];
#pragma omp simd
        for (size_t lane = 0; lane < GC_LANES; lane++) {
            result[panel * GC_LANES + lane] = values[lane];
            squares[lane] += (double)values[lane] * values[lane];
        }
    }
    double sum = 0;
    for (size_t lane = 0; lane < GC_LANES; lane++) {
        sum += squares[lane];
    }
    double length = sqrt(sum);
    double scale = length > 0 ? 1 / length : 0;
    for (size_t column = 0; column < panels * GC_LANES; column++) {
        result[column] = gc_on_grid(result[column] * scale);
    }
    return length;
}

double gc_vectors_unit_row(const gc_vectors *vectors, gc_node row, double *result) {
    return unit_row(vectors->lanes + row, vectors->rows, vectors->panels, result);
}

GC_VECTORIZED static void dot_rows(const float *left, const float *right, size_t rows,
                                   double *restrict sums) {
    for (size_t row = 0; row < rows; row++) {
#pragma omp simd
        for (size_t lane = 0; lane < GC_LANES; lane++) {
            sums[lane] += (double)left[row * GC_LANES + lane] * right[row * GC_LANES + lane];
        }
    }
}

void gc_panel_dots(const gc_lanes *left, const gc_lanes *right, gc_node rows, double *dots) {
    _Alignas(64) double sums[SLICES][GC_LANES] = {{0}};
#pragma omp parallel for num_threads(gc_threads_for((uint64_t)rows * 4))
    for (size_t slice = 0; slice < SLICES; slice++) {
        gc_node first = slice_start(rows, slice);
        dot_rows((const float *)(left + first), (const float *)(right + first),
                 slice_start(rows, slice + 1) - first, sums[slice]);
    }
    for (size_t lane = 0; lane < GC_LANES; lane++) {
        dots[lane] = 0;
        for (size_t slice = 0; slice < SLICES; slice++) {
            dots[lane] += sums[slice][lane];
        }
    }
}

void gc_panel_combine(gc_lanes *target, const gc_lanes *keep, const gc_lanes *source,
                      const gc_lanes *add, gc_node rows) {
#pragma omp parallel for num_threads(gc_threads_for((uint64_t)rows * 4))
    for (gc_node row = 0; row < rows; row++) {
        target[row] = *keep * target[row] + *add * source[row];
    }
}

void gc_panel_normalize(gc_lanes *panel, gc_node rows) {
    double squares[GC_LANES];
    gc_lanes zero = {0};
    gc_lanes scales = {0};
    gc_panel_dots(panel, panel, rows, squares);
    for (int lane = 0; lane < GC_LANES; lane++) {
        scales[lane] = squares[lane] > 1e-60 ? (float)(1 / sqrt(squares[lane])) : 0;
    }
    gc_panel_combine(panel, &scales, panel, &zero, rows);
}

#include "space.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

gc_status gc_points_create(gc_node count, size_t dimensions, gc_points *points, gc_error *error) {
    size_t stride = dimensions / 4 * 4 + 4;
    *points =
        (gc_points){count, dimensions, stride, gc_alloc_zeroed(count, stride * sizeof(double))};
    return points->values ? GC_OK : gc_out_of_memory(error);
}

gc_status gc_points_reorder(gc_points *points, const gc_node *order, gc_error *error) {
    gc_node count = points->count;
    size_t stride = points->stride;
    double *values = gc_alloc(count, stride * sizeof *values);
    if (!values) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for num_threads(gc_threads_for(count *stride))
    for (gc_node row = 0; row < count; row++) {
        memcpy(values + row * stride, gc_point(points, order[row]), stride * sizeof *values);
    }
    free(points->values);
    points->values = values;
    return GC_OK;
}

void gc_points_free(gc_points *points) {
    free(points->values);
    *points = (gc_points){0};
}

static double largest_size(const double *values, size_t count) {
    double largest = 0;
    for (size_t at = 0; at < count; at++) {
        largest = fabs(values[at]) > largest ? fabs(values[at]) : largest;
    }
    return largest;
}

/* The power of two that brings `size` near 2^16, where squares and their sums fit a float. */
static double scale_for(double size) {
    int exponent = 0;
    frexp(size, &exponent);
    return ldexp(1, exponent < -1000 ? 1016 : 16 - exponent);
}

static void multiply(double *values, size_t count, double factor) {
    for (size_t at = 0; at < count; at++) {
        values[at] *= factor;
    }
}

double gc_points_rescale(gc_points *points) {
    double largest = 0;
    double scale = 1;
#pragma omp parallel num_threads(gc_threads_for(points->count * points->stride))
    {
#pragma omp for reduction(max : largest)
        for (gc_node row = 0; row < points->count; row++) {
            largest = fmax(largest, largest_size(gc_point(points, row), points->stride));
        }
#pragma omp single
        scale = largest > 0x1p-8 && largest < 0x1p24 ? 1 : scale_for(largest);
        if (scale != 1) {
#pragma omp for
            for (gc_node row = 0; row < points->count; row++) {
                multiply(gc_point(points, row), points->stride, scale);
            }
        }
    }
    return scale;
}

/* By way of the first value, so that a constant row becomes exactly 0. */
static void subtract_mean(double *values, size_t count) {
    double first = values[0];
    double sum = 0;
    for (size_t at = 0; at < count; at++) {
        values[at] -= first;
        sum += values[at];
    }
    for (size_t at = 0; at < count; at++) {
        values[at] -= sum / (double)count;
    }
}

gc_node gc_points_normalise(gc_points *points, bool centred) {
    size_t dimensions = points->dimensions;
    gc_node zeros = 0;
#pragma omp parallel for reduction(+ : zeros) num_threads(gc_threads_for(points->count *dimensions))
    for (gc_node row = 0; row < points->count; row++) {
        double *point = gc_point(points, row);
        multiply(point, dimensions, scale_for(largest_size(point, dimensions)));
        if (centred) {
            subtract_mean(point, dimensions);
        }
        double length = sqrt(gc_dot(point, point, points->stride));
        for (size_t at = 0; length > 0 && at < dimensions; at++) {
            point[at] /= length;
        }
        point[dimensions] = length == 0;
        zeros += length == 0;
    }
    points->dimensions += zeros > 0;
    return zeros;
}

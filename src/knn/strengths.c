/* A neighbour at distance d has the strength exp(-rate * (d - nearest)), where `nearest` is the
 * smallest distance above 0 and the rate makes a point's strengths add up to log2(k + 1). As in
 * umap-learn, the rate is at most 1000 over the mean distance, the point's own included. */
#include "strengths.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/linalg/blas.h"

enum { MOST_STEPS = 200 };
static const double tolerance = 1e-6;

/* The C library's exp depends on the CPU. This one, a short series squared ten times, is good to
 * single precision. */
GC_VECTORIZED static void apply(const double *distances, size_t k, double nearest, double rate,
                                float *strengths) {
    enum { RUN = 16, SQUARINGS = 10 };
    for (size_t first = 0; first < k; first += RUN) {
        size_t count = k - first < RUN ? k - first : RUN;
        double values[RUN] = {0};
        for (size_t at = 0; at < count; at++) {
            double x = (distances[first + at] - nearest) * rate;
            x = x > 0 ? x : 0;
            values[at] = (x < 128 ? x : 128) / -(1 << SQUARINGS);
        }
        for (size_t at = 0; at < RUN; at++) {
            double y = values[at];
            y = 1 + y * (1 + y * (1 / 2. +
                                  y * (1 / 6. + y * (1 / 24. + y * (1 / 120. + y * (1 / 720.))))));
#pragma GCC unroll 10
            for (int squared = 0; squared < SQUARINGS; squared++) {
                y *= y;
            }
            values[at] = y;
        }
        for (size_t at = 0; at < count; at++) {
            strengths[first + at] = (float)values[at];
        }
    }
}

/* Newton's method on the sum's logarithm, which is convex, and so it never overshoots. */
static void fit(const double *distances, size_t k, double target, float *strengths) {
    double nearest = 0;
    double total = 0;
    for (size_t at = 0; at < k; at++) {
        nearest = nearest > 0 ? nearest : distances[at];
        total += distances[at];
        strengths[at] = 1;
    }
    double most = total > 0 ? 1000 * (double)(k + 1) / total : 0;
    double rate = 0;
    for (int step = 0; step < MOST_STEPS && rate < most; step++) {
        double sum = 0;
        double slope = 0;
        for (size_t at = 0; at < k; at++) {
            sum += strengths[at];
            slope += distances[at] > nearest ? strengths[at] * (distances[at] - nearest) : 0;
        }
        if (sum - target < tolerance || slope == 0) {
            break;
        }
        rate += gc_log(sum / target) * sum / slope;
        apply(distances, k, nearest, rate < most ? rate : most, strengths);
    }
}

float *gc_umap_strengths(const gc_neighbours *neighbours) {
    size_t k = neighbours->k;
    float *strengths = gc_alloc(neighbours->count * k, sizeof *strengths);
    double target = gc_log((double)k + 1) / gc_log(2);
    if (strengths && k > 0) {
#pragma omp parallel for num_threads(gc_threads_for(neighbours->count *k * 16))
        for (gc_node node = 0; node < neighbours->count; node++) {
            fit(neighbours->distances + node * k, k, target, strengths + node * k);
        }
    }
    return strengths;
}

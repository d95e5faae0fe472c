/* The compressive embedding estimates the k-th eigenvalue, and filters with it as the cut-off. Both
 * steps expand a step function in Chebyshev polynomials, with Jackson's damping. They work with the
 * angle of an eigenvalue, its arc cosine, in which an order of p resolves about pi / p. */
#include "embedding.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/random.h"

#include <math.h>

enum { LEAST_ORDER = 30, MOST_ORDER = 300 };

static const gc_recurrence first_step = {1, 0, 0};
static const gc_recurrence later_step = {2, 0, -1};

size_t gc_compressive_panels(gc_node clusters) {
    /* The paper's 4 log(2 k log k) signals, and a quarter more. */
    return gc_panels_for((size_t)(5 * gc_log(2 * gc_x_log_x(clusters) + 2)) + 1);
}

/* Of the function that is 1 up to `angle` and 0 beyond. Rounding to single precision also drops the
 * last bits of the sines, which depend on the CPU. */
static float coefficient(double angle, unsigned term, unsigned order) {
    double step = M_PI / (order + 2);
    double damping =
        ((order + 2 - term) * cos(term * step) + sin(term * step) / tan(step)) / (order + 2);
    return (float)(damping * (term == 0 ? angle : 2 * sin(term * angle) / term) / M_PI);
}

/* Enough to resolve a tenth of the angle. */
static unsigned order_for(double angle) {
    return (unsigned)fmin(fmax(32 / angle, LEAST_ORDER), MOST_ORDER);
}

/* Bisects for the angle up to which the spectrum holds `count` eigenvalues. `traces` are those of
 * the Chebyshev polynomials of the matrix, up to `order`. */
static double find_angle(const double *traces, unsigned order, gc_node count) {
    double low = 0;
    double high = M_PI;
    for (int halving = 0; halving < 16; halving++) {
        double angle = (low + high) / 2;
        double found = 0;
        for (unsigned term = 0; term <= order; term++) {
            found += coefficient(angle, term, order) * traces[term];
        }
        *(found < count ? &low : &high) = angle;
    }
    return high;
}

static double mean_dot(const gc_lanes *left, const gc_lanes *right, gc_node rows) {
    double dots[GC_LANES];
    double sum = 0;
    gc_panel_dots(left, right, rows, dots);
    for (size_t lane = 0; lane < GC_LANES; lane++) {
        sum += dots[lane];
    }
    return sum / GC_LANES;
}

/* Hutchinson's estimate of the traces, two for each product (Weisse et al. 2006), until their order
 * is enough for the angle that they give. */
static double estimate_angle(const gc_adjacency *adjacency, gc_node count, gc_vectors *pair) {
    double traces[MOST_ORDER + 1];
    gc_node rows = pair->rows;
    traces[0] = mean_dot(pair->lanes, pair->lanes, rows);
    double angle = 0;
    for (unsigned order = 2, needed = LEAST_ORDER; order <= MOST_ORDER; order += 2) {
        const gc_lanes *current = gc_panel(pair, (order / 2 + 1) % 2);
        gc_lanes *next = gc_panel(pair, order / 2 % 2);
        gc_adjacency_step(adjacency, order == 2 ? first_step : later_step, current, next);
        double cross = mean_dot(current, next, rows);
        traces[order - 1] = order == 2 ? cross : 2 * cross - traces[1];
        traces[order] = 2 * mean_dot(next, next, rows) - traces[0];
        if (order >= needed) {
            angle = find_angle(traces, order, count);
            needed = order_for(angle);
        }
        if (order >= needed) {
            break;
        }
    }
    return angle;
}

static void filter_panel(const gc_adjacency *adjacency, double angle, gc_vectors *pair,
                         gc_lanes *sum) {
    const gc_lanes zeros = {0};
    const gc_lanes ones = zeros + 1;
    unsigned order = order_for(angle);
    for (unsigned term = 0; term <= order; term++) {
        gc_lanes *polynomial = gc_panel(pair, term % 2);
        if (term > 0) {
            gc_adjacency_step(adjacency, term == 1 ? first_step : later_step,
                              gc_panel(pair, (term + 1) % 2), polynomial);
        }
        gc_lanes factors = zeros + coefficient(angle, term, order);
        gc_panel_combine(sum, &ones, polynomial, &factors, pair->rows);
    }
}

gc_status gc_embed_compressively(const gc_graph *graph, gc_embedding_options options,
                                 gc_vectors *result, gc_error *error) {
    gc_adjacency adjacency = {0};
    gc_vectors pair = {0}; /* the last two polynomials of one panel */
    gc_status status = gc_adjacency_build(graph, 0, &adjacency, error);
    if (status == GC_OK) {
        status = gc_vectors_create(graph->nodes, 2, &pair, error);
    }
    if (status == GC_OK) {
        status =
            gc_vectors_create(graph->nodes, gc_compressive_panels(options.clusters), result, error);
    }
    if (status == GC_OK) {
        gc_vectors signals = {pair.rows, 1, pair.lanes, NULL};
        gc_vectors_randomize(&signals, options.seed);
        double angle = estimate_angle(&adjacency, options.clusters, &pair);
        for (size_t panel = 0; panel < result->panels; panel++) {
            gc_vectors_randomize(&signals, gc_random_at(options.seed, panel));
            filter_panel(&adjacency, angle, &pair, gc_panel(result, panel));
        }
    }
    gc_adjacency_free(&adjacency);
    gc_vectors_free(&pair);
    return status;
}

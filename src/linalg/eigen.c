/* Each round damps the part of the spectrum below the block's lowest Ritz value with a Chebyshev
 * polynomial, and then extracts new Ritz vectors. */
#include "gclust/linalg/eigen.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/cluster_weights.h"

#include <math.h>

enum { MOST_ROUNDS = 30, MOST_DEGREE = 100 };

/* A filter that favours eigenvalue 1 by more than this drowns the others in single precision. */
#define MOST_GROWTH 3e4
#define GUESS_GROWTH 500 /* a good start needs little */
#define LEAST_RESIDUAL 1e-5
/* Narrower gaps take hundreds of products to resolve, which barely changes the clusters. */
#define LEAST_GAP 1e-3

typedef struct {
    gc_adjacency adjacency;
    gc_eigenpairs pairs; /* the wanted ones, and spare ones that widen the gap */
    gc_vectors products;
    double low; /* the interval that the next filter damps */
    double high;
} iteration;

/* A block of half the nodes costs as much as one of all, which is exact after one round. */
static size_t block_panels(gc_node nodes, gc_node count) {
    size_t panels = gc_panels_for((size_t)count + count / 12 + 4);
    return 2 * panels * GC_LANES < nodes ? panels : gc_panels_for(nodes);
}

static unsigned filter_degree(double low, double high, double most_growth) {
    double at_one = (2 - high - low) / (high - low);
    double twice = 2 * at_one * at_one - 1; /* the polynomial of degree 2 */
    double previous = 1;
    double growth = twice;
    unsigned degree = 2;
    while (degree < MOST_DEGREE && 2 * twice * growth - previous <= most_growth) {
        double next = 2 * twice * growth - previous;
        previous = growth;
        growth = next;
        degree += 2;
    }
    return degree;
}

/* Filters the block, unless `degree` is 0, and extracts its Ritz pairs. */
static gc_status run_round(iteration *state, unsigned degree, gc_error *error) {
    for (size_t index = 0; index < state->products.panels; index++) {
        gc_lanes *panel = gc_panel(&state->pairs.vectors, index);
        gc_lanes *product = gc_panel(&state->products, index);
        gc_adjacency_filter(&state->adjacency, state->low, state->high, degree, panel, product);
        gc_adjacency_step(&state->adjacency, (gc_recurrence){1, 0, 0}, panel, product);
    }
    return gc_rayleigh_ritz(&state->pairs.vectors, &state->products, state->pairs.values, error);
}

static double lowest_value(const iteration *state) {
    return state->pairs.values[state->products.panels * GC_LANES - 1];
}

/* A residual bounds the error of a vector by its ratio to the gap. A wide gap is not trusted, as
 * the spare values converge last; without one, the vectors are arbitrary in any case. */
static double residual_limit(const iteration *state, gc_eigen_options options) {
    double last = state->pairs.values[options.count - 1];
    double gap = last - lowest_value(state);
    double scale = fmin(fmax(gap, (1 - last) / 32), (1 - last) / 3);
    return fmax(options.tolerance * fmax(scale, LEAST_GAP), LEAST_RESIDUAL);
}

/* Starts from the last wanted vector, which is the slowest. */
static bool has_converged(iteration *state, gc_eigen_options options) {
    const double *values = state->pairs.values;
    double limit = residual_limit(state, options);
    gc_node rows = state->products.rows;
    gc_lanes *residuals = state->products.lanes;
    for (size_t index = gc_panels_for(options.count); index-- > 0;) {
        const gc_lanes *panel = gc_panel(&state->pairs.vectors, index);
        gc_lanes signs = (gc_lanes){0} - 1;
        gc_lanes factors = {0};
        double squares[GC_LANES];
        for (size_t lane = 0; lane < GC_LANES; lane++) {
            factors[lane] = (float)values[index * GC_LANES + lane];
        }
        gc_adjacency_step(&state->adjacency, (gc_recurrence){1, 0, 0}, panel, residuals);
        gc_panel_combine(residuals, &signs, panel, &factors, rows);
        gc_panel_dots(residuals, residuals, rows, squares);
        for (size_t lane = 0; lane < GC_LANES && index * GC_LANES + lane < options.count; lane++) {
            if (squares[lane] > limit * limit) {
                return false;
            }
        }
    }
    return true;
}

/* Overlays the random block with the indicator of a cluster in each vector, and sets `high` to a
 * little below the weakest of them. */
static gc_status start_from_guess(iteration *state, const gc_partition *guess, gc_error *error) {
    const gc_graph *graph = state->adjacency.graph;
    gc_cluster_weight *weights = gc_cluster_weights(graph, guess);
    double *volumes = gc_graph_volumes(graph);
    if (!weights || !volumes) {
        free(weights);
        free(volumes);
        return gc_out_of_memory(error);
    }
    double leak = LEAST_RESIDUAL;
    for (gc_node cluster = 0; cluster < guess->clusters; cluster++) {
        double cut = weights[cluster].cut;
        leak += cut > 0 ? cut / gc_cluster_volume(weights[cluster]) / guess->clusters : 0;
    }
    state->high = fmin((1 - leak) * (1 - leak / 3), 0.997);
    /* The noise holds the eigenvectors that the guess lacks, and is weaker than its own errors. */
    double height = sqrt(graph->nodes / leak) * 10;
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_node cluster = guess->labels[node];
        double share = volumes[node] > 0 ? volumes[node] / gc_cluster_volume(weights[cluster]) : 1;
        gc_panel(&state->pairs.vectors, cluster / GC_LANES)[node][cluster % GC_LANES] +=
            (float)(sqrt(share) * height);
    }
    free(weights);
    free(volumes);
    return GC_OK;
}

/* In a random graph nearly all eigenvalues lie within two row lengths of the diagonal. That guesses
 * the interval to damp, which on dense graphs is much narrower than the certain one from -1. */
static void guess_interval(iteration *state) {
    const gc_adjacency *adjacency = &state->adjacency;
    const gc_graph *graph = adjacency->graph;
    gc_lanes *ends = state->products.lanes; /* of each row, in the first lane */
    double low = 0;
#pragma omp parallel for schedule(dynamic, 512) reduction(min                                      \
                                                          : low)                                   \
    num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        float squares = 0;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            squares += adjacency->weights[arc] * adjacency->weights[arc];
        }
        double length = sqrtf(squares);
        ends[node][0] = (float)(adjacency->diagonal[node] + 2 * length);
        low = fmin(low, adjacency->diagonal[node] - 2.2 * length);
    }
    state->low = fmax(low, -1);
    double squares[GC_LANES];
    gc_panel_dots(ends, ends, graph->nodes, squares);
    state->high = fmin(sqrt(squares[0] / graph->nodes), 0.8);
}

/* Whether there proved to be eigenvalues below `low`, which the filter has favoured. */
static bool is_misled(const iteration *state) {
    return state->low > -1 && lowest_value(state) < state->low;
}

static gc_status iterate(iteration *state, gc_eigen_options options, gc_error *error) {
    gc_vectors_randomize(&state->pairs.vectors, options.seed);
    gc_status status = options.guess ? start_from_guess(state, options.guess, error) : GC_OK;
    double growth = options.guess ? GUESS_GROWTH : MOST_GROWTH;
    unsigned products = 0;
    for (int round = 0; status == GC_OK && round < MOST_ROUNDS && products < options.most_products;
         round++) {
        state->high = fmin(fmax(state->high, state->low + (1 - state->low) / 8), 1);
        /* Near 1 the degrees are so high that a wrong guess could overflow. */
        state->low = state->high > 0.6 ? -1 : state->low;
        unsigned degree = filter_degree(state->low, state->high, growth);
        status = run_round(state, degree, error);
        if (status != GC_OK || is_misled(state) || has_converged(state, options)) {
            break;
        }
        products += degree;
        growth = MOST_GROWTH;
        state->high = lowest_value(state);
    }
    return status;
}

static gc_status solve(iteration *state, gc_eigen_options options, gc_error *error) {
    gc_vectors *vectors = &state->pairs.vectors;
    if (vectors->panels * GC_LANES >= vectors->rows) {
        for (gc_node row = 0; row < vectors->rows; row++) {
            gc_panel(vectors, row / GC_LANES)[row][row % GC_LANES] = 1;
        }
        state->low = -1;
        return run_round(state, 0, error);
    }
    guess_interval(state);
    gc_status status = iterate(state, options, error);
    if (status == GC_OK && is_misled(state)) {
        state->low = -1;
        status = iterate(state, options, error);
    }
    return status;
}

gc_node gc_eigen_block_size(gc_node nodes, gc_node count) {
    size_t width = block_panels(nodes, count) * GC_LANES;
    return width < nodes ? (gc_node)width : nodes;
}

static void drop_spare_vectors(gc_vectors *vectors, gc_node count) {
    gc_lanes zero = {0};
    gc_lanes keep = {0};
    for (gc_node lane = 0; lane <= (count - 1) % GC_LANES; lane++) {
        keep[lane] = 1;
    }
    vectors->panels = gc_panels_for(count);
    gc_lanes *last = gc_panel(vectors, vectors->panels - 1);
    gc_panel_combine(last, &keep, last, &zero, vectors->rows);
}

gc_status gc_eigenpairs_find(const gc_graph *graph, gc_eigen_options options, gc_eigenpairs *result,
                             gc_error *error) {
    size_t panels = block_panels(graph->nodes, options.count);
    iteration state = {.pairs.values = gc_alloc(panels * GC_LANES, sizeof(double))};
    gc_status status = state.pairs.values ? gc_adjacency_build(graph, 0, &state.adjacency, error)
                                          : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = gc_vectors_create(graph->nodes, panels, &state.pairs.vectors, error);
    }
    if (status == GC_OK) {
        status = gc_vectors_create(graph->nodes, panels, &state.products, error);
    }
    if (status == GC_OK) {
        status = solve(&state, options, error);
    }
    if (status == GC_OK) {
        drop_spare_vectors(&state.pairs.vectors, options.count);
    } else {
        gc_eigenpairs_free(&state.pairs);
    }
    *result = state.pairs;
    gc_adjacency_free(&state.adjacency);
    gc_vectors_free(&state.products);
    return status;
}

void gc_eigenpairs_free(gc_eigenpairs *pairs) {
    free(pairs->values);
    gc_vectors_free(&pairs->vectors);
    *pairs = (gc_eigenpairs){0};
}

double gc_eigenpairs_memory(gc_node nodes, gc_arc arcs, gc_node count) {
    double width = (double)(block_panels(nodes, count) * GC_LANES);
    return sizeof(float) * ((double)arcs + 2 * width * nodes) + sizeof(double) * 5 * width * width;
}

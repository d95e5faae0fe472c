/* Greedy k-means++ (Arthur and Vassilvitskii 2007), then Lloyd's rounds. Seeds are drawn a pool at
 * a time, so that all distances come from matrix products. */
#include "gclust/linalg/kmeans.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/partition.h"

#include <math.h>
#include <string.h>

enum {
    CHUNK_ROWS = 128,
    POOL = 48,
    MOST_PICKS = 24, /* from one pool */
    LEAST_SAMPLE = 4096,
    MOST_ROUNDS = 20,
};

typedef struct {
    gc_matrix sample; /* rows of length 1, on the grid, as are those of the next two */
    gc_matrix centres;
    gc_matrix pool;
    gc_matrix pool_cosines; /* of each row of the pool with each of the sample */
    double *nearest;        /* each sampled row's highest cosine with a centre */
    double *cumulative;
    gc_partition assignment; /* of the sample */
    double *scratch;         /* for each thread, a chunk of rows and its cosines */
} kmeans;

static gc_node sample_size(gc_node count, gc_node clusters) {
    double wanted = 3 * gc_x_log_x(clusters) + LEAST_SAMPLE;
    return wanted < count ? (gc_node)wanted : count;
}

static gc_matrix allocate_matrix(size_t rows, size_t columns) {
    return (gc_matrix){gc_alloc(rows * columns, sizeof(double)), rows, columns, columns};
}

static gc_matrix chunk_from(gc_matrix matrix, size_t first) {
    size_t rows = matrix.rows - first < CHUNK_ROWS ? matrix.rows - first : CHUNK_ROWS;
    return (gc_matrix){gc_matrix_row(matrix, first), rows, matrix.columns, matrix.stride};
}

static int threads_for(gc_matrix rows) {
    return gc_threads_for(rows.rows * rows.columns);
}

static gc_node row_at(gc_kmeans_options options, size_t index) {
    return options.rows ? options.rows[index] : (gc_node)index;
}

/* One row from each of equal stretches. */
static void draw_sample(kmeans *state, const gc_vectors *points, gc_kmeans_options options) {
    size_t size = state->sample.rows;
#pragma omp parallel for num_threads(threads_for(state->sample))
    for (size_t index = 0; index < size; index++) {
        size_t first = options.count * index / size;
        size_t length = options.count * (index + 1) / size - first;
        size_t drawn = first + gc_random_scale(gc_random_at(options.seed, index), length);
        gc_vectors_unit_row(points, row_at(options, drawn), gc_matrix_row(state->sample, index));
        state->nearest[index] = -1;
        state->assignment.labels[index] = GC_NONE;
    }
}

/* Draws rows in proportion to their squared distance from the nearest centre. */
static void fill_pool(kmeans *state, gc_random *random) {
    size_t size = state->sample.rows;
    double total = 0;
    for (size_t index = 0; index < size; index++) {
        total += state->nearest[index] < 1 ? 1 - state->nearest[index] : 0;
        state->cumulative[index] = total;
    }
    size_t index = 0;
    for (size_t slot = 0; slot < POOL; slot++) {
        double target = total * ((double)slot + gc_random_real(random)) / POOL;
        while (index + 1 < size && state->cumulative[index] <= target) {
            index++;
        }
        memcpy(gc_matrix_row(state->pool, slot), gc_matrix_row(state->sample, index),
               state->pool.columns * sizeof(double));
    }
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(state->sample))
    for (size_t first = 0; first < size; first += CHUNK_ROWS) {
        gc_matrix chunk = chunk_from(state->sample, first);
        gc_blas_row_products(
            state->pool, chunk,
            (gc_matrix){state->pool_cosines.values + first, POOL, chunk.rows, size});
    }
}

static double seed_gain(const kmeans *state, size_t slot) {
    const double *cosines = gc_matrix_row(state->pool_cosines, slot);
    double gain = 0;
    for (size_t index = 0; index < state->sample.rows; index++) {
        double nearest = state->nearest[index];
        gain += (cosines[index] > nearest ? cosines[index] : nearest) - nearest;
    }
    return gain;
}

/* Gains only fall as centres are added, so only the leader's needs to be brought up to date. */
static size_t best_in_pool(const kmeans *state, double *gains) {
    size_t fresh = POOL;
    for (;;) {
        size_t best = 0;
        for (size_t slot = 1; slot < POOL; slot++) {
            best = gains[slot] > gains[best] ? slot : best;
        }
        if (best == fresh) {
            return best;
        }
        gains[best] = seed_gain(state, best);
        fresh = best;
    }
}

static void choose_seeds(kmeans *state, gc_random random) {
    size_t clusters = state->centres.rows;
    for (size_t chosen = 0; chosen < clusters;) {
        double gains[POOL];
        fill_pool(state, &random);
#pragma omp parallel for num_threads(threads_for(state->pool_cosines))
        for (size_t slot = 0; slot < POOL; slot++) {
            gains[slot] = seed_gain(state, slot);
        }
        /* The last clusters are the hardest to hit, so they get more draws each. */
        size_t picks = (clusters - chosen + 5) / 6;
        for (picks = picks < MOST_PICKS ? picks : MOST_PICKS; picks > 0; picks--) {
            size_t slot = best_in_pool(state, gains);
            const double *cosines = gc_matrix_row(state->pool_cosines, slot);
            memcpy(gc_matrix_row(state->centres, chosen++), gc_matrix_row(state->pool, slot),
                   state->pool.columns * sizeof(double));
            for (size_t index = 0; index < state->sample.rows; index++) {
                double nearest = state->nearest[index];
                state->nearest[index] = cosines[index] > nearest ? cosines[index] : nearest;
            }
        }
    }
}

static size_t scratch_size(gc_matrix centres) {
    return CHUNK_ROWS * (centres.rows + centres.columns);
}

static double *own_scratch(const kmeans *state) {
    return state->scratch + (size_t)omp_get_thread_num() * scratch_size(state->centres);
}

static void find_nearest(const kmeans *state, gc_matrix chunk, gc_node *labels) {
    size_t clusters = state->centres.rows;
    gc_matrix cosines = {own_scratch(state) + CHUNK_ROWS * chunk.columns, chunk.rows, clusters,
                         clusters};
    gc_blas_row_products(chunk, state->centres, cosines);
    for (size_t row = 0; row < chunk.rows; row++) {
        const double *values = gc_matrix_row(cosines, row);
        double highest = -INFINITY;
        labels[row] = 0;
        for (gc_node cluster = 0; cluster < clusters; cluster++) {
            if (values[cluster] > highest) {
                highest = values[cluster];
                labels[row] = cluster;
            }
        }
    }
}

/* Returns how many rows changed their cluster. */
static size_t assign_sample(kmeans *state) {
    size_t changed = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : changed)                                  \
    num_threads(threads_for(state->sample))
    for (size_t first = 0; first < state->sample.rows; first += CHUNK_ROWS) {
        gc_matrix chunk = chunk_from(state->sample, first);
        gc_node labels[CHUNK_ROWS];
        find_nearest(state, chunk, labels);
        for (size_t row = 0; row < chunk.rows; row++) {
            changed += state->assignment.labels[first + row] != labels[row];
            state->assignment.labels[first + row] = labels[row];
        }
    }
    return changed;
}

static void move_centres(kmeans *state, const gc_groups *groups) {
    size_t columns = state->centres.columns;
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(state->sample))
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        double *sum = memset(own_scratch(state), 0, columns * sizeof(double));
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
            const double *row = gc_matrix_row(state->sample, groups->members[at]);
            for (size_t column = 0; column < columns; column++) {
                sum[column] += row[column];
            }
        }
        double squares = 0;
        for (size_t column = 0; column < columns; column++) {
            squares += sum[column] * sum[column];
        }
        double length = sqrt(squares);
        for (size_t column = 0; length > 0 && column < columns; column++) {
            gc_matrix_row(state->centres, cluster)[column] = gc_on_grid(sum[column] / length);
        }
    }
}

static gc_status improve_centres(kmeans *state, gc_error *error) {
    for (int round = 0; round < MOST_ROUNDS; round++) {
        size_t changed = assign_sample(state);
        gc_groups groups = {0};
        gc_status status = gc_groups_build(&state->assignment, &groups, error);
        if (status != GC_OK) {
            return status;
        }
        move_centres(state, &groups);
        gc_groups_free(&groups);
        if (changed <= state->sample.rows / 50) {
            break;
        }
    }
    return GC_OK;
}

static void assign_all(const kmeans *state, const gc_vectors *points, gc_kmeans_options options,
                       gc_node *labels) {
    size_t columns = state->centres.columns;
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(state->sample))
    for (size_t first = 0; first < options.count; first += CHUNK_ROWS) {
        gc_matrix chunk =
            chunk_from((gc_matrix){own_scratch(state), options.count - first, columns, columns}, 0);
        gc_node nearest[CHUNK_ROWS];
        for (size_t row = 0; row < chunk.rows; row++) {
            gc_vectors_unit_row(points, row_at(options, first + row), gc_matrix_row(chunk, row));
        }
        find_nearest(state, chunk, nearest);
        for (size_t row = 0; row < chunk.rows; row++) {
            labels[row_at(options, first + row)] = nearest[row];
        }
    }
}

gc_status gc_kmeans(const gc_vectors *points, gc_kmeans_options options, gc_node *labels,
                    gc_error *error) {
    size_t columns = points->panels * GC_LANES;
    gc_node size = sample_size(options.count, options.clusters);
    kmeans state = {
        .sample = allocate_matrix(size, columns),
        .centres = allocate_matrix(options.clusters, columns),
        .pool = allocate_matrix(POOL, columns),
        .pool_cosines = allocate_matrix(POOL, size),
        .nearest = gc_alloc(size, sizeof(double)),
        .cumulative = gc_alloc(size, sizeof(double)),
        .assignment = {size, options.clusters, gc_alloc(size, sizeof(gc_node))},
    };
    state.scratch =
        gc_alloc((size_t)omp_get_max_threads() * scratch_size(state.centres), sizeof(double));
    gc_status status = state.sample.values && state.centres.values && state.pool.values &&
                               state.pool_cosines.values && state.nearest && state.cumulative &&
                               state.assignment.labels && state.scratch
                           ? gc_blas_prepare(error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        draw_sample(&state, points, options);
        choose_seeds(&state, gc_random_start(options.seed, size));
        status = improve_centres(&state, error);
    }
    if (status == GC_OK) {
        assign_all(&state, points, options, labels);
    }
    free(state.sample.values);
    free(state.centres.values);
    free(state.pool.values);
    free(state.pool_cosines.values);
    free(state.nearest);
    free(state.cumulative);
    free(state.scratch);
    gc_partition_free(&state.assignment);
    return status;
}

double gc_kmeans_memory(gc_node count, size_t panels, gc_node clusters) {
    double rows = (double)sample_size(count, clusters) + clusters;
    return sizeof(double) * rows * (double)(panels * GC_LANES + POOL);
}

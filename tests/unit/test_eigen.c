#include "support.h"

#include "gclust/linalg/eigen.h"

#include <lapacke.h>

static double *dense_adjacency(const gc_graph *graph) {
    size_t nodes = graph->nodes;
    double *volumes = gc_graph_volumes(graph);
    double *matrix = calloc(nodes * nodes, sizeof *matrix);
    for (gc_node a = 0; a < nodes; a++) {
        matrix[a * nodes + a] = volumes[a] > 0 ? 2 * gc_graph_loop(graph, a) / volumes[a] : 1;
        for (gc_arc arc = graph->offsets[a]; arc < graph->offsets[a + 1]; arc++) {
            gc_node b = graph->neighbours[arc];
            matrix[a * nodes + b] = gc_graph_weight(graph, arc) / sqrt(volumes[a] * volumes[b]);
        }
    }
    free(volumes);
    return matrix;
}

static double entry(const gc_eigenpairs *pairs, gc_node row, gc_node vector) {
    return gc_panel(&pairs->vectors, vector / GC_LANES)[row][vector % GC_LANES];
}

static void check_vectors(const double *matrix, const gc_eigenpairs *pairs, gc_node count) {
    gc_node nodes = pairs->vectors.rows;
    for (gc_node vector = 0; vector < count; vector++) {
        for (gc_node row = 0; row < nodes; row++) {
            double product = 0;
            for (gc_node column = 0; column < nodes; column++) {
                product += matrix[(size_t)row * nodes + column] * entry(pairs, column, vector);
            }
            assert_close(product, pairs->values[vector] * entry(pairs, row, vector), 1e-4);
        }
        for (gc_node other = 0; other <= vector; other++) {
            double overlap = 0;
            for (gc_node row = 0; row < nodes; row++) {
                overlap += entry(pairs, row, vector) * entry(pairs, row, other);
            }
            assert_close(overlap, other == vector, 1e-3);
        }
    }
}

/* From a random start and from a misleading guess. Frees the graph. */
static void check_against_lapack(gc_graph graph, gc_node count) {
    lapack_int nodes = (lapack_int)graph.nodes;
    double *matrix = dense_adjacency(&graph);
    double *spoilt = dense_adjacency(&graph);
    double *expected = calloc(graph.nodes, sizeof *expected);
    assert_int_equal(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', nodes, spoilt, nodes, expected), 0);
    gc_partition guess = test_random_partition(graph.nodes, count, 5);
    for (int guessing = 0; guessing < 2; guessing++) {
        gc_eigenpairs pairs = {0};
        gc_eigen_options options = {
            .count = count, .most_products = 600, .guess = guessing ? &guess : NULL, .seed = 1};
        assert_ok(gc_eigenpairs_find(&graph, options, &pairs, &test_error));
        for (gc_node index = 0; index < count; index++) {
            assert_close(pairs.values[index], expected[graph.nodes - 1 - index], 1e-5);
        }
        check_vectors(matrix, &pairs, count);
        gc_eigenpairs_free(&pairs);
    }
    free(matrix);
    free(spoilt);
    free(expected);
    gc_partition_free(&guess);
    gc_graph_free(&graph);
}

static gc_graph graph_where(gc_node nodes, bool (*linked)(gc_node, gc_node)) {
    test_edge *edges = calloc((size_t)nodes * nodes, sizeof *edges);
    size_t count = 0;
    for (gc_node a = 0; a < nodes; a++) {
        for (gc_node b = a + 1; b < nodes; b++) {
            edges[count] = (test_edge){a, b, 1};
            count += linked(a, b);
        }
    }
    gc_graph graph = test_graph(nodes, edges, count, false);
    free(edges);
    return graph;
}

static bool in_hypercube(gc_node a, gc_node b) {
    return __builtin_popcount(a ^ b) == 1;
}

static bool in_seven_cycles(gc_node a, gc_node b) {
    return a / 20 == b / 20 && (b - a == 1 || b - a == 19);
}

static bool in_clique(gc_node a, gc_node b) {
    return a != b;
}

static bool in_star(gc_node a, gc_node b) {
    return a == 0 && b > 0;
}

static bool in_dense_bipartite(gc_node a, gc_node b) {
    return (a + b) % 2 == 1 && gc_random_at(a, b) % 4 != 0;
}

static void random_graphs_agree_with_lapack(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        check_against_lapack(test_random_graph(130, 400, seed & 1, seed & 2, seed), 3 + 9 * seed);
    }
    check_against_lapack(test_planted_graph(200, 5, 12, 0.8, 1), 5);
}

static void repeated_eigenvalues_are_all_found(void **state) {
    (void)state;
    check_against_lapack(graph_where(128, in_hypercube), 29); /* 1, 7 and 21 times */
    check_against_lapack(graph_where(140, in_seven_cycles), 21);
    check_against_lapack(graph_where(90, in_clique), 6);
    check_against_lapack(graph_where(100, in_star), 6);
}

/* Its eigenvalue -1 lies far below the interval that the solver guesses. */
static void a_dense_bipartite_graph_works(void **state) {
    (void)state;
    check_against_lapack(graph_where(160, in_dense_bipartite), 4);
}

static void a_small_graph_gives_its_whole_spectrum(void **state) {
    (void)state;
    check_against_lapack(test_random_graph(37, 120, true, true, 3), 37);
    check_against_lapack(graph_where(8, in_hypercube), 7);
}

/* The sum of integers is the oracle: any rounding inside OpenBLAS would show. */
static void products_on_the_grid_are_exact_from_many_threads(void **state) {
    (void)state;
    enum { ROWS = 64, LENGTH = 300 };
    static double values[ROWS][LENGTH];
    static double expected[ROWS][ROWS];
    gc_random random = gc_random_start(1, 0);
    for (size_t at = 0; at < (size_t)ROWS * LENGTH; at++) {
        values[at / LENGTH][at % LENGTH] = gc_on_grid(gc_random_real(&random) / sqrt(LENGTH));
    }
    for (size_t at = 0; at < (size_t)ROWS * ROWS; at++) {
        int64_t sum = 0;
        for (size_t column = 0; column < LENGTH; column++) {
            sum += (int64_t)(values[at / ROWS][column] * 0x1p26) *
                   (int64_t)(values[at % ROWS][column] * 0x1p26);
        }
        expected[at / ROWS][at % ROWS] = (double)sum * 0x1p-52;
    }
    assert_ok(gc_blas_prepare(&test_error));
    int wrong = 0;
#pragma omp parallel for num_threads(100) reduction(+ : wrong)
    for (int call = 0; call < 200; call++) {
        double result[ROWS][ROWS];
        gc_matrix matrix = {values[0], ROWS, LENGTH, LENGTH};
        gc_blas_row_products(matrix, matrix, (gc_matrix){result[0], ROWS, ROWS, ROWS});
        for (size_t at = 0; at < (size_t)ROWS * ROWS; at++) {
            wrong += result[at / ROWS][at % ROWS] != expected[at / ROWS][at % ROWS];
        }
    }
    assert_int_equal(wrong, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_graphs_agree_with_lapack),
        cmocka_unit_test(repeated_eigenvalues_are_all_found),
        cmocka_unit_test(a_dense_bipartite_graph_works),
        cmocka_unit_test(a_small_graph_gives_its_whole_spectrum),
        cmocka_unit_test(products_on_the_grid_are_exact_from_many_threads),
    };
    if (gc_blas_prepare(&test_error) != GC_OK) { /* also keeps the oracle to one thread */
        return 1;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}

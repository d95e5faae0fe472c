/* The shared building blocks, each against a plain version that works another way. */
#include "support.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/components.h"
#include "gclust/graph/contingency.h"
#include "gclust/graph/contract.h"
#include "gclust/quality/modularity.h"

static void accumulator_sums_by_key(void **state) {
    (void)state;
    gc_accumulator *accumulators = gc_accumulators_create(5000);
    gc_random random = gc_random_start(1, 0);
    for (gc_node keys = 1; keys <= 5000; keys = keys * 3 + 1) {
        for (gc_node stride = 1; stride < 400000; stride *= 64) {
            double *expected = calloc(keys, sizeof *expected);
            gc_tally tally = gc_tally_begin(accumulators, keys, keys * stride);
            for (gc_node draw = 0; draw < 3 * keys; draw++) {
                gc_node key = (gc_node)gc_random_below(&random, keys);
                expected[key] += draw + 1;
                gc_tally_add(&tally, key * stride, draw + 1);
            }
            for (gc_node key = 0; key < keys; key++) {
                assert_close(gc_tally_sum(&tally, key * stride), expected[key], 0);
            }
            for (uint32_t index = 0; index < tally.count; index++) {
                gc_entry entry = gc_tally_take(&tally, index);
                expected[entry.key / stride] -= entry.sum;
            }
            for (gc_node key = 0; key < keys; key++) {
                assert_close(expected[key], 0, 0);
            }
            free(expected);
        }
    }
    gc_accumulators_free(accumulators);
}

static void contraction_equals_the_matrix_product(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        gc_node nodes = 5 + (gc_node)seed;
        gc_graph graph = test_random_graph(nodes, 3 * seed, seed % 2, seed % 3, seed);
        gc_partition partition = test_random_partition(nodes, 1 + (gc_node)seed / 3, seed);
        gc_graph coarse = {0};
        assert_ok(gc_contract(&graph, &partition, &coarse, &test_error));
        double expected[16][16] = {{0}};
        for (gc_node a = 0; a < nodes; a++) {
            for (gc_node b = 0; b < nodes; b++) {
                bool twice = a != b && partition.labels[a] == partition.labels[b];
                expected[partition.labels[a]][partition.labels[b]] +=
                    test_weight_between(&graph, a, b) / (twice ? 2 : 1);
            }
        }
        for (gc_node a = 0; a < coarse.nodes; a++) {
            for (gc_node b = 0; b < coarse.nodes; b++) {
                assert_close(test_weight_between(&coarse, a, b), expected[a][b], 1e-9);
            }
        }
        gc_graph_free(&coarse);
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
}

static void contraction_keeps_weight_and_modularity(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(40000, 100000, true, true, 1);
    const gc_node sizes[] = {7, 3000, 40000};
    for (int index = 0; index < 3; index++) {
        test_use_threads(1 + 2 * index, graph.nodes);
        gc_partition table = test_random_partition(graph.nodes, sizes[index], 2);
        gc_partition above = test_random_partition(table.clusters, 5, 3);
        gc_graph coarse = {0};
        assert_ok(gc_contract(&graph, &table, &coarse, &test_error));
        double *volumes = gc_graph_volumes(&coarse);
        assert_close(gc_sum(volumes, coarse.nodes) / 2, graph.total_weight, 1e-6);
        double on_coarse = test_modularity(&coarse, &above);
        gc_partition_compose(&table, &above);
        assert_close(on_coarse, test_modularity(&graph, &table), 1e-12);
        free(volumes);
        gc_graph_free(&coarse);
        gc_partition_free(&above);
        gc_partition_free(&table);
    }
    gc_graph_free(&graph);
}

/* Each node takes the least label among its neighbours, until nothing changes. */
static gc_partition flood(const gc_graph *graph, const gc_partition *within) {
    gc_partition result = {0};
    assert_ok(gc_partition_singletons(graph->nodes, &result, &test_error));
    for (bool changed = true; changed;) {
        changed = false;
        for (gc_node node = 0; node < graph->nodes; node++) {
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                gc_node other = graph->neighbours[arc];
                if (within->labels[other] == within->labels[node] &&
                    result.labels[other] < result.labels[node]) {
                    result.labels[node] = result.labels[other];
                    changed = true;
                }
            }
        }
    }
    return result;
}

static void components_equal_a_flood_fill(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(30000, 40000, false, true, 1);
    test_use_threads(4, gc_graph_arcs(&graph));
    for (gc_node clusters = 1; clusters < 4; clusters++) {
        gc_partition within = test_random_partition(graph.nodes, clusters, 1);
        gc_partition expected = flood(&graph, &within);
        gc_partition found = {0};
        assert_ok(gc_components(&graph, clusters > 1 ? &within : NULL, &found, &test_error));
        assert_ok(gc_partition_compact(&expected, &test_error));
        assert_int_equal(found.clusters, expected.clusters);
        assert_memory_equal(found.labels, expected.labels, graph.nodes * sizeof(gc_node));
        gc_partition_free(&found);
        gc_partition_free(&expected);
        gc_partition_free(&within);
    }
    gc_graph_free(&graph);
}

static void contingency_equals_a_dense_count(void **state) {
    (void)state;
    gc_partition rows = test_random_partition(50000, 300, 1);
    test_use_threads(3, rows.nodes);
    gc_partition columns = test_random_partition(50000, 200, 2);
    rows.labels[7] = columns.labels[9] = GC_NONE;
    static gc_node expected[300][200];
    for (gc_node node = 0; node < rows.nodes; node++) {
        if (node != 7 && node != 9) {
            expected[rows.labels[node]][columns.labels[node]]++;
        }
    }
    gc_contingency table = {0};
    assert_ok(gc_contingency_build(&rows, &columns, &table, &test_error));
    assert_int_equal(table.total, 49998);
    for (gc_node row = 0; row < table.rows; row++) {
        for (gc_node cell = table.starts[row]; cell < table.starts[row + 1]; cell++) {
            assert_int_equal(table.cell_counts[cell], expected[row][table.cell_columns[cell]]);
            table.row_sums[row] -= table.cell_counts[cell];
            table.column_sums[table.cell_columns[cell]] -= table.cell_counts[cell];
        }
        assert_int_equal(table.row_sums[row], 0);
    }
    for (gc_node column = 0; column < table.columns; column++) {
        assert_int_equal(table.column_sums[column], 0);
    }
    gc_contingency_free(&table);
    gc_partition_free(&rows);
    gc_partition_free(&columns);
}

static void clusters_are_numbered_by_size_then_first_node(void **state) {
    (void)state;
    gc_node labels[] = {8, 5, 2, 2, GC_NONE, 5, 0, 0, 0};
    const gc_node expected[] = {3, 1, 2, 2, GC_NONE, 1, 0, 0, 0};
    gc_partition partition = {9, 10, labels};
    assert_ok(gc_partition_canonicalize(&partition, &test_error));
    assert_int_equal(partition.clusters, 4);
    assert_memory_equal(labels, expected, sizeof expected);
    assert_ok(gc_partition_complete(&partition, &test_error));
    assert_int_equal(labels[4], 4);
    assert_int_equal(partition.clusters, 5);
}

static void threaded_prefix_sums_pass_32_bits(void **state) {
    (void)state;
    enum { COUNT = 300001 };
    test_use_threads(5, COUNT / 8);
    static uint64_t values[COUNT];
    for (uint64_t at = 0; at < COUNT; at++) {
        values[at] = at;
    }
    assert_int_equal(gc_prefix_sum_wide(values, COUNT), (uint64_t)COUNT * (COUNT - 1) / 2);
    for (uint64_t at = 1; at < COUNT; at++) {
        assert_int_equal(values[at], at * (at - 1) / 2);
    }
}

static void sizes_that_overflow_are_refused(void **state) {
    (void)state;
    assert_null(gc_alloc(SIZE_MAX / 4 + 2, 4));
    assert_null(gc_alloc_zeroed(SIZE_MAX / 2 + 1, 1));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accumulator_sums_by_key),
        cmocka_unit_test(contraction_equals_the_matrix_product),
        cmocka_unit_test(contraction_keeps_weight_and_modularity),
        cmocka_unit_test(components_equal_a_flood_fill),
        cmocka_unit_test(contingency_equals_a_dense_count),
        cmocka_unit_test(clusters_are_numbered_by_size_then_first_node),
        cmocka_unit_test(threaded_prefix_sums_pass_32_bits),
        cmocka_unit_test(sizes_that_overflow_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

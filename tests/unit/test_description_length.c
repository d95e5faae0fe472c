#include "support.h"

#include "gclust/base/logarithm.h"
#include "gclust/graph/contract.h"
#include "gclust/quality/description_length.h"

enum { MOST_BLOCKS = 8 };

/* Definition 7, term by term. */
static double by_definition(const gc_graph *graph, const gc_partition *partition) {
    double counts[MOST_BLOCKS][MOST_BLOCKS] = {{0}};
    double sizes[MOST_BLOCKS] = {0};
    for (gc_node a = 0; a < graph->nodes; a++) {
        sizes[partition->labels[a]]++;
        for (gc_node b = 0; b < graph->nodes; b++) {
            counts[partition->labels[a]][partition->labels[b]] +=
                test_weight_between(graph, a, b) * (a == b ? 2 : 1);
        }
    }
    double edges = graph->total_weight;
    double k = partition->clusters;
    double x = k * (k + 1) / (2 * edges);
    double length = edges + edges * ((1 + x) * log(1 + x) - x * log(x)) + graph->nodes * log(k);
    for (gc_node r = 0; r < partition->clusters; r++) {
        for (gc_node s = 0; s < partition->clusters; s++) {
            if (counts[r][s] > 0) {
                length -= counts[r][s] * log(counts[r][s] / (sizes[r] * sizes[s])) / 2;
            }
        }
    }
    return length;
}

static void follows_the_definition(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 32; seed++) {
        gc_graph graph = test_random_graph(40, 20 + 9 * seed, seed & 1, seed & 2, seed);
        gc_partition partition = test_random_partition(40, 1 + seed / 4, seed);
        double length = 0;
        assert_ok(gc_description_length(&graph, NULL, &partition, &length, &test_error));
        assert_close(length, by_definition(&graph, &partition), 1e-9);
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
}

static void a_coarse_graph_with_sizes_has_the_length_of_the_lifted_partition(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(60, 200, true, true, 1);
    gc_partition table = test_random_partition(60, 20, 2);
    gc_partition blocks = test_random_partition(20, 4, 3);
    gc_node *sizes = gc_partition_sizes(&table);
    gc_graph coarse = {0};
    double length = 0;
    assert_ok(gc_contract(&graph, &table, &coarse, &test_error));
    assert_ok(gc_description_length(&coarse, sizes, &blocks, &length, &test_error));
    gc_partition_compose(&table, &blocks);
    assert_close(length, by_definition(&graph, &table), 1e-9);
    free(sizes);
    gc_partition_free(&table);
    gc_partition_free(&blocks);
    gc_graph_free(&coarse);
    gc_graph_free(&graph);
}

static void without_edges_only_the_labels_count(void **state) {
    (void)state;
    gc_graph graph = test_graph(9, NULL, 0, false);
    gc_partition partition = test_random_partition(9, 3, 1);
    double length = 0;
    assert_ok(gc_description_length(&graph, NULL, &partition, &length, &test_error));
    assert_close(length, 9 * log(3), 1e-12);
    gc_partition_free(&partition);
    gc_graph_free(&graph);
}

static void the_logarithm_agrees_with_the_c_library(void **state) {
    (void)state;
    gc_random random = gc_random_start(1, 0);
    for (int trial = 0; trial < 100000; trial++) {
        double x = exp((gc_random_real(&random) - 0.5) * (trial % 2 ? 2 : 1200));
        assert_close(gc_log(x), log(x), 1e-15 * fabs(log(x)));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_the_definition),
        cmocka_unit_test(a_coarse_graph_with_sizes_has_the_length_of_the_lifted_partition),
        cmocka_unit_test(without_edges_only_the_labels_count),
        cmocka_unit_test(the_logarithm_agrees_with_the_c_library),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

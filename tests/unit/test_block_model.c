#include "support.h"

#include "../../src/methods/sbm/block_model.h"
#include "gclust/graph/contract.h"
#include "gclust/methods/method.h"
#include "gclust/quality/description_length.h"

static bool corrected; /* every test runs for both models */

static const gc_method *method(void) {
    return corrected ? &gc_method_dcsbm : &gc_method_sbm;
}

static double length_of(const gc_graph *graph, const gc_partition *partition) {
    double length = 0;
    assert_ok(method()->value(graph, &(gc_method_options){0}, partition, &length, &test_error));
    return length;
}

/* The likelihood of Karrer and Newman (2011), or without correction the plain one, by its sums. */
static void the_length_follows_the_likelihood(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(40, 160, true, true, 1);
    gc_partition partition = test_random_partition(40, 4, 1);
    double counts[4][4] = {{0}};
    double masses[4] = {0};
    for (gc_node a = 0; a < 40; a++) {
        masses[partition.labels[a]] += !corrected;
        for (gc_node b = 0; b < 40; b++) {
            double weight = test_weight_between(&graph, a, b) * (1 + (a == b));
            counts[partition.labels[a]][partition.labels[b]] += weight;
            masses[partition.labels[a]] += corrected * weight;
        }
    }
    double length = graph.total_weight + gc_model_length(40, graph.total_weight, 4);
    for (size_t cell = 0; cell < 16; cell++) {
        double count = counts[cell / 4][cell % 4];
        length -= count * log(count / masses[cell / 4] / masses[cell % 4]) / 2;
    }
    assert_close(length_of(&graph, &partition), length, 1e-8);
    gc_partition_free(&partition);
    gc_graph_free(&graph);
}

/* A merge is priced as a move, so this checks the formulas of both. */
static void merge_costs_are_changes_in_length(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        gc_graph graph = test_random_graph(50, 150, seed & 1, seed & 2, seed);
        gc_partition partition = test_random_partition(50, 7, seed);
        gc_node *sizes = gc_partition_sizes(&partition);
        gc_graph blocks = {0};
        gc_step merges[7];
        assert_ok(gc_contract(&graph, &partition, &blocks, &test_error));
        assert_ok((corrected ? gc_blocks_find_corrected_merges : gc_blocks_find_merges)(
            &blocks, sizes, &(gc_merge_options){0}, merges, &test_error));
        for (size_t index = 0; index < 7; index++) {
            gc_node labels[50];
            for (gc_node node = 0; node < 50; node++) {
                gc_node label = partition.labels[node];
                labels[node] = label == merges[index].source ? merges[index].target : label;
            }
            double merged = length_of(&graph, &(gc_partition){50, 7, labels});
            assert_close(merges[index].cost, merged - length_of(&graph, &partition), 1e-8);
        }
        free(sizes);
        gc_partition_free(&partition);
        gc_graph_free(&blocks);
        gc_graph_free(&graph);
    }
}

static void each_sweep_shortens_the_description(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        gc_graph graph = test_random_graph(60, 200, seed & 1, seed & 2, seed);
        gc_partition partition = test_random_partition(60, 5, seed);
        double first = length_of(&graph, &partition);
        for (uint64_t sweep = 0; sweep < 10; sweep++) {
            double before = length_of(&graph, &partition);
            assert_ok(
                gc_blocks_move_nodes(&graph, NULL, corrected, 1, sweep, &partition, &test_error));
            assert_true(length_of(&graph, &partition) <= before);
        }
        assert_true(length_of(&graph, &partition) < first);
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
}

/* Node v is in block v % blocks. */
static void check_recovery(gc_node nodes, gc_node blocks, double (*chance)(gc_node, gc_node)) {
    test_edge *edges = calloc((size_t)nodes * nodes / 2, sizeof *edges);
    gc_partition truth = test_random_partition(nodes, blocks, 0);
    gc_random random = gc_random_start(1, 0);
    size_t count = 0;
    for (gc_node a = 0; a < nodes; a++) {
        truth.labels[a] = a % blocks;
        for (gc_node b = 0; b < a; b++) {
            edges[count] = (test_edge){a, b, 1};
            count += gc_random_real(&random) < chance(a % blocks, b % blocks);
        }
    }
    gc_graph graph = test_graph(nodes, edges, count, false);
    for (gc_node given = 0; given <= blocks; given += blocks) {
        gc_partition found = {0};
        gc_method_options options = {.clusters = given};
        assert_ok(method()->run(&graph, &options, &found, &test_error));
        assert_true(test_same_partition(&found, &truth));
        gc_partition_free(&found);
    }
    free(edges);
    gc_partition_free(&truth);
    gc_graph_free(&graph);
}

static double communities(gc_node a, gc_node b) {
    return a == b ? 0.3 : 0.01;
}

static double opposite_pairs(gc_node a, gc_node b) {
    return (a ^ 1) == b ? 0.3 : 0.01;
}

static double core_and_periphery(gc_node a, gc_node b) {
    return a + b == 0 ? 0.4 : a + b == 1 ? 0.06 : 0.01;
}

static void finds_blocks_of_every_kind_and_their_number(void **state) {
    (void)state;
    check_recovery(420, 6, communities);
    check_recovery(420, 6, opposite_pairs);
    if (!corrected) { /* degrees alone explain most of it */
        check_recovery(300, 2, core_and_periphery);
    }
    check_recovery(300, 1, communities);
}

static void any_graph_gets_exactly_k_blocks_and_refinement_never_lengthens(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        gc_random random = gc_random_start(seed, 0);
        gc_node nodes = 1 + (gc_node)gc_random_below(&random, 40);
        gc_node blocks = 1 + (gc_node)gc_random_below(&random, nodes);
        gc_graph graph = test_random_graph(nodes, seed % 5 * nodes / 2, seed & 1, seed & 2, seed);
        gc_partition partition = {0};
        gc_method_options options = {.clusters = blocks, .seed = seed};
        assert_ok(method()->run(&graph, &options, &partition, &test_error));
        assert_ok(gc_partition_compact(&partition, &test_error));
        assert_int_equal(partition.clusters, blocks);
        double before = length_of(&graph, &partition);
        options.clusters = seed & 4 ? blocks : 0;
        assert_ok(method()->refine(&graph, &options, &partition, &test_error));
        assert_true(length_of(&graph, &partition) <= before + 1e-9);
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_length_follows_the_likelihood),
        cmocka_unit_test(merge_costs_are_changes_in_length),
        cmocka_unit_test(each_sweep_shortens_the_description),
        cmocka_unit_test(finds_blocks_of_every_kind_and_their_number),
        cmocka_unit_test(any_graph_gets_exactly_k_blocks_and_refinement_never_lengthens),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    corrected = true;
    return failures + cmocka_run_group_tests(tests, NULL, NULL);
}

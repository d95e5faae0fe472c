#include "support.h"

#include "gclust/methods/method.h"
#include "gclust/quality/modularity.h"

static const gc_method *const methods[] = {&gc_method_spectral, &gc_method_csc};

static double normalized_cut(const gc_graph *graph, const gc_partition *partition) {
    gc_cluster_weight *weights = gc_cluster_weights(graph, partition);
    double cut = 0;
    for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
        cut += weights[cluster].cut > 0 ? weights[cluster].cut / gc_cluster_volume(weights[cluster])
                                        : 0;
    }
    free(weights);
    return cut;
}

static void assert_has_clusters(gc_partition *partition, gc_node clusters) {
    assert_int_equal(partition->clusters, clusters);
    assert_ok(gc_partition_compact(partition, &test_error));
    assert_int_equal(partition->clusters, clusters);
}

static gc_partition cluster(const gc_method *method, const gc_graph *graph, gc_node clusters) {
    gc_partition result = {0};
    assert_ok(method->run(graph, &(gc_method_options){.clusters = clusters}, &result, &test_error));
    assert_has_clusters(&result, clusters);
    return result;
}

static gc_partition planted_blocks(gc_node nodes, gc_node blocks) {
    gc_partition truth = test_random_partition(nodes, blocks, 0);
    for (gc_node node = 0; node < nodes; node++) {
        truth.labels[node] = node % blocks;
    }
    return truth;
}

/* Sparse enough to have isolated nodes and many components, with weights of every size. */
static void any_graph_gets_exactly_k_clusters(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 120; seed++) {
        gc_random random = gc_random_start(seed, 0);
        gc_node nodes = 1 + (gc_node)gc_random_below(&random, 70);
        gc_node clusters = 1 + (gc_node)gc_random_below(&random, seed % 3 ? nodes / 6 + 1 : nodes);
        test_edge edges[210];
        size_t count = gc_random_below(&random, 3 * (size_t)nodes);
        for (size_t index = 0; index < count; index++) {
            edges[index].from = (gc_node)gc_random_below(&random, nodes);
            edges[index].to = (gc_node)gc_random_below(&random, nodes);
            edges[index].weight = pow(10, 24 * gc_random_real(&random) - 12);
        }
        gc_graph graph = test_graph(nodes, edges, count, seed & 2);
        gc_partition found = cluster(methods[seed % 2], &graph, clusters);
        gc_partition start =
            test_random_partition(nodes, 1 + (gc_node)gc_random_below(&random, nodes), seed);
        gc_method_options options = {.clusters = clusters, .seed = seed};
        assert_ok(gc_method_spectral.refine(&graph, &options, &start, &test_error));
        assert_has_clusters(&start, clusters);
        gc_partition_free(&found);
        gc_partition_free(&start);
        gc_graph_free(&graph);
    }
}

static void refinement_lowers_the_cut(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 12; seed++) {
        gc_graph graph = test_random_graph(60, 400, seed & 1, seed & 2, seed);
        gc_partition partition = test_random_partition(60, 2 + seed, seed);
        gc_method_options options = {.clusters = partition.clusters, .seed = seed};
        double random_cut = normalized_cut(&graph, &partition);
        assert_ok(gc_method_spectral.refine(&graph, &options, &partition, &test_error));
        double refined_cut = normalized_cut(&graph, &partition);
        assert_true(refined_cut < random_cut);
        assert_ok(gc_method_spectral.refine(&graph, &options, &partition, &test_error));
        assert_true(normalized_cut(&graph, &partition) <= refined_cut + 1e-12);
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
}

static void refinement_mends_merged_and_split_blocks(void **state) {
    (void)state;
    gc_graph graph = test_planted_graph(1200, 12, 24, 0.85, 1);
    gc_partition truth = planted_blocks(1200, 12);
    gc_partition partition = planted_blocks(1200, 12);
    for (gc_node node = 0; node < 1200; node++) {
        gc_node block = node % 12;
        if (block < 3) {
            partition.labels[node] = 0;
        } else if (block < 5 && node < 600) {
            partition.labels[node] = block - 2;
        }
    }
    gc_method_options options = {.clusters = 12};
    assert_ok(gc_method_spectral.refine(&graph, &options, &partition, &test_error));
    assert_true(test_same_partition(&partition, &truth));
    gc_partition_free(&partition);
    gc_partition_free(&truth);
    gc_graph_free(&graph);
}

/* Local search alone stays at a far higher cut. */
static void refinement_finds_faint_blocks_from_noise(void **state) {
    (void)state;
    gc_graph graph = test_planted_graph(4000, 8, 14, 0.5, 1);
    gc_partition truth = planted_blocks(4000, 8);
    gc_partition partition = test_random_partition(4000, 8, 1);
    gc_method_options options = {.clusters = 8};
    assert_ok(gc_method_spectral.refine(&graph, &options, &partition, &test_error));
    assert_true(normalized_cut(&graph, &partition) < 1.01 * normalized_cut(&graph, &truth));
    gc_partition_free(&partition);
    gc_partition_free(&truth);
    gc_graph_free(&graph);
}

static void components_are_cut_only_when_they_are_too_few(void **state) {
    (void)state;
    gc_graph graph = test_planted_graph(300, 6, 14, 1, 1);
    for (gc_node clusters = 1; clusters <= 8; clusters++) {
        gc_partition found = cluster(methods[clusters % 2], &graph, clusters);
        assert_int_equal(normalized_cut(&graph, &found) > 0, clusters > 6);
        gc_node *sizes = gc_partition_sizes(&found);
        assert_true(6 % clusters != 0 || sizes[0] == 300 / clusters);
        free(sizes);
        gc_partition_free(&found);
    }
    gc_graph_free(&graph);
}

/* Two complete bipartite graphs that one edge joins, beside isolated nodes, a loop and a pair. */
static void specks_take_no_cluster_from_a_bipartite_graph(void **state) {
    (void)state;
    enum { SIDE = 20, INNER = 2 * SIDE * SIDE };
    test_edge edges[INNER + 3] = {[INNER] = {0, 3 * SIDE, 1}, {80, 80, 1}, {81, 82, 1}};
    for (gc_node index = 0; index < INNER; index++) {
        gc_node first = index / (SIDE * SIDE) * 2 * SIDE;
        edges[index] = (test_edge){first + index % SIDE, first + SIDE + index / SIDE % SIDE, 1};
    }
    gc_graph graph = test_graph(86, edges, INNER + 3, false);
    for (size_t method = 0; method < 2; method++) {
        gc_partition found = cluster(methods[method], &graph, 2);
        for (gc_node node = 0; node < 4 * SIDE; node++) {
            assert_int_equal(found.labels[node] == found.labels[0], node < 2 * SIDE);
        }
        gc_partition_free(&found);
    }
    gc_graph_free(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_graph_gets_exactly_k_clusters),
        cmocka_unit_test(refinement_lowers_the_cut),
        cmocka_unit_test(refinement_mends_merged_and_split_blocks),
        cmocka_unit_test(refinement_finds_faint_blocks_from_noise),
        cmocka_unit_test(components_are_cut_only_when_they_are_too_few),
        cmocka_unit_test(specks_take_no_cluster_from_a_bipartite_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

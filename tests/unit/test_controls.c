/* The controls of `cluster`: properties on random graphs, and planted answers. */
#include "support.h"

#include "gclust/graph/components.h"
#include "gclust/graph/relabel.h"
#include "gclust/methods/controls.h"

static const gc_method *method_for(uint64_t seed) {
    return (const gc_method *[]){&gc_method_leiden, &gc_method_louvain, &gc_method_cpm}[seed % 3];
}

static gc_node count_used(const gc_partition *partition) {
    gc_node *sizes = gc_partition_sizes(partition);
    gc_node used = 0;
    for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
        used += sizes[cluster] > 0;
    }
    free(sizes);
    return used;
}

static gc_node count_parts(const gc_graph *graph, const gc_partition *within) {
    gc_partition parts = {0};
    assert_ok(gc_components(graph, within, &parts, &test_error));
    gc_node count = parts.clusters;
    gc_partition_free(&parts);
    return count;
}

/* From no edge at all, through many components, to a dense graph. */
static void every_count_is_met_exactly(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 15; seed += test_seed_step(7)) {
        gc_graph graph = test_random_graph(18, seed * seed, seed % 2, true, seed);
        for (gc_node count = 1; count <= graph.nodes; count++) {
            const gc_method *method = method_for(seed);
            gc_method_options options = {count, .seed = seed};
            gc_partition found = {0};
            gc_partition refined = test_random_partition(graph.nodes, 1 + seed, seed);
            assert_ok(method->run(&graph, &options, &found, &test_error));
            assert_ok(method->refine(&graph, &options, &refined, &test_error));
            assert_true(found.clusters == count && count_used(&found) == count);
            assert_true(refined.clusters == count && count_used(&refined) == count);
            if (method != &gc_method_louvain && count_parts(&graph, NULL) == 1) {
                assert_int_equal(count_parts(&graph, &found), count);
            }
            gc_partition_free(&found);
            gc_partition_free(&refined);
        }
        gc_graph_free(&graph);
    }
}

enum { TOPS = 3, BLOCKS = 12, BLOCK = 20, NODES = BLOCKS * BLOCK };

/* Node v is in block v % BLOCKS, and in group v % TOPS. */
static gc_graph planted_hierarchy(uint64_t seed) {
    static test_edge edges[NODES * NODES / 2];
    gc_random random = gc_random_start(seed, 0);
    size_t count = 0;
    for (gc_node a = 0; a < NODES; a++) {
        for (gc_node b = 0; b < a; b++) {
            uint64_t in_1000 = (a - b) % BLOCKS == 0 ? 800 : (a - b) % TOPS == 0 ? 90 : 6;
            edges[count] = (test_edge){a, b, 1};
            count += gc_random_below(&random, 1000) < in_1000;
        }
    }
    return test_graph(NODES, edges, count, false);
}

static bool is_planted(const gc_partition *partition, gc_node clusters) {
    gc_node labels[NODES];
    for (gc_node node = 0; node < NODES; node++) {
        labels[node] = node % clusters;
    }
    return test_same_partition(partition, &(gc_partition){NODES, clusters, labels});
}

static void expect_planted(const gc_method *method, const gc_graph *graph,
                           gc_method_options options, gc_node clusters) {
    gc_partition found = {0};
    assert_ok(method->run(graph, &options, &found, &test_error));
    assert_true(is_planted(&found, clusters));
    gc_partition_free(&found);
}

static bool are_scales_likely(const gc_method *method, const gc_graph *graph,
                              const gc_method_options *options) {
    bool likely = false;
    assert_ok(gc_scales_likely(method, graph, options, &likely, &test_error));
    return likely;
}

static void counts_scales_and_levels_find_a_planted_hierarchy(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed += test_seed_step(5)) {
        const gc_method *method = method_for(seed);
        gc_graph graph = planted_hierarchy(seed);
        expect_planted(method, &graph, (gc_method_options){TOPS}, TOPS);
        expect_planted(method, &graph, (gc_method_options){BLOCKS}, BLOCKS);

        gc_method_options options = {.seed = seed};
        options.resolution = gc_unit_resolution(method, &graph, &options);
        gc_scales scales = {0};
        assert_ok(gc_stable_scales(method, &graph, &options, &scales, &test_error));
        assert_int_equal(scales.count, 2);
        assert_true(are_scales_likely(method, &graph, &options));
        assert_int_equal(scales.items[0].clusters + scales.items[1].clusters, TOPS + BLOCKS);
        for (size_t at = 0; at < 2; at++) {
            expect_planted(method, &graph, (gc_method_options){0, scales.items[at].resolution},
                           scales.items[at].clusters);
        }

        gc_levels levels = {0};
        assert_ok(gc_nested_levels(method, &graph, &options, &levels, &test_error));
        assert_true(is_planted(&levels.items[0], TOPS));
        assert_true(is_planted(&levels.items[levels.count - 1], BLOCKS));
        gc_levels_free(&levels);
        gc_graph_free(&graph);
    }
}

static void expect_nested(const gc_partition *coarse, const gc_partition *fine) {
    assert_true(coarse->clusters < fine->clusters);
    for (gc_node a = 0; a < fine->nodes; a++) {
        for (gc_node b = 0; b < a; b++) {
            assert_true(fine->labels[a] != fine->labels[b] ||
                        coarse->labels[a] == coarse->labels[b]);
        }
    }
}

static void a_random_graph_has_no_stable_scale_and_yet_nested_levels(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed += test_seed_step(5)) {
        const gc_method *method = method_for(seed);
        gc_graph graph = test_random_graph(300, 1200, false, false, seed);
        gc_method_options options = {.seed = seed};
        options.resolution = gc_unit_resolution(method, &graph, &options);
        gc_scales scales = {0};
        gc_levels levels = {0};
        gc_partition plain = {0};
        assert_ok(gc_stable_scales(method, &graph, &options, &scales, &test_error));
        assert_int_equal(scales.count, 0);
        assert_false(are_scales_likely(method, &graph, &options));
        assert_ok(gc_nested_levels(method, &graph, &options, &levels, &test_error));
        assert_ok(method->run(&graph, &options, &plain, &test_error));
        assert_true(levels.count >= 2);
        bool holds_plain = test_same_partition(&levels.items[0], &plain);
        for (size_t at = 1; at < levels.count; at++) {
            expect_nested(&levels.items[at - 1], &levels.items[at]);
            holds_plain |= test_same_partition(&levels.items[at], &plain);
        }
        assert_true(holds_plain);
        gc_partition_free(&plain);
        gc_levels_free(&levels);
        gc_graph_free(&graph);
    }
}

/* A random tree, in which up to all nodes hang on the first, and some further edges. */
static gc_graph connected_graph(gc_node nodes, gc_random *random) {
    test_edge edges[200];
    uint64_t on_hub = gc_random_below(random, 5);
    size_t count = nodes - 1 + gc_random_below(random, 3) * nodes / 2;
    for (gc_node at = 0; at < count; at++) {
        gc_node node = 1 + at % (nodes - 1);
        edges[at] = (test_edge){
            node, gc_random_below(random, 4) < on_hub ? 0 : (gc_node)gc_random_below(random, node),
            1 + at % 3};
    }
    return test_graph(nodes, edges, count, true);
}

static void sizes_and_fixed_nodes_hold_wherever_they_can(void **state) {
    (void)state;
    int met = 0;
    for (uint64_t seed = 0; seed < 600; seed += test_seed_step(7)) {
        gc_random random = gc_random_start(seed, 0);
        gc_node nodes = 20 + (gc_node)gc_random_below(&random, 60);
        gc_node least = 1 + (gc_node)gc_random_below(&random, 12);
        gc_node most = least + (gc_node)gc_random_below(&random, 1 + seed % 8);
        gc_node labels = (gc_node)gc_random_below(&random, 4);
        gc_graph graph = connected_graph(nodes, &random);
        gc_partition fixed = test_random_partition(nodes, labels + !labels, seed);
        gc_partition start = test_random_partition(nodes, 3, seed);
        gc_node listed = labels * (most < 3 ? most : 3);
        for (gc_node node = 0; node < nodes; node++) {
            fixed.labels[node] = node < listed ? node % labels : GC_NONE;
        }
        gc_method_options options = {0, 0.3, .seed = seed, .start = seed % 5 ? NULL : &start,
                                     .max_size = most};
        gc_partition found = {0};
        assert_ok(gc_run_within(method_for(seed), &graph, &options, labels ? &fixed : NULL, least,
                                &found, &test_error));

        bool feasible = false;
        for (gc_node count = labels; count <= nodes; count++) {
            feasible |= count * least <= nodes && nodes <= count * most;
        }
        met += feasible;
        gc_node *sizes = gc_partition_sizes(&found);
        for (gc_node cluster = 0; cluster < found.clusters; cluster++) {
            assert_in_range(sizes[cluster], feasible ? least : 1, most);
        }
        for (gc_node a = 0; a < listed; a++) {
            for (gc_node b = 0; b < a; b++) {
                assert_int_equal(found.labels[a] == found.labels[b],
                                 fixed.labels[a] == fixed.labels[b]);
            }
        }
        free(sizes);
        gc_partition_free(&found);
        gc_partition_free(&fixed);
        gc_partition_free(&start);
        gc_graph_free(&graph);
    }
    assert_in_range(met * test_seed_step(7), 300, 599);
}

/* The larger half of a split keeps the label, a merge takes that of its larger part, and 41, which
 * loses, is not given to another. */
static void labels_go_to_the_largest_overlaps(void **state) {
    (void)state;
    gc_node before[] = {0, 0, 0, 0, 0, 1, 1, 1, 2, GC_NONE, GC_NONE, GC_NONE};
    gc_node after[] = {3, 3, 1, 1, 1, 0, 0, 0, 0, 2, 2, 2};
    const int64_t expected[] = {43, 43, -7, -7, -7, 5, 5, 5, 5, 42, 42, 42};
    gc_clustering model = {.partition = {12, 3, before},
                           .cluster_names = {3, (int64_t[]){-7, 5, 41}}};
    gc_clustering result = {0};
    assert_ok(gc_partition_copy(&(gc_partition){12, 4, after}, &result.partition, &test_error));
    assert_ok(gc_take_labels(&model, &result, &test_error));
    for (gc_node node = 0; node < 12; node++) {
        assert_int_equal(result.cluster_names.numbers[result.partition.labels[node]],
                         expected[node]);
    }
    gc_partition_free(&result.partition);
    gc_names_free(&result.cluster_names);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_count_is_met_exactly),
        cmocka_unit_test(counts_scales_and_levels_find_a_planted_hierarchy),
        cmocka_unit_test(a_random_graph_has_no_stable_scale_and_yet_nested_levels),
        cmocka_unit_test(sizes_and_fixed_nodes_hold_wherever_they_can),
        cmocka_unit_test(labels_go_to_the_largest_overlaps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

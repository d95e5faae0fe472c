#include "support.h"

#include "../../src/search/steps.h"
#include "gclust/quality/map_equation.h"

enum { MOST_NODES = 40 };

static double codelength(const gc_graph *graph, const gc_partition *partition) {
    double bits = 0;
    assert_ok(gc_codelength(graph, partition, &bits, &test_error));
    return bits;
}

/* How often a codebook is used, times its entropy. */
static double codebook_bits(const double *rates, size_t count) {
    double total = 0;
    double bits = 0;
    for (size_t word = 0; word < count; word++) {
        total += rates[word];
    }
    for (size_t word = 0; word < count; word++) {
        bits -= rates[word] > 0 ? rates[word] * log2(rates[word] / total) : 0;
    }
    return bits;
}

/* The definition: an index codebook, and one for each cluster with its nodes and an exit. */
static double codelength_by_definition(const gc_graph *graph, const gc_partition *partition) {
    double exits[MOST_NODES] = {0};
    double bits = 0;
    for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
        double rates[MOST_NODES + 1] = {0};
        for (gc_node node = 0; node < graph->nodes; node++) {
            for (gc_node other = 0; partition->labels[node] == cluster && other < graph->nodes;
                 other++) {
                double flow = test_weight_between(graph, node, other) / 2 / graph->total_weight;
                rates[node] += node == other ? 2 * flow : flow;
                exits[cluster] += partition->labels[other] != cluster ? flow : 0;
            }
        }
        rates[MOST_NODES] = exits[cluster];
        bits += codebook_bits(rates, MOST_NODES + 1);
    }
    return bits + codebook_bits(exits, MOST_NODES);
}

static void the_length_follows_the_definition(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        gc_graph graph = test_random_graph(30, 10 + 3 * seed, seed % 2, seed % 3 == 0, seed);
        gc_partition partition = test_random_partition(30, 1 + seed % 30, seed);
        assert_close(codelength(&graph, &partition), codelength_by_definition(&graph, &partition),
                     1e-12);
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
}

static gc_problem pose(const gc_graph *graph) {
    return (gc_problem){&gc_map_equation, *graph, gc_graph_volumes(graph),
                        0.5 / graph->total_weight};
}

static void shorten(const gc_graph *graph, uint64_t seed, gc_partition *partition) {
    gc_problem problem = pose(graph);
    gc_search_options options = {GC_EFFORT_THOROUGH, seed};
    assert_ok(gc_optimise_by_crossing(&problem, options, partition, &test_error));
    free(problem.masses);
}

static void moves_shorten_the_code_by_what_they_claim(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        gc_graph graph = test_random_graph(200, 250 + 5 * seed, seed % 2, seed % 3 == 0, seed);
        gc_partition partition = test_random_partition(200, 1 + 3 * seed, seed);
        gc_problem problem = pose(&graph);
        for (int again = 0; again < 4; again++) {
            double before = codelength(&graph, &partition);
            double gain = 0;
            gc_sweep_options options = {2, 0, seed + again, again % 2};
            assert_ok(
                gc_map_equation.move_nodes(&problem, options, &partition, &gain, &test_error));
            assert_true(gain > 0 || (gain == 0 && (again > 0 || seed == 0)));
            assert_close(before - codelength(&graph, &partition), gain / graph.total_weight / M_LN2,
                         1e-8);
        }
        gc_partition_free(&partition);
        gc_problem_free(&problem);
    }
}

static double shortest_of_all(const gc_graph *graph, gc_node *labels, gc_node node, gc_node used) {
    if (node == graph->nodes) {
        return codelength(graph, &(gc_partition){node, used, labels});
    }
    double shortest = INFINITY;
    for (gc_node label = 0; label <= used; label++) {
        labels[node] = label;
        shortest = fmin(shortest, shortest_of_all(graph, labels, node + 1, used + (label == used)));
    }
    return shortest;
}

static void the_search_nearly_always_finds_the_optimum_of_a_tiny_graph(void **state) {
    (void)state;
    int optimal = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        gc_graph graph = test_random_graph(7, 9, true, seed % 2, seed);
        gc_partition partition = test_random_partition(7, 1 + seed % 7, seed);
        gc_node labels[7];
        shorten(&graph, seed, &partition);
        optimal += codelength(&graph, &partition) < shortest_of_all(&graph, labels, 0, 0) + 1e-12;
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
    assert_true(optimal >= 18);
}

static void one_cluster_splits_into_the_planted_ones_with_any_threads(void **state) {
    (void)state;
    enum { NODES = 12000, BLOCKS = 200 };
    gc_graph graph = test_planted_graph(NODES, BLOCKS, 16, 0.9, 1);
    gc_partition results[2] = {0};
    for (int index = 0; index < 2; index++) {
        test_use_threads(1 + 2 * index, gc_graph_arcs(&graph) / 4);
        results[index] = test_random_partition(NODES, 1, 0);
        shorten(&graph, 5, &results[index]);
    }
    assert_memory_equal(results[0].labels, results[1].labels, NODES * sizeof(gc_node));
    gc_partition planted = test_random_partition(NODES, BLOCKS, 0);
    for (gc_node node = 0; node < NODES; node++) {
        planted.labels[node] = node % BLOCKS;
    }
    assert_true(codelength(&graph, &results[0]) <= codelength(&graph, &planted) + 1e-12);
    assert_int_equal(results[0].clusters, BLOCKS);
    gc_partition_free(&planted);
    gc_partition_free(&results[0]);
    gc_partition_free(&results[1]);
    gc_graph_free(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_length_follows_the_definition),
        cmocka_unit_test(moves_shorten_the_code_by_what_they_claim),
        cmocka_unit_test(the_search_nearly_always_finds_the_optimum_of_a_tiny_graph),
        cmocka_unit_test(one_cluster_splits_into_the_planted_ones_with_any_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

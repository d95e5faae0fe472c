#include "support.h"

#include "../../src/search/steps.h"
#include "gclust/graph/components.h"
#include "gclust/methods/controls.h"
#include "gclust/quality/map_equation.h"

#include <stdio.h>

static const gc_method *const infomap = &gc_method_infomap;

static double codelength(const gc_graph *graph, double time, const gc_partition *partition) {
    double bits = 0;
    gc_method_options options = {.resolution = time};
    assert_ok(infomap->value(graph, &options, partition, &bits, &test_error));
    return bits;
}

static double nested_length(const gc_graph *graph, double time, const gc_levels *levels) {
    gc_walk walk = {0};
    double bits = 0;
    assert_ok(gc_find_walk(graph, false, &walk, &test_error));
    assert_ok(gc_nested_codelength(&walk, levels->items, levels->count, time, &bits, &test_error));
    gc_walk_free(&walk);
    return bits;
}

static gc_problem pose(const gc_graph *graph, double time) {
    gc_problem problem = {0};
    assert_ok(
        infomap->pose(graph, &(gc_method_options){.resolution = time}, &problem, &test_error));
    return problem;
}

/* The bits that a unit of the problem's value stands for. */
static double bits_per_gain(const gc_problem *problem) {
    double visits = 0;
    for (gc_node node = 0; node < problem->graph.nodes; node++) {
        visits += problem->flows[node].visits;
    }
    return 1 / visits / M_LN2;
}

/* Every fourth seed has no weights, every third has loops, and every second has directions. */
static gc_graph some_graph(gc_node nodes, size_t edges, uint64_t seed) {
    gc_graph graph = test_random_graph(nodes, edges, seed % 4 != 0, seed % 3 == 0, seed);
    graph.forward = seed % 2 ? calloc(gc_graph_arcs(&graph) + 1, sizeof(double)) : NULL;
    for (gc_node node = 0; graph.forward && node < nodes; node++) {
        for (gc_arc arc = graph.offsets[node]; arc < graph.offsets[node + 1]; arc++) {
            gc_node other = graph.neighbours[arc];
            double upward = (double)(gc_random_at(seed, node + other) % 3) / 2;
            graph.forward[arc] = graph.weights[arc] * (node < other ? upward : 1 - upward);
        }
    }
    return graph;
}

static double some_time(uint64_t seed) {
    return (double[]){1, 0.5, 1, 2, 6}[seed % 5];
}

enum { FIXTURE_NODES = 32, LINE = 128 };

static FILE *open_fixture(const char *name, const char *extension) {
    char path[2 * LINE];
    snprintf(path, sizeof path, "tests/fixtures/infomap/%s.%s", name, extension);
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    return file;
}

static gc_graph fixture_graph(const char *name) {
    test_edge edges[LINE];
    double arcs[FIXTURE_NODES][FIXTURE_NODES] = {{0}};
    size_t count = 0;
    FILE *file = open_fixture(name, "txt");
    for (char line[LINE], *at; (at = fgets(line, sizeof line, file)); count++) {
        edges[count].from = (gc_node)strtol(at, &at, 10);
        edges[count].to = (gc_node)strtol(at, &at, 10);
        edges[count].weight = arcs[edges[count].from][edges[count].to] = strtod(at, NULL);
    }
    fclose(file);
    gc_graph graph = test_graph(FIXTURE_NODES, edges, count, true);
    graph.forward = strstr(name, "arcs") ? calloc(2 * count + 1, sizeof(double)) : NULL;
    for (gc_node node = 0; graph.forward && node < graph.nodes; node++) {
        for (gc_arc arc = graph.offsets[node]; arc < graph.offsets[node + 1]; arc++) {
            graph.forward[arc] = arcs[node][graph.neighbours[arc]];
        }
    }
    return graph;
}

static void lengths_are_those_of_the_program_infomap(void **state) {
    (void)state;
    gc_node labels[3][FIXTURE_NODES] = {{0}};
    gc_levels levels = {{{FIXTURE_NODES, 3, labels[0]},
                         {FIXTURE_NODES, 5, labels[1]},
                         {FIXTURE_NODES, 8, labels[2]}},
                        3};
    char line[LINE];
    FILE *file = open_fixture("levels", "tsv");
    assert_non_null(fgets(line, sizeof line, file));
    for (char *at; (at = fgets(line, sizeof line, file));) {
        long node = strtol(at, &at, 10);
        for (int level = 0; level < 3; level++) {
            labels[level][node] = (gc_node)strtol(at, &at, 10);
        }
    }
    fclose(file);
    int rows = 0;
    file = open_fixture("lengths", "tsv");
    assert_non_null(fgets(line, sizeof line, file));
    for (char *at; (at = fgets(line, sizeof line, file)); rows++) {
        gc_graph graph = fixture_graph(strsep(&at, "\t"));
        double time = strtod(at, &at);
        assert_close(codelength(&graph, time, &levels.items[2]), strtod(at, &at), 1e-9);
        assert_close(nested_length(&graph, time, &levels), strtod(at, &at), 1e-9);
        gc_graph_free(&graph);
    }
    fclose(file);
    assert_int_equal(rows, 12);
}

static void a_contracted_problem_keeps_the_code_length(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 30; seed++) {
        gc_graph graph = some_graph(60, 50 + 5 * seed, seed);
        gc_problem problem = pose(&graph, some_time(seed));
        gc_partition nodes = test_random_partition(60, 20, seed);
        gc_partition parts = test_random_partition(20, 6, seed);
        gc_problem coarse = {0};
        double values[2] = {0};
        assert_ok(gc_problem_value(&problem, &nodes, &values[0], &test_error));
        assert_ok(gc_problem_contract(&problem, &nodes, &coarse, &test_error));
        assert_ok(gc_problem_value(&coarse, &parts, &values[1], &test_error));
        double before = codelength(&graph, some_time(seed), &nodes);
        gc_partition_compose(&nodes, &parts);
        assert_close(before - codelength(&graph, some_time(seed), &nodes),
                     (values[1] - values[0]) * bits_per_gain(&problem), 1e-10);
        gc_partition_free(&nodes);
        gc_partition_free(&parts);
        gc_problem_free(&coarse);
        gc_problem_free(&problem);
        gc_graph_free(&graph);
    }
}

static void moves_shorten_the_code_by_what_they_claim(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed < 60; seed += test_seed_step(7)) {
        gc_graph graph = some_graph(200, 250 + 5 * seed, seed);
        gc_partition partition = test_random_partition(200, 1 + 3 * seed, seed);
        gc_problem problem = pose(&graph, some_time(seed));
        for (int again = 0; again < 4; again++) {
            double before = codelength(&graph, some_time(seed), &partition);
            double gain = 0;
            gc_sweep_options options = {2, 0, seed + again, again % 2};
            assert_ok(
                problem.objective->move_nodes(&problem, options, &partition, &gain, &test_error));
            assert_true(gain > 0 || (gain == 0 && again > 0));
            assert_close(before - codelength(&graph, some_time(seed), &partition),
                         gain * bits_per_gain(&problem), 1e-8);
        }
        gc_partition_free(&partition);
        gc_problem_free(&problem);
        gc_graph_free(&graph);
    }
}

static double shortest_of_all(const gc_graph *graph, gc_node *labels, gc_node node, gc_node used) {
    if (node == graph->nodes) {
        return codelength(graph, 1, &(gc_partition){node, used, labels});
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
        gc_graph graph = some_graph(7, 9, seed);
        gc_partition partition = test_random_partition(7, 1 + seed % 7, seed);
        gc_node labels[7];
        gc_method_options options = {.resolution = 1, .seed = seed};
        assert_ok(infomap->refine(&graph, &options, &partition, &test_error));
        optimal +=
            codelength(&graph, 1, &partition) < shortest_of_all(&graph, labels, 0, 0) + 1e-12;
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
    assert_true(optimal >= 18);
}

static void no_result_is_longer_than_its_start_or_than_the_components(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed += test_seed_step(7)) {
        gc_graph graph = some_graph(80, 50 + 23 * seed, seed);
        gc_partition ways[4] = {test_random_partition(80, 1 + 4 * seed, seed)};
        gc_method_options options = {.resolution = some_time(seed), .seed = seed, .start = ways};
        assert_ok(gc_components(&graph, NULL, &ways[1], &test_error));
        for (int run = 2; run < 4; run++) {
            assert_ok(infomap->run(&graph, &options, &ways[run], &test_error));
            options.start = &ways[run];
        }
        double bits[4];
        for (int way = 0; way < 4; way++) {
            bits[way] = codelength(&graph, some_time(seed), &ways[way]);
            gc_partition_free(&ways[way]);
        }
        assert_true(bits[2] <= fmin(bits[0], bits[1]) + 1e-12 && bits[3] <= bits[2] + 1e-12);
        gc_graph_free(&graph);
    }
}

/* Nodes 0 and 1 hang on a hub each, and the hubs' loops keep the two apart. */
static void a_disconnected_module_stays_only_where_that_is_shorter(void **state) {
    (void)state;
    test_edge edges[] = {{0, 2, 1}, {1, 3, 1}, {2, 3, 1}, {2, 2, 1000}, {3, 3, 1000}};
    gc_graph graph = test_graph(4, edges, 5, true);
    for (int time = 1; time <= 5; time += 4) {
        gc_partition partition = {0};
        gc_partition start = {4, 3, (gc_node[]){0, 0, 1, 2}};
        assert_ok(gc_partition_copy(&start, &partition, &test_error));
        gc_problem problem = pose(&graph, time);
        assert_ok(problem.objective->finish(&problem, &partition, &test_error));
        assert_int_equal(partition.clusters, time == 1 ? 4 : 3);
        assert_true(codelength(&graph, time, &partition) <=
                    codelength(&graph, time, &start) + 1e-12);
        gc_partition_free(&partition);
        gc_problem_free(&problem);
    }
    gc_graph_free(&graph);
}

static void one_cluster_splits_into_the_planted_ones_with_any_threads(void **state) {
    (void)state;
    enum { NODES = 12000, BLOCKS = 200 };
    gc_graph graph = test_planted_graph(NODES, BLOCKS, 16, 0.9, 1);
    gc_partition results[2] = {0};
    for (uint64_t index = 0; index < 2; index += test_seed_step(2)) {
        test_use_threads(index ? 1 : 3, gc_graph_arcs(&graph) / 4);
        results[index] = test_random_partition(NODES, 1, 0);
        gc_method_options options = {.resolution = 1, .seed = 5};
        assert_ok(infomap->refine(&graph, &options, &results[index], &test_error));
    }
    if (results[1].labels) { /* the sanitisers see only the run on threads */
        assert_memory_equal(results[0].labels, results[1].labels, NODES * sizeof(gc_node));
    }
    gc_partition planted = test_random_partition(NODES, BLOCKS, 0);
    for (gc_node node = 0; node < NODES; node++) {
        planted.labels[node] = node % BLOCKS;
    }
    assert_true(codelength(&graph, 1, &results[0]) <= codelength(&graph, 1, &planted) + 1e-12);
    assert_int_equal(results[0].clusters, BLOCKS);
    gc_partition_free(&planted);
    gc_partition_free(&results[0]);
    gc_partition_free(&results[1]);
    gc_graph_free(&graph);
}

static void levels_nest_and_are_no_longer_than_two(void **state) {
    (void)state;
    enum { NODES = 300 };
    int deep = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        gc_graph graph = some_graph(NODES, 200 + 30 * seed, seed);
        gc_method_options options = {.resolution = some_time(seed), .seed = seed};
        gc_partition flat = {0};
        gc_levels levels = {0};
        assert_ok(infomap->run(&graph, &options, &flat, &test_error));
        assert_ok(infomap->levels(&graph, &options, &levels, &test_error));
        for (size_t level = 1; level < levels.count; level++) {
            const gc_partition *both = &levels.items[level - 1];
            gc_node above[NODES] = {0}; /* + 1 */
            for (gc_node node = 0; node < NODES; node++) {
                gc_node *known = &above[both[1].labels[node]];
                assert_true(*known == 0 || *known == both[0].labels[node] + 1);
                *known = both[0].labels[node] + 1;
            }
            assert_true(both[0].clusters < both[1].clusters);
        }
        double saved = codelength(&graph, some_time(seed), &flat) - levels.codelength;
        assert_close(levels.codelength, nested_length(&graph, some_time(seed), &levels), 1e-12);
        assert_true(saved > -1e-12);
        deep += levels.count > 2 && saved > 0.01;
        gc_partition_free(&flat);
        gc_levels_free(&levels);
        gc_graph_free(&graph);
    }
    assert_true(deep >= 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lengths_are_those_of_the_program_infomap),
        cmocka_unit_test(a_contracted_problem_keeps_the_code_length),
        cmocka_unit_test(moves_shorten_the_code_by_what_they_claim),
        cmocka_unit_test(the_search_nearly_always_finds_the_optimum_of_a_tiny_graph),
        cmocka_unit_test(no_result_is_longer_than_its_start_or_than_the_components),
        cmocka_unit_test(a_disconnected_module_stays_only_where_that_is_shorter),
        cmocka_unit_test(one_cluster_splits_into_the_planted_ones_with_any_threads),
        cmocka_unit_test(levels_nest_and_are_no_longer_than_two),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The multilevel search and PASCO's coarsening. */
#include "support.h"

#include "../../src/pasco/coarsen.h"
#include "../../src/search/steps.h"
#include "gclust/graph/components.h"
#include "gclust/search/modules.h"

/* The objective by its definition, pair by pair. */
static double objective(const gc_problem *model, const gc_node *labels) {
    double value = 0;
    for (gc_node a = 0; a < model->graph.nodes; a++) {
        for (gc_node b = 0; b < a; b++) {
            if (labels[a] == labels[b]) {
                value += test_weight_between(&model->graph, a, b) -
                         model->penalty * model->masses[a] * model->masses[b];
            }
        }
    }
    return value;
}

/* The best value over all ways to label the nodes from `node` on. */
static double exhaustive_best(const gc_problem *model, gc_node *labels, gc_node node,
                              gc_node used) {
    if (node == model->graph.nodes) {
        return objective(model, labels);
    }
    double best = -INFINITY;
    for (labels[node] = 0; labels[node] <= used; labels[node]++) {
        best = fmax(best, exhaustive_best(model, labels, node + 1, used + (labels[node] == used)));
    }
    return best;
}

static void assert_connected(const gc_graph *graph, const gc_partition *partition) {
    gc_partition parts = {0};
    assert_ok(gc_components(graph, partition, &parts, &test_error));
    assert_int_equal(parts.clusters, partition->clusters);
    gc_partition_free(&parts);
}

static void tracked_gain_equals_the_recomputed_one(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        gc_graph graph = test_random_graph(200, 900, seed % 2, true, seed);
        double *volumes = gc_graph_volumes(&graph);
        gc_problem model = {&gc_potts, graph, volumes, (double)(1 + seed) / 8 / graph.total_weight};
        gc_partition partition = test_random_partition(graph.nodes, 1 + (gc_node)seed, seed);
        double value = objective(&model, partition.labels);
        assert_ok(gc_potts.move_nodes(&model, (gc_sweep_options){100, 0, seed, true}, &partition,
                                      &value, &test_error));
        assert_close(value, objective(&model, partition.labels), 1e-8);
        gc_partition_free(&partition);
        free(volumes);
        gc_graph_free(&graph);
    }
}

static void moving_ends_where_no_node_has_a_better_cluster(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        gc_graph graph = test_random_graph(40, 200, seed % 2, true, seed);
        double *volumes = gc_graph_volumes(&graph);
        gc_problem model = {&gc_potts, graph, volumes, (double)(1 + seed) / 4 / graph.total_weight};
        gc_partition partition = test_random_partition(graph.nodes, 12, seed);
        for (double gain = 1; gain > 0;) {
            gain = 0;
            assert_ok(gc_potts.move_nodes(&model, (gc_sweep_options){1, 0, seed, true}, &partition,
                                          &gain, &test_error));
        }
        double reached = objective(&model, partition.labels);
        for (gc_node node = 0; node < graph.nodes; node++) {
            gc_node own = partition.labels[node];
            for (gc_node other = 0; other <= partition.clusters; other++) {
                partition.labels[node] = other;
                assert_true(objective(&model, partition.labels) <= reached + 1e-9);
            }
            partition.labels[node] = own;
        }
        gc_partition_free(&partition);
        free(volumes);
        gc_graph_free(&graph);
    }
}

static void coarse_parts_are_fewer_and_still_connected_within_their_clusters(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(4000, 80000, false, false, 1);
    double *volumes = gc_graph_volumes(&graph);
    gc_problem model = {&gc_potts, graph, volumes, 0.5 / graph.total_weight};
    gc_partition partition = test_random_partition(graph.nodes, 3, 1);
    gc_node counts[2] = {0};
    for (int coarse = 0; coarse < 2; coarse++) {
        gc_refinement result = {0};
        assert_ok(gc_refine_clusters(&model, &partition, coarse, 1, &result, &test_error));
        assert_connected(&graph, &result.parts);
        for (gc_node node = 0; node < graph.nodes; node++) {
            assert_int_equal(result.owners.labels[result.parts.labels[node]],
                             partition.labels[node]);
        }
        counts[coarse] = result.parts.clusters;
        gc_refinement_free(&result);
    }
    assert_in_range(counts[1], 3 * 4, counts[0] / 4);
    gc_partition_free(&partition);
    free(volumes);
    gc_graph_free(&graph);
}

static void no_start_gets_worse_and_clusters_are_connected(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 30; seed += test_seed_step(7)) {
        gc_graph graph = test_random_graph(150, 100 + 20 * seed, seed % 2, true, seed);
        double *volumes = gc_graph_volumes(&graph);
        gc_problem model = {&gc_potts, graph, volumes, (double)(seed % 5) / 4 / graph.total_weight};
        gc_partition partition = test_random_partition(graph.nodes, 1 + 5 * (gc_node)seed, seed);
        for (gc_effort effort = GC_EFFORT_NORMAL; effort <= GC_EFFORT_THOROUGH; effort++) {
            double before = objective(&model, partition.labels);
            gc_search_options options = {effort, seed + effort};
            assert_ok((seed % 3 ? gc_optimise : gc_optimise_by_crossing)(&model, options,
                                                                         &partition, &test_error));
            assert_true(objective(&model, partition.labels) >= before - 1e-9);
            assert_connected(&graph, &partition);
        }
        gc_partition_free(&partition);
        free(volumes);
        gc_graph_free(&graph);
    }
}

static void no_cluster_exceeds_its_capacity_or_holds_two_pins(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        enum { NODES = 300 };
        gc_graph graph = test_random_graph(NODES, 1200, seed % 2, true, seed);
        gc_walk walk = {0};
        if (seed % 4 >= 2) {
            assert_ok(gc_find_walk(&graph, false, &walk, &test_error));
        }
        gc_problem model =
            walk.flows ? gc_pose_map_equation(walk, 5) : gc_pose_potts(&graph, false, NULL, 0.2);
        model.loads = calloc(NODES, sizeof(gc_load));
        model.capacity = (gc_load){4 + 2 * (gc_node)seed, 1};
        for (gc_node node = 0; node < NODES; node++) {
            model.loads[node] = (gc_load){1 + node % 2, node % 11 == 0};
        }
        gc_partition partition = {0};
        assert_ok(gc_partition_singletons(NODES, &partition, &test_error));
        assert_ok(gc_optimise_by_crossing(&model, (gc_search_options){.seed = seed}, &partition,
                                          &test_error));
        gc_load sums[NODES] = {0};
        gc_node largest = 0;
        for (gc_node node = 0; node < NODES; node++) {
            gc_load *sum = &sums[partition.labels[node]];
            *sum = (gc_load){sum->size + 1 + node % 2, sum->pins + (node % 11 == 0)};
            assert_in_range(sum->pins, 0, 1);
            largest = sum->size > largest ? sum->size : largest;
        }
        assert_in_range(largest, model.capacity.size / 2, model.capacity.size);
        gc_partition_free(&partition);
        gc_problem_free(&model);
        gc_graph_free(&graph);
    }
}

static void tiny_graphs_mostly_reach_the_exhaustive_optimum(void **state) {
    (void)state;
    double ones[8] = {1, 1, 1, 1, 1, 1, 1, 1};
    int optimal = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        gc_graph graph = test_random_graph(8, 14, true, false, seed);
        gc_problem model = {&gc_potts, graph, ones, 2};
        gc_partition partition = {0};
        assert_ok(gc_partition_singletons(8, &partition, &test_error));
        assert_ok(gc_optimise(&model, (gc_search_options){.seed = seed}, &partition, &test_error));
        gc_node labels[8];
        optimal +=
            objective(&model, partition.labels) > exhaustive_best(&model, labels, 0, 0) - 1e-9;
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
    assert_in_range(optimal, 32, 40);
}

static void threads_change_nothing(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(36000, 80000, true, true, 1);
    double *volumes = gc_graph_volumes(&graph);
    gc_partition results[2][2] = {0};
    for (int run = 0; run < 2; run++) {
        test_use_threads(1 + 2 * run, gc_graph_arcs(&graph) / 4);
        gc_problem model = {&gc_potts, graph, volumes, 0.5 / graph.total_weight};
        gc_search_options options = {GC_EFFORT_QUICK};
        assert_ok(gc_partition_singletons(graph.nodes, &results[run][0], &test_error));
        assert_ok(gc_optimise(&model, options, &results[run][0], &test_error));
        assert_ok(gc_coarsen(&graph, 3600, 1, &results[run][1], &test_error));
    }
    for (int kind = 0; kind < 2; kind++) {
        assert_memory_equal(results[0][kind].labels, results[1][kind].labels,
                            graph.nodes * sizeof(gc_node));
        gc_partition_free(&results[0][kind]);
        gc_partition_free(&results[1][kind]);
    }
    free(volumes);
    gc_graph_free(&graph);
}

static void planted_blocks_are_found_and_merged_ones_split(void **state) {
    (void)state;
    gc_graph graph = test_planted_graph(4000, 20, 30, 0.75, 1);
    double *volumes = gc_graph_volumes(&graph);
    gc_partition truth = test_random_partition(graph.nodes, 20, 0);
    for (gc_node node = 0; node < graph.nodes; node++) {
        truth.labels[node] = node % 20;
    }
    for (int louvain = 0; louvain < 2; louvain++) {
        gc_partition found = {0};
        assert_ok(gc_partition_singletons(graph.nodes, &found, &test_error));
        gc_problem model = {&gc_potts, graph, volumes, 0.5 / graph.total_weight};
        gc_search_options options = {.louvain = louvain};
        assert_ok(gc_optimise(&model, options, &found, &test_error));
        assert_true(test_same_partition(&found, &truth));
        for (gc_node node = 0; node < graph.nodes; node++) {
            found.labels[node] = truth.labels[node] / 4;
        }
        assert_ok(gc_optimise_by_crossing(&model, options, &found, &test_error));
        assert_true(test_same_partition(&found, &truth));
        gc_partition_free(&found);
    }
    gc_partition_free(&truth);
    free(volumes);
    gc_graph_free(&graph);
}

/* Large enough for the engine's shortcuts and for prefetching. */
static void a_large_graph_yields_its_blocks_with_any_threads(void **state) {
    (void)state;
    gc_graph graph = test_planted_graph(210000, 300, 22, 0.85, 1);
    assert_true(gc_graph_arcs(&graph) > 1 << 22);
    double *volumes = gc_graph_volumes(&graph);
    gc_partition truth = test_random_partition(graph.nodes, 300, 0);
    for (gc_node node = 0; node < graph.nodes; node++) {
        truth.labels[node] = node % 300;
    }
    gc_partition found[2] = {0};
    for (uint64_t run = 0; run < 2; run += test_seed_step(2)) {
        test_use_threads(run ? 1 : 3, gc_graph_arcs(&graph) / 4);
        assert_ok(gc_partition_singletons(graph.nodes, &found[run], &test_error));
        gc_problem model = {&gc_potts, graph, volumes, 0.5 / graph.total_weight};
        assert_ok(gc_optimise(&model, (gc_search_options){0}, &found[run], &test_error));
    }
    if (found[1].labels) { /* the sanitisers see only the run on threads */
        assert_memory_equal(found[0].labels, found[1].labels, graph.nodes * sizeof(gc_node));
    }
    assert_true(test_same_partition(&found[0], &truth));
    gc_partition_free(&found[0]);
    gc_partition_free(&found[1]);
    gc_partition_free(&truth);
    free(volumes);
    gc_graph_free(&graph);
}

static void coarsening_reaches_its_target_where_the_graph_allows(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        gc_graph graph = test_random_graph(500, 30 * seed, seed % 2, true, seed);
        gc_node target = graph.nodes / (1 + (gc_node)(seed * seed % 23));
        gc_partition components = {0};
        gc_partition table = {0};
        assert_ok(gc_components(&graph, NULL, &components, &test_error));
        assert_ok(gc_coarsen(&graph, target, seed, &table, &test_error));
        assert_int_equal(table.clusters,
                         components.clusters > target ? components.clusters : target);
        assert_connected(&graph, &table);
        gc_partition_free(&table);
        gc_partition_free(&components);
        gc_graph_free(&graph);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tracked_gain_equals_the_recomputed_one),
        cmocka_unit_test(moving_ends_where_no_node_has_a_better_cluster),
        cmocka_unit_test(coarse_parts_are_fewer_and_still_connected_within_their_clusters),
        cmocka_unit_test(no_start_gets_worse_and_clusters_are_connected),
        cmocka_unit_test(no_cluster_exceeds_its_capacity_or_holds_two_pins),
        cmocka_unit_test(tiny_graphs_mostly_reach_the_exhaustive_optimum),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(planted_blocks_are_found_and_merged_ones_split),
        cmocka_unit_test(a_large_graph_yields_its_blocks_with_any_threads),
        cmocka_unit_test(coarsening_reaches_its_target_where_the_graph_allows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "support.h"

#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "gclust/methods/bec.h"

static const gc_bec_algorithm algorithms[] = {GC_BEC_LEIDEN, GC_BEC_MMM, GC_BEC_COSP};

static gc_match scored_match(const gc_graph *graph, gc_clustering clustering) {
    gc_inside inside;
    assert_ok(gc_count_inside(graph, &clustering, &inside, &test_error));
    return gc_match_edges(graph, inside);
}

static double scored(const gc_graph *graph, gc_partition partition, double scale) {
    return gc_fscore(scored_match(graph, (gc_clustering){.partition = partition}),
                     gc_balance_at(scale));
}

static gc_partition search(const gc_graph *graph, gc_bec_options options) {
    gc_partition result = {0};
    gc_match tracked;
    assert_ok(gc_bec(graph, options, &result, &tracked, &test_error));
    assert_close(gc_fscore(tracked, gc_balance_at(options.scale)),
                 scored(graph, result, options.scale), 1e-12);
    return result;
}

static void each_search_tracks_its_fscore_and_never_ends_below_its_start(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 48; seed++) {
        gc_graph graph = test_random_graph(80, 300, seed & 1, seed & 2, seed);
        gc_partition start = test_random_partition(80, seed & 4 ? 2 : 40, seed);
        gc_bec_options options = {algorithms[seed % 3], 0.1 + 0.2 * (double)(seed % 5), seed,
                                  seed & 8 ? &start : NULL};
        gc_partition result = search(&graph, options);
        assert_true(scored(&graph, result, options.scale) >=
                    scored(&graph, start, options.scale) - 1e-12);
        gc_partition_free(&result);
        gc_partition_free(&start);
        gc_graph_free(&graph);
    }
}

static void assert_local_optimum(const gc_graph *graph, const gc_partition *result, double scale) {
    double bar = scored(graph, *result, scale) + 1e-11;
    gc_partition trial = {0};
    assert_ok(gc_partition_copy(result, &trial, &test_error));
    trial.clusters++;
    for (gc_node target = 0; target < trial.clusters; target++) {
        for (gc_node node = 0; node < graph->nodes; node++) {
            trial.labels[node] = target;
            assert_true(scored(graph, trial, scale) <= bar);
            trial.labels[node] = result->labels[node];
        }
        for (gc_node source = 0; source < target; source++) {
            for (gc_node node = 0; node < graph->nodes; node++) {
                trial.labels[node] = result->labels[node] == source ? target : result->labels[node];
            }
            assert_true(scored(graph, trial, scale) <= bar);
        }
        memcpy(trial.labels, result->labels, graph->nodes * sizeof(gc_node));
    }
    gc_partition_free(&trial);
}

static void no_move_and_no_merge_improves_the_default(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        gc_graph graph = test_random_graph(60, 200, seed & 1, true, seed);
        double scale = 0.15 + 0.1 * (double)seed;
        gc_partition result = search(&graph, (gc_bec_options){.scale = scale, .seed = seed});
        assert_local_optimum(&graph, &result, scale);
        gc_partition_free(&result);
        gc_graph_free(&graph);
    }
}

/* At the F of the result, no node and no cluster has a neighbouring cluster that pays. */
static void assert_no_gain(const gc_graph *graph, const gc_partition *result, double scale) {
    double price = scored(graph, *result, scale) * gc_balance_at(scale).precision;
    gc_node *sizes = gc_partition_sizes(result);
    double *links = calloc(result->clusters, sizeof *links);
    for (gc_node node = 0; node < graph->nodes; node++) {
        const gc_node *row = graph->neighbours + graph->offsets[node];
        gc_node home = result->labels[node];
        for (gc_node at = 0; at < gc_graph_degree(graph, node); at++) {
            links[result->labels[row[at]]]++;
        }
        double staying = links[home] - price * (sizes[home] - 1) + 1e-9;
        assert_true(staying >= 0);
        for (gc_node at = 0; at < gc_graph_degree(graph, node); at++) {
            gc_node other = result->labels[row[at]];
            assert_true(links[other] - price * sizes[other] <= staying);
            links[other] = 0;
        }
    }
    gc_graph coarse = {0};
    assert_ok(gc_contract(graph, result, &coarse, &test_error));
    for (gc_node own = 0; own < coarse.nodes; own++) {
        for (gc_arc arc = coarse.offsets[own]; arc < coarse.offsets[own + 1]; arc++) {
            assert_true(coarse.weights[arc] <=
                        price * sizes[own] * sizes[coarse.neighbours[arc]] + 1e-9);
        }
    }
    gc_graph_free(&coarse);
    free(links);
    free(sizes);
}

static void a_threaded_search_ends_in_one_optimum_for_any_threads(void **state) {
    (void)state;
    gc_graph graph = test_planted_graph(50000, 2500, 8, 0.7, 1);
    gc_bec_options options = {.scale = 0.6, .seed = 1};
    int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    gc_partition serial = search(&graph, options);
    test_use_threads(3, gc_graph_arcs(&graph) / 4);
    gc_partition threaded = search(&graph, options);
    omp_set_num_threads(threads);
    assert_memory_equal(serial.labels, threaded.labels, graph.nodes * sizeof(gc_node));
    assert_no_gain(&graph, &threaded, options.scale);
    gc_partition_free(&serial);
    gc_partition_free(&threaded);
    gc_graph_free(&graph);
}

static void long_clusters_on_a_path_even_out(void **state) {
    (void)state;
    enum { NODES = 6000 };
    static test_edge edges[NODES];
    gc_partition start = test_random_partition(NODES, 4, 0);
    for (gc_node node = 0; node < NODES; node++) {
        edges[node] = (test_edge){node, node + 1, 1};
        start.labels[node] = (node >= 900) + (node >= 2900) + (node >= 4000);
    }
    gc_graph graph = test_graph(NODES, edges, NODES - 1, false);
    gc_partition result = search(&graph, (gc_bec_options){.scale = 0.9994, .start = &start});
    assert_true(result.clusters > 1);
    assert_no_gain(&graph, &result, 0.9994);
    gc_partition_free(&result);
    gc_partition_free(&start);
    gc_graph_free(&graph);
}

static void the_end_scales_give_cliques_and_components(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 24; seed++) {
        gc_graph graph = test_random_graph(50, seed & 2 ? 40 : 600, seed & 1, true, seed);
        gc_partition start = test_random_partition(50, 3, seed);
        gc_bec_options options = {algorithms[seed % 3], 0, seed, seed & 4 ? &start : NULL};
        gc_partition cliques = search(&graph, options);
        for (gc_node u = 0; u < graph.nodes; u++) {
            for (gc_node v = 0; v < u; v++) {
                assert_true(cliques.labels[u] != cliques.labels[v] ||
                            test_weight_between(&graph, u, v) > 0);
            }
        }
        assert_true(cliques.clusters < 42);
        options.scale = 1;
        gc_partition whole = search(&graph, options);
        gc_partition components = {0};
        assert_ok(gc_components(&graph, NULL, &components, &test_error));
        assert_true(test_same_partition(&whole, &components));
        gc_partition_free(&components);
        gc_partition_free(&whole);
        gc_partition_free(&cliques);
        gc_partition_free(&start);
        gc_graph_free(&graph);
    }
}

static void extreme_weights_and_scales_end_with_the_tracked_counts(void **state) {
    (void)state;
    static const double scales[] = {0, 1e-9, 0.01, 0.5, 0.999999, 1};
    for (uint64_t seed = 0; seed < 36; seed++) {
        gc_random random = gc_random_start(seed, 0);
        test_edge edges[120];
        for (size_t index = 0; index < 120; index++) {
            edges[index].from = (gc_node)gc_random_below(&random, 30);
            edges[index].to = (gc_node)gc_random_below(&random, 30);
            edges[index].weight = pow(10, 6 * ((double)gc_random_below(&random, 5) - 2));
        }
        gc_graph graph = test_graph(30, edges, 120, true);
        gc_bec_options options = {algorithms[seed % 3], scales[seed / 3 % 6], seed};
        gc_partition plain = search(&graph, options);
        gc_clustering extended = {0};
        gc_inside tracked;
        gc_inside counted;
        assert_ok(gc_bec_overlap(&graph, &plain, scales[seed % 6],
                                 (gc_overlap_algorithm)(seed / 2 % 3), &extended.cover, &tracked,
                                 &test_error));
        assert_ok(gc_count_inside(&graph, &extended, &counted, &test_error));
        assert_int_equal(tracked.pairs, counted.pairs);
        assert_int_equal(tracked.edges, counted.edges);
        gc_cover_free(&extended.cover);
        gc_partition_free(&plain);
        gc_graph_free(&graph);
    }
}

static void a_coarse_node_counts_for_the_nodes_that_it_holds(void **state) {
    (void)state;
    gc_graph graph = test_planted_graph(400, 20, 12, 0.95, 3);
    gc_partition table = test_random_partition(400, 100, 0);
    for (gc_node node = 0; node < graph.nodes; node++) {
        table.labels[node] = node % 100; /* a fifth of a block */
    }
    gc_graph coarse = {0};
    assert_ok(gc_contract(&graph, &table, &coarse, &test_error));
    gc_node *sizes = gc_partition_sizes(&table);
    gc_partition result = {0};
    gc_match tracked;
    gc_bec_options options = {.scale = 0.6, .original = &graph, .sizes = sizes};
    assert_ok(gc_bec(&coarse, options, &result, &tracked, &test_error));
    assert_int_equal(result.clusters, 20);
    gc_partition_compose(&table, &result);
    assert_close(gc_fscore(tracked, gc_balance_at(0.6)), scored(&graph, table, 0.6), 1e-12);
    free(sizes);
    gc_partition_free(&result);
    gc_partition_free(&table);
    gc_graph_free(&coarse);
    gc_graph_free(&graph);
}

/* For graphs of at most 64 nodes: each cluster's members as bits. */
static void assert_extends_without_nesting(const gc_cover *cover, const gc_partition *partition) {
    uint64_t extended[64] = {0};
    uint64_t plain[64] = {0};
    for (gc_node node = 0; node < cover->nodes; node++) {
        plain[partition->labels[node]] |= 1ULL << node;
        for (uint64_t at = cover->offsets[node]; at < cover->offsets[node + 1]; at++) {
            extended[cover->labels[at]] |= 1ULL << node;
        }
    }
    for (gc_node inner = 0; inner < partition->clusters; inner++) {
        bool kept = false;
        for (gc_node outer = 0; outer < cover->clusters; outer++) {
            kept |= (plain[inner] & ~extended[outer]) == 0;
            assert_true(inner >= cover->clusters || inner == outer ||
                        (extended[inner] & ~extended[outer]) != 0);
        }
        assert_true(kept);
    }
}

static void overlaps_raise_the_fscore_and_count_each_pair_once(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 36; seed++) {
        gc_graph graph = test_random_graph(64, 100 + 10 * seed, seed & 1, seed & 2, seed);
        double scale = (double)(seed / 2 % 6) / 5;
        gc_partition plain = search(&graph, (gc_bec_options){GC_BEC_MMM, fmin(scale, 0.5)});
        gc_clustering extended = {0};
        gc_inside tracked;
        assert_ok(gc_bec_overlap(&graph, &plain, scale, GC_OVERLAP_DENSEST, &extended.cover,
                                 &tracked, &test_error));
        gc_inside counted;
        assert_ok(gc_count_inside(&graph, &extended, &counted, &test_error));
        assert_int_equal(tracked.pairs, counted.pairs);
        assert_int_equal(tracked.edges, counted.edges);
        assert_close(tracked.weight, counted.weight, 1e-9);
        assert_true(gc_fscore(gc_match_edges(&graph, counted), gc_balance_at(scale)) >=
                    scored(&graph, plain, scale));
        assert_true(scale < 1 || counted.cut == 0);
        assert_true(extended.cover.offsets[graph.nodes] > graph.nodes);
        assert_extends_without_nesting(&extended.cover, &plain);
        gc_cover_free(&extended.cover);
        gc_partition_free(&plain);
        gc_graph_free(&graph);
    }
}

static ptrdiff_t best_peak(const double agreements[7]) {
    gc_profile_point profile[7] = {0};
    for (size_t index = 0; index < 7; index++) {
        profile[index].agreement = agreements[index];
    }
    const gc_profile_point *best = gc_profile_mark_peaks(profile, 7);
    return best ? best - profile : -1;
}

static void only_clear_interior_maxima_are_intrinsic_scales(void **state) {
    (void)state;
    assert_int_equal(best_peak((double[]){0.5, 0.7, 0.6, 0.9, 0.8, 0.95, 1}), 3);
    assert_int_equal(best_peak((double[]){0.5, 1, 1, 1, 0.8, 1, 1}), 2);
    assert_int_equal(best_peak((double[]){0.5, 0.7, 0.6, 0.9, 0.899, 0.95, 1}), 1);
    assert_int_equal(best_peak((double[]){0.9, 0.7, 0.6, 0.7, 1, 1, 1}), -1);
    assert_int_equal(best_peak((double[]){1, 1, 1, 1, 1, 1, 1}), -1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_search_tracks_its_fscore_and_never_ends_below_its_start),
        cmocka_unit_test(no_move_and_no_merge_improves_the_default),
        cmocka_unit_test(a_threaded_search_ends_in_one_optimum_for_any_threads),
        cmocka_unit_test(long_clusters_on_a_path_even_out),
        cmocka_unit_test(the_end_scales_give_cliques_and_components),
        cmocka_unit_test(extreme_weights_and_scales_end_with_the_tracked_counts),
        cmocka_unit_test(a_coarse_node_counts_for_the_nodes_that_it_holds),
        cmocka_unit_test(overlaps_raise_the_fscore_and_count_each_pair_once),
        cmocka_unit_test(only_clear_interior_maxima_are_intrinsic_scales),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

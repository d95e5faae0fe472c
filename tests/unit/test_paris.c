/* Paris against a plain version that keeps the whole matrix and merges the closest pair. */
#include "support.h"

#include "gclust/graph/contract.h"
#include "gclust/methods/method.h"
#include "gclust/methods/paris.h"
#include "gclust/quality/modularity.h"

/* Clusters live in the rows of their first nodes. */
typedef struct {
    gc_node nodes;
    double *between;
    double *masses;
    gc_node *row_of; /* for each cluster of the tree */
    double total_mass;
    double volume;
} dense_state;

static dense_state dense_start(const gc_graph *graph, gc_prior prior) {
    size_t nodes = graph->nodes;
    dense_state state = {graph->nodes, calloc(nodes * nodes, sizeof(double)),
                         calloc(nodes, sizeof(double)), calloc(2 * nodes, sizeof(gc_node))};
    for (gc_node node = 0; node < nodes; node++) {
        double volume = 2 * gc_graph_loop(graph, node);
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            state.between[node * nodes + graph->neighbours[arc]] = gc_graph_weight(graph, arc);
            volume += gc_graph_weight(graph, arc);
        }
        state.masses[node] = prior == GC_PRIOR_DEGREE ? volume : 1;
        state.total_mass += state.masses[node];
        state.volume += volume;
        state.row_of[node] = node;
    }
    return state;
}

static double dense_distance(const dense_state *state, size_t a, size_t b) {
    double weight = state->between[a * state->nodes + b];
    return weight == 0 ? INFINITY
                       : state->masses[a] / state->total_mass *
                             (state->masses[b] / state->total_mass) / (weight / state->volume);
}

static double dense_least_distance(const dense_state *state) {
    double least = INFINITY;
    for (size_t a = 0; a < state->nodes; a++) {
        for (size_t b = 0; state->masses[a] > 0 && b < a; b++) {
            double distance = dense_distance(state, a, b);
            least = distance < least ? distance : least;
        }
    }
    return least;
}

static void dense_merge(const dense_state *state, size_t a, size_t b) {
    size_t nodes = state->nodes;
    for (size_t other = 0; other < nodes; other++) {
        double sum = state->between[a * nodes + other] + state->between[b * nodes + other];
        state->between[a * nodes + other] = state->between[other * nodes + a] = sum;
        state->between[b * nodes + other] = state->between[other * nodes + b] = 0;
    }
    state->between[a * nodes + b] = state->between[b * nodes + a] = 0;
    state->masses[a] += state->masses[b];
    state->masses[b] = 0;
}

static void assert_valid(const gc_tree *tree) {
    bool *merged = calloc(tree->leaves, 2 * sizeof *merged);
    for (gc_node step = 0; step < gc_tree_merge_count(tree); step++) {
        const gc_merge *merge = &tree->merges[step];
        assert_true(merge->left < merge->right && merge->right < tree->leaves + step);
        assert_false(merged[merge->left] || merged[merge->right]);
        merged[merge->left] = merged[merge->right] = true;
        assert_int_equal(merge->size,
                         gc_tree_size(tree, merge->left) + gc_tree_size(tree, merge->right));
        assert_true(merge->height >= (step > 0 ? merge[-1].height : 0));
    }
    free(merged);
}

/* Replays the tree: every merge must be of a closest pair, at its distance. Without ties only one
 * tree passes. Frees the graph. */
static void assert_exact(gc_graph graph, gc_prior prior) {
    gc_tree tree;
    assert_ok(gc_paris(&graph, prior, &tree, &test_error));
    assert_valid(&tree);
    dense_state state = dense_start(&graph, prior);
    for (gc_node step = 0; step < gc_tree_merge_count(&tree); step++) {
        const gc_merge *merge = &tree.merges[step];
        gc_node a = state.row_of[merge->left];
        gc_node b = state.row_of[merge->right];
        double least = dense_least_distance(&state);
        if (isinf(least)) {
            assert_true(isinf(merge->height));
        } else {
            assert_close(dense_distance(&state, a, b) / least, 1, 1e-12);
            assert_close(merge->height / least, 1, 1e-12);
        }
        dense_merge(&state, a, b);
        state.row_of[graph.nodes + step] = a;
    }
    free(state.between);
    free(state.masses);
    free(state.row_of);
    gc_tree_free(&tree);
    gc_graph_free(&graph);
}

static void random_graphs_give_the_exact_tree(void **unused) {
    (void)unused;
    for (uint64_t seed = 0; seed < 160; seed++) {
        gc_node nodes = 1 + (gc_node)(gc_random_at(seed, 0) % 90);
        size_t edges = gc_random_at(seed, 1) % (5 * (size_t)nodes);
        assert_exact(test_random_graph(nodes, edges, seed % 4 != 0, seed % 3 == 0, seed),
                     seed % 5 == 0 ? GC_PRIOR_UNIFORM : GC_PRIOR_DEGREE);
    }
}

/* A few centres with many spokes, and `extra` edges anywhere. Weights span `decades` both ways. */
static gc_graph hub_graph(gc_node nodes, gc_node centres, size_t extra, double decades,
                          uint64_t seed) {
    gc_random random = gc_random_start(seed, 0);
    size_t count = 2 * (size_t)nodes + extra;
    test_edge *edges = calloc(count, sizeof *edges);
    for (size_t at = 0; at < count; at++) {
        bool spoke = at < 2 * (size_t)nodes;
        edges[at].from = (gc_node)gc_random_below(&random, nodes);
        edges[at].to = spoke && at % 8 ? edges[at].from % centres
                                       : (gc_node)gc_random_below(&random, spoke ? centres : nodes);
        edges[at].weight = pow(10, decades * (2 * gc_random_real(&random) - 1));
    }
    gc_graph graph = test_graph(nodes, edges, count, decades > 0);
    free(edges);
    return graph;
}

static void hubs_give_the_exact_tree(void **unused) {
    (void)unused;
    static const double decades[] = {0, 0.1, 1, 12};
    for (uint64_t seed = 0; seed < 36; seed++) {
        assert_exact(hub_graph(330, 1 + seed % 3, seed * 5, decades[seed % 4], seed),
                     seed % 5 < 2 ? GC_PRIOR_UNIFORM : GC_PRIOR_DEGREE);
    }
}

typedef enum { STAR, RING, GRID, CLIQUE, TWO_SIDES, RISING_PATH, SHAPES } shape;

static gc_graph shaped_graph(shape kind, gc_node side, double weight) {
    gc_node nodes = side * side;
    bool dense = kind == CLIQUE || kind == TWO_SIDES;
    test_edge *edges = calloc((size_t)nodes * (dense ? nodes : 2), sizeof *edges);
    size_t count = 0;
    for (gc_node node = 1; node < nodes; node++) {
        if (kind == RING || kind == RISING_PATH || (kind == GRID && node % side)) {
            edges[count++] = (test_edge){node - 1, node, weight * (kind == RISING_PATH ? node : 1)};
        }
        if (kind == GRID && node >= side) {
            edges[count++] = (test_edge){node - side, node, weight};
        }
        gc_node first = kind == STAR || (kind == RING && node == nodes - 1) ? 1
                        : kind == CLIQUE                                    ? node
                        : kind == TWO_SIDES && node >= 3                    ? 3
                                                                            : 0;
        for (gc_node other = 0; other < first; other++) {
            edges[count++] = (test_edge){other, node, weight};
        }
    }
    gc_graph graph = test_graph(nodes, edges, count, true);
    free(edges);
    return graph;
}

static void ties_give_closest_pairs_at_any_scale(void **unused) {
    (void)unused;
    static const double weights[] = {1, 0.1, 1e-12, 1e12, 1e-290, 1e290};
    for (shape kind = 0; kind < SHAPES; kind++) {
        for (size_t at = 0; at < sizeof weights / sizeof weights[0]; at++) {
            assert_exact(shaped_graph(kind, 11, weights[at]), GC_PRIOR_DEGREE);
            assert_exact(shaped_graph(kind, 10, weights[at]), GC_PRIOR_UNIFORM);
        }
    }
}

/* Quadratic time, or recursion, would not get through these. */
static void large_degenerate_graphs_finish(void **unused) {
    (void)unused;
    static const shape kinds[] = {STAR, RING, GRID, RISING_PATH};
    for (size_t at = 0; at < sizeof kinds / sizeof kinds[0]; at++) {
        gc_graph graph = shaped_graph(kinds[at], 450, 1);
        gc_tree tree;
        assert_ok(gc_paris(&graph, GC_PRIOR_DEGREE, &tree, &test_error));
        assert_valid(&tree);
        assert_int_equal(gc_tree_clusters_at(&tree, INFINITY), 1);
        gc_tree_free(&tree);
        gc_graph_free(&graph);
    }
}

static void threads_do_not_change_the_tree(void **unused) {
    (void)unused;
    gc_graph graphs[] = {test_planted_graph(40000, 200, 6, 0.8, 1),
                         hub_graph(40000, 40, 40000, 1, 2)};
    int threads = omp_get_max_threads();
    for (size_t at = 0; at < 2; at++) {
        gc_tree trees[2];
        for (int run = 0; run < 2; run++) {
            test_use_threads(1 + 2 * run, graphs[at].nodes);
            assert_ok(gc_paris(&graphs[at], GC_PRIOR_DEGREE, &trees[run], &test_error));
        }
        assert_valid(&trees[0]);
        for (gc_node step = 0; step < gc_tree_merge_count(&trees[0]); step++) {
            gc_merge a = trees[0].merges[step];
            gc_merge b = trees[1].merges[step];
            assert_true(a.left == b.left && a.right == b.right && a.height == b.height);
        }
        gc_tree_free(&trees[0]);
        gc_tree_free(&trees[1]);
        gc_graph_free(&graphs[at]);
    }
    omp_set_num_threads(threads);
}

/* Each cut must be the one before with two of its clusters joined. */
static void assert_one_merge_apart(const gc_partition *fine, const gc_partition *coarse) {
    gc_node *image = calloc(fine->clusters, sizeof *image);
    for (gc_node node = 0; node < fine->nodes; node++) {
        gc_node *to = &image[fine->labels[node]];
        assert_true(*to == 0 || *to == coarse->labels[node] + 1);
        *to = coarse->labels[node] + 1;
    }
    free(image);
}

static void cuts_have_k_clusters_and_nest(void **unused) {
    (void)unused;
    for (uint64_t seed = 0; seed < 12; seed++) {
        gc_graph graph = test_random_graph(80, 40 + 20 * seed, seed % 2, true, seed);
        gc_tree tree;
        gc_level best;
        gc_partition finer = {0};
        double highest = -1;
        assert_ok(
            gc_paris(&graph, seed % 3 ? GC_PRIOR_DEGREE : GC_PRIOR_UNIFORM, &tree, &test_error));
        assert_ok(gc_level_of_highest_modularity(&graph, &tree, seed % 3 == 1, &best, &test_error));
        for (gc_node clusters = graph.nodes; clusters > 0; clusters--) {
            gc_partition cut;
            assert_ok(gc_tree_cut(&tree, clusters, &cut, &test_error));
            assert_ok(gc_partition_compact(&cut, &test_error));
            assert_int_equal(cut.clusters, clusters);
            assert_one_merge_apart(finer.labels ? &finer : &cut, &cut);
            double modularity = test_modularity(&graph, &cut);
            highest = fmax(highest, modularity);
            assert_true(clusters != best.clusters || fabs(modularity - best.merit) < 1e-12);
            gc_partition_free(&finer);
            finer = cut;
        }
        assert_close(best.merit, highest, 1e-12);
        gc_partition_free(&finer);
        gc_tree_free(&tree);
        gc_graph_free(&graph);
    }
}

static double dasgupta_by_climbing(const gc_graph *graph, const gc_tree *tree) {
    gc_node *parents = calloc(tree->leaves, 2 * sizeof *parents);
    for (gc_node step = 0; step < gc_tree_merge_count(tree); step++) {
        parents[tree->merges[step].left] = parents[tree->merges[step].right] = tree->leaves + step;
    }
    double cost = 0;
    double total = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node a = node;
            for (gc_node b = graph->neighbours[arc]; a != b;) {
                gc_node *lower = a < b ? &a : &b;
                *lower = parents[*lower];
            }
            cost += gc_graph_weight(graph, arc) * gc_tree_size(tree, a);
            total += gc_graph_weight(graph, arc);
        }
    }
    free(parents);
    return total > 0 ? cost / total / graph->nodes : 0;
}

static void dasgupta_cost_follows_its_definition(void **unused) {
    (void)unused;
    static const gc_node sizes[] = {1, 2, 3, 31, 32, 33, 64, 65, 129, 700, 5000};
    for (uint64_t seed = 0; seed < sizeof sizes / sizeof sizes[0]; seed++) {
        gc_node nodes = sizes[seed];
        gc_graph own = test_random_graph(nodes, 4 * (size_t)nodes, seed % 2, true, seed);
        gc_graph other = test_random_graph(nodes, nodes, true, false, seed + 100);
        gc_tree tree;
        double cost = 0;
        assert_ok(gc_paris(&own, GC_PRIOR_DEGREE, &tree, &test_error));
        assert_ok(gc_dasgupta_cost(&own, &tree, &cost, &test_error));
        assert_close(cost, dasgupta_by_climbing(&own, &tree), 1e-12);
        assert_ok(gc_dasgupta_cost(&other, &tree, &cost, &test_error));
        assert_close(cost, dasgupta_by_climbing(&other, &tree), 1e-12);
        gc_tree_free(&tree);
        gc_graph_free(&own);
        gc_graph_free(&other);
    }
}

/* A coarse node counts for the nodes that it holds: going on from a level gives the same cuts. */
static void the_method_continues_on_a_coarsening(void **unused) {
    (void)unused;
    gc_graph graph = test_random_graph(400, 2000, true, true, 7);
    gc_graph coarse;
    gc_partition table;
    assert_ok(
        gc_method_paris.run(&graph, &(gc_method_options){.clusters = 90}, &table, &test_error));
    assert_ok(gc_contract(&graph, &table, &coarse, &test_error));
    const gc_method_options settings[] = {{.clusters = 12}, {.resolution = 1.5}};
    for (size_t at = 0; at < 2; at++) {
        gc_partition direct, upper, lifted;
        assert_ok(gc_method_paris.run(&graph, &settings[at], &direct, &test_error));
        assert_ok(gc_method_paris.run(&coarse, &settings[at], &upper, &test_error));
        assert_ok(gc_partition_copy(&table, &lifted, &test_error));
        gc_partition_compose(&lifted, &upper);
        assert_in_range(direct.clusters, 2, 89);
        assert_true(test_same_partition(&direct, &lifted));
        gc_partition_free(&direct);
        gc_partition_free(&upper);
        gc_partition_free(&lifted);
    }
    gc_partition_free(&table);
    gc_graph_free(&coarse);
    gc_graph_free(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_graphs_give_the_exact_tree),
        cmocka_unit_test(hubs_give_the_exact_tree),
        cmocka_unit_test(ties_give_closest_pairs_at_any_scale),
        cmocka_unit_test(large_degenerate_graphs_finish),
        cmocka_unit_test(threads_do_not_change_the_tree),
        cmocka_unit_test(cuts_have_k_clusters_and_nest),
        cmocka_unit_test(dasgupta_cost_follows_its_definition),
        cmocka_unit_test(the_method_continues_on_a_coarsening),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

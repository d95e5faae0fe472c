#include "support.h"

#include "../../src/ensemble/median/move.h"
#include "gclust/ensemble/confidence.h"
#include "gclust/ensemble/grouping.h"
#include "gclust/ensemble/median.h"
#include "gclust/graph/contract.h"
#include "gclust/score/score.h"

enum { MOST_INPUTS = 12 };

typedef struct {
    gc_graph graph;
    gc_partition inputs[MOST_INPUTS];
    size_t count;
} problem;

/* Node v is in cluster v / stride % clusters, but a share `noise` of the nodes is anywhere. */
static gc_partition noisy_stripes(gc_node nodes, gc_node clusters, gc_node stride, double noise,
                                  uint64_t seed) {
    gc_partition made = test_random_partition(nodes, clusters, seed);
    gc_random random = gc_random_start(seed, 1);
    for (gc_node node = 0; node < nodes; node++) {
        if (gc_random_real(&random) >= noise) {
            made.labels[node] = node / stride % clusters;
        }
    }
    return made;
}

static problem random_problem(gc_node nodes, size_t edges, uint64_t seed) {
    gc_random random = gc_random_start(seed, 0);
    problem made = {test_random_graph(nodes, edges, false, true, seed),
                    .count = 1 + gc_random_below(&random, MOST_INPUTS)};
    double noise = gc_random_real(&random);
    for (size_t at = 0; at < made.count; at++) {
        gc_node clusters = 1 + (gc_node)gc_random_below(&random, 6);
        made.inputs[at] = noisy_stripes(nodes, clusters, 1, noise, gc_random_next(&random));
    }
    return made;
}

static void free_all(gc_partition *partitions, size_t count) {
    for (size_t at = 0; at < count; at++) {
        gc_partition_free(&partitions[at]);
    }
}

static void free_problem(problem *made) {
    gc_graph_free(&made->graph);
    free_all(made->inputs, made->count);
}

static uint64_t disagreements_of_node(const problem *made, const gc_node *labels, gc_node node) {
    uint64_t total = 0;
    for (size_t at = 0; at < made->count; at++) {
        const gc_node *input = made->inputs[at].labels;
        for (gc_node other = 0; other < made->graph.nodes; other++) {
            total += (labels[node] == labels[other]) != (input[node] == input[other]);
        }
    }
    return total;
}

static uint64_t disagreements(const problem *made, const gc_node *labels) {
    uint64_t total = 0;
    for (gc_node node = 0; node < made->graph.nodes; node++) {
        total += disagreements_of_node(made, labels, node);
    }
    return total / 2;
}

static void assert_no_move_helps(const problem *made, gc_partition *median) {
    const gc_graph *graph = &made->graph;
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_node own = median->labels[node];
        uint64_t staying = disagreements_of_node(made, median->labels, node);
        for (gc_arc arc = graph->offsets[node]; arc <= graph->offsets[node + 1]; arc++) {
            bool alone = arc == graph->offsets[node + 1];
            median->labels[node] = alone ? GC_NONE : median->labels[graph->neighbours[arc]];
            assert_true(disagreements_of_node(made, median->labels, node) >= staying);
        }
        median->labels[node] = own;
    }
}

static void the_result_is_a_local_optimum_with_the_reported_objective(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 150; seed++) {
        problem made = random_problem(6 + (gc_node)seed % 60, seed % 5 * 50, seed);
        gc_partition median = {0};
        gc_median_report report = {0};
        assert_ok(gc_median(&made.graph, made.inputs, made.count, &median, &report, &test_error));
        uint64_t best = UINT64_MAX;
        for (size_t at = 0; at < made.count; at++) {
            uint64_t objective = disagreements(&made, made.inputs[at].labels);
            best = objective < best ? objective : best;
        }
        assert_int_equal(report.best_input, best);
        assert_int_equal(report.result, disagreements(&made, median.labels));
        assert_true(report.result <= report.best_input);
        assert_no_move_helps(&made, &median);
        gc_partition_free(&median);
        free_problem(&made);
    }
}

static uint64_t disagreements_with_unit_in(const problem *made, const gc_census *census,
                                           const gc_median_move *move, gc_node cluster) {
    gc_partition atoms = {0};
    gc_partition nodes = {0};
    assert_ok(gc_partition_copy(&census->partition, &atoms, &test_error));
    for (gc_node at = 0; at < move->count; at++) {
        atoms.labels[move->atoms[at]] = cluster == GC_NONE ? atoms.clusters : cluster;
    }
    atoms.clusters++;
    assert_ok(gc_ensemble_expand(census->ensemble, &atoms, &nodes, &test_error));
    uint64_t total = disagreements(made, nodes.labels);
    gc_partition_free(&atoms);
    gc_partition_free(&nodes);
    return total;
}

/* The piece is a third of cluster 0. Returns whether it went to another cluster although
 * it has rare labels. */
static bool check_choice_of_piece(const problem *made, gc_median_search *search) {
    const gc_census *census = &search->census;
    gc_node atoms[64] = {0};
    gc_median_move move = {atoms};
    for (gc_node atom = 0; atom < census->partition.nodes; atom++) {
        atoms[move.count] = atom;
        move.count += census->partition.labels[atom] == 0 && atom < census->partition.nodes / 3;
    }
    if (move.count < 2) {
        return false;
    }
    move.first = atoms[0];
    move.storage = gc_census_profile(census, atoms, move.count, &move.profile);
    gc_node chosen = gc_median_choose(search, false, &move) ? move.target : 0;
    uint64_t reached = disagreements_with_unit_in(made, census, &move, chosen);
    bool whole = move.profile.size == census->clusters[0].size;
    for (gc_node cluster = 0; !whole && cluster <= census->partition.clusters; cluster++) {
        assert_true(reached <= disagreements_with_unit_in(made, census, &move, cluster));
    }
    free(move.storage);
    return chosen != 0 && chosen != GC_NONE && move.profile.common < move.profile.length;
}

static void a_piece_finds_its_best_cluster_despite_the_shortcuts(void **state) {
    (void)state;
    int telling = 0;
    for (uint64_t seed = 0; seed < 400; seed++) {
        problem made = random_problem(60, 4000, seed);
        gc_ensemble ensemble = {0};
        gc_median_search search = {0};
        assert_ok(gc_ensemble_build(made.inputs, made.count, &ensemble, &test_error));
        gc_partition start = test_random_partition(ensemble.atoms.clusters, 40, seed);
        for (gc_node atom = 0; atom < start.nodes; atom += 2) {
            start.labels[atom] = 0;
        }
        assert_ok(gc_partition_compact(&start, &test_error));
        assert_ok(gc_contract(&made.graph, &ensemble.atoms, &search.graph, &test_error));
        assert_ok(gc_census_take(&ensemble, &start, &search.census, &test_error));
        telling += check_choice_of_piece(&made, &search);
        gc_census_free(&search.census);
        gc_graph_free(&search.graph);
        gc_partition_free(&start);
        gc_ensemble_free(&ensemble);
        free_problem(&made);
    }
    assert_true(telling >= 20);
}

/* Tries every partition that begins with the first `fixed` labels, which use `used` clusters. */
static uint64_t exhaustive_optimum(const problem *made, gc_node *labels, gc_node fixed,
                                   gc_node used) {
    if (fixed == made->graph.nodes) {
        return disagreements(made, labels);
    }
    uint64_t best = UINT64_MAX;
    for (gc_node label = 0; label <= used; label++) {
        labels[fixed] = label;
        uint64_t found = exhaustive_optimum(made, labels, fixed + 1, used + (label == used));
        best = found < best ? found : best;
    }
    return best;
}

/* The problem is NP-hard, so a local search may miss, but seldom and narrowly. */
static void tiny_problems_mostly_reach_the_exhaustive_optimum(void **state) {
    (void)state;
    int misses = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        problem made = random_problem(7, 200, seed);
        gc_partition median = {0};
        gc_median_report report = {0};
        assert_ok(gc_median(&made.graph, made.inputs, made.count, &median, &report, &test_error));
        uint64_t optimum = exhaustive_optimum(&made, median.labels, 0, 0);
        assert_in_range(report.result, optimum, optimum + optimum / 10);
        misses += report.result > optimum;
        gc_partition_free(&median);
        free_problem(&made);
    }
    assert_in_range(misses, 0, 2);
}

static void identical_inputs_return_themselves(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(300, 200, false, false, 1);
    gc_partition input = test_random_partition(300, 40, 1);
    gc_partition inputs[] = {input, input, input};
    gc_partition median = {0};
    gc_median_report report = {1, 1};
    gc_confidence *confidences = NULL;
    assert_ok(gc_median(&graph, inputs, 3, &median, &report, &test_error));
    assert_true(test_same_partition(&median, &input));
    assert_true(report.result == 0 && report.best_input == 0);
    assert_ok(gc_confidences(inputs, 3, &median, &confidences, &test_error));
    for (gc_node node = 0; node < graph.nodes; node++) {
        assert_true(confidences[node].own == 1 && confidences[node].runner_up == GC_NONE);
    }
    free(confidences);
    gc_partition_free(&median);
    gc_partition_free(&input);
    gc_graph_free(&graph);
}

static void labels_order_and_threads_do_not_matter(void **state) {
    (void)state;
    problem made = {test_planted_graph(6000, 8, 6, 0.6, 1), .count = 8};
    gc_partition renamed[8];
    for (size_t at = 0; at < 8; at++) {
        made.inputs[at] = noisy_stripes(6000, 4U << at % 3, 1, 0.3, at);
        gc_partition *copy = &renamed[(3 * at + 1) % 8];
        assert_ok(gc_partition_copy(&made.inputs[at], copy, &test_error));
        assert_ok(gc_partition_canonicalize(copy, &test_error));
    }
    gc_partition medians[2];
    omp_set_num_threads(1);
    assert_ok(gc_median(&made.graph, made.inputs, 8, &medians[0], NULL, &test_error));
    test_use_threads(3, made.count * made.graph.nodes);
    assert_ok(gc_median(&made.graph, renamed, 8, &medians[1], NULL, &test_error));
    omp_set_num_threads(1);
    assert_memory_equal(medians[0].labels, medians[1].labels, 6000 * sizeof(gc_node));
    free_all(medians, 2);
    free_all(renamed, 8);
    free_problem(&made);
}

/* Each input cuts another quarter off the whole, which parts 3 x quarter^2 pairs. */
static void pair_counts_pass_32_bits(void **state) {
    (void)state;
    const gc_node quarter = 50000;
    problem made = {test_random_graph(4 * quarter, 1000, false, false, 1), .count = 4};
    for (gc_node at = 0; at < 4; at++) {
        made.inputs[at] = (gc_partition){4 * quarter, 2, calloc(quarter, 4 * sizeof(gc_node))};
        for (gc_node node = 0; node < quarter; node++) {
            made.inputs[at].labels[at * quarter + node] = 1;
        }
    }
    gc_partition median = {0};
    gc_median_report report = {0};
    assert_ok(gc_median(&made.graph, made.inputs, 4, &median, &report, &test_error));
    assert_int_equal(report.result, 12 * (uint64_t)quarter * quarter);
    assert_int_equal(report.best_input, 12 * (uint64_t)quarter * quarter);
    gc_partition_free(&median);
    free_problem(&made);
}

/* Two inputs group 16 blocks by rows and by columns, and the third, which is best, cuts them up.
 * Without edges no move can make a cluster grow. */
static void blocks_that_inputs_group_differently_are_kept_whole(void **state) {
    (void)state;
    problem made = {test_random_graph(96, 0, false, false, 1),
                    {noisy_stripes(96, 4, 24, 0, 0), noisy_stripes(96, 4, 6, 0, 0),
                     noisy_stripes(96, 48, 2, 0, 0)},
                    3};
    gc_partition found[2] = {{0}, noisy_stripes(96, 16, 6, 0, 0)};
    gc_median_report report = {0};
    assert_ok(gc_median(&made.graph, made.inputs, 3, &found[0], &report, &test_error));
    assert_true(test_same_partition(&found[0], &found[1]));
    assert_int_equal(report.result, disagreements(&made, found[1].labels));
    assert_int_equal(report.best_input, disagreements(&made, made.inputs[2].labels));
    free_all(found, 2);
    free_problem(&made);
}

static void assert_signatures_hold_majorities(const gc_census *census) {
    for (gc_node atom = 0; atom < census->partition.nodes; atom++) {
        gc_node own = census->partition.labels[atom];
        gc_profile profile = gc_census_atom(census, atom);
        for (gc_node at = 0; at < profile.length; at++) {
            gc_signature label = {0};
            gc_signature_add(&label, profile.labels[at]);
            gc_node count = gc_census_count(census, own, profile.labels[at]);
            assert_true(count >= profile.size);
            assert_true(2 * count <= census->clusters[own].size ||
                        gc_signatures_meet(label, census->signatures[own]));
        }
    }
}

/* Atoms go to the clusters of each input in turn, so majorities come and go. */
static void signatures_keep_up_with_moves(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        problem made = random_problem(100, 0, seed);
        gc_ensemble ensemble = {0};
        gc_census census = {0};
        assert_ok(gc_ensemble_build(made.inputs, made.count, &ensemble, &test_error));
        assert_ok(gc_census_take(&ensemble, ensemble.inputs, &census, &test_error));
        for (size_t input = 1; input < made.count; input++) {
            gc_node homes[6] = {GC_NONE, GC_NONE, GC_NONE, GC_NONE, GC_NONE, GC_NONE};
            for (gc_node atom = 0; atom < census.partition.nodes; atom++) {
                gc_node *home = &homes[ensemble.inputs[input].labels[atom]];
                gc_node own = census.partition.labels[atom];
                bool alone = census.clusters[own].size == ensemble.sizes[atom];
                if (*home != own && !(alone && *home == GC_NONE)) {
                    assert_true(
                        gc_census_move(&census, &atom, 1, gc_census_atom(&census, atom), *home));
                }
                *home = census.partition.labels[atom];
                assert_signatures_hold_majorities(&census);
            }
            assert_true(gc_census_arrange(&census));
        }
        gc_census_free(&census);
        gc_ensemble_free(&ensemble);
        free_problem(&made);
    }
}

/* Enough inputs and atoms that the best input is found by a tournament. */
static void the_best_of_many_inputs_is_found(void **state) {
    (void)state;
    enum { NODES = 1200, COUNT = 500 };
    gc_graph graph = test_planted_graph(NODES, 6, 24, 0.7, 1);
    gc_partition *inputs = calloc(COUNT, sizeof *inputs);
    for (size_t at = 0; at < COUNT; at++) {
        inputs[at] = noisy_stripes(NODES, 6, 1, at == 123 ? 0.08 : 0.15, at);
    }
    uint64_t expected = 0;
    for (size_t at = 0; at < COUNT; at++) {
        gc_score distance = {0};
        assert_ok(gc_score_agreement(&(gc_clustering){.partition = inputs[123]},
                                     &(gc_clustering){.partition = inputs[at]}, GC_SCORE_MIRKIN, 0,
                                     &distance, &test_error));
        expected += distance.count;
    }
    gc_partition found[2] = {{0}, noisy_stripes(NODES, 6, 1, 0, 0)};
    gc_median_report report = {0};
    assert_ok(gc_median(&graph, inputs, COUNT, &found[0], &report, &test_error));
    assert_int_equal(report.best_input, expected);
    assert_true(test_same_partition(&found[0], &found[1]));
    free_all(found, 2);
    free_all(inputs, COUNT);
    free(inputs);
    gc_graph_free(&graph);
}

/* Indices below `floor` count as 0. */
static double support_of(const problem *made, const gc_partition *consensus, gc_node node,
                         gc_node cluster, double floor) {
    double sum = 0;
    for (size_t at = 0; at < made->count; at++) {
        double both = 0;
        double either = 0;
        for (gc_node other = 0; other < consensus->nodes; other++) {
            bool beside = made->inputs[at].labels[other] == made->inputs[at].labels[node];
            both += beside && consensus->labels[other] == cluster;
            either += beside || consensus->labels[other] == cluster;
        }
        sum += both / either >= floor ? both / either : 0;
    }
    return sum / (double)made->count;
}

static void confidence_follows_its_definition(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        problem made = random_problem(60, 0, seed);
        gc_partition consensus = test_random_partition(60, 1 + (gc_node)seed, seed);
        gc_confidence *found = NULL;
        assert_ok(gc_confidences(made.inputs, made.count, &consensus, &found, &test_error));
        for (gc_node node = 0; node < consensus.nodes; node++) {
            gc_node own = consensus.labels[node];
            double best = 0;
            for (gc_node other = 0; other < consensus.clusters; other++) {
                double support = other == own ? 0 : support_of(&made, &consensus, node, other, .05);
                best = fmax(best, support);
                assert_true(other != found[node].runner_up || support > found[node].rival - 1e-12);
            }
            assert_close(found[node].own, support_of(&made, &consensus, node, own, 0), 1e-12);
            assert_close(found[node].rival, best, 1e-12);
            assert_int_equal(found[node].runner_up == GC_NONE, best == 0);
        }
        free(found);
        gc_partition_free(&consensus);
        free_problem(&made);
    }
}

static double assert_groups(const gc_partition *inputs, size_t count, double threshold,
                            const gc_partition *expected) {
    gc_partition groups = {0};
    assert_ok(gc_group_partitions(inputs, count, &threshold, &groups, &test_error));
    assert_true(test_same_partition(&groups, expected));
    assert_int_equal(groups.labels[0], expected->labels[0]);
    gc_partition_free(&groups);
    return threshold;
}

/* The families are closer to each other than to the random inputs, so those split off first. */
static void families_and_outliers_are_told_apart(void **state) {
    (void)state;
    gc_partition expected = {12, 5, (gc_node[]){1, 0, 2, 0, 1, 0, 3, 1, 0, 4, 1, 0}};
    gc_partition inputs[12];
    for (size_t at = 0; at < 12; at++) {
        gc_node family = expected.labels[at];
        inputs[at] = noisy_stripes(2000, family == 1 ? 4 : 12, 1, family < 2 ? 0.04 : 1, at);
    }
    assert_groups(inputs, 12, 0.2, &expected);
    double chosen = assert_groups(inputs, 12, GC_CHOOSE_THRESHOLD, &expected);
    assert_groups(inputs, 12, chosen, &expected);
    assert_groups(inputs, 12, 1, &(gc_partition){12, 1, (gc_node[12]){0}});
    free_all(inputs, 12);
}

static void inputs_that_are_all_alike_are_not_shattered(void **state) {
    (void)state;
    gc_partition inputs[8];
    for (int percent = 0; percent < 50; percent += 7) {
        for (size_t at = 0; at < 8; at++) {
            inputs[at] = noisy_stripes(4000, 10, 1, percent / 100.0, at);
        }
        gc_partition groups = {0};
        double threshold = GC_CHOOSE_THRESHOLD;
        assert_ok(gc_group_partitions(inputs, 8, &threshold, &groups, &test_error));
        gc_node *sizes = gc_partition_sizes(&groups);
        assert_in_range(sizes[0], percent == 0 ? 8 : 5, 8);
        free(sizes);
        gc_partition_free(&groups);
        free_all(inputs, 8);
    }
}

static void equal_groups_are_ranked_whatever_their_order(void **state) {
    (void)state;
    gc_partition kinds[] = {noisy_stripes(100, 5, 1, 0, 0), noisy_stripes(100, 5, 20, 0, 0)};
    gc_partition groups[2];
    for (size_t first = 0; first < 2; first++) {
        gc_partition inputs[] = {kinds[first], kinds[1 - first], kinds[first], kinds[1 - first]};
        assert_ok(gc_group_partitions(inputs, 4, &(double){0.1}, &groups[first], &test_error));
    }
    assert_int_equal(groups[0].clusters, 2);
    assert_int_equal(groups[0].labels[0], groups[1].labels[1]);
    free_all(groups, 2);
    free_all(kinds, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_result_is_a_local_optimum_with_the_reported_objective),
        cmocka_unit_test(a_piece_finds_its_best_cluster_despite_the_shortcuts),
        cmocka_unit_test(tiny_problems_mostly_reach_the_exhaustive_optimum),
        cmocka_unit_test(identical_inputs_return_themselves),
        cmocka_unit_test(labels_order_and_threads_do_not_matter),
        cmocka_unit_test(pair_counts_pass_32_bits),
        cmocka_unit_test(blocks_that_inputs_group_differently_are_kept_whole),
        cmocka_unit_test(signatures_keep_up_with_moves),
        cmocka_unit_test(the_best_of_many_inputs_is_found),
        cmocka_unit_test(confidence_follows_its_definition),
        cmocka_unit_test(families_and_outliers_are_told_apart),
        cmocka_unit_test(inputs_that_are_all_alike_are_not_shattered),
        cmocka_unit_test(equal_groups_are_ranked_whatever_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "support.h"

#include "gclust/graph/components.h"
#include "gclust/quality/description_length.h"
#include "gclust/score/score.h"

/* Each node is in cluster c with chance `chances[c % 4]`, and in at least one if `complete`. */
static gc_clustering random_cover(gc_node nodes, gc_node clusters, const double chances[4],
                                  bool complete, uint64_t seed) {
    gc_random random = gc_random_start(seed, 0);
    gc_cover cover = {nodes, clusters, calloc((size_t)nodes + 1, sizeof(uint64_t)),
                      calloc((size_t)nodes * clusters, sizeof(gc_node))};
    uint64_t count = 0;
    for (gc_node node = 0; node < nodes; node++) {
        gc_node sure = complete ? (gc_node)gc_random_below(&random, clusters) : GC_NONE;
        bool hub = node % 97 == 5;
        for (gc_node cluster = 0; cluster < clusters; cluster++) {
            if (gc_random_real(&random) < (hub ? 0.8 : chances[cluster % 4]) || cluster == sure) {
                cover.labels[count++] = cluster;
            }
        }
        cover.offsets[node + 1] = count;
    }
    return (gc_clustering){.cover = cover};
}

static bool holds(const gc_clustering *clustering, gc_node node, gc_node cluster) {
    const gc_node *labels = NULL;
    for (size_t left = gc_clustering_of(clustering, node, &labels); left-- > 0;) {
        if (labels[left] == cluster) {
            return true;
        }
    }
    return false;
}

/* For clusterings of at most 64 clusters. */
static uint64_t *cluster_masks(const gc_clustering *clustering, gc_node nodes) {
    uint64_t *masks = calloc(nodes, sizeof *masks);
    for (gc_node node = 0; node < nodes; node++) {
        for (gc_node cluster = 0; cluster < 64; cluster++) {
            masks[node] |= (uint64_t)holds(clustering, node, cluster) << cluster;
        }
    }
    return masks;
}

static void free_clustering(gc_clustering *clustering) {
    gc_partition_free(&clustering->partition);
    gc_cover_free(&clustering->cover);
}

static const double mixes[][4] = {
    {0.02, 0.02, 0.02, 0.02}, {0.5, 0.01, 0.01, 0.01}, {0.3, 0.3, 0.1, 0.05}, {0.95, 0.9, 0, 0.01}};

/* Large enough that both ways of counting, and several levels of the recursion, take part. */
static void pairs_of_two_covers_match_a_count_over_all_pairs(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 24; seed++) {
        gc_node nodes = seed < 8 ? 3000 : 2 + (gc_node)seed * 7;
        gc_node clusters = (gc_node[]){12, 64, 30}[seed % 3];
        gc_clustering first = random_cover(nodes, clusters, mixes[seed % 4], true, seed);
        gc_clustering second = random_cover(nodes, 20, mixes[seed / 2 % 4], false, seed + 100);
        uint64_t *a = cluster_masks(&first, nodes);
        uint64_t *b = cluster_masks(&second, nodes);
        uint64_t counts[2][2] = {0};
        uint64_t all = 0;
        for (gc_node u = 0; u < nodes; u++) {
            for (gc_node v = 0; v < u; v++) {
                counts[(a[u] & a[v]) != 0][(b[u] & b[v]) != 0] += b[u] && b[v];
                all += (a[u] & a[v]) != 0;
            }
        }
        uint64_t pairs = 0;
        assert_ok(gc_cover_pairs(&first.cover, &pairs, &test_error));
        assert_int_equal(pairs, all);
        gc_scores scores;
        assert_ok(gc_score_against_truth(&first, &second, 0.5, &scores, &test_error));
        assert_int_equal(scores.of[GC_SCORE_MIRKIN].count, counts[0][1] + counts[1][0]);
        if (counts[1][1] > 0) {
            assert_close(scores.of[GC_SCORE_TRUTH_PRECISION].value,
                         (double)counts[1][1] / (double)(counts[1][1] + counts[1][0]), 1e-14);
            assert_close(scores.of[GC_SCORE_TRUTH_RECALL].value,
                         (double)counts[1][1] / (double)(counts[1][1] + counts[0][1]), 1e-14);
        }
        assert_true(isnan(scores.of[GC_SCORE_AMI].value));
        free(a);
        free(b);
        free_clustering(&first);
        free_clustering(&second);
    }
}

static void edge_scores_match_a_count_over_all_pairs(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 24; seed++) {
        gc_node nodes = 60;
        gc_graph graph = test_random_graph(nodes, 300, seed & 1, seed & 2, seed);
        gc_clustering clustering =
            seed & 4 ? random_cover(nodes, 9, mixes[seed / 8], true, seed)
                     : (gc_clustering){.partition = test_random_partition(nodes, 5, seed)};
        uint64_t *masks = cluster_masks(&clustering, nodes);
        double found = 0;
        double missed = 0;
        double false_pairs = 0;
        for (gc_node u = 0; u < nodes; u++) {
            for (gc_node v = 0; v < u; v++) {
                double weight = test_weight_between(&graph, u, v);
                *(masks[u] & masks[v] ? &found : &missed) += weight;
                false_pairs += masks[u] & masks[v] && weight == 0;
            }
        }
        double wrong = false_pairs * 2 * (found + missed) / (double)gc_graph_arcs(&graph);
        double square = pow(tan(M_PI * 0.3 / 2), 2);
        gc_scores scores;
        assert_ok(gc_score_against_graph(&graph, &clustering, (gc_score_options){0.3, 1}, &scores,
                                         &test_error));
        assert_close(scores.of[GC_SCORE_PRECISION].value, found / (found + wrong), 1e-12);
        assert_close(scores.of[GC_SCORE_RECALL].value, found / (found + missed), 1e-12);
        assert_close(scores.of[GC_SCORE_FSCORE].value,
                     (1 + square) * found / ((1 + square) * found + square * missed + wrong),
                     1e-12);
        free(masks);
        free_clustering(&clustering);
        gc_graph_free(&graph);
    }
}

/* From one cluster to more than there are nodes, so that some are empty; with rows of any length.
 */
static void figures_of_clusters_match_a_pass_for_each(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 24; seed++) {
        gc_node nodes = seed < 20 ? 2500 : 300;
        gc_graph graph =
            test_random_graph(nodes, seed < 20 ? 9000 : 50000, seed & 1, seed & 2, seed);
        gc_node count = (gc_node[]){1, 3, 7, 200, 4000}[seed % 5];
        gc_clustering clustering = {.partition = test_random_partition(nodes, count, seed)};
        const gc_partition *partition = &clustering.partition;
        gc_partition parts = {0};
        gc_cluster_figures *figures = NULL;
        gc_cluster_weight *weights = gc_cluster_weights(&graph, partition);
        assert_ok(gc_components(&graph, partition, &parts, &test_error));
        assert_ok(gc_score_clusters(&graph, &clustering, &figures, &test_error));
        for (gc_node node = 0, next = 0; node < nodes; node++) {
            figures[partition->labels[node]].size--;
            figures[partition->labels[node]].parts -= parts.labels[node] == next;
            next += parts.labels[node] == next;
        }
        for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
            assert_int_equal(figures[cluster].size, 0);
            assert_int_equal(figures[cluster].parts, 0);
            assert_memory_equal(&figures[cluster].weight, &weights[cluster], sizeof *weights);
        }
        gc_scores scores;
        double length = 0;
        assert_ok(gc_score_against_graph(&graph, &clustering, (gc_score_options){0.5, 1}, &scores,
                                         &test_error));
        assert_ok(gc_description_length(&graph, NULL, partition, &length, &test_error));
        assert_close(scores.of[GC_SCORE_DESCRIPTION_LENGTH].value, length, 1e-6);
        free(figures);
        free(weights);
        gc_partition_free(&parts);
        free_clustering(&clustering);
        gc_graph_free(&graph);
    }
}

/* Two halves that overlap in a third of the nodes; node 0 is also in a pair with each other node.
 */
static void huge_clusters_and_a_hub_are_counted_past_32_bits(void **state) {
    (void)state;
    const gc_node nodes = 150000;
    const uint64_t third = nodes / 3;
    gc_cover cover = {nodes, nodes + 1, calloc((size_t)nodes + 1, sizeof(uint64_t)),
                      calloc(4 * (size_t)nodes, sizeof(gc_node))};
    uint64_t count = 0;
    for (gc_node node = 0; node < nodes; node++) {
        for (gc_node half = node >= 2 * third; half <= (node >= third); half++) {
            cover.labels[count++] = half;
        }
        for (gc_node other = node > 0 ? node : 1; other <= (node > 0 ? node : nodes - 1); other++) {
            cover.labels[count++] = other + 1;
        }
        cover.offsets[node + 1] = count;
    }
    uint64_t pairs = 0;
    assert_ok(gc_cover_pairs(&cover, &pairs, &test_error));
    assert_int_equal(pairs, (uint64_t)nodes * (nodes - 1) / 2 - (third - 1) * third);
    gc_cover_free(&cover);
}

static gc_clustering residues(gc_node nodes, gc_node modulus) {
    gc_partition partition = {nodes, modulus, calloc(nodes, sizeof(gc_node))};
    for (gc_node node = 0; node < nodes; node++) {
        partition.labels[node] = node % modulus;
    }
    return (gc_clustering){.partition = partition};
}

static void ami_of_many_labels_is_that_of_scikit_learn(void **state) {
    (void)state;
    gc_clustering first = residues(200000, 1600);
    gc_clustering second = residues(200000, 1400);
    gc_score ami;
    assert_ok(gc_score_agreement(&first, &second, GC_SCORE_AMI, 0.5, &ami, &test_error));
    assert_close(ami.value, 0.583784561, 1e-9);
    free_clustering(&first);
    free_clustering(&second);
}

static void mirkin_distance_is_exact_past_32_bits(void **state) {
    (void)state;
    gc_clustering one = residues(200000, 1);
    gc_clustering two = residues(200000, 2);
    gc_score mirkin;
    assert_ok(gc_score_agreement(&one, &two, GC_SCORE_MIRKIN, 0.5, &mirkin, &test_error));
    assert_int_equal(mirkin.count, 10000000000);
    free_clustering(&one);
    free_clustering(&two);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pairs_of_two_covers_match_a_count_over_all_pairs),
        cmocka_unit_test(edge_scores_match_a_count_over_all_pairs),
        cmocka_unit_test(figures_of_clusters_match_a_pass_for_each),
        cmocka_unit_test(huge_clusters_and_a_hub_are_counted_past_32_bits),
        cmocka_unit_test(ami_of_many_labels_is_that_of_scikit_learn),
        cmocka_unit_test(mirkin_distance_is_exact_past_32_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

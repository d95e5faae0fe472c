#include "support.h"

#include "gclust/ensemble/fusion.h"
#include "gclust/score/score.h"

enum { INPUTS = 9, RULES = 4 };

static gc_partition planted(gc_node nodes, gc_node clusters) {
    gc_partition truth = {nodes, clusters, calloc(nodes, sizeof(gc_node))};
    for (gc_node node = 0; node < nodes; node++) {
        truth.labels[node] = node % clusters;
    }
    return truth;
}

/* Gives a share `noise` of the nodes a random cluster, and renames all clusters. */
static gc_partition noisy_copy(const gc_partition *truth, double noise, uint64_t seed) {
    gc_partition copy = test_random_partition(truth->nodes, truth->clusters, seed);
    gc_random random = gc_random_start(seed, 1);
    for (gc_node node = 0; node < truth->nodes; node++) {
        if (gc_random_real(&random) >= noise) {
            copy.labels[node] = (gc_node)((truth->labels[node] + seed) % truth->clusters);
        }
    }
    return copy;
}

static void free_all(gc_partition *partitions, size_t count) {
    for (size_t at = 0; at < count; at++) {
        gc_partition_free(&partitions[at]);
    }
}

static void assert_fuses_to(const gc_partition *inputs, size_t count, gc_fusion_options options,
                            const gc_partition *expected) {
    gc_partition fused = {0};
    assert_ok(gc_fuse(inputs, count, options, &fused, &test_error));
    assert_int_equal(fused.clusters, expected->clusters);
    assert_true(test_same_partition(&fused, expected));
    gc_partition_free(&fused);
}

static void every_rule_removes_noise(void **state) {
    (void)state;
    gc_partition truth = planted(600, 12);
    gc_partition inputs[INPUTS];
    for (size_t at = 0; at < INPUTS; at++) {
        inputs[at] = noisy_copy(&truth, 0.12, at);
    }
    for (gc_alignment rule = 0; rule < (gc_alignment)RULES; rule++) {
        assert_fuses_to(inputs, INPUTS, (gc_fusion_options){.alignment = rule}, &truth);
        assert_fuses_to(inputs, 1, (gc_fusion_options){.alignment = rule}, &inputs[0]);
    }
    free_all(inputs, INPUTS);
    gc_partition_free(&truth);
}

static void labels_order_and_threads_do_not_matter(void **state) {
    (void)state;
    gc_partition inputs[INPUTS];
    gc_partition renamed[INPUTS];
    for (size_t at = 0; at < INPUTS; at++) {
        gc_partition truth = planted(5000, 10 + at % 3 * 5);
        inputs[at] = noisy_copy(&truth, 0.6, at);
        renamed[(at * 4 + 2) % INPUTS] = noisy_copy(&inputs[at], 0, 3 + at);
        gc_partition_free(&truth);
    }
    for (gc_alignment rule = 0; rule < (gc_alignment)RULES; rule++) {
        gc_fusion_options options = {.alignment = rule};
        gc_partition expected = {0};
        omp_set_num_threads(1);
        assert_ok(gc_fuse(inputs, INPUTS, options, &expected, &test_error));
        test_use_threads(3, (uint64_t)INPUTS * inputs[0].nodes);
        assert_fuses_to(renamed, INPUTS, options, &expected);
        gc_partition_free(&expected);
    }
    omp_set_num_threads(1);
    free_all(inputs, INPUTS);
    free_all(renamed, INPUTS);
}

static void the_number_of_clusters_is_exact(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        gc_random random = gc_random_start(seed, 0);
        gc_node nodes = 1 + (gc_node)gc_random_below(&random, 30);
        size_t count = 1 + gc_random_below(&random, 4);
        gc_partition inputs[4];
        for (size_t at = 0; at < count; at++) {
            gc_node clusters = 1 + (gc_node)gc_random_below(&random, nodes);
            inputs[at] = test_random_partition(nodes, clusters, gc_random_next(&random));
        }
        gc_fusion_options options = {(gc_alignment)(seed % RULES),
                                     1 + (gc_node)gc_random_below(&random, nodes)};
        gc_partition fused = {0};
        assert_ok(gc_fuse(inputs, count, options, &fused, &test_error));
        assert_int_equal(fused.clusters, options.clusters);
        for (gc_node node = 0; node < nodes; node++) {
            assert_in_range(fused.labels[node], 0, fused.clusters - 1);
        }
        assert_ok(gc_partition_compact(&fused, &test_error));
        assert_int_equal(fused.clusters, options.clusters);
        gc_partition_free(&fused);
        options.clusters = nodes + 1;
        assert_int_equal(gc_fuse(inputs, count, options, &fused, &test_error), GC_USAGE);
        free_all(inputs, count);
    }
}

/* Each input joins two clusters and halves a third, so whichever is the start needs mending. */
static void transport_mends_a_joined_and_a_split_cluster(void **state) {
    (void)state;
    gc_partition truth = planted(3000, 3 * INPUTS);
    gc_partition inputs[INPUTS];
    for (gc_node at = 0; at < INPUTS; at++) {
        inputs[at] = planted(truth.nodes, truth.clusters);
        for (gc_node node = 0; node < truth.nodes; node++) {
            gc_node *label = &inputs[at].labels[node];
            *label -= *label == 3 * at + 1 || (*label == 3 * at + 2 && node < 1000);
        }
    }
    assert_fuses_to(inputs, INPUTS, (gc_fusion_options){.clusters = truth.clusters}, &truth);
    free_all(inputs, INPUTS);
    gc_partition_free(&truth);
}

/* The inputs agree on many triples, and differ widely in how finely they cut the other nodes. */
static void small_components_stay_as_they_are(void **state) {
    (void)state;
    const gc_node contested = 6000;
    const gc_node triples = 1000;
    const gc_node cuts[] = {2, 3, 2500, 3000, 3500};
    gc_partition inputs[5];
    for (size_t at = 0; at < 5; at++) {
        inputs[at] = planted(contested + 3 * triples, cuts[at]);
        inputs[at].clusters += triples;
        for (gc_node node = 0; node < 3 * triples; node++) {
            inputs[at].labels[contested + node] = cuts[at] + node / 3;
        }
    }
    for (gc_alignment rule = 0; rule < (gc_alignment)RULES; rule++) {
        gc_partition fused = {0};
        assert_ok(gc_fuse(inputs, 5, (gc_fusion_options){.alignment = rule}, &fused, &test_error));
        gc_node *sizes = gc_partition_sizes(&fused);
        for (gc_node node = contested; node < fused.nodes; node++) {
            assert_int_equal(sizes[fused.labels[node]], 3);
            assert_int_equal(fused.labels[node], fused.labels[node - node % 3]);
        }
        free(sizes);
        gc_partition_free(&fused);
    }
    free_all(inputs, 5);
}

/* Arcs of a ring, the first 8 times as long as the others, which each input turns a little. */
static void regression_lets_no_cluster_swallow_the_rest(void **state) {
    (void)state;
    const gc_node nodes = 4000;
    gc_partition inputs[INPUTS];
    for (gc_node at = 0; at < INPUTS; at++) {
        gc_partition arcs = planted(nodes, 33);
        for (gc_node node = 0; node < nodes; node++) {
            gc_node arc = (node + 11 * at) % nodes / 100;
            arcs.labels[node] = arc < 8 ? 0 : arc - 7;
        }
        inputs[at] = noisy_copy(&arcs, 0.25, at);
        gc_partition_free(&arcs);
    }
    for (gc_node wanted = 0; wanted <= 30; wanted += 30) {
        gc_partition fused = {0};
        gc_fusion_options options = {GC_ALIGN_LIN_REG, wanted};
        assert_ok(gc_fuse(inputs, INPUTS, options, &fused, &test_error));
        gc_node *sizes = gc_partition_sizes(&fused);
        for (gc_node cluster = 0; cluster < fused.clusters; cluster++) {
            assert_in_range(sizes[cluster], 1, nodes / 3);
        }
        free(sizes);
        gc_partition_free(&fused);
    }
    free_all(inputs, INPUTS);
}

enum { POINTS = 1100 };

/* The paper's section 5.2: each point goes to the nearest of 3 to 10 centres, one in each blob. */
static gc_partition nearest_centres(double (*points)[2], gc_random *random) {
    const uint64_t bounds[] = {0, 500, 900, POINTS};
    gc_partition cells = planted(POINTS, 3 + (gc_node)gc_random_below(random, 8));
    double distances[POINTS];
    for (gc_node cell = 0; cell < cells.clusters; cell++) {
        uint64_t first = cell < 3 ? bounds[cell] : 0;
        uint64_t end = cell < 3 ? bounds[cell + 1] : POINTS;
        const double *centre = points[first + gc_random_below(random, end - first)];
        for (gc_node at = 0; at < POINTS; at++) {
            double distance = hypot(points[at][0] - centre[0], points[at][1] - centre[1]);
            if (cell == 0 || distance < distances[at]) {
                distances[at] = distance;
                cells.labels[at] = cell;
            }
        }
    }
    return cells;
}

/* Returns the AMI between the blobs and the fusion of 15 such partitions. */
static double fuse_gaussian_blobs(gc_alignment rule, uint64_t seed) {
    gc_random random = gc_random_start(seed, 0);
    gc_clustering truth = {.partition = planted(POINTS, 3)};
    double points[POINTS][2];
    for (gc_node at = 0; at < POINTS; at++) {
        double radius = 0.25 * sqrt(-2 * log(1 - gc_random_real(&random)));
        double angle = 2 * M_PI * gc_random_real(&random);
        gc_node blob = (at >= 500) + (at >= 900);
        truth.partition.labels[at] = blob;
        points[at][0] = (blob == 1) + radius * cos(angle);
        points[at][1] = (blob == 0) + radius * sin(angle);
    }
    gc_partition inputs[15];
    for (size_t at = 0; at < 15; at++) {
        inputs[at] = nearest_centres(points, &random);
    }
    gc_clustering fused = {0};
    gc_score ami = {0};
    assert_ok(gc_fuse(inputs, 15, (gc_fusion_options){rule, 3}, &fused.partition, &test_error));
    assert_ok(gc_score_agreement(&fused, &truth, GC_SCORE_AMI, 0.5, &ami, &test_error));
    free_all(inputs, 15);
    gc_partition_free(&fused.partition);
    gc_partition_free(&truth.partition);
    return ami.value;
}

/* The blobs overlap, so that no partition by position reaches an AMI of 1. */
static void transport_recovers_the_gaussians_of_figure_4(void **state) {
    (void)state;
    for (gc_alignment rule = GC_ALIGN_OT; rule <= GC_ALIGN_QUAD_OT; rule++) {
        double sum = 0;
        for (uint64_t seed = 0; seed < 20; seed++) {
            double ami = fuse_gaussian_blobs(rule, seed);
            assert_true(ami > 0.75);
            sum += ami;
        }
        assert_true(sum / 20 > 0.84);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rule_removes_noise),
        cmocka_unit_test(labels_order_and_threads_do_not_matter),
        cmocka_unit_test(the_number_of_clusters_is_exact),
        cmocka_unit_test(transport_mends_a_joined_and_a_split_cluster),
        cmocka_unit_test(small_components_stay_as_they_are),
        cmocka_unit_test(regression_lets_no_cluster_swallow_the_rest),
        cmocka_unit_test(transport_recovers_the_gaussians_of_figure_4),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "support.h"

#include "gclust/search/min_size.h"

static void a_small_cluster_joins_its_heaviest_neighbour(void **state) {
    (void)state;
    const test_edge edges[] = {{0, 1, 1}, {2, 3, 1}, {4, 0, 2}, {4, 1, 2}, {4, 2, 3}, {4, 4, 9}};
    gc_graph graph = test_graph(6, edges, 6, true);
    gc_partition partition = {6, 4, (gc_node[]){0, 0, 1, 1, 2, 3}};
    gc_node stranded = 0;
    assert_ok(gc_fold_small_clusters(&graph, 2, &partition, &stranded, &test_error));
    assert_true(
        test_same_partition(&partition, &(gc_partition){6, 3, (gc_node[]){0, 0, 1, 1, 0, 2}}));
    assert_int_equal(stranded, 1);
    gc_graph_free(&graph);
}

static void check_folding(const gc_graph *graph, const gc_partition *before, gc_node least) {
    gc_partition after = {0};
    gc_node stranded = 0;
    assert_ok(gc_partition_copy(before, &after, &test_error));
    assert_ok(gc_fold_small_clusters(graph, least, &after, &stranded, &test_error));
    gc_node *old_sizes = gc_partition_sizes(before);
    gc_node *sizes = gc_partition_sizes(&after);
    for (gc_node cluster = 0; cluster < after.clusters; cluster++) {
        stranded -= sizes[cluster] < least;
    }
    assert_int_equal(stranded, 0);
    for (gc_node a = 0; a < graph->nodes; a++) {
        for (gc_node b = 0; b < graph->nodes; b++) {
            bool together = after.labels[a] == after.labels[b];
            if (before->labels[a] == before->labels[b]) {
                assert_true(together);
            } else if (old_sizes[before->labels[a]] >= least &&
                       old_sizes[before->labels[b]] >= least) {
                assert_false(together);
            } else if (sizes[after.labels[a]] < least && test_weight_between(graph, a, b) > 0) {
                assert_true(together);
            }
        }
    }
    free(old_sizes);
    free(sizes);
    gc_partition_free(&after);
}

static void only_small_clusters_move_and_only_cut_off_ones_remain(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        gc_graph graph = test_random_graph(80, 30 + 2 * seed, seed % 2, true, seed);
        gc_partition partition = test_random_partition(80, 80 - seed, seed);
        check_folding(&graph, &partition, 2 + seed % 9);
        gc_partition_free(&partition);
        gc_graph_free(&graph);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_small_cluster_joins_its_heaviest_neighbour),
        cmocka_unit_test(only_small_clusters_move_and_only_cut_off_ones_remain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

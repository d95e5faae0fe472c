#include "support.h"

#include "../../src/methods/mcl/flow.h"
#include "gclust/base/logarithm.h"
#include "gclust/base/progress.h"

static int cautions;

static void count_caution(const char *line) {
    cautions += strstr(line, "entries for each node") != NULL;
}

static void powers_are_those_of_the_c_library(void **state) {
    (void)state;
    gc_random random = gc_random_start(1, 0);
    for (int draw = 0; draw < 1000; draw++) {
        double base = exp(-20 * gc_random_real(&random));
        double exponent = 30 * gc_random_real(&random);
        assert_close(gc_power(base, exponent) / pow(base, exponent), 1, 1e-10);
    }
    assert_true(gc_power(1e-30, 30) == 0);
}

static void a_tight_budget_warns_and_still_finds_the_blocks_for_any_threads(void **state) {
    (void)state;
    enum { NODES = 4000, BLOCKS = 200 };
    gc_graph graph = test_planted_graph(NODES, BLOCKS, 40, 0.93, 1);
    gc_partition truth = test_random_partition(NODES, BLOCKS, 0);
    for (gc_node node = 0; node < NODES; node++) {
        truth.labels[node] = node % BLOCKS;
    }
    gc_caution_listen(count_caution);
    for (int run = 0; run < 3; run++) {
        gc_partition found = {0};
        uint64_t budget = run == 0 ? UINT64_MAX : 2 * (gc_graph_arcs(&graph) + NODES);
        test_use_threads(run == 2 ? 3 : 1, gc_graph_arcs(&graph));
        assert_ok(gc_mcl(&graph, 2, budget, &found, &test_error));
        assert_true(test_same_partition(&found, &truth));
        assert_int_equal(cautions, run > 0);
        gc_partition_free(&found);
    }
    gc_partition_free(&truth);
    gc_graph_free(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(powers_are_those_of_the_c_library),
        cmocka_unit_test(a_tight_budget_warns_and_still_finds_the_blocks_for_any_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

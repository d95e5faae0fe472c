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

enum { SIDE = 60 };

/* Random columns, with values that span six orders of magnitude. */
static void fill_matrix(gc_flow entries[SIDE][SIDE], gc_flow_column *matrix, float dense[][SIDE]) {
    gc_random random = gc_random_start(2, 0);
    for (gc_node node = 0; node < SIDE; node++) {
        gc_flow spare[SIDE];
        gc_node count = 0;
        for (gc_node row = 0; row < SIDE; row++) {
            if (row == node || gc_random_real(&random) < 0.7) {
                dense[node][row] = (float)exp(-14 * gc_random_real(&random));
                entries[node][count++] = (gc_flow){row, dense[node][row]};
            }
        }
        memmove(entries[node], gc_flow_sort(entries[node], spare, count), count * sizeof(gc_flow));
        matrix[node] = gc_flow_column_of(entries[node], count, false);
    }
}

static void both_products_agree_and_stay_within_the_tolerance(void **state) {
    (void)state;
    static gc_flow entries[SIDE][SIDE];
    static float dense[SIDE][SIDE];
    gc_flow_column matrix[SIDE];
    fill_matrix(entries, matrix, dense);
    uint32_t sums[SIDE + 1] = {0};
    gc_flow found[SIDE + 1];
    gc_flow_space space = {sums, found};
    gc_flow_panel panel = {0};
    assert_true(gc_flow_panel_create(SIDE, &panel));
    for (gc_node first = 0; first < SIDE; first += 12) {
        gc_node nodes[12];
        for (gc_node lane = 0; lane < 12; lane++) {
            nodes[lane] = first + lane;
        }
        assert_true(gc_flow_panel_expand(&panel, matrix, nodes, 12, 0.01, &space));
        for (int lane = 0; lane < 12; lane++) {
            float alone[SIDE] = {0};
            float together[SIDE] = {0};
            float largest = 0;
            for (gc_node at = gc_flow_expand(matrix, SIDE, nodes[lane], 0.01, &space); at-- > 0;) {
                alone[found[at].row] = found[at].value;
                largest = fmaxf(largest, found[at].value);
            }
            for (gc_node at = gc_flow_panel_take(&panel, lane, matrix, nodes[lane], &space);
                 at-- > 0;) {
                together[found[at].row] = found[at].value;
            }
            assert_memory_equal(alone, together, sizeof alone);
            for (gc_node row = 0; row < SIDE; row++) {
                double exact = 0;
                for (gc_node via = 0; via < SIDE; via++) {
                    exact += (double)dense[nodes[lane]][via] * dense[via][row];
                }
                assert_close(alone[row], exact, 0.01 * largest);
            }
        }
    }
    gc_flow_panel_free(&panel);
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
        cmocka_unit_test(both_products_agree_and_stay_within_the_tolerance),
        cmocka_unit_test(a_tight_budget_warns_and_still_finds_the_blocks_for_any_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

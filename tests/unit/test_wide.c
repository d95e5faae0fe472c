/* The steps that the search takes on wide graphs, against sums that are made arc by arc. */
#include "support.h"

#include "../../src/search/steps.h"
#include "gclust/graph/links.h"

static double *cluster_masses(const gc_problem *model, const gc_node *labels) {
    double *masses = calloc(model->graph.nodes, sizeof *masses);
    for (gc_node node = 0; node < model->graph.nodes; node++) {
        masses[labels[node]] += model->masses[node];
    }
    return masses;
}

static double objective(const gc_problem *model, const gc_node *labels) {
    const gc_graph *graph = &model->graph;
    double *masses = cluster_masses(model, labels);
    double value = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            value += gc_graph_weight(graph, arc) * (labels[graph->neighbours[arc]] == labels[node]);
        }
        value -= model->penalty * masses[node] * masses[node];
    }
    free(masses);
    return value / 2;
}

static void assert_no_move_pays(const gc_problem *model, const gc_node *labels) {
    const gc_graph *graph = &model->graph;
    double *masses = cluster_masses(model, labels);
    double *links = calloc(graph->nodes, sizeof *links);
    for (gc_node node = 0; node < graph->nodes; node++) {
        const gc_arc *row = graph->offsets + node;
        for (gc_arc arc = row[0]; arc < row[1]; arc++) {
            links[labels[graph->neighbours[arc]]] += gc_graph_weight(graph, arc);
        }
        double cost = model->penalty * model->masses[node];
        double staying = links[labels[node]] - cost * (masses[labels[node]] - model->masses[node]);
        assert_true(staying > -1e-7);
        for (gc_arc arc = row[0]; arc < row[1]; arc++) {
            gc_node other = labels[graph->neighbours[arc]];
            assert_true(links[other] - cost * masses[other] < staying + 1e-7);
            links[other] = 0;
        }
    }
    free(links);
    free(masses);
}

/* Dense and sparse graphs, from few clusters and from many, at resolutions that make nodes crowd
 * into the lightest cluster or leave for a new one. */
static void joint_moves_gain_what_they_claim_until_none_pays(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed += test_seed_step(5)) {
        gc_graph graph = test_random_graph(seed < 3 ? 800 : 9000, 170000, seed % 2, true, seed);
        assert_true(gc_is_wide(&graph));
        double *volumes = gc_graph_volumes(&graph);
        double resolution = seed % 3 == 0 ? 1 : seed % 3 == 1 ? 3 : 20;
        gc_problem model = {&gc_potts, graph, volumes, resolution / 2 / graph.total_weight};
        gc_partition partition = test_random_partition(graph.nodes, seed % 3 ? 2 : 200, seed);
        double value = objective(&model, partition.labels);
        double gain = 1;
        for (uint64_t call = 0; gain > 0; call++) {
            gain = 0;
            gc_sweep_options options = {call < 4 ? 1 : 30, 0, call, .exact = true};
            assert_ok(gc_potts.move_nodes(&model, options, &partition, &gain, &test_error));
            double reached = objective(&model, partition.labels);
            assert_true(reached - value >= gain - 1e-6 && (gain > 0 || call > 0));
            value = reached;
        }
        assert_no_move_pays(&model, partition.labels);
        gc_partition_free(&partition);
        free(volumes);
        gc_graph_free(&graph);
    }
}

enum { LONGEST = 150, FEW_LABELS = 40 };

static void assert_links(const gc_stage *stage, gc_node length, bool weighted, gc_node limit,
                         const gc_accumulator *accumulator) {
    double sums[FEW_LABELS] = {0};
    double strongest = 0;
    for (gc_node at = 0; at < length; at++) {
        strongest = fmax(strongest, sums[stage->ends[at]] += weighted ? stage->weights[at] : 1);
    }
    gc_row_tally tally;
    gc_tally_row(stage, 0, length, weighted, accumulator, limit, &tally);
    assert_close(tally.strongest, strongest, 0);
    gc_link_filter filter = {strongest / 2, 3, GC_NONE};
    gc_row_link list[LONGEST + 1];
    double listed[FEW_LABELS] = {0};
    for (gc_node at = 0, count = gc_list_links(&tally, filter, 0, list); at < count; at++) {
        listed[list[at].label] = fmax(listed[list[at].label], list[at].weight);
    }
    for (gc_node label = 0; label < FEW_LABELS; label++) {
        bool kept = sums[label] >= filter.least && label != filter.own;
        assert_close(listed[label], kept ? sums[label] : 0, 0);
    }
}

static void every_way_to_sum_a_row_gives_its_links(void **state) {
    (void)state;
    gc_accumulator *accumulators = gc_accumulators_create(LONGEST);
    gc_random random = gc_random_start(1, 0);
    gc_node ends[LONGEST + GC_STAGE_STEP];
    double weights[LONGEST + GC_STAGE_STEP];
    gc_stage stage = {ends, weights, .rows = 1};
    for (gc_node length = 0; length <= LONGEST; length++) {
        for (gc_node at = 0; at < LONGEST + GC_STAGE_STEP; at++) {
            ends[at] = (gc_node)gc_random_below(&random, 1 + length % FEW_LABELS);
            weights[at] = 1 + (double)gc_random_below(&random, 8) / 4;
        }
        stage.starts[1] = length;
        for (int weighted = 0; weighted < 2; weighted++) {
            assert_links(&stage, length, weighted, FEW_LABELS, accumulators);
            assert_links(&stage, length, weighted, GC_NONE, accumulators);
            double sums[2] = {0};
            for (gc_node at = 0; at < length; at++) {
                sums[ends[at] == 0] += weighted ? weights[at] : 1;
            }
            gc_row_sums found = gc_stage_sums(&stage, 0, 0, weighted);
            assert_close(found.other, sums[0], 0);
            assert_close(found.matching, sums[1], 0);
        }
    }
    gc_accumulators_free(accumulators);
}

static void an_unmerged_level_has_an_arc_for_each_that_leaves_a_part(void **state) {
    (void)state;
    gc_graph graph = test_random_graph(30000, 300000, false, true, 1);
    double *volumes = gc_graph_volumes(&graph);
    gc_problem model = {&gc_potts, graph, volumes, 0.5 / graph.total_weight};
    test_use_threads(3, gc_graph_arcs(&graph));
    for (gc_node parts = 400; parts <= 8000; parts *= 20) {
        gc_partition partition = test_random_partition(graph.nodes, parts, 2);
        gc_problem level = {0};
        assert_ok(gc_contract_level(&model, &partition, true, &level, &test_error));
        assert_int_equal(level.graph.weights == NULL, parts == 8000);
        gc_partition clusters = test_random_partition(parts, 7, 3);
        gc_partition_compose(&partition, &clusters);
        assert_close(test_modularity(&level.graph, &clusters), test_modularity(&graph, &partition),
                     1e-12);
        gc_partition_free(&clusters);
        gc_partition_free(&partition);
        gc_problem_free(&level);
    }
    free(volumes);
    gc_graph_free(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(joint_moves_gain_what_they_claim_until_none_pays),
        cmocka_unit_test(every_way_to_sum_a_row_gives_its_links),
        cmocka_unit_test(an_unmerged_level_has_an_arc_for_each_that_leaves_a_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

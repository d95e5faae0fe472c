/* On graphs of up to 12 nodes, cluster and pasco find what an exhaustive search does. */
#include "support.h"

#include "gclust/pasco/pasco.h"

enum { MOST_NODES = 12, GRAPHS = 40 };

typedef struct {
    gc_graph graph;
    bool cpm;
    double resolution;
} instance;

/* What the nodes in `set` are worth as one cluster, pair by pair. */
static double worth(const instance *task, const double *masses, unsigned set) {
    double penalty = task->resolution / (task->cpm ? 1 : 2 * task->graph.total_weight);
    double sum = 0;
    for (gc_node a = 0; a < task->graph.nodes; a++) {
        for (gc_node b = 0; (set >> a & 1) && b < a; b++) {
            if (set >> b & 1) {
                sum += test_weight_between(&task->graph, a, b) -
                       penalty * (task->cpm ? 1 : masses[a] * masses[b]);
            }
        }
    }
    return sum;
}

/* How far `found` is below the best partition, which is built up over all subsets. */
static double shortfall(const instance *task, const gc_partition *found) {
    static double whole[1 << MOST_NODES], best[1 << MOST_NODES];
    double *masses = gc_graph_volumes(&task->graph);
    unsigned all = (1U << task->graph.nodes) - 1;
    for (unsigned set = 1; set <= all; set++) {
        best[set] = whole[set] = worth(task, masses, set);
        for (unsigned rest = set & (set - 1), part = rest; part > 0; part = (part - 1) & rest) {
            double split = whole[set ^ part] + best[part];
            best[set] = split > best[set] ? split : best[set];
        }
    }
    double missing = best[all];
    unsigned sets[MOST_NODES] = {0};
    for (gc_node node = 0; node < found->nodes; node++) {
        sets[found->labels[node]] |= 1U << node;
    }
    for (gc_node cluster = 0; cluster < found->clusters; cluster++) {
        missing -= whole[sets[cluster]];
    }
    free(masses);
    return missing;
}

static instance draw_instance(uint64_t seed) {
    gc_node nodes = MOST_NODES - (gc_node)(seed % 7 < 4 ? 0 : seed % 7);
    bool cpm = seed % 5 == 4;
    gc_graph graph = test_random_graph(nodes, nodes + seed % 41, seed % 2, seed % 3 == 0, seed);
    return (instance){graph, cpm, cpm ? 0.4 * (double)(1 + seed % 2 * 4) : 1};
}

static void cluster_finds_the_optimum(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < GRAPHS; seed++) {
        instance task = draw_instance(seed);
        gc_method_options options = {.resolution = task.resolution, .seed = seed};
        gc_partition found = {0};
        assert_ok((task.cpm ? gc_method_cpm : gc_method_leiden)
                      .run(&task.graph, &options, &found, &test_error));
        assert_close(shortfall(&task, &found), 0, 1e-9);
        gc_partition_free(&found);
        gc_graph_free(&task.graph);
    }
}

static void pasco_finds_the_optimum(void **state) {
    (void)state;
    for (uint64_t seed = GRAPHS; seed < GRAPHS + GRAPHS / 8; seed++) {
        instance task = draw_instance(seed);
        gc_pasco_options options = gc_pasco_defaults(seed);
        options.method = task.cpm ? &gc_method_cpm : &gc_method_leiden;
        options.settings.resolution = task.resolution;
        gc_partition found = {0};
        assert_ok(gc_pasco(&task.graph, &options, 1, &(gc_pasco_budget){0}, &found, &test_error));
        assert_close(shortfall(&task, &found), 0, 1e-9);
        gc_partition_free(&found);
        gc_graph_free(&task.graph);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cluster_finds_the_optimum),
        cmocka_unit_test(pasco_finds_the_optimum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

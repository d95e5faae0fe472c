/* Whatever we write reads back whole, with no option and no extension to help. */
#include "same_graph.h"
#include "support.h"

#include "gclust/base/memory.h"
#include "gclust/build/builder.h"
#include "gclust/formats/write.h"

#include <sys/mman.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef enum { FROM_ZERO, FROM_ONE, INTEGERS, WORDS, AWKWARD, NAME_KINDS } name_kind;
typedef enum { NO_WEIGHTS, WHOLE, REAL, WEIGHT_KINDS } weight_kind;

static const char *const words[] = {"source", "target", "from",  "to",      "node",  "cluster",
                                    "weight", "id",     "graph", "Creator", "pp",    "NA",
                                    "nan",    "inf",    "gene1", "gene2",   "a",     "b",
                                    "c",      "Zoë",    "東京",  "x.y",     "label", "name"};

static const char *const fragments[] = {"a",
                                        "b",
                                        "0",
                                        "7",
                                        "007",
                                        "1.5",
                                        "-",
                                        "+",
                                        "=",
                                        "@",
                                        "'",
                                        "\"",
                                        "\t",
                                        "\n",
                                        "\r",
                                        " ",
                                        ",",
                                        ";",
                                        "|",
                                        "#",
                                        "%",
                                        "%41",
                                        "&",
                                        "&amp;",
                                        "&#65;",
                                        "<",
                                        ">",
                                        "[",
                                        "]",
                                        "{",
                                        "}",
                                        "\\",
                                        "*",
                                        "é",
                                        "😀",
                                        "\xe2\x80\xa8",
                                        "\xef\xbb\xbf",
                                        "\x01",
                                        "\x7f",
                                        "node",
                                        "sep=;",
                                        "*Vertices",
                                        "]]>",
                                        "{'w': 3}"};

static void random_name(gc_random *random, name_kind kind, unsigned index, char name[64]) {
    name[0] = '\0';
    if (kind == FROM_ZERO || kind == FROM_ONE) {
        snprintf(name, 64, "%u", index + (kind == FROM_ONE));
    } else if (kind == INTEGERS) {
        int64_t number = (int64_t)gc_random_next(random) >> gc_random_below(random, 64);
        snprintf(name, 64, "%lld", (long long)number);
    } else if (kind == WORDS) {
        snprintf(name, 64, "%s", words[gc_random_below(random, COUNT(words))]);
    }
    for (uint64_t left = kind == AWKWARD ? 1 + gc_random_below(random, 3) : 0; left > 0; left--) {
        size_t length = strlen(name);
        snprintf(name + length, 64 - length, "%s",
                 fragments[gc_random_below(random, COUNT(fragments))]);
    }
}

static double random_weight(gc_random *random, weight_kind kind) {
    return kind == NO_WEIGHTS ? 1
           : kind == WHOLE
               ? (double)(1 + gc_random_below(random, 9))
               : (0.1 + gc_random_real(random)) * pow(10, (double)gc_random_below(random, 25) - 12);
}

static gc_named_graph random_graph(uint64_t seed, unsigned nodes, unsigned edges) {
    gc_random random = gc_random_start(seed, 0);
    name_kind names = (name_kind)(seed % NAME_KINDS);
    weight_kind weights = (weight_kind)(seed / NAME_KINDS % WEIGHT_KINDS);
    gc_input source = {.name = "random"};
    gc_graph_read_options options = {0};
    gc_builder builder;
    assert_ok(gc_builder_start(&builder, &source, &options, &test_error));
    builder.weighted = weights != NO_WEIGHTS;
    gc_handle *handles = gc_alloc(nodes, sizeof *handles);
    for (unsigned node = 0; node < nodes; node++) {
        char name[64];
        random_name(&random, names, node, name);
        assert_ok(gc_builder_node(&builder, gc_text_of(name), &handles[node], &test_error));
    }
    for (unsigned edge = 0; edge < edges; edge++) {
        gc_handle from = handles[gc_random_below(&random, nodes)];
        gc_handle to = handles[gc_random_below(&random, nodes)];
        assert_ok(
            gc_builder_edge(&builder, from, to, random_weight(&random, weights), &test_error));
    }
    gc_named_graph graph;
    assert_ok(gc_builder_finish(&builder, &graph, &(gc_read_report){0}, &test_error));
    gc_builder_free(&builder);
    free(handles);
    return graph;
}

static gc_named_graph small_graph(uint64_t seed) {
    unsigned nodes = 1 + (unsigned)(gc_random_at(seed, 1) % 12);
    return random_graph(seed, nodes, (unsigned)(gc_random_at(seed, 2) % (2 * nodes + 1)));
}

typedef struct {
    int descriptor;
    char path[32];
} scratch;

/* Returns false if the format refuses the graph. */
static bool write_scratch(scratch *file, const char *format, const gc_named_graph *graph,
                          const gc_clusterings *list) {
    if (gc_check_graph_fits(format, graph, &test_error) != GC_OK) {
        return false;
    }
    file->descriptor = memfd_create("round-trip", 0);
    snprintf(file->path, sizeof file->path, "/dev/fd/%d", file->descriptor);
    gc_output output = {0};
    assert_ok(gc_output_open(file->path, &output, &test_error));
    assert_ok(gc_write_clusterings(&output, format, graph, list, &test_error));
    assert_ok(gc_output_close(&output, GC_OK, &test_error));
    lseek(file->descriptor, 0, SEEK_SET);
    return true;
}

static void fail_with_file(const scratch *file, const char *format, uint64_t seed,
                           const char *why) {
    char text[600] = {0};
    assert_true(pread(file->descriptor, text, sizeof text - 1, 0) >= 0);
    fail_msg("%s, seed %d: %s\n%s", format, (int)seed, why, text);
}

static bool graph_survives(const gc_named_graph *graph, const char *format, uint64_t seed) {
    scratch file = {0};
    if (gc_check_format(format, 0, false, &test_error) != GC_OK ||
        !write_scratch(&file, format, graph, &(gc_clusterings){0})) {
        return false;
    }
    gc_named_graph back = {0};
    gc_read_report report = {0};
    if (gc_read_graph(file.path, &(gc_graph_read_options){0}, &back, &report, &test_error)) {
        fail_with_file(&file, format, seed, test_error.message);
    }
    if (!test_same_graph(graph, &back)) {
        fail_with_file(&file, format, seed, report.detected);
    }
    gc_named_graph_free(&back);
    close(file.descriptor);
    return true;
}

static void small_graphs_survive(void **state) {
    const char *format = *state;
    int written = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        gc_named_graph graph = small_graph(seed);
        written += graph_survives(&graph, format, seed);
        gc_named_graph_free(&graph);
    }
    assert_true(written >= 50);
}

static void graphs_of_many_pieces_survive_with_threads(void **state) {
    (void)state;
    static const char *const formats[] = {"edgelist", "mtx", "metis", "gcsr"};
    for (uint64_t seed = NAME_KINDS; seed < NAME_KINDS + 3; seed += 2) {
        gc_named_graph graph = random_graph(seed, 20000, 50000);
        test_use_threads(3, gc_graph_arcs(&graph.graph) / 2);
        for (size_t index = 0; index < COUNT(formats); index++) {
            assert_true(graph_survives(&graph, formats[index], seed));
        }
        gc_named_graph_free(&graph);
    }
    omp_set_num_threads(1);
}

static void partitions_survive(void **state) {
    const char *format = *state;
    bool needs_naming = strcmp(format, "clusters") == 0; /* pairs could be nodes and labels */
    for (uint64_t seed = 0; seed < 300; seed++) {
        gc_named_graph graph = small_graph(seed);
        gc_node nodes = graph.graph.nodes;
        gc_partition partition = test_random_partition(nodes, 1 + (gc_node)seed / 7 % nodes, seed);
        gc_clusterings list = {0};
        gc_clusterings back = {0};
        assert_ok(gc_partition_canonicalize(&partition, &test_error));
        assert_ok(gc_clusterings_add(&list, "cluster", &partition, &test_error));
        scratch file = {0};
        assert_true(write_scratch(&file, format, &graph, &list));
        gc_clustering_read_options options = {.format = needs_naming ? format : NULL};
        gc_read_report report = {0};
        if (gc_read_clusterings(file.path, &graph.names, &options, &back, &report, &test_error)) {
            fail_with_file(&file, format, seed, test_error.message);
        }
        if (back.count != 1 || gc_clustering_overlaps(&back.items[0]) ||
            !test_same_partition(&list.items[0].partition, &back.items[0].partition)) {
            fail_with_file(&file, format, seed, report.detected);
        }
        close(file.descriptor);
        gc_clusterings_free(&list);
        gc_clusterings_free(&back);
        gc_named_graph_free(&graph);
    }
}

static void print_real(double value, char text[64]) {
    text[gc_format_real(text, value)] = '\0';
}

static void reals_are_short_and_exact(void **state) {
    (void)state;
    static const char *const exact[] = {"0",      "1",
                                        "-2.5",   "0.1",
                                        "0.0001", "1e-05",
                                        "100",    "123456789012345",
                                        "1e+15",  "0.30000000000000004",
                                        "5e-324", "1.7976931348623157e+308",
                                        "inf",    "0.3333333333333333"};
    char text[64];
    for (size_t index = 0; index < COUNT(exact); index++) {
        print_real(strtod(exact[index], NULL), text);
        assert_string_equal(text, exact[index]);
    }
    gc_random random = gc_random_start(1, 0);
    for (int trial = 0; trial < 20000; trial++) {
        char rounded[64];
        snprintf(rounded, sizeof rounded, "%.*e", trial % 17, random_weight(&random, REAL));
        double value = strtod(rounded, NULL);
        print_real(value, text);
        assert_true(strtod(text, NULL) == value);
        snprintf(rounded, sizeof rounded, "%.15g", value);
        if (trial % 17 < 15) {
            assert_string_equal(text, rounded);
        }
    }
}

#define WITH_FORMAT(test, format)                                                                  \
    { #test " " format, test, NULL, NULL, (void *)(format) }

int main(void) {
    omp_set_num_threads(1);
    const struct CMUnitTest tests[] = {
        WITH_FORMAT(small_graphs_survive, "edgelist"),
        WITH_FORMAT(small_graphs_survive, "tsv"),
        WITH_FORMAT(small_graphs_survive, "csv"),
        WITH_FORMAT(small_graphs_survive, "mtx"),
        WITH_FORMAT(small_graphs_survive, "metis"),
        WITH_FORMAT(small_graphs_survive, "pajek"),
        WITH_FORMAT(small_graphs_survive, "gml"),
        WITH_FORMAT(small_graphs_survive, "graphml"),
        WITH_FORMAT(small_graphs_survive, "gexf"),
        WITH_FORMAT(small_graphs_survive, "sif"),
        WITH_FORMAT(small_graphs_survive, "matrix"),
        WITH_FORMAT(small_graphs_survive, "gcsr"),
        cmocka_unit_test(graphs_of_many_pieces_survive_with_threads),
        WITH_FORMAT(partitions_survive, "tsv"),
        WITH_FORMAT(partitions_survive, "csv"),
        WITH_FORMAT(partitions_survive, "json"),
        WITH_FORMAT(partitions_survive, "clusters"),
        WITH_FORMAT(partitions_survive, "clu"),
        cmocka_unit_test(reals_are_short_and_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

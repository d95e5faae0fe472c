/* Seeded graphs and partitions are written in many styles, read back, and compared with what the
 * tests' own builder makes of them. The large ones span many pieces and buckets. */
#include "support.h"

#include "gclust/formats/read.h"

#include <inttypes.h>
#include <stdio.h>

/* In each style the names rise with the node. */
typedef enum { DENSE, GAPPED, HUGE_IDS, PADDED, WORDS, MULTILINE, STYLES } name_style;

typedef struct {
    char text[64];
} name_text;

static name_text name_of(name_style style, gc_node node) {
    static const char *const formats[STYLES] = {
        "%" PRIu64,   "%" PRIu64,           "%" PRIu64,
        "%07" PRIu64, "protein.%07" PRIu64, "a\n\"b\",\r\n#%07" PRIu64 "\n1\t2\n"};
    uint64_t step = style == GAPPED ? 3 : style == HUGE_IDS && node > 2 ? 4000000000000 : 1;
    name_text name;
    snprintf(name.text, sizeof name.text, formats[style], node * step);
    return name;
}

static void write_name(FILE *stream, name_style style, gc_node node) {
    name_text name = name_of(style, node);
    fputs(style == MULTILINE ? "\"" : "", stream);
    for (const char *at = name.text; *at; at++) {
        fwrite(*at == '"' ? "\"\"" : at, 1, *at == '"' ? 2 : 1, stream);
    }
    fputs(style == MULTILINE ? "\"" : "", stream);
}

typedef struct {
    gc_node nodes;
    size_t count;
    test_edge *edges;
    bool weighted;
    name_style style;
    char separator;
    const char *line_end;
} edge_file;

/* The weights are multiples of 1/8, so that their sums are exact. One hub gets many edges. */
static edge_file random_file(gc_node nodes, size_t count, uint64_t seed) {
    gc_random random = gc_random_start(seed, 0);
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    edge_file file = {nodes,
                      count,
                      calloc(count, sizeof(test_edge)),
                      seed / STYLES % 2,
                      (name_style)(seed % STYLES),
                      "\t,; |"[gc_random_below(&random, 5)],
                      line_ends[gc_random_below(&random, 3)]};
    assert_non_null(file.edges);
    for (size_t at = 0; at < count; at++) {
        gc_node from = at % 8 ? (gc_node)gc_random_below(&random, nodes) : nodes / 2;
        file.edges[at] = (test_edge){from, (gc_node)gc_random_below(&random, nodes),
                                     (double)(1 + gc_random_below(&random, 80)) / 8};
    }
    file.edges[0] = (test_edge){0, nodes - 1, 1e6}; /* no reverse can equal it */
    return file;
}

static gc_named_graph read_edges(const edge_file *file) {
    char *bytes = NULL;
    gc_input input = {.name = "test"};
    FILE *stream = open_memstream(&bytes, &input.length);
    fprintf(stream, "from%cto", file->separator);
    fprintf(stream, file->weighted ? "%cweight\n" : "\n", file->separator);
    for (size_t at = 0; at < file->count; at++) {
        write_name(stream, file->style, file->edges[at].from);
        fputc(file->separator, stream);
        write_name(stream, file->style, file->edges[at].to);
        if (file->weighted) {
            fprintf(stream, "%c%.17g", file->separator, file->edges[at].weight);
        }
        fprintf(stream, at % 97 ? "%s" : "\n\n# a \"remark%s", file->line_end);
    }
    for (gc_node node = 0; node < file->nodes; node++) {
        write_name(stream, file->style, node);
        fputs(node + 1 < file->nodes ? file->line_end : "", stream);
    }
    fclose(stream);
    input.bytes = bytes;
    gc_named_graph result = {0};
    gc_read_report report = {0};
    assert_ok(
        gc_read_edge_table(&input, &(gc_graph_read_options){0}, &result, &report, &test_error));
    assert_string_equal(report.warnings[0], "");
    free(bytes);
    return result;
}

static void assert_same_graph(const gc_graph *actual, const gc_graph *expected) {
    assert_int_equal(actual->nodes, expected->nodes);
    assert_memory_equal(actual->offsets, expected->offsets, (actual->nodes + 1) * sizeof(gc_arc));
    for (gc_arc arc = 0; arc < gc_graph_arcs(expected); arc++) {
        assert_int_equal(actual->neighbours[arc], expected->neighbours[arc]);
        assert_close(gc_graph_weight(actual, arc), gc_graph_weight(expected, arc), 0);
    }
    for (gc_node node = 0; node < expected->nodes; node++) {
        assert_close(gc_graph_loop(actual, node), gc_graph_loop(expected, node), 0);
    }
    assert_close(actual->total_weight, expected->total_weight, 0);
}

static void check_file(const edge_file *file) {
    gc_graph expected = test_graph(file->nodes, file->edges, file->count, file->weighted);
    gc_named_graph actual = read_edges(file);
    assert_same_graph(&actual.graph, &expected);
    for (gc_node node = 0; node < file->nodes; node++) {
        gc_name_buffer buffer;
        name_text name = name_of(file->style, node);
        assert_true(gc_text_equal(gc_name(&actual.names, node, &buffer), gc_text_of(name.text)));
    }
    gc_named_graph_free(&actual);
    gc_graph_free(&expected);
}

static void edge_lists_read_back_in_every_style(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 120; seed++) {
        bool large = seed < 2 * (uint64_t)STYLES && seed % 2 == seed / STYLES;
        edge_file file =
            random_file(large ? 34000 : 2 + (gc_node)seed / 4, large ? 34000 : 1 + seed, seed);
        omp_set_num_threads(1 + (int)(seed % 3));
        check_file(&file);
        free(file.edges);
    }
}

static void sorted_lists_need_no_sorting_to_come_out_right(void **state) {
    (void)state;
    edge_file file = random_file(40000, 80000, 0);
    for (gc_node at = 0; at < file.count; at++) {
        gc_node from = at / 4;
        file.edges[at] = (test_edge){from, from + 1 + at % 4 * 5000, 1};
    }
    check_file(&file);
    file.edges[file.count - 1] = file.edges[file.count - 2]; /* one repeat, in the last bucket */
    check_file(&file);
    free(file.edges);
}

static void sums_do_not_depend_on_the_order_of_lines(void **state) {
    (void)state;
    edge_file file = random_file(12, 3000, STYLES);
    gc_random random = gc_random_start(3, 0);
    for (size_t at = 0; at < file.count; at++) {
        file.edges[at].weight = pow(10, 24 * gc_random_real(&random) - 12);
    }
    gc_named_graph first = read_edges(&file);
    for (size_t at = file.count; at > 1; at--) {
        size_t other = gc_random_below(&random, at);
        test_edge edge = file.edges[other];
        file.edges[other] = file.edges[at - 1];
        file.edges[at - 1] = edge;
        if (at % 2) {
            file.edges[at - 1] = (test_edge){edge.to, edge.from, edge.weight};
        }
    }
    gc_named_graph second = read_edges(&file);
    assert_same_graph(&second.graph, &first.graph);
    gc_named_graph_free(&first);
    gc_named_graph_free(&second);
    free(file.edges);
}

static void write_table(FILE *stream, name_style style, const gc_partition *columns, size_t count) {
    gc_node nodes = columns[0].nodes;
    fputs(count == 2 ? "node\tnumbers\twords\n" : "node\tcluster\n", stream);
    for (gc_node row = 0; row < nodes; row++) {
        gc_node node = (gc_node)((uint64_t)row * 7919 % nodes);
        write_name(stream, style, node);
        fprintf(stream, "\t%u", columns[0].labels[node]);
        fprintf(stream, count == 2 ? "\tteam %u\n" : "\n", columns[count - 1].labels[node]);
    }
}

static void write_clusters(FILE *stream, name_style style, const gc_partition *partition) {
    gc_groups groups = {0};
    assert_ok(gc_groups_build(partition, &groups, &test_error));
    for (gc_node cluster = 0; cluster < groups.clusters; cluster++) {
        for (gc_node at = groups.starts[cluster]; at < groups.starts[cluster + 1]; at++) {
            write_name(stream, style, groups.members[at]);
            fputc(at + 1 < groups.starts[cluster + 1] ? '\t' : '\n', stream);
        }
    }
    gc_groups_free(&groups);
}

static void check_partitions(const gc_names *names, name_style style, bool tables, uint64_t seed) {
    gc_partition expected[] = {test_random_partition(names->count, 40, seed),
                               test_random_partition(names->count, 5000, seed)};
    char *bytes = NULL;
    gc_input input = {.name = "test"};
    FILE *stream = open_memstream(&bytes, &input.length);
    if (tables) {
        write_table(stream, style, expected, 2);
        write_table(stream, style, expected, 1);
    } else {
        write_clusters(stream, style, expected);
    }
    fclose(stream);
    input.bytes = bytes;
    gc_clusterings list = {0};
    gc_read_report report = {0};
    assert_ok(gc_parse_clusterings(&input, names, &(gc_clustering_read_options){0}, &list, &report,
                                   &test_error));
    assert_int_equal(list.count, tables ? 3 : 1);
    for (size_t at = 0; at < list.count; at++) {
        assert_ok(gc_partition_canonicalize(&list.items[at].partition, &test_error));
        assert_ok(gc_partition_canonicalize(&expected[at % 2], &test_error));
        assert_memory_equal(list.items[at].partition.labels, expected[at % 2].labels,
                            names->count * sizeof(gc_node));
    }
    gc_clusterings_free(&list);
    gc_partition_free(&expected[0]);
    gc_partition_free(&expected[1]);
    free(bytes);
}

static void partitions_meet_their_nodes_by_name(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < STYLES; seed++) {
        edge_file file = random_file(24000, 100, seed);
        gc_named_graph graph = read_edges(&file);
        omp_set_num_threads(2 + (int)(seed % 2));
        check_partitions(&graph.names, file.style, true, seed);
        check_partitions(&graph.names, file.style, false, seed);
        gc_named_graph_free(&graph);
        free(file.edges);
    }
}

/* The graph's nodes are 0, 2 and 3. */
static void check_labels(const char *content, const char *const expected[3]) {
    FILE *file = tmpfile();
    assert_non_null(file);
    fputs(content, file);
    assert_int_equal(fflush(file), 0);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    gc_names names = {.count = 3, .numbers = (int64_t[]){0, 2, 3}};
    gc_names labels = {0};
    gc_read_report report = {0};
    assert_ok(gc_read_labels(path, &names, &labels, &report, &test_error));
    for (gc_node node = 0; node < 3; node++) {
        gc_name_buffer buffer;
        assert_true(gc_text_equal(gc_name(&labels, node, &buffer), gc_text_of(expected[node])));
    }
    gc_names_free(&labels);
    fclose(file);
}

static void display_names_come_from_a_table_or_from_lines(void **state) {
    (void)state;
    check_labels("id,title\n3,\"Rome, Italy\"\n0,Oslo\n",
                 (const char *[]){"Oslo", "", "Rome, Italy"});
    check_labels("0 New York\n2 Oslo\n3 Oslo\n", (const char *[]){"New York", "Oslo", "Oslo"});
    check_labels("Rome, Italy\n#1\nOslo\n", (const char *[]){"Rome, Italy", "#1", "Oslo"});
    check_labels("zero\none\ntwo\nthree\n", (const char *[]){"zero", "two", "three"});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edge_lists_read_back_in_every_style),
        cmocka_unit_test(sorted_lists_need_no_sorting_to_come_out_right),
        cmocka_unit_test(sums_do_not_depend_on_the_order_of_lines),
        cmocka_unit_test(partitions_meet_their_nodes_by_name),
        cmocka_unit_test(display_names_come_from_a_table_or_from_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "support.h"

#include "gclust/base/parallel.h"

gc_error test_error;

void test_use_threads(int threads, uint64_t work) {
    omp_set_num_threads(threads);
    assert_int_equal(gc_threads_for(work), threads);
}

uint64_t test_seed_step(uint64_t sanitised) {
    return getenv("GCLUST_SANITIZED") ? sanitised : 1;
}

static void *zeroed(size_t count, size_t size) {
    void *items = calloc(count + 1, size);
    if (!items) {
        abort();
    }
    return items;
}

static int compare_edges(const void *left, const void *right) {
    const test_edge *a = left;
    const test_edge *b = right;
    if (a->from != b->from) {
        return a->from < b->from ? -1 : 1;
    }
    if (a->to != b->to) {
        return a->to < b->to ? -1 : 1;
    }
    return (a->weight > b->weight) - (a->weight < b->weight);
}

gc_graph test_graph(gc_node nodes, const test_edge *edges, size_t count, bool weighted) {
    gc_graph graph = {.nodes = nodes,
                      .offsets = zeroed((size_t)nodes + 1, sizeof(gc_arc)),
                      .neighbours = zeroed(2 * count, sizeof(gc_node)),
                      .weights = weighted ? zeroed(2 * count, sizeof(double)) : NULL};
    test_edge *arcs = zeroed(2 * count, sizeof *arcs);
    for (size_t at = 0; at < count; at++) {
        arcs[2 * at] = edges[at];
        arcs[2 * at + 1] = (test_edge){edges[at].to, edges[at].from, edges[at].weight};
    }
    qsort(arcs, 2 * count, sizeof *arcs, compare_edges);
    gc_arc kept = 0;
    for (size_t at = 0; at < 2 * count;) {
        test_edge arc = {arcs[at].from, arcs[at].to, 0};
        for (; at < 2 * count && arcs[at].from == arc.from && arcs[at].to == arc.to; at++) {
            arc.weight += arcs[at].weight;
        }
        if (arc.from == arc.to) {
            graph.loops = graph.loops ? graph.loops : zeroed(nodes, sizeof(double));
            graph.loops[arc.from] = weighted ? arc.weight / 2 : 1;
            graph.total_weight += graph.loops[arc.from];
            continue;
        }
        graph.offsets[arc.from + 1]++;
        if (weighted) {
            graph.weights[kept] = arc.weight;
        }
        graph.neighbours[kept++] = arc.to;
        graph.total_weight += (weighted ? arc.weight : 1) / 2;
    }
    for (gc_node node = 0; node < nodes; node++) {
        graph.offsets[node + 1] += graph.offsets[node];
    }
    free(arcs);
    return graph;
}

gc_graph test_random_graph(gc_node nodes, size_t edges, bool weighted, bool loops, uint64_t seed) {
    gc_random random = gc_random_start(seed, 0);
    test_edge *list = zeroed(edges, sizeof *list);
    size_t count = 0;
    for (size_t at = 0; at < edges; at++) {
        list[count].from = (gc_node)gc_random_below(&random, nodes);
        list[count].to =
            loops && at % 10 == 0 ? list[count].from : (gc_node)gc_random_below(&random, nodes);
        list[count].weight = 0.1 + 9.9 * gc_random_real(&random);
        count += loops || list[count].from != list[count].to;
    }
    gc_graph graph = test_graph(nodes, list, count, weighted);
    free(list);
    return graph;
}

gc_graph test_planted_graph(gc_node nodes, gc_node blocks, double degree, double inside,
                            uint64_t seed) {
    gc_random random = gc_random_start(seed, 1);
    size_t edges = (size_t)(nodes * degree / 2);
    test_edge *list = zeroed(edges, sizeof *list);
    for (size_t count = 0; count < edges;) {
        bool within = blocks == 1 || gc_random_real(&random) < inside;
        gc_node from = (gc_node)gc_random_below(&random, nodes);
        gc_node step = within ? 0 : 1 + (gc_node)gc_random_below(&random, blocks - 1);
        gc_node row = (gc_node)gc_random_below(&random, (nodes + blocks - 1) / blocks);
        gc_node to = row * blocks + (from + step) % blocks;
        list[count] = (test_edge){from, to, 1};
        count += to != from && to < nodes;
    }
    gc_graph graph = test_graph(nodes, list, edges, false);
    free(list);
    return graph;
}

gc_partition test_random_partition(gc_node nodes, gc_node clusters, uint64_t seed) {
    gc_random random = gc_random_start(seed, 2);
    gc_partition partition = {nodes, clusters, zeroed(nodes, sizeof(gc_node))};
    for (gc_node node = 0; node < nodes; node++) {
        partition.labels[node] =
            node < clusters ? node : (gc_node)gc_random_below(&random, clusters);
    }
    gc_random_shuffle(&random, partition.labels, nodes);
    return partition;
}

double test_weight_between(const gc_graph *graph, gc_node a, gc_node b) {
    for (gc_arc arc = graph->offsets[a]; arc < graph->offsets[a + 1]; arc++) {
        if (graph->neighbours[arc] == b) {
            return gc_graph_weight(graph, arc);
        }
    }
    return a == b ? gc_graph_loop(graph, a) : 0;
}

bool test_same_partition(const gc_partition *a, const gc_partition *b) {
    gc_node *first_in_a = zeroed(a->clusters, sizeof(gc_node));
    gc_node *first_in_b = zeroed(b->clusters, sizeof(gc_node));
    bool same = a->nodes == b->nodes;
    for (gc_node node = 0; same && node < a->nodes; node++) {
        gc_node *in_a = &first_in_a[a->labels[node]];
        gc_node *in_b = &first_in_b[b->labels[node]];
        same = *in_a == *in_b;
        if (*in_a == 0) {
            *in_a = *in_b = node + 1;
        }
    }
    free(first_in_a);
    free(first_in_b);
    return same;
}

double test_modularity(const gc_graph *graph, const gc_partition *partition) {
    const gc_node *labels = partition->labels;
    double *volumes = calloc(partition->clusters, sizeof *volumes);
    double total = 2 * graph->total_weight;
    double sum = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        volumes[labels[node]] += 2 * gc_graph_loop(graph, node);
        sum += 2 * gc_graph_loop(graph, node);
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            volumes[labels[node]] += gc_graph_weight(graph, arc);
            sum += labels[graph->neighbours[arc]] == labels[node] ? gc_graph_weight(graph, arc) : 0;
        }
    }
    for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
        sum -= volumes[cluster] / total * volumes[cluster];
    }
    free(volumes);
    return total > 0 ? sum / total : 0;
}

/* BEC (Gaume, Achitouv and Chavalarias 2024, Algorithm 1): takes the edges by falling CosP
 * similarity, and merges the clusters at their ends unless F falls.
 *
 * CosP compares where a walk of two steps leads from either end. The walk may stay put, as if each
 * node had a loop of the mean weight. With d the weighted degree, its chance to go from x to y is
 * S(x, y) / d(x), where S(x, y) sums w(x, z) w(z, y) / d(z) over the nodes z next to both. */
#include "cosp.h"
#include "merger.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

/* In units of the mean weight. */
typedef struct {
    double degree;
    double returning; /* S(x, x) */
} walk;

static double weight_of(const gc_objective *objective, gc_arc arc) {
    return gc_graph_weight(objective->graph, arc) / objective->mean;
}

/* Each edge is ranked from its busier end, which reads the shorter row. */
static bool owns(const gc_graph *graph, gc_node node, gc_node neighbour) {
    gc_node own = gc_graph_degree(graph, node);
    gc_node other = gc_graph_degree(graph, neighbour);
    return own > other || (own == other && node < neighbour);
}

/* Also counts each node's edges in `firsts`. */
static void measure_walks(const gc_objective *objective, walk *walks, gc_arc *firsts) {
    const gc_graph *graph = objective->graph;
#pragma omp parallel num_threads(gc_threads_for(gc_graph_arcs(graph)))
    {
#pragma omp for schedule(dynamic, 1024)
        for (gc_node node = 0; node < graph->nodes; node++) {
            walks[node].degree = 1;
            firsts[node] = 0;
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                walks[node].degree += weight_of(objective, arc);
                firsts[node] += owns(graph, node, graph->neighbours[arc]);
            }
        }
#pragma omp for schedule(dynamic, 1024)
        for (gc_node node = 0; node < graph->nodes; node++) {
            walks[node].returning = 1 / walks[node].degree;
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                double weight = weight_of(objective, arc);
                walks[node].returning += weight * weight / walks[graph->neighbours[arc]].degree;
            }
        }
    }
}

static double cosine(walk x, walk y, double crossing) {
    return crossing * (x.returning + y.returning) /
           sqrt((x.returning * x.returning + crossing * crossing) *
                (y.returning * y.returning + crossing * crossing));
}

static void rank_row(const gc_objective *objective, const walk *walks, gc_node node,
                     const gc_accumulator *accumulator, gc_ranked_edge *edges) {
    const gc_graph *graph = objective->graph;
    gc_tally steps = gc_tally_begin(accumulator, gc_graph_degree(graph, node), graph->nodes);
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node middle = graph->neighbours[arc];
        gc_tally_add(&steps, middle, weight_of(objective, arc) / walks[middle].degree);
    }
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node other = graph->neighbours[arc];
        if (!owns(graph, node, other)) {
            continue;
        }
        double crossing =
            weight_of(objective, arc) * (1 / walks[node].degree + 1 / walks[other].degree);
        for (gc_arc back = graph->offsets[other]; back < graph->offsets[other + 1]; back++) {
            crossing += gc_tally_sum(&steps, graph->neighbours[back]) * weight_of(objective, back);
        }
        *edges++ = (gc_ranked_edge){cosine(walks[node], walks[other], crossing),
                                    node < other ? node : other, node < other ? other : node};
    }
    for (uint32_t index = 0; index < steps.count; index++) {
        gc_tally_take(&steps, index);
    }
}

static int compare_edges(const void *left, const void *right) {
    const gc_ranked_edge *a = left;
    const gc_ranked_edge *b = right;
    if (a->similarity != b->similarity) {
        return a->similarity > b->similarity ? -1 : 1;
    }
    if (a->low != b->low) {
        return a->low < b->low ? -1 : 1;
    }
    return (a->high > b->high) - (a->high < b->high);
}

gc_ranked_edge *gc_rank_edges(const gc_objective *objective) {
    const gc_graph *graph = objective->graph;
    gc_arc count = gc_graph_arcs(graph) / 2;
    walk *walks = gc_alloc(graph->nodes, sizeof *walks);
    gc_arc *firsts = gc_alloc(graph->nodes, sizeof *firsts);
    gc_accumulator *accumulators = gc_accumulators_create(gc_graph_max_degree(graph));
    gc_ranked_edge *edges = walks && firsts && accumulators ? gc_alloc(count, sizeof *edges) : NULL;
    if (edges) {
        measure_walks(objective, walks, firsts);
        gc_prefix_sum_wide(firsts, graph->nodes);
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(count))
        for (gc_node node = 0; node < graph->nodes; node++) {
            rank_row(objective, walks, node, &accumulators[omp_get_thread_num()],
                     edges + firsts[node]);
        }
        qsort(edges, count, sizeof *edges, compare_edges);
    }
    free(walks);
    free(firsts);
    gc_accumulators_free(accumulators);
    return edges;
}

/* The prices of an F that counts the whole adjacency matrix, with a loop at each node: the
 * diagonal is always found. That F is never the lower, so no merge lowers the plain one. */
static gc_prices reflexive_prices(const gc_search *search) {
    const gc_objective *objective = search->objective;
    double diagonal = objective->mean * objective->graph->nodes / 2;
    gc_match match = gc_objective_match(objective, search->content);
    match = (gc_match){match.found + diagonal, match.predicted + diagonal, match.wanted + diagonal};
    gc_balance balance = objective->balance;
    return gc_prices_at(objective,
                        balance.recall > 0 ? gc_fscore(match, balance) * balance.precision : 1);
}

gc_status gc_search_by_cosp(gc_search *search, gc_error *error) {
    const gc_node *labels = search->partition.labels;
    gc_arc count = gc_graph_arcs(search->objective->graph) / 2;
    gc_merger merger = {0};
    gc_ranked_edge *edges = gc_rank_edges(search->objective);
    gc_status status = edges ? gc_merger_begin(search, &merger, error) : gc_out_of_memory(error);
    for (gc_arc index = 0; status == GC_OK && index < count; index++) {
        gc_ranked_edge edge = edges[index];
        if (labels[edge.low] != labels[edge.high]) {
            gc_prices prices = reflexive_prices(search);
            gc_content change = gc_merger_between(&merger, edge.low, edge.high);
            if (gc_worth(prices, change) >= -gc_doubt(prices, change)) {
                gc_merger_merge(&merger, edge.low, edge.high);
            }
        }
    }
    gc_merger_free(&merger);
    free(edges);
    return status;
}

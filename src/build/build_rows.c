/* From a list of edges to sorted rows, in O(n + m) and without atomics. The arcs are dealt to
 * buckets, in the arrays where they will stay, and each bucket is then finished by one thread. */
#include "buckets.h"
#include "build_steps.h"
#include "split_rows.h"

#include "gclust/base/parallel.h"
#include "gclust/base/ranks.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_NODE_BITS = 14, OWNER_BITS = 16, BUCKET_ARCS = 1 << 15, MOST_BUCKETS = 768 };

static size_t share_start(const gc_builder *builder, size_t share, size_t shares) {
    return builder->edge_count * share / shares;
}

static void count_share(const gc_builder *builder, size_t start, size_t end, unsigned node_bits,
                        gc_arc *restrict counts, edge_facts *facts) {
    edge_facts own = {0};
    for (size_t at = start; at < end; at++) {
        gc_edge edge = builder->edges[at];
        if (edge.from == GC_NONE) {
            continue;
        }
        if (builder->weights && builder->weights[at] == 0) {
            builder->edges[at].from = GC_NONE;
            own.zeros++;
            continue;
        }
        own.listed++;
        own.loops += edge.from == edge.to;
        counts[LANES * (size_t)(edge.from >> node_bits) + FORTH]++;
        counts[LANES * (size_t)(edge.to >> node_bits) + BACK] += edge.from != edge.to;
    }
#pragma omp critical(gc_edge_facts)
    {
        facts->listed += own.listed;
        facts->zeros += own.zeros;
        facts->loops += own.loops;
    }
}

/* There are more buckets than streams that the processor can follow by itself. */
static inline void put_far_arc(arc_arrays arcs, gc_arc at, gc_node neighbour, gc_node owner,
                               double weight) {
    put_arc(arcs, at, neighbour, owner, weight);
    __builtin_prefetch(arcs.neighbours + at + 16, 1, 2);
    __builtin_prefetch(arcs.owners + at + 32, 1, 2);
    if (arcs.weights) {
        __builtin_prefetch(arcs.weights + at + 8, 1, 2);
    }
}

static inline void deal_keys(const gc_builder *builder, size_t start, size_t end, arc_arrays arcs,
                             unsigned bits, unsigned key_bits, gc_arc *restrict places) {
    const gc_edge *edges = builder->edges;
    const double *weights = arcs.weights ? builder->weights : NULL;
    gc_node mask = (1U << bits) - 1;
    for (size_t at = start; at < end; at++) {
        gc_edge edge = edges[at];
        if (edge.from == GC_NONE) {
            continue;
        }
        double weight = weights ? weights[at] : 1;
        put_far_arc(arcs, places[LANES * (size_t)(edge.from >> bits) + FORTH]++,
                    edge.to << key_bits, edge.from & mask, weight);
        if (edge.from != edge.to) {
            put_far_arc(arcs, places[LANES * (size_t)(edge.to >> bits) + BACK]++,
                        edge.from << key_bits | key_bits, edge.to & mask, weight);
        }
    }
}

/* The two usual kinds of list get a loop of their own. */
static void deal_share(const gc_builder *builder, size_t start, size_t end, const row_builder *rows,
                       gc_arc *restrict places) {
    arc_arrays arcs = rows->arcs;
    if (rows->key_bits) {
        deal_keys(builder, start, end, arcs, rows->node_bits, 1, places);
    } else {
        arcs.weights = NULL;
        deal_keys(builder, start, end, arcs, rows->node_bits, 0, places);
    }
}

/* Keeps the file's order within each lane, so that a sorted file gives rows of two sorted runs. */
bool gc_deal_arcs(const gc_builder *builder, row_builder *rows, bool weighted, edge_facts *facts) {
    int threads = gc_threads_for(builder->edge_count);
    size_t shares = (size_t)threads;
    size_t stride = LANES * rows->buckets + 8; /* a cache line apart */
    gc_arc *places = gc_alloc_zeroed(shares * stride, sizeof *places);
    if (!places) {
        return false;
    }
#pragma omp parallel for num_threads(threads)
    for (size_t share = 0; share < shares; share++) {
        count_share(builder, share_start(builder, share, shares),
                    share_start(builder, share + 1, shares), rows->node_bits,
                    places + share * stride, facts);
    }
    gc_arc total = 0;
    for (size_t lane = 0; lane <= LANES * rows->buckets; lane++) {
        *lane_start(rows, lane) = total;
        for (size_t share = 0; share < shares; share++) {
            gc_arc count = places[share * stride + lane];
            places[share * stride + lane] = total;
            total += count;
        }
    }
    bool allocated = allocate_arcs(&rows->arcs, total, weighted);
    if (allocated) {
        gc_touch(rows->arcs.neighbours, total * sizeof *rows->arcs.neighbours);
        gc_touch(rows->arcs.owners, total * sizeof *rows->arcs.owners);
        gc_touch(rows->arcs.weights, weighted ? total * sizeof *rows->arcs.weights : 0);
#pragma omp parallel for num_threads(threads)
        for (size_t share = 0; share < shares; share++) {
            deal_share(builder, share_start(builder, share, shares),
                       share_start(builder, share + 1, shares), rows, places + share * stride);
        }
    }
    free(places);
    return allocated;
}

/* Hands the arcs to the graph, without the gaps that merged repeats have left. */
static bool close_gaps(row_builder *rows, double scale) {
    gc_graph *graph = rows->graph;
    gc_arc count = gc_prefix_sum_wide(rows->kept, rows->buckets + 1);
    graph->offsets[graph->nodes] = count;
    if (count == rows->starts[rows->buckets]) {
        graph->neighbours = rows->arcs.neighbours;
        graph->weights = rows->arcs.weights;
        rows->arcs = (arc_arrays){0};
        return true;
    }
    graph->neighbours = gc_alloc(count, sizeof *graph->neighbours);
    graph->weights = rows->arcs.weights ? gc_alloc(count, sizeof *graph->weights) : NULL;
    if (!graph->neighbours || (rows->arcs.weights && !graph->weights)) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(count))
    for (size_t bucket = 0; bucket < rows->buckets; bucket++) {
        gc_arc from = rows->starts[bucket];
        gc_arc to = rows->kept[bucket];
        gc_arc kept = rows->kept[bucket + 1] - to;
        memcpy(graph->neighbours + to, rows->arcs.neighbours + from, kept * sizeof(gc_node));
        for (gc_arc at = 0; graph->weights && at < kept; at++) {
            graph->weights[to + at] = rows->arcs.weights[from + at] * scale;
        }
        size_t end = (bucket + 1) << rows->node_bits;
        for (size_t node = bucket << rows->node_bits; node < end && node < graph->nodes; node++) {
            graph->offsets[node] -= from - to;
        }
    }
    return true;
}

static void report_facts(const row_builder *rows, const edge_facts *facts, bool weighted,
                         bool mirrored, gc_read_report *report) {
    uint64_t edges = gc_all_arcs(rows->graph) / 2;
    uint64_t repeats = facts->listed - (mirrored ? 2 : 1) * edges - facts->distinct_loops;
    if (mirrored && edges > 0) {
        gc_report_detected(report, "each edge listed in both directions");
    }
    if (repeats > 0) {
        gc_report_detected(report, "%" PRIu64 " repeated %s%s %s", repeats,
                           rows->directed ? "arc" : "or reversed edge", repeats == 1 ? "" : "s",
                           !weighted       ? "merged"
                           : rows->maximum ? "merged at the largest weight"
                                           : "added up");
    }
    if (facts->zeros > 0) {
        gc_report_detected(report, "%" PRIu64 " of weight 0 left out", facts->zeros);
    }
    if (facts->distinct_loops > 0) {
        gc_report_detected(report, "%" PRIu64 " loop%s", facts->distinct_loops,
                           facts->distinct_loops == 1 ? "" : "s");
    }
}

/* A bucket should fit the cache, but it matters more that the pages being dealt to fit the TLB. */
static unsigned choose_node_bits(gc_node nodes, size_t edges) {
    unsigned bits = MOST_NODE_BITS;
    while (bits > 0 && (double)(1U << bits) * 2 * (double)edges > (double)BUCKET_ARCS * nodes) {
        bits--;
    }
    while (bits < OWNER_BITS && nodes >> bits > MOST_BUCKETS) {
        bits++;
    }
    return bits;
}

/* The total is summed from the finished rows, whose order is not the file's. */
static void total_up(gc_graph *graph) {
    gc_arc arcs = gc_graph_arcs(graph);
    bool units = !graph->weights || arcs == 0 || graph->weights[0] == 1;
    gc_arc doubtful = graph->weights && units ? arcs : 0;
#pragma omp parallel for reduction(&& : units) num_threads(gc_threads_for(doubtful / 4))
    for (gc_arc at = 0; at < doubtful; at++) {
        units = units && graph->weights[at] == 1;
    }
    if (units) {
        free(graph->weights);
        graph->weights = NULL;
    }
    graph->total_weight = (graph->weights ? gc_sum(graph->weights, arcs) : (double)arcs) / 2 +
                          (graph->loops ? gc_sum(graph->loops, graph->nodes) : 0);
}

gc_status gc_check_total_weight(const gc_graph *graph, gc_error *error) {
    bool edges = graph->total_weight > 0 || gc_all_arcs(graph) > 0; /* the sum may underflow */
    bool tiny = edges && graph->total_weight < 1e-300;              /* methods divide by it */
    if (tiny || !isfinite(2 * graph->total_weight)) {
        return gc_fail(error, GC_BAD_INPUT,
                       "the sum of the weights is too %s to compute with; scale them %s, or use "
                       "--unweighted",
                       tiny ? "small" : "large", tiny ? "up" : "down");
    }
    return GC_OK;
}

gc_status gc_build_rows(gc_builder *builder, gc_node nodes, gc_graph *graph, gc_read_report *report,
                        gc_error *error) {
    gc_duplicate_rule rule = builder->options->duplicates;
    bool weighted = builder->weights || rule == GC_DUPLICATES_SUM;
    bool directed = gc_builder_keeps_arcs(builder);
    bool both_ways = builder->options->kind.directed && !directed;
    bool split = builder->options->split;
    uint64_t edges = builder->edge_count;
    gc_status status = split ? gc_ranks_reduce(GC_OK, &edges, 1, GC_RANKS_SUM, error) : GC_OK;
    unsigned node_bits = choose_node_bits(nodes, edges);
    *graph = (gc_graph){.nodes = nodes};
    row_builder rows = {.graph = graph,
                        .key_bits = weighted || directed,
                        .directed = directed,
                        .node_bits = split ? gc_split_node_bits(nodes, node_bits) : node_bits,
                        .maximum = !weighted || rule == GC_DUPLICATES_MAX};
    rows.buckets = ((nodes - 1) >> rows.node_bits) + 1;
    rows.starts = gc_alloc(rows.buckets + 1, sizeof *rows.starts);
    rows.middles = gc_alloc(rows.buckets, sizeof *rows.middles);
    rows.kept = gc_alloc_zeroed(rows.buckets + 1, sizeof *rows.kept);
    edge_facts facts = {0};
    bool done = status == GC_OK && rows.starts && rows.middles && rows.kept &&
                (split ? gc_deal_arcs_to_ranks : gc_deal_arcs)(builder, &rows, weighted, &facts);
    gc_builder_free(builder);
    if (done) {
        graph->offsets = gc_alloc((size_t)nodes + 1, sizeof(gc_arc));
        graph->loops = facts.loops > 0 ? gc_alloc_zeroed(nodes, sizeof *graph->loops) : NULL;
        gc_touch(graph->offsets, graph->offsets && !split ? nodes * sizeof(gc_arc) : 0);
        done =
            graph->offsets && (graph->loops || facts.loops == 0) && gc_merge_buckets(&rows, &facts);
    }
    free(rows.arcs.owners);
    rows.arcs.owners = NULL;
    done = done && (!split || gc_share_merged_facts(graph, &facts));
    bool mirrored = weighted && !directed && !facts.one_sided && rule == GC_DUPLICATES_DETECT;
    done = done && close_gaps(&rows, mirrored ? 0.5 : 1) && (!split || gc_settle_split_rows(graph));
    if (done) {
        report_facts(&rows, &facts, weighted, mirrored, report);
    }
    free_arcs(&rows.arcs);
    free(rows.starts);
    free(rows.middles);
    free(rows.kept);
    done = done && (!(directed || facts.cancelled) || gc_fold_rows(graph, directed)) &&
           (!both_ways || gc_direct_both_ways(graph));
    if (!done) {
        return gc_out_of_memory(error);
    }
    if (split) {
        return gc_total_up_split(graph, error);
    }
    total_up(graph);
    return GC_OK;
}

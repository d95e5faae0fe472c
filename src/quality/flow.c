/* In a directed graph, a node's rate is its PageRank over its outgoing weight. Up to a factor,
 *     out(v) rate(v) = out(v) + 0.85 * sum over arcs u -> v of weight * rate(u),
 * since the walker teleports from a dead end to the same places as from anywhere else. Each node
 * has its heaviest arc as its unit of weight, so that no rate overflows. */
#include "gclust/quality/flow.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/contract.h"
#include "gclust/graph/kind.h"

#include <math.h>

enum { BLOCK = 4096, MOST_PASSES = 200 };

static const double staying = 0.85;
static const double tolerance = 1e-10;

typedef struct {
    double unit; /* 1 at a dead end */
    double out;  /* in that unit */
} outflow;

typedef struct {
    gc_graph sources; /* each node's incoming arcs; the loops stay the graph's */
    const gc_graph *graph;
    outflow *outs;
    double *backward; /* for each arc: the weight to its row's node, in the unit of the other */
    double *rates;
    double *next;
    double *changes; /* for each block */
} ranking;

static void weigh_outflows(const ranking *job) {
    const gc_graph *graph = job->graph;
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        double sum = gc_graph_loop(graph, node);
        double most = sum;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            sum += graph->forward[arc];
            most = graph->forward[arc] > most ? graph->forward[arc] : most;
        }
        job->outs[node] = most > 0 ? (outflow){most, sum / most} : (outflow){1, 0};
        job->rates[node] = most > 0 ? most / graph->total_weight / (1 - staying) : 0;
    }
}

/* A light arc is lost in the sum with a heavy reverse, though it may be its node's only way out. So
 * it is read from its own row. Rows that are in order meet their reverses in order; those of a
 * contracted graph may not, and make do with the difference. */
static bool list_sources(ranking *job) {
    const gc_graph *graph = job->graph;
    gc_graph *sources = &job->sources;
    gc_arc *reverses = gc_duplicate(graph->offsets, graph->nodes, sizeof *reverses);
    bool units = true;
    for (gc_node node = 0; reverses && node < graph->nodes; node++) {
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            gc_arc reverse = reverses[other]++;
            double weight = graph->neighbours[reverse] == node ? graph->forward[reverse]
                                                               : gc_graph_backward(graph, arc);
            job->backward[arc] = weight = weight > 0 ? weight / job->outs[other].unit : 0;
            sources->offsets[node] += weight > 0;
            units &= weight == 0 || weight == 1;
        }
    }
    gc_arc arcs = gc_prefix_sum_wide(sources->offsets, (size_t)graph->nodes + 1);
    sources->neighbours = reverses ? gc_alloc(arcs, sizeof *sources->neighbours) : NULL;
    sources->weights = units ? NULL : gc_alloc(arcs, sizeof *sources->weights);
    free(reverses);
    if (!sources->neighbours || !(units || sources->weights)) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(arcs))
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_arc at = sources->offsets[node];
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            if (job->backward[arc] > 0 && !units) {
                sources->weights[at] = job->backward[arc];
            }
            if (job->backward[arc] > 0) {
                sources->neighbours[at++] = graph->neighbours[arc];
            }
        }
    }
    return true;
}

/* Within a block the new rates count at once (Gauss-Seidel), which about halves the passes where
 * neighbours have near numbers. Blocks are fixed, so threads change nothing. */
static double update_block(const ranking *job, gc_node first, gc_node end) {
    const gc_graph sources = job->sources;
    const double *rates[2] = {job->rates, job->next};
    double change = 0;
    for (gc_node node = first; node < end; node++) {
        double out = job->outs[node].out;
        double arriving = 0;
        for (gc_arc arc = sources.offsets[node]; out > 0 && arc < sources.offsets[node + 1];
             arc++) {
            gc_node source = sources.neighbours[arc];
            arriving +=
                gc_graph_weight(&sources, arc) * rates[source - first < node - first][source];
        }
        double unit = job->outs[node].unit;
        double kept = staying * (gc_graph_loop(job->graph, node) / unit);
        double teleported = out * unit / job->graph->total_weight;
        job->next[node] = out > 0 ? (teleported + staying * arriving) / (out - kept) : 0;
        change += out * fabs(job->next[node] - job->rates[node]);
    }
    return change;
}

/* Leaves rates under which the flow of all arcs is 1. */
static void find_rates(ranking *job, gc_node blocks) {
    gc_node nodes = job->graph->nodes;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(job->graph)))
        for (gc_node block = 0; block < blocks; block++) {
            job->changes[block] =
                update_block(job, block * BLOCK, block + 1 < blocks ? (block + 1) * BLOCK : nodes);
        }
        double *old = job->rates;
        job->rates = job->next;
        job->next = old;
        if (gc_sum(job->changes, blocks) <= tolerance) {
            break;
        }
    }
    for (gc_node node = 0; node < nodes; node++) {
        job->next[node] = job->rates[node] * job->outs[node].out;
    }
    double total = gc_sum(job->next, nodes);
    for (gc_node node = 0; total > 0 && node < nodes; node++) {
        job->rates[node] /= total;
    }
}

/* Takes over `backward`. */
static bool weigh_by_flow(ranking *job, gc_walk *walk) {
    const gc_graph *graph = job->graph;
    const double *rates = job->rates;
    gc_arc arcs = gc_graph_arcs(graph);
    gc_graph *flow = &walk->graph;
    *flow = (gc_graph){
        .nodes = graph->nodes,
        .offsets = gc_duplicate(graph->offsets, (size_t)graph->nodes + 1, sizeof(gc_arc)),
        .neighbours = gc_duplicate(graph->neighbours, arcs, sizeof(gc_node)),
        .weights = job->backward,
        .loops = gc_alloc(graph->nodes, sizeof(double)),
        .total_weight = graph->total_weight > 0,
    };
    job->backward = NULL;
    if (!flow->offsets || !flow->neighbours || !flow->loops) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(arcs))
    for (gc_node node = 0; node < graph->nodes; node++) {
        double unit = job->outs[node].unit;
        double out = flow->loops[node] = rates[node] * (gc_graph_loop(graph, node) / unit);
        double in = out;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            double leaving = rates[node] * (graph->forward[arc] / unit);
            double arriving = rates[graph->neighbours[arc]] * flow->weights[arc];
            flow->weights[arc] = leaving + arriving;
            out += leaving;
            in += arriving;
        }
        walk->flows[node] = (gc_rates){in, out, in};
    }
    return true;
}

static bool follow_arcs(const gc_graph *graph, gc_walk *walk) {
    gc_node nodes = graph->nodes;
    gc_node blocks = (nodes + BLOCK - 1) / BLOCK;
    ranking job = {.sources = {nodes, gc_alloc_zeroed((size_t)nodes + 1, sizeof(gc_arc))},
                   .graph = graph,
                   .outs = gc_alloc(nodes, sizeof(outflow)),
                   .backward = gc_alloc(gc_graph_arcs(graph), sizeof(double)),
                   .rates = gc_alloc(nodes, sizeof(double)),
                   .next = gc_alloc(nodes, sizeof(double)),
                   .changes = gc_alloc(blocks, sizeof(double))};
    bool done =
        job.sources.offsets && job.outs && job.backward && job.rates && job.next && job.changes;
    if (done) {
        weigh_outflows(&job);
        done = list_sources(&job);
    }
    if (done) {
        find_rates(&job, blocks);
    }
    gc_graph_free(&job.sources);
    done = done && weigh_by_flow(&job, walk);
    free(job.outs);
    free(job.backward);
    free(job.rates);
    free(job.next);
    free(job.changes);
    return done;
}

static bool follow_edges(const gc_graph *graph, bool contracted, gc_walk *walk) {
    walk->graph = *graph;
    walk->graph.borrowed = true;
    walk->graph.kind = NULL;
    double *volumes = gc_graph_volumes(graph);
    if (!volumes) {
        return false;
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        double half = volumes[node] / 2;
        walk->flows[node] =
            (gc_rates){contracted ? half : half - gc_graph_loop(graph, node) / 2, half, half};
    }
    free(volumes);
    return true;
}

gc_status gc_find_walk(const gc_graph *graph, bool contracted, gc_walk *result, gc_error *error) {
    *result = (gc_walk){.flows = gc_alloc(graph->nodes, sizeof(gc_rates))};
    if (result->flows &&
        (graph->forward ? follow_arcs(graph, result) : follow_edges(graph, contracted, result))) {
        return GC_OK;
    }
    gc_walk_free(result);
    return gc_out_of_memory(error);
}

gc_status gc_walk_contract(const gc_walk *walk, const gc_partition *parts, gc_walk *result,
                           gc_error *error) {
    *result = (gc_walk){.flows = gc_cluster_flows(walk->flows, parts)};
    gc_status status = result->flows ? gc_contract(&walk->graph, parts, &result->graph, error)
                                     : gc_out_of_memory(error);
    if (status != GC_OK) {
        gc_walk_free(result);
    }
    return status;
}

void gc_walk_free(gc_walk *walk) {
    gc_graph_free(&walk->graph);
    free(walk->flows);
    walk->flows = NULL;
}

gc_rates *gc_cluster_flows(const gc_rates *flows, const gc_partition *partition) {
    gc_rates *sums = gc_alloc_zeroed(partition->clusters, sizeof *sums);
    for (gc_node node = 0; sums && node < partition->nodes; node++) {
        gc_rates *sum = &sums[partition->labels[node]];
        *sum = (gc_rates){sum->visits + flows[node].visits, sum->out + flows[node].out,
                          sum->in + flows[node].in};
    }
    return sums;
}

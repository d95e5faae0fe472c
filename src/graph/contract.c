/* Contraction in one pass over the arcs. A thread builds a chunk of coarse rows in a buffer of its
 * own, learns from the chunk before it where they belong, and copies them there. So the graph is
 * neither counted first nor compacted afterwards. */
#include "gclust/graph/contract.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/scratch.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/kind.h"
#include "gclust/graph/split.h"

#include <string.h>

enum { CHUNK_ARCS = 1 << 15 };

typedef struct {
    const gc_graph *graph;
    const gc_node *labels;
    gc_groups groups;
    gc_arc *arcs_before; /* the fine arcs of all earlier clusters */
    gc_graph *coarse;
} contraction;

typedef struct {
    gc_node *neighbours;
    double *weights;
} row_buffer;

/* Returns the largest number of neighbours that a coarse node can have. */
static gc_arc count_arcs(contraction *job) {
    const gc_groups *groups = &job->groups;
    gc_arc most = 0;
#pragma omp parallel for reduction(max                                                             \
                                   : most) schedule(dynamic, groups->clusters / 1024 + 1)          \
    num_threads(gc_threads_for(job->graph->nodes))
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        gc_arc arcs = 0;
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
            arcs += gc_graph_degree(job->graph, groups->members[at]);
        }
        job->arcs_before[cluster] = arcs;
        most = arcs > most ? arcs : most;
    }
    job->arcs_before[groups->clusters] = gc_prefix_sum_wide(job->arcs_before, groups->clusters);
    return most < groups->clusters ? most : groups->clusters;
}

/* The first cluster whose arcs start at or after `arc`. */
static gc_node cluster_at(const contraction *job, gc_arc arc) {
    gc_node low = 0;
    gc_node high = job->groups.clusters;
    while (low < high) {
        gc_node middle = low + (high - low) / 2;
        if (job->arcs_before[middle] < arc) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* Writes one coarse row to `row` and returns its length. */
static inline gc_node build_row(const contraction *job, const gc_accumulator *accumulator,
                                gc_node cluster, row_buffer row) {
    const gc_graph graph = *job->graph;
    const gc_node *members = job->groups.members;
    const gc_node *labels = job->labels;
    gc_tally tally =
        gc_tally_begin(accumulator, job->arcs_before[cluster + 1] - job->arcs_before[cluster] + 1,
                       job->groups.clusters);
    gc_tally_add(&tally, cluster, 0); /* first, so that the loop below needs no test for it */
    double loops = 0;
    for (gc_node at = job->groups.starts[cluster]; at < job->groups.starts[cluster + 1]; at++) {
        gc_lookahead ahead = gc_look_ahead(&graph, labels, members + at, graph.nodes - at);
        gc_node node = members[at];
        loops += gc_graph_loop(&graph, node);
        for (gc_arc arc = graph.offsets[node], end = graph.offsets[node + 1]; arc < end; arc++) {
            gc_lookahead_step(&ahead);
            gc_tally_add(&tally, labels[graph.neighbours[arc]], gc_graph_weight(&graph, arc));
        }
        gc_lookahead_finish(&ahead);
    }
    job->coarse->loops[cluster] = loops + gc_tally_take(&tally, 0).sum / 2;
    for (uint32_t index = 1; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        row.neighbours[index - 1] = entry.key;
        row.weights[index - 1] = entry.sum;
    }
    return tally.count - 1;
}

/* Rows that wait in a thread's buffer. Their offsets count from the buffer's start. */
typedef struct {
    gc_node first;
    gc_node end;
    gc_arc length;
    gc_arc destination;
} chunk;

static void copy_chunk(gc_graph *coarse, chunk rows, row_buffer buffer) {
    memcpy(coarse->neighbours + rows.destination, buffer.neighbours, rows.length * sizeof(gc_node));
    memcpy(coarse->weights + rows.destination, buffer.weights, rows.length * sizeof(double));
    for (gc_node cluster = rows.first; cluster < rows.end; cluster++) {
        coarse->offsets[cluster] += rows.destination;
    }
}

static void build_rows(const contraction *job, const gc_accumulator *accumulators,
                       row_buffer buffers, size_t buffer_size) {
    gc_graph *coarse = job->coarse;
    gc_arc chunks = gc_graph_arcs(job->graph) / CHUNK_ARCS + 1;
    gc_arc written = 0;
#pragma omp parallel if (chunks > 1)
    {
        size_t thread = (size_t)omp_get_thread_num();
        row_buffer own = {buffers.neighbours + thread * buffer_size,
                          buffers.weights + thread * buffer_size};
        chunk rows = {0};
#pragma omp for ordered schedule(dynamic) nowait
        for (gc_arc index = 0; index < chunks; index++) {
            /* Not right after the ordered block: libgomp holds that until the iteration ends. */
            copy_chunk(coarse, rows, own);
            rows = (chunk){cluster_at(job, index * CHUNK_ARCS),
                           cluster_at(job, (index + 1) * CHUNK_ARCS)};
            for (gc_node cluster = rows.first; cluster < rows.end; cluster++) {
                coarse->offsets[cluster] = rows.length;
                rows.length += build_row(
                    job, &accumulators[thread], cluster,
                    (row_buffer){own.neighbours + rows.length, own.weights + rows.length});
            }
#pragma omp ordered
            {
                rows.destination = written;
                written += rows.length;
            }
        }
        copy_chunk(coarse, rows, own);
    }
    coarse->offsets[coarse->nodes] = written;
    coarse->neighbours = gc_shrink(coarse->neighbours, written, sizeof(gc_node));
    coarse->weights = gc_shrink(coarse->weights, written, sizeof(double));
}

/* The tally meets the neighbours in the order in which build_row did. */
static bool sum_forward(const contraction *job, const gc_accumulator *accumulators) {
    gc_graph *coarse = job->coarse;
    gc_graph arcs = *job->graph;
    arcs.weights = arcs.forward;
    coarse->forward = gc_alloc(gc_graph_arcs(coarse), sizeof *coarse->forward);
    if (!coarse->forward) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, coarse->nodes / 1024 + 1)                               \
    num_threads(gc_threads_for(gc_graph_arcs(&arcs)))
    for (gc_node cluster = 0; cluster < coarse->nodes; cluster++) {
        gc_tally tally = gc_tally_begin(&accumulators[omp_get_thread_num()],
                                        gc_graph_degree(coarse, cluster) + 1, coarse->nodes);
        gc_tally_add(&tally, cluster, 0);
        for (gc_node at = job->groups.starts[cluster]; at < job->groups.starts[cluster + 1]; at++) {
            gc_tally_add_row(&tally, &arcs, job->groups.members[at], job->labels);
        }
        gc_tally_take_first(&tally);
        for (uint32_t index = 0; index < tally.count; index++) {
            coarse->forward[coarse->offsets[cluster] + index] = gc_tally_take(&tally, index).sum;
        }
    }
    return true;
}

gc_status gc_contract(const gc_graph *graph, const gc_partition *partition, gc_graph *result,
                      gc_error *error) {
    if (graph->split) {
        return gc_split_contract(graph, partition, result, error);
    }
    size_t clusters = partition->clusters;
    gc_arc arcs = gc_graph_arcs(graph);
    arcs = arcs < clusters * clusters ? arcs : clusters * clusters;
    *result = (gc_graph){
        .nodes = partition->clusters,
        .offsets = gc_alloc(clusters + 1, sizeof(gc_arc)),
        .neighbours = gc_alloc(arcs, sizeof(gc_node)),
        .weights = gc_alloc(arcs, sizeof(double)),
        .loops = gc_alloc(clusters, sizeof(double)),
        .total_weight = graph->total_weight,
    };
    contraction job = {
        graph, partition->labels, {0}, gc_alloc(clusters + 1, sizeof(gc_arc)), result};
    gc_accumulator *accumulators = NULL;
    row_buffer buffers = {0};
    gc_status status =
        result->offsets && result->neighbours && result->weights && result->loops && job.arcs_before
            ? gc_groups_build(partition, &job.groups, error)
            : gc_out_of_memory(error);
    if (status == GC_OK && graph->kind) {
        status = gc_kind_contract(graph->kind, &job.groups, &result->kind, error);
    }
    if (status != GC_OK) {
        goto cleanup;
    }
    size_t longest_row = count_arcs(&job) + 1;
    size_t buffer_size = (arcs < CHUNK_ARCS ? arcs : CHUNK_ARCS) + longest_row;
    size_t threads = (size_t)omp_get_max_threads();
    accumulators = gc_accumulators_create(longest_row);
    buffers.neighbours = gc_scratch_create(threads * buffer_size, sizeof(gc_node));
    buffers.weights = gc_scratch_create(threads * buffer_size, sizeof(double));
    if (!accumulators || !buffers.neighbours || !buffers.weights) {
        status = gc_out_of_memory(error);
        goto cleanup;
    }
    build_rows(&job, accumulators, buffers, buffer_size);
    if (graph->forward && !sum_forward(&job, accumulators)) {
        status = gc_out_of_memory(error);
    }
cleanup:
    gc_groups_free(&job.groups);
    gc_accumulators_free(accumulators);
    free(job.arcs_before);
    gc_scratch_free(buffers.neighbours);
    gc_scratch_free(buffers.weights);
    if (status != GC_OK) {
        gc_graph_free(result);
    }
    return status;
}

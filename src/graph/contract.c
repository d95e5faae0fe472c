/* Contraction in one pass over the arcs. Threads build a wave of chunks of coarse rows, each in a
 * buffer of its own, and then copy them to where they belong. So the graph is neither counted first
 * nor compacted afterwards, and no thread waits for another's turn. */
#include "gclust/graph/contract.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/kind.h"
#include "gclust/graph/split.h"
#include "gclust/graph/stage.h"

enum { CHUNK_ARCS = 1 << 13, WAVE_CHUNKS = 24 /* for each thread */, AHEAD = 16 };

typedef struct {
    gc_node first;
    gc_node end;
    gc_arc length;
    gc_node *neighbours; /* in the buffer of the thread that built it */
    double *weights;
} chunk;

typedef struct {
    const gc_graph *graph;
    const gc_node *labels;
    const gc_groups *groups;
    gc_arc *arcs_before; /* the fine arcs of all earlier clusters */
    gc_graph *coarse;
    bool merged;
    bool bare; /* the weights of merged rows are not kept */
    gc_stages stages;
    gc_accumulator *accumulators;
    chunk *chunks; /* of two waves */
    chunk buffers; /* `length` for each thread */
} contraction;

/* Returns the most arcs that a cluster has. */
static gc_arc count_arcs(const contraction *job) {
    const gc_groups *groups = job->groups;
    gc_node nodes = groups->starts[groups->clusters];
    gc_arc most = 0;
#pragma omp parallel for reduction(max                                                             \
                                   : most) schedule(dynamic, groups->clusters / 1024 + 1)          \
    num_threads(gc_threads_for(nodes))
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        gc_arc arcs = 0;
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
            __builtin_prefetch(
                &job->graph->offsets[groups->members[nodes - at > AHEAD ? at + AHEAD : at]]);
            arcs += gc_graph_degree(job->graph, groups->members[at]);
        }
        job->arcs_before[cluster] = arcs;
        most = arcs > most ? arcs : most;
    }
    job->arcs_before[groups->clusters] = gc_prefix_sum_wide(job->arcs_before, groups->clusters);
    return most;
}

/* The first cluster whose arcs start at or after `arc`. */
static gc_node cluster_at(const contraction *job, gc_arc arc) {
    gc_node low = 0;
    gc_node high = job->groups->clusters;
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

/* Copies the staged arcs from `first` to `end` that leave `cluster` to `outer`, and their weights
 * to `first`. Returns their number, and adds the weight of the others to `inner`. */
GC_INLINE gc_node keep_outer_arcs(const gc_stage *stage, gc_node first, gc_node end,
                                  gc_node cluster, bool weighted, gc_node *outer, double *inner) {
    static const double factors[2] = {1, 0}; /* a branch would be unpredictable */
    gc_node count = 0;
    double sum = *inner;
    for (gc_node at = first; at < end; at++) {
        gc_node label = stage->ends[at];
        outer[count] = label;
        if (weighted) {
            sum += stage->weights[at] * factors[label != cluster];
            stage->weights[first + count] = stage->weights[at];
        }
        count += label != cluster;
    }
    *inner = weighted ? sum : sum + (end - first - count);
    return count;
}

/* Adds the staged arcs to an array of all clusters' sums, and lists the clusters that they
 * are the first to reach. Returns their number. */
GC_INLINE size_t add_to_array(const gc_stage *stage, size_t first, size_t end, bool weighted,
                              uint32_t *restrict seen, double *restrict sums,
                              gc_node *restrict reached) {
    const gc_node *ends = stage->ends;
    const double *weights = stage->weights;
    size_t count = 0;
    for (size_t at = first; at < end; at++) {
        gc_node label = ends[at];
        reached[count] = label;
        count += seen[label] ^ 1;
        seen[label] = 1;
        sums[label] += weighted ? weights[at] : 1;
    }
    return count;
}

typedef enum { UNMERGED, BY_ARRAY, BY_HASH } merging;

GC_INLINE void build_rows(const contraction *job, bool weighted, merging way, chunk *result) {
    bool merged = way != UNMERGED;
    const gc_node *starts = job->groups->starts;
    const gc_node *members = job->groups->members;
    const gc_accumulator *accumulator = &job->accumulators[omp_get_thread_num()];
    const double *loops = job->graph->loops;
    double *sums = accumulator->sums;
    uint32_t *seen = accumulator->keys;
    chunk rows = *result;
    gc_stage stage = {0};
    gc_stage_begin(&job->stages, &stage);
    gc_node staged = starts[rows.first]; /* the position of the stage's first row */
    for (gc_node cluster = rows.first; cluster < rows.end; cluster++) {
        gc_tally tally =
            gc_tally_begin(accumulator, job->arcs_before[cluster + 1] - job->arcs_before[cluster],
                           job->coarse->nodes);
        double inner = 0;
        if (way == BY_ARRAY) {
            seen[cluster] = 1;
        }
        double looped = 0;
        job->coarse->offsets[cluster] = rows.length;
        for (gc_node at = starts[cluster], end = starts[cluster + 1]; at < end;) {
            if (at == staged + stage.rows) {
                staged = at;
                gc_stage_rows(job->graph, members + at, starts[rows.end] - at,
                              starts[job->coarse->nodes] - at, &stage);
                for (gc_node row = 0; loops && row < stage.rows; row++) {
                    __builtin_prefetch(&loops[members[at + row]]);
                }
                gc_stage_relabel(&stage, job->labels);
            }
            gc_node stop = end < staged + stage.rows ? end : staged + stage.rows;
            gc_node first = stage.starts[at - staged];
            gc_node *outer = merged ? stage.ends + first : rows.neighbours + rows.length;
            gc_node last = stage.starts[stop - staged];
            gc_node count = way == BY_ARRAY ? 0
                                            : keep_outer_arcs(&stage, first, last, cluster,
                                                              weighted, outer, &inner);
            if (way == BY_ARRAY) {
                rows.length += add_to_array(&stage, first, last, weighted, seen, sums,
                                            rows.neighbours + rows.length);
            }
            for (size_t index = 0; way == BY_HASH && index < count; index++) {
                gc_tally_add(&tally, outer[index], weighted ? stage.weights[first + index] : 1);
            }
            rows.length += merged ? 0 : count;
            for (; loops && at < stop; at++) {
                looped += loops[members[at]];
            }
            at = stop;
        }
        if (way == BY_ARRAY) {
            inner = sums[cluster];
            sums[cluster] = seen[cluster] = 0;
            for (gc_arc arc = job->coarse->offsets[cluster]; arc < rows.length; arc++) {
                rows.weights[arc] = sums[rows.neighbours[arc]];
                sums[rows.neighbours[arc]] = seen[rows.neighbours[arc]] = 0;
            }
        }
        job->coarse->loops[cluster] = looped + inner / 2;
        for (uint32_t index = 0; way == BY_HASH && index < tally.count; index++, rows.length++) {
            gc_entry entry = gc_tally_take(&tally, index);
            rows.neighbours[rows.length] = entry.key;
            rows.weights[rows.length] = entry.sum;
        }
    }
    *result = rows;
}

/* Builds the rows into a buffer. Their offsets count from its start. */
static void build_chunk(const contraction *job, chunk *rows) {
    bool array = job->coarse->nodes <= job->accumulators->array_size;
    if (!job->merged) {
        build_rows(job, false, UNMERGED, rows);
    } else if (job->graph->weights) {
        array ? build_rows(job, true, BY_ARRAY, rows) : build_rows(job, true, BY_HASH, rows);
    } else {
        array ? build_rows(job, false, BY_ARRAY, rows) : build_rows(job, false, BY_HASH, rows);
    }
}

static void copy_chunk(gc_graph *coarse, chunk rows, gc_arc destination) {
    memcpy(coarse->neighbours + destination, rows.neighbours, rows.length * sizeof(gc_node));
    if (coarse->weights) {
        memcpy(coarse->weights + destination, rows.weights, rows.length * sizeof(double));
    }
    for (gc_node cluster = rows.first; cluster < rows.end; cluster++) {
        coarse->offsets[cluster] += destination;
    }
}

/* Each thread copies the chunks that it built, and may then start on the next wave at once. */
static void build_waves(const contraction *job, gc_arc chunks) {
    size_t threads = (size_t)omp_get_num_threads();
    size_t start = (size_t)omp_get_thread_num() * job->buffers.length;
    const gc_node *own = job->buffers.neighbours + start;
    gc_arc wave_size = threads > 1 ? threads * WAVE_CHUNKS : 1;
    gc_arc written = 0;
    for (gc_arc done = 0; done < chunks; done += wave_size) {
        chunk *wave = job->chunks + done / wave_size % 2 * wave_size;
        gc_arc count = chunks - done < wave_size ? chunks - done : wave_size;
        size_t used = start;
#pragma omp for schedule(dynamic) nowait
        for (gc_arc at = 0; at < count; at++) {
            wave[at] = (chunk){cluster_at(job, (done + at) * CHUNK_ARCS),
                               cluster_at(job, (done + at + 1) * CHUNK_ARCS), 0,
                               job->buffers.neighbours + used, job->buffers.weights + used};
            build_chunk(job, &wave[at]);
            used += wave[at].length;
        }
        if (threads > 1) {
#pragma omp barrier
        }
        for (gc_arc at = 0; at < count; at++) {
            if (wave[at].neighbours >= own && wave[at].neighbours < own + job->buffers.length) {
                copy_chunk(job->coarse, wave[at], written);
            }
            written += wave[at].length;
        }
    }
    if (start == 0) {
        job->coarse->offsets[job->coarse->nodes] = written;
    }
}

/* The tally meets the neighbours in the order in which build_rows did. */
static bool sum_forward(const contraction *job) {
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
        gc_tally tally = gc_tally_begin(&job->accumulators[omp_get_thread_num()],
                                        gc_graph_degree(coarse, cluster) + 1, coarse->nodes);
        gc_tally_add(&tally, cluster, 0);
        for (gc_node at = job->groups->starts[cluster]; at < job->groups->starts[cluster + 1];
             at++) {
            gc_tally_add_row(&tally, &arcs, job->groups->members[at], job->labels);
        }
        gc_tally_take_first(&tally);
        for (uint32_t index = 0; index < tally.count; index++) {
            coarse->forward[coarse->offsets[cluster] + index] = gc_tally_take(&tally, index).sum;
        }
    }
    return true;
}

/* A thread might build all chunks of a wave, so its buffer has room for that. */
static bool build_graph(contraction *job) {
    gc_graph *coarse = job->coarse;
    gc_arc clusters = coarse->nodes;
    gc_arc most = count_arcs(job);
    gc_arc chunks = job->arcs_before[clusters] / CHUNK_ARCS + 1;
    gc_arc arcs = job->arcs_before[clusters];
    bool merged = job->merged |= most > GC_MAX_NODES;
    bool weighted = merged && !job->bare;
    if (merged) {
        most = most < clusters ? most : clusters;
        arcs = arcs < clusters * clusters ? arcs : clusters * clusters;
    }
    size_t threads = (size_t)gc_threads_for(job->arcs_before[clusters]);
    size_t room = (threads > 1 ? threads * WAVE_CHUNKS : 1) * CHUNK_ARCS + most;
    room = (room < arcs ? room : arcs) + GC_STAGE_STEP;
    coarse->neighbours = gc_alloc(arcs, sizeof(gc_node));
    coarse->weights = weighted ? gc_alloc(arcs, sizeof(double)) : NULL;
    job->accumulators = gc_accumulators_below(most + 1, merged ? coarse->nodes : 1);
    job->chunks = gc_alloc(2 * threads * WAVE_CHUNKS, sizeof(chunk));
    job->buffers = (chunk){.length = room,
                           gc_scratch_reserve(threads * room, sizeof(gc_node)),
                           gc_scratch_reserve(threads * room, sizeof(double))};
    if (!gc_stages_create(job->graph, &job->stages) || !coarse->neighbours ||
        (weighted && !coarse->weights) || !job->accumulators || !job->chunks ||
        !job->buffers.neighbours || !job->buffers.weights) {
        return false;
    }
#pragma omp parallel num_threads(threads)
    build_waves(job, chunks);
    coarse->neighbours = gc_shrink(coarse->neighbours, gc_graph_arcs(coarse), sizeof(gc_node));
    if (weighted) {
        coarse->weights = gc_shrink(coarse->weights, gc_graph_arcs(coarse), sizeof(double));
    }
    return !job->graph->forward || sum_forward(job);
}

static gc_status contract(const gc_graph *graph, const gc_node *labels, const gc_groups *groups,
                          bool merged, bool bare, gc_graph *result, gc_error *error) {
    size_t clusters = groups->clusters;
    *result = (gc_graph){
        .nodes = groups->clusters,
        .offsets = gc_alloc(clusters + 1, sizeof(gc_arc)),
        .loops = gc_alloc(clusters, sizeof(double)),
        .total_weight = graph->total_weight,
    };
    contraction job = {graph,  labels,
                       groups, gc_alloc(clusters + 1, sizeof(gc_arc)),
                       result, merged || graph->weights || graph->forward,
                       bare};
    gc_status status = result->offsets && result->loops && job.arcs_before && build_graph(&job)
                           ? GC_OK
                           : gc_out_of_memory(error);
    if (status == GC_OK && graph->kind) {
        status = gc_kind_contract(graph->kind, groups, &result->kind, error);
    }
    free(job.arcs_before);
    free(job.chunks);
    gc_stages_free(&job.stages);
    gc_accumulators_free(job.accumulators);
    gc_scratch_free(job.buffers.neighbours);
    gc_scratch_free(job.buffers.weights);
    if (status != GC_OK) {
        gc_graph_free(result);
    }
    return status;
}

gc_status gc_contract_groups(const gc_graph *graph, const gc_node *labels, const gc_groups *groups,
                             bool merged, gc_graph *result, gc_error *error) {
    return graph->split ? gc_split_contract(graph, labels, groups, merged, result, error)
                        : contract(graph, labels, groups, merged, false, result, error);
}

gc_status gc_contract_bare(const gc_graph *graph, const gc_partition *partition, gc_graph *result,
                           gc_error *error) {
    gc_graph rows = {graph->nodes, graph->offsets, graph->neighbours};
    gc_groups groups = {0};
    *result = (gc_graph){0};
    gc_status status = gc_groups_build(partition, &groups, error);
    status =
        status ? status : contract(&rows, partition->labels, &groups, true, true, result, error);
    gc_groups_free(&groups);
    return status;
}

gc_status gc_contract(const gc_graph *graph, const gc_partition *partition, gc_graph *result,
                      gc_error *error) {
    gc_groups groups = {0};
    *result = (gc_graph){0};
    gc_status status = gc_groups_build(partition, &groups, error);
    if (status == GC_OK) {
        status = gc_contract_groups(graph, partition->labels, &groups, true, result, error);
    }
    gc_groups_free(&groups);
    return status;
}

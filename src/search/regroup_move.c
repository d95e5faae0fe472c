/* All threads propose moves for a batch of nodes against a frozen state. One thread then checks and
 * applies them in order, so the objective never worsens and the result is always the same. */
#include "gclust/search/regroup.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"

#include <string.h>

enum { BATCHES = 64, LEAST_BATCH = 64 };

typedef struct {
    const gc_graph *graph;
    gc_mover mover;
    gc_accumulator *accumulators;
    bool *waiting;
    gc_node *targets; /* for one batch */
    gc_node batch;
    int threads;
} sweeper;

static void propose_batch(const sweeper *job, gc_node first, gc_node end, uint64_t seed) {
#pragma omp parallel for schedule(dynamic, 32) num_threads(job->threads)
    for (gc_node node = first; node < end; node++) {
        gc_node target = GC_NONE;
        if (job->waiting[node]) {
            job->waiting[node] = false;
            target = job->mover.propose(job->mover.state, node,
                                        &job->accumulators[omp_get_thread_num()], seed);
        }
        job->targets[node - first] = target;
    }
}

static double apply_batch(const sweeper *job, gc_node first, gc_node end) {
    const gc_graph *graph = job->graph;
    double total = 0;
    for (gc_node node = first; node < end; node++) {
        gc_node target = job->targets[node - first];
        double gain = target == GC_NONE
                          ? 0
                          : job->mover.apply(job->mover.state, node, target, job->accumulators);
        if (gain > 0) {
            total += gain;
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                job->waiting[graph->neighbours[arc]] = true;
            }
        }
        job->waiting[node] |= target != GC_NONE;
    }
    return total;
}

static double sweep(const sweeper *job, uint64_t seed) {
    gc_node nodes = job->graph->nodes;
    double gain = 0;
    for (gc_node first = 0; first < nodes; first += job->batch) {
        gc_node end = nodes - first < job->batch ? nodes : first + job->batch;
        propose_batch(job, first, end, seed);
        gain += apply_batch(job, first, end);
    }
    return gain;
}

gc_status gc_sweep_nodes(const gc_graph *graph, gc_node clusters, gc_mover mover, gc_error *error) {
    gc_node batch = graph->nodes / BATCHES + LEAST_BATCH;
    sweeper job = {graph,
                   mover,
                   gc_accumulators_create(clusters),
                   gc_alloc(graph->nodes, sizeof(bool)),
                   gc_alloc(batch, sizeof(gc_node)),
                   batch,
                   gc_threads_for(8 * gc_graph_arcs(graph) / BATCHES)};
    gc_status status =
        job.accumulators && job.waiting && job.targets ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK && clusters > 1) {
        memset(job.waiting, true, graph->nodes);
        for (int done = 0; done < mover.most_sweeps; done++) {
            if (sweep(&job, gc_random_at(mover.seed, (uint64_t)done)) <= mover.least_gain) {
                break;
            }
        }
    }
    gc_accumulators_free(job.accumulators);
    free(job.waiting);
    free(job.targets);
    return status;
}

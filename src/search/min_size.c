/* Works on the graph of the clusters, with a union-find whose sets are also circular lists. */
#include "gclust/search/min_size.h"

#include "gclust/base/memory.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "steps.h"

typedef struct {
    gc_graph clusters;
    gc_partition parents;
    gc_partition rings;   /* the next cluster of the same set */
    gc_partition refused; /* the last set that a root had no room for, or the root */
    gc_load *loads;       /* of a root's set */
    gc_load capacity;
    gc_node least;
    uint64_t *queue; /* size << 32 | cluster, so that the order of numbers is that of turns */
    gc_accumulator *accumulators;
} folding;

static int compare_turns(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static bool fits(const folding *job, gc_node root, gc_node other) {
    return other != root && gc_loads_fit(job->loads[root], job->loads[other], job->capacity);
}

/* The set that the full neighbour turned away before, if that can take `root`; else GC_NONE. */
static gc_node fellow(const folding *job, gc_node root, gc_node full) {
    gc_node earlier = gc_find_root(job->parents.labels, job->refused.labels[full]);
    job->refused.labels[full] = root;
    return fits(job, root, earlier) && job->loads[earlier].size < job->least ? earlier : GC_NONE;
}

/* GC_NONE if the set has no neighbour that attracts it and has room. */
static gc_node best_neighbour(const folding *job, gc_node root) {
    const gc_graph *graph = &job->clusters;
    gc_tally tally = gc_tally_begin(job->accumulators, graph->nodes, graph->nodes);
    gc_node member = root;
    do {
        for (gc_arc arc = graph->offsets[member]; arc < graph->offsets[member + 1]; arc++) {
            gc_tally_add(&tally, gc_find_root(job->parents.labels, graph->neighbours[arc]),
                         graph->weights[arc]);
        }
        member = job->rings.labels[member];
    } while (member != root);
    gc_entry best = {GC_NONE, 0};
    gc_entry full = {GC_NONE, 0};
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        gc_entry *rival = fits(job, root, entry.key) ? &best : &full;
        if (entry.key != root && entry.sum > 0 &&
            (entry.sum > rival->sum ||
             (entry.sum == rival->sum &&
              job->loads[entry.key].size < job->loads[rival->key].size))) {
            *rival = entry;
        }
    }
    return best.key != GC_NONE || full.key == GC_NONE ? best.key : fellow(job, root, full.key);
}

static void join(folding *job, gc_node small, gc_node target) {
    gc_node *next = job->rings.labels;
    gc_node after_small = next[small];
    next[small] = next[target];
    next[target] = after_small;
    job->parents.labels[small] = target;
    job->loads[target] = gc_loads_add(job->loads[target], job->loads[small]);
}

/* Gives each small set a turn, unless it has grown since the pass began. Returns whether any
 * moved; every small set with a neighbour joins another, so there are few passes. */
static bool fold_once(folding *job, gc_node *small) {
    *small = 0;
    for (gc_node cluster = 0; cluster < job->clusters.nodes; cluster++) {
        if (job->parents.labels[cluster] == cluster && job->loads[cluster].size < job->least) {
            job->queue[(*small)++] = (uint64_t)job->loads[cluster].size << 32 | cluster;
        }
    }
    qsort(job->queue, *small, sizeof *job->queue, compare_turns);
    bool moved = false;
    for (gc_node turn = 0; turn < *small; turn++) {
        gc_node cluster = (gc_node)job->queue[turn];
        bool grown = job->loads[cluster].size != job->queue[turn] >> 32;
        gc_node target = grown ? GC_NONE : best_neighbour(job, cluster);
        if (target != GC_NONE) {
            join(job, cluster, target);
            moved = true;
        }
    }
    return moved;
}

static gc_load *loads_of(const gc_problem *problem, const gc_partition *partition) {
    if (problem->loads) {
        return gc_cluster_loads(problem, partition, partition->clusters);
    }
    gc_load *loads = gc_alloc_zeroed(partition->clusters, sizeof *loads);
    for (gc_node node = 0; loads && node < partition->nodes; node++) {
        loads[partition->labels[node]].size++;
    }
    return loads;
}

gc_status gc_fold_within(const gc_problem *problem, gc_partition *partition, gc_node *small,
                         gc_error *error) {
    gc_node count = partition->clusters;
    folding job = {
        .loads = loads_of(problem, partition),
        .capacity = problem->capacity,
        .least = problem->least,
        .queue = gc_alloc(count, sizeof(uint64_t)),
        .accumulators = gc_accumulators_create(count),
    };
    gc_status status = job.loads && job.queue && job.accumulators
                           ? gc_contract(&problem->graph, partition, &job.clusters, error)
                           : gc_out_of_memory(error);
    status = status ? status : gc_partition_singletons(count, &job.parents, error);
    status = status ? status : gc_partition_singletons(count, &job.rings, error);
    status = status ? status : gc_partition_singletons(count, &job.refused, error);
    if (status == GC_OK) {
        while (fold_once(&job, small)) {
        }
        for (gc_node cluster = 0; cluster < count; cluster++) {
            job.parents.labels[cluster] = gc_find_root(job.parents.labels, cluster);
        }
        gc_partition_compose(partition, &job.parents);
        status = gc_partition_compact(partition, error);
    }
    gc_graph_free(&job.clusters);
    gc_partition_free(&job.parents);
    gc_partition_free(&job.rings);
    gc_partition_free(&job.refused);
    gc_accumulators_free(job.accumulators);
    free(job.loads);
    free(job.queue);
    return status;
}

gc_status gc_fold_small_clusters(const gc_graph *graph, gc_node least, gc_partition *partition,
                                 gc_node *stranded, gc_error *error) {
    gc_problem unlimited = {.graph = *graph, .capacity = {GC_NONE, 0}, .least = least};
    return gc_fold_within(&unlimited, partition, stranded, error);
}

/* Works on the graph of the clusters, with a union-find whose sets are also circular lists. */
#include "gclust/search/min_size.h"

#include "gclust/base/memory.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/contract.h"

typedef struct {
    gc_graph clusters;
    gc_partition parents;
    gc_partition rings; /* the next cluster of the same set */
    gc_node *sizes;     /* of a root's set */
    uint64_t *queue;    /* size << 32 | cluster, so that the order of numbers is that of turns */
    gc_accumulator *accumulators;
} folding;

static gc_node find_root(gc_node *parents, gc_node cluster) {
    while (parents[cluster] != cluster) {
        parents[cluster] = parents[parents[cluster]];
        cluster = parents[cluster];
    }
    return cluster;
}

static int compare_turns(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* GC_NONE if the set has no neighbour. */
static gc_node best_neighbour(const folding *job, gc_node root) {
    const gc_graph *graph = &job->clusters;
    gc_tally tally = gc_tally_begin(job->accumulators, graph->nodes, graph->nodes);
    gc_node member = root;
    do {
        for (gc_arc arc = graph->offsets[member]; arc < graph->offsets[member + 1]; arc++) {
            gc_tally_add(&tally, find_root(job->parents.labels, graph->neighbours[arc]),
                         graph->weights[arc]);
        }
        member = job->rings.labels[member];
    } while (member != root);
    gc_entry best = {GC_NONE, 0};
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        if (entry.key != root &&
            (best.key == GC_NONE || entry.sum > best.sum ||
             (entry.sum == best.sum && job->sizes[entry.key] < job->sizes[best.key]))) {
            best = entry;
        }
    }
    return best.key;
}

static void join(folding *job, gc_node small, gc_node target) {
    gc_node *next = job->rings.labels;
    gc_node after_small = next[small];
    next[small] = next[target];
    next[target] = after_small;
    job->parents.labels[small] = target;
    job->sizes[target] += job->sizes[small];
}

/* Gives each small set a turn, unless it has grown since the pass began. Returns whether any
 * moved; every small set with a neighbour joins another, so there are few passes. */
static bool fold_once(folding *job, gc_node least, gc_node *small) {
    *small = 0;
    for (gc_node cluster = 0; cluster < job->clusters.nodes; cluster++) {
        if (job->parents.labels[cluster] == cluster && job->sizes[cluster] < least) {
            job->queue[(*small)++] = (uint64_t)job->sizes[cluster] << 32 | cluster;
        }
    }
    qsort(job->queue, *small, sizeof *job->queue, compare_turns);
    bool moved = false;
    for (gc_node turn = 0; turn < *small; turn++) {
        gc_node cluster = (gc_node)job->queue[turn];
        bool grown = job->sizes[cluster] != job->queue[turn] >> 32;
        gc_node target = grown ? GC_NONE : best_neighbour(job, cluster);
        if (target != GC_NONE) {
            join(job, cluster, target);
            moved = true;
        }
    }
    return moved;
}

gc_status gc_fold_small_clusters(const gc_graph *graph, gc_node least, gc_partition *partition,
                                 gc_node *stranded, gc_error *error) {
    gc_node count = partition->clusters;
    folding job = {
        .sizes = gc_partition_sizes(partition),
        .queue = gc_alloc(count, sizeof(uint64_t)),
        .accumulators = gc_accumulators_create(count),
    };
    gc_status status = job.sizes && job.queue && job.accumulators
                           ? gc_contract(graph, partition, &job.clusters, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = gc_partition_singletons(count, &job.parents, error);
    }
    if (status == GC_OK) {
        status = gc_partition_singletons(count, &job.rings, error);
    }
    if (status == GC_OK) {
        while (fold_once(&job, least, stranded)) {
        }
        for (gc_node cluster = 0; cluster < count; cluster++) {
            job.parents.labels[cluster] = find_root(job.parents.labels, cluster);
        }
        gc_partition_compose(partition, &job.parents);
        status = gc_partition_compact(partition, error);
    }
    gc_graph_free(&job.clusters);
    gc_partition_free(&job.parents);
    gc_partition_free(&job.rings);
    gc_accumulators_free(job.accumulators);
    free(job.sizes);
    free(job.queue);
    return status;
}

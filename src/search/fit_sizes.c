/* A least size where clusters also have a capacity. Folding does most of it. What is then still too
 * small takes nodes from clusters that can spare them, its neighbours first; if there are more
 * clusters than the nodes can fill, the smallest are given up. The search then mends what it can.
 */
#include "gclust/search/min_size.h"

#include "gclust/base/memory.h"
#include "gclust/search/regroup.h"
#include "steps.h"

#include <string.h>

typedef enum { STRANDED, KEPT, GIVEN_UP } fate;

typedef struct {
    const gc_problem *problem;
    gc_node *labels;
    gc_load *loads; /* by cluster, like the fates */
    uint8_t *fates;
    gc_node *queue;
    uint64_t scanned; /* for spare nodes: twice over all, the first time for those given up */
} fitter;

/* Only a pinned node has a size other than 1, and it never moves. */
static bool is_spare(const fitter *job, gc_node node) {
    gc_node cluster = job->labels[node];
    return job->problem->loads[node].pins == 0 &&
           (job->fates[cluster] == GIVEN_UP || job->loads[cluster].size > job->problem->least);
}

static void move(fitter *job, gc_node node, gc_node target) {
    job->loads[job->labels[node]].size--;
    job->loads[target].size++;
    job->labels[node] = target;
}

static gc_status decide_fates(fitter *job, gc_node clusters, gc_error *error) {
    const gc_problem *problem = job->problem;
    const gc_graph *graph = &problem->graph;
    gc_step *order = gc_alloc(clusters, sizeof *order);
    if (!order) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_node own = job->labels[node];
        bool kept = job->loads[own].size >= problem->least;
        for (gc_arc arc = graph->offsets[node]; !kept && arc < graph->offsets[node + 1]; arc++) {
            kept = job->labels[graph->neighbours[arc]] != own && gc_graph_weight(graph, arc) > 0;
        }
        job->fates[own] = kept ? KEPT : job->fates[own];
    }
    uint64_t kept = 0;
    uint64_t total = 0;
    gc_node loose = 0;
    for (gc_node cluster = 0; cluster < clusters; cluster++) {
        if (job->fates[cluster] == KEPT) {
            kept++;
            total += job->loads[cluster].size;
            order[loose] = (gc_step){job->loads[cluster].size, cluster};
            loose += job->loads[cluster].pins == 0;
        }
    }
    gc_steps_sort(order, loose);
    for (gc_node at = 0; at < loose && kept * problem->least > total &&
                         (kept - 1) * problem->capacity.size >= total;
         at++, kept--) {
        job->fates[order[at].source] = GIVEN_UP;
    }
    free(order);
    return GC_OK;
}

/* GC_NONE if there is none. A node that is not spare never becomes so. */
static gc_node any_spare_node(fitter *job) {
    gc_node nodes = job->problem->graph.nodes;
    for (; job->scanned < 2 * (uint64_t)nodes; job->scanned++) {
        gc_node node = (gc_node)(job->scanned % nodes);
        if (is_spare(job, node) &&
            (job->scanned >= nodes || job->fates[job->labels[node]] == GIVEN_UP)) {
            return node;
        }
    }
    return GC_NONE;
}

/* Grows a cluster breadth first from its `count` members in the queue. */
static void fill(fitter *job, gc_node cluster, gc_node count) {
    const gc_graph *graph = &job->problem->graph;
    const gc_load *load = &job->loads[cluster];
    for (gc_node at = 0; load->size < job->problem->least; at++) {
        if (at == count) {
            job->queue[count] = any_spare_node(job);
            if (job->queue[count] == GC_NONE) {
                return;
            }
            move(job, job->queue[count++], cluster);
        }
        gc_node node = job->queue[at];
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            if (load->size < job->problem->least && gc_graph_weight(graph, arc) > 0 &&
                is_spare(job, other)) {
                move(job, job->queue[count++] = other, cluster);
            }
        }
    }
}

static bool has_room(const fitter *job, gc_node cluster) {
    return job->fates[cluster] == KEPT && job->loads[cluster].size < job->problem->capacity.size;
}

/* Empties the clusters that were given up. decide_fates has left room for their nodes. */
static void evict(fitter *job) {
    const gc_graph *graph = &job->problem->graph;
    gc_node roomy = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        if (job->fates[job->labels[node]] != GIVEN_UP) {
            continue;
        }
        while (!has_room(job, roomy)) {
            roomy++;
        }
        gc_node target = roomy;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node cluster = job->labels[graph->neighbours[arc]];
            target = gc_graph_weight(graph, arc) > 0 && has_room(job, cluster) ? cluster : target;
        }
        move(job, node, target);
    }
}

static gc_status balance(const gc_problem *problem, gc_partition *partition, gc_error *error) {
    gc_groups groups = {0};
    fitter job = {problem, partition->labels,
                  gc_cluster_loads(problem, partition, partition->clusters),
                  gc_alloc_zeroed(partition->clusters, 1),
                  gc_alloc((size_t)partition->nodes + 1, sizeof(gc_node))};
    gc_status status = job.loads && job.fates && job.queue
                           ? gc_groups_build(partition, &groups, error)
                           : gc_out_of_memory(error);
    status = status ? status : decide_fates(&job, partition->clusters, error);
    for (gc_node cluster = 0; status == GC_OK && cluster < groups.clusters; cluster++) {
        gc_node count = groups.starts[cluster + 1] - groups.starts[cluster];
        if (job.fates[cluster] == KEPT) {
            memcpy(job.queue, groups.members + groups.starts[cluster], count * sizeof(gc_node));
            fill(&job, cluster, count);
        }
    }
    if (status == GC_OK) {
        evict(&job);
    }
    gc_groups_free(&groups);
    free(job.loads);
    free(job.fates);
    free(job.queue);
    return status;
}

gc_status gc_fit_sizes(const gc_problem *problem, uint64_t seed, gc_partition *partition,
                       gc_error *error) {
    gc_node small = 0;
    gc_status status = gc_fold_within(problem, partition, &small, error);
    status = status || small == 0 ? status : balance(problem, partition, error);
    return status ? status
                  : gc_optimise(problem, (gc_search_options){GC_EFFORT_NORMAL, seed}, partition,
                                error);
}

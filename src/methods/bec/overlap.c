/* Extends a partition to overlapping clusters (Gaume, BEC.2, section 4): a node joins the first
 * cluster of a neighbour as well, if the pairs that this adds hold enough edges to raise F.
 *
 * In one pass the early nodes would take poor offers, because F is still low. So the densest
 * offers go first: earlier passes ask for more than F does. */
#include "extension.h"
#include "nested.h"

static bool visit(extension *job, gc_node node, double least_density) {
    const gc_graph *graph = job->objective->graph;
    mark_later_clusters(job, node);
    gc_content open = mark_neighbours(job, node);
    gc_prices prices = asking_prices(job, least_density);
    for (gc_arc arc = graph->offsets[node]; open.edges > 0 && arc < graph->offsets[node + 1];
         arc++) {
        gc_node cluster = job->labels[graph->neighbours[arc]];
        if (together(job, node, graph->neighbours[arc]) ||
            job->members.lists[cluster].tried == node) {
            continue;
        }
        job->members.lists[cluster].tried = node;
        gc_content change = weigh_offer(job, node, cluster, prices, open);
        if (gc_worth(prices, change) > gc_doubt(prices, change)) {
            mark_partners(job, node, cluster);
            if (!join(job, node, cluster, change)) {
                return false;
            }
            open = gc_content_subtract(open, (gc_content){change.weight, change.edges});
            prices = asking_prices(job, least_density);
        }
    }
    return true;
}

/* Asks the cache for what the next visits will read. That is a chain, from a row to its labels to
 * those clusters' members, so each link is fetched some visits after the one before. */
__attribute__((always_inline)) static inline void prefetch(const extension *job, gc_node at) {
    const gc_graph *graph = job->objective->graph;
    const gc_node *queue = job->groups.members + at;
    const list *lists = job->members.lists;
    if (graph->nodes - at <= 12) {
        return;
    }
    __builtin_prefetch(&graph->offsets[queue[12]]);
    __builtin_prefetch(&graph->neighbours[graph->offsets[queue[8]]]);
    __builtin_prefetch(&job->joined.lists[queue[8]]);
    __builtin_prefetch(&job->marks[queue[8]]);
    for (gc_arc arc = graph->offsets[queue[4]]; arc < graph->offsets[queue[4] + 1]; arc++) {
        __builtin_prefetch(&job->marks[graph->neighbours[arc]]);
        __builtin_prefetch(&job->labels[graph->neighbours[arc]]);
    }
    for (gc_arc arc = graph->offsets[queue[2]]; arc < graph->offsets[queue[2] + 1]; arc++) {
        __builtin_prefetch(&lists[job->labels[graph->neighbours[arc]]]);
    }
    for (gc_arc arc = graph->offsets[queue[1]]; arc < graph->offsets[queue[1] + 1]; arc++) {
        __builtin_prefetch(job->members.pool + lists[job->labels[graph->neighbours[arc]]].start);
    }
}

/* Visits the nodes cluster by cluster, so that each cluster is marked once for all its nodes. */
static bool pass(extension *job, double least_density) {
    const gc_groups *groups = &job->groups;
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        job->members.lists[cluster].tried = GC_NONE;
    }
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        list members = job->members.lists[cluster];
        for (gc_node at = 0; at < members.length; at++) {
            job->marks[job->members.pool[members.start + at]].home = cluster;
        }
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
            prefetch(job, at);
            job->guests = members.length - natives(job, cluster);
            if (!visit(job, groups->members[at], least_density)) {
                return false;
            }
        }
    }
    return true;
}

static bool extend(extension *job, gc_overlap_algorithm algorithm) {
    gc_node nodes = job->objective->graph->nodes;
    memset(job->marks, 0xff, nodes * sizeof *job->marks);
    bool fine = true;
    for (gc_node at = 0; fine && at < nodes; at++) {
        gc_node node = job->groups.members[at];
        fine = append(&job->members, job->labels[node], node);
    }
    if (algorithm != GC_OVERLAP_DENSEST) {
        return fine &&
               (algorithm == GC_OVERLAP_BY_GAIN ? gc_extend_by_gain : gc_extend_by_edge)(job);
    }
    /* The density asked for falls geometrically to that at which F breaks even. */
    fine = fine && pass(job, sqrt(gc_break_even(job->objective, job->content)));
    double density = gc_break_even(job->objective, job->content);
    return fine && pass(job, sqrt(density * sqrt(density))) && pass(job, 0);
}

static gc_status build_cover(const extension *job, gc_cover *result, gc_error *error) {
    gc_node clusters = job->groups.clusters;
    gc_cover members = {clusters, job->objective->graph->nodes,
                        gc_alloc_zeroed((size_t)clusters + 1, sizeof(uint64_t)),
                        gc_alloc(job->members.used, sizeof(gc_node))};
    gc_status status = members.offsets && members.labels ? GC_OK : gc_out_of_memory(error);
    for (gc_node cluster = 0; status == GC_OK && cluster < clusters; cluster++) {
        list own = job->members.lists[cluster];
        memcpy(members.labels + members.offsets[cluster], job->members.pool + own.start,
               own.length * sizeof(gc_node));
        members.offsets[cluster + 1] = members.offsets[cluster] + own.length;
    }
    if (status == GC_OK) {
        status = gc_cover_transpose(&members, result, error);
    }
    gc_cover_free(&members);
    return status == GC_OK ? gc_cover_drop_nested(result, error) : status;
}

static void extension_free(extension *job) {
    gc_groups_free(&job->groups);
    free(job->members.lists);
    free(job->members.pool);
    free(job->joined.lists);
    free(job->joined.pool);
    free(job->marks);
}

gc_status gc_bec_overlap(const gc_graph *graph, const gc_partition *partition, double scale,
                         gc_overlap_algorithm algorithm, gc_cover *result, gc_inside *inside,
                         gc_error *error) {
    *result = (gc_cover){0};
    gc_objective objective;
    gc_objective_init(graph, &(gc_bec_options){.scale = scale}, &objective);
    gc_clustering plain = {0};
    extension job = {
        .objective = &objective,
        .members.lists = gc_alloc_zeroed(partition->clusters, sizeof(list)),
        .joined.lists = gc_alloc_zeroed(graph->nodes, sizeof(list)),
        .marks = gc_alloc(graph->nodes, sizeof(mark)),
    };
    gc_status status = job.members.lists && job.joined.lists && job.marks
                           ? gc_partition_copy(partition, &plain.partition, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = gc_partition_canonicalize(&plain.partition, error);
    }
    if (status == GC_OK) {
        status = gc_groups_build(&plain.partition, &job.groups, error);
    }
    if (status == GC_OK) {
        status = gc_count_inside(graph, &plain, inside, error);
    }
    if (status == GC_OK) {
        job.labels = plain.partition.labels;
        job.content = (gc_content){inside->weight, (int64_t)inside->edges, (int64_t)inside->pairs};
        status =
            extend(&job, algorithm) ? build_cover(&job, result, error) : gc_out_of_memory(error);
        *inside = (gc_inside){job.content.weight, fmax(0, objective.total - job.content.weight),
                              (uint64_t)job.content.edges, (uint64_t)job.content.pairs};
    }
    if (status == GC_OK && algorithm == GC_OVERLAP_BY_EDGE) { /* it has counted pairs again */
        status = gc_count_inside(graph, &(gc_clustering){.cover = *result}, inside, error);
    }
    if (status != GC_OK) {
        gc_cover_free(result);
    }
    extension_free(&job);
    gc_partition_free(&plain.partition);
    return status;
}

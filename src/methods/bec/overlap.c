/* Extends a partition to overlapping clusters (Gaume, BEC.2, section 4): a node joins the first
 * cluster of a neighbour as well, if the pairs that this adds hold enough edges to raise F.
 *
 * The paper makes one pass, whose early nodes take poor offers because F is still low. Here the
 * densest offers go first: earlier passes ask for more than F does. */
#include "nested.h"
#include "objective.h"

#include "gclust/base/memory.h"

#include <string.h>

enum { SHORT_LIST = 8 };

typedef struct {
    uint64_t start;
    gc_node length;
    gc_node tried; /* the last visit that looked at this cluster */
} list;

/* Growing lists in one pool. A list whose length is a power of two is full, and moves to the end.
 */
typedef struct {
    list *lists;
    gc_node *pool;
    size_t used;
    size_t capacity;
} list_set;

/* A node as the visited one sees it. Stale entries need no clearing, as they name another. */
typedef struct {
    gc_node home;      /* the visited node's first cluster, if this node is in it */
    gc_node partner;   /* the visited node, if they share a later cluster */
    gc_node neighbour; /* the visited node, if an edge joins them */
    gc_node position;  /* of that edge in its row */
} mark;

typedef struct {
    const gc_objective *objective;
    const gc_node *labels;
    gc_groups groups;
    list_set members; /* of each cluster */
    list_set joined;  /* each node's clusters, but for its first */
    mark *marks;
    gc_content content;
    int64_t guests; /* the nodes that have joined the visited node's clusters, with repeats */
} extension;

static bool append(list_set *set, gc_node index, gc_node item) {
    list *own = &set->lists[index];
    if ((own->length & (own->length - 1)) == 0) {
        size_t room = own->length > 0 ? 2 * (size_t)own->length : 1;
        if (!gc_reserve(&set->pool, &set->capacity, set->used + room, sizeof item)) {
            return false;
        }
        memcpy(set->pool + set->used, set->pool + own->start, own->length * sizeof item);
        own->start = set->used;
        set->used += room;
    }
    set->pool[own->start + own->length++] = item;
    return true;
}

/* The nodes that a cluster had in the partition. */
static int64_t natives(const extension *job, gc_node cluster) {
    return job->groups.starts[cluster + 1] - job->groups.starts[cluster];
}

static void mark_partners(extension *job, gc_node node, gc_node cluster) {
    list members = job->members.lists[cluster];
    job->guests += members.length - natives(job, cluster);
    for (gc_node at = 0; at < members.length; at++) {
        job->marks[job->members.pool[members.start + at]].partner = node;
    }
}

static bool together(const extension *job, gc_node node, gc_node other) {
    return (job->marks[other].home == job->labels[node]) | (job->marks[other].partner == node);
}

/* Marks the neighbours that share no cluster with the node yet, and returns their edges. */
static gc_content mark_neighbours(extension *job, gc_node node) {
    const gc_graph *graph = job->objective->graph;
    gc_content open = {0};
    for (gc_node position = 0; position < gc_graph_degree(graph, node); position++) {
        gc_arc arc = graph->offsets[node] + position;
        gc_node neighbour = graph->neighbours[arc];
        if (!together(job, node, neighbour)) {
            job->marks[neighbour].neighbour = node;
            job->marks[neighbour].position = position;
            open = gc_content_add(open, (gc_content){gc_graph_weight(graph, arc), 1});
        }
    }
    return open;
}

/* What joining a cluster would add; nothing if that is more than `most_pairs`. */
static gc_content offer(const extension *job, gc_node node, gc_node cluster, int64_t most_pairs) {
    const gc_graph *graph = job->objective->graph;
    list members = job->members.lists[cluster];
    const gc_node *pool = job->members.pool + members.start;
    gc_content change = {0};
    for (gc_node at = 0; at < members.length && change.pairs <= most_pairs; at++) {
        bool apart = !together(job, node, pool[at]);
        bool joined = apart & (job->marks[pool[at]].neighbour == node);
        change.pairs += apart;
        change.edges += joined;
        if (graph->weights && joined) {
            change.weight += graph->weights[graph->offsets[node] + job->marks[pool[at]].position];
        }
    }
    change.weight = graph->weights ? change.weight : (double)change.edges;
    return change.pairs <= most_pairs ? change : (gc_content){0};
}

/* The most pairs that these edges could pay for. */
static int64_t affordable_pairs(gc_prices prices, gc_content edges) {
    double worth = fmax(0, gc_worth(prices, edges));
    return worth < prices.pair * GC_NONE ? (int64_t)(worth / prices.pair) + 1 : GC_NONE;
}

/* False only if the node is not in the cluster. A hub's long list is not searched. */
static bool may_hold(const extension *job, gc_node cluster, gc_node node) {
    list joined = job->joined.lists[node];
    bool found = job->labels[node] == cluster || joined.length > SHORT_LIST;
    for (gc_node at = 0; !found && at < joined.length; at++) {
        found = job->joined.pool[joined.start + at] == cluster;
    }
    return found;
}

/* The offer of a cluster that is far larger than the node's row, so that the row is worth reading
 * first: it bounds the edges, and most such offers then need no look at the members. */
static gc_content large_offer(const extension *job, gc_node node, gc_node cluster,
                              gc_prices prices) {
    const gc_graph *graph = job->objective->graph;
    gc_content edges = {0};
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node other = graph->neighbours[arc];
        if (!together(job, node, other) && may_hold(job, cluster, other)) {
            edges = gc_content_add(edges, (gc_content){gc_graph_weight(graph, arc), 1});
        }
    }
    int64_t most_pairs = affordable_pairs(prices, edges);
    /* A native shares a cluster with the node only as a guest there. */
    return natives(job, cluster) - job->guests > most_pairs ? (gc_content){0}
                                                            : offer(job, node, cluster, most_pairs);
}

static gc_prices asking_prices(const extension *job, double least_density) {
    return gc_prices_at(job->objective,
                        fmax(least_density, gc_break_even(job->objective, job->content)));
}

static bool visit(extension *job, gc_node node, double least_density) {
    const gc_graph *graph = job->objective->graph;
    list joined = job->joined.lists[node];
    for (gc_node at = 0; at < joined.length; at++) {
        mark_partners(job, node, job->joined.pool[joined.start + at]);
    }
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
        bool large = job->members.lists[cluster].length / SHORT_LIST > gc_graph_degree(graph, node);
        gc_content change = large ? large_offer(job, node, cluster, prices)
                                  : offer(job, node, cluster, affordable_pairs(prices, open));
        if (gc_worth(prices, change) > gc_doubt(prices, change)) {
            mark_partners(job, node, cluster);
            if (!append(&job->members, cluster, node) || !append(&job->joined, node, cluster)) {
                return false;
            }
            job->content = gc_content_add(job->content, change);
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

static bool extend(extension *job) {
    gc_node nodes = job->objective->graph->nodes;
    memset(job->marks, 0xff, nodes * sizeof *job->marks);
    bool fine = true;
    for (gc_node at = 0; fine && at < nodes; at++) {
        gc_node node = job->groups.members[at];
        fine = append(&job->members, job->labels[node], node);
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
                         gc_cover *result, gc_inside *inside, gc_error *error) {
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
        status = extend(&job) ? build_cover(&job, result, error) : gc_out_of_memory(error);
        *inside = (gc_inside){job.content.weight, fmax(0, objective.total - job.content.weight),
                              (uint64_t)job.content.edges, (uint64_t)job.content.pairs};
    }
    if (status != GC_OK) {
        gc_cover_free(result);
    }
    extension_free(&job);
    gc_partition_free(&plain.partition);
    return status;
}

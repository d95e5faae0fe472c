/* Moves and merges in parallel, with the same result for any number of threads.
 *
 * The nodes of a batch choose their moves against a frozen state, and the moves are then applied in
 * order. A choice holds exactly if neither of its two clusters has changed since, which with small
 * clusters is the rule; otherwise the node chooses again. */
#include "search.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <string.h>

enum {
    STRIDE = 4,   /* a batch skips nodes, because neighbours often have consecutive numbers */
    WINDOWS = 16, /* a sweep has about STRIDE * WINDOWS batches */
    BLOCK = 256,  /* the nodes that a thread takes at once */
    MOST_BLOCKS = 512,
    AHEAD = 16,
    FEW_EDGES = 12,
    DRAGGING = 24, /* rounds; few graphs take more */
};

#define LEAST_RISE 2e-3 /* of F in a stint, as a share, that earns another */

/* What a cluster has changed since. */
enum { SINCE_BATCH = 1, SINCE_SWEEP = 2, SINCE_MERGES = 4, JUST_NOW = 7 };

typedef struct {
    gc_node node;
    gc_node home;
    gc_move move;
} proposal;

typedef struct {
    gc_search *search;
    double density;
    gc_noise noise;
    uint8_t *unsure;  /* for each node: whether it may have something to gain */
    uint8_t *changed; /* for each cluster */
    gc_node blocks;   /* in a batch */
    proposal *proposals;
    gc_node counts[MOST_BLOCKS];
    uint64_t steps;
    uint64_t stint; /* the effort since F was `stint_from`, in moves */
    double stint_from;
    gc_node *frontier; /* nodes with few edges that moved lately; NULL until a search drags on */
    size_t frontier_room;
    size_t frontier_added; /* the oldest are overwritten */
} mover;

static bool mover_begin(gc_search *search, mover *result) {
    gc_node nodes = search->partition.nodes;
    gc_node blocks = nodes / (WINDOWS * STRIDE * BLOCK) + 1;
    blocks = blocks < MOST_BLOCKS ? blocks : MOST_BLOCKS;
    *result = (mover){
        .search = search,
        .unsure = gc_alloc(nodes, 1),
        .changed = gc_alloc_zeroed(nodes, 1),
        .blocks = blocks,
        .proposals = gc_alloc((size_t)blocks * BLOCK, sizeof(proposal)),
    };
    if (result->unsure) {
        memset(result->unsure, 1, nodes);
    }
    return result->unsure && result->changed && result->proposals;
}

static void mover_free(mover *job) {
    free(job->unsure);
    free(job->changed);
    free(job->proposals);
    free(job->frontier);
}

/* Returns the cluster that they went to. */
static gc_node apply(mover *job, const gc_node *nodes, gc_node count, gc_move move) {
    const gc_node *label = &job->search->partition.labels[nodes[0]];
    job->changed[*label] = JUST_NOW;
    gc_search_apply(job->search, nodes, count, move);
    job->changed[*label] = JUST_NOW;
    job->steps++;
    job->stint++;
    return *label;
}

static void propose(mover *job, gc_prices prices, size_t first, gc_node block) {
    const gc_search *search = job->search;
    const gc_accumulator *accumulator = &search->accumulators[omp_get_thread_num()];
    proposal *proposals = job->proposals + (size_t)block * BLOCK;
    size_t start = first + (size_t)block * BLOCK * STRIDE;
    size_t end = start + (size_t)BLOCK * STRIDE;
    gc_node nodes[BLOCK] = {0};
    gc_node asked = 0;
    for (size_t node = start; node < end && node < search->partition.nodes; node += STRIDE) {
        nodes[asked] = (gc_node)node;
        asked += job->unsure[node];
    }
    gc_node count = 0;
    for (gc_node index = 0; index < asked; index++) {
        gc_lookahead ahead = gc_look_ahead(search->objective->graph, search->partition.labels,
                                           nodes + index, asked - index);
        if (index + 4 < asked) {
            __builtin_prefetch(&search->sizes[search->partition.labels[nodes[index + 4]]]);
        }
        gc_node node = nodes[index];
        gc_move move = gc_search_best_move(search, prices, job->noise, node, accumulator, ahead);
        proposals[count] = (proposal){node, search->partition.labels[node], move};
        count += move.wanted;
    }
    job->counts[block] = count;
}

static bool has_few_edges(const mover *job, gc_node node) {
    return gc_graph_degree(job->search->objective->graph, node) <= FEW_EDGES;
}

static void apply_batch(mover *job, gc_prices prices) {
    const gc_search *search = job->search;
    for (gc_node block = 0; block < job->blocks; block++) {
        proposal *first = job->proposals + (size_t)block * BLOCK;
        for (proposal *own = first; own < first + job->counts[block]; own++) {
            if (own + AHEAD < first + job->counts[block] && own[AHEAD].move.target != GC_NONE) {
                __builtin_prefetch(&job->changed[own[AHEAD].move.target]);
                __builtin_prefetch(&search->sizes[own[AHEAD].move.target]);
            }
            gc_node target = own->move.target != GC_NONE ? own->move.target : own->home;
            if ((job->changed[own->home] | job->changed[target]) & SINCE_BATCH) {
                own->move = gc_search_best_move(search, prices, job->noise, own->node,
                                                search->accumulators, gc_no_lookahead());
            }
            own->move.target = own->move.wanted ? apply(job, &own->node, 1, own->move) : own->home;
            if (job->frontier && own->move.wanted && has_few_edges(job, own->node)) {
                job->frontier[job->frontier_added++ % job->frontier_room] = own->node;
            }
        }
    }
    for (gc_node block = 0; block < job->blocks; block++) {
        const proposal *first = job->proposals + (size_t)block * BLOCK;
        for (const proposal *own = first; own < first + job->counts[block]; own++) {
            job->changed[own->home] &= ~SINCE_BATCH;
            job->changed[own->move.target] &= ~SINCE_BATCH;
        }
    }
}

/* Gives each unsure node a turn. They read about `work` arcs. */
static void sweep(mover *job, uint64_t work) {
    gc_prices prices = gc_prices_at(job->search->objective, job->density);
    size_t window = (size_t)job->blocks * BLOCK * STRIDE;
#pragma omp parallel num_threads(job->blocks > 1 ? gc_threads_for(work / 4) : 1)
    for (size_t start = 0; start < job->search->partition.nodes; start += window) {
        for (size_t first = start; first < start + STRIDE; first++) {
#pragma omp for schedule(dynamic)
            for (gc_node block = 0; block < job->blocks; block++) {
                propose(job, prices, first, block);
            }
#pragma omp single
            apply_batch(job, prices);
        }
    }
}

gc_status gc_search_shake(gc_search *search, double density, gc_noise noise, gc_error *error) {
    mover job;
    gc_status status = mover_begin(search, &job) ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        job.density = density;
        job.noise = noise;
        sweep(&job, gc_graph_arcs(search->objective->graph));
    }
    mover_free(&job);
    return status;
}

/* Makes unsure just the members of changed clusters and their neighbours. Returns about how many
 * arcs those have. */
static uint64_t spread_changes(mover *job) {
    const gc_graph *graph = job->search->objective->graph;
    const gc_node *labels = job->search->partition.labels;
    uint8_t *unsure = memset(job->unsure, 0, graph->nodes);
    uint8_t *changed = job->changed;
    uint64_t marked = 0;
#pragma omp parallel num_threads(gc_threads_for(graph->nodes / 4))
    {
#pragma omp for schedule(dynamic, 8192) reduction(+ : marked)
        for (gc_node node = 0; node < graph->nodes; node++) {
            if (changed[labels[node]] & SINCE_SWEEP) {
                marked += gc_graph_degree(graph, node);
                __atomic_store_n(&unsure[node], 1, __ATOMIC_RELAXED);
                for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                    __atomic_store_n(&unsure[graph->neighbours[arc]], 1, __ATOMIC_RELAXED);
                }
            }
        }
#pragma omp for simd
        for (size_t cluster = 0; cluster < graph->nodes; cluster++) {
            changed[cluster] &= SINCE_MERGES;
        }
    }
    return marked * (gc_graph_arcs(graph) / graph->nodes + 1);
}

/* Lists the members of the clusters that changed since merges were last tried, and returns the most
 * arcs that one has. A single node is left out: its merges are its moves. */
static gc_status list_unmerged(const mover *job, gc_groups *groups, gc_arc *most, gc_error *error) {
    const gc_search *search = job->search;
    gc_node nodes = search->partition.nodes;
    gc_partition unmerged = {nodes, nodes, gc_alloc(nodes, sizeof(gc_node))};
    if (!unmerged.labels) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for num_threads(gc_threads_for(nodes))
    for (gc_node node = 0; node < nodes; node++) {
        gc_node label = search->partition.labels[node];
        unmerged.labels[node] = job->changed[label] && search->sizes[label] > 1 ? label : GC_NONE;
    }
    gc_status status = gc_groups_build(&unmerged, groups, error);
    gc_partition_free(&unmerged);
    gc_arc largest = 0;
#pragma omp parallel for reduction(max : largest) num_threads(gc_threads_for(nodes))
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        gc_arc arcs = 0;
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
            arcs += gc_graph_degree(search->objective->graph, groups->members[at]);
        }
        largest = arcs > largest ? arcs : largest;
    }
    *most = largest;
    return status;
}

/* Leaves just the clusters that want to merge marked, with their choices in `moves`. */
static void propose_merges(mover *job, const gc_groups *groups, const gc_accumulator *accumulators,
                           gc_move *moves) {
#pragma omp parallel for schedule(dynamic, groups->clusters / 2048 + 64)                           \
    num_threads(gc_threads_for(8ULL * groups->starts[groups->clusters]))
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        gc_move move = {0};
        if (groups->starts[cluster] < groups->starts[cluster + 1]) {
            move = gc_search_best_merge(job->search, groups, cluster,
                                        &accumulators[omp_get_thread_num()]);
        }
        job->changed[cluster] = move.wanted ? SINCE_MERGES : 0;
        if (move.wanted) {
            moves[cluster] = move;
        }
    }
}

/* A cluster whose choice has changed before its turn chooses again only if `insistent`. */
static gc_status merge_clusters(mover *job, bool insistent, gc_error *error) {
    const gc_search *search = job->search;
    gc_groups groups = {0};
    gc_arc most = 0;
    gc_status status = list_unmerged(job, &groups, &most, error);
    gc_accumulator *accumulators =
        gc_accumulators_create(most < groups.clusters ? most + 1 : groups.clusters);
    gc_move *moves = gc_alloc(groups.clusters, sizeof *moves);
    if (status != GC_OK || !accumulators || !moves) {
        status = gc_out_of_memory(error);
        goto cleanup;
    }
    propose_merges(job, &groups, accumulators, moves);
    for (gc_node cluster = 0; cluster < groups.clusters; cluster++) {
        if (job->changed[cluster] != SINCE_MERGES) {
            continue; /* it wants nothing, or another cluster has joined it */
        }
        gc_move move = moves[cluster];
        if (job->changed[move.target] & SINCE_SWEEP) {
            move = insistent ? gc_search_best_merge(search, &groups, cluster, accumulators)
                             : (gc_move){0};
        }
        if (move.wanted) {
            apply(job, groups.members + groups.starts[cluster],
                  groups.starts[cluster + 1] - groups.starts[cluster], move);
        }
    }
cleanup:
    gc_groups_free(&groups);
    gc_accumulators_free(accumulators);
    free(moves);
    return status;
}

/* A slope in the weights can drive a steady stream of moves, each of which gains next to nothing,
 * for a time that is quadratic in its length. So a search that outlasts a stint, which few do, goes
 * on only while that pays. */
static bool is_stalled(mover *job) {
    const gc_search *search = job->search;
    if (job->stint < 2 * (uint64_t)search->partition.nodes + (1 << 20)) {
        return false;
    }
    double reached = gc_objective_fscore(search->objective, search->content);
    if (reached <= job->stint_from * (1 + LEAST_RISE)) {
        return true;
    }
    job->stint = 0;
    job->stint_from = reached;
    return false;
}

/* Moves the node or one of its neighbours, and returns which; GC_NONE if none gains. */
static gc_node move_nearby(mover *job, gc_node node) {
    const gc_search *search = job->search;
    const gc_graph *graph = search->objective->graph;
    gc_prices prices = gc_prices_for(search->objective, search->content);
    for (gc_arc arc = graph->offsets[node]; arc <= graph->offsets[node + 1]; arc++) {
        gc_node other = arc < graph->offsets[node + 1] ? graph->neighbours[arc] : node;
        if (has_few_edges(job, other)) {
            gc_move move = gc_search_best_move(search, prices, job->noise, other,
                                               search->accumulators, gc_no_lookahead());
            if (move.wanted) {
                apply(job, &other, 1, move);
                return other;
            }
        }
    }
    return GC_NONE;
}

/* On chains and meshes, large clusters even out their sizes by shifting a border one node at a
 * time, which would take thousands of sweeps. This follows the moving borders alone. */
static void follow_frontier(mover *job) {
    size_t count =
        job->frontier_added < job->frontier_room ? job->frontier_added : job->frontier_room;
    for (uint64_t before = 0; before != job->steps && !is_stalled(job);) {
        before = job->steps;
        for (gc_node *node = job->frontier; node < job->frontier + count; node++) {
            for (gc_node moved = move_nearby(job, *node); moved != GC_NONE && !is_stalled(job);) {
                *node = moved;
                moved = move_nearby(job, moved);
            }
        }
    }
}

/* Follows the changes until they die out. */
static gc_status settle(mover *job, gc_error *error) {
    const gc_search *search = job->search;
    uint64_t work = gc_graph_arcs(search->objective->graph);
    for (unsigned round = 0;; round++) {
        if (round == DRAGGING && !job->frontier) {
            job->frontier_room = search->partition.nodes / 128 + 256;
            job->frontier = gc_alloc(job->frontier_room, sizeof(gc_node));
            if (!job->frontier) {
                return gc_out_of_memory(error);
            }
        }
        uint64_t before = job->steps;
        job->density = gc_break_even(search->objective, search->content);
        sweep(job, work);
        gc_status status = job->steps == before ? merge_clusters(job, true, error) : GC_OK;
        job->stint += search->partition.nodes / 128; /* a round looks at every node */
        if (status != GC_OK || job->steps == before || is_stalled(job)) {
            return status;
        }
        if (job->frontier) {
            follow_frontier(job);
        }
        work = spread_changes(job);
    }
}

gc_status gc_search_polish(gc_search *search, gc_error *error) {
    gc_node nodes = search->partition.nodes;
    mover job;
    gc_status status = mover_begin(search, &job) ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        memset(job.changed, SINCE_MERGES, nodes);
        job.stint_from = gc_objective_fscore(search->objective, search->content);
    }
    /* As F rises, pairs cost more. That can drive any node out of a cluster, so they are all asked
     * again; but it makes no merge pay, and no lone node join. */
    while (status == GC_OK) {
        job.steps = 0;
        status = settle(&job, error);
        if (job.steps == 0 || is_stalled(&job)) {
            break;
        }
#pragma omp parallel for num_threads(gc_threads_for(nodes))
        for (gc_node node = 0; node < nodes; node++) {
            job.unsure[node] = search->sizes[search->partition.labels[node]] > 1;
        }
    }
    mover_free(&job);
    return status;
}

gc_status gc_search_merge(gc_search *search, gc_error *error) {
    mover job;
    gc_status status = mover_begin(search, &job) ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        memset(job.changed, SINCE_MERGES, search->partition.nodes);
        status = merge_clusters(&job, false, error);
    }
    mover_free(&job);
    return status;
}

/* Local moving, compiled once for each objective: see objective.h. Defines `move_nodes`. */
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"

#include <assert.h>

enum { MOST_TIES = 6 };

typedef struct {
    const gc_problem *problem;
    gc_graph graph;
    totals all;
    bool exact;
    gc_partition partition; /* with empty clusters, whose labels are spare */
    gc_node *cluster_sizes;
    gc_load *cluster_loads; /* NULL without limits */
    gc_node *spare_labels;
    gc_node spare_count;

    gc_accumulator *accumulators;
    gc_node *link_labels; /* twice `link_room` for each thread, like the weights */
    double *link_weights;
    size_t link_room;
} mover;

/* The edges of a node that leave its cluster. */
typedef struct {
    gc_node *labels;
    double *weights; /* not filled in for a graph without weights */
    gc_node count;
    double total;
    double own_link; /* the weight of the other edges */
} outer_links;

/* Has no branch that depends on a label, so the cache misses of a row overlap. */
static inline void gather_links(const gc_graph *graph, const gc_node *labels, gc_node node,
                                outer_links *links) {
    gc_node own = labels[node];
    gc_node count = 0;
    gc_arc first = graph->offsets[node];
    gc_arc end = graph->offsets[node + 1];
    if (graph->weights) {
        double total = 0;
        double inner = 0;
        for (gc_arc arc = first; arc < end; arc++) {
            static const double counts[2] = {1, 0};
            gc_node label = labels[graph->neighbours[arc]];
            double weight = graph->weights[arc];
            links->labels[count] = label;
            links->weights[count] = weight;
            count += label != own;
            total += weight;
            inner += weight * counts[label != own];
        }
        links->own_link = inner;
        links->total = total - inner;
    } else {
        for (gc_arc arc = first; arc < end; arc++) {
            gc_node label = labels[graph->neighbours[arc]];
            links->labels[count] = label;
            count += label != own;
        }
        links->own_link = (gc_node)(end - first) - count;
        links->total = count;
    }
    links->count = count;
}

/* The clusters that a node may move to, whose totals are on their way to the cache. */
typedef struct {
    gc_node node;
    outer_links links;
    visitor lifted;
} shortlist;

/* Among equal links only the mass decides, and each mass is a cache miss. So a random few do. */
static inline void thin_ties(outer_links *links, uint64_t random) {
    for (gc_node at = 1; at < links->count; at++) {
        if (links->weights[at] != links->weights[0]) {
            return;
        }
    }
    gc_node first = (gc_node)((random >> 32) * links->count >> 32);
    gc_node kept[MOST_TIES];
    for (gc_node at = 0; at < MOST_TIES; at++) {
        kept[at] = links->labels[first + at - (first + at < links->count ? 0 : links->count)];
    }
    memcpy(links->labels, kept, sizeof kept);
    links->count = MOST_TIES;
}

static inline bool has_room(const mover *state, gc_node cluster, gc_node node) {
    return gc_loads_fit(state->cluster_loads[cluster], state->problem->loads[node],
                        state->problem->capacity);
}

static void drop_full_clusters(const mover *state, gc_node node, outer_links *links) {
    gc_node count = 0;
    for (gc_node at = 0; at < links->count; at++) {
        links->labels[count] = links->labels[at];
        links->weights[count] = state->graph.weights ? links->weights[at] : 1;
        count += has_room(state, links->labels[at], node);
    }
    links->count = count;
}

/* Leaves out the clusters whose link is too weak to win. Returns false if the node is sure to stay.
 */
static inline bool draw_shortlist(const mover *state, const gc_accumulator *accumulator,
                                  uint64_t seed, gc_lookahead *ahead, shortlist *list) {
    const gc_graph *graph = &state->graph;
    const gc_node *labels = state->partition.labels;
    outer_links *links = &list->links;
    gather_links(graph, labels, list->node, links);
    list->lifted = lift(&state->all, list->node, labels[list->node], links->own_link);
    if (links->total <= least_link(&state->all, &list->lifted, -INFINITY)) {
        links->count = 0;
        return list->lifted.bar < 0;
    }
    if (state->cluster_loads) {
        drop_full_clusters(state, list->node, links);
    }
    gc_tally tally = gc_tally_begin(accumulator, links->count, state->partition.clusters);
    double strongest = 0;
    for (gc_node at = 0; at < links->count; at++) {
        gc_lookahead_step(ahead);
        double sum =
            gc_tally_add(&tally, links->labels[at], graph->weights ? links->weights[at] : 1);
        strongest = sum > strongest ? sum : strongest;
    }
    double least = least_link(&state->all, &list->lifted, strongest);
    gc_node count = 0;
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        links->labels[count] = entry.key;
        links->weights[count] = entry.sum;
        count += entry.sum >= least;
    }
    links->count = count;
    if (!state->exact && count > MOST_TIES) {
        thin_ties(links, gc_random_at(seed, list->node));
    }
    for (gc_node at = 0; at < links->count; at++) {
        __builtin_prefetch(cluster_address(&state->all, links->labels[at]));
    }
    return count > 0 || list->lifted.bar < 0;
}

/* Finds the best cluster for a node, and returns whether that beats its own. */
static inline bool choose_move(const mover *state, const shortlist *list, gc_move *choice) {
    const outer_links *links = &list->links;
    double best = list->lifted.bar > 0 || state->problem->least ? list->lifted.bar : 0;
    gc_node winner = GC_NONE;
    for (gc_node at = 0; at < links->count; at++) {
        double value = worth(&state->all, &list->lifted, links->labels[at], links->weights[at]);
        winner = value > best ? at : winner;
        best = value > best ? value : best;
    }
    *choice = winner == GC_NONE ? (gc_move){list->node, GC_NONE, -links->own_link}
                                : (gc_move){list->node, links->labels[winner],
                                            links->weights[winner] - links->own_link};
    return best > list->lifted.bar;
}

/* A node chooses only when the next shortlist is drawn, by which time its totals have arrived. */
static gc_node propose_moves(const void *shared, const gc_node *queue, gc_node count, uint64_t seed,
                             gc_move *moves) {
    const mover state = *(const mover *)shared; /* a copy, which no store can alias */
    const gc_node *labels = state.partition.labels;
    size_t thread = (size_t)omp_get_thread_num();
    size_t room = 2 * thread * state.link_room;
    shortlist next = {.links = {state.link_labels + room, state.link_weights + room}};
    room += state.link_room;
    shortlist waiting = {GC_NONE, {state.link_labels + room, state.link_weights + room}};
    gc_node proposed = 0;
    for (gc_node at = 0; at < count; at++) {
        gc_lookahead ahead = gc_look_ahead(&state.graph, labels, queue + at, count - at);
        if (at + 4 < count) {
            __builtin_prefetch(node_address(&state.all, queue[at + 4]));
            __builtin_prefetch(cluster_address(&state.all, labels[queue[at + 4]]));
        }
        next.node = queue[at];
        if (draw_shortlist(&state, &state.accumulators[thread], seed, &ahead, &next)) {
            proposed += waiting.node != GC_NONE && choose_move(&state, &waiting, &moves[proposed]);
            shortlist spare = waiting;
            waiting = next;
            next = spare;
        }
        gc_lookahead_finish(&ahead);
    }
    return proposed + (waiting.node != GC_NONE && choose_move(&state, &waiting, &moves[proposed]));
}

static bool may_leave(const mover *state, gc_node cluster, gc_node node) {
    const gc_problem *problem = state->problem;
    return state->cluster_loads
               ? state->cluster_loads[cluster].size - problem->loads[node].size >= problem->least
               : state->cluster_sizes[cluster] > 1;
}

/* Applies a move if it still pays, and returns its gain. */
static inline double apply_move(mover *state, gc_move move) {
    gc_partition *partition = &state->partition;
    gc_node source = partition->labels[move.node];
    bool alone = move.target == GC_NONE;
    if (state->problem->least && !may_leave(state, source, move.node)) {
        return 0;
    }
    if (alone ? state->cluster_sizes[source] == 1
              : state->cluster_sizes[move.target] == 0 ||
                    (state->cluster_loads && !has_room(state, move.target, move.node))) {
        return 0;
    }
    gc_links links = state->exact || NEEDS_OWN_LINK
                         ? gc_count_links(&state->graph, partition->labels, move)
                         : (gc_links){.gain = move.link_gain};
    if (alone) {
        move.target =
            state->spare_count ? state->spare_labels[state->spare_count - 1] : partition->clusters;
        assert(move.target < partition->nodes);
        state->cluster_sizes[move.target] = 0;
        empty(&state->all, move.target);
    }
    double gain = transfer(&state->all, move, source, links);
    if (!(gain > 0)) {
        return 0;
    }
    if (state->cluster_loads) {
        gc_load load = state->problem->loads[move.node];
        gc_load *from = &state->cluster_loads[source];
        gc_load *to = &state->cluster_loads[move.target];
        *from = (gc_load){from->size - load.size, from->pins - load.pins};
        *to = gc_loads_add(*to, load);
    }
    partition->clusters += alone && state->spare_count == 0;
    state->spare_count -= alone && state->spare_count > 0;
    partition->labels[move.node] = move.target;
    state->cluster_sizes[move.target]++;
    state->spare_labels[state->spare_count] = source;
    state->spare_count += --state->cluster_sizes[source] == 0;
    return gain;
}

static void apply_moves(void *shared, const gc_move *moves, gc_node count, double *gain) {
    mover state = *(mover *)shared;
    const gc_node *labels = state.partition.labels;
    double sum = *gain;
    for (gc_node at = 0; at < count; at++) {
        if (at + 8 < count && moves[at + 8].target != GC_NONE) {
            __builtin_prefetch(cluster_address(&state.all, moves[at + 8].target), 1);
            __builtin_prefetch(&state.cluster_sizes[moves[at + 8].target], 1);
            __builtin_prefetch(&labels[moves[at + 8].node], 1);
            __builtin_prefetch(node_address(&state.all, moves[at + 8].node));
            __builtin_prefetch(cluster_address(&state.all, labels[moves[at + 4].node]), 1);
            __builtin_prefetch(&state.cluster_sizes[labels[moves[at + 4].node]], 1);
        }
        sum += apply_move(&state, moves[at]);
    }
    *gain = sum;
    *(mover *)shared = state;
}

static gc_status current_value(const void *shared, double *value, gc_error *error) {
    const mover *state = shared;
    return value_of(state->problem, &state->partition, value, error);
}

static gc_status move_nodes(const gc_problem *problem, gc_sweep_options options,
                            gc_partition *partition, double *gain, gc_error *error) {
    gc_node nodes = problem->graph.nodes;
    assert(partition->nodes == nodes && partition->clusters <= nodes);
    size_t link_room = (size_t)gc_graph_max_degree(&problem->graph) + 32;
    size_t threads = (size_t)omp_get_max_threads();
    mover state = {
        .problem = problem,
        .graph = problem->graph,
        .exact = options.exact,
        .partition = *partition,
        .cluster_sizes = gc_alloc(nodes, sizeof(gc_node)),
        .cluster_loads = problem->loads ? gc_cluster_loads(problem, partition, nodes) : NULL,
        .spare_labels = gc_alloc(nodes, sizeof(gc_node)),
        .accumulators = gc_accumulators_create(link_room),
        .link_labels = gc_scratch_create(2 * threads * link_room, sizeof(gc_node)),
        .link_weights = gc_scratch_create(2 * threads * link_room, sizeof(double)),
        .link_room = link_room,
    };
    bool ready = totals_start(&state.all, problem, partition) && state.cluster_sizes &&
                 (state.cluster_loads || !problem->loads) && state.spare_labels &&
                 state.accumulators && state.link_labels && state.link_weights;
    gc_status status = ready ? GC_OK : gc_out_of_memory(error);
    if (ready) {
        memset(state.cluster_sizes, 0, partition->clusters * sizeof(gc_node));
        for (gc_node node = 0; node < nodes; node++) {
            state.cluster_sizes[partition->labels[node]]++;
        }
        gc_mover rules = {&problem->graph,
                          partition->labels,
                          &state,
                          propose_moves,
                          apply_moves,
                          current_value,
                          !options.exact && !NEEDS_OWN_LINK};
        status = gc_sweep(&rules, options, gain, error);
        partition->clusters = state.partition.clusters;
    }
    totals_free(&state.all);
    free(state.cluster_sizes);
    free(state.cluster_loads);
    free(state.spare_labels);
    gc_accumulators_free(state.accumulators);
    gc_scratch_free(state.link_labels);
    gc_scratch_free(state.link_weights);
    return status == GC_OK ? gc_partition_compact(partition, error) : status;
}

/* Local moving that is both parallel and reproducible.
 *
 * A sweep deals the active nodes into batches. The nodes of a batch choose their moves in parallel
 * against a frozen state. The moves are then applied in node order, each only if it still pays.
 * Blocks of consecutive nodes are dealt into windows, and a window's nodes into rounds, one batch
 * each. So the order is random and neighbours seldom move at once, yet a window stays in cache. */
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/lookahead.h"
#include "leiden_steps.h"

#include <string.h>

enum {
    WINDOWS = 8,
    ROUNDS = 8,
    BATCHES = WINDOWS * ROUNDS,
    CHUNKS_PER_THREAD = 8,
    MOST_TIES = 6,
    ACTIVE = UINT8_MAX
};

typedef struct {
    gc_node node;
    gc_node target;   /* GC_NONE for a new cluster */
    double link_gain; /* the weight to the target, less that to the node's own cluster */
} move;

typedef struct {
    gc_potts_model model;
    bool exact;
    uint64_t seed; /* of this sweep */
    gc_node *labels;
    gc_node label_limit;
    double *cluster_masses;
    double heaviest; /* no cluster has more mass */
    gc_node *cluster_sizes;
    gc_node *spare_labels;
    gc_node spare_count;

    uint8_t *visits;      /* ACTIVE, or 1 + the node's batch in this sweep, or 0 if it has none */
    gc_partition batches; /* of the active nodes */
    move *moves;          /* of one batch; a chunk's moves start where its nodes do */
    gc_node *chunk_moves;
    gc_node *movers; /* the nodes that wanted to move in this sweep */
    gc_node mover_count;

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

/* The clusters that a node may move to, whose masses are on their way to the cache. */
typedef struct {
    gc_node node;
    outer_links links;
    double bar; /* what a cluster must be worth to beat the node's own */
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

/* Leaves out the clusters whose link is too weak to win, whatever their mass. Returns false if the
 * node is sure to stay. */
static inline bool draw_shortlist(const mover *state, const gc_accumulator *accumulator,
                                  gc_lookahead *ahead, shortlist *list) {
    const gc_graph *graph = state->model.graph;
    outer_links *links = &list->links;
    double own_mass = state->cluster_masses[state->labels[list->node]];
    double mass = state->model.masses[list->node];
    gather_links(graph, state->labels, list->node, links);
    double cost = state->model.penalty * mass;
    /* The margin keeps rounding errors from passing for gains. */
    list->bar =
        links->own_link - cost * (own_mass - mass) + 1e-12 * (links->own_link + cost * own_mass);
    if (links->total <= list->bar) {
        return false;
    }
    gc_tally tally = gc_tally_begin(accumulator, links->count, state->label_limit);
    double strongest = 0;
    for (gc_node at = 0; at < links->count; at++) {
        gc_lookahead_step(ahead);
        double sum =
            gc_tally_add(&tally, links->labels[at], graph->weights ? links->weights[at] : 1);
        strongest = sum > strongest ? sum : strongest;
    }
    double least = strongest - cost * state->heaviest;
    least = least > list->bar ? least : list->bar;
    gc_node count = 0;
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        links->labels[count] = entry.key;
        links->weights[count] = entry.sum;
        count += entry.sum >= least;
    }
    links->count = count;
    if (!state->exact && count > MOST_TIES) {
        thin_ties(links, gc_random_at(state->seed, list->node));
    }
    for (gc_node at = 0; at < links->count; at++) {
        __builtin_prefetch(&state->cluster_masses[links->labels[at]]);
    }
    return count > 0 || list->bar < 0;
}

/* Finds the best cluster for a node, and returns whether that beats its own. */
static inline bool choose_move(const mover *state, const shortlist *list, move *choice) {
    const outer_links *links = &list->links;
    double cost = state->model.penalty * state->model.masses[list->node];
    double best = list->bar > 0 ? list->bar : 0;
    gc_node winner = GC_NONE;
    for (gc_node at = 0; at < links->count; at++) {
        double value = links->weights[at] - cost * state->cluster_masses[links->labels[at]];
        winner = value > best ? at : winner;
        best = value > best ? value : best;
    }
    *choice = winner == GC_NONE ? (move){list->node, GC_NONE, -links->own_link}
                                : (move){list->node, links->labels[winner],
                                         links->weights[winner] - links->own_link};
    return best > list->bar;
}

/* Writes the moves of `queue[0]` to `queue[count - 1]`, and returns their number. A node chooses
 * only when the next shortlist is drawn, by which time its masses have arrived. */
static gc_node propose_moves(const mover *shared, const gc_node *queue, gc_node count,
                             move *moves) {
    const gc_graph graph = *shared->model.graph; /* copies, which no store can alias */
    mover state = *shared;
    state.model.graph = &graph;
    size_t thread = (size_t)omp_get_thread_num();
    size_t room = 2 * thread * state.link_room;
    shortlist next = {.links = {state.link_labels + room, state.link_weights + room}};
    room += state.link_room;
    shortlist waiting = {GC_NONE, {state.link_labels + room, state.link_weights + room}};
    gc_node proposed = 0;
    for (gc_node at = 0; at < count; at++) {
        gc_lookahead ahead = gc_look_ahead(&graph, state.labels, queue + at, count - at);
        if (at + 4 < count) {
            __builtin_prefetch(&state.model.masses[queue[at + 4]]);
            __builtin_prefetch(&state.cluster_masses[state.labels[queue[at + 4]]]);
        }
        next.node = queue[at];
        if (draw_shortlist(&state, &state.accumulators[thread], &ahead, &next)) {
            proposed += waiting.node != GC_NONE && choose_move(&state, &waiting, &moves[proposed]);
            shortlist spare = waiting;
            waiting = next;
            next = spare;
        }
        gc_lookahead_finish(&ahead);
    }
    return proposed + (waiting.node != GC_NONE && choose_move(&state, &waiting, &moves[proposed]));
}

static double current_link_gain(const mover *state, move choice) {
    const gc_graph *graph = state->model.graph;
    gc_node source = state->labels[choice.node];
    double gain = 0;
    for (gc_arc arc = graph->offsets[choice.node]; arc < graph->offsets[choice.node + 1]; arc++) {
        gc_node label = state->labels[graph->neighbours[arc]];
        gain += gc_graph_weight(graph, arc) * ((label == choice.target) - (label == source));
    }
    return gain;
}

/* Applies a move if it still pays, and returns its gain. */
static inline double apply_move(mover *state, move choice) {
    gc_node source = state->labels[choice.node];
    gc_node target = choice.target;
    double mass = state->model.masses[choice.node];
    double joined = target == GC_NONE ? 0 : state->cluster_masses[target];
    double gain = (state->exact ? current_link_gain(state, choice) : choice.link_gain) -
                  state->model.penalty * mass * (joined - (state->cluster_masses[source] - mass));
    if (!(gain > 0) ||
        (target == GC_NONE ? state->cluster_sizes[source] == 1 : !state->cluster_sizes[target])) {
        return 0;
    }
    if (target == GC_NONE) {
        target =
            state->spare_count ? state->spare_labels[--state->spare_count] : state->label_limit++;
        state->cluster_sizes[target] = 0;
    }
    state->labels[choice.node] = target;
    state->cluster_masses[target] = joined + mass;
    state->heaviest = joined + mass > state->heaviest ? joined + mass : state->heaviest;
    state->cluster_sizes[target]++;
    state->cluster_masses[source] -= mass;
    state->spare_labels[state->spare_count] = source;
    state->spare_count += --state->cluster_sizes[source] == 0;
    return gain;
}

static double apply_moves(mover *shared, gc_node chunks, gc_node chunk_size) {
    mover state = *shared;
    double gain = 0;
    for (gc_node chunk = 0; chunk < chunks; chunk++) {
        const move *moves = state.moves + (size_t)chunk * chunk_size;
        gc_node count = state.chunk_moves[chunk];
        for (gc_node at = 0; at < count; at++) {
            if (at + 8 < count && moves[at + 8].target != GC_NONE) {
                __builtin_prefetch(&state.cluster_masses[moves[at + 8].target], 1);
                __builtin_prefetch(&state.cluster_sizes[moves[at + 8].target], 1);
                __builtin_prefetch(&state.labels[moves[at + 8].node], 1);
                __builtin_prefetch(&state.model.masses[moves[at + 8].node]);
                __builtin_prefetch(&state.cluster_masses[state.labels[moves[at + 4].node]], 1);
                __builtin_prefetch(&state.cluster_sizes[state.labels[moves[at + 4].node]], 1);
            }
            gain += apply_move(&state, moves[at]);
            state.movers[state.mover_count++] = moves[at].node;
        }
    }
    *shared = state;
    return gain;
}

static gc_status deal_batches(const mover *state, gc_groups *batches, gc_error *error) {
    gc_node nodes = state->batches.nodes;
    gc_node block_size = nodes / 256 < 1024 ? nodes / 256 + 1 : 1024;
    uint8_t *visits = state->visits;
    gc_node *labels = state->batches.labels;
#pragma omp parallel for num_threads(gc_threads_for(nodes))
    for (gc_node first = 0; first < nodes; first += block_size) {
        gc_random random = gc_random_start(state->seed, first);
        gc_node window = (gc_node)gc_random_below(&random, WINDOWS);
        gc_node end = nodes - first < block_size ? nodes : first + block_size;
        for (gc_node node = first; node < end; node++) {
            labels[node] = visits[node] == ACTIVE
                               ? window * ROUNDS + (gc_node)gc_random_below(&random, ROUNDS)
                               : GC_NONE;
            visits[node] = (uint8_t)(labels[node] + 1);
        }
    }
    return gc_groups_build(&state->batches, batches, error);
}

/* `work` is about the number of arcs that the batches hold. Returns the gain. */
static double sweep(mover *state, const gc_groups *batches, uint64_t work) {
    double gain = 0;
    state->mover_count = 0;
#pragma omp parallel num_threads(gc_threads_for(work / 4))
    for (gc_node batch = 0; batch < BATCHES; batch++) {
        const gc_node *queue = batches->members + batches->starts[batch];
        gc_node count = batches->starts[batch + 1] - batches->starts[batch];
        gc_node team = (gc_node)omp_get_num_threads();
        gc_node chunk_size = count / (team > 1 ? team * CHUNKS_PER_THREAD : 1) + 1;
        gc_node chunks = (count + chunk_size - 1) / chunk_size;
        if (count == 0) {
            continue;
        }
#pragma omp for schedule(dynamic)
        for (gc_node chunk = 0; chunk < chunks; chunk++) {
            gc_node first = chunk * chunk_size;
            state->chunk_moves[chunk] = propose_moves(
                state, queue + first, count - first < chunk_size ? count - first : chunk_size,
                state->moves + first);
        }
#pragma omp single
        gain += apply_moves(state, chunks, chunk_size);
    }
    return gain;
}

/* Activates the nodes that have had a neighbour move to another cluster since their visit.
 * Returns about how many arcs the next sweep will read. */
static uint64_t activate(const mover *state) {
    const gc_graph *graph = state->model.graph;
    uint8_t *visits = state->visits;
    uint64_t moved = state->mover_count;
    uint64_t degree = gc_graph_arcs(graph) / graph->nodes + 1;
    if (moved * degree > 2 * (uint64_t)graph->nodes && moved > graph->nodes / 50) {
        memset(visits, ACTIVE, graph->nodes); /* cheaper than finding the few that can rest */
        return gc_graph_arcs(graph);
    }
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(4 * moved * degree))
    for (gc_node at = 0; at < state->mover_count; at++) {
        gc_graph_prefetch(graph, state->labels, state->movers + at, state->mover_count - at);
        gc_node node = state->movers[at];
        gc_node label = state->labels[node];
        gc_node visit = state->batches.labels[node] + 1;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            if (__atomic_load_n(&visits[other], __ATOMIC_RELAXED) <= visit &&
                state->labels[other] != label) {
                __atomic_store_n(&visits[other], ACTIVE, __ATOMIC_RELAXED);
            }
        }
        /* Its first choice may have stopped paying, and its second not. */
        if (state->exact) {
            __atomic_store_n(&visits[node], ACTIVE, __ATOMIC_RELAXED);
        }
    }
    return moved * degree * degree;
}

static void mover_free(mover *state) {
    free(state->cluster_masses);
    free(state->cluster_sizes);
    free(state->spare_labels);
    free(state->visits);
    gc_partition_free(&state->batches);
    free(state->moves);
    free(state->chunk_moves);
    free(state->movers);
    gc_accumulators_free(state->accumulators);
    gc_scratch_free(state->link_labels);
    gc_scratch_free(state->link_weights);
}

static bool mover_start(mover *state, const gc_potts_model *model, const gc_partition *partition) {
    gc_node nodes = model->graph->nodes;
    size_t link_room = (size_t)gc_graph_max_degree(model->graph) + 32;
    size_t threads = (size_t)omp_get_max_threads();
    *state = (mover){
        .model = *model,
        .labels = partition->labels,
        .label_limit = partition->clusters,
        .cluster_masses = gc_alloc(nodes, sizeof(double)),
        .cluster_sizes = gc_alloc(nodes, sizeof(gc_node)),
        .spare_labels = gc_alloc(nodes, sizeof(gc_node)),
        .visits = gc_alloc(nodes, sizeof(uint8_t)),
        .batches = {nodes, BATCHES, gc_alloc(nodes, sizeof(gc_node))},
        .moves = gc_alloc(nodes, sizeof(move)),
        .chunk_moves = gc_alloc(threads * CHUNKS_PER_THREAD, sizeof(gc_node)),
        .movers = gc_alloc(nodes, sizeof(gc_node)),
        .accumulators = gc_accumulators_create(link_room),
        .link_labels = gc_scratch_create(2 * threads * link_room, sizeof(gc_node)),
        .link_weights = gc_scratch_create(2 * threads * link_room, sizeof(double)),
        .link_room = link_room,
    };
    if (!state->cluster_masses || !state->cluster_sizes || !state->spare_labels || !state->visits ||
        !state->batches.labels || !state->moves || !state->chunk_moves || !state->movers ||
        !state->accumulators || !state->link_labels || !state->link_weights) {
        return false;
    }
    memset(state->cluster_masses, 0, partition->clusters * sizeof(double));
    memset(state->cluster_sizes, 0, partition->clusters * sizeof(gc_node));
    for (gc_node node = 0; node < nodes; node++) {
        double mass = state->cluster_masses[partition->labels[node]] += model->masses[node];
        state->heaviest = mass > state->heaviest ? mass : state->heaviest;
        state->cluster_sizes[partition->labels[node]]++;
    }
    memset(state->visits, ACTIVE, nodes);
    return true;
}

gc_status gc_move_nodes(const gc_potts_model *model, gc_move_options options,
                        gc_partition *partition, double *gain, gc_error *error) {
    mover state;
    gc_status status = mover_start(&state, model, partition) ? GC_OK : gc_out_of_memory(error);
    state.exact = options.exact;
    uint64_t work = gc_graph_arcs(model->graph) + 1;
    for (unsigned done = 1; status == GC_OK && work > 0; done++) {
        gc_groups batches = {0};
        state.seed = gc_random_at(options.seed, done);
        status = deal_batches(&state, &batches, error);
        double gained = status == GC_OK ? sweep(&state, &batches, work) : 0;
        *gain += gained;
        work = done < options.sweeps && gained > options.least_gain ? activate(&state) : 0;
        gc_groups_free(&batches);
    }
    partition->clusters = state.label_limit;
    mover_free(&state);
    return status == GC_OK ? gc_partition_compact(partition, error) : status;
}

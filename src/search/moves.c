/* With f(x) = x log x, and all weights as shares of the total volume, the code length is a constant
 * plus f(sum of exits) plus, for each cluster, f(exit + volume) - 2 f(exit).
 *
 * Threads choose targets for a batch of nodes against a frozen state. The moves are then checked
 * again and applied in order, so each is a real gain and the thread count does not matter. */
#include "moves.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/accumulator.h"
#include "gclust/quality/modularity.h"

enum { MOST_ROUNDS = 24, BATCHES = 64, LARGEST_BATCH = 1 << 14 };

/* The target of a node that is best alone. */
#define ALONE (GC_NONE - 1)

typedef struct {
    double exit;
    double volume;
    double term; /* its part of the code length */
    gc_node size;
} module;

typedef struct {
    const gc_graph *graph;
    const gc_node *fences;
    gc_node *labels;
    double unit; /* turns a weight into a share */
    double exits;
    module *modules;
    gc_node *vacant; /* the labels of empty modules */
    gc_node vacancies;
    gc_node *queue;
    gc_node *targets; /* for one batch */
    bool *awake;
    gc_accumulator *accumulators;
} mover;

/* A node taken out of its module. */
typedef struct {
    module alone;
    module rest;
    double exits;  /* of all modules, with the node alone */
    double change; /* in the code length, but for the terms of the exits and the new module */
} departure;

static inline module make_module(double exit, double volume, gc_node size) {
    exit = exit > 0 ? exit : 0; /* rounding */
    return (module){exit, volume, gc_x_log_x(exit + volume) - 2 * gc_x_log_x(exit), size};
}

static inline departure depart(const mover *state, gc_node node, double strength, double to_own) {
    const module *own = &state->modules[state->labels[node]];
    double exit = strength * state->unit;
    double link = 2 * to_own * state->unit;
    departure out = {
        .alone = {exit, exit + 2 * gc_graph_loop(state->graph, node) * state->unit, 0, 1},
        .exits = state->exits + link,
    };
    if (own->size > 1) {
        out.rest =
            make_module(own->exit - exit + link, own->volume - out.alone.volume, own->size - 1);
    }
    out.change = out.rest.term - own->term - gc_x_log_x(state->exits);
    return out;
}

/* The change in the code length if the node joins `target`, to which it has weight `weight`. */
static inline double arrive(const mover *state, const departure *out, const module *target,
                            double weight, module *joined) {
    double link = 2 * weight * state->unit;
    *joined = make_module(target->exit + out->alone.exit - link, target->volume + out->alone.volume,
                          target->size + 1);
    return out->change + gc_x_log_x(out->exits - link) + joined->term - target->term;
}

/* Less than this may be rounding. */
static inline double least_gain(const departure *out) {
    return 1e-14 + 1e-9 * out->alone.volume;
}

/* GC_NONE if the node is best where it is. */
static gc_node choose_target(const mover *state, const gc_accumulator *accumulator, gc_node node) {
    const gc_graph *graph = state->graph;
    gc_node own = state->labels[node];
    gc_tally tally = gc_tally_begin(accumulator, gc_graph_degree(graph, node) + 1, graph->nodes);
    gc_tally_add(&tally, own, 0);
    double strength = 0;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node other = graph->neighbours[arc];
        strength += gc_graph_weight(graph, arc);
        if (!state->fences || state->fences[other] == state->fences[node]) {
            gc_tally_add(&tally, state->labels[other], gc_graph_weight(graph, arc));
        }
    }
    departure out = depart(state, node, strength, gc_tally_take(&tally, 0).sum);
    module joined;
    gc_node best = GC_NONE;
    double lowest = -least_gain(&out);
    double change = out.rest.size > 0 ? arrive(state, &out, &(module){0}, 0, &joined) : 0;
    if (change < lowest) {
        best = ALONE;
        lowest = change;
    }
    for (uint32_t index = 1; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        change = arrive(state, &out, &state->modules[entry.key], entry.sum, &joined);
        if (change < lowest) {
            best = entry.key;
            lowest = change;
        }
    }
    return best;
}

/* Moves the node if that still pays, and wakes the neighbours that may want to follow. */
static void try_move(mover *state, gc_node node, gc_node target) {
    const gc_graph *graph = state->graph;
    gc_node own = state->labels[node];
    bool alone = target == ALONE;
    state->awake[node] = true;
    if (alone ? state->modules[own].size == 1 : state->modules[target].size == 0) {
        return;
    }
    target = alone ? state->vacant[state->vacancies - 1] : target;
    double strength = 0;
    double to_own = 0;
    double to_target = 0;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node label = state->labels[graph->neighbours[arc]];
        double weight = gc_graph_weight(graph, arc);
        strength += weight;
        to_own += label == own ? weight : 0;
        to_target += label == target ? weight : 0;
    }
    departure out = depart(state, node, strength, to_own);
    module joined;
    if ((!alone && to_target == 0) ||
        arrive(state, &out, &state->modules[target], to_target, &joined) >= -least_gain(&out)) {
        return;
    }
    state->vacancies -= alone;
    if (out.rest.size == 0) {
        state->vacant[state->vacancies++] = own;
    }
    state->modules[own] = out.rest;
    state->modules[target] = joined;
    state->exits = out.exits - 2 * to_target * state->unit;
    state->labels[node] = target;
    state->awake[node] = false;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        state->awake[graph->neighbours[arc]] |= state->labels[graph->neighbours[arc]] != target;
    }
}

/* A visit takes a few logarithms for the node, and for each neighbour. */
static int threads_for_visits(const gc_graph *graph, gc_node count) {
    return gc_threads_for(count * (64 + 16 * gc_graph_arcs(graph) / graph->nodes));
}

static void visit_batch(mover *state, const gc_node *nodes, gc_node count) {
#pragma omp parallel for schedule(dynamic, 32) num_threads(threads_for_visits(state->graph, count))
    for (gc_node at = 0; at < count; at++) {
        gc_graph_prefetch(state->graph, state->labels, nodes + at, count - at);
        state->awake[nodes[at]] = false;
        state->targets[at] =
            choose_target(state, &state->accumulators[omp_get_thread_num()], nodes[at]);
    }
    for (gc_node at = 0; at < count; at++) {
        if (state->targets[at] != GC_NONE) {
            try_move(state, nodes[at], state->targets[at]);
        }
    }
}

static void run_rounds(mover *state, uint64_t seed) {
    for (uint64_t round = 0; round < MOST_ROUNDS; round++) {
        gc_node count = 0;
        for (gc_node node = 0; node < state->graph->nodes; node++) {
            if (round == 0 || state->awake[node]) {
                state->queue[count++] = node;
            }
        }
        if (count == 0) {
            return;
        }
        gc_random random = gc_random_start(seed, round);
        gc_random_shuffle(&random, state->queue, count);
        gc_node batch = count / BATCHES < LARGEST_BATCH ? count / BATCHES + 1 : LARGEST_BATCH;
        for (gc_node first = 0; first < count; first += batch) {
            visit_batch(state, state->queue + first, count - first < batch ? count - first : batch);
        }
    }
}

static void fill_modules(mover *state, const gc_partition *partition,
                         const gc_cluster_weight *weights) {
    for (gc_node node = 0; node < partition->nodes; node++) {
        state->modules[partition->labels[node]].size++;
    }
    for (gc_node label = 0; label < partition->nodes; label++) {
        module *own = &state->modules[label];
        if (own->size == 0) {
            state->vacant[state->vacancies++] = label;
        } else {
            *own = make_module(weights[label].cut * state->unit,
                               gc_cluster_volume(weights[label]) * state->unit, own->size);
            state->exits += own->exit;
        }
    }
}

gc_status gc_map_move_nodes(const gc_graph *graph, const gc_node *fences, uint64_t seed,
                            gc_partition *partition, gc_error *error) {
    mover state = {
        .graph = graph,
        .fences = fences,
        .labels = partition->labels,
        .unit = 0.5 / graph->total_weight,
        .modules = gc_alloc_zeroed(graph->nodes, sizeof(module)),
        .vacant = gc_alloc(graph->nodes, sizeof(gc_node)),
        .queue = gc_alloc(graph->nodes, sizeof(gc_node)),
        .targets = gc_alloc(LARGEST_BATCH, sizeof(gc_node)),
        .awake = gc_alloc_zeroed(graph->nodes, sizeof(bool)),
        .accumulators = gc_accumulators_create((size_t)gc_graph_max_degree(graph) + 1),
    };
    gc_cluster_weight *weights = gc_cluster_weights(graph, partition);
    bool ready = state.modules && state.vacant && state.queue && state.targets && state.awake &&
                 state.accumulators && weights;
    if (ready) {
        fill_modules(&state, partition, weights);
        run_rounds(&state, seed);
        partition->clusters = graph->nodes;
    }
    free(weights);
    free(state.modules);
    free(state.vacant);
    free(state.queue);
    free(state.targets);
    free(state.awake);
    gc_accumulators_free(state.accumulators);
    return ready ? gc_partition_compact(partition, error) : gc_out_of_memory(error);
}

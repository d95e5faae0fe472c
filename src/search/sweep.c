/* The scheduler of moves. A sweep deals the active nodes into batches: blocks of consecutive nodes
 * into windows, and a window's nodes into rounds, one batch each. So the order is random and
 * neighbours seldom move at once, yet a window stays in cache. */
#include "steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "tuning.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum { WINDOWS = 8, ROUNDS = 8, BATCHES = WINDOWS * ROUNDS, CHUNKS_PER_THREAD = 8 };
enum { ACTIVE = UINT8_MAX };

/* A checked build compares the gains with the objective from scratch: after each move on a graph
 * of so few arcs, and after the last sweep on any graph. */
#ifdef GC_CHECKED
enum { CHECKED = true };
#else
enum { CHECKED = false };
#endif
enum { CLOSELY_CHECKED_ARCS = 256 };

typedef struct {
    gc_mover mover;
    bool exact;
    uint64_t seed;        /* of this sweep */
    uint8_t *visits;      /* ACTIVE, or 1 + the node's batch in this sweep, or 0 if it has none */
    gc_partition batches; /* of the active nodes */
    gc_move *moves;       /* of one batch; a chunk's moves start where its nodes do */
    gc_node *chunk_moves;
    gc_node *movers; /* the nodes that wanted to move in this sweep */
    gc_node mover_count;

    double claimed; /* the objective by the gains, in a checked build */
    double scale;   /* of the terms that it was summed from */
    gc_status status;
    gc_error *error;
} sweeper;

static void check_claim(sweeper *state) {
    double value = 0;
    if (state->status == GC_OK) {
        state->status = state->mover.value(state->mover.state, &value, state->error);
        assert(state->status != GC_OK || !(fabs(value - state->claimed) > 1e-7 * state->scale));
    }
}

static void apply_checked(sweeper *state, gc_move move, double *gain) {
    const gc_mover *mover = &state->mover;
    double stale = gc_count_links(mover->graph, mover->labels, move).gain - move.link_gain;
    gc_node source = mover->labels[move.node];
    double gained = 0;
    mover->apply(mover->state, &move, 1, &gained);
    assert((gained > 0) == (mover->labels[move.node] != source));
    *gain += gained;
    state->scale += gained;
    state->claimed += gained + (gained > 0 && mover->trusts_links ? stale : 0);
    if (gained > 0 && gc_graph_arcs(mover->graph) <= CLOSELY_CHECKED_ARCS) {
        check_claim(state);
    }
}

static double apply_moves(sweeper *state, gc_node chunks, gc_node chunk_size) {
    double gain = 0;
    for (gc_node chunk = 0; chunk < chunks; chunk++) {
        const gc_move *moves = state->moves + (size_t)chunk * chunk_size;
        gc_node count = state->chunk_moves[chunk];
        gc_node *movers = state->movers + state->mover_count;
        for (gc_node at = 0; at < count; at++) {
            movers[at] = moves[at].node;
            if (CHECKED) {
                apply_checked(state, moves[at], &gain);
            }
        }
        if (!CHECKED && count > 0) {
            state->mover.apply(state->mover.state, moves, count, &gain);
        }
        state->mover_count += count;
    }
    return gain;
}

static gc_status deal_batches(const sweeper *state, gc_groups *batches, gc_error *error) {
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
static double sweep(sweeper *state, const gc_groups *batches, uint64_t work) {
    const gc_mover *mover = &state->mover;
    int threads = gc_threads_for(work / 4);
    double gain = 0;
    state->mover_count = 0;
#pragma omp parallel num_threads(threads)
    for (gc_node batch = 0; batch < BATCHES; batch++) {
        const gc_node *queue = batches->members + batches->starts[batch];
        gc_node count = batches->starts[batch + 1] - batches->starts[batch];
        gc_node chunk_size = count / ((gc_node)threads * CHUNKS_PER_THREAD) + 1;
        gc_node chunks = (count + chunk_size - 1) / chunk_size;
        if (count > 0 && threads == 1) { /* a barrier is a system call even for one thread */
            state->chunk_moves[0] =
                mover->propose(mover->state, queue, count, state->seed, state->moves);
            gain += apply_moves(state, 1, count);
        }
        if (count == 0 || threads == 1) {
            continue;
        }
#pragma omp for schedule(dynamic)
        for (gc_node chunk = 0; chunk < chunks; chunk++) {
            gc_node first = chunk * chunk_size;
            state->chunk_moves[chunk] =
                mover->propose(mover->state, queue + first,
                               count - first < chunk_size ? count - first : chunk_size, state->seed,
                               state->moves + first);
        }
#pragma omp single
        gain += apply_moves(state, chunks, chunk_size);
    }
    return gain;
}

/* Activates the nodes that have had a neighbour move to another cluster since their visit.
 * Returns about how many arcs the next sweep will read. */
static uint64_t activate(const sweeper *state) {
    const gc_graph *graph = state->mover.graph;
    uint8_t *visits = state->visits;
    uint64_t moved = state->mover_count;
    uint64_t degree = gc_graph_arcs(graph) / graph->nodes + 1;
    if (moved * degree > 2 * (uint64_t)graph->nodes &&
        moved > graph->nodes / gc_tuning.restless_one_in) {
        memset(visits, ACTIVE, graph->nodes); /* cheaper than finding the few that can rest */
        return gc_graph_arcs(graph);
    }
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(4 * moved * degree))
    for (gc_node at = 0; at < state->mover_count; at++) {
        gc_graph_prefetch(graph, state->mover.labels, state->movers + at, state->mover_count - at);
        gc_node node = state->movers[at];
        gc_node label = state->mover.labels[node];
        gc_node visit = state->batches.labels[node] + 1;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            if (__atomic_load_n(&visits[other], __ATOMIC_RELAXED) <= visit &&
                state->mover.labels[other] != label) {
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

gc_status gc_sweep(const gc_mover *mover, gc_sweep_options options, double *gain, gc_error *error) {
    gc_node nodes = mover->graph->nodes;
    sweeper state = {
        .mover = *mover,
        .exact = options.exact,
        .visits = gc_alloc(nodes, sizeof(uint8_t)),
        .batches = {nodes, BATCHES, gc_alloc(nodes, sizeof(gc_node))},
        .moves = gc_alloc(nodes, sizeof(gc_move)),
        .chunk_moves = gc_alloc((size_t)omp_get_max_threads() * CHUNKS_PER_THREAD, sizeof(gc_node)),
        .movers = gc_alloc(nodes, sizeof(gc_node)),
        .error = error,
    };
    if (state.visits && state.batches.labels && state.moves && state.chunk_moves && state.movers) {
        memset(state.visits, ACTIVE, nodes);
        state.status = CHECKED ? mover->value(mover->state, &state.claimed, error) : GC_OK;
        state.scale = fabs(state.claimed) + mover->graph->total_weight;
    } else {
        state.status = gc_out_of_memory(error);
    }
    uint64_t work = gc_graph_arcs(mover->graph) + 1;
    for (unsigned done = 1; state.status == GC_OK && work > 0; done++) {
        gc_groups batches = {0};
        state.seed = gc_random_at(options.seed, done);
        state.status = deal_batches(&state, &batches, error);
        double gained = state.status == GC_OK ? sweep(&state, &batches, work) : 0;
        *gain += gained;
        work = done < options.sweeps && gained > options.least_gain ? activate(&state) : 0;
        gc_groups_free(&batches);
    }
    if (CHECKED) {
        check_claim(&state);
    }
    free(state.visits);
    gc_partition_free(&state.batches);
    free(state.moves);
    free(state.chunk_moves);
    free(state.movers);
    return state.status;
}

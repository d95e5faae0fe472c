/* The scheduler of moves. A sweep deals the active nodes into batches. Threads choose a batch's
 * moves against a frozen state; those are then made jointly, or else one by one. */
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/split.h"
#include "joint.h"
#include "tuning.h"

#include <assert.h>
#include <math.h>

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
    bool few_barriers;
    uint64_t seed; /* of this sweep */
    gc_batches batches;
    gc_joint *joint; /* NULL if moves are applied one by one */
    gc_move *moves;  /* of one batch; a chunk's moves start where its nodes do */
    gc_node room;
    gc_node *chunk_moves;
    gc_queue shared; /* the chunks of all ranks' moves */
    gc_node *movers; /* the nodes of this rank that wanted to move in this sweep, in no order */
    uint8_t *mover_visits;
    gc_node mover_count;

    double claimed; /* the objective by the gains, in a checked build */
    double scale;   /* of the terms that it was summed from */
    gc_status status;
    gc_error *error;
} sweeper;

/* Joint moves claim no more than they are sure of, and nothing unless they are exact. */
static void check_claim(sweeper *state) {
    double value = 0;
    if (state->status == GC_OK && (state->exact || !state->joint)) {
        state->status = state->mover.value(state->mover.state, &value, state->error);
        double miss = state->joint ? state->claimed - value : fabs(state->claimed - value);
        assert(state->status != GC_OK || !(miss > 1e-7 * state->scale));
    }
}

static void apply_checked(sweeper *state, gc_move move, double *gain) {
    const gc_mover *mover = &state->mover;
    const gc_node *labels = mover->partition->labels;
    double stale = gc_count_links(mover->graph, labels, move).gain - move.link_gain;
    gc_node source = labels[move.node];
    double gained = 0;
    mover->apply(mover->state, &move, 1, &gained);
    assert((gained > 0) == (labels[move.node] != source));
    *gain += gained;
    state->scale += gained;
    state->claimed += gained + (gained > 0 && mover->trusts_links ? stale : 0);
    if (gained > 0 && gc_all_arcs(mover->graph) <= CLOSELY_CHECKED_ARCS) {
        check_claim(state);
    }
}

static void apply_in_order(sweeper *state, gc_queue queue, double *gain) {
    for (gc_node chunk = 0; chunk < queue.chunks; chunk++) {
        const gc_move *moves = state->moves + (size_t)chunk * queue.chunk_size;
        gc_node count = state->chunk_moves[chunk];
        for (gc_node at = 0; CHECKED && at < count; at++) {
            apply_checked(state, moves[at], gain);
        }
        if (!CHECKED && count > 0) {
            state->mover.apply(state->mover.state, moves, count, gain);
        }
    }
}

static void propose(sweeper *state, gc_node batch, gc_queue queue, gc_node chunk) {
    gc_node first = chunk * queue.chunk_size;
    gc_move *moves = state->moves + first;
    gc_node count = state->mover.propose(state->mover.state, queue.nodes + first,
                                         gc_chunk_length(queue, chunk), state->seed, moves);
    state->chunk_moves[chunk] = count;
    gc_node place = __atomic_fetch_add(&state->mover_count, count, __ATOMIC_RELAXED);
    for (gc_node at = 0; at < count; at++) {
        state->movers[place + at] = moves[at].node;
        state->mover_visits[place + at] = (uint8_t)(batch + 1);
    }
    if (state->joint && !state->mover.graph->split) {
        gc_joint_file(state->joint, chunk, state->moves, first, count);
    }
}

/* Every thread calls it. Returns the chunks of all ranks' moves. */
static gc_queue share_moves(sweeper *state, gc_queue queue, int threads) {
#pragma omp master
    {
        state->shared = queue;
        state->status =
            gc_share_items(state->mover.graph, state->status, state->moves, sizeof(gc_move),
                           state->chunk_moves, &state->shared, threads, state->error);
    }
#pragma omp barrier
    queue = state->shared;
#pragma omp for
    for (gc_node chunk = 0; chunk < queue.chunks; chunk++) {
        gc_joint_file(state->joint, chunk, state->moves, chunk * queue.chunk_size,
                      state->chunk_moves[chunk]);
    }
    return queue;
}

/* `work` is about the number of arcs that the batches hold. Returns the gain. */
static double sweep(sweeper *state, uint64_t work) {
    const gc_graph *graph = state->mover.graph;
    int threads = gc_threads_for(work / 4);
    double gain = 0;
    state->mover_count = 0;
#pragma omp parallel num_threads(threads)
    for (gc_node batch = 0; batch < state->batches.count; batch++) {
        if (state->batches.starts[batch + 1] == state->batches.starts[batch]) {
            continue;
        }
        gc_queue queue = gc_batch_queue(&state->batches, batch, graph, threads);
        if (threads == 1 && !state->joint) { /* a barrier is a system call even for one thread */
            propose(state, batch, queue, 0);
            apply_in_order(state, queue, &gain);
            continue;
        }
#pragma omp for schedule(dynamic)
        for (gc_node chunk = 0; chunk < queue.chunks; chunk++) {
            propose(state, batch, queue, chunk);
        }
        if (state->joint) {
            queue = graph->split ? share_moves(state, queue, threads) : queue;
            gc_joint_commit(state->joint, state->moves, state->chunk_moves, queue, &state->status,
                            state->error);
        } else {
#pragma omp single
            apply_in_order(state, queue, &gain);
        }
    }
    if (state->joint) {
        gain = gc_joint_take_gain(state->joint);
        state->claimed += gain;
    }
    return gain;
}

static void wake_neighbours(const sweeper *state, uint64_t work) {
    const gc_graph *graph = state->mover.graph;
    const gc_node *labels = state->mover.partition->labels;
    uint8_t *visits = state->batches.visits;
#pragma omp parallel for schedule(dynamic, 64) num_threads(gc_threads_for(work))
    for (gc_node at = 0; at < state->mover_count; at++) {
        gc_graph_prefetch(graph, labels, state->movers + at, state->mover_count - at);
        gc_node node = state->movers[at];
        gc_node label = labels[node];
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            if (labels[other] != label &&
                __atomic_load_n(&visits[other], __ATOMIC_RELAXED) <= state->mover_visits[at]) {
                __atomic_store_n(&visits[other], GC_ACTIVE, __ATOMIC_RELAXED);
            }
        }
        /* Its first choice may have stopped paying, and its second not. */
        if (state->exact) {
            __atomic_store_n(&visits[node], GC_ACTIVE, __ATOMIC_RELAXED);
        }
    }
}

/* Activates the nodes that have had a neighbour move to another cluster since their visit.
 * Returns about how many arcs the next sweep will read. */
static uint64_t activate(sweeper *state, uint64_t moved) {
    const gc_graph *graph = state->mover.graph;
    uint64_t degree = gc_all_arcs(graph) / graph->nodes + 1;
    if (moved * degree > 2 * (uint64_t)graph->nodes &&
        moved > graph->nodes / gc_tuning.restless_one_in) {
        gc_activate_all(&state->batches, graph->nodes); /* cheaper than finding the few at rest */
        return gc_all_arcs(graph);
    }
    wake_neighbours(state, 4 * moved * degree);
    state->status =
        gc_split_or(graph, state->status, state->batches.visits, graph->nodes, state->error);
    return moved * degree * degree;
}

/* Each batch costs barriers. Joint moves are charged for their conflicts, so they need many batches
 * only while many nodes move. */
static void deal(sweeper *state, bool first, uint64_t movers) {
    gc_node nodes = state->mover.graph->nodes;
    bool calm = state->exact && first;
    calm |= movers < nodes / gc_tuning.calm_one_in;
    gc_deal_plan plan = !state->joint ? (gc_deal_plan){8, 8}
                        : calm        ? (gc_deal_plan){2, 1}
                                      : (gc_deal_plan){state->few_barriers ? 2 : 8, 4};
    gc_deal(&state->batches, nodes, plan, state->seed);
    gc_node largest = state->batches.largest;
    if (largest <= state->room) {
        return;
    }
    state->room = largest + largest / 8 + 16;
    free(state->moves);
    state->moves = gc_alloc(state->room, sizeof(gc_move));
    if (!state->moves || (state->joint && !gc_joint_reserve(state->joint, state->room))) {
        state->status = gc_out_of_memory(state->error);
    }
}

static void sweep_until_calm(sweeper *state, gc_sweep_options options, double *gain) {
    const gc_graph *graph = state->mover.graph;
    uint64_t work = gc_all_arcs(graph) + 1;
    uint64_t moved = graph->nodes;
    for (unsigned done = 1; state->status == GC_OK && work > 0; done++) {
        state->seed = gc_random_at(options.seed, done);
        deal(state, done == 1, moved);
        double gained = state->status == GC_OK ? sweep(state, work) : 0;
        *gain += gained;
        moved = state->mover_count;
        state->status = gc_split_sum(graph, state->status, &moved, 1, state->error);
        bool again = state->status == GC_OK && done < options.sweeps && gained > options.least_gain;
        work = again ? activate(state, moved) : 0;
    }
}

gc_status gc_sweep(const gc_mover *mover, gc_sweep_options options, double *gain, gc_error *error) {
    assert(mover->potts || !mover->graph->split);
    gc_node rows = gc_end_row(mover->graph) - gc_first_row(mover->graph);
    size_t chunks = (size_t)omp_get_max_threads() * GC_CHUNKS_PER_THREAD;
    sweeper state = {
        .mover = *mover,
        .exact = options.exact,
        .few_barriers = options.few_barriers,
        .joint = mover->potts ? gc_joint_create(mover, options) : NULL,
        .chunk_moves = gc_alloc(chunks, sizeof(gc_node)),
        .movers = gc_alloc(rows, sizeof(gc_node)),
        .mover_visits = gc_alloc(rows, sizeof(uint8_t)),
        .error = error,
    };
    if (gc_batches_create(mover->graph->nodes, &state.batches) && (state.joint || !mover->potts) &&
        state.chunk_moves && state.movers && state.mover_visits) {
        state.status = CHECKED ? mover->value(mover->state, &state.claimed, error) : GC_OK;
        state.scale = fabs(state.claimed) + mover->graph->total_weight;
    } else {
        state.status = gc_out_of_memory(error);
    }
    sweep_until_calm(&state, options, gain);
    if (CHECKED) {
        check_claim(&state);
    }
    gc_batches_free(&state.batches);
    gc_joint_free(state.joint);
    free(state.moves);
    free(state.chunk_moves);
    free(state.movers);
    free(state.mover_visits);
    return state.status;
}

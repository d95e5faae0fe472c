/* Leiden's refinement, with the greedy choice of a part.
 *
 * The nodes take their turns in batches, so threads share even the largest cluster. A node that is
 * still alone joins a neighbour's part in its cluster, but never a lone node of its own batch,
 * which might be leaving. So no two joins conflict, and each part is connected. */
#include "batches.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"
#include "gclust/graph/kind.h"
#include "gclust/graph/links.h"
#include "steps.h"
#include "tuning.h"

#include <float.h>
#include <math.h>

/* Any part that a node has an edge to will do, so it need not weigh up all of them. */
enum { SAMPLED_ARCS = 32 /* of a long row of a wide graph without weights */, MOST_TIES = 4 };
static const double weakest_share = 0.8; /* of the strongest link */

enum { CACHED_PLACES = 50000 };

/* Side by side, so that an arc costs one cache miss. A part is named after its first node. */
typedef struct {
    gc_node cluster;
    gc_node part;
} place;

/* A part's mass, as a whole number so that threads may add to it in any order, times TURNS. To that
 * a lone node adds its turn, which is 1 + its batch. */
typedef uint64_t part;
enum { TURNS = 256 };

typedef struct {
    gc_node node;
    gc_node part;
} join;

typedef struct {
    gc_graph graph;
    const double *masses;
    double penalty;
    uint64_t seed;
    gc_node limit;          /* for gc_tally_row */
    double unit;            /* of the parts' masses */
    double *cluster_masses; /* only if parts draw nodes */
    place *places;
    part *parts;
    gc_batches batches;
    gc_stages stages;
    gc_accumulator *accumulators;
    gc_row_link *links; /* a stage's room for each thread */
    join *joins;        /* of one batch; a chunk's start where its nodes do */
    gc_node *chunk_joins;
} refiner;

typedef struct {
    double cost;
    double draw;         /* what a part that has grown adds to its worth, */
    double drawing_mass; /* while it is lighter than this */
    double best;
    gc_node part;
} choice;

/* Lists the links from a staged row to the parts of its cluster, and returns their number. */
GC_INLINE gc_node list_parts(const refiner *state, const gc_stage *stage, gc_node row, gc_node node,
                             bool weighted, choice *one, gc_row_link *list) {
    gc_node cluster = state->places[node].cluster;
    gc_node first = stage->starts[row];
    gc_node stop = stage->starts[row + 1];
    uint64_t random = gc_random_at(state->seed, node);
    double share = 1;
    if (!weighted && stop - first > SAMPLED_ARCS && gc_is_wide(&state->graph)) {
        share = (double)SAMPLED_ARCS / (stop - first);
        first += (gc_node)gc_random_scale(random, stop - first - SAMPLED_ARCS + 1);
        stop = first + SAMPLED_ARCS;
    }
    gc_node end = first;
    double total = 0;
    for (gc_node at = first; at < stop; at++) {
        place other = state->places[stage->ends[at]];
        stage->ends[end] = other.part;
        if (weighted) {
            stage->weights[end] = stage->weights[at];
        }
        end += other.cluster == cluster;
    }
    *one = (choice){share * state->penalty * state->unit *
                        (double)(int64_t)(state->parts[node] / TURNS) * state->unit,
                    .part = GC_NONE};
    if (state->cluster_masses) {
        for (gc_node at = first; weighted && at < end; at++) {
            total += stage->weights[at];
        }
        one->draw = gc_tuning.draw * (weighted ? total : end - first);
        one->drawing_mass = gc_tuning.drawing_share * state->cluster_masses[cluster] / state->unit;
    }
    gc_row_tally tally;
    gc_tally_row(stage, first, end, weighted, &state->accumulators[omp_get_thread_num()],
                 state->limit, &tally);
    gc_link_filter filter = {weakest_share * (tally.strongest - one->draw), GC_NONE,
                             state->cluster_masses ? GC_NONE : MOST_TIES, random << 32};
    return gc_list_links(&tally, filter, row, list);
}

GC_INLINE gc_node choose_staged(const refiner *state, const gc_stage *stage, const gc_node *nodes,
                                bool weighted, unsigned turn, join *joins) {
    gc_row_link *list = state->links + (size_t)omp_get_thread_num() * state->stages.room;
    choice choices[GC_STAGE_ROWS];
    for (gc_node at = 0; state->graph.nodes > CACHED_PLACES && at < stage->starts[stage->rows];
         at++) {
        __builtin_prefetch(&state->places[stage->ends[at]], 0, 2);
    }
    gc_node count = 0;
    for (gc_node row = 0; row < stage->rows; row++) {
        count += list_parts(state, stage, row, nodes[row], weighted, &choices[row], list + count);
    }
    for (gc_node at = 0; at < count; at++) {
        __builtin_prefetch(&state->parts[list[at].label], 0, 2);
    }
    for (gc_node at = 0; at < count; at++) {
        static const double factors[2] = {0, 1}; /* a branch would be unpredictable */
        choice *one = &choices[list[at].row];
        part other = state->parts[list[at].label];
        double mass = (double)(int64_t)(other / TURNS);
        double value = (list[at].weight - one->cost * mass) * factors[other % TURNS != turn];
        value +=
            one->draw * factors[(value > 0) & (other % TURNS == 0) & (mass < one->drawing_mass)];
        gc_node wins = -(gc_node)(value > one->best);
        one->part = (list[at].label & wins) | (one->part & ~wins);
        one->best = value > one->best ? value : one->best;
    }
    count = 0;
    for (gc_node row = 0; row < stage->rows; row++) {
        joins[count] = (join){nodes[row], choices[row].part};
        count += choices[row].part != GC_NONE;
    }
    return count;
}

GC_VECTORIZED_256 static gc_node choose_parts(const refiner *shared, gc_node *nodes, gc_node count,
                                              unsigned turn, join *joins) {
    const refiner state = *shared; /* a copy, which no store can alias */
    gc_node lone = 0;
    for (gc_node at = 0; at < count; at++) {
        nodes[lone] = nodes[at];
        lone += state.parts[nodes[at]] % TURNS != 0;
    }
    gc_stage stage;
    gc_stage_begin(&state.stages, &stage);
    gc_node chosen = 0;
    for (gc_node at = 0; at < lone; at += stage.rows) {
        gc_stage_rows(&state.graph, nodes + at, lone - at, lone - at, &stage);
        chosen += state.graph.weights
                      ? choose_staged(&state, &stage, nodes + at, true, turn, joins + chosen)
                      : choose_staged(&state, &stage, nodes + at, false, turn, joins + chosen);
    }
    return chosen;
}

static void choose_chunk(const refiner *state, gc_node batch, gc_queue queue, gc_node chunk) {
    size_t first = (size_t)chunk * queue.chunk_size;
    state->chunk_joins[chunk] = choose_parts(
        state, queue.nodes + first, gc_chunk_length(queue, chunk), batch + 1, state->joins + first);
}

static void join_chunk(const refiner *state, gc_queue queue, gc_node chunk) {
    enum { AHEAD = 16 };
    const join *joins = state->joins + (size_t)chunk * queue.chunk_size;
    for (gc_node at = 0, count = state->chunk_joins[chunk]; at < count; at++) {
        if (at + AHEAD < count) {
            __builtin_prefetch(&state->parts[joins[at + AHEAD].part], 1);
            __builtin_prefetch(&state->parts[joins[at + AHEAD].node]);
            __builtin_prefetch(&state->places[joins[at + AHEAD].node], 1);
        }
        part *target = &state->parts[joins[at].part];
        part mass = state->parts[joins[at].node] / TURNS * TURNS;
        part before = __atomic_load_n(target, __ATOMIC_RELAXED);
        while (!__atomic_compare_exchange_n(target, &before, before / TURNS * TURNS + mass, true,
                                            __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
        }
        state->places[joins[at].node].part = joins[at].part;
    }
}

static gc_status take_turns(const refiner *state, const gc_partition *partition, gc_error *error) {
    const gc_graph *graph = &state->graph;
    int threads = gc_threads_for(gc_all_arcs(graph) / 4);
    gc_status status = GC_OK;
    gc_queue shared = {0};
#pragma omp parallel num_threads(threads)
    {
#pragma omp for
        for (gc_node node = 0; node < graph->nodes; node++) {
            state->places[node] = (place){partition->labels[node], node};
            state->parts[node] = (part)(int64_t)(state->masses[node] / state->unit) * TURNS +
                                 state->batches.visits[node];
        }
        for (gc_node batch = 0; batch < state->batches.count; batch++) {
            gc_queue queue = gc_batch_queue(&state->batches, batch, graph, threads);
            if (threads == 1 && !graph->split) { /* a barrier is a system call even then */
                if (queue.count > 0) {
                    choose_chunk(state, batch, queue, 0);
                    join_chunk(state, queue, 0);
                }
                continue;
            }
#pragma omp for schedule(dynamic)
            for (gc_node chunk = 0; chunk < queue.chunks; chunk++) {
                choose_chunk(state, batch, queue, chunk);
            }
            if (graph->split) {
#pragma omp master
                {
                    shared = queue;
                    status = gc_share_items(graph, status, state->joins, sizeof(join),
                                            state->chunk_joins, &shared, threads, error);
                }
#pragma omp barrier
                queue = shared;
            }
#pragma omp for
            for (gc_node chunk = 0; chunk < queue.chunks; chunk++) {
                join_chunk(state, queue, chunk);
            }
        }
    }
    return status;
}

/* The parts of a cluster get consecutive numbers, which keeps the next level's neighbours close in
 * memory. */
static gc_status number_parts(const place *places, const gc_partition *partition,
                              gc_refinement *result, gc_error *error) {
    gc_node nodes = partition->nodes;
    gc_node *labels = gc_alloc(nodes, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for num_threads(gc_threads_for(nodes))
    for (gc_node node = 0; node < nodes; node++) {
        labels[node] = places[node].cluster | -(gc_node)(places[node].part != node);
    }
    gc_groups firsts = {0};
    result->parts = (gc_partition){nodes, partition->clusters, labels};
    gc_status status = gc_groups_build(&result->parts, &firsts, error);
    if (status != GC_OK) {
        return status;
    }
    gc_node count = firsts.starts[firsts.clusters];
#pragma omp parallel num_threads(gc_threads_for(nodes))
    {
#pragma omp for
        for (gc_node number = 0; number < count; number++) {
            gc_node node = firsts.members[number];
            firsts.members[number] = labels[node];
            labels[node] = number;
        }
#pragma omp for nowait
        for (gc_node node = 0; node < nodes; node++) {
            gc_node number = __atomic_load_n(&labels[places[node].part], __ATOMIC_RELAXED);
            __atomic_store_n(&labels[node], number, __ATOMIC_RELAXED);
        }
    }
    result->parts.clusters = count;
    result->owners = (gc_partition){count, partition->clusters,
                                    gc_shrink(firsts.members, count, sizeof(gc_node))};
    free(firsts.starts);
    return GC_OK;
}

gc_status gc_refine_clusters(const gc_problem *problem, const gc_partition *partition, bool coarse,
                             uint64_t seed, gc_refinement *result, gc_error *error) {
    gc_node nodes = problem->graph.nodes;
    size_t threads = (size_t)omp_get_max_threads();
    refiner state = {
        .graph = problem->graph,
        .masses = problem->masses,
        .penalty = problem->penalty,
        .seed = ~seed,
        .limit = gc_graph_repels(&problem->graph) ? GC_NONE : nodes,
        .unit = fmax(gc_sum(problem->masses, nodes) * 0x1p-54, DBL_MIN),
        .cluster_masses = coarse ? gc_cluster_masses(problem, partition) : NULL,
        .places = gc_alloc(nodes, sizeof(place)),
        .parts = gc_alloc(nodes, sizeof(part)),
        .chunk_joins = gc_alloc(threads * GC_CHUNKS_PER_THREAD, sizeof(gc_node)),
    };
    if (gc_batches_create(nodes, &state.batches) && gc_stages_create(&state.graph, &state.stages)) {
        gc_deal_plan plan = coarse ? (gc_deal_plan){1, 8, .growing = true} : (gc_deal_plan){2, 8};
        gc_deal(&state.batches, nodes, plan, seed);
        state.accumulators = gc_accumulators_below(state.stages.room, nodes);
        state.links = gc_scratch_reserve(threads * state.stages.room, sizeof(gc_row_link));
        state.joins = gc_alloc(state.batches.largest, sizeof(join));
    }
    gc_status status = (state.cluster_masses || !coarse) && state.places && state.parts &&
                               state.chunk_joins && state.accumulators && state.links && state.joins
                           ? take_turns(&state, partition, error)
                           : gc_out_of_memory(error);
    free(state.cluster_masses);
    free(state.parts);
    gc_batches_free(&state.batches);
    gc_stages_free(&state.stages);
    gc_accumulators_free(state.accumulators);
    gc_scratch_free(state.links);
    free(state.joins);
    free(state.chunk_joins);
    *result = (gc_refinement){0};
    status = status ? status : number_parts(state.places, partition, result, error);
    free(state.places);
    if (status != GC_OK) {
        gc_refinement_free(result);
    }
    return status;
}

void gc_refinement_free(gc_refinement *refinement) {
    gc_partition_free(&refinement->parts);
    gc_partition_free(&refinement->owners);
}

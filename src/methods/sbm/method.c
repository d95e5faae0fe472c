/* The search for the block model of least description length. Each cycle cuts all blocks into
 * pieces, merges the pieces again as the length prefers, moves single nodes, and keeps the result
 * if it is shorter. Cycles take turns at cutting by community, by role and by degree. */
#include "gclust/methods/method.h"

#include "block_model.h"
#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"

#include <math.h>

enum { BY_COMMUNITY, BY_ROLE, BY_DEGREE, WAYS };
enum { MOST_CYCLES = 8 * WAYS, PIECE_SWEEPS = 2, BLOCK_SWEEPS = 12, LEAST_ROLES = 48 };

/* The search ends when each way in turn has gained less than this many nats for each edge. */
#define LEAST_PROGRESS 0.01

typedef struct {
    const gc_graph *graph;
    const gc_method_options *options;
    bool corrected;
    gc_node most_blocks;
    gc_vectors roles;
    gc_partition best;
    double length;
} search;

/* A matrix of more blocks than the root of the edges costs more to describe than it can save. */
static gc_node block_limit(gc_node nodes, gc_arc arcs, gc_node wanted) {
    double limit = fmax(fmin(256 + 1.5 * sqrt((double)arcs), 8192), 2.0 * wanted);
    return (gc_node)fmin(limit, nodes);
}

/* Returns the smallest pieces to their blocks. Without `blocks` they all share one. */
static gc_status limit_pieces(const gc_partition *blocks, gc_node most, gc_partition *pieces,
                              gc_error *error) {
    if (pieces->clusters <= most) {
        return GC_OK;
    }
    gc_status status = gc_partition_canonicalize(pieces, error);
    gc_node kept = most - (blocks ? blocks->clusters : 1);
    for (gc_node node = 0; status == GC_OK && node < pieces->nodes; node++) {
        if (pieces->labels[node] >= kept) {
            pieces->labels[node] = kept + (blocks ? blocks->labels[node] : 0);
        }
    }
    return status == GC_OK ? gc_partition_compact(pieces, error) : status;
}

static gc_status split(search *state, int way, uint64_t seed, gc_partition *pieces,
                       gc_error *error) {
    const gc_partition *best = &state->best;
    if (way == BY_COMMUNITY) {
        return gc_split_communities(state->graph, best, seed, pieces, error);
    }
    if (way == BY_DEGREE) {
        return gc_split_degrees(state->graph, state->options->sizes, best, pieces, error);
    }
    gc_status status =
        state->roles.lanes ? GC_OK : gc_roles_embed(state->graph, seed, &state->roles, error);
    gc_node parts = 2 + LEAST_ROLES / (best->clusters + 1) * 2;
    return status == GC_OK ? gc_split_roles(&state->roles, best, parts, seed, pieces, error)
                           : status;
}

/* Merges and moves, and then takes `trial` as the best if it is, leaving the other in its place. */
static gc_status settle(search *state, uint64_t seed, gc_partition *trial, gc_error *error) {
    const gc_node *sizes = state->options->sizes;
    gc_merge_options merging = {.find = state->corrected ? gc_blocks_find_corrected_merges
                                                         : gc_blocks_find_merges,
                                .clusters = state->options->clusters,
                                .seed = seed};
    double length = INFINITY;
    gc_status status = gc_split_nodes_off(trial, merging.clusters, error);
    if (status == GC_OK) {
        status = gc_merge_clusters(state->graph, sizes, merging, trial, error);
    }
    if (status == GC_OK) {
        status = gc_blocks_move_nodes(state->graph, sizes, state->corrected, BLOCK_SWEEPS, seed,
                                      trial, error);
    }
    if (status == GC_OK) {
        status = gc_blocks_length(state->graph, sizes, state->corrected, trial, &length, error);
    }
    if (length < state->length || isinf(state->length)) {
        gc_partition_swap(&state->best, trial);
        state->length = length;
    }
    return status;
}

static gc_status run_cycle(search *state, int way, uint64_t seed, gc_error *error) {
    gc_partition pieces = {0};
    gc_status status = split(state, way, gc_random_at(seed, 0), &pieces, error);
    if (status == GC_OK) {
        status = limit_pieces(&state->best, state->most_blocks, &pieces, error);
    }
    if (status == GC_OK) {
        status = gc_blocks_move_nodes(state->graph, state->options->sizes, state->corrected,
                                      PIECE_SWEEPS, gc_random_at(seed, 1), &pieces, error);
    }
    if (status == GC_OK) {
        status = settle(state, gc_random_at(seed, 2), &pieces, error);
    }
    gc_partition_free(&pieces);
    return status;
}

/* The start competes with a single block, which greedy merges may stop short of. */
static gc_status begin(search *state, uint64_t seed, gc_error *error) {
    const gc_method_options *options = state->options;
    gc_node nodes = state->graph->nodes;
    state->best = (gc_partition){nodes, nodes > 0, gc_alloc_zeroed(nodes, sizeof(gc_node))};
    if (!state->best.labels) {
        return gc_out_of_memory(error);
    }
    gc_status status = GC_OK;
    if (options->clusters <= 1) {
        status = gc_blocks_length(state->graph, options->sizes, state->corrected, &state->best,
                                  &state->length, error);
    }
    gc_partition start = {0};
    if (status == GC_OK && options->start) {
        status = gc_partition_copy(options->start, &start, error);
    }
    if (start.labels) {
        status = limit_pieces(NULL, state->most_blocks, &start, error);
    }
    if (status == GC_OK && start.labels) {
        status = settle(state, seed, &start, error);
    }
    gc_partition_free(&start);
    return status;
}

/* Runs cycles from the number `first` on, until they no longer pay. */
static gc_status run_cycles(search *state, int first, gc_error *error) {
    const gc_method_options *options = state->options;
    gc_status status = GC_OK;
    for (int cycle = 0, idle = 0; status == GC_OK && idle < WAYS && cycle < MOST_CYCLES; cycle++) {
        double before = state->length;
        if (!options->original && first == 0) {
            gc_progress_set((double)cycle / MOST_CYCLES);
        }
        status = run_cycle(state, cycle % WAYS,
                           gc_random_at(options->seed, (uint64_t)first + cycle), error);
        idle = before - state->length > LEAST_PROGRESS * state->graph->total_weight ? 0 : idle + 1;
    }
    return status;
}

/* Where k blocks are far fewer than the length would choose, merges go by size and hardly by links,
 * and mix parts of a sparse graph that lie far apart. So connected blocks compete with them. */
static gc_status try_connected_blocks(search *state, uint64_t seed, gc_error *error) {
    const gc_graph *graph = state->graph;
    gc_partition whole = {graph->nodes, 1, gc_alloc_zeroed(graph->nodes, sizeof(gc_node))};
    gc_partition trial = {0};
    gc_merge_options linking = {.find = gc_find_linked_merges,
                                .clusters = state->options->clusters};
    double before = state->length;
    gc_status status = whole.labels ? gc_split_communities(graph, &whole, seed, &trial, error)
                                    : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = gc_merge_clusters(graph, state->options->sizes, linking, &trial, error);
    }
    if (status == GC_OK) {
        status = limit_pieces(NULL, state->most_blocks, &trial, error);
    }
    if (status == GC_OK) {
        status = settle(state, seed, &trial, error);
    }
    gc_partition_free(&whole);
    gc_partition_free(&trial);
    return status == GC_OK && state->length < before ? run_cycles(state, 2 * MOST_CYCLES, error)
                                                     : status;
}

static void check_weights(const gc_graph *graph) {
    bool whole = true;
    for (gc_arc arc = 0; whole && graph->weights && arc < gc_graph_arcs(graph); arc++) {
        whole = graph->weights[arc] == floor(graph->weights[arc]);
    }
    for (gc_node node = 0; whole && graph->loops && node < graph->nodes; node++) {
        whole = graph->loops[node] == floor(graph->loops[node]);
    }
    if (!whole) {
        gc_caution("a block model counts a weight as that many edges, but these are not whole "
                   "numbers, and the blocks depend on their unit; try --unweighted");
    }
}

static gc_status run(bool corrected, const gc_graph *graph, const gc_method_options *options,
                     gc_partition *result, gc_error *error) {
    search state = {
        .graph = graph,
        .options = options,
        .corrected = corrected,
        .most_blocks = block_limit(graph->nodes, gc_graph_arcs(graph), options->clusters),
        .length = INFINITY,
    };
    gc_status status = gc_check_cluster_count(graph, options->clusters, error);
    if (status == GC_OK) {
        check_weights(options->original ? options->original : graph);
        status = begin(&state, gc_random_at(options->seed, MOST_CYCLES), error);
    }
    if (status == GC_OK && options->clusters != 1 && graph->nodes > 1) {
        status = run_cycles(&state, 0, error);
    }
    if (status == GC_OK && options->clusters > 1) {
        status = try_connected_blocks(&state, gc_random_at(options->seed, MOST_CYCLES + 1), error);
    }
    if (status != GC_OK) {
        gc_partition_free(&state.best);
    }
    *result = state.best;
    gc_vectors_free(&state.roles);
    return status;
}

static double memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    double blocks = block_limit(nodes, arcs, options->clusters);
    return 350.0 * nodes + 30.0 * (double)arcs + sizeof(double) * blocks * blocks;
}

#define DEFINE_METHOD(id, corrected, text)                                                         \
    static gc_status run_##id(const gc_graph *graph, const gc_method_options *options,             \
                              gc_partition *result, gc_error *error) {                             \
        return run(corrected, graph, options, result, error);                                      \
    }                                                                                              \
    static gc_status refine_##id(const gc_graph *graph, const gc_method_options *options,          \
                                 gc_partition *partition, gc_error *error) {                       \
        return gc_refine_by_running(&gc_method_##id, graph, options, partition, error);            \
    }                                                                                              \
    static gc_status value_##id(const gc_graph *graph, const gc_method_options *options,           \
                                const gc_partition *partition, double *value, gc_error *error) {   \
        return gc_blocks_length(graph, options->sizes, corrected, partition, value, error);        \
    }                                                                                              \
    const gc_method gc_method_##id = {                                                             \
        .name = #id,                                                                               \
        .summary = (text),                                                                         \
        .flags = GC_TAKES_CLUSTERS | GC_TAKES_START | GC_MINIMISES,                                \
        .run = run_##id,                                                                           \
        .refine = refine_##id,                                                                     \
        .memory = memory,                                                                          \
        .value = value_##id,                                                                       \
    }

DEFINE_METHOD(sbm, false, "the stochastic block model of least description length");
DEFINE_METHOD(dcsbm, true, "the same with degree correction, for graphs with hubs");

/* A multilevel search for a shorter code. Leiden's engine cannot serve, because the map equation is
 * no sum over node pairs; the cycle below has the same shape. */
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "gclust/quality/map_equation.h"
#include "moves.h"

enum { MOST_LEVELS = 32, MOST_CYCLES = 6 };

/* A cycle that shortens the code by a smaller share is the last. */
static const double worthwhile_gain = 1e-3;

/* The groups that form inside each cluster when its nodes start alone. */
static gc_status find_groups(const gc_graph *graph, const gc_partition *clusters, uint64_t seed,
                             gc_partition *groups, gc_error *error) {
    gc_status status = gc_partition_singletons(graph->nodes, groups, error);
    return status == GC_OK ? gc_map_move_nodes(graph, clusters->labels, seed, groups, error)
                           : status;
}

/* One level up: the graph of the groups, and the cluster that each group lies in. */
typedef struct {
    gc_partition groups;
    gc_graph graph;
    gc_partition clusters;
} level;

static gc_status build_level(const gc_graph *graph, const gc_partition *clusters, level *above,
                             gc_error *error) {
    gc_status status = gc_partition_of_parts(&above->groups, clusters, &above->clusters, error);
    return status == GC_OK ? gc_contract(graph, &above->groups, &above->graph, error) : status;
}

/* Hands the level's clusters down to the nodes below, unless something failed, and frees it. */
static void leave_level(level *above, gc_status status, gc_partition *clusters) {
    if (status == GC_OK) {
        gc_partition_compose(&above->groups, &above->clusters);
        gc_partition_swap(clusters, &above->groups);
    }
    gc_partition_free(&above->groups);
    gc_partition_free(&above->clusters);
    gc_graph_free(&above->graph);
}

/* Clusters each cluster afresh. Coarsening blurs small modules into large ones, which single moves
 * seldom take apart. */
static gc_status split(const gc_graph *graph, uint64_t seed, int depth, gc_partition *clusters,
                       gc_error *error) {
    level above = {0};
    gc_status status = find_groups(graph, clusters, gc_random_at(seed, 0), &above.groups, error);
    if (status == GC_OK && above.groups.clusters < graph->nodes && depth < MOST_LEVELS) {
        status = build_level(graph, clusters, &above, error);
        if (status == GC_OK) {
            status = split(&above.graph, gc_random_at(seed, 1), depth + 1, &above.clusters, error);
        }
    } else if (status == GC_OK) {
        status = gc_partition_singletons(above.groups.clusters, &above.clusters, error);
    }
    leave_level(&above, status, clusters);
    return status;
}

/* Moves nodes, then ever larger groups, then whole clusters, and nodes again on the way back. */
static gc_status cycle(const gc_graph *graph, uint64_t seed, int depth, gc_partition *clusters,
                       gc_error *error) {
    gc_status status = gc_map_move_nodes(graph, NULL, gc_random_at(seed, 0), clusters, error);
    if (status != GC_OK || clusters->clusters == graph->nodes || depth == MOST_LEVELS) {
        return status;
    }
    level above = {0};
    status = find_groups(graph, clusters, gc_random_at(seed, 1), &above.groups, error);
    if (status == GC_OK && above.groups.clusters > 0.9 * graph->nodes) {
        gc_partition_free(&above.groups);
        status = gc_partition_copy(clusters, &above.groups, error);
    }
    if (status == GC_OK) {
        status = build_level(graph, clusters, &above, error);
    }
    if (status == GC_OK) {
        status = cycle(&above.graph, gc_random_at(seed, 2), depth + 1, &above.clusters, error);
    }
    leave_level(&above, status, clusters);
    return status == GC_OK ? gc_map_move_nodes(graph, NULL, gc_random_at(seed, 3), clusters, error)
                           : status;
}

typedef struct {
    const gc_graph *graph;
    gc_random random;
    gc_partition best;
    double length;
} search;

/* Keeps the connected parts of `candidate`, or for NULL the components, if they code shorter. */
static gc_status offer(search *state, const gc_partition *candidate, gc_error *error) {
    gc_partition parts = {0};
    double length = 0;
    gc_status status = gc_components(state->graph, candidate, &parts, error);
    if (status == GC_OK) {
        status = gc_codelength(state->graph, &parts, &length, error);
    }
    if (status == GC_OK && (!state->best.labels || length < state->length)) {
        gc_partition_swap(&state->best, &parts);
        state->length = length;
    }
    gc_partition_free(&parts);
    return status;
}

static gc_status try_cycle(search *state, bool split_first, gc_error *error) {
    gc_partition trial = {0};
    gc_status status = gc_partition_copy(&state->best, &trial, error);
    if (status == GC_OK && split_first) {
        status = split(state->graph, gc_random_next(&state->random), 0, &trial, error);
    }
    if (status == GC_OK) {
        status = cycle(state->graph, gc_random_next(&state->random), 0, &trial, error);
    }
    if (status == GC_OK) {
        status = offer(state, &trial, error);
    }
    gc_partition_free(&trial);
    return status;
}

gc_status gc_shorten_code(const gc_graph *graph, uint64_t seed, gc_partition *partition,
                          gc_error *error) {
    search state = {graph, gc_random_start(seed, 0)};
    gc_status status = offer(&state, partition, error);
    bool paying = gc_graph_arcs(graph) > 0;
    for (int round = 0; status == GC_OK && paying && round < MOST_CYCLES; round++) {
        double before = state.length;
        status = try_cycle(&state, round == 1, error);
        paying = round < 1 || before - state.length > worthwhile_gain * before;
        gc_progress_set((round + 1.0) / MOST_CYCLES);
    }
    if (status == GC_OK) {
        status = offer(&state, NULL, error);
    }
    if (status == GC_OK) {
        gc_partition_swap(partition, &state.best);
    }
    gc_partition_free(&state.best);
    return status;
}

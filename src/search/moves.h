/* Local moving, compiled once for each objective: see objective.h. Defines `move_nodes`. */
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"
#include "gclust/graph/kind.h"
#include "gclust/graph/links.h"

#include <assert.h>

#include "choose.h"

/* What moves need that are applied one by one. */
typedef struct {
    chooser base;
    gc_node *cluster_sizes;
    gc_node *spare_labels; /* of the empty clusters */
    gc_node spare_count;
} mover;

static bool may_leave(const mover *state, gc_node cluster, gc_node node) {
    const gc_problem *problem = state->base.problem;
    return state->base.cluster_loads
               ? state->base.cluster_loads[cluster].size - problem->loads[node].size >=
                     problem->least
               : state->cluster_sizes[cluster] > 1;
}

/* Applies a move if it still pays, and returns its gain. */
static inline double apply_move(mover *state, gc_move move) {
    gc_partition *partition = &state->base.partition;
    gc_node source = partition->labels[move.node];
    bool alone = move.target == GC_NONE;
    if (state->base.problem->least && !may_leave(state, source, move.node)) {
        return 0;
    }
    if (alone
            ? state->cluster_sizes[source] == 1
            : state->cluster_sizes[move.target] == 0 ||
                  (state->base.cluster_loads && !has_room(&state->base, move.target, move.node))) {
        return 0;
    }
    gc_links links = state->base.exact || NEEDS_OWN_LINK
                         ? gc_count_links(&state->base.graph, partition->labels, move)
                         : (gc_links){.gain = move.link_gain};
    if (alone) {
        move.target =
            state->spare_count ? state->spare_labels[state->spare_count - 1] : partition->clusters;
        assert(move.target < partition->nodes);
        state->cluster_sizes[move.target] = 0;
        empty(&state->base.all, move.target);
    }
    double gain = transfer(&state->base.all, move, source, links);
    if (!(gain > 0)) {
        return 0;
    }
    if (state->base.cluster_loads) {
        gc_load load = state->base.problem->loads[move.node];
        gc_load *from = &state->base.cluster_loads[source];
        gc_load *to = &state->base.cluster_loads[move.target];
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
    const gc_node *labels = state.base.partition.labels;
    double sum = *gain;
    for (gc_node at = 0; at < count; at++) {
        if (at + 8 < count && moves[at + 8].target != GC_NONE) {
            __builtin_prefetch(cluster_address(&state.base.all, moves[at + 8].target), 1);
            __builtin_prefetch(&state.cluster_sizes[moves[at + 8].target], 1);
            __builtin_prefetch(&labels[moves[at + 8].node], 1);
            __builtin_prefetch(node_address(&state.base.all, moves[at + 8].node));
            __builtin_prefetch(cluster_address(&state.base.all, labels[moves[at + 4].node]), 1);
            __builtin_prefetch(&state.cluster_sizes[labels[moves[at + 4].node]], 1);
        }
        sum += apply_move(&state, moves[at]);
    }
    *gain = sum;
    *(mover *)shared = state;
}

static gc_status current_value(const void *shared, double *value, gc_error *error) {
    const mover *state = shared;
    return value_of(state->base.problem, &state->base.partition, value, error);
}

static bool count_members(mover *state) {
    const gc_partition *partition = &state->base.partition;
    state->cluster_sizes = gc_alloc(partition->nodes, sizeof(gc_node));
    state->spare_labels = gc_alloc(partition->nodes, sizeof(gc_node));
    if (!state->cluster_sizes || !state->spare_labels) {
        return false;
    }
    memset(state->cluster_sizes, 0, partition->clusters * sizeof(gc_node));
    for (gc_node node = 0; node < partition->nodes; node++) {
        state->cluster_sizes[partition->labels[node]]++;
    }
    return true;
}

static bool start_choosing(chooser *state) {
    const gc_problem *problem = state->problem;
    if (!totals_start(&state->all, problem, &state->partition) ||
        !gc_stages_create(&state->graph, &state->stages)) {
        return false;
    }
    size_t room = state->stages.room;
    gc_node nodes = state->graph.nodes;
    gc_node limit = room < nodes ? (gc_node)room : nodes; /* there may come to be more clusters */
    limit = limit > state->partition.clusters ? limit : state->partition.clusters;
    state->accumulators = gc_accumulators_below(room, limit);
    state->candidates =
        gc_scratch_reserve((size_t)omp_get_max_threads() * room, sizeof(gc_row_link));
    state->cluster_loads =
        problem->loads ? gc_cluster_loads(problem, &state->partition, nodes) : NULL;
    return state->accumulators && state->candidates && (state->cluster_loads || !problem->loads);
}

static gc_status move_nodes(const gc_problem *problem, gc_sweep_options options,
                            gc_partition *partition, double *gain, gc_error *error) {
    assert(partition->nodes == problem->graph.nodes && partition->clusters <= partition->nodes);
    mover state = {{problem, problem->graph, .exact = options.exact, .partition = *partition}};
    chooser *base = &state.base;
    gc_mover rules = {
        .graph = &problem->graph,
        .partition = &base->partition,
        .state = &state,
        .propose = propose_moves,
        .apply = apply_moves,
        .value = current_value,
        .trusts_links = !options.exact && !NEEDS_OWN_LINK,
    };
    if (gc_is_wide(&problem->graph) && !problem->loads && !problem->least) {
        rules.potts = _Generic(&base->all, gc_potts_totals * : &base->all, default : NULL);
    }
    gc_status status = start_choosing(base) && (rules.potts || count_members(&state))
                           ? gc_sweep(&rules, options, gain, error)
                           : gc_out_of_memory(error);
    partition->clusters = base->partition.clusters;
    totals_free(&base->all);
    free(state.cluster_sizes);
    free(state.spare_labels);
    free(base->cluster_loads);
    gc_accumulators_free(base->accumulators);
    gc_stages_free(&base->stages);
    gc_scratch_free(base->candidates);
    return status == GC_OK ? gc_partition_compact(partition, error) : status;
}

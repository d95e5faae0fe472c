/* Rules that take one node at a time, on the scheduler. */
#include "steps.h"

#include <omp.h>

typedef struct {
    gc_node_rules rules;
    gc_accumulator *accumulators;
} mover;

static gc_node propose(const void *shared, const gc_node *queue, gc_node count, uint64_t seed,
                       gc_move *moves) {
    const mover *state = shared;
    const gc_accumulator *accumulator = &state->accumulators[omp_get_thread_num()];
    gc_node proposed = 0;
    for (gc_node at = 0; at < count; at++) {
        gc_node target = state->rules.propose(state->rules.state, queue[at], accumulator, seed);
        moves[proposed] = (gc_move){queue[at], target};
        proposed += target != GC_NONE;
    }
    return proposed;
}

static void apply(void *shared, const gc_move *moves, gc_node count, double *gain) {
    const mover *state = shared;
    for (const gc_move *move = moves; move < moves + count; move++) {
        *gain +=
            state->rules.apply(state->rules.state, move->node, move->target, state->accumulators);
    }
}

static gc_status value_of(const void *shared, double *value, gc_error *error) {
    const mover *state = shared;
    return state->rules.value(state->rules.state, value, error);
}

gc_status gc_sweep_nodes(const gc_graph *graph, const gc_partition *partition, gc_node_rules rules,
                         gc_sweep_options options, gc_error *error) {
    mover state = {rules, gc_accumulators_create(partition->clusters)};
    gc_status status = state.accumulators ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK && partition->clusters > 1) {
        gc_partition labels = *partition;
        gc_mover each = {graph, &labels, &state, propose, apply, value_of};
        status = gc_sweep(&each, options, &(double){0}, error);
    }
    gc_accumulators_free(state.accumulators);
    return status;
}

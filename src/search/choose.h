/* Choosing the moves of a queue of nodes: the first half of moves.h. Works on a stage of rows at a
 * time, in steps that each have few branches: sum each node's links to its own cluster, drop the
 * nodes that are sure to stay, shortlist the clusters of the others, and weigh those up. */

enum { MOST_TIES = 6 };

typedef struct {
    const gc_problem *problem;
    gc_graph graph;
    totals all;
    bool exact;
    gc_partition partition; /* with empty clusters */
    gc_load *cluster_loads; /* NULL without limits */
    gc_accumulator *accumulators;
    gc_stages stages;
    gc_row_link *candidates; /* a stage's room for each thread */
} chooser;

typedef struct {
    visitor lifted;
    double own_link;
    double best;
    gc_node own;
    gc_node winner; /* among the candidates, or GC_NONE to be alone */
} choice;

static inline bool has_room(const chooser *state, gc_node cluster, gc_node node) {
    return gc_loads_fit(state->cluster_loads[cluster], state->problem->loads[node],
                        state->problem->capacity);
}

/* Lists the rows whose nodes might move, and returns their number. */
GC_INLINE gc_node screen(const chooser *state, const gc_stage *stage, const gc_node *queue,
                         bool weighted, choice *choices, gc_node *restless) {
    for (gc_node row = 0; row < stage->rows; row++) {
        choices[row].own = state->partition.labels[queue[row]];
        __builtin_prefetch(node_address(&state->all, queue[row]));
        __builtin_prefetch(cluster_address(&state->all, choices[row].own));
    }
    gc_node count = 0;
    for (gc_node row = 0; row < stage->rows; row++) {
        choice *one = &choices[row];
        gc_row_sums sums = gc_stage_sums(stage, row, one->own, weighted);
        one->own_link = sums.matching;
        one->lifted = lift(&state->all, queue[row], one->own, sums.matching);
        restless[count] = row;
        count +=
            (sums.other > least_link(&state->all, &one->lifted, -INFINITY)) | (one->lifted.bar < 0);
    }
    return count;
}

static gc_node drop_full_clusters(const chooser *state, gc_node node, gc_row_link *list,
                                  gc_node count) {
    gc_node kept = 0;
    for (gc_node at = 0; at < count; at++) {
        list[kept] = list[at];
        kept += has_room(state, list[kept].label, node);
    }
    return kept;
}

GC_INLINE void weigh_up(const chooser *state, const gc_row_link *list, gc_node count,
                        choice *choices) {
    for (gc_node at = 0; at < count; at++) {
        __builtin_prefetch(cluster_address(&state->all, list[at].label));
    }
    for (gc_node at = 0; at < count; at++) {
        choice *one = &choices[list[at].row];
        double value = worth(&state->all, &one->lifted, list[at].label, list[at].weight);
        gc_node wins = -(gc_node)(value > one->best);
        one->winner = (at & wins) | (one->winner & ~wins);
        one->best = value > one->best ? value : one->best;
    }
}

GC_INLINE gc_node choose_staged(const chooser *state, const gc_stage *stage, const gc_node *queue,
                                bool weighted, uint64_t seed, gc_move *moves) {
    size_t thread = (size_t)omp_get_thread_num();
    gc_row_link *list = state->candidates + thread * state->stages.room;
    choice choices[GC_STAGE_ROWS];
    gc_node restless[GC_STAGE_ROWS];
    gc_node count = screen(state, stage, queue, weighted, choices, restless);
    gc_node listed = 0;
    gc_node limit = gc_graph_repels(&state->graph) ? GC_NONE : state->partition.clusters;
    for (gc_node at = 0; at < count; at++) {
        gc_node row = restless[at];
        choice *one = &choices[row];
        one->best = one->lifted.bar > 0 || state->problem->least ? one->lifted.bar : 0;
        one->winner = GC_NONE;
        gc_row_tally tally;
        gc_tally_row(stage, stage->starts[row], stage->starts[row + 1], weighted,
                     &state->accumulators[thread], limit, &tally);
        double least = least_link(&state->all, &one->lifted,
                                  state->cluster_loads ? -INFINITY : tally.strongest);
        gc_link_filter filter = {least, one->own,
                                 state->exact || state->cluster_loads ? GC_NONE : MOST_TIES,
                                 (seed + queue[row]) * 0x9e3779b97f4a7c15U};
        gc_node added = gc_list_links(&tally, filter, row, list + listed);
        if (state->cluster_loads) {
            added = drop_full_clusters(state, queue[row], list + listed, added);
        }
        listed += added;
    }
    weigh_up(state, list, listed, choices);
    list[listed] = (gc_row_link){GC_NONE};
    gc_node proposed = 0;
    for (gc_node at = 0; at < count; at++) {
        const choice *one = &choices[restless[at]];
        gc_row_link winner = list[one->winner < listed ? one->winner : listed];
        moves[proposed] = (gc_move){queue[restless[at]], winner.label, one->own,
                                    winner.weight - one->own_link, one->best - one->lifted.bar};
        proposed += one->best > one->lifted.bar;
    }
    return proposed;
}

GC_VECTORIZED_256 static gc_node propose_moves(const void *shared, const gc_node *queue,
                                               gc_node count, uint64_t seed, gc_move *moves) {
    const chooser state = *(const chooser *)shared; /* a copy, which no store can alias */
    gc_stage stage;
    gc_stage_begin(&state.stages, &stage);
    gc_node proposed = 0;
    for (gc_node at = 0; at < count; at += stage.rows) {
        gc_stage_labels(&state.graph, state.partition.labels, queue + at, count - at, &stage);
        proposed += state.graph.weights
                        ? choose_staged(&state, &stage, queue + at, true, seed, moves + proposed)
                        : choose_staged(&state, &stage, queue + at, false, seed, moves + proposed);
    }
    return proposed;
}

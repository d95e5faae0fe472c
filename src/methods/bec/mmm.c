/* BEC.2 as published (Gaume, section 2.2): move nodes, merge clusters, move nodes. Each step
 * depends on the one before, so it takes one thread. */
#include "merger.h"

/* The move that gives the highest F: none pays more, at the prices of the F that it gives. */
static gc_move best_move(const gc_search *search, gc_node node) {
    gc_move best = {0};
    for (gc_content reached = search->content;;) {
        gc_move move =
            gc_search_best_move(search, gc_prices_for(search->objective, reached), (gc_noise){0},
                                node, search->accumulators, gc_no_lookahead());
        gc_content after = gc_content_add(search->content, move.change);
        if (!move.wanted || (best.wanted && move.target == best.target) ||
            !gc_beats(search->objective, after, reached)) {
            return best;
        }
        best = move;
        reached = after;
    }
}

static void move_loops(gc_search *search, double epsilon) {
    const gc_objective *objective = search->objective;
    double before = 0;
    do {
        before = gc_objective_fscore(objective, search->content);
        for (gc_node node = 0; node < search->partition.nodes; node++) {
            gc_move move = best_move(search, node);
            if (move.wanted) {
                gc_search_apply(search, &node, 1, move);
            }
        }
    } while (gc_objective_fscore(objective, search->content) - before > epsilon);
}

/* The neighbour whose cluster is the best to merge with, or GC_NONE. */
static gc_node best_partner(const gc_merger *merger, gc_node node) {
    const gc_search *search = merger->search;
    const gc_graph *graph = search->objective->graph;
    gc_prices prices = gc_prices_for(search->objective, search->content);
    gc_node partner = GC_NONE;
    gc_content best = search->content;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node neighbour = graph->neighbours[arc];
        if (search->partition.labels[neighbour] == search->partition.labels[node]) {
            continue;
        }
        gc_content change = gc_merger_between(merger, node, neighbour);
        gc_content after = gc_content_add(search->content, change);
        if (gc_worth(prices, change) > gc_doubt(prices, change) &&
            gc_beats(search->objective, after, best)) {
            partner = neighbour;
            best = after;
        }
    }
    return partner;
}

static gc_status merge_loops(gc_search *search, gc_error *error) {
    gc_merger merger = {0};
    gc_status status = gc_merger_begin(search, &merger, error);
    for (bool merged = status == GC_OK; merged;) {
        merged = false;
        for (gc_node node = 0; node < search->partition.nodes; node++) {
            gc_node partner = best_partner(&merger, node);
            if (partner != GC_NONE) {
                gc_merger_merge(&merger, node, partner);
                merged = true;
            }
        }
    }
    gc_merger_free(&merger);
    return status;
}

gc_status gc_search_by_mmm(gc_search *search, double epsilon, gc_error *error) {
    move_loops(search, epsilon);
    gc_status status = merge_loops(search, error);
    if (status == GC_OK) {
        move_loops(search, epsilon);
    }
    return status;
}

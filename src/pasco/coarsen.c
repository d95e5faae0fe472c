/* Coarsening without the graphs in between.
 *
 * On each level, nodes are visited in random order, and one that is still alone joins a random
 * neighbour, as in Algorithm 2. The paper then contracts the graph. Here a coarse node finds its
 * neighbour by drawing one of its members' edges until that leads outside, so a level costs O(n)
 * and not O(m). A neighbour that more weight leads to is therefore more likely. */
#include "coarsen.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/split.h"

enum { DRAWS = 16, AHEAD = 16 };

/* The exact draw, for a coarse node whose edges nearly all stay inside it. */
typedef struct {
    gc_node node;
    gc_node chosen;
    double seen;
    gc_random random;
} scan;

static void scan_members(const gc_graph *graph, const gc_node *labels, const gc_groups *groups,
                         scan *state) {
    for (gc_node at = groups->starts[state->node]; at < groups->starts[state->node + 1]; at++) {
        gc_node member = groups->members[at];
        if (!gc_holds_row(graph, member)) {
            continue;
        }
        for (gc_arc arc = graph->offsets[member]; arc < graph->offsets[member + 1]; arc++) {
            gc_node other = labels[graph->neighbours[arc]];
            double weight = gc_graph_weight(graph, arc);
            if (other != state->node && weight > 0) {
                state->seen += weight;
                bool taken = gc_random_real(&state->random) * state->seen < weight;
                state->chosen = taken ? other : state->chosen;
            }
        }
    }
}

/* A neighbour of `node` in proportion to the weight, or itself if no edge attracts it. */
static gc_node draw_edge(const gc_graph *graph, gc_node node, gc_random *random) {
    gc_arc first = graph->offsets[node];
    gc_arc end = graph->offsets[node + 1];
    if (!graph->weights) {
        return first < end ? graph->neighbours[first + gc_random_below(random, end - first)] : node;
    }
    double left = 0;
    for (gc_arc arc = first; arc < end; arc++) {
        left += graph->weights[arc] > 0 ? graph->weights[arc] : 0;
    }
    left *= gc_random_real(random);
    for (gc_arc arc = first; arc < end; arc++) {
        left -= graph->weights[arc] > 0 ? graph->weights[arc] : 0;
        if (left < 0) {
            return graph->neighbours[arc];
        }
    }
    return node;
}

/* The first draw that leads outside, as the draws that were left above the neighbour, so that the
 * largest over all ranks is the first of all. 0 if there is none. */
static uint64_t draw_neighbour(const gc_graph *graph, const gc_node *labels, const gc_node *members,
                               gc_node size, gc_random random) {
    for (uint64_t left = DRAWS; left > 0; left--) {
        gc_node member = members[gc_random_below(&random, size)];
        if (!gc_holds_row(graph, member)) {
            gc_random_next(&random); /* as draw_edge does */
            continue;
        }
        gc_node other = gc_graph_degree(graph, member) == 0
                            ? GC_NONE
                            : labels[draw_edge(graph, member, &random)];
        if (other != labels[member]) {
            return left << 32 | other;
        }
    }
    return 0;
}

/* Gives each of the `count` nodes without a draw an exact one. */
static gc_status scan_for_neighbours(const gc_graph *graph, const gc_node *labels,
                                     const gc_groups *groups, uint64_t seed, size_t count,
                                     const uint64_t *draws, gc_node *drawn, gc_error *error) {
    scan *scans = gc_alloc(count, sizeof *scans);
    if (!scans) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0, at = 0; at < count; node++) {
        if (draws[node] == 0) {
            scans[at] = (scan){node, GC_NONE, 0, gc_random_start(seed, node)};
            for (int used = 0; used < 2 * DRAWS; used++) {
                gc_random_next(&scans[at].random);
            }
            at++;
        }
    }
    gc_status status = gc_split_await_turn(graph, GC_OK, scans, count * sizeof *scans, error);
#pragma omp parallel for schedule(dynamic, 16) num_threads(gc_threads_for(64 * count))
    for (size_t at = 0; at < count; at++) {
        scan_members(graph, labels, groups, &scans[at]);
    }
    status = gc_split_pass_turn(graph, status, scans, count * sizeof *scans, error);
    for (size_t at = 0; at < count; at++) {
        drawn[scans[at].node] = scans[at].chosen;
    }
    free(scans);
    return status;
}

static gc_status draw_neighbours(const gc_graph *graph, const gc_node *labels,
                                 const gc_groups *groups, uint64_t seed, gc_node *drawn,
                                 gc_error *error) {
    gc_node count = groups->clusters;
    uint64_t *draws = gc_alloc(count, sizeof *draws);
    if (!draws) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(4 * (uint64_t)count))
    for (gc_node node = 0; node < count; node++) {
        draws[node] = draw_neighbour(graph, labels, groups->members + groups->starts[node],
                                     groups->starts[node + 1] - groups->starts[node],
                                     gc_random_start(seed, node));
    }
    gc_status status = gc_split_max(graph, GC_OK, draws, count, error);
    size_t failed = 0;
#pragma omp parallel for reduction(+ : failed) num_threads(gc_threads_for(count / 4))
    for (gc_node node = 0; node < count; node++) {
        drawn[node] = (gc_node)draws[node];
        failed += draws[node] == 0;
    }
    if (status == GC_OK) {
        status = scan_for_neighbours(graph, labels, groups, seed, failed, draws, drawn, error);
    }
    free(draws);
    return status;
}

/* Joins nodes to their drawn neighbours in `order`, until `target` are left. `drawn` is used up: a
 * node that is no longer alone has GC_NONE there. */
static void join(gc_partition *level, const gc_node *order, gc_node *drawn, gc_node target) {
    gc_node *labels = level->labels;
    gc_node left = level->nodes;
    for (gc_node at = 0; at < level->nodes && left > target; at++) {
        if (at + 2 * AHEAD < level->nodes) {
            __builtin_prefetch(&drawn[order[at + 2 * AHEAD]], 1);
            gc_node soon = drawn[order[at + AHEAD]];
            if (soon != GC_NONE) {
                __builtin_prefetch(&labels[order[at + AHEAD]], 1);
                __builtin_prefetch(&labels[soon]);
                __builtin_prefetch(&drawn[soon], 1);
            }
        }
        gc_node node = order[at];
        gc_node other = drawn[node];
        if (other != GC_NONE) {
            labels[node] = labels[other];
            drawn[node] = drawn[other] = GC_NONE;
            left--;
        }
    }
}

static gc_status coarsen_level(const gc_graph *graph, gc_node target, uint64_t seed,
                               gc_partition *table, gc_error *error) {
    gc_node count = table->clusters;
    gc_groups groups = {0};
    gc_partition level = {0};
    gc_node *drawn = gc_alloc(count, sizeof *drawn);
    gc_status status = drawn ? gc_groups_build(table, &groups, error) : gc_out_of_memory(error);
    status = status ? status : draw_neighbours(graph, table->labels, &groups, seed, drawn, error);
    status = status ? status : gc_partition_singletons(count, &level, error);
    if (status != GC_OK) {
        goto cleanup;
    }
    gc_node *order = groups.starts; /* free for reuse once the neighbours are drawn */
    for (gc_node node = 0; node < count; node++) {
        order[node] = node;
    }
    gc_random random = gc_random_start(seed, count);
    gc_random_shuffle(&random, order, count);
    join(&level, order, drawn, target);
    status = gc_partition_compact(&level, error);
    if (status == GC_OK) {
        gc_partition_compose(table, &level);
    }
cleanup:
    gc_groups_free(&groups);
    gc_partition_free(&level);
    free(drawn);
    return status;
}

gc_status gc_coarsen(const gc_graph *graph, gc_node target, uint64_t seed, gc_partition *table,
                     gc_error *error) {
    gc_status status = gc_partition_singletons(graph->nodes, table, error);
    gc_node before = GC_NONE;
    for (uint64_t level = 0;
         status == GC_OK && table->clusters > target && table->clusters < before; level++) {
        before = table->clusters;
        status = coarsen_level(graph, target, gc_random_at(seed, level), table, error);
    }
    if (status != GC_OK) {
        gc_partition_free(table);
    }
    return status;
}

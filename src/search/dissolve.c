/* An attempt frees the nodes of a few neighbouring clusters, contracts every other cluster to one
 * node, and searches that graph from scratch. So it can redraw a whole region at once, which no
 * series of gaining moves would. */
#include "gclust/search/cross.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/graph/split.h"
#include "steps.h"
#include "tuning.h"

#include <math.h>

typedef struct {
    gc_node chosen;
    double seen;
    gc_random random;
} draw;

/* Chooses the cluster at the end of a random edge that leaves `cluster` for one that is still
 * whole, if there is one. */
static void draw_neighbour(const gc_graph *graph, const gc_partition *partition,
                           const gc_groups *groups, const bool *freed, gc_node cluster,
                           draw *state) {
    for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
        gc_node node = groups->members[at];
        if (!gc_holds_row(graph, node)) {
            continue;
        }
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = partition->labels[graph->neighbours[arc]];
            double weight = gc_graph_weight(graph, arc);
            if (!freed[other] && weight > 0) {
                state->seen += weight;
                bool taken = gc_random_real(&state->random) * state->seen < weight;
                state->chosen = taken ? other : state->chosen;
            }
        }
    }
}

static gc_status choose_clusters(const gc_graph *graph, const gc_partition *partition,
                                 gc_random *random, bool *freed, gc_error *error) {
    gc_groups groups = {0};
    gc_status status = gc_groups_build(partition, &groups, error);
    gc_arc arc = gc_random_below(random, gc_all_arcs(graph)) - gc_arcs_before(graph);
    uint64_t head = arc < gc_graph_arcs(graph) ? graph->neighbours[arc] : 0;
    status = gc_split_max(graph, status, &head, 1, error);
    gc_node chosen[GC_MOST_DISSOLVED] = {partition->labels[head]};
    size_t count = 1;
    freed[chosen[0]] = true;
    for (size_t left = 1 + gc_random_below(random, GC_MOST_DISSOLVED - 1); !status && left > 0;
         left--) {
        gc_node from = chosen[gc_random_below(random, count)];
        draw next = {GC_NONE, 0, *random};
        status = gc_split_await_turn(graph, status, &next, sizeof next, error);
        draw_neighbour(graph, partition, &groups, freed, from, &next);
        status = gc_split_pass_turn(graph, status, &next, sizeof next, error);
        *random = next.random;
        if (next.chosen != GC_NONE) {
            freed[chosen[count++] = next.chosen] = true;
        }
    }
    gc_groups_free(&groups);
    return status;
}

/* The nodes of an attempt's graph. Those without edges are best alone, and may be most of a
 * contracted graph, so they all become one. */
static gc_status make_table(const gc_graph *graph, const gc_partition *partition, gc_random *random,
                            gc_partition *table, gc_error *error) {
    gc_node clusters = partition->clusters;
    bool *freed = gc_alloc_zeroed(clusters, sizeof *freed);
    *table = (gc_partition){graph->nodes, clusters + 1, freed ? gc_graph_degrees(graph) : NULL};
    gc_status status = freed && table->labels
                           ? choose_clusters(graph, partition, random, freed, error)
                           : gc_out_of_memory(error);
    for (gc_node node = 0; status == GC_OK && node < graph->nodes; node++) {
        gc_node label = partition->labels[node];
        gc_node degree = table->labels[node];
        table->labels[node] = degree == 0 ? clusters : freed[label] ? table->clusters++ : label;
    }
    free(freed);
    return status == GC_OK ? gc_partition_compact(table, error) : status;
}

/* A search that starts at another penalty, or among few nodes from random clusters, ends elsewhere.
 */
static gc_status search_afresh(const gc_problem *problem, gc_search_options options,
                               gc_random *random, gc_partition *result, gc_error *error) {
    gc_node nodes = problem->graph.nodes;
    gc_status status = gc_partition_singletons(nodes, result, error);
    if (status == GC_OK && nodes <= gc_tuning.shuffled_nodes && !problem->loads &&
        gc_random_below(random, 2)) {
        gc_node clusters = 1 + (gc_node)gc_random_below(random, (nodes + 1) / 2);
        for (gc_node node = 0; node < nodes; node++) {
            result->labels[node] = (gc_node)gc_random_below(random, clusters);
        }
    } else if (status == GC_OK) {
        gc_problem other = *problem;
        other.penalty *=
            gc_random_factor(random, gc_tuning.detuning * gc_tuning.detuning) / gc_tuning.detuning;
        status = gc_run_cycles(&other, gc_search_step(options, GC_EFFORT_QUICK, 1), result, error);
    }
    return status == GC_OK ? gc_run_cycles(problem, options, result, error) : status;
}

/* Sets the nodes without edges apart, in a partition of a graph in which some were one node. */
static gc_status part_lone_nodes(const gc_graph *graph, gc_partition *partition, gc_error *error) {
    for (gc_node node = gc_first_row(graph); node < gc_end_row(graph); node++) {
        if (gc_graph_degree(graph, node) == 0) {
            partition->labels[node] = GC_NONE;
        }
    }
    gc_status status = gc_split_complete(graph, GC_OK, partition->labels, sizeof(gc_node), error);
    return status ? status : gc_partition_complete(partition, error);
}

static gc_status attempt(const gc_problem *problem, gc_search_options options,
                         gc_partition *partition, gc_error *error) {
    gc_random random = gc_random_start(options.seed, 0);
    gc_partition table = {0};
    gc_problem region = {0};
    gc_partition rivals[2] = {0}; /* the present clusters, and the new ones */
    double values[2] = {0};
    gc_status status = make_table(&problem->graph, partition, &random, &table, error);
    if (status == GC_OK) {
        status = gc_problem_contract(problem, &table, &region, error);
    }
    if (status == GC_OK) {
        status = gc_partition_of_parts(&table, partition, &rivals[0], error);
    }
    if (status == GC_OK) {
        status = search_afresh(&region, options, &random, &rivals[1], error);
    }
    for (int side = 0; status == GC_OK && side < 2; side++) {
        status = part_lone_nodes(&region.graph, &rivals[side], error);
        if (status == GC_OK) {
            status = gc_problem_value(&region, &rivals[side], &values[side], error);
        }
    }
    if (status == GC_OK &&
        values[1] - values[0] > 1e-12 * (fabs(values[0]) + region.graph.total_weight)) {
        gc_partition_compose(&table, &rivals[1]);
        gc_partition_swap(&table, partition);
        status = part_lone_nodes(&problem->graph, partition, error);
    }
    gc_partition_free(&table);
    gc_partition_free(&rivals[0]);
    gc_partition_free(&rivals[1]);
    gc_problem_free(&region);
    return status;
}

gc_status gc_dissolve_and_search(const gc_problem *problem, gc_search_options options,
                                 size_t attempts, gc_partition *partition, gc_error *error) {
    gc_status status = GC_OK;
    for (size_t done = 0; status == GC_OK && done < attempts && gc_all_arcs(&problem->graph);
         done++) {
        status = attempt(problem, gc_search_step(options, options.effort, done), partition, error);
    }
    return status;
}

gc_status gc_optimise_with_attempts(const gc_problem *problem, gc_search_options options,
                                    gc_partition *partition, gc_error *error) {
    double nodes = problem->graph.nodes;
    double affordable = gc_tuning.spare_arcs /
                        ((double)gc_all_arcs(&problem->graph) + nodes + gc_tuning.attempt_arcs);
    size_t attempts =
        problem->least ? 0 : (size_t)fmin(affordable, nodes * nodes * gc_tuning.attempts_by_square);
    gc_status status = gc_optimise(problem, options, partition, error);
    if (status != GC_OK || attempts == 0) {
        return status;
    }
    options = gc_search_step(options, GC_EFFORT_QUICK, 0);
    status = gc_dissolve_and_search(problem, options, attempts, partition, error);
    return status == GC_OK
               ? gc_optimise(problem, gc_search_step(options, GC_EFFORT_BRIEF, attempts), partition,
                             error)
               : status;
}

/* Leiden's refinement, with the greedy choice of a part. Clusters do not interact, so threads take
 * whole clusters and need no coordination.
 *
 * Everything that changes is kept by a node's position among the grouped members. So each cluster
 * owns a range of it, threads share no cache lines, and one comparison tells whether a neighbour
 * lies in the same cluster. The parts of a cluster also get consecutive numbers, which keeps the
 * next level's neighbours close in memory. */
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"
#include "gclust/graph/lookahead.h"
#include "steps.h"
#include "tuning.h"

typedef struct {
    double mass;
    double link; /* from the node being placed; 0 between nodes */
} part;

typedef struct {
    gc_problem problem;
    bool coarse;
    gc_groups groups;
    gc_node *positions; /* by node; the others go by position */
    gc_node *part_at;   /* a part is named by the position of its first node */
    gc_node *founded;   /* 1 if a part has this name, else 0 */
    bool *grown;
    part *parts;
    gc_node *inner_arcs; /* `room` for each thread */
    size_t room;
} refiner;

/* The cluster that a thread is refining. */
typedef struct {
    gc_node first; /* position */
    gc_node size;
    double drawing_mass; /* a grown part draws nodes while it is lighter */
    gc_node *inner;
} site;

/* The best part for a lone node, or GC_NONE. */
static inline gc_node choose_part(const refiner *state, const site *cluster, gc_node node,
                                  double cost, gc_lookahead *ahead) {
    const gc_graph *graph = &state->problem.graph;
    gc_arc row = graph->offsets[node];
    const gc_node *neighbours = graph->neighbours + row;
    gc_node *inner = cluster->inner;
    gc_node count = 0;
    for (gc_node at = 0, degree = gc_graph_degree(graph, node); at < degree; at++) {
        inner[count] = at;
        count += state->positions[neighbours[at]] - cluster->first < cluster->size;
    }
    double total = 0;
    for (gc_node at = 0; at < count; at++) {
        gc_lookahead_step(ahead);
        gc_node name = state->part_at[state->positions[neighbours[inner[at]]]];
        double weight = gc_graph_weight(graph, row + inner[at]);
        state->parts[name].link += weight;
        total += weight;
        inner[at] = name;
    }
    double best = 0;
    gc_node target = GC_NONE;
    for (gc_node at = 0; at < count; at++) {
        part *other = &state->parts[inner[at]];
        double value = other->link - cost * other->mass;
        if (state->coarse) {
            gc_lookahead_step(ahead);
            int draws =
                (value > 0) & state->grown[inner[at]] & (other->mass < cluster->drawing_mass);
            value += draws * (gc_tuning.draw * total);
        }
        other->link = 0;
        target = value > best ? inner[at] : target;
        best = value > best ? value : best;
    }
    return target;
}

static void refine_cluster(const refiner *state, gc_node number) {
    const gc_graph *graph = &state->problem.graph;
    const gc_node *members = state->groups.members;
    gc_node first = state->groups.starts[number];
    gc_node end = state->groups.starts[number + 1];
    site cluster = {first, end - first,
                    .inner = state->inner_arcs + (size_t)omp_get_thread_num() * state->room};
    for (gc_node at = first; state->coarse && at < end; at++) {
        cluster.drawing_mass += gc_tuning.drawing_share * state->parts[at].mass;
    }
    for (gc_node at = first; at < end; at++) {
        gc_lookahead ahead =
            gc_look_ahead(graph, state->positions, members + at, graph->nodes - at);
        double mass = state->parts[at].mass;
        gc_node target =
            state->grown[at] || cluster.size == 1
                ? GC_NONE
                : choose_part(state, &cluster, members[at], state->problem.penalty * mass, &ahead);
        if (target != GC_NONE) {
            state->part_at[at] = target;
            state->founded[at] = 0;
            state->parts[target].mass += mass;
            state->grown[target] = true;
        }
        gc_lookahead_finish(&ahead);
    }
}

/* Shuffles each cluster's members, makes each a part of its own, and lets them merge. */
static void refine_all(const refiner *state, uint64_t seed) {
    const gc_groups *groups = &state->groups;
#pragma omp parallel num_threads(gc_threads_for(gc_graph_arcs(&state->problem.graph)))
    {
#pragma omp for schedule(static)
        for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
            gc_random random = gc_random_start(seed, cluster);
            gc_random_shuffle(&random, groups->members + groups->starts[cluster],
                              groups->starts[cluster + 1] - groups->starts[cluster]);
        }
#pragma omp for schedule(static)
        for (gc_node at = 0; at < state->problem.graph.nodes; at++) {
            state->positions[groups->members[at]] = at;
            state->part_at[at] = at;
            state->founded[at] = 1;
            state->grown[at] = false;
            state->parts[at] = (part){state->problem.masses[groups->members[at]], 0};
        }
#pragma omp for schedule(dynamic, groups->clusters / 1024 + 1)
        for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
            refine_cluster(state, cluster);
        }
    }
}

/* Numbers the parts, turns `positions` into their labels, and fills in what `result` says of each.
 */
static gc_status collect_parts(const refiner *state, const gc_partition *partition,
                               gc_refinement *result, gc_error *error) {
    gc_node nodes = partition->nodes;
    gc_node count = gc_prefix_sum(state->founded, nodes);
    gc_node *owners = gc_alloc(count, sizeof *owners);
    result->parts.clusters = count;
    result->owners = (gc_partition){count, partition->clusters, owners};
    result->masses = gc_alloc(count, sizeof(double));
    if (!owners || !result->masses) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel num_threads(gc_threads_for(nodes))
    {
#pragma omp for schedule(static)
        for (gc_node at = 0; at < nodes; at++) {
            gc_node number = state->founded[state->part_at[at]];
            if (state->part_at[at] == at) {
                owners[number] = partition->labels[state->groups.members[at]];
                result->masses[number] = state->parts[at].mass;
            }
            state->part_at[at] = number;
        }
#pragma omp for schedule(static)
        for (gc_node node = 0; node < nodes; node++) {
            state->positions[node] = state->part_at[state->positions[node]];
        }
    }
    return GC_OK;
}

gc_status gc_refine_clusters(const gc_problem *problem, const gc_partition *partition, bool coarse,
                             uint64_t seed, gc_refinement *result, gc_error *error) {
    gc_node nodes = problem->graph.nodes;
    size_t room = (size_t)gc_graph_max_degree(&problem->graph) + 32;
    refiner state = {
        .problem = *problem,
        .coarse = coarse,
        .positions = gc_alloc(nodes, sizeof(gc_node)),
        .part_at = gc_alloc(nodes, sizeof(gc_node)),
        .founded = gc_alloc(nodes, sizeof(gc_node)),
        .grown = gc_alloc(nodes, sizeof(bool)),
        .parts = gc_alloc(nodes, sizeof(part)),
        .inner_arcs = gc_scratch_create((size_t)omp_get_max_threads() * room, sizeof(gc_node)),
        .room = room,
    };
    *result = (gc_refinement){.parts = {nodes, nodes, state.positions}};
    gc_status status = state.positions && state.part_at && state.founded && state.grown &&
                               state.parts && state.inner_arcs
                           ? gc_groups_build(partition, &state.groups, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        refine_all(&state, seed);
        status = collect_parts(&state, partition, result, error);
    }
    gc_groups_free(&state.groups);
    free(state.part_at);
    free(state.founded);
    free(state.grown);
    free(state.parts);
    gc_scratch_free(state.inner_arcs);
    if (status != GC_OK) {
        gc_refinement_free(result);
    }
    return status;
}

void gc_refinement_free(gc_refinement *refinement) {
    gc_partition_free(&refinement->parts);
    gc_partition_free(&refinement->owners);
    free(refinement->masses);
    refinement->masses = NULL;
}

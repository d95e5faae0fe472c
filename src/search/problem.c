#include "steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/contract.h"
#include "gclust/graph/split.h"

double *gc_masses_of_sizes(gc_node nodes, const gc_node *sizes) {
    double *masses = gc_alloc(nodes, sizeof *masses);
    for (gc_node node = 0; masses && node < nodes; node++) {
        masses[node] = sizes ? sizes[node] : 1;
    }
    return masses;
}

double *gc_cluster_masses(const gc_problem *problem, const gc_partition *partition) {
    double *masses = gc_alloc(partition->clusters, sizeof *masses);
    if (masses && !gc_sum_by_cluster(partition, problem->masses, masses)) {
        free(masses);
        return NULL;
    }
    return masses;
}

gc_load *gc_cluster_loads(const gc_problem *problem, const gc_partition *partition, gc_node room) {
    gc_load *loads = gc_alloc_zeroed(room, sizeof *loads);
    for (gc_node node = 0; loads && node < partition->nodes; node++) {
        loads[partition->labels[node]].size += problem->loads[node].size;
        loads[partition->labels[node]].pins += problem->loads[node].pins;
    }
    return loads;
}

static double *masses_of_groups(const gc_problem *problem, const gc_groups *groups) {
    enum { AHEAD = 16 };
    gc_node nodes = problem->graph.nodes;
    double *masses = gc_alloc(groups->clusters, sizeof *masses);
#pragma omp parallel for schedule(dynamic, groups->clusters / 1024 + 1)                            \
    num_threads(gc_threads_for(nodes))
    for (gc_node cluster = 0; cluster < (masses ? groups->clusters : 0); cluster++) {
        double sum = 0;
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
            __builtin_prefetch(
                &problem->masses[groups->members[nodes - at > AHEAD ? at + AHEAD : at]]);
            sum += problem->masses[groups->members[at]];
        }
        masses[cluster] = sum;
    }
    return masses;
}

enum { SAMPLED_ARCS = 1 << 16, SKETCH_BYTES = 1 << 19 };

/* Counts the arcs that leave a sample of the parts, and marks a random byte for each coarse arc. */
static uint64_t sketch_arcs(const gc_graph *graph, const gc_node *labels, const gc_groups *parts,
                            uint8_t *sketch) {
    uint64_t step = gc_all_arcs(graph) / SAMPLED_ARCS + 1;
    uint64_t arcs = 0;
#pragma omp parallel for reduction(+ : arcs) schedule(dynamic, parts->clusters / step / 256 + 1)
    for (uint64_t part = 0; part < parts->clusters; part += step) {
        for (gc_node at = parts->starts[part]; at < parts->starts[part + 1]; at++) {
            gc_node node = parts->members[at];
            if (node < gc_first_row(graph) || node >= gc_end_row(graph)) {
                continue;
            }
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                gc_node other = labels[graph->neighbours[arc]];
                size_t byte = gc_random_at(part << 32, other == part ? part : other) % SKETCH_BYTES;
                __atomic_store_n(&sketch[other == part ? 0 : byte], 1, __ATOMIC_RELAXED);
                arcs += other != part;
            }
        }
    }
    return arcs;
}

/* A merged arc has a weight, and takes three times the memory. So where few edges run in parallel,
 * a level is faster to build and to read without merging them. */
static gc_status merging_pays(const gc_graph *graph, const gc_node *labels, const gc_groups *parts,
                              bool *pays, gc_error *error) {
    double arcs = (double)gc_all_arcs(graph);
    *pays = true;
    if (graph->weights || arcs < 1 << 19 || (double)parts->clusters * parts->clusters < arcs / 4) {
        return GC_OK;
    }
    uint8_t *sketch = gc_alloc_zeroed(SKETCH_BYTES, 1);
    if (!sketch) {
        return gc_out_of_memory(error);
    }
    uint64_t sampled = sketch_arcs(graph, labels, parts, sketch);
    gc_status status = gc_split_sum(graph, GC_OK, &sampled, 1, error);
    status = gc_split_or(graph, status, sketch, SKETCH_BYTES, error);
    uint32_t distinct = 0;
    for (size_t at = 0; at < SKETCH_BYTES; at++) {
        distinct += sketch[at];
    }
    free(sketch);
    *pays = distinct < (double)sampled * (arcs > 1 << 26 ? 1 / 3.0 : .7);
    return status;
}

static gc_status contract_graph(const gc_problem *problem, const gc_partition *parts, bool loosely,
                                gc_problem *result, gc_error *error) {
    gc_groups groups = {0};
    bool merged = true;
    gc_status status = gc_groups_build(parts, &groups, error);
    if (status == GC_OK && loosely) {
        status = merging_pays(&problem->graph, parts->labels, &groups, &merged, error);
    }
    if (status == GC_OK) {
        result->masses = masses_of_groups(problem, &groups);
        status = result->masses ? gc_contract_groups(&problem->graph, parts->labels, &groups,
                                                     merged, &result->graph, error)
                                : gc_out_of_memory(error);
    }
    gc_groups_free(&groups);
    return status;
}

gc_status gc_contract_level(const gc_problem *problem, const gc_partition *parts, bool loosely,
                            gc_problem *result, gc_error *error) {
    *result = *problem;
    result->graph = (gc_graph){0};
    result->masses = NULL;
    result->loads = problem->loads ? gc_cluster_loads(problem, parts, parts->clusters) : NULL;
    result->flows = problem->flows ? gc_cluster_flows(problem->flows, parts) : NULL;
    result->zones = problem->zones ? gc_alloc_zeroed(parts->clusters, sizeof(gc_node)) : NULL;
    for (gc_node node = 0; result->zones && node < parts->nodes; node++) {
        result->zones[parts->labels[node]] = problem->zones[node];
    }
    gc_status status = (result->loads || !problem->loads) && (result->flows || !problem->flows) &&
                               (result->zones || !problem->zones)
                           ? contract_graph(problem, parts, loosely, result, error)
                           : gc_out_of_memory(error);
    if (status != GC_OK) {
        gc_problem_free(result);
    }
    return status;
}

gc_status gc_problem_contract(const gc_problem *problem, const gc_partition *parts,
                              gc_problem *result, gc_error *error) {
    return gc_contract_level(problem, parts, false, result, error);
}

gc_status gc_problem_value(const gc_problem *problem, const gc_partition *partition, double *value,
                           gc_error *error) {
    return problem->objective->value(problem, partition, value, error);
}

void gc_problem_free(gc_problem *problem) {
    gc_graph_free(&problem->graph);
    free(problem->masses);
    free(problem->loads);
    free(problem->flows);
    free(problem->zones);
    *problem = (gc_problem){0};
}

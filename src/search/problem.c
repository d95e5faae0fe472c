#include "steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/contract.h"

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

static gc_status contract_graph(const gc_problem *problem, const gc_partition *parts, bool loosely,
                                gc_problem *result, gc_error *error) {
    gc_groups groups = {0};
    bool merged = true;
    gc_status status = gc_groups_build(parts, &groups, error);
    if (status == GC_OK && loosely) {
        status = gc_merging_pays(&problem->graph, parts->labels, &groups, &merged, error);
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

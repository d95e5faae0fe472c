#include "steps.h"

#include "gclust/base/memory.h"
#include "gclust/graph/contract.h"

double *gc_masses_of_sizes(gc_node nodes, const gc_node *sizes) {
    double *masses = gc_alloc(nodes, sizeof *masses);
    for (gc_node node = 0; masses && node < nodes; node++) {
        masses[node] = sizes ? sizes[node] : 1;
    }
    return masses;
}

double *gc_cluster_masses(const gc_problem *problem, const gc_partition *partition) {
    double *masses = gc_alloc_zeroed(partition->clusters, sizeof *masses);
    for (gc_node node = 0; masses && node < partition->nodes; node++) {
        masses[partition->labels[node]] += problem->masses[node];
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

gc_status gc_problem_contract_with(const gc_problem *problem, const gc_partition *parts,
                                   double *masses, gc_problem *result, gc_error *error) {
    *result = *problem;
    result->graph = (gc_graph){0};
    result->masses = masses;
    result->loads = problem->loads ? gc_cluster_loads(problem, parts, parts->clusters) : NULL;
    result->flows = problem->flows ? gc_cluster_flows(problem->flows, parts) : NULL;
    result->zones = problem->zones ? gc_alloc_zeroed(parts->clusters, sizeof(gc_node)) : NULL;
    for (gc_node node = 0; result->zones && node < parts->nodes; node++) {
        result->zones[parts->labels[node]] = problem->zones[node];
    }
    gc_status status = masses && (result->loads || !problem->loads) &&
                               (result->flows || !problem->flows) &&
                               (result->zones || !problem->zones)
                           ? gc_contract(&problem->graph, parts, &result->graph, error)
                           : gc_out_of_memory(error);
    if (status != GC_OK) {
        gc_problem_free(result);
    }
    return status;
}

gc_status gc_problem_contract(const gc_problem *problem, const gc_partition *parts,
                              gc_problem *result, gc_error *error) {
    return gc_problem_contract_with(problem, parts, gc_cluster_masses(problem, parts), result,
                                    error);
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

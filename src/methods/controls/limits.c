/* Runs within limits. The nodes of each fixed cluster are contracted to one, which is pinned, so
 * the search cannot part them. */
#include "gclust/methods/controls.h"

#include "gclust/base/memory.h"
#include "gclust/graph/contract.h"
#include "gclust/search/min_size.h"

/* Turns `start` into a partition of the `parts` that keeps the limits: a part that finds its first
 * node's cluster full starts alone. */
static gc_status mend_start(const gc_problem *problem, const gc_partition *parts,
                            const gc_partition *start, gc_partition *result, gc_error *error) {
    gc_load *loads = gc_alloc_zeroed(start->clusters, sizeof *loads);
    gc_status status =
        loads ? gc_partition_singletons(parts->clusters, result, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (gc_node node = parts->nodes; node-- > 0;) {
            result->labels[parts->labels[node]] = start->labels[node];
        }
        for (gc_node part = 0; part < result->nodes; part++) {
            gc_load *load = &loads[result->labels[part]];
            if (gc_loads_fit(*load, problem->loads[part], problem->capacity)) {
                *load = gc_loads_add(*load, problem->loads[part]);
            } else {
                result->labels[part] = GC_NONE;
            }
        }
        result->clusters = start->clusters;
        status = gc_partition_complete(result, error);
    }
    free(loads);
    return status;
}

/* `graph` is that of the `parts`. */
static gc_status run_on_parts(const gc_method *method, const gc_graph *graph,
                              gc_method_options options, const gc_partition *parts,
                              gc_node min_size, gc_partition *result, gc_error *error) {
    gc_problem problem = {0};
    gc_partition start = {0};
    gc_status status = method->pose(graph, &options, &problem, error);
    if (status == GC_OK && options.start) {
        status = mend_start(&problem, parts, options.start, &start, error);
        options.start = &start;
    }
    status = status ? status : method->run(graph, &options, result, error);
    if (status == GC_OK && min_size > 1) {
        problem.least = min_size;
        status = gc_fit_sizes(&problem, options.seed, result, error);
    }
    gc_partition_free(&start);
    gc_problem_free(&problem);
    return status;
}

gc_status gc_run_within(const gc_method *method, const gc_graph *graph,
                        const gc_method_options *options, const gc_partition *fixed,
                        gc_node min_size, gc_partition *result, gc_error *error) {
    gc_method_options limited = *options;
    gc_graph coarse = {0};
    gc_partition found = {0};
    gc_node *sizes = NULL;
    bool *pinned = NULL;
    gc_status status = fixed ? gc_partition_copy(fixed, result, error)
                             : gc_partition_singletons(graph->nodes, result, error);
    if (status == GC_OK && fixed) {
        status = gc_partition_complete(result, error);
        limited.whole = graph;
        limited.parts = result;
        limited.sizes = sizes = status ? NULL : gc_partition_sizes(result);
        limited.pinned = pinned = gc_alloc(result->clusters, sizeof *pinned);
        status =
            sizes && pinned ? gc_contract(graph, result, &coarse, error) : gc_out_of_memory(error);
        for (gc_node node = 0; status == GC_OK && node < graph->nodes; node++) {
            pinned[result->labels[node]] = fixed->labels[node] != GC_NONE;
        }
    }
    if (status == GC_OK) {
        status =
            run_on_parts(method, fixed ? &coarse : graph, limited, result, min_size, &found, error);
    }
    if (status == GC_OK) {
        gc_partition_compose(result, &found);
    } else {
        gc_partition_free(result);
    }
    gc_partition_free(&found);
    gc_graph_free(&coarse);
    free(sizes);
    free(pinned);
    return status;
}

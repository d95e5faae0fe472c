/* The two steps that end a search by the map equation, which no move of a node or a part makes. */
#include "map_equation.h"

#include "gclust/base/memory.h"
#include "gclust/graph/components.h"

/* Up to a Markov time of 1, splitting a disconnected module never lengthens the code. Beyond, small
 * pieces may save by sharing a word for leaving. */
static gc_status split_if_shorter(const gc_problem *problem, gc_partition *partition,
                                  gc_error *error) {
    gc_partition pieces = {0};
    double whole = 0;
    double split = 0;
    gc_status status = gc_components(&problem->graph, partition, &pieces, error);
    if (status == GC_OK && pieces.clusters > partition->clusters &&
        2 * problem->graph.total_weight * problem->penalty < 1 - 1e-12) {
        status = gc_problem_value(problem, partition, &whole, error);
        status = status ? status : gc_problem_value(problem, &pieces, &split, error);
    }
    if (status == GC_OK && split >= whole) {
        gc_partition_swap(partition, &pieces);
    }
    gc_partition_free(&pieces);
    return status;
}

/* Whether a component codes as short as one module; if so, takes its modules out of the index. What
 * that saves falls as the index shrinks, so one that is turned down would be later too. */
static bool merge_unless_longer(const gc_code *code, const gc_groups *components, gc_node component,
                                gc_module whole) {
    gc_index *index = gc_index_of(code, components->members[components->starts[component]]);
    gc_index shorter = {index->rate + whole.enter};
    double before = index->term;
    for (gc_node at = components->starts[component]; at < components->starts[component + 1]; at++) {
        before += code->modules[components->members[at]].term;
        shorter.rate -= code->modules[components->members[at]].enter;
    }
    gc_set_terms(&whole, &shorter);
    bool pays = whole.term + shorter.term <= before + 1e-14 * (index->rate + whole.visits);
    *index = pays ? shorter : *index;
    return pays;
}

/* `modules` has a node for each module, and `merged` starts as singletons. */
static gc_status merge_components(const gc_problem *modules, gc_partition *merged,
                                  gc_error *error) {
    gc_partition components = {0};
    gc_groups groups = {0};
    gc_code apart = {0};
    gc_code whole = {0};
    gc_load *loads = NULL;
    gc_status status = gc_components(&modules->graph, NULL, &components, error);
    status = status ? status : gc_groups_build(&components, &groups, error);
    if (status == GC_OK) {
        loads = modules->loads ? gc_cluster_loads(modules, &components, groups.clusters) : NULL;
        bool ready = gc_code_start(&apart, modules, merged) &&
                     gc_code_start(&whole, modules, &components) && (loads || !modules->loads);
        status = ready ? GC_OK : gc_out_of_memory(error);
    }
    for (gc_node at = 0; status == GC_OK && at < groups.clusters; at++) {
        bool fits = !loads || gc_loads_fit(loads[at], (gc_load){0}, modules->capacity);
        if (fits && merge_unless_longer(&apart, &groups, at, whole.modules[at])) {
            for (gc_node place = groups.starts[at]; place < groups.starts[at + 1]; place++) {
                merged->labels[groups.members[place]] = groups.members[groups.starts[at]];
            }
        }
    }
    gc_partition_free(&components);
    gc_groups_free(&groups);
    gc_code_free(&apart);
    gc_code_free(&whole);
    free(loads);
    return status ? status : gc_partition_compact(merged, error);
}

gc_status gc_finish_modules(const gc_problem *problem, gc_partition *partition, gc_error *error) {
    gc_problem modules = {0};
    gc_partition merged = {0};
    gc_status status = split_if_shorter(problem, partition, error);
    status = status ? status : gc_problem_contract(problem, partition, &modules, error);
    status = status ? status : gc_partition_singletons(partition->clusters, &merged, error);
    status = status ? status : merge_components(&modules, &merged, error);
    if (status == GC_OK) {
        gc_partition_compose(partition, &merged);
    }
    gc_partition_free(&merged);
    gc_problem_free(&modules);
    return status;
}

/* The search for a hierarchy. From the best two levels, it takes turns between the modules above
 * and the nodes below. Each turn tries both a new layer and other borders for the one that is
 * there, since a layer that is added makes smaller modules pay in those beside it. */
#include "hierarchy.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/methods/controls.h"
#include "gclust/quality/map_equation.h"

#include <assert.h>

#ifdef GC_CHECKED
enum { CHECKED = true };
#else
enum { CHECKED = false };
#endif

static const double least_saving = 1e-3; /* the bits that earn another layer, or another turn */

typedef struct {
    gc_hierarchy tree;
    gc_random random;
    double saved; /* bits */
} nester;

/* The modules that hold nodes, and the walk between them. */
typedef struct {
    gc_walk walk;
    gc_node *modules;
} lowest_layer;

/* Turns `members` into labels from 0, and lists the member for each. All are modules. */
static gc_status number_modules(const gc_hierarchy *tree, gc_partition *members, gc_node **list,
                                gc_error *error) {
    gc_node *numbers = gc_alloc_zeroed(tree->count - tree->nodes, sizeof *numbers); /* + 1 */
    *list = gc_alloc(members->nodes, sizeof **list);
    bool ready = members->labels && numbers && *list;
    for (gc_node at = 0; ready && at < members->nodes; at++) {
        gc_node *number = &numbers[members->labels[at] - tree->nodes];
        if (*number == 0) {
            (*list)[members->clusters] = members->labels[at];
            *number = ++members->clusters;
        }
        members->labels[at] = *number - 1;
    }
    free(numbers);
    return ready ? GC_OK : gc_out_of_memory(error);
}

/* Regroups below the modules at `depth`: their children into a new layer, or else their
 * grandchildren into other children. */
static gc_status regroup_modules(nester *state, const lowest_layer *lowest, gc_node depth,
                                 bool new_layer, gc_error *error) {
    const gc_hierarchy *tree = &state->tree;
    gc_node count = lowest->walk.graph.nodes;
    gc_partition units = {count, 0, gc_alloc(count, sizeof(gc_node))};
    gc_node idle = GC_NONE; /* stands for all modules that lie too high to take part */
    for (gc_node at = 0; units.labels && at < count; at++) {
        gc_node module = lowest->modules[at];
        if (gc_hierarchy_depth(tree, module) <= depth) {
            module = idle = idle == GC_NONE ? module : idle;
        }
        units.labels[at] = gc_hierarchy_ancestor(tree, module, depth + 2 - new_layer);
    }
    gc_node *list = NULL;
    gc_walk walk = {0};
    gc_status status = number_modules(tree, &units, &list, error);
    status = status ? status : gc_walk_contract(&lowest->walk, &units, &walk, error);
    gc_place *places = gc_alloc(units.clusters, sizeof *places);
    status = status || places ? status : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (gc_node at = 0; at < units.clusters; at++) {
            places[at] = (gc_place){list[at], gc_hierarchy_ancestor(tree, list[at], depth + 1),
                                    gc_hierarchy_ancestor(tree, list[at], depth)};
        }
        gc_regrouping task = {&walk, places, false, gc_random_next(&state->random)};
        status = gc_regroup(&state->tree, task, &state->saved, error);
    }
    gc_partition_free(&units);
    gc_walk_free(&walk);
    free(list);
    free(places);
    return status;
}

static gc_status improve_modules(nester *state, const gc_walk *walk, gc_error *error) {
    const gc_hierarchy *tree = &state->tree;
    gc_partition homes = {tree->nodes, 0, gc_alloc(tree->nodes, sizeof(gc_node))};
    for (gc_node node = 0; homes.labels && node < tree->nodes; node++) {
        homes.labels[node] = tree->members[node].parent;
    }
    lowest_layer lowest = {0};
    gc_status status = number_modules(tree, &homes, &lowest.modules, error);
    status = status ? status : gc_walk_contract(walk, &homes, &lowest.walk, error);
    for (gc_node depth = 0; status == GC_OK && depth < gc_hierarchy_height(tree); depth++) {
        for (bool paying = true; status == GC_OK && paying;) {
            if (depth + 1 < gc_hierarchy_height(tree)) {
                status = regroup_modules(state, &lowest, depth, false, error);
            }
            double before = state->saved;
            if (status == GC_OK && gc_hierarchy_height(tree) < GC_MOST_LEVELS) {
                status = regroup_modules(state, &lowest, depth, true, error);
            }
            paying = state->saved - before > least_saving;
        }
    }
    gc_partition_free(&homes);
    gc_walk_free(&lowest.walk);
    free(lowest.modules);
    return status;
}

/* Regroups the nodes: within each of their modules into a new layer, or else across them. */
static gc_status regroup_nodes(nester *state, const gc_walk *walk, bool new_layer, bool afresh,
                               gc_error *error) {
    const gc_hierarchy *tree = &state->tree;
    gc_place *places = gc_alloc(tree->nodes, sizeof *places);
    if (!places) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < tree->nodes; node++) {
        gc_node home = tree->members[node].parent;
        gc_node above = tree->members[home].parent;
        places[node] = (gc_place){node, home, new_layer || above == GC_NONE ? home : above};
    }
    gc_regrouping task = {walk, places, afresh, gc_random_next(&state->random)};
    gc_status status = gc_regroup(&state->tree, task, &state->saved, error);
    free(places);
    return status;
}

/* Layers are regrouped only if another has changed. A further turn would save about 0.1%. */
static gc_status take_turns(nester *state, const gc_walk *walk, gc_error *error) {
    gc_status status = improve_modules(state, walk, error);
    if (status == GC_OK && state->saved > least_saving) {
        status = regroup_nodes(state, walk, false, true, error);
    }
    if (status == GC_OK && gc_hierarchy_height(&state->tree) < GC_MOST_LEVELS) {
        status = regroup_nodes(state, walk, true, true, error);
    }
    if (status == GC_OK && state->saved > least_saving) {
        status = improve_modules(state, walk, error);
        status = status ? status : regroup_nodes(state, walk, false, false, error);
        status = status ? status : improve_modules(state, walk, error);
    }
    return status;
}

/* A checked build compares the savings with the code lengths from scratch. */
static gc_status check_savings(const nester *state, const gc_walk *walk,
                               const gc_partition *modules, double after, gc_error *error) {
    double before = 0;
    gc_status status = gc_nested_codelength(walk, modules, 1, state->tree.time, &before, error);
    assert(status != GC_OK ||
           !(fabs(before - state->saved - after) > 1e-9 * (1 + state->tree.time)));
    return status;
}

gc_status gc_nest_modules(const gc_walk *walk, const gc_method_options *options,
                          const gc_partition *modules, gc_levels *result, gc_error *error) {
    nester state = {.random = gc_random_start(options->seed, 1)};
    gc_status status = gc_hierarchy_start(&state.tree, walk, options->resolution, modules, error);
    status = status || state.tree.total <= 0 ? status : take_turns(&state, walk, error);
    status = status ? status : gc_hierarchy_levels(&state.tree, result, error);
    status = status ? status
                    : gc_nested_codelength(walk, result->items, result->count, options->resolution,
                                           &result->codelength, error);
    if (status == GC_OK && CHECKED) {
        status = check_savings(&state, walk, modules, result->codelength, error);
    }
    if (status != GC_OK) {
        gc_levels_free(result);
    }
    free(state.tree.members);
    return status;
}

/* The tree of modules. Members keep their numbers, and those that drop out leave a gap. */
#include "hierarchy.h"

#include "gclust/base/memory.h"
#include "gclust/graph/cluster_weights.h"

#include <assert.h>

gc_node gc_hierarchy_add(gc_hierarchy *tree, gc_member module) {
    if (tree->count >= GC_NONE ||
        !gc_reserve(&tree->members, &tree->room, tree->count + 1, sizeof module)) {
        return GC_NONE;
    }
    tree->members[tree->count] = module;
    return (gc_node)tree->count++;
}

gc_status gc_hierarchy_start(gc_hierarchy *tree, const gc_walk *walk, double time,
                             const gc_partition *partition, gc_error *error) {
    gc_node root = partition->nodes;
    size_t count = (size_t)root + 1 + partition->clusters;
    *tree = (gc_hierarchy){gc_alloc(count, sizeof(gc_member)), count, count, root, time};
    gc_cluster_weight *weights = gc_cluster_weights(&walk->graph, partition);
    gc_rates *sums = gc_cluster_flows(walk->flows, partition);
    bool ready = tree->members && weights && sums;
    if (ready) {
        for (gc_node node = 0; node < partition->nodes; node++) {
            tree->members[node] = (gc_member){root + 1 + partition->labels[node]};
        }
        tree->members[root] = (gc_member){GC_NONE};
        for (gc_node at = 0; at < partition->clusters; at++) {
            double inside = weights[at].inside + weights[at].loops;
            tree->members[root + 1 + at] =
                (gc_member){root, 0, sums[at].out - inside, sums[at].in - inside};
            tree->total += sums[at].visits;
        }
        gc_hierarchy_tidy(tree);
    }
    free(weights);
    free(sums);
    return ready ? GC_OK : gc_out_of_memory(error);
}

void gc_hierarchy_tidy(gc_hierarchy *tree) {
    gc_member *members = tree->members;
    for (size_t module = tree->nodes; module < tree->count; module++) {
        members[module].children = 0;
    }
    for (gc_node node = 0; node < tree->nodes; node++) {
        gc_node above = members[node].parent;
        while (above != GC_NONE && members[above].children++ == 0) {
            above = members[above].parent;
        }
    }
    for (gc_member *module = members + tree->nodes; module < members + tree->count; module++) {
        module->parent = module->children ? module->parent : GC_NONE;
        while (module->parent != GC_NONE && members[module->parent].children == 1) {
            gc_member *needless = &members[module->parent];
            module->parent = needless->parent;
            *needless = (gc_member){GC_NONE};
        }
    }
}

gc_node gc_hierarchy_depth(const gc_hierarchy *tree, gc_node member) {
    gc_node depth = 0;
    for (; tree->members[member].parent != GC_NONE; depth++) {
        member = tree->members[member].parent;
    }
    return depth;
}

gc_node gc_hierarchy_height(const gc_hierarchy *tree) {
    gc_node height = 0;
    for (gc_node module = tree->nodes; module < tree->count; module++) {
        gc_node depth = gc_hierarchy_depth(tree, module);
        height = depth > height ? depth : height;
    }
    return height;
}

gc_node gc_hierarchy_ancestor(const gc_hierarchy *tree, gc_node member, gc_node depth) {
    for (gc_node at = gc_hierarchy_depth(tree, member); at > depth; at--) {
        member = tree->members[member].parent;
    }
    return member;
}

gc_status gc_hierarchy_levels(const gc_hierarchy *tree, gc_levels *result, gc_error *error) {
    gc_node height = gc_hierarchy_height(tree);
    gc_node modules = (gc_node)(tree->count - tree->nodes);
    assert(height <= GC_MOST_LEVELS);
    *result = (gc_levels){.count = height ? height : 1};
    gc_node *ancestors = gc_alloc(modules, sizeof *ancestors);
    gc_status status = ancestors ? GC_OK : gc_out_of_memory(error);
    for (gc_node depth = 1; status == GC_OK && depth <= result->count; depth++) {
        gc_partition *level = &result->items[depth - 1];
        *level = (gc_partition){tree->nodes, modules, gc_alloc(tree->nodes, sizeof(gc_node))};
        for (gc_node at = 0; at < modules; at++) {
            ancestors[at] = gc_hierarchy_ancestor(tree, tree->nodes + at, depth) - tree->nodes;
        }
        for (gc_node node = 0; level->labels && node < tree->nodes; node++) {
            level->labels[node] = ancestors[tree->members[node].parent - tree->nodes];
        }
        status = level->labels ? gc_partition_compact(level, error) : gc_out_of_memory(error);
    }
    free(ancestors);
    return status;
}

/* Modules within modules, for the multilevel map equation (Rosvall and Bergstrom 2011). */
#ifndef GCLUST_INFOMAP_HIERARCHY_H
#define GCLUST_INFOMAP_HIERARCHY_H

#include "gclust/methods/method.h"

/* A node or a module. One that has dropped out of the tree has no parent and no children. */
typedef struct {
    gc_node parent; /* GC_NONE for the root */
    gc_node children;
    double exit; /* of a module, as a weight of the walk */
    double enter;
} gc_member;

/* The graph's nodes, and then the modules. A module holds only nodes, or at least two modules. */
typedef struct {
    gc_member *members;
    size_t count;
    size_t room;
    gc_node nodes;
    double time;  /* Markov time */
    double total; /* of the walk's visits */
} gc_hierarchy;

/* The modules of `partition`, below a root. */
gc_status gc_hierarchy_start(gc_hierarchy *tree, const gc_walk *walk, double time,
                             const gc_partition *partition, gc_error *error);

/* Returns its number, or GC_NONE when memory ran out. */
gc_node gc_hierarchy_add(gc_hierarchy *tree, gc_member module);

/* After parents have changed: drops the modules that are empty or hold just one other. */
void gc_hierarchy_tidy(gc_hierarchy *tree);

/* The root has depth 0. */
gc_node gc_hierarchy_depth(const gc_hierarchy *tree, gc_node member);

/* The greatest depth of a module. */
gc_node gc_hierarchy_height(const gc_hierarchy *tree);

/* The module above `member` at that depth, or itself if it is no deeper. */
gc_node gc_hierarchy_ancestor(const gc_hierarchy *tree, gc_node member, gc_node depth);

/* A partition for each depth of the modules; at least one. Free them after a failure too. */
gc_status gc_hierarchy_levels(const gc_hierarchy *tree, gc_levels *result, gc_error *error);

/* A unit is a member that moves whole. It stays in its zone, a module above it, and is in a
 * cluster: the child of the zone that is or holds it, or the zone itself if that holds nodes. */
typedef struct {
    gc_node unit;
    gc_node cluster;
    gc_node zone;
} gc_place;

typedef struct {
    const gc_walk *walk; /* with a node for each unit; the units are all nodes, or all modules */
    const gc_place *places;
    bool afresh; /* search from singletons, and not from the clusters */
    uint64_t seed;
} gc_regrouping;

/* Searches for other clusters in all zones at once, and takes them where that shortens the code.
 * Adds the bits saved to `saved`. */
gc_status gc_regroup(gc_hierarchy *tree, gc_regrouping task, double *saved, gc_error *error);

/* Nested modules whose code is no longer than that of `modules`, and its length. */
gc_status gc_nest_modules(const gc_walk *walk, const gc_method_options *options,
                          const gc_partition *modules, gc_levels *result, gc_error *error);

#endif

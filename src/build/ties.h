/* The builder's edges, listed by node. For the steps of gc_weigh_edges. */
#ifndef GCLUST_BUILD_TIES_H
#define GCLUST_BUILD_TIES_H

#include "gclust/build/builder.h"

typedef struct {
    double value;
    gc_node other;
    bool reversed; /* the file lists it from the other end */
} tie;

/* The ties of one node are in no particular order. */
typedef struct {
    gc_arc *starts; /* nodes + 1 */
    tie *items;
} tie_lists;

typedef enum {
    AT_SOURCE,
    AT_LOWER_END,
    AT_BOTH_ENDS, /* without loops */
} tie_place;

/* False when memory ran out. Free the lists in any case. */
bool gc_list_ties(const gc_builder *builder, gc_node nodes, tie_place place, tie_lists *lists);
void gc_tie_lists_free(tie_lists *lists);

/* These two want each pair once, and return false when memory ran out. */
bool gc_apply_kernel(gc_builder *builder, gc_node nodes);
bool gc_keep_strongest(gc_builder *builder, gc_node nodes, uint32_t top, uint64_t *dropped);

#endif

/* Choosing where to cut a tree. */
#ifndef GCLUST_LEVELS_H
#define GCLUST_LEVELS_H

#include "gclust/graph/tree.h"

typedef struct {
    gc_node clusters;
    double merit; /* its modularity, or the ratio of the heights just above and below it */
} gc_level;

/* Of equal levels, the finest. `own_heights` promises that gc_paris built the tree from this graph
 * with the degree prior, which spares a pass over the edges. */
gc_status gc_level_of_highest_modularity(const gc_graph *graph, const gc_tree *tree,
                                         bool own_heights, gc_level *result, gc_error *error);

/* Fills `levels` with up to `*count` levels that last over the widest ranges of resolution, the
 * best first, and sets `*count` to how many there are. Levels where one cluster holds nearly all
 * nodes, or where clusters hold fewer than two on average, are left out. */
gc_status gc_telling_levels(const gc_tree *tree, gc_level *levels, size_t *count, gc_error *error);

#endif

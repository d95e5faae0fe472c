/* Partitions of the same nodes, in the form in which they are combined.
 *
 * Nodes that every input puts together are one atom, and no consensus gains by parting them.
 * Clusters are numbered by their first nodes and the inputs are sorted, so nothing here depends on
 * the labels or on the order in which the inputs came. Similar atoms lie together, which suits the
 * cache. */
#ifndef GCLUST_ENSEMBLE_H
#define GCLUST_ENSEMBLE_H

#include "gclust/graph/partition.h"

typedef struct {
    gc_partition atoms;   /* of the nodes */
    gc_node *sizes;       /* the nodes in each atom */
    gc_partition *inputs; /* of the atoms, by rising number of clusters */
    size_t count;
} gc_ensemble;

/* From at least one complete partition. O(nodes x count), in parallel. */
gc_status gc_ensemble_build(const gc_partition *inputs, size_t count, gc_ensemble *result,
                            gc_error *error);

/* Turns a partition of the atoms into one of the nodes, without empty clusters. */
gc_status gc_ensemble_expand(const gc_ensemble *ensemble, const gc_partition *of_atoms,
                             gc_partition *result, gc_error *error);

void gc_ensemble_free(gc_ensemble *ensemble);

#endif

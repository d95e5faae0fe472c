/* PASCO's random coarsening (Lasalle et al. 2024, Algorithms 1 and 2). */
#ifndef GCLUST_COARSEN_H
#define GCLUST_COARSEN_H

#include "gclust/graph/partition.h"

/* Contracts random edges until `target` nodes are left, or one for each component if those are
 * more. `table` gives each node's coarse node, and gc_contract makes the coarse graph from it. */
gc_status gc_coarsen(const gc_graph *graph, gc_node target, uint64_t seed, gc_partition *table,
                     gc_error *error);

#endif

/* Local moving under the map equation. */
#ifndef GCLUST_MAP_MOVES_H
#define GCLUST_MAP_MOVES_H

#include "gclust/graph/partition.h"

/* Moves single nodes to a neighbour's cluster or to an empty one while that shortens the code.
 * With `fences`, a node joins only neighbours that have the same label there. */
gc_status gc_map_move_nodes(const gc_graph *graph, const gc_node *fences, uint64_t seed,
                            gc_partition *partition, gc_error *error);

#endif

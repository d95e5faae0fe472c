/* The memory of Walktrap's runs. */
#ifndef GCLUST_IGRAPH_WALKTRAP_H
#define GCLUST_IGRAPH_WALKTRAP_H

#include "gclust/methods/method.h"

/* Waits until a run that needs `bytes` fits beside the others, or fails if it would not fit alone.
 * After a success, release them when the run has ended. */
gc_status gc_walktrap_reserve(gc_node nodes, bool coarse, uint64_t bytes, gc_error *error);
void gc_walktrap_release(uint64_t bytes);

#endif

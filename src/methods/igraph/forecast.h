/* What Walktrap and fast greedy will cost on a graph. */
#ifndef GCLUST_IGRAPH_FORECAST_H
#define GCLUST_IGRAPH_FORECAST_H

#include "gclust/graph/graph.h"

typedef struct {
    uint64_t walktrap_bytes;
    double walktrap_seconds;
    double fast_greedy_seconds;
} gc_forecast;

/* From a fixed sample of nodes, in O(m) time. */
gc_status gc_forecast_for(const gc_graph *graph, gc_forecast *result, gc_error *error);

#endif

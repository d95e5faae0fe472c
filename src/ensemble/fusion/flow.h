/* The adapter for GLPK: a transport problem whose supplies and demands are upper bounds. */
#ifndef GCLUST_PASCO_FLOW_H
#define GCLUST_PASCO_FLOW_H

#include "gclust/graph/graph.h"

/* A source or a sink. */
typedef struct {
    uint64_t capacity; /* below 2^53 */
    bool full;         /* in the basis */
} gc_depot;

typedef struct {
    gc_node ends[2]; /* a source and a sink, in either order */
    gc_node profit;  /* for each unit */
    bool basic;
    uint64_t flow; /* of the solution */
} gc_route;

typedef struct {
    gc_depot *depots;
    gc_node depot_count;
    gc_route *routes;
    gc_node route_count;
    uint64_t pivots; /* that led to the solution */
} gc_flow_problem;

/* Replaces a feasible basis by that of greatest profit, and sets its flows. Any thread may call it,
 * and it keeps no state. */
gc_status gc_flow_solve(gc_flow_problem *problem, gc_error *error);

#endif

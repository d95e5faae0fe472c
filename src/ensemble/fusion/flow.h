/* The adapter for GLPK: a transport problem whose supplies and demands are upper bounds. */
#ifndef GCLUST_PASCO_FLOW_H
#define GCLUST_PASCO_FLOW_H

#include "gclust/graph/graph.h"

/* A row or a column. */
typedef struct {
    gc_node capacity;
    bool full; /* in the starting basis */
} gc_place;

typedef struct {
    gc_node row; /* both ends are places */
    gc_node column;
    gc_node profit; /* for each unit */
    bool basic;     /* in the starting basis */
    gc_node flow;   /* 0 on entry */
} gc_route;

typedef struct {
    gc_place *places;
    gc_node place_count;
    gc_route *routes;
    size_t route_count;
} gc_flow_problem;

/* Sets the flows of greatest profit, from a feasible basis. Any thread may call it, and it keeps no
 * state. */
gc_status gc_flow_solve(const gc_flow_problem *problem, gc_error *error);

#endif

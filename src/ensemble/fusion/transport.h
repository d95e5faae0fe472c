/* The transport LP between the rows and columns of a contingency table, and its latest solution.
 *
 * With fixed marginals, the least squared distance is the greatest overlap. So only cells that
 * overlap need be variables, if the marginals are upper bounds. Scaled by rows x columns, they are
 * whole numbers of units. A basis is then a forest over the places, which are the rows and then the
 * columns: an edge is a basic cell, and only a root has units left over. The marginals never
 * change, so the basis for one table is a feasible start for the next. */
#ifndef GCLUST_TRANSPORT_H
#define GCLUST_TRANSPORT_H

#include "gclust/graph/contingency.h"

typedef struct {
    gc_node parent;  /* GC_NONE for a root */
    gc_node overlap; /* with the parent; a basic cell that no longer overlaps is worth 0 */
    uint64_t flow;   /* to or from the parent, or left over; in fractions of a unit */
} gc_place;

/* Starts zeroed. */
typedef struct {
    gc_place *places;
    int64_t *prices; /* the dual solution: those of a basic cell add up to its overlap */
    uint64_t pivots; /* that GLPK has made */
} gc_transport;

/* Sends as much as fits through each cell in turn, the largest overlap first. */
gc_status gc_transport_start(gc_transport *plan, const gc_contingency *table, gc_error *error);

/* Has GLPK take a plan to the optimum. The table has the shape that the plan started with. */
gc_status gc_transport_solve(gc_transport *plan, const gc_contingency *table, gc_error *error);

/* The place whose edge to its parent joins these two, or GC_NONE if their cell is not basic. */
static inline gc_node gc_transport_edge(const gc_transport *plan, gc_node a, gc_node b) {
    return plan->places[a].parent == b ? a : plan->places[b].parent == a ? b : GC_NONE;
}

void gc_transport_free(gc_transport *plan);

#endif

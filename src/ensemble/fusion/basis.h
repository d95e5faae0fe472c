/* A basis of the transport LP between the rows and columns of a contingency table, kept from one
 * round of the fusion to the next. The marginals never change, so it stays feasible.
 *
 * With fixed marginals, the least squared distance is the greatest overlap. So only cells that
 * overlap need be variables, if the marginals are upper bounds. Scaled by rows x columns, they are
 * whole numbers of units. A basis is then a forest over the places, which are the rows and then the
 * columns: an edge is a basic cell, and only a root has units left over. */
#ifndef GCLUST_BASIS_H
#define GCLUST_BASIS_H

#include "gclust/graph/contingency.h"

typedef struct {
    gc_node parent; /* GC_NONE for a root */
    gc_node first_child;
    gc_node next_sibling; /* roots have no siblings */
    gc_node previous_sibling;
    uint64_t flow; /* to or from the parent, or left over; on a finer scale than units */
    uint64_t visit;
} gc_basis_place;

typedef struct {
    gc_node rows;
    gc_node columns;
    gc_basis_place *places;
    int64_t *prices; /* the dual solution: those of a basic cell add up to its overlap */
    uint64_t pivots;
} gc_basis;

/* Starts with nothing sent. */
gc_status gc_basis_start(gc_basis *basis, gc_node rows, gc_node columns, gc_error *error);
void gc_basis_free(gc_basis *basis);

/* Pivots until no cell of the table is worth more than its prices. */
void gc_basis_update(gc_basis *basis, const gc_contingency *table);

/* The units that a place can send or take. */
static inline gc_node gc_basis_capacity(const gc_basis *basis, gc_node place) {
    return place < basis->rows ? basis->columns : basis->rows;
}

/* The place whose edge to its parent is this cell, or GC_NONE if the cell is not basic. */
static inline gc_node gc_basis_edge(const gc_basis *basis, gc_node row, gc_node column) {
    gc_node place = basis->rows + column;
    return basis->places[row].parent == place   ? row
           : basis->places[place].parent == row ? place
                                                : GC_NONE;
}

/* The units on a place's edge to its parent. */
gc_node gc_basis_units(const gc_basis *basis, gc_node place);

#endif

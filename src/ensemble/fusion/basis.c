/* Pivots of the network simplex method. One of these costs the length of a path and the size of a
 * subtree, where one of GLPK's costs the size of the whole problem.
 *
 * Flows count fractions of a unit, and each row has one fraction too many and each column one too
 * few. No set of places then balances, so no pivot is degenerate and the method cannot cycle. */
#include "basis.h"

#include "gclust/base/memory.h"

static uint64_t fractions(const gc_basis *basis) {
    return (uint64_t)basis->rows + basis->columns + 1;
}

static bool same_side(const gc_basis *basis, gc_node a, gc_node b) {
    return (a < basis->rows) == (b < basis->rows);
}

gc_status gc_basis_start(gc_basis *basis, gc_node rows, gc_node columns, gc_error *error) {
    gc_node count = rows + columns;
    *basis = (gc_basis){rows, columns, gc_alloc(count, sizeof(gc_basis_place)),
                        gc_alloc_zeroed(count, sizeof(int64_t))};
    if (!basis->places || !basis->prices) {
        gc_basis_free(basis);
        return gc_out_of_memory(error);
    }
    for (gc_node place = 0; place < count; place++) {
        uint64_t flow = gc_basis_capacity(basis, place) * fractions(basis);
        basis->places[place] = (gc_basis_place){GC_NONE, GC_NONE, GC_NONE, GC_NONE,
                                                place < rows ? flow + 1 : flow - 1};
    }
    return GC_OK;
}

void gc_basis_free(gc_basis *basis) {
    free(basis->places);
    free(basis->prices);
    *basis = (gc_basis){0};
}

gc_node gc_basis_units(const gc_basis *basis, gc_node place) {
    return (gc_node)(basis->places[place].flow / fractions(basis)) + (place >= basis->rows);
}

/* Steps through the subtree of `top`, parents first; GC_NONE after the last. */
static inline gc_node next_below(const gc_basis_place *places, gc_node top, gc_node place) {
    if (places[place].first_child != GC_NONE) {
        return places[place].first_child;
    }
    while (place != top && places[place].next_sibling == GC_NONE) {
        place = places[place].parent;
    }
    return place == top ? GC_NONE : places[place].next_sibling;
}

static void set_parent(gc_basis_place *places, gc_node place, gc_node parent) {
    gc_basis_place *own = &places[place];
    if (own->previous_sibling != GC_NONE) {
        places[own->previous_sibling].next_sibling = own->next_sibling;
    } else if (own->parent != GC_NONE) {
        places[own->parent].first_child = own->next_sibling;
    }
    if (own->next_sibling != GC_NONE) {
        places[own->next_sibling].previous_sibling = own->previous_sibling;
    }
    own->parent = parent;
    own->previous_sibling = GC_NONE;
    own->next_sibling = parent == GC_NONE ? GC_NONE : places[parent].first_child;
    if (own->next_sibling != GC_NONE) {
        places[own->next_sibling].previous_sibling = place;
    }
    if (parent != GC_NONE) {
        places[parent].first_child = place;
    }
}

/* The first place that the paths up from two others share, or GC_NONE. They climb in turn, so that
 * neither goes far beyond it. */
static gc_node find_apex(gc_basis *basis, gc_node a, gc_node b) {
    uint64_t visit = ++basis->pivots;
    while (a != GC_NONE || b != GC_NONE) {
        gc_node next = GC_NONE;
        if (a != GC_NONE) {
            if (basis->places[a].visit == visit) {
                return a;
            }
            basis->places[a].visit = visit;
            next = basis->places[a].parent;
        }
        a = b;
        b = next;
    }
    return GC_NONE;
}

typedef struct {
    uint64_t flow;
    gc_node place; /* whose edge to its parent runs dry first */
    gc_node end;   /* the end of the entering edge that lies below it */
} bottleneck;

/* What enters at `end` leaves the edge above it, enters the next, and so on by turns. */
static void find_bottleneck(const gc_basis *basis, gc_node end, gc_node apex, bottleneck *least) {
    for (gc_node place = end; place != apex; place = basis->places[place].parent) {
        if (same_side(basis, place, end) && basis->places[place].flow < least->flow) {
            *least = (bottleneck){basis->places[place].flow, place, end};
        }
    }
}

static void push_flow(gc_basis *basis, gc_node end, gc_node apex, uint64_t flow) {
    for (gc_node place = end; place != apex; place = basis->places[place].parent) {
        basis->places[place].flow += same_side(basis, place, end) ? -flow : flow;
    }
}

/* Brings in the cell of two places or, if `b` is GC_NONE, what `a` leaves over. `gain` is the
 * amount by which its worth exceeds its prices. */
static void pivot(gc_basis *basis, gc_node a, gc_node b, int64_t gain) {
    gc_basis_place *places = basis->places;
    gc_node apex = find_apex(basis, a, b);
    bottleneck leaving = {UINT64_MAX, a, a};
    find_bottleneck(basis, a, apex, &leaving);
    find_bottleneck(basis, b, apex, &leaving);
    push_flow(basis, a, apex, leaving.flow);
    push_flow(basis, b, apex, leaving.flow);

    /* The path from the entering edge to the leaving one turns upside down. */
    gc_node top = leaving.end;
    gc_node parent = top == a ? b : a;
    uint64_t flow = leaving.flow;
    for (gc_node place = top; parent != leaving.place;) {
        gc_basis_place before = places[place];
        set_parent(places, place, parent);
        places[place].flow = flow;
        flow = before.flow;
        parent = place;
        place = before.parent;
    }
    for (gc_node place = top; place != GC_NONE; place = next_below(places, top, place)) {
        basis->prices[place] += same_side(basis, place, top) ? gain : -gain;
    }
}

/* A basic cell that no longer overlaps stays, and is worth 0. */
static void renew_prices(gc_basis *basis, const gc_contingency *table) {
    const gc_basis_place *places = basis->places;
    gc_node count = basis->rows + basis->columns;
    for (gc_node place = 0; place < count; place++) {
        basis->prices[place] = 0;
    }
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            gc_node edge = gc_basis_edge(basis, row, table->cell_columns[at]);
            if (edge != GC_NONE) {
                basis->prices[edge] = table->cell_counts[at];
            }
        }
    }
    for (gc_node root = 0; root < count; root++) {
        gc_node place = places[root].parent == GC_NONE ? places[root].first_child : GC_NONE;
        for (; place != GC_NONE; place = next_below(places, root, place)) {
            basis->prices[place] -= basis->prices[places[place].parent];
        }
    }
}

static void try_row(gc_basis *basis, const gc_contingency *table, gc_node row) {
    const int64_t *column_prices = basis->prices + basis->rows;
    int64_t best = 0;
    gc_node partner = GC_NONE;
    for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
        int64_t worth = table->cell_counts[at] - column_prices[table->cell_columns[at]];
        partner = worth > best ? basis->rows + table->cell_columns[at] : partner;
        best = worth > best ? worth : best;
    }
    if (best > basis->prices[row]) {
        pivot(basis, row, partner, best - basis->prices[row]);
    }
}

void gc_basis_update(gc_basis *basis, const gc_contingency *table) {
    renew_prices(basis, table);
    uint64_t before = 0;
    do {
        before = basis->pivots;
        for (gc_node row = 0; row < basis->rows; row++) {
            try_row(basis, table, row);
        }
        for (gc_node place = basis->rows; place < basis->rows + basis->columns; place++) {
            if (basis->prices[place] < 0) {
                pivot(basis, place, GC_NONE, -basis->prices[place]);
            }
        }
    } while (basis->pivots != before);
}

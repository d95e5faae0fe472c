/* The coupling of the linear transport problem, from a basis or from GLPK. */
#include "alignment.h"

#include "flow.h"
#include "gclust/base/memory.h"

static double mass_of(const gc_basis *basis, gc_node units) {
    return units / ((double)basis->rows * basis->columns);
}

void gc_align_by_basis(const gc_contingency *table, const gc_basis *basis, double *masses) {
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            gc_node edge = gc_basis_edge(basis, row, table->cell_columns[at]);
            masses[at] = edge == GC_NONE ? 0 : mass_of(basis, gc_basis_units(basis, edge));
        }
    }
}

typedef struct {
    gc_node cells;  /* that overlap or are basic */
    gc_node number; /* 1 + its index in the problem, or 0 */
    bool overlaps;  /* whether its edge to its parent is in the table */
} place_facts;

typedef struct {
    const gc_basis *basis;
    place_facts *facts;
    gc_flow_problem problem;
} formulation;

static gc_node add_place(formulation *form, gc_node place) {
    if (form->facts[place].number == 0) {
        form->problem.places[form->problem.place_count++] = (gc_place){
            gc_basis_capacity(form->basis, place), form->basis->places[place].parent != GC_NONE};
        form->facts[place].number = form->problem.place_count;
    }
    return form->facts[place].number - 1;
}

static void add_route(formulation *form, gc_node a, gc_node b, gc_node profit, bool basic) {
    gc_node first = add_place(form, a);
    gc_node second = add_place(form, b);
    form->problem.routes[form->problem.route_count++] = (gc_route){first, second, profit, basic, 0};
}

static void count_cells(formulation *form, const gc_contingency *table) {
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            gc_node edge = gc_basis_edge(form->basis, row, table->cell_columns[at]);
            form->facts[row].cells++;
            form->facts[table->rows + table->cell_columns[at]].cells++;
            if (edge != GC_NONE) {
                form->facts[edge].overlaps = true;
            }
        }
    }
}

/* The basis may hold cells that no longer overlap, and is no basis without them. */
static void add_stale_routes(formulation *form) {
    for (gc_node place = 0; place < form->basis->rows + form->basis->columns; place++) {
        gc_node parent = form->basis->places[place].parent;
        if (parent != GC_NONE && !form->facts[place].overlaps) {
            form->facts[place].cells++;
            form->facts[parent].cells++;
            add_route(form, place, parent, 0, true);
        }
    }
}

/* Such a cell is simply filled. Graphs with many small components have little else. */
static bool is_uncontested(const formulation *form, gc_node row, gc_node column) {
    return form->facts[row].cells == 1 && form->facts[form->basis->rows + column].cells == 1;
}

static gc_status solve(formulation *form, const gc_contingency *table, double *masses,
                       gc_error *error) {
    count_cells(form, table);
    add_stale_routes(form);
    const gc_route *route = form->problem.routes + form->problem.route_count;
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            gc_node column = table->cell_columns[at];
            if (!is_uncontested(form, row, column)) {
                add_route(form, row, table->rows + column, table->cell_counts[at],
                          gc_basis_edge(form->basis, row, column) != GC_NONE);
            }
        }
    }
    gc_status status = form->problem.route_count > 0 ? gc_flow_solve(&form->problem, error) : GC_OK;
    gc_node full = table->rows < table->columns ? table->rows : table->columns;
    for (gc_node row = 0; status == GC_OK && row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            bool filled = is_uncontested(form, row, table->cell_columns[at]);
            masses[at] = mass_of(form->basis, filled ? full : (route++)->flow);
        }
    }
    return status;
}

gc_status gc_align_by_transport(const gc_contingency *table, const gc_basis *start, double *masses,
                                gc_error *error) {
    size_t places = (size_t)table->rows + table->columns;
    formulation form = {
        start,
        gc_alloc_zeroed(places, sizeof(place_facts)),
        {.places = gc_alloc(places, sizeof(gc_place)),
         .routes = gc_alloc(table->starts[table->rows] + places, sizeof(gc_route))}};
    gc_status status = form.facts && form.problem.places && form.problem.routes
                           ? solve(&form, table, masses, error)
                           : gc_out_of_memory(error);
    free(form.facts);
    free(form.problem.places);
    free(form.problem.routes);
    return status;
}

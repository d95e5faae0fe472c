/* The greedy start of the transport LP, and the coupling that a plan stands for.
 *
 * Flows count fractions of a unit, and each row has one fraction too many and each column one too
 * few. No set of places then balances, so every pivot gains and the solver cannot cycle. */
#include "alignment.h"

#include "gclust/base/memory.h"

/* More than the places of any tree that GLPK could solve, and few enough for exact doubles. */
enum { FRACTIONS = 1 << 22 };

typedef struct {
    gc_node overlap;
    gc_node row;
    gc_node column; /* as a place */
} cell;

/* A stable radix sort by falling overlap. Returns whichever array holds the result. */
static cell *sort_cells(cell *cells, cell *spare, size_t count, gc_node largest) {
    for (int shift = 0; shift < 32 && largest >> shift; shift += 8) {
        size_t starts[257] = {0};
        for (size_t at = 0; at < count; at++) {
            starts[1 + (uint8_t)(~cells[at].overlap >> shift)]++;
        }
        for (int digit = 0; digit < 256; digit++) {
            starts[digit + 1] += starts[digit];
        }
        for (size_t at = 0; at < count; at++) {
            spare[starts[(uint8_t)(~cells[at].overlap >> shift)]++] = cells[at];
        }
        cell *sorted = spare;
        spare = cells;
        cells = sorted;
    }
    return cells;
}

/* The end that runs full becomes the child of the other. */
static void fill(gc_place *places, cell next) {
    if (places[next.row].parent == GC_NONE && places[next.column].parent == GC_NONE) {
        bool row_fills = places[next.row].flow < places[next.column].flow;
        gc_node child = row_fills ? next.row : next.column;
        places[child].parent = row_fills ? next.column : next.row;
        places[places[child].parent].flow -= places[child].flow;
    }
}

gc_status gc_transport_start(gc_transport *plan, const gc_contingency *table, gc_error *error) {
    gc_node places = table->rows + table->columns;
    size_t count = table->starts[table->rows];
    *plan = (gc_transport){gc_alloc(places, sizeof(gc_place)), gc_alloc(places, sizeof(int64_t))};
    cell *cells = gc_alloc(2 * count, sizeof *cells);
    if (!plan->places || !plan->prices || !cells) {
        free(cells);
        gc_transport_free(plan);
        return gc_out_of_memory(error);
    }
    for (gc_node place = 0; place < places; place++) {
        uint64_t flow = place < table->rows ? (uint64_t)table->columns * FRACTIONS + 1
                                            : (uint64_t)table->rows * FRACTIONS - 1;
        plan->places[place] = (gc_place){.parent = GC_NONE, .flow = flow};
    }
    gc_node largest = 0;
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            cells[at] = (cell){table->cell_counts[at], row, table->rows + table->cell_columns[at]};
            largest = cells[at].overlap > largest ? cells[at].overlap : largest;
        }
    }
    const cell *sorted = sort_cells(cells, cells + count, count, largest);
    for (size_t at = 0; at < count; at++) {
        fill(plan->places, sorted[at]);
    }
    free(cells);
    return GC_OK;
}

void gc_transport_free(gc_transport *plan) {
    free(plan->places);
    free(plan->prices);
    *plan = (gc_transport){0};
}

void gc_align_by_transport(const gc_contingency *table, const gc_transport *plan, double *masses) {
    for (gc_node row = 0; row < table->rows; row++) {
        for (gc_node at = table->starts[row]; at < table->starts[row + 1]; at++) {
            gc_node edge = gc_transport_edge(plan, row, table->rows + table->cell_columns[at]);
            /* The spare fractions below a place add to a row's flow, and take from a column's. */
            uint64_t units =
                edge == GC_NONE ? 0 : plan->places[edge].flow / FRACTIONS + (edge != row);
            masses[at] = (double)units / ((double)table->rows * table->columns);
        }
    }
}

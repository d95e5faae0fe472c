/* Several columns of the square at once, a lane of a vector for each. Inside a dense cluster they
 * have nearly the same terms, so each entry that is read serves them all. */
#include "product.h"

#include "gclust/base/scratch.h"
#include "gclust/linalg/blas.h"

#include <string.h>

enum { LANES = GC_PANEL_COLUMNS, LEAST_SHARING = 3 };

static inline gc_node slot_of(gc_flow_panel *panel, gc_node *listed, gc_node *count, gc_node row) {
    if (panel->slots[row] == 0) {
        listed[*count] = row;
        panel->slots[row] = ++*count;
    }
    return panel->slots[row] - 1;
}

static void forget_slots(gc_flow_panel *panel, const gc_node *listed, gc_node count) {
    for (gc_node slot = 0; slot < count; slot++) {
        panel->slots[listed[slot]] = 0;
    }
}

/* Lists the terms of all the columns, with their factors. Returns whether enough are shared. */
static bool list_terms(gc_flow_panel *panel, const gc_flow_column *matrix, const gc_node *nodes,
                       int count, double tolerance, const gc_flow_space *space, float *least) {
    uint64_t apart = 0;
    uint64_t together = 0;
    panel->term_count = 0;
    for (int lane = 0; lane < count; lane++) {
        product p = {matrix, matrix[nodes[lane]]};
        take_sums(&p, begin_product(&p, tolerance, space), space);
        least[lane] = p.least;
        for (const gc_flow *via = p.column.entries; via < p.column.entries + p.column.count;
             via++) {
            gc_node length = worth_reading(&p, *via);
            if (length > 0) {
                gc_node known = panel->term_count;
                gc_node slot = slot_of(panel, panel->terms, &panel->term_count, via->row);
                if (slot == known) {
                    memset(panel->factors[slot], 0, sizeof panel->factors[slot]);
                    together += length;
                }
                panel->factors[slot][lane] = via->value * p.scale;
                apart += length;
            }
        }
    }
    forget_slots(panel, panel->terms, panel->term_count);
    return apart > LEAST_SHARING * together;
}

GC_VECTORIZED static void add_terms(gc_flow_panel *panel, const gc_flow_column *matrix,
                                    const float *thresholds) {
    gc_flow_panel own = *panel; /* which the sums cannot alias */
    float least[LANES];
    memcpy(least, thresholds, sizeof least);
    for (gc_node term = 0; term < own.term_count; term++) {
        gc_flow_column onward = matrix[own.terms[term]];
        __builtin_prefetch(matrix[own.terms[term + 1 < own.term_count ? term + 1 : 0]].entries);
        float factors[LANES];
        float keenest = 0;
#pragma omp simd reduction(max : keenest)
        for (int lane = 0; lane < LANES; lane++) {
            factors[lane] = own.factors[term][lane];
            keenest = factors[lane] / least[lane] > keenest ? factors[lane] / least[lane] : keenest;
        }
        float smallest = 0.999F / keenest;
        for (gc_node at = 1; at < onward.count && onward.entries[at].value >= smallest; at++) {
            gc_flow entry = onward.entries[at];
            uint32_t *sums = own.sums[slot_of(&own, own.rows, &own.row_count, entry.row)];
#pragma omp simd
            for (int lane = 0; lane < LANES; lane++) {
                float value = factors[lane] * entry.value;
                sums[lane] += as_integer(value) & -(uint32_t)(value >= least[lane]);
            }
        }
    }
    panel->row_count = own.row_count;
}

bool gc_flow_panel_expand(gc_flow_panel *panel, const gc_flow_column *matrix, const gc_node *nodes,
                          int count, double tolerance, const gc_flow_space *space) {
    float least[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        least[lane] = 1;
    }
    if (!list_terms(panel, matrix, nodes, count, tolerance, space, least)) {
        return false;
    }
    memset(panel->sums, 0, panel->row_count * sizeof *panel->sums);
    panel->row_count = 0;
    add_terms(panel, matrix, least);
    forget_slots(panel, panel->rows, panel->row_count);
    return true;
}

gc_node gc_flow_panel_take(const gc_flow_panel *panel, int lane, const gc_flow_column *matrix,
                           gc_node node, const gc_flow_space *space) {
    product p = {matrix, matrix[node]};
    gc_node count = begin_product(&p, 0, space);
    for (gc_node slot = 0; slot < panel->row_count; slot++) {
        gc_node row = panel->rows[slot];
        uint32_t added = panel->sums[slot][lane];
        space->found[count].row = row;
        count += (space->sums[row] == 0) & (added > 0);
        space->sums[row] += added;
    }
    take_sums(&p, count, space);
    return count;
}

bool gc_flow_panel_create(gc_node nodes, gc_flow_panel *panel) {
    *panel = (gc_flow_panel){
        .slots = gc_scratch_create(nodes, sizeof *panel->slots),
        .terms = gc_scratch_create(nodes, sizeof *panel->terms),
        .rows = gc_scratch_create(nodes, sizeof *panel->rows),
        .factors = gc_scratch_create(nodes, sizeof *panel->factors),
        .sums = gc_scratch_create(nodes, sizeof *panel->sums),
    };
    return panel->slots && panel->terms && panel->rows && panel->factors && panel->sums;
}

void gc_flow_panel_free(gc_flow_panel *panel) {
    gc_scratch_free(panel->slots);
    gc_scratch_free(panel->terms);
    gc_scratch_free(panel->rows);
    gc_scratch_free(panel->factors);
    gc_scratch_free(panel->sums);
}

/* One column of the square at a time: the way for columns that share few terms. */
#include "product.h"

enum { CROWDED = 16 }; /* with one row in so many, a pass over all rows is cheaper than a list */

__attribute__((always_inline)) static inline void prefetch_term(const product *p, gc_node term) {
    if (term + AHEAD < p->column.count) {
        gc_flow via = p->column.entries[term + AHEAD];
        for (gc_node at = 0, count = worth_reading(p, via); at < count && at < 32; at += 8) {
            __builtin_prefetch(p->matrix[via.row].entries + at);
        }
    }
}

/* Adds the other entries from `*term` on, listing each row when it is first met. It stops once more
 * than `most` are listed. */
static gc_node add_listing(const product *p, gc_node *term, gc_node count, gc_node most,
                           const gc_flow_space *space) {
    uint32_t *sums = space->sums;
    gc_flow *found = space->found;
    float least = p->least;
    for (; *term < p->column.count && count <= most; ++*term) {
        prefetch_term(p, *term);
        gc_flow via = p->column.entries[*term];
        const gc_flow *entries = p->matrix[via.row].entries;
        gc_node length = worth_reading(p, via);
        float factor = via.value * p->scale;
        for (gc_node at = 1; at < length && factor * entries[at].value >= least; at++) {
            gc_node row = entries[at].row;
            uint32_t before = sums[row];
            found[count].row = row;
            count += before == 0;
            sums[row] = before + as_integer(factor * entries[at].value);
        }
    }
    return count;
}

static void add_unlisted(const product *p, gc_node term, uint32_t *sums) {
    float least = p->least;
    for (; term < p->column.count; term++) {
        prefetch_term(p, term);
        gc_flow via = p->column.entries[term];
        const gc_flow *entries = p->matrix[via.row].entries;
        gc_node count = worth_reading(p, via);
        float factor = via.value * p->scale;
        gc_node at = 1;
        for (; at + 8 <= count && factor * entries[at + 7].value >= least; at += 8) {
            uint32_t products[8];
            for (int lane = 0; lane < 8; lane++) {
                products[lane] = as_integer(factor * (entries + at)[lane].value);
            }
            for (int lane = 0; lane < 8; lane++) {
                sums[(entries + at)[lane].row] += products[lane];
            }
        }
        for (; at < count && factor * entries[at].value >= least; at++) {
            sums[entries[at].row] += as_integer(factor * entries[at].value);
        }
    }
}

gc_node gc_flow_expand(const gc_flow_column *matrix, gc_node nodes, gc_node node, double tolerance,
                       const gc_flow_space *space) {
    product p = {matrix, matrix[node]};
    gc_node term = 0;
    gc_node count = begin_product(&p, tolerance, space);
    count = add_listing(&p, &term, count, nodes / CROWDED, space);
    if (term < p.column.count) {
        add_unlisted(&p, term, space->sums);
        count = 0;
        for (gc_node row = 0; row < nodes; row++) {
            space->found[count].row = row;
            count += space->sums[row] > 0;
        }
    }
    take_sums(&p, count, space);
    return count;
}

/* One column of the square of the matrix: where MCL spends its time.
 *
 * Inflation leaves most entries tiny, and most products of two entries cannot matter. Columns are
 * sorted by falling value, so each is read only as far as its products reach a threshold, which is
 * set so that all that is skipped changes no sum by more than a small share of the largest.
 *
 * Sums are integers. They do not depend on the order of their terms, so nodes that the graph does
 * not tell apart keep equal flows, which inflation would otherwise drive apart. */
#ifndef GCLUST_MCL_PRODUCT_H
#define GCLUST_MCL_PRODUCT_H

#include "flow.h"

enum {
    AHEAD = 4,
    FEW_TERMS = 30, /* long columns err far less than their bound, so short ones get no more room */
};

typedef struct {
    const gc_flow_column *matrix;
    gc_flow_column column;
    float scale; /* from a flow to its integer */
    float least; /* the smallest product that counts, as an integer */
} product;

static inline uint32_t as_integer(float value) {
    return (uint32_t)(int32_t)value;
}

/* How many entries of a term are worth a look: often none but the head. */
static inline gc_node worth_reading(const product *p, gc_flow via) {
    const gc_flow_column *onward = &p->matrix[via.row];
    return via.value * p->scale * onward->second >= p->least ? onward->count : 0;
}

/* No sum exceeds this. */
static inline float ceiling_of(const product *p, const uint32_t *sums) {
    double ceiling = 0;
    for (gc_node term = 0; term < p->column.count; term++) {
        if (term + 4 * AHEAD < p->column.count) {
            __builtin_prefetch(&p->matrix[p->column.entries[term + 4 * AHEAD].row]);
        }
        gc_flow via = p->column.entries[term];
        __builtin_prefetch(&sums[p->matrix[via.row].head.row]);
        ceiling += (double)via.value * p->matrix[via.row].head.value;
    }
    return (float)ceiling;
}

/* Adds the first entry of each term, lists the rows, and sets the threshold by the largest sum. */
static inline gc_node begin_product(product *p, double tolerance, const gc_flow_space *space) {
    p->scale = 0x1p30F / ceiling_of(p, space->sums);
    gc_node count = 0;
    uint32_t largest = 0;
    for (gc_node term = 0; term < p->column.count; term++) {
        gc_flow via = p->column.entries[term];
        gc_flow head = p->matrix[via.row].head;
        uint32_t before = space->sums[head.row];
        uint32_t after = before + as_integer(via.value * p->scale * head.value);
        space->found[count].row = head.row;
        count += before == 0 && after > 0;
        space->sums[head.row] = after;
        largest = after > largest ? after : largest;
    }
    p->least = (float)(tolerance * largest / (p->column.count + FEW_TERMS));
    p->least = p->least > 2 ? p->least : 2; /* a row that was met has a sum above 0 */
    return count;
}

/* Gives the listed rows their values, and clears the sums. */
static inline void take_sums(const product *p, gc_node count, const gc_flow_space *space) {
    float unit = 1 / p->scale;
    for (gc_node at = 0; at < count; at++) {
        gc_node row = space->found[at].row;
        space->found[at].value = (float)space->sums[row] * unit;
        space->sums[row] = 0;
    }
}

#endif

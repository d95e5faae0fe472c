/* One column of the square of the matrix: where MCL spends its time.
 *
 * Inflation leaves most entries tiny, and most products of two entries cannot matter. Columns are
 * sorted by falling value, so each is read only as far as its products reach a threshold, which is
 * set so that all that is skipped changes no sum by more than a small share of the largest.
 *
 * Sums are integers. They do not depend on the order of their terms, so nodes that the graph does
 * not tell apart keep equal flows, which inflation would otherwise drive apart. */
#include "flow.h"

enum {
    AHEAD = 4,
    FEW_TERMS = 30, /* long columns err far less than their bound, so short ones get no more room */
    CROWDED = 16,   /* with one row in so many, a pass over all rows is cheaper than a list */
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

__attribute__((always_inline)) static inline void prefetch_term(const product *p, gc_node term) {
    if (term + AHEAD < p->column.count) {
        gc_flow via = p->column.entries[term + AHEAD];
        for (gc_node at = 0, count = worth_reading(p, via); at < count && at < 32; at += 8) {
            __builtin_prefetch(p->matrix[via.row].entries + at);
        }
    }
}

/* No sum exceeds this. */
static float ceiling_of(const product *p, const uint32_t *sums) {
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
static gc_node add_heads(product *p, double tolerance, const gc_flow_space *space) {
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

/* Adds the other entries from `*term` on, listing each row when it is first met. It stops once more
 * than `most` are listed. */
static gc_node add_listing(const product *p, gc_node *term, gc_node count, gc_node most,
                           const gc_flow_space *space) {
    uint32_t *sums = space->sums;
    gc_flow *found = space->found;
    for (; *term < p->column.count && count <= most; ++*term) {
        prefetch_term(p, *term);
        gc_flow via = p->column.entries[*term];
        const gc_flow *entries = p->matrix[via.row].entries;
        gc_node length = worth_reading(p, via);
        float factor = via.value * p->scale;
        float least = p->least / factor;
        for (gc_node at = 1; at < length && entries[at].value >= least; at++) {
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
    for (; term < p->column.count; term++) {
        prefetch_term(p, term);
        gc_flow via = p->column.entries[term];
        const gc_flow *entries = p->matrix[via.row].entries;
        gc_node count = worth_reading(p, via);
        float factor = via.value * p->scale;
        float least = p->least / factor;
        gc_node at = 1;
        for (; at + 8 <= count && entries[at + 7].value >= least; at += 8) {
            uint32_t products[8];
            for (int lane = 0; lane < 8; lane++) {
                products[lane] = as_integer(factor * (entries + at)[lane].value);
            }
            for (int lane = 0; lane < 8; lane++) {
                sums[(entries + at)[lane].row] += products[lane];
            }
        }
        for (; at < count && entries[at].value >= least; at++) {
            sums[entries[at].row] += as_integer(factor * entries[at].value);
        }
    }
}

gc_node gc_flow_expand(const gc_flow_column *matrix, gc_node nodes, gc_node node, double tolerance,
                       const gc_flow_space *space) {
    product p = {matrix, matrix[node]};
    p.scale = 0x1p30F / ceiling_of(&p, space->sums);
    gc_node term = 0;
    gc_node count = add_heads(&p, tolerance, space);
    count = add_listing(&p, &term, count, nodes / CROWDED, space);
    if (term < p.column.count) {
        add_unlisted(&p, term, space->sums);
        count = 0;
        for (gc_node row = 0; row < nodes; row++) {
            space->found[count].row = row;
            count += space->sums[row] > 0;
        }
    }
    float unit = 1 / p.scale;
    for (gc_node at = 0; at < count; at++) {
        gc_node row = space->found[at].row;
        space->found[at].value = (float)space->sums[row] * unit;
        space->sums[row] = 0;
    }
    return count;
}

/* MCL's matrix of flows, and the steps that make one column of the next. */
#ifndef GCLUST_MCL_FLOW_H
#define GCLUST_MCL_FLOW_H

#include "gclust/graph/partition.h"

typedef struct {
    gc_node row;
    float value;
} gc_flow;

/* Where the walks from one node end: at least one entry, by falling value. */
typedef struct {
    gc_flow *entries;
    gc_flow head; /* a copy of the first, which is often all that is read */
    float second; /* the next value, or 0 */
    gc_node count;
    bool even;    /* its entries were all but equal before inflation, as they are in the limit */
    bool settled; /* even, and the same as in the matrix before */
} gc_flow_column;

static inline gc_flow_column gc_flow_column_of(gc_flow *entries, gc_node count, bool even) {
    return (gc_flow_column){entries, entries[0], count > 1 ? entries[1].value : 0, count, even};
}

typedef struct {
    double inflation;
    double tolerance; /* the share of a column's largest entry that another entry may be off by */
    gc_node most;     /* entries in a column */
} gc_flow_rules;

/* One thread's working space. Each array has room for one more than all nodes. */
typedef struct {
    uint32_t *sums; /* zero between columns */
    gc_flow *found, *spare;
} gc_flow_space;

/* Puts the entries of the column `node` of the square of `matrix` into `space->found`, in no
 * particular order, and returns their number. */
gc_node gc_flow_expand(const gc_flow_column *matrix, gc_node nodes, gc_node node, double tolerance,
                       const gc_flow_space *space);

enum { GC_PANEL_COLUMNS = 16 };

/* Working space for expanding several columns at once. */
typedef struct {
    gc_node *slots; /* for each node: one more than its place in a list, or 0 */
    gc_node *terms, *rows;
    gc_node term_count, row_count;
    float (*factors)[GC_PANEL_COLUMNS];
    uint32_t (*sums)[GC_PANEL_COLUMNS];
} gc_flow_panel;

bool gc_flow_panel_create(gc_node nodes, gc_flow_panel *panel);
void gc_flow_panel_free(gc_flow_panel *panel);

/* Expands the columns of `count` nodes together, or returns false if they share too little. */
bool gc_flow_panel_expand(gc_flow_panel *panel, const gc_flow_column *matrix, const gc_node *nodes,
                          int count, double tolerance, const gc_flow_space *space);

/* Then gives what gc_flow_expand would, for the node at that place among them. */
gc_node gc_flow_panel_take(const gc_flow_panel *panel, int lane, const gc_flow_column *matrix,
                           gc_node node, const gc_flow_space *space);

/* Prunes and inflates the `count` entries of `space->found`. The result lies in `space`. */
gc_flow_column gc_flow_inflate(gc_node count, const gc_flow_rules *rules,
                               const gc_flow_space *space);

/* Sorts by falling value, stably. Returns whichever of the two arrays holds the result. */
gc_flow *gc_flow_sort(gc_flow *entries, gc_flow *spare, gc_node count);

/* The clusters that a converged matrix stands for. */
gc_status gc_flow_clusters(const gc_flow_column *limit, gc_node nodes, gc_partition *result,
                           gc_error *error);

/* The whole process, in which no matrix holds more than `budget` entries. That is at least one for
 * each arc and each node. */
gc_status gc_mcl(const gc_graph *graph, double inflation, uint64_t budget, gc_partition *result,
                 gc_error *error);

#endif

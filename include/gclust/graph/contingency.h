/* How the clusters of two partitions overlap, without the zeros. */
#ifndef GCLUST_CONTINGENCY_H
#define GCLUST_CONTINGENCY_H

#include "gclust/graph/partition.h"

/* Row r holds cells starts[r] to starts[r + 1] - 1, in the order of their first nodes. Only nodes
 * that have a cluster on both sides count, so a row or a column may be empty. */
typedef struct {
    gc_node rows;
    gc_node columns;
    gc_node total;
    gc_node *starts;
    gc_node *cell_columns;
    gc_node *cell_counts;
    gc_node *row_sums;
    gc_node *column_sums;
} gc_contingency;

/* O(n), in parallel. */
gc_status gc_contingency_build(const gc_partition *rows, const gc_partition *columns,
                               gc_contingency *result, gc_error *error);

/* The same, for a caller that compares one partition with many and has grouped it once. */
gc_status gc_contingency_from_groups(const gc_groups *rows, const gc_partition *columns,
                                     gc_contingency *result, gc_error *error);

void gc_contingency_free(gc_contingency *table);

#endif

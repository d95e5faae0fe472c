#include "gclust/graph/contingency.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"

enum { AHEAD = 24 };

/* Writes each row's cells where its members start, and their number to `starts`. */
static void count_cells(const gc_groups *rows, const gc_partition *columns,
                        const gc_accumulator *accumulators, gc_contingency *table) {
    gc_node last = rows->starts[rows->clusters];
#pragma omp parallel for schedule(dynamic, rows->clusters / 1024 + 1)                              \
    num_threads(gc_threads_for(columns->nodes))
    for (gc_node row = 0; row < rows->clusters; row++) {
        gc_node first = rows->starts[row];
        gc_node end = rows->starts[row + 1];
        gc_tally tally =
            gc_tally_begin(&accumulators[omp_get_thread_num()], end - first, columns->clusters);
        gc_node sum = 0;
        for (gc_node at = first; at < end; at++) {
            __builtin_prefetch(
                &columns->labels[rows->members[at + AHEAD < last ? at + AHEAD : at]]);
            gc_node column = columns->labels[rows->members[at]];
            if (column != GC_NONE) {
                gc_tally_add(&tally, column, 1);
                sum++;
            }
        }
        for (uint32_t index = 0; index < tally.count; index++) {
            gc_entry entry = gc_tally_take(&tally, index);
            table->cell_columns[first + index] = entry.key;
            table->cell_counts[first + index] = (gc_node)entry.sum;
        }
        table->starts[row] = tally.count;
        table->row_sums[row] = sum;
    }
}

static void close_gaps(const gc_groups *rows, gc_contingency *table) {
    gc_node cells = 0;
    for (gc_node row = 0; row < table->rows; row++) {
        gc_node end = rows->starts[row] + table->starts[row];
        table->starts[row] = cells;
        for (gc_node at = rows->starts[row]; at < end; at++, cells++) {
            table->column_sums[table->cell_columns[at]] += table->cell_counts[at];
            table->cell_columns[cells] = table->cell_columns[at];
            table->cell_counts[cells] = table->cell_counts[at];
        }
        table->total += table->row_sums[row];
    }
    table->starts[table->rows] = cells;
    table->cell_columns = gc_shrink(table->cell_columns, cells, sizeof(gc_node));
    table->cell_counts = gc_shrink(table->cell_counts, cells, sizeof(gc_node));
}

gc_status gc_contingency_from_groups(const gc_groups *rows, const gc_partition *columns,
                                     gc_contingency *result, gc_error *error) {
    gc_node largest = 0;
    for (gc_node row = 0; row < rows->clusters; row++) {
        gc_node size = rows->starts[row + 1] - rows->starts[row];
        largest = size > largest ? size : largest;
    }
    gc_accumulator *accumulators =
        gc_accumulators_create(largest < columns->clusters ? largest : columns->clusters);
    *result = (gc_contingency){
        .rows = rows->clusters,
        .columns = columns->clusters,
        .starts = gc_alloc((size_t)rows->clusters + 1, sizeof(gc_node)),
        .cell_columns = gc_alloc(columns->nodes, sizeof(gc_node)),
        .cell_counts = gc_alloc(columns->nodes, sizeof(gc_node)),
        .row_sums = gc_alloc(rows->clusters, sizeof(gc_node)),
        .column_sums = gc_alloc_zeroed(columns->clusters, sizeof(gc_node)),
    };
    gc_status status = GC_OK;
    if (accumulators && result->starts && result->cell_columns && result->cell_counts &&
        result->row_sums && result->column_sums) {
        count_cells(rows, columns, accumulators, result);
        close_gaps(rows, result);
    } else {
        gc_contingency_free(result);
        status = gc_out_of_memory(error);
    }
    gc_accumulators_free(accumulators);
    return status;
}

gc_status gc_contingency_build(const gc_partition *rows, const gc_partition *columns,
                               gc_contingency *result, gc_error *error) {
    gc_groups groups = {0};
    gc_status status = gc_groups_build(rows, &groups, error);
    if (status == GC_OK) {
        status = gc_contingency_from_groups(&groups, columns, result, error);
    }
    gc_groups_free(&groups);
    return status;
}

void gc_contingency_free(gc_contingency *table) {
    free(table->starts);
    free(table->cell_columns);
    free(table->cell_counts);
    free(table->row_sums);
    free(table->column_sums);
    *table = (gc_contingency){0};
}

/* Expected mutual information (Vinh, Epps and Bailey 2010). It depends only on the cluster sizes,
 * of which there are O(sqrt n) distinct ones on each side. Each hypergeometric distribution is
 * built outwards from its mode by the ratio of neighbouring terms, until the tails vanish. That
 * needs no factorials, whose logarithms would lose digits on millions of nodes. */
#include "internal.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

#define NEGLIGIBLE 1e-18 /* of the mode's probability */

typedef struct {
    double size;
    double clusters;
} size_class;

/* NULL when memory ran out. */
static size_class *distinct_sizes(const gc_node *sizes, gc_node clusters, size_t *count) {
    gc_node largest = 0;
    for (gc_node cluster = 0; cluster < clusters; cluster++) {
        largest = sizes[cluster] > largest ? sizes[cluster] : largest;
    }
    gc_node *histogram = gc_alloc_zeroed((size_t)largest + 1, sizeof *histogram);
    size_class *classes = histogram ? gc_alloc(clusters, sizeof *classes) : NULL;
    for (gc_node cluster = 0; classes && cluster < clusters; cluster++) {
        histogram[sizes[cluster]]++;
    }
    *count = 0;
    for (gc_node size = 1; classes && size <= largest; size++) {
        if (histogram[size] > 0) {
            classes[(*count)++] = (size_class){size, histogram[size]};
        }
    }
    free(histogram);
    return classes;
}

/* The mean of x log(x / mean x), where x is the overlap of random sets of a and b nodes. */
static double expected_cell(double a, double b, double nodes) {
    double mean = a * b / nodes;
    double rest = nodes - a - b;
    double least = fmax(0, -rest);
    double most = fmin(a, b);
    double mode = fmin(most, fmax(least, floor(mean)));
    double mass = 1;
    double sum = mode > 0 ? mode * log(mode / mean) : 0;
    double x = mode;
    double chance = 1;
    while (x < most && chance > NEGLIGIBLE * fmin(1, mean)) {
        chance *= (a - x) * (b - x) / ((x + 1) * (rest + x + 1));
        x++;
        mass += chance;
        sum += chance * x * log(x / mean);
    }
    x = mode;
    chance = 1;
    while (x > least && chance > NEGLIGIBLE) {
        chance *= x * (rest + x) / ((a - x + 1) * (b - x + 1));
        x--;
        mass += chance;
        sum += x > 0 ? chance * x * log(x / mean) : 0;
    }
    return sum / mass;
}

gc_status gc_expected_information(const gc_contingency *table, double *result, gc_error *error) {
    size_t row_count = 0;
    size_t column_count = 0;
    size_class *rows = distinct_sizes(table->row_sums, table->rows, &row_count);
    size_class *columns = distinct_sizes(table->column_sums, table->columns, &column_count);
    double *sums = gc_alloc_zeroed(row_count, sizeof *sums);
    gc_status status = rows && columns && sums ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(row_count *column_count * 64))
        for (size_t row = 0; row < row_count; row++) {
            for (size_t column = 0; column < column_count; column++) {
                sums[row] += rows[row].clusters * columns[column].clusters *
                             expected_cell(rows[row].size, columns[column].size, table->total);
            }
        }
        *result = gc_sum(sums, row_count) / table->total;
    }
    free(rows);
    free(columns);
    free(sums);
    return status;
}

/* From lists of neighbours to a symmetric graph. Each row is gathered twice: to count, and to fill.
 */
#include "reverse.h"
#include "strengths.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"
#include "gclust/linalg/blas.h"

#include <math.h>
#include <string.h>

/* Copies of one point share all their neighbours, so their Jaccard graph is complete. */
static const double most_shared = 2e9;
static const double most_shared_over_even = 200;

typedef struct {
    const gc_neighbours *neighbours;
    gc_knn_weights weights;
    gc_reverse reverse;
    float *strengths; /* NULL unless the weights are UMAP's */
} weighing;

static gc_arc times_listed(const weighing *self, gc_node node) {
    return self->reverse.offsets[node + 1] - self->reverse.offsets[node];
}

/* Sums a node's arcs out and in. If `weighed`, two that oppose each other give the chance that
 * either exists, which has the same bits from both ends. */
static gc_tally gather_arcs(const weighing *self, const gc_accumulator *table, gc_node node,
                            bool weighed) {
    size_t k = self->neighbours->k;
    gc_tally tally = gc_tally_begin(table, k + times_listed(self, node), self->neighbours->count);
    for (gc_arc arc = node * k; arc < node * k + k; arc++) {
        gc_tally_add(&tally, self->neighbours->nodes[arc],
                     self->strengths ? self->strengths[arc] : 1);
    }
    for (gc_arc at = self->reverse.offsets[node]; at < self->reverse.offsets[node + 1]; at++) {
        gc_lister in = self->reverse.listers[at];
        double out = weighed ? gc_tally_sum(&tally, in.item) : 0;
        gc_tally_add(&tally, in.item, in.value);
        if (weighed) {
            gc_tally_add(&tally, in.item, -out * in.value);
        }
    }
    gc_tally_drop_below(&tally, 0x1p-149);
    return tally;
}

/* Counts what each other point's neighbourhood shares with this one's. Both include their point. */
static gc_tally gather_shared(const weighing *self, const gc_accumulator *table, gc_node node) {
    size_t k = self->neighbours->k;
    const gc_node *list = self->neighbours->nodes + node * k;
    gc_arc additions = 0;
    for (size_t at = 0; at <= k; at++) {
        additions += 1 + times_listed(self, at < k ? list[at] : node);
    }
    gc_tally tally = gc_tally_begin(table, additions, self->neighbours->count);
    for (size_t at = 0; at <= k; at++) {
        gc_node shared = at < k ? list[at] : node;
        const gc_lister *listers = self->reverse.listers + self->reverse.offsets[shared];
        gc_arc count = times_listed(self, shared);
        gc_tally_add(&tally, shared, 1);
        for (gc_arc lister = 0; lister < count; lister++) {
            gc_tally_add(&tally, listers[lister].item, 1);
        }
    }
    gc_tally_add(&tally, node, -(double)(k + 1));
    gc_tally_drop_below(&tally, (double)(k + 1) / 8); /* s / (2(k + 1) - s) is 1/15 there */
    return tally;
}

static double weight_of(const weighing *self, double sum) {
    double weight =
        self->weights == GC_WEIGHTS_JACCARD ? sum / (2 * (self->neighbours->k + 1.0) - sum) : sum;
    return weight < 1e-4 ? (float)weight : (double)(int64_t)(weight * 1e8 + 0.5) / 1e8; // NOLINT
}

/* A short row is sorted by counting, which takes no branch. */
GC_VECTORIZED static void fill_row(const weighing *self, const gc_tally *tally, gc_node *row,
                                   double *weights) {
    enum { SHORT = 128 };
    gc_node keys[SHORT + 8];
    uint32_t count = tally->count;
    for (uint32_t at = 0; at < count; at++) {
        (count > SHORT ? row : keys)[at] = gc_tally_peek(tally, at).key;
    }
    if (count > SHORT) {
        gc_sort_nodes(row, count);
    } else {
        memset(keys + count, 0xff, 8 * sizeof *keys);
        for (uint32_t at = 0; at < count; at++) {
            uint32_t place = 0;
            for (uint32_t other = 0; other < (count + 7) / 8 * 8; other++) {
                place += keys[other] < keys[at];
            }
            row[place] = keys[at];
        }
    }
    for (uint32_t at = 0; at < count; at++) {
        weights[at] = weight_of(self, gc_tally_sum(tally, row[at]));
    }
}

/* Sets each row's length in `offsets`, or fills the rows once there is room for them. */
static void gather_rows(const weighing *self, const gc_accumulator *tables, gc_graph *graph) {
#pragma omp parallel for schedule(dynamic, 256) num_threads(gc_threads_for(graph->nodes * 32ULL))
    for (gc_node node = 0; node < graph->nodes; node++) {
        const gc_accumulator *table = &tables[omp_get_thread_num()];
        gc_tally tally = self->weights == GC_WEIGHTS_JACCARD
                             ? gather_shared(self, table, node)
                             : gather_arcs(self, table, node, graph->neighbours);
        if (graph->neighbours) {
            fill_row(self, &tally, graph->neighbours + graph->offsets[node],
                     graph->weights + graph->offsets[node]);
        } else {
            graph->offsets[node] = tally.count;
        }
        gc_tally_drop_below(&tally, INFINITY);
    }
}

static gc_status check_sharing(const weighing *self, gc_error *error) {
    double pairs = 0;
    gc_arc most = 0;
    for (gc_node node = 0; node < self->neighbours->count; node++) {
        gc_arc listed = times_listed(self, node);
        pairs += (double)listed * (double)listed;
        most = listed > most ? listed : most;
    }
    double even = (double)self->neighbours->count * self->neighbours->k * self->neighbours->k;
    return pairs <= most_shared || pairs <= most_shared_over_even * even
               ? GC_OK
               : gc_fail(error, GC_BAD_INPUT,
                         "%llu points share a neighbour, too many for Jaccard weights; drop "
                         "repeated points, or give --weights umap",
                         (unsigned long long)most);
}

gc_status gc_knn_graph(const gc_neighbours *neighbours, gc_knn_weights weights, gc_graph *result,
                       gc_error *error) {
    gc_node count = neighbours->count;
    weighing self = {neighbours, weights};
    gc_accumulator *tables = gc_accumulators_create(count);
    *result = (gc_graph){count, gc_alloc_zeroed(count + (size_t)1, sizeof(gc_arc))};
    bool ready = tables && result->offsets &&
                 (weights != GC_WEIGHTS_UMAP || (self.strengths = gc_umap_strengths(neighbours)));
    gc_listing arcs_out = {count, neighbours->k, neighbours->k, neighbours->nodes, self.strengths};
    gc_status status =
        ready ? gc_reverse_build(arcs_out, &self.reverse, error) : gc_out_of_memory(error);
    if (status != GC_OK ||
        (weights == GC_WEIGHTS_JACCARD && (status = check_sharing(&self, error)) != GC_OK)) {
        goto cleanup;
    }
    gather_rows(&self, tables, result);
    gc_arc arcs = gc_prefix_sum_wide(result->offsets, count + (size_t)1);
    result->neighbours = gc_alloc(arcs, sizeof *result->neighbours);
    result->weights = gc_alloc(arcs, sizeof *result->weights);
    if (!result->neighbours || !result->weights) {
        status = gc_out_of_memory(error);
        goto cleanup;
    }
    gather_rows(&self, tables, result);
    result->total_weight = gc_sum(result->weights, arcs) / 2;
cleanup:
    gc_accumulators_free(tables);
    gc_reverse_free(&self.reverse);
    free(self.strengths);
    return status;
}

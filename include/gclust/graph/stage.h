/* Copies some dozens of rows side by side into a buffer that stays in the first-level cache.
 *
 * A loop over one short row ends in a mispredicted branch, and so waits for its own few cache
 * misses. One loop over the whole stage looks up all neighbours' labels with no branch between
 * them, and leaves rows that can be read in whole vectors. */
#ifndef GCLUST_STAGE_H
#define GCLUST_STAGE_H

#include "gclust/base/simd.h"
#include "gclust/graph/graph.h"

#include <string.h>

enum {
    GC_STAGE_ROWS = 64,
    GC_STAGE_ARCS = 768, /* the row that passes this is the last */
    GC_STAGE_STEP = 16,  /* arcs copied at once; as many may be read past the end */
};

typedef struct {
    gc_node *ends;   /* of the arcs: neighbours, or their labels */
    double *weights; /* NULL if the graph has none */
    double *weight_buffer;
    gc_node rows;
    gc_node starts[GC_STAGE_ROWS + 1];
} gc_stage;

/* The buffers of all threads' stages. */
typedef struct {
    gc_node *ends;
    double *weights;
    size_t room; /* arcs for each thread */
} gc_stages;

/* Returns false when memory ran out; free them then too. */
bool gc_stages_create(const gc_graph *graph, gc_stages *stages);
void gc_stages_free(gc_stages *stages);

/* Gives a stage the calling thread's buffers. */
void gc_stage_begin(const gc_stages *stages, gc_stage *stage);

/* Stages the first rows of a queue of `count` nodes, and at least one. Fetches ahead for the next
 * call, up to `queue[known - 1]`. */
void gc_stage_rows(const gc_graph *graph, const gc_node *queue, size_t count, size_t known,
                   gc_stage *stage);

/* gc_stage_rows and gc_stage_relabel, for a rising queue. The weights must not be changed. */
void gc_stage_labels(const gc_graph *graph, const gc_node *labels, const gc_node *queue,
                     size_t count, gc_stage *stage);

/* Replaces the neighbours by their labels. */
GC_INLINE void gc_stage_relabel(const gc_stage *stage, const gc_node *restrict labels) {
    gc_node *restrict ends = stage->ends;
#pragma GCC unroll 4
    for (size_t at = 0, end = stage->starts[stage->rows]; at < end; at++) {
        ends[at] = labels[ends[at]];
    }
}

/* The weight of a row's arcs that end in a label, and that of the others. */
typedef struct {
    double matching;
    double other;
} gc_row_sums;

GC_INLINE gc_row_sums gc_stage_sums(const gc_stage *stage, gc_node row, gc_node label,
                                    bool weighted) {
    size_t at = stage->starts[row];
    int32_t degree = (int32_t)(stage->starts[row + 1] - at);
    int32_t left = degree;
    if (!weighted) {
        gc_ints8 counts = {0};
        do {
            for (int half = 0; half < 2; half++, at += 8, left -= 8) {
                gc_ints8 ends;
                memcpy(&ends, stage->ends + at, sizeof ends);
                counts -= (ends == (int32_t)label) & ((gc_ints8){0, 1, 2, 3, 4, 5, 6, 7} < left);
            }
        } while (left > 0);
        gc_ints4 sum = (gc_ints4){counts[0], counts[1], counts[2], counts[3]} +
                       (gc_ints4){counts[4], counts[5], counts[6], counts[7]};
        int32_t count = (sum[0] + sum[2]) + (sum[1] + sum[3]);
        return (gc_row_sums){count, degree - count};
    }
    gc_reals4 matching = {0};
    gc_reals4 other = {0};
    do {
        for (int half = 0; half < 2; half++, at += 4, left -= 4) {
            gc_ints4 ends;
            gc_longs4 weights;
            memcpy(&ends, stage->ends + at, sizeof ends);
            memcpy(&weights, stage->weights + at, sizeof weights);
            weights &= __builtin_convertvector((gc_ints4){0, 1, 2, 3} < left, gc_longs4);
            gc_longs4 matches = __builtin_convertvector(ends == (int32_t)label, gc_longs4);
            matching += (gc_reals4)(weights & matches);
            other += (gc_reals4)(weights & ~matches);
        }
    } while (left > 0);
    return (gc_row_sums){(matching[0] + matching[2]) + (matching[1] + matching[3]),
                         (other[0] + other[2]) + (other[1] + other[3])};
}

#endif

#include "gclust/graph/stage.h"

#include "gclust/base/scratch.h"

#include <omp.h>

enum { OFFSETS_AHEAD = 24, ROWS_AHEAD = 10 };

bool gc_stages_create(const gc_graph *graph, gc_stages *stages) {
    size_t threads = (size_t)omp_get_max_threads();
    gc_arc arcs = gc_graph_arcs(graph);
    size_t most = (size_t)gc_graph_max_degree(graph) + GC_STAGE_ARCS;
    size_t room = (arcs < most ? arcs : most) + 2 * (size_t)GC_STAGE_STEP;
    *stages = (gc_stages){
        gc_scratch_reserve(threads * room, sizeof(gc_node)),
        graph->weights ? gc_scratch_reserve(threads * room, sizeof(double)) : NULL, room};
    return stages->ends && (stages->weights || !graph->weights);
}

void gc_stages_free(gc_stages *stages) {
    gc_scratch_free(stages->ends);
    gc_scratch_free(stages->weights);
    *stages = (gc_stages){0};
}

void gc_stage_begin(const gc_stages *stages, gc_stage *stage) {
    size_t first = (size_t)omp_get_thread_num() * stages->room;
    stage->ends = stages->ends + first;
    stage->weight_buffer = stages->weights ? stages->weights + first : NULL;
}

GC_INLINE void fetch_row(const gc_graph *graph, gc_node node, bool weighted) {
    gc_arc first = graph->offsets[node];
    gc_arc end = graph->offsets[node + 1];
    gc_arc middle = (first + end) / 2;
    __builtin_prefetch(&graph->neighbours[first]);
    __builtin_prefetch(&graph->neighbours[middle]);
    __builtin_prefetch(&graph->neighbours[end]);
    if (weighted) {
        __builtin_prefetch(&graph->weights[first]);
        __builtin_prefetch(&graph->weights[(first + middle) / 2]);
        __builtin_prefetch(&graph->weights[middle]);
        __builtin_prefetch(&graph->weights[(middle + end) / 2]);
        __builtin_prefetch(&graph->weights[end]);
    }
}

GC_INLINE void copy_rows(const gc_graph graph, const gc_node *queue, size_t count, size_t known,
                         bool weighted, gc_stage *stage) {
    gc_node *ends = stage->ends;
    double *weights = stage->weights = stage->weight_buffer;
    gc_arc arcs = gc_graph_arcs(&graph);
    size_t filled = 0;
    gc_node row = 0;
    for (; row < count && filled <= GC_STAGE_ARCS; row++) {
        if (row + OFFSETS_AHEAD < known) {
            __builtin_prefetch(&graph.offsets[queue[row + OFFSETS_AHEAD]]);
            fetch_row(&graph, queue[row + ROWS_AHEAD], weighted);
        }
        gc_arc first = graph.offsets[queue[row]];
        size_t degree = graph.offsets[queue[row] + 1] - first;
        stage->starts[row] = (gc_node)filled;
        if (first + degree + GC_STAGE_STEP <= arcs) {
            size_t at = 0;
            do {
                memcpy(ends + filled + at, graph.neighbours + first + at,
                       GC_STAGE_STEP * sizeof *ends);
                if (weighted) {
                    memcpy(weights + filled + at, graph.weights + first + at,
                           GC_STAGE_STEP * sizeof *weights);
                }
                at += GC_STAGE_STEP;
            } while (at < degree);
        } else if (degree > 0) {
            memcpy(ends + filled, graph.neighbours + first, degree * sizeof *ends);
            if (weighted) {
                memcpy(weights + filled, graph.weights + first, degree * sizeof *weights);
            }
        }
        filled += degree;
    }
    stage->rows = row;
    stage->starts[row] = (gc_node)filled;
}

GC_VECTORIZED_256 void gc_stage_rows(const gc_graph *graph, const gc_node *queue, size_t count,
                                     size_t known, gc_stage *stage) {
    count = count < GC_STAGE_ROWS ? count : GC_STAGE_ROWS;
    if (graph->weights) {
        copy_rows(*graph, queue, count, known, true, stage);
    } else {
        copy_rows(*graph, queue, count, known, false, stage);
    }
}

/* The rows of consecutive nodes lie side by side already. */
static bool stage_in_place(const gc_graph *graph, const gc_node *restrict labels, gc_node first,
                           size_t rows, gc_stage *stage) {
    const gc_arc *offsets = graph->offsets + first;
    if (offsets[rows] + GC_STAGE_STEP > gc_graph_arcs(graph)) {
        return false;
    }
    gc_arc base = offsets[0];
    size_t row = 0;
    for (; row < rows && offsets[row] - base <= GC_STAGE_ARCS; row++) {
        stage->starts[row] = (gc_node)(offsets[row] - base);
    }
    size_t arcs = stage->starts[row] = (gc_node)(offsets[row] - base);
    stage->rows = (gc_node)row;
    stage->weights = graph->weights ? graph->weights + base : NULL;
    const gc_node *restrict neighbours = graph->neighbours + base;
    gc_node *restrict ends = stage->ends;
#pragma GCC unroll 4
    for (size_t at = 0; at < arcs; at++) {
        ends[at] = labels[neighbours[at]];
    }
    return true;
}

void gc_stage_labels(const gc_graph *graph, const gc_node *labels, const gc_node *queue,
                     size_t count, gc_stage *stage) {
    size_t rows = count < GC_STAGE_ROWS ? count : GC_STAGE_ROWS;
    if (queue[rows - 1] - queue[0] != rows - 1 ||
        !stage_in_place(graph, labels, queue[0], rows, stage)) {
        gc_stage_rows(graph, queue, count, count, stage);
        gc_stage_relabel(stage, labels);
    }
}

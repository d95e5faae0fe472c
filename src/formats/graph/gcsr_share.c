/* A rank's rows of a gcsr file. They are copied, so that only rank 0, which borrows the names,
 * keeps the file mapped. */
#include "gcsr.h"

#include "gclust/base/memory.h"
#include "gclust/graph/split.h"

/* In pieces, so that the file's pages and their copies are not all in memory at once. */
static void *copy_out(const gc_input *input, const void *items, size_t count, size_t size) {
    enum { PIECE = 1 << 23 };
    char *copy = gc_alloc(count, size);
    for (size_t done = 0; copy && done < count * size; done += PIECE) {
        size_t left = count * size - done;
        gc_text piece = {(const char *)items + done, left < PIECE ? left : PIECE};
        memcpy(copy + done, piece.bytes, piece.length);
        gc_input_release(input, piece);
    }
    return copy;
}

gc_status gc_take_own_rows(const gc_input *input, gc_arc arcs, gc_graph *graph, bool *sound,
                           gc_error *error) {
    gc_graph all = *graph;
    *graph = (gc_graph){all.nodes, .total_weight = all.total_weight};
    gc_status status = gc_split_begin(graph, all.offsets, 0, error);
    if (status != GC_OK) {
        return status;
    }
    gc_node first = gc_first_row(graph);
    gc_node end = gc_end_row(graph);
    gc_arc start = all.offsets[first];
    uint64_t flawed = all.offsets[0] != 0 || all.offsets[all.nodes] != arcs ||
                      start > all.offsets[end] || all.offsets[end] > arcs;
    status = gc_split_max(graph, status, &flawed, 1, error);
    *sound = !flawed;
    if (status != GC_OK || flawed) {
        return status;
    }
    gc_arc own = all.offsets[end] - start;
    graph->offsets = gc_alloc_zeroed((size_t)all.nodes + 1, sizeof *graph->offsets);
    for (gc_node node = first; graph->offsets && node <= end; node++) {
        graph->offsets[node] = all.offsets[node] - start;
    }
    graph->neighbours = copy_out(input, all.neighbours + start, own, sizeof(gc_node));
    graph->weights = all.weights ? copy_out(input, all.weights + start, own, sizeof(double)) : NULL;
    graph->loops = all.loops ? copy_out(input, all.loops, all.nodes, sizeof(double)) : NULL;
    bool done = graph->offsets && graph->neighbours && (graph->weights || !all.weights) &&
                (graph->loops || !all.loops);
    return gc_split_finish(graph, done ? GC_OK : gc_out_of_memory(error), error);
}

#include "gclust/graph/split.h"

#include "gclust/base/ranks.h"

#include <string.h>

gc_status gc_split_gather(const gc_graph *graph, gc_status status, const void *own, size_t size,
                          void *all, size_t *total, gc_error *error) {
    if (graph->split) {
        return gc_ranks_concatenate(status, own, size, all, total, error);
    }
    if (status == GC_OK && size > 0 && own != all) {
        memmove(all, own, size);
    }
    if (total) {
        *total = status == GC_OK ? size : 0;
    }
    return status;
}

gc_status gc_split_complete(const gc_graph *graph, gc_status status, void *items, size_t size,
                            gc_error *error) {
    gc_node first = gc_first_row(graph);
    const char *own = status == GC_OK ? (char *)items + first * size : NULL;
    return gc_split_gather(graph, status, own, (gc_end_row(graph) - first) * size, items, NULL,
                           error);
}

gc_status gc_split_sum(const gc_graph *graph, gc_status status, uint64_t *values, size_t count,
                       gc_error *error) {
    return graph->split ? gc_ranks_reduce(status, values, count, GC_RANKS_SUM, error) : status;
}

gc_status gc_split_max(const gc_graph *graph, gc_status status, uint64_t *values, size_t count,
                       gc_error *error) {
    return graph->split ? gc_ranks_reduce(status, values, count, GC_RANKS_MAX, error) : status;
}

gc_status gc_split_or(const gc_graph *graph, gc_status status, void *bytes, size_t size,
                      gc_error *error) {
    return graph->split ? gc_ranks_reduce(status, bytes, size, GC_RANKS_OR, error) : status;
}

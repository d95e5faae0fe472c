#include "gclust/graph/cover.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

gc_status gc_cover_transpose(const gc_cover *cover, gc_cover *result, gc_error *error) {
    uint64_t memberships = cover->offsets[cover->nodes];
    uint64_t *offsets = gc_alloc_zeroed((size_t)cover->clusters + 2, sizeof *offsets);
    *result =
        (gc_cover){cover->clusters, cover->nodes, offsets, gc_alloc(memberships, sizeof(gc_node))};
    if (!offsets || !result->labels) {
        gc_cover_free(result);
        return gc_out_of_memory(error);
    }
    for (uint64_t at = 0; at < memberships; at++) {
        offsets[cover->labels[at] + 1]++;
    }
    gc_prefix_sum_wide(offsets + 1, cover->clusters);
    for (gc_node node = 0; node < cover->nodes; node++) {
        for (uint64_t at = cover->offsets[node]; at < cover->offsets[node + 1]; at++) {
            result->labels[offsets[cover->labels[at] + 1]++] = node;
        }
    }
    return GC_OK;
}

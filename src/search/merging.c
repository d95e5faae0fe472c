/* Whether a coarse level should merge its parallel edges. Where few run in parallel, it is faster
 * to build and to read, and smaller, if it keeps them apart and has no weights. */
#include "steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/graph/contract.h"
#include "gclust/graph/split.h"
#include "tuning.h"

enum { SAMPLED_ARCS = 1 << 14, SKETCH_BYTES = 1 << 17 };

/* Counts the arcs that leave a sample of the parts, and marks a random byte for each coarse arc. */
static uint64_t sketch_arcs(const gc_graph *graph, const gc_node *labels, const gc_groups *parts,
                            uint8_t *sketch) {
    uint64_t step = gc_all_arcs(graph) / SAMPLED_ARCS + 1;
    uint64_t arcs = 0;
#pragma omp parallel for reduction(+ : arcs) schedule(dynamic, parts->clusters / step / 256 + 1)
    for (uint64_t part = 0; part < parts->clusters; part += step) {
        for (gc_node at = parts->starts[part]; at < parts->starts[part + 1]; at++) {
            gc_node node = parts->members[at];
            if (node < gc_first_row(graph) || node >= gc_end_row(graph)) {
                continue;
            }
            for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
                gc_node other = labels[graph->neighbours[arc]];
                size_t byte = gc_random_at(part << 32, other == part ? part : other) % SKETCH_BYTES;
                __atomic_store_n(&sketch[other == part ? 0 : byte], 1, __ATOMIC_RELAXED);
                arcs += other != part;
            }
        }
    }
    return arcs;
}

gc_status gc_merging_pays(const gc_graph *graph, const gc_node *labels, const gc_groups *parts,
                          bool *pays, gc_error *error) {
    double arcs = (double)gc_all_arcs(graph);
    *pays = true;
    if (graph->weights || arcs < gc_tuning.loose_arcs ||
        (double)parts->clusters * parts->clusters < arcs / 4) {
        return GC_OK;
    }
    uint8_t *sketch = gc_alloc_zeroed(SKETCH_BYTES, 1);
    if (!sketch) {
        return gc_out_of_memory(error);
    }
    uint64_t sampled = sketch_arcs(graph, labels, parts, sketch);
    gc_status status = gc_split_sum(graph, GC_OK, &sampled, 1, error);
    status = gc_split_or(graph, status, sketch, SKETCH_BYTES, error);
    uint32_t distinct = 0;
    for (size_t at = 0; at < SKETCH_BYTES; at++) {
        distinct += sketch[at];
    }
    free(sketch);
    *pays = distinct < (double)sampled * (arcs > gc_tuning.huge_arcs ? gc_tuning.huge_merged_share
                                                                     : gc_tuning.merged_share);
    return status;
}

gc_status gc_contract_loosely(const gc_graph *graph, const gc_partition *parts, gc_graph *result,
                              gc_error *error) {
    gc_groups groups = {0};
    bool merged = true;
    gc_status status = gc_groups_build(parts, &groups, error);
    status = status ? status : gc_merging_pays(graph, parts->labels, &groups, &merged, error);
    status =
        status ? status : gc_contract_groups(graph, parts->labels, &groups, merged, result, error);
    gc_groups_free(&groups);
    return status;
}

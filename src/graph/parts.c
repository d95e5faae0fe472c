#include "gclust/graph/partition.h"

#include "gclust/base/memory.h"

gc_status gc_partition_of_parts(const gc_partition *parts, const gc_partition *whole,
                                gc_partition *result, gc_error *error) {
    gc_node *labels = gc_alloc(parts->clusters, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < parts->nodes; node++) {
        labels[parts->labels[node]] = whole->labels[node];
    }
    *result = (gc_partition){parts->clusters, whole->clusters, labels};
    return GC_OK;
}

gc_status gc_partition_intersect(const gc_partition *first, const gc_partition *second,
                                 gc_partition *cells, gc_error *error) {
    gc_groups groups = {0};
    gc_node *latest = gc_alloc_zeroed(second->clusters, sizeof *latest); /* a cell + 1 */
    *cells = (gc_partition){first->nodes, 0, gc_alloc(first->nodes, sizeof(gc_node))};
    gc_status status =
        latest && cells->labels ? gc_groups_build(first, &groups, error) : gc_out_of_memory(error);
    for (gc_node cluster = 0; status == GC_OK && cluster < groups.clusters; cluster++) {
        gc_node earlier = cells->clusters;
        for (gc_node at = groups.starts[cluster]; at < groups.starts[cluster + 1]; at++) {
            gc_node *cell = &latest[second->labels[groups.members[at]]];
            *cell = *cell > earlier ? *cell : ++cells->clusters;
            cells->labels[groups.members[at]] = *cell - 1;
        }
    }
    gc_groups_free(&groups);
    free(latest);
    return status;
}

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

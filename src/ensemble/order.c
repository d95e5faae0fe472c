#include "order.h"

#include "gclust/base/parallel.h"

static void gather(const gc_node *values, const gc_node *indices, gc_node count, gc_node *result) {
#pragma omp parallel for num_threads(gc_threads_for(count))
    for (gc_node at = 0; at < count; at++) {
        result[at] = values[indices[at]];
    }
}

gc_status gc_order_by_clusters(const gc_partition *major, const gc_partition *minor, gc_node *order,
                               gc_error *error) {
    gc_groups by_minor = {0};
    gc_groups by_major = {0};
    gc_status status = gc_groups_build(minor, &by_minor, error);
    if (status == GC_OK) {
        gather(major->labels, by_minor.members, major->nodes, order);
        status = gc_groups_build(&(gc_partition){major->nodes, major->clusters, order}, &by_major,
                                 error);
    }
    if (status == GC_OK) {
        gather(by_minor.members, by_major.members, major->nodes, order);
    }
    gc_groups_free(&by_minor);
    gc_groups_free(&by_major);
    return status;
}

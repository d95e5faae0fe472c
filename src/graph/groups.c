/* A stable counting sort of the nodes by cluster, in which each thread takes a slice of them. */
#include "gclust/graph/partition.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/lookahead.h"

#include <string.h>

enum { AHEAD = 24, FEW_CLUSTERS = 512, LEAST_SLICED = 1 << 16, MOST_SLICES = 64 };

/* Each slice has a counter for each cluster. Together they stay within four for each node. */
static size_t slice_count(const gc_partition *partition) {
    size_t affordable = 4 * (size_t)partition->nodes / ((size_t)partition->clusters + 1);
    size_t threads = (size_t)gc_threads_for(partition->nodes);
    return affordable < 1 ? 1 : affordable < threads ? affordable : threads;
}

/* The distance between two slices' counters, which must not share a cache line. */
static size_t stride_of(const gc_partition *partition) {
    return (size_t)partition->clusters + 32;
}

/* Counts each slice's nodes by cluster. With `members`, the counters say where they go. */
static void visit_slices(const gc_partition *partition, size_t slices, gc_node *counters,
                         gc_node *members) {
    const gc_node *labels = partition->labels;
    bool scattered = partition->clusters > FEW_CLUSTERS && partition->nodes > GC_CACHED_NODES;
#pragma omp parallel for if (slices > 1)
    for (size_t slice = 0; slice < slices; slice++) {
        gc_node *own = counters + slice * stride_of(partition);
        if (!members) {
            memset(own, 0, partition->clusters * sizeof *own);
        }
        size_t end = partition->nodes * (slice + 1) / slices;
        for (size_t node = partition->nodes * slice / slices; node < end; node++) {
            if (scattered && node + AHEAD < end && labels[node + AHEAD] != GC_NONE) {
                __builtin_prefetch(&own[labels[node + AHEAD]], 1);
                gc_node soon = labels[node + AHEAD / 2];
                if (members && soon != GC_NONE) {
                    __builtin_prefetch(&members[own[soon]], 1);
                }
            }
            if (labels[node] != GC_NONE) {
                gc_node position = own[labels[node]]++;
                if (members) {
                    members[position] = (gc_node)node;
                }
            }
        }
    }
}

gc_status gc_groups_build(const gc_partition *partition, gc_groups *result, gc_error *error) {
    size_t clusters = partition->clusters;
    size_t stride = stride_of(partition);
    size_t slices = slice_count(partition);
    gc_node *counters = gc_alloc(slices * stride, sizeof *counters);
    gc_node *starts = gc_alloc(clusters + 1, sizeof *starts);
    *result = (gc_groups){partition->clusters, starts, gc_alloc(partition->nodes, sizeof(gc_node))};
    if (!counters || !starts || !result->members) {
        free(counters);
        gc_groups_free(result);
        return gc_out_of_memory(error);
    }
    visit_slices(partition, slices, counters, NULL);
#pragma omp parallel for num_threads(gc_threads_for(clusters))
    for (size_t cluster = 0; cluster < clusters; cluster++) {
        gc_node size = 0;
        for (size_t slice = 0; slice < slices; slice++) {
            size += counters[slice * stride + cluster];
        }
        starts[cluster] = size;
    }
    starts[clusters] = gc_prefix_sum(starts, clusters);
#pragma omp parallel for num_threads(gc_threads_for(clusters))
    for (size_t cluster = 0; cluster < clusters; cluster++) {
        gc_node position = starts[cluster];
        for (size_t slice = 0; slice < slices; slice++) {
            gc_node size = counters[slice * stride + cluster];
            counters[slice * stride + cluster] = position;
            position += size;
        }
    }
    visit_slices(partition, slices, counters, result->members);
    free(counters);
    return GC_OK;
}

/* Whether each node is alone under its own number. */
static bool copy_if_alone(const gc_partition *partition, const double *values, double *sums) {
    bool alone = true;
#pragma omp parallel for reduction(& : alone)
    for (gc_node node = 0; node < partition->nodes; node++) {
        alone &= partition->labels[node] == node;
        sums[node] = values[node];
    }
    return alone;
}

/* The slices depend on the partition alone, and so does the rounding. */
bool gc_sum_by_cluster(const gc_partition *partition, const double *values, double *sums) {
    size_t nodes = partition->nodes;
    if (nodes >= LEAST_SLICED && partition->clusters == nodes &&
        copy_if_alone(partition, values, sums)) {
        return true;
    }
    size_t stride = stride_of(partition);
    size_t slices = nodes < LEAST_SLICED ? 1 : nodes / 2 / stride;
    slices = slices < 1 ? 1 : slices < MOST_SLICES ? slices : MOST_SLICES;
    double *partial = slices > 1 ? gc_alloc(slices * stride, sizeof *partial) : sums;
    if (!partial) {
        return false;
    }
#pragma omp parallel for if (slices > 1)
    for (size_t slice = 0; slice < slices; slice++) {
        double *own = partial + slice * stride;
        memset(own, 0, partition->clusters * sizeof *own);
        for (size_t node = nodes * slice / slices; node < nodes * (slice + 1) / slices; node++) {
            own[partition->labels[node]] += values[node];
        }
    }
    if (slices > 1) {
#pragma omp parallel for num_threads(gc_threads_for(slices *stride / 2))
        for (size_t cluster = 0; cluster < partition->clusters; cluster++) {
            double sum = 0;
            for (size_t slice = 0; slice < slices; slice++) {
                sum += partial[slice * stride + cluster];
            }
            sums[cluster] = sum;
        }
        free(partial);
    }
    return true;
}

void gc_groups_free(gc_groups *groups) {
    free(groups->starts);
    free(groups->members);
    *groups = (gc_groups){0};
}

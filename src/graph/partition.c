#include "gclust/graph/partition.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

enum { FEW_CLUSTERS = 4096 }; /* each thread may count so many on its stack */

gc_status gc_partition_singletons(gc_node nodes, gc_partition *result, gc_error *error) {
    gc_node *labels = gc_alloc(nodes, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for num_threads(gc_threads_for(nodes / 4))
    for (gc_node node = 0; node < nodes; node++) {
        labels[node] = node;
    }
    *result = (gc_partition){nodes, nodes, labels};
    return GC_OK;
}

gc_status gc_partition_copy(const gc_partition *partition, gc_partition *result, gc_error *error) {
    gc_node *labels = gc_duplicate(partition->labels, partition->nodes, sizeof *labels);
    if (!labels) {
        return gc_out_of_memory(error);
    }
    *result = (gc_partition){partition->nodes, partition->clusters, labels};
    return GC_OK;
}

void gc_partition_compose(gc_partition *partition, const gc_partition *coarse) {
    gc_node *labels = partition->labels;
#pragma omp parallel for num_threads(gc_threads_for(partition->nodes))
    for (gc_node node = 0; node < partition->nodes; node++) {
        if (labels[node] != GC_NONE) {
            labels[node] = coarse->labels[labels[node]];
        }
    }
    partition->clusters = coarse->clusters;
}

gc_status gc_partition_compact(gc_partition *partition, gc_error *error) {
    gc_node *used = gc_alloc(partition->clusters, sizeof *used);
    if (!used) {
        return gc_out_of_memory(error);
    }
    gc_fill(used, 0, partition->clusters * sizeof *used);
#pragma omp parallel for num_threads(gc_threads_for(partition->nodes))
    for (gc_node node = 0; node < partition->nodes; node++) {
        gc_node label = partition->labels[node];
        /* Reading first keeps threads from fighting over the cache lines of large clusters. */
        if (label != GC_NONE && !__atomic_load_n(&used[label], __ATOMIC_RELAXED)) {
            __atomic_store_n(&used[label], 1, __ATOMIC_RELAXED);
        }
    }
    gc_node count = gc_prefix_sum(used, partition->clusters);
    if (count < partition->clusters) {
        gc_partition_compose(partition, &(gc_partition){partition->clusters, count, used});
    }
    free(used);
    return GC_OK;
}

static inline void count_member(gc_node label, gc_node *sizes) {
    if (label != GC_NONE) {
        sizes[label]++;
    }
}

gc_node *gc_partition_sizes(const gc_partition *partition) {
    gc_node *sizes = gc_alloc_zeroed(partition->clusters, sizeof *sizes);
    gc_node clusters = partition->clusters;
    if (sizes && clusters > 0 && clusters <= FEW_CLUSTERS &&
        gc_threads_for(partition->nodes / 8) > 2) {
#pragma omp parallel for reduction(+ : sizes[:clusters])
        for (gc_node node = 0; node < partition->nodes; node++) {
            count_member(partition->labels[node], sizes);
        }
        return sizes;
    }
    for (gc_node node = 0; sizes && node < partition->nodes; node++) {
        count_member(partition->labels[node], sizes);
    }
    return sizes;
}

gc_status gc_partition_canonicalize(gc_partition *partition, gc_error *error) {
    gc_status status = GC_OK;
    gc_node *sizes = gc_partition_sizes(partition);
    gc_node *ranks = gc_alloc(partition->clusters, sizeof *ranks);
    gc_node largest = 0;
    for (gc_node cluster = 0; sizes && cluster < partition->clusters; cluster++) {
        largest = sizes[cluster] > largest ? sizes[cluster] : largest;
    }
    /* next[largest - size] is the next free number for a cluster of that size. */
    gc_node *next = gc_alloc_zeroed((size_t)largest + 1, sizeof *next);
    if (!sizes || !ranks || !next) {
        status = gc_out_of_memory(error);
        goto cleanup;
    }
    for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
        next[largest - sizes[cluster]]++;
        ranks[cluster] = GC_NONE;
    }
    gc_node count = gc_prefix_sum(next, largest);
    for (gc_node node = 0, left = count; left > 0; node++) {
        gc_node label = partition->labels[node];
        if (label != GC_NONE && ranks[label] == GC_NONE) {
            ranks[label] = next[largest - sizes[label]]++;
            left--;
        }
    }
    gc_partition_compose(partition, &(gc_partition){partition->clusters, count, ranks});
cleanup:
    free(sizes);
    free(ranks);
    free(next);
    return status;
}

gc_status gc_partition_complete(gc_partition *partition, gc_error *error) {
    gc_status status = gc_partition_compact(partition, error);
    for (gc_node node = 0; status == GC_OK && node < partition->nodes; node++) {
        if (partition->labels[node] == GC_NONE) {
            partition->labels[node] = partition->clusters++;
        }
    }
    return status;
}

gc_node *gc_cluster_sizes(const gc_partition *partition, const gc_node *sizes) {
    gc_node *sums = gc_alloc_zeroed(partition->clusters, sizeof *sums);
    for (gc_node node = 0; sums && node < partition->nodes; node++) {
        sums[partition->labels[node]] += sizes ? sizes[node] : 1;
    }
    return sums;
}

void gc_partition_free(gc_partition *partition) {
    free(partition->labels);
    *partition = (gc_partition){0};
}

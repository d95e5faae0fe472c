/* Reads the clusters off the limit of the flow. There, each node's flow is spread evenly over one
 * or more systems of attractors: nodes that keep a part of their own flow, and share the rest. A
 * system and all that flows into it are a cluster. As in mcl, a node that several systems attract
 * goes to the largest, and among equals to the first. */
#include "flow.h"

#include "gclust/base/memory.h"
#include "gclust/graph/components.h"

/* The leading entries, without those that are still dying away. */
static gc_node strong_entries(gc_flow_column column) {
    gc_node count = 1;
    while (count < column.count && column.entries[count].value > column.entries[0].value / 2) {
        count++;
    }
    return count;
}

/* The size of the node's system, or 0 if it is no attractor. */
static gc_node system_size(gc_flow_column column, gc_node node) {
    gc_node count = strong_entries(column);
    for (gc_node at = 0; at < count; at++) {
        if (column.entries[at].row == node) {
            return count;
        }
    }
    return 0;
}

static gc_node attractor_of(gc_flow_column column, const gc_node *sizes) {
    gc_node best = column.entries[0].row;
    for (gc_node at = strong_entries(column); at-- > 1;) {
        gc_node row = column.entries[at].row;
        best = sizes[row] > sizes[best] || (sizes[row] == sizes[best] && row < best) ? row : best;
    }
    return best;
}

gc_status gc_flow_clusters(const gc_flow_column *limit, gc_node nodes, gc_partition *result,
                           gc_error *error) {
    gc_node *sizes = gc_alloc(nodes, sizeof *sizes);
    gc_status status =
        sizes ? gc_partition_singletons(nodes, result, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
        gc_node *parents = result->labels;
        for (gc_node node = 0; node < nodes; node++) {
            sizes[node] = system_size(limit[node], node);
        }
        /* Until its turn a node is a root, and an attractor may itself flow on to another. */
        for (gc_node node = 0; node < nodes; node++) {
            parents[node] = gc_find_root(parents, attractor_of(limit[node], sizes));
        }
        for (gc_node node = 0; node < nodes; node++) {
            parents[node] = gc_find_root(parents, node);
        }
        status = gc_partition_compact(result, error);
    }
    if (status != GC_OK) {
        gc_partition_free(result);
    }
    free(sizes);
    return status;
}

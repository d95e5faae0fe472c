/* The figures of a partition's clusters in a split graph, where no rank has all of a cluster's
 * rows. Every sum has the order that it has in blocks.c. */
#include "internal.h"

#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "gclust/graph/split.h"
#include "gclust/quality/description_length.h"

#include <stdlib.h>

static gc_status count_parts(const gc_graph *graph, const gc_partition *partition,
                             gc_cluster_figures *clusters, gc_error *error) {
    gc_partition parts = {0};
    gc_status status = gc_components(graph, partition, &parts, error);
    for (gc_node node = 0, next_part = 0; status == GC_OK && node < graph->nodes; node++) {
        gc_cluster_figures *cluster = &clusters[partition->labels[node]];
        bool starts_part = parts.labels[node] == next_part;
        cluster->size++;
        cluster->parts += starts_part;
        next_part += starts_part;
    }
    gc_partition_free(&parts);
    return status;
}

static gc_status weigh(const gc_graph *graph, const gc_partition *partition,
                       gc_cluster_figures *clusters, gc_error *error) {
    gc_graph unweighted = *graph;
    unweighted.weights = NULL;
    gc_cluster_weight *weights = gc_cluster_weights(graph, partition);
    gc_cluster_weight *counts =
        weights && graph->weights ? gc_cluster_weights(&unweighted, partition) : NULL;
    bool done = weights && (counts || !graph->weights);
    for (gc_node cluster = 0; done && cluster < partition->clusters; cluster++) {
        clusters[cluster].weight = weights[cluster];
        clusters[cluster].edges = (uint64_t)(counts ? counts : weights)[cluster].inside;
    }
    free(weights);
    free(counts);
    return done ? GC_OK : gc_out_of_memory(error);
}

static gc_status add_block_terms(const gc_graph *graph, const gc_partition *partition,
                                 gc_cluster_figures *clusters, gc_error *error) {
    gc_graph blocks = {0};
    gc_status status = gc_contract(graph, partition, &blocks, error);
    if (status != GC_OK) {
        return status;
    }
    for (gc_node block = gc_first_row(&blocks); block < gc_end_row(&blocks); block++) {
        gc_cluster_figures *own = &clusters[block];
        own->block_term = gc_block_term(2 * blocks.loops[block], own->size, own->size);
        for (gc_arc arc = blocks.offsets[block]; arc < blocks.offsets[block + 1]; arc++) {
            own->block_term += gc_block_term(blocks.weights[arc], own->size,
                                             clusters[blocks.neighbours[arc]].size);
        }
    }
    status = gc_split_complete(&blocks, status, clusters, sizeof *clusters, error);
    gc_graph_free(&blocks);
    return status;
}

gc_status gc_measure_split_blocks(const gc_graph *graph, const gc_partition *partition,
                                  gc_cluster_figures *clusters, gc_error *error) {
    gc_status status = count_parts(graph, partition, clusters, error);
    status = status ? status : weigh(graph, partition, clusters, error);
    return status ? status : add_block_terms(graph, partition, clusters, error);
}

#include "gclust/quality/description_length.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/contract.h"

/* log(1 + x), also where 1 + x loses most of x (Goldberg 1991, theorem 4). */
static double log_one_plus(double x) {
    double sum = 1 + x;
    return sum == 1 ? x : gc_log(sum) * (x / (sum - 1));
}

double gc_model_length(double nodes, double total_weight, gc_node blocks) {
    if (blocks == 0) {
        return 0;
    }
    double labels = nodes * gc_log(blocks);
    if (total_weight <= 0) {
        return labels;
    }
    /* The paper's E h(cells / E), in a form whose terms do not cancel. */
    double cells = 0.5 * blocks * (blocks + 1.0);
    return labels + total_weight * log_one_plus(cells / total_weight) +
           cells * log_one_plus(total_weight / cells);
}

/* The sum of e log(e / pairs) over one row of the block matrix. */
static double row_term(const gc_graph *blocks, const double *masses, gc_node block) {
    double size = masses[block];
    double sum = gc_block_term(2 * gc_graph_loop(blocks, block), size, size);
    for (gc_arc arc = blocks->offsets[block]; arc < blocks->offsets[block + 1]; arc++) {
        sum += gc_block_term(gc_graph_weight(blocks, arc), size, masses[blocks->neighbours[arc]]);
    }
    return sum;
}

static gc_status length_of(const gc_graph *graph, const gc_node *sizes, bool corrected,
                           const gc_partition *partition, double *result, gc_error *error) {
    gc_graph blocks = {0};
    gc_node *block_sizes = gc_cluster_sizes(partition, sizes);
    double *terms = gc_alloc(partition->clusters, sizeof *terms);
    gc_status status = block_sizes && terms ? gc_contract(graph, partition, &blocks, error)
                                            : gc_out_of_memory(error);
    double *masses = status == GC_OK ? gc_graph_volumes(&blocks) : NULL;
    if (!masses) {
        status = gc_out_of_memory(error);
        goto cleanup;
    }
    for (gc_node block = 0; !corrected && block < blocks.nodes; block++) {
        masses[block] = block_sizes[block];
    }
    gc_node used = 0;
    gc_node nodes = 0;
#pragma omp parallel for schedule(dynamic, 16) reduction(+ : used, nodes) num_threads(gc_threads_for(gc_graph_arcs(&blocks)))
    for (gc_node block = 0; block < blocks.nodes; block++) {
        terms[block] = row_term(&blocks, masses, block);
        used += block_sizes[block] > 0;
        nodes += block_sizes[block];
    }
    *result = graph->total_weight - gc_sum(terms, blocks.nodes) / 2 +
              gc_model_length(nodes, graph->total_weight, used);
cleanup:
    gc_graph_free(&blocks);
    free(block_sizes);
    free(terms);
    free(masses);
    return status;
}

gc_status gc_description_length(const gc_graph *graph, const gc_node *sizes,
                                const gc_partition *partition, double *result, gc_error *error) {
    return length_of(graph, sizes, false, partition, result, error);
}

gc_status gc_corrected_length(const gc_graph *graph, const gc_node *sizes,
                              const gc_partition *partition, double *result, gc_error *error) {
    return length_of(graph, sizes, true, partition, result, error);
}

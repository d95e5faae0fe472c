/* The paper's round: cluster several random coarsenings, and fuse the partitions. */
#include "population.h"

#include "coarsen.h"
#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/ensemble/median.h"
#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "gclust/graph/split.h"
#include "gclust/run/repeat.h"

#include <math.h>

enum { SMALL_GRAPH = 32, COARSE_NODES_FOR_EACH_CLUSTER = 4, CROWDED_BELOW = 3 };

typedef struct {
    const gc_graph *graph;
    const gc_pasco_options *options;
    gc_node target;
} pipeline;

/* Every component keeps a coarse node. If small ones used up the target, the large ones would
 * shrink to nothing, so this many nodes leave each at least half its share. */
static gc_status room_for_components(const pipeline *job, double *room, gc_error *error) {
    gc_partition components = {0};
    gc_status status = gc_components(job->graph, NULL, &components, error);
    gc_node *sizes = status == GC_OK ? gc_partition_sizes(&components) : NULL;
    if (status == GC_OK && !sizes) {
        status = gc_out_of_memory(error);
    }
    for (gc_node component = 0; sizes && component < components.clusters; component++) {
        *room += fmax(1, floor(sizes[component] / job->options->compression / 2));
    }
    free(sizes);
    gc_partition_free(&components);
    return status;
}

static gc_status choose_target(pipeline *job, gc_error *error) {
    double room = 0;
    gc_status status = room_for_components(job, &room, error);
    double nodes = job->graph->nodes;
    double for_clusters = (double)COARSE_NODES_FOR_EACH_CLUSTER * job->options->settings.clusters;
    double least = fmax(room, fmax(SMALL_GRAPH, for_clusters));
    job->target = (gc_node)fmin(nodes, fmax(least, floor(nodes / job->options->compression)));
    return status;
}

static gc_status cluster_coarsening(const pipeline *job, size_t index,
                                    const gc_coarsening *coarsening, gc_partition *clusters,
                                    gc_error *error) {
    gc_node *sizes = gc_partition_sizes(&coarsening->table);
    if (!sizes) {
        return gc_out_of_memory(error);
    }
    gc_method_options settings = job->options->settings;
    settings.seed = gc_random_at(gc_pasco_seed(job->options, GC_CLUSTERING_SEEDS), index);
    settings.original = job->graph;
    settings.sizes = sizes;
    gc_status status = job->options->method->run(&coarsening->coarse, &settings, clusters, error);
    free(sizes);
    return status;
}

/* A coarse graph caps the clusters that a method can find. Raises `target` unless they stay well
 * below that bound. Nodes without edges are clusters by no fault of the method. */
static gc_status raise_target(const pipeline *job, const gc_graph *coarse, gc_node clusters,
                              gc_node *target, gc_error *error) {
    uint64_t empty_rows = 0;
    for (gc_node node = gc_first_row(coarse); node < gc_end_row(coarse); node++) {
        empty_rows += gc_graph_degree(coarse, node) == 0;
    }
    gc_status status = gc_split_sum(coarse, GC_OK, &empty_rows, 1, error);
    double lone = (double)empty_rows;
    double found = clusters - lone;
    if (!job->options->settings.clusters && CROWDED_BELOW * found > coarse->nodes - lone) {
        double wanted = fmax(2 * (coarse->nodes - lone), COARSE_NODES_FOR_EACH_CLUSTER * found);
        *target = (gc_node)fmin(job->graph->nodes, lone + wanted);
    }
    return status;
}

/* What the method needs on a coarse graph of `target` nodes, and what that graph does. */
static gc_status check_memory(const pipeline *job, gc_node target, double *bytes, gc_error *error) {
    const gc_pasco_options *options = job->options;
    gc_arc arcs = gc_graph_arcs(job->graph);
    arcs = arcs < (gc_arc)target * target ? arcs : (gc_arc)target * target;
    double method_bytes = options->method->memory(target, arcs, &options->settings);
    *bytes =
        method_bytes + 32.0 * job->graph->nodes + (double)arcs * (sizeof(gc_node) + sizeof(double));
    return gc_method_check_memory(options->method, target, method_bytes, true, error);
}

static void coarsening_free(gc_coarsening *coarsening) {
    gc_partition_free(&coarsening->table);
    gc_graph_free(&coarsening->coarse);
}

static bool takes_parallel_edges(const pipeline *job) {
    return job->options->method->flags & GC_POTTS && !job->options->settings.clusters &&
           !job->graph->kind;
}

/* The result is canonical, as one that comes back from the store is. */
static gc_status compute_repetition(const pipeline *job, size_t index, gc_coarsening *coarsening,
                                    gc_partition *lifted, gc_error *error) {
    gc_partition clusters = {0};
    uint64_t seed = gc_random_at(gc_pasco_seed(job->options, GC_COARSENING_SEEDS), index);
    gc_status status = GC_OK;
    for (gc_node target = job->target, tried = GC_NONE; status == GC_OK && target != tried;) {
        coarsening_free(coarsening);
        gc_partition_free(&clusters);
        status = tried == GC_NONE ? GC_OK : check_memory(job, target, &(double){0}, error);
        if (status == GC_OK) {
            status = gc_coarsen(job->graph, target, seed, &coarsening->table, error);
        }
        if (status == GC_OK) {
            status = (takes_parallel_edges(job) ? gc_contract_loosely : gc_contract)(
                job->graph, &coarsening->table, &coarsening->coarse, error);
        }
        if (status == GC_OK) {
            status = cluster_coarsening(job, index, coarsening, &clusters, error);
        }
        tried = target;
        if (status == GC_OK) {
            status = raise_target(job, &coarsening->coarse, clusters.clusters, &target, error);
        }
    }
    if (status == GC_OK) {
        status = gc_partition_copy(&coarsening->table, lifted, error);
    }
    if (status == GC_OK) {
        gc_partition_compose(lifted, &clusters);
        status = gc_partition_canonicalize(lifted, error);
    }
    gc_partition_free(&clusters);
    return status;
}

static gc_status run_repetition(const void *context, size_t index, gc_partition *lifted,
                                gc_error *error) {
    const pipeline *job = context;
    const gc_pasco_store *store = job->options->store;
    gc_status status = store ? store->load(store->context, index, lifted, error) : GC_OK;
    if (status != GC_OK || lifted->labels) {
        return status;
    }
    gc_coarsening coarsening = {0};
    status = compute_repetition(job, index, &coarsening, lifted, error);
    if (status == GC_OK && store && !coarsening.coarse.weights) { /* its edges are not merged */
        gc_graph_free(&coarsening.coarse);
        status = gc_contract(job->graph, &coarsening.table, &coarsening.coarse, error);
    }
    if (status == GC_OK && store) {
        status = store->save(store->context, index, &coarsening, lifted, error);
    }
    coarsening_free(&coarsening);
    return status;
}

static gc_status run_repetitions(const pipeline *job, gc_partition **lifted, gc_error *error) {
    const gc_pasco_options *options = job->options;
    gc_repetitions plan = {
        .count = options->repetitions,
        .nodes = job->graph->nodes,
        .serial = (options->method->flags & GC_SERIAL) != 0,
        .spread = options->spread,
        .split = job->graph->split != NULL,
        .run = run_repetition,
        .context = job,
    };
    gc_status status = check_memory(job, job->target, &plan.memory, error);
    return status == GC_OK ? gc_repeat(&plan, lifted, error) : status;
}

static gc_status fuse(const pipeline *job, const gc_partition *lifted, gc_partition *result,
                      gc_error *error) {
    const gc_pasco_options *options = job->options;
    gc_fusion_options fusion = {.alignment = options->alignment,
                                .clusters = options->settings.clusters};
    if (!options->median) {
        return gc_fuse(lifted, options->repetitions, fusion, result, error);
    }
    gc_status status = gc_median(job->graph, lifted, options->repetitions, result, NULL, error);
    if (status == GC_OK && fusion.clusters && result->clusters != fusion.clusters) {
        /* A median has as many clusters as it likes, and a fusion as many as it is told. */
        gc_partition median = *result;
        *result = (gc_partition){0};
        status = gc_fuse(&median, 1, fusion, result, error);
        gc_partition_free(&median);
    }
    return status;
}

gc_status gc_pasco_fuse(const gc_graph *graph, const gc_pasco_options *options,
                        gc_partition *result, gc_error *error) {
    pipeline job = {graph, options};
    gc_partition *lifted = NULL;
    gc_phase_begin("repetitions");
    gc_status status = choose_target(&job, error);
    if (status == GC_OK) {
        status = run_repetitions(&job, &lifted, error);
    }
    if (!lifted) {
        return status;
    }
    gc_phase_begin("fusing");
    status = fuse(&job, lifted, result, error);
    gc_repetitions_free(lifted, options->repetitions);
    return status;
}

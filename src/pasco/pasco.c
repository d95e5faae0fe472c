/* The paper's pipeline, followed by a refinement on the whole graph, which is our addition. */
#include "gclust/pasco/pasco.h"

#include "coarsen.h"
#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/ensemble/median.h"
#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "gclust/run/repeat.h"

#include <math.h>

enum { SMALL_GRAPH = 32, COARSE_NODES_FOR_EACH_CLUSTER = 4 };

/* The streams of random numbers that one seed gives. */
enum { COARSENING_SEEDS, CLUSTERING_SEEDS, REFINEMENT_SEED };

typedef struct {
    const gc_graph *graph;
    const gc_pasco_options *options;
    gc_node target;
} pipeline;

gc_pasco_options gc_pasco_defaults(uint64_t seed) {
    return (gc_pasco_options){
        .method = gc_method_at(0),
        .settings = {.resolution = 1, .scale = 0.5, .seed = seed},
        .compression = 10,
        .repetitions = 10,
        .alignment = GC_ALIGN_OT,
        .refine = true,
    };
}

static uint64_t seed_of(const pipeline *job, uint64_t stream) {
    return gc_random_at(job->options->settings.seed, stream);
}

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
    settings.seed = gc_random_at(seed_of(job, CLUSTERING_SEEDS), index);
    settings.original = job->graph;
    settings.sizes = sizes;
    gc_status status = job->options->method->run(&coarsening->coarse, &settings, clusters, error);
    free(sizes);
    return status;
}

/* The result is canonical, as one that comes back from the store is. */
static gc_status compute_repetition(const pipeline *job, size_t index, gc_coarsening *coarsening,
                                    gc_partition *lifted, gc_error *error) {
    gc_partition clusters = {0};
    uint64_t seed = gc_random_at(seed_of(job, COARSENING_SEEDS), index);
    gc_status status = gc_coarsen(job->graph, job->target, seed, &coarsening->table, error);
    if (status == GC_OK) {
        status = gc_contract(job->graph, &coarsening->table, &coarsening->coarse, error);
    }
    if (status == GC_OK) {
        status = cluster_coarsening(job, index, coarsening, &clusters, error);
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
    if (status == GC_OK && store) {
        status = store->save(store->context, index, &coarsening, lifted, error);
    }
    gc_partition_free(&coarsening.table);
    gc_graph_free(&coarsening.coarse);
    return status;
}

static gc_status run_repetitions(const pipeline *job, gc_partition **lifted, gc_error *error) {
    const gc_pasco_options *options = job->options;
    gc_arc arcs = gc_graph_arcs(job->graph);
    gc_arc complete = (gc_arc)job->target * job->target;
    arcs = arcs < complete ? arcs : complete;
    double coarsening_bytes =
        32.0 * job->graph->nodes + (double)arcs * (sizeof(gc_node) + sizeof(double));
    double method_bytes = options->method->memory(job->target, arcs, &options->settings);
    gc_repetitions plan = {
        .count = options->repetitions,
        .nodes = job->graph->nodes,
        .memory = coarsening_bytes + method_bytes,
        .serial = (options->method->flags & GC_SERIAL) != 0,
        .spread = options->spread,
        .run = run_repetition,
        .context = job,
    };
    gc_status status =
        gc_method_check_memory(options->method, job->target, method_bytes, true, error);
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

gc_status gc_pasco(const gc_graph *graph, const gc_pasco_options *options, gc_partition *result,
                   gc_error *error) {
    pipeline job = {graph, options};
    gc_partition *lifted = NULL;
    *result = (gc_partition){0};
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
    if (status == GC_OK && options->refine && options->method->refine) {
        gc_method_options settings = options->settings;
        settings.seed = seed_of(&job, REFINEMENT_SEED);
        gc_phase_begin("refining");
        status = options->method->refine(graph, &settings, result, error);
    }
    if (status != GC_OK) {
        gc_partition_free(result);
    }
    return status;
}

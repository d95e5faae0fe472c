/* The two spectral methods. Each embeds the nodes, groups them by k-means, and then lowers the
 * normalised cut, of which the embedding solves only a relaxation. */
#include "gclust/methods/method.h"

#include "embedding.h"
#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/linalg/eigen.h"
#include "gclust/linalg/kmeans.h"
#include "gclust/search/regroup.h"
#include "normalized_cut.h"

#include <math.h>

enum { FEW_CLUSTERS = 56 }; /* up to which eigenvectors cost about what random signals do */
enum { EMBEDDING_SEED, KMEANS_SEED, REFINEMENT_SEED };

/* The phases of a run on a coarsening belong to PASCO. */
static void begin_phase(const gc_method_options *options, const char *name) {
    if (!options->original) {
        gc_phase_begin(name);
    }
}

/* On a coarsening node moves are enough, since the vote mends what one repetition gets wrong. */
static gc_status polish(const gc_graph *graph, const gc_method_options *options,
                        gc_partition *partition, gc_error *error) {
    begin_phase(options, "refining");
    gc_status status = gc_partition_compact(partition, error);
    if (status != GC_OK) {
        return status;
    }
    if (options->original && partition->clusters == options->clusters) {
        return gc_cut_move_nodes(graph, partition, error);
    }
    return gc_cut_refine(graph, options->clusters, gc_random_at(options->seed, REFINEMENT_SEED),
                         partition, error);
}

static gc_status solve_afresh(const gc_graph *graph, const gc_method_options *options,
                              gc_embedder *embed, gc_partition *result, gc_error *error) {
    gc_status status = gc_partition_singletons(graph->nodes, result, error);
    if (status != GC_OK || options->clusters == graph->nodes) {
        return status;
    }
    gc_vectors points = {0};
    begin_phase(options, "embedding");
    gc_embedding_options embedding = {options->clusters, options->original != NULL,
                                      gc_random_at(options->seed, EMBEDDING_SEED)};
    status = embed(graph, embedding, &points, error);
    if (status == GC_OK) {
        begin_phase(options, "k-means");
        gc_kmeans_options kmeans = {NULL, graph->nodes, options->clusters,
                                    gc_random_at(options->seed, KMEANS_SEED)};
        result->clusters = options->clusters;
        status = gc_kmeans(&points, kmeans, result->labels, error);
    }
    gc_vectors_free(&points);
    return status == GC_OK ? polish(graph, options, result, error) : status;
}

/* Local search finds a modularity near 1 / sqrt(degree) even in a random graph (Reichardt and
 * Bornholdt 2006). A result that is not well above that may come from a start that was only noise,
 * as PASCO's is when clusters are faint. It then has to beat an embedding of the whole graph. */
static gc_status rescue(const gc_graph *graph, const gc_method_options *options,
                        gc_partition *solution, gc_error *error) {
    gc_cut_fit fit = {0};
    gc_status status = gc_cut_measure(graph, solution, &fit, error);
    double degree = (double)gc_graph_arcs(graph) / graph->nodes;
    if (status != GC_OK || fit.cohesion >= fmin(1.6 / sqrt(degree), 0.7)) {
        return status;
    }
    gc_partition rival = {0};
    gc_cut_fit rival_fit = {0};
    bool few = options->clusters <= FEW_CLUSTERS;
    status = solve_afresh(graph, options, few ? gc_embed_by_eigenvectors : gc_embed_compressively,
                          &rival, error);
    if (status == GC_OK) {
        status = gc_cut_measure(graph, &rival, &rival_fit, error);
    }
    if (status == GC_OK && rival_fit.cut < fit.cut) {
        gc_partition_swap(solution, &rival);
    }
    gc_partition_free(&rival);
    return status;
}

static gc_status solve_from_start(const gc_cut_problem *problem, const gc_method_options *options,
                                  gc_partition *result, gc_error *error) {
    const gc_partition *start = options->start;
    gc_status status = gc_partition_singletons(problem->graph.nodes, result, error);
    if (status != GC_OK) {
        return status;
    }
    result->clusters = start->clusters;
    for (gc_node node = 0; node < start->nodes; node++) {
        if (problem->position.labels[node] < result->nodes) {
            result->labels[problem->position.labels[node]] = start->labels[node];
        }
    }
    status = polish(&problem->graph, options, result, error);
    return status == GC_OK ? rescue(&problem->graph, options, result, error) : status;
}

/* Starts from `options->start` if there is one, and else from the embedding. */
static gc_status solve(const gc_graph *graph, const gc_method_options *options, gc_embedder *embed,
                       gc_partition *result, gc_error *error) {
    if (options->clusters == 0) {
        return gc_fail(error, GC_USAGE, "a spectral method needs the number of clusters");
    }
    gc_cut_problem problem = {0};
    gc_partition solution = {0};
    gc_status status = gc_check_cluster_count(graph, options->clusters, error);
    if (status == GC_OK) {
        status = gc_cut_problem_pose(graph, options, &problem, error);
    }
    bool packed = problem.packing.labels != NULL;
    if (status == GC_OK && !packed) {
        status = options->start ? solve_from_start(&problem, options, &solution, error)
                                : solve_afresh(&problem.graph, options, embed, &solution, error);
    }
    if (status == GC_OK) {
        status = gc_cut_problem_extend(&problem, options->sizes,
                                       packed ? &problem.packing : &solution, result, error);
    }
    gc_cut_problem_free(&problem);
    gc_partition_free(&solution);
    return status;
}

static gc_status run_spectral(const gc_graph *graph, const gc_method_options *options,
                              gc_partition *result, gc_error *error) {
    return solve(graph, options, gc_embed_by_eigenvectors, result, error);
}

static gc_status run_compressive(const gc_graph *graph, const gc_method_options *options,
                                 gc_partition *result, gc_error *error) {
    return solve(graph, options, gc_embed_compressively, result, error);
}

static gc_status refine(const gc_graph *graph, const gc_method_options *options,
                        gc_partition *partition, gc_error *error) {
    return gc_refine_by_running(&gc_method_spectral, graph, options, partition, error);
}

/* Copies of the graph: without its specks, inside the clusters, and of the pieces. */
static double refinement_memory(gc_node nodes, gc_arc arcs) {
    return 100.0 * nodes + 30.0 * (double)arcs;
}

static double spectral_memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    return refinement_memory(nodes, arcs) + gc_eigenpairs_memory(nodes, arcs, options->clusters) +
           gc_kmeans_memory(nodes, gc_panels_for(options->clusters), options->clusters);
}

static double compressive_memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    size_t panels = gc_compressive_panels(options->clusters);
    return refinement_memory(nodes, arcs) + (double)((panels + 2) * sizeof(gc_lanes)) * nodes +
           gc_kmeans_memory(nodes, panels, options->clusters);
}

const gc_method gc_method_spectral = {
    .name = "spectral",
    .summary = "normalised spectral clustering into k clusters",
    .flags = GC_TAKES_CLUSTERS | GC_NEEDS_CLUSTERS,
    .run = run_spectral,
    .refine = refine,
    .memory = spectral_memory,
};

const gc_method gc_method_csc = {
    .name = "csc",
    .summary = "compressive spectral clustering, for large k",
    .flags = GC_TAKES_CLUSTERS | GC_NEEDS_CLUSTERS,
    .run = run_compressive,
    .refine = refine,
    .memory = compressive_memory,
};

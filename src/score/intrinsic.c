/* The measures of a clustering against its graph. */
#include "gclust/score/score.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/kind.h"
#include "gclust/quality/description_length.h"
#include "gclust/quality/map_equation.h"

#include <math.h>

const gc_measure_info gc_measures[GC_SCORE_COUNT] = {
    [GC_SCORE_NODES] = {"nodes", true},
    [GC_SCORE_CLUSTERS] = {"clusters", true},
    [GC_SCORE_SINGLETONS] = {"singletons", true},
    [GC_SCORE_LARGEST] = {"largest", true},
    [GC_SCORE_DISCONNECTED] = {"disconnected", true},
    [GC_SCORE_MODULARITY] = {"modularity"},
    [GC_SCORE_COVERAGE] = {"coverage"},
    [GC_SCORE_GNCUT] = {"gncut"},
    [GC_SCORE_DESCRIPTION_LENGTH] = {"description_length"},
    [GC_SCORE_CODELENGTH] = {"codelength"},
    [GC_SCORE_PRECISION] = {"precision"},
    [GC_SCORE_RECALL] = {"recall"},
    [GC_SCORE_FSCORE] = {"fscore"},
    [GC_SCORE_COMPARED] = {"compared", true},
    [GC_SCORE_AMI] = {"ami"},
    [GC_SCORE_AMI_MAX] = {"ami_max"},
    [GC_SCORE_NMI] = {"nmi"},
    [GC_SCORE_ONMI] = {"onmi"},
    [GC_SCORE_ARI] = {"ari"},
    [GC_SCORE_VI] = {"vi"},
    [GC_SCORE_SPLIT_JOIN] = {"split_join"},
    [GC_SCORE_RAND_DISTANCE] = {"rand_distance"},
    [GC_SCORE_MIRKIN] = {"mirkin", true},
    [GC_SCORE_TRUTH_PRECISION] = {"truth_precision"},
    [GC_SCORE_TRUTH_RECALL] = {"truth_recall"},
    [GC_SCORE_TRUTH_FSCORE] = {"truth_fscore"},
};

static void score_counts(const gc_cluster_figures *clusters, gc_node count, gc_score *of) {
    gc_node used = 0;
    gc_node singletons = 0;
    gc_node largest = 0;
    gc_node disconnected = 0;
    for (gc_node cluster = 0; cluster < count; cluster++) {
        used += clusters[cluster].size > 0;
        singletons += clusters[cluster].size == 1;
        largest = clusters[cluster].size > largest ? clusters[cluster].size : largest;
        disconnected += clusters[cluster].parts > 1;
    }
    of[GC_SCORE_CLUSTERS] = gc_score_whole(used);
    of[GC_SCORE_SINGLETONS] = gc_score_whole(singletons);
    of[GC_SCORE_LARGEST] = gc_score_whole(largest);
    of[GC_SCORE_DISCONNECTED] = gc_score_whole(disconnected);
}

static gc_inside inside_of_clusters(const gc_cluster_figures *clusters, gc_node count) {
    gc_inside inside = {0};
    for (gc_node cluster = 0; cluster < count; cluster++) {
        inside.weight += clusters[cluster].weight.inside;
        inside.cut += clusters[cluster].weight.cut / 2;
        inside.edges += clusters[cluster].edges;
        inside.pairs += gc_pairs_among(clusters[cluster].size);
    }
    return inside;
}

static void score_pairs(const gc_graph *graph, gc_inside inside, double scale, gc_score *of) {
    gc_match match = gc_match_edges(graph, inside);
    double loops = graph->loops ? gc_sum(graph->loops, graph->nodes) : 0;
    double total = match.wanted + loops;
    of[GC_SCORE_COVERAGE].value = total > 0 ? (inside.weight + loops) / total : 1;
    of[GC_SCORE_PRECISION].value = gc_precision(match);
    of[GC_SCORE_RECALL].value = gc_recall(match);
    of[GC_SCORE_FSCORE].value = gc_fscore(match, gc_balance_at(scale));
}

/* The measures that overlaps leave undefined. */
static gc_status score_partition(const gc_graph *graph, const gc_partition *partition,
                                 const gc_cluster_figures *clusters, double resolution,
                                 gc_score *of, gc_error *error) {
    gc_node count = partition->clusters;
    gc_cluster_weight *weights = gc_alloc(count, sizeof *weights);
    double *terms = gc_alloc(count, sizeof *terms);
    if (!weights || !terms) {
        free(weights);
        free(terms);
        return gc_out_of_memory(error);
    }
    double cut_shares = 0;
    for (gc_node cluster = 0; cluster < count; cluster++) {
        gc_cluster_weight weight = weights[cluster] = clusters[cluster].weight;
        cut_shares += weight.cut > 0 ? weight.cut / gc_cluster_volume(weight) : 0;
        terms[cluster] = clusters[cluster].block_term;
    }
    gc_status status = gc_partition_modularity(graph, partition, weights, resolution,
                                               &of[GC_SCORE_MODULARITY].value, error);
    if (status == GC_OK) {
        status = gc_codelength(graph, partition, weights, &of[GC_SCORE_CODELENGTH].value, error);
    }
    if (!gc_graph_repels(graph)) {
        gc_node used = (gc_node)of[GC_SCORE_CLUSTERS].count;
        of[GC_SCORE_GNCUT].value = cut_shares / used;
        of[GC_SCORE_DESCRIPTION_LENGTH].value =
            graph->total_weight - gc_sum(terms, count) / 2 +
            gc_model_length(graph->nodes, graph->total_weight, used);
    }
    free(weights);
    free(terms);
    return status;
}

gc_status gc_score_against_graph(const gc_graph *graph, const gc_clustering *clustering,
                                 gc_score_options options, gc_scores *scores, gc_error *error) {
    gc_score *of = scores->of;
    for (size_t measure = 0; measure < GC_SCORE_COMPARED; measure++) {
        of[measure] = (gc_score){NAN};
    }
    gc_cluster_figures *clusters = NULL;
    gc_status status = gc_score_clusters(graph, clustering, &clusters, error);
    if (status != GC_OK) {
        return status;
    }
    of[GC_SCORE_NODES] = gc_score_whole(graph->nodes);
    score_counts(clusters, gc_clustering_count(clustering), of);
    gc_inside inside = {0};
    if (gc_clustering_overlaps(clustering)) {
        status = gc_count_inside(graph, clustering, &inside, error);
    } else {
        inside = inside_of_clusters(clusters, clustering->partition.clusters);
        status =
            score_partition(graph, &clustering->partition, clusters, options.resolution, of, error);
    }
    if (!gc_graph_repels(graph)) {
        score_pairs(graph, inside, options.scale, of);
    }
    free(clusters);
    return status;
}

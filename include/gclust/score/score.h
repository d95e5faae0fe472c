/* Measures of a clustering: against its graph, and against another clustering. */
#ifndef GCLUST_SCORE_H
#define GCLUST_SCORE_H

#include "gclust/graph/contingency.h"
#include "gclust/quality/fscore.h"
#include "gclust/quality/modularity.h"

/* In the order in which they are printed. */
typedef enum {
    GC_SCORE_NODES,
    GC_SCORE_CLUSTERS,
    GC_SCORE_SINGLETONS,
    GC_SCORE_LARGEST,
    GC_SCORE_DISCONNECTED,
    GC_SCORE_MODULARITY,
    GC_SCORE_COVERAGE,
    GC_SCORE_GNCUT,
    GC_SCORE_DESCRIPTION_LENGTH,
    GC_SCORE_CODELENGTH,
    GC_SCORE_PRECISION,
    GC_SCORE_RECALL,
    GC_SCORE_FSCORE,

    GC_SCORE_COMPARED, /* the first of those that compare two clusterings */
    GC_SCORE_AMI,
    GC_SCORE_AMI_MAX,
    GC_SCORE_NMI,
    GC_SCORE_ONMI,
    GC_SCORE_ARI,
    GC_SCORE_VI,
    GC_SCORE_SPLIT_JOIN,
    GC_SCORE_RAND_DISTANCE,
    GC_SCORE_MIRKIN,
    GC_SCORE_TRUTH_PRECISION,
    GC_SCORE_TRUTH_RECALL,
    GC_SCORE_TRUTH_FSCORE,
    GC_SCORE_COUNT
} gc_measure;

typedef struct {
    const char *key;
    bool whole; /* a count */
} gc_measure_info;

extern const gc_measure_info gc_measures[GC_SCORE_COUNT];

typedef struct {
    double value;   /* NaN where the measure is undefined */
    uint64_t count; /* the exact value of a whole measure */
} gc_score;

typedef struct {
    gc_score of[GC_SCORE_COUNT];
} gc_scores;

static inline gc_score gc_score_whole(uint64_t count) {
    return (gc_score){(double)count, count};
}

typedef struct {
    double scale;      /* of the F-score, from 0 (precision) to 1 (recall) */
    double resolution; /* of modularity */
} gc_score_options;

/* Sets the measures before GC_SCORE_COMPARED. A partition must be complete. About O(n + m). */
gc_status gc_score_against_graph(const gc_graph *graph, const gc_clustering *clustering,
                                 gc_score_options options, gc_scores *scores, gc_error *error);

/* Sets GC_SCORE_COMPARED and the measures after it, over the nodes that have a cluster on both
 * sides. About O(n). */
gc_status gc_score_against_truth(const gc_clustering *clustering, const gc_clustering *truth,
                                 double scale, gc_scores *scores, gc_error *error);

/* One of those measures, without the work that only the others need. */
gc_status gc_score_agreement(const gc_clustering *clustering, const gc_clustering *truth,
                             gc_measure measure, double scale, gc_score *result, gc_error *error);

typedef struct {
    gc_node size;
    gc_node parts;  /* its connected parts */
    uint64_t edges; /* with both ends inside, loops apart */
    gc_cluster_weight weight;
    double block_term; /* of a partition: gc_block_term, summed over its row of the block matrix */
} gc_cluster_figures;

/* One entry for each cluster, which the caller frees. A partition must be complete. */
gc_status gc_score_clusters(const gc_graph *graph, const gc_clustering *clustering,
                            gc_cluster_figures **result, gc_error *error);

/* The share of a cluster's node pairs that are edges; NaN for a single node. */
double gc_cluster_density(const gc_cluster_figures *cluster);

/* The cut over the smaller of the volumes inside and outside; NaN where that is 0, and with
 * negative weights. */
double gc_cluster_conductance(const gc_graph *graph, const gc_cluster_figures *cluster);

/* Van Dongen's distance over twice the number of nodes, from 0 to 1. O(cells). */
gc_status gc_split_join_distance(const gc_contingency *table, double *result, gc_error *error);

#endif

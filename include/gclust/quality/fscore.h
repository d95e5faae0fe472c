/* A clustering as a classifier of node pairs (Gaume, Achitouv and Chavalarias 2024): it predicts
 * the pairs that share a cluster, and should find the edges, or the pairs of another clustering. */
#ifndef GCLUST_FSCORE_H
#define GCLUST_FSCORE_H

#include "gclust/graph/cover.h"

/* With weights, an edge counts for its weight and a pair that is no edge for the mean weight. */
typedef struct {
    double found;     /* predicted and wanted */
    double predicted; /* found, and the false predictions */
    double wanted;
} gc_match;

/* How much recall and precision count in an F-score; they add up to 1. */
typedef struct {
    double recall;
    double precision;
} gc_balance;

/* Their ratio is tan^2(pi * scale / 2). Exact at scales 0, 0.5 and 1. */
gc_balance gc_balance_at(double scale);

/* 1 when nothing is predicted and nothing wanted, and otherwise 0 when nothing is found. */
static inline double gc_fscore(gc_match match, gc_balance balance) {
    if (match.found <= 0) {
        return match.predicted <= 0 && match.wanted <= 0;
    }
    return match.found / (balance.recall * match.wanted + balance.precision * match.predicted);
}

static inline double gc_precision(gc_match match) {
    return gc_fscore(match, (gc_balance){.precision = 1});
}

static inline double gc_recall(gc_match match) {
    return gc_fscore(match, (gc_balance){.recall = 1});
}

/* What lies inside clusters. An edge or a pair counts once, however many clusters hold it. */
typedef struct {
    double weight; /* loops apart */
    double cut;    /* the weight of the other edges */
    uint64_t edges;
    uint64_t pairs;
} gc_inside;

gc_match gc_match_edges(const gc_graph *graph, gc_inside inside);

/* A partition must be complete. About O(n + m). */
gc_status gc_count_inside(const gc_graph *graph, const gc_clustering *clustering, gc_inside *result,
                          gc_error *error);

/* The same without the pairs. */
gc_inside gc_count_edges_inside(const gc_graph *graph, const gc_clustering *clustering);

#endif

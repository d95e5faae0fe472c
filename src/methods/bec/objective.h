/* The F-score as the searches see it.
 *
 * F is a ratio, found / D. A change raises it exactly if it adds more to `found` than F times what
 * it adds to D (Dinkelbach 1967). That gain is linear in the weight, the edges and the pairs that
 * come inside clusters, at prices which depend on the current F alone. */
#ifndef GCLUST_BEC_OBJECTIVE_H
#define GCLUST_BEC_OBJECTIVE_H

#include "gclust/methods/bec.h"

#include <math.h>
#include <stdlib.h>

/* A gain must exceed this share of the edges' worth, or rounding could make moves cycle. */
#define GC_ROUNDING 1e-12

/* What lies inside clusters, or a change to that. */
typedef struct {
    double weight;
    int64_t edges;
    int64_t pairs;
} gc_content;

typedef struct {
    const gc_graph *graph;
    const gc_node *sizes; /* NULL unless the graph is a coarsening */
    gc_balance balance;
    double total; /* the weight of the edges */
    double mean;
    double hidden;  /* the weight inside the nodes of a coarsening */
    double highest; /* a density to ask of clusters that only cliques reach */

    /* Whether edges are counted apart from their weight. A coarsening no longer knows their number,
     * so there a weight stands for as many edges of the mean weight. */
    bool weighted;
} gc_objective;

typedef struct {
    double weight;
    double edge;
    double pair;
} gc_prices;

void gc_objective_init(const gc_graph *graph, const gc_bec_options *options, gc_objective *result);

static inline int64_t gc_objective_size(const gc_objective *objective, gc_node node) {
    return objective->sizes ? objective->sizes[node] : 1;
}

static inline gc_content gc_content_add(gc_content a, gc_content b) {
    return (gc_content){a.weight + b.weight, a.edges + b.edges, a.pairs + b.pairs};
}

static inline gc_content gc_content_subtract(gc_content a, gc_content b) {
    return (gc_content){a.weight - b.weight, a.edges - b.edges, a.pairs - b.pairs};
}

static inline gc_match gc_objective_match(const gc_objective *objective, gc_content content) {
    double predicted =
        objective->weighted
            ? content.weight + objective->mean * (double)(content.pairs - content.edges)
            : objective->mean * (double)content.pairs;
    return (gc_match){content.weight, predicted, objective->total};
}

static inline double gc_objective_fscore(const gc_objective *objective, gc_content content) {
    return gc_fscore(gc_objective_match(objective, content), objective->balance);
}

/* The prices at which a change pays if more than a share `density` of its new pairs are edges. */
static inline gc_prices gc_prices_at(const gc_objective *objective, double density) {
    density = density < objective->highest ? density : objective->highest;
    double pair = density * objective->mean;
    return objective->weighted ? (gc_prices){1 - density, pair, pair} : (gc_prices){1, 0, pair};
}

/* The density at which a change leaves F as it is. At scale 0 any one edge has the best F, so there
 * the search is for cliques that hold as much as they can. */
static inline double gc_break_even(const gc_objective *objective, gc_content content) {
    return objective->balance.recall > 0
               ? gc_objective_fscore(objective, content) * objective->balance.precision
               : 1;
}

static inline gc_prices gc_prices_for(const gc_objective *objective, gc_content content) {
    return gc_prices_at(objective, gc_break_even(objective, content));
}

static inline double gc_worth(gc_prices prices, gc_content content) {
    return prices.weight * content.weight + prices.edge * (double)content.edges -
           prices.pair * (double)content.pairs;
}

/* The most that rounding can add to a content's worth. */
static inline double gc_doubt(gc_prices prices, gc_content content) {
    return GC_ROUNDING * (prices.weight * content.weight + prices.edge * (double)content.edges);
}

/* Whether `content` has a higher F than `other`, and not by rounding alone. */
static inline bool gc_beats(const gc_objective *objective, gc_content content, gc_content other) {
    gc_prices prices = gc_prices_for(objective, other);
    gc_content change = gc_content_subtract(content, other);
    return gc_worth(prices, change) >
           GC_ROUNDING * prices.pair * (double)(llabs(change.pairs) + llabs(change.edges));
}

#endif

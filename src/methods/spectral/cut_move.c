/* How well clusters fit, and the moves of single nodes that improve it. */
#include "normalized_cut.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/quality/modularity.h"
#include "gclust/search/regroup.h"

enum { MOST_SWEEPS = 40 };

/* Gains below this may be rounding errors. */
#define LEAST_GAIN 1e-13

typedef struct {
    double inside; /* both arcs of each edge, and each loop twice */
    double volume;
} cut_sums;

typedef struct {
    const gc_graph *graph;
    gc_partition *partition;
    double *volumes; /* of the nodes */
    cut_sums *clusters;
    gc_node *members;
    double penalty;
} cut_state;

static gc_cut_fit fit_of(const gc_cluster_weight *weights, gc_node clusters) {
    gc_cut_fit fit = {.cohesion = 1};
    double total = 0;
    for (gc_node cluster = 0; cluster < clusters; cluster++) {
        total += gc_cluster_volume(weights[cluster]);
    }
    double between = 0;  /* the share of the volume that is cut */
    double expected = 0; /* and the share that chance would leave inside */
    for (gc_node cluster = 0; cluster < clusters; cluster++) {
        double volume = gc_cluster_volume(weights[cluster]);
        if (volume > 0) {
            fit.cut += weights[cluster].cut / volume;
            between += weights[cluster].cut / total;
            expected += volume / total * (volume / total);
        }
    }
    if (between > 0 && expected < 1) {
        double inner = (1 - between) / expected;
        double outer = between / (1 - expected);
        bool assortative = inner > outer * (1 + 1e-6);
        fit.cohesion = 1 - outer;
        fit.penalty = (assortative ? (inner - outer) / gc_log(inner / outer) : 1) / total;
    }
    return fit;
}

gc_status gc_cut_measure(const gc_graph *graph, const gc_partition *partition, gc_cut_fit *fit,
                         gc_error *error) {
    gc_cluster_weight *weights = gc_cluster_weights(graph, partition);
    if (!weights) {
        return gc_out_of_memory(error);
    }
    *fit = fit_of(weights, partition->clusters);
    free(weights);
    return GC_OK;
}

/* The link to a cluster, less what the model expects. */
static inline double excess(const cut_state *state, gc_node node, double link, double volume) {
    return link - state->penalty * state->volumes[node] * volume;
}

static inline double excess_at_home(const cut_state *state, gc_node node, double link) {
    double volume = state->clusters[state->partition->labels[node]].volume;
    return excess(state, node, link, volume - state->volumes[node]);
}

/* What a node adds to a cluster to which it has edges of weight `link`. */
static inline cut_sums share_of(const cut_state *state, gc_node node, double link) {
    return (cut_sums){2 * (link + gc_graph_loop(state->graph, node)), state->volumes[node]};
}

/* The rise in inside / volume as `share` is added, in a form without cancellation. */
static inline double rise(cut_sums cluster, cut_sums share) {
    return (share.inside - share.volume * gc_cut_association(cluster.inside, cluster.volume)) /
           (cluster.volume + share.volume);
}

static inline cut_sums negated(cut_sums share) {
    return (cut_sums){-share.inside, -share.volume};
}

/* A node that is all but the whole of its cluster stays, as the rest would be lost in rounding. */
static inline bool may_leave(const cut_state *state, gc_node node) {
    gc_node home = state->partition->labels[node];
    return state->members[home] > 1 &&
           state->volumes[node] < state->clusters[home].volume * (1 - 1e-6);
}

static gc_node propose(const void *opaque, gc_node node, const gc_accumulator *accumulator,
                       uint64_t seed) {
    (void)seed;
    const cut_state *state = opaque;
    gc_node degree = gc_graph_degree(state->graph, node);
    if (degree == 0 || !may_leave(state, node)) {
        return GC_NONE;
    }
    gc_node home = state->partition->labels[node];
    gc_tally tally = gc_tally_begin(accumulator, degree + 1, state->partition->clusters);
    gc_tally_add(&tally, home, 0);
    gc_tally_add_row(&tally, state->graph, node, state->partition->labels);
    double to_home = gc_tally_take(&tally, 0).sum;
    double least_excess = excess_at_home(state, node, to_home);
    double needed =
        LEAST_GAIN - rise(state->clusters[home], negated(share_of(state, node, to_home)));
    gc_node best = GC_NONE;
    for (uint32_t index = 1; index < tally.count; index++) {
        gc_entry link = gc_tally_take(&tally, index);
        cut_sums cluster = state->clusters[link.key];
        if (excess(state, node, link.sum, cluster.volume) >= least_excess) {
            double gain = rise(cluster, share_of(state, node, link.sum));
            best = gain > needed ? link.key : best;
            needed = gain > needed ? gain : needed;
        }
    }
    return best;
}

static void add_share(cut_sums *cluster, cut_sums share) {
    cluster->inside += share.inside;
    cluster->volume += share.volume;
}

static double apply(void *opaque, gc_node node, gc_node target, const gc_accumulator *accumulator) {
    (void)accumulator;
    cut_state *state = opaque;
    const gc_graph *graph = state->graph;
    gc_node *labels = state->partition->labels;
    gc_node home = labels[node];
    if (!may_leave(state, node)) {
        return 0;
    }
    double to_home = 0;
    double to_target = 0;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node label = labels[graph->neighbours[arc]];
        to_home += gc_graph_weight(graph, arc) * (label == home);
        to_target += gc_graph_weight(graph, arc) * (label == target);
    }
    cut_sums leaving = negated(share_of(state, node, to_home));
    cut_sums joining = share_of(state, node, to_target);
    double gain = rise(state->clusters[home], leaving) + rise(state->clusters[target], joining);
    if (gain <= LEAST_GAIN || excess(state, node, to_target, state->clusters[target].volume) <
                                  excess_at_home(state, node, to_home)) {
        return 0;
    }
    add_share(&state->clusters[home], leaving);
    add_share(&state->clusters[target], joining);
    state->members[home]--;
    state->members[target]++;
    labels[node] = target;
    return gain;
}

static gc_status value_of(const void *opaque, double *value, gc_error *error) {
    const cut_state *state = opaque;
    gc_cut_fit fit = {0};
    gc_status status = gc_cut_measure(state->graph, state->partition, &fit, error);
    *value = -fit.cut;
    return status;
}

gc_status gc_cut_move_nodes(const gc_graph *graph, gc_partition *partition, gc_error *error) {
    gc_cluster_weight *weights = gc_cluster_weights(graph, partition);
    cut_state state = {graph, partition, gc_graph_volumes(graph),
                       gc_alloc(partition->clusters, sizeof(cut_sums)),
                       gc_partition_sizes(partition)};
    gc_status status = weights && state.volumes && state.clusters && state.members
                           ? GC_OK
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        gc_cut_fit fit = fit_of(weights, partition->clusters);
        state.penalty = fit.penalty;
        for (gc_node cluster = 0; cluster < partition->clusters; cluster++) {
            double volume = gc_cluster_volume(weights[cluster]);
            state.clusters[cluster] = (cut_sums){volume - weights[cluster].cut, volume};
        }
        gc_node_rules rules = {&state, propose, apply, value_of};
        gc_sweep_options options = {MOST_SWEEPS, 1e-4 * fit.cut, .exact = true};
        status = gc_sweep_nodes(graph, partition, rules, options, error);
    }
    free(weights);
    free(state.volumes);
    free(state.clusters);
    free(state.members);
    return status;
}

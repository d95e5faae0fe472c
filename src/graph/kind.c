#include "gclust/graph/kind.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"

#include <math.h>

const char *gc_kind_name(unsigned flags) {
    return flags & GC_KIND_DIRECTED    ? "directed"
           : flags & GC_KIND_BIPARTITE ? "two-mode"
           : flags & GC_KIND_SIGNED    ? "signed"
           : flags & GC_KIND_LAYERS    ? "layered"
                                       : "plain";
}

uint64_t gc_listed_edges(const gc_graph *graph) {
    uint64_t count = 0;
    for (gc_arc arc = 0; graph->forward && arc < gc_graph_arcs(graph); arc++) {
        count += graph->forward[arc] != 0;
    }
    return graph->forward ? count : gc_graph_arcs(graph) / 2;
}

bool gc_graph_repels(const gc_graph *graph) {
    bool repels = false;
    for (uint32_t channel = 0; graph->kind && channel < graph->kind->channel_count; channel++) {
        repels |= graph->kind->channel_weights[channel] < 0;
    }
    return repels;
}

void gc_kind_free(gc_kind *kind) {
    if (kind) {
        free(kind->channel_weights);
        free(kind->starts);
        free(kind->channels);
        free(kind->masses);
        free(kind);
    }
}

static gc_kind *create_kind(unsigned flags, uint32_t channels, gc_node nodes, gc_arc masses) {
    gc_kind *kind = gc_alloc(1, sizeof *kind);
    if (!kind) {
        return NULL;
    }
    *kind = (gc_kind){.flags = flags,
                      .channel_count = channels,
                      .channel_weights = gc_alloc_zeroed(channels, sizeof(double)),
                      .starts = gc_alloc_zeroed((size_t)nodes + 1, sizeof(gc_arc)),
                      .channels = gc_alloc(masses, sizeof(uint32_t)),
                      .masses = gc_alloc(masses, sizeof(gc_mass))};
    if (!kind->channel_weights || !kind->starts || !kind->channels || !kind->masses) {
        gc_kind_free(kind);
        return NULL;
    }
    return kind;
}

/* `masses` holds the positive mass, and then the negative one. */
static inline void add_arcs(gc_mass masses[2], double out, double in) {
    masses[out < 0].out += fabs(out);
    masses[in < 0].in += fabs(in);
}

/* `share` is the part of an undirected edge's weight that leaves the node. */
static void weigh_node(const gc_graph *graph, gc_node node, double share, gc_mass masses[2]) {
    add_arcs(masses, gc_graph_loop(graph, node), gc_graph_loop(graph, node));
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        double weight = gc_graph_weight(graph, arc);
        double out = graph->forward ? graph->forward[arc] : share * weight;
        add_arcs(masses, out, weight - out);
    }
}

gc_status gc_kind_attach(gc_graph *graph, unsigned flags, const uint8_t *sides,
                         const gc_node *layers, gc_node layer_count, gc_error *error) {
    uint32_t signs = flags & GC_KIND_SIGNED ? 2 : 1;
    gc_arc count = (gc_arc)signs * graph->nodes;
    gc_kind *kind = create_kind(flags, signs * (layers ? layer_count : 1), graph->nodes, count);
    if (!kind) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_mass masses[2] = {{0}};
        double share = flags & GC_KIND_BIPARTITE ? sides[node] == 1 : 0.5;
        weigh_node(graph, node, share, masses);
        masses[0].sources = share > 0;
        masses[0].targets = share < 1;
        kind->starts[node] = (gc_arc)signs * node;
        for (uint32_t sign = 0; sign < signs; sign++) {
            kind->channels[kind->starts[node] + sign] = signs * (layers ? layers[node] : 0) + sign;
            kind->masses[kind->starts[node] + sign] = masses[sign];
        }
    }
    kind->starts[graph->nodes] = count;
    for (gc_arc at = 0; at < count; at++) {
        kind->channel_weights[kind->channels[at]] += kind->masses[at].out;
    }
    graph->total_weight = gc_sum(kind->channel_weights, kind->channel_count);
    for (uint32_t channel = 1; signs == 2 && channel < kind->channel_count; channel += 2) {
        kind->channel_weights[channel] *= -1;
    }
    graph->kind = kind;
    return GC_OK;
}

static inline void add_mass(gc_mass *sum, gc_mass mass) {
    *sum = (gc_mass){sum->out + mass.out, sum->in + mass.in, sum->sources + mass.sources,
                     sum->targets + mass.targets};
}

/* For nodes that each have a mass in every channel, as they do without layers. */
static void sum_full_groups(const gc_kind *kind, const gc_groups *groups, const gc_kind *coarse) {
    size_t width = kind->channel_count;
#pragma omp parallel for schedule(dynamic, groups->clusters / 1024 + 1)                            \
    num_threads(gc_threads_for(groups->starts[groups->clusters]))
    for (gc_node group = 0; group < groups->clusters; group++) {
        coarse->starts[group + 1] = (group + 1) * width;
        for (uint32_t channel = 0; channel < width; channel++) {
            gc_mass sum = {0};
            for (gc_node at = groups->starts[group]; at < groups->starts[group + 1]; at++) {
                add_mass(&sum, kind->masses[groups->members[at] * width + channel]);
            }
            coarse->channels[group * width + channel] = channel;
            coarse->masses[group * width + channel] = sum;
        }
    }
}

/* The tally holds each of a group's channels, and later that one's place among its masses. */
static gc_tally list_channels(const gc_kind *kind, const gc_groups *groups, gc_node group,
                              const gc_accumulator *accumulator) {
    const gc_node *first = groups->members + groups->starts[group];
    const gc_node *end = groups->members + groups->starts[group + 1];
    gc_arc count = 0;
    for (const gc_node *member = first; member < end; member++) {
        count += kind->starts[*member + 1] - kind->starts[*member];
    }
    gc_tally tally = gc_tally_begin(accumulator, count, kind->channel_count);
    for (const gc_node *member = first; member < end; member++) {
        for (gc_arc at = kind->starts[*member]; at < kind->starts[*member + 1]; at++) {
            gc_tally_add(&tally, kind->channels[at], 0);
        }
    }
    return tally;
}

static void sum_masses(const gc_kind *kind, const gc_groups *groups, gc_node group, gc_tally *tally,
                       const gc_kind *coarse) {
    uint32_t *channels = coarse->channels + coarse->starts[group];
    gc_mass *sums = coarse->masses + coarse->starts[group];
    for (uint32_t at = 0; at < tally->count; at++) {
        channels[at] = gc_tally_peek(tally, at).key;
    }
    gc_sort_nodes(channels, tally->count);
    for (uint32_t at = 0; at < tally->count; at++) {
        gc_tally_add(tally, channels[at], at);
        sums[at] = (gc_mass){0};
    }
    for (gc_node place = groups->starts[group]; place < groups->starts[group + 1]; place++) {
        gc_node member = groups->members[place];
        for (gc_arc at = kind->starts[member]; at < kind->starts[member + 1]; at++) {
            gc_mass *sum = &sums[(size_t)gc_tally_sum(tally, kind->channels[at])];
            add_mass(sum, kind->masses[at]);
        }
    }
}

/* Counts each group's masses into `coarse->starts`, or else writes them there. */
static void sum_groups(const gc_kind *kind, const gc_groups *groups,
                       const gc_accumulator *accumulators, bool counting, const gc_kind *coarse) {
#pragma omp parallel for schedule(dynamic, groups->clusters / 1024 + 1)                            \
    num_threads(gc_threads_for(groups->starts[groups->clusters]))
    for (gc_node group = 0; group < groups->clusters; group++) {
        gc_tally tally = list_channels(kind, groups, group, &accumulators[omp_get_thread_num()]);
        if (counting) {
            coarse->starts[group] = tally.count;
        } else {
            sum_masses(kind, groups, group, &tally, coarse);
        }
        gc_tally_drop_below(&tally, INFINITY);
    }
}

gc_status gc_kind_contract(const gc_kind *kind, const gc_groups *groups, gc_kind **result,
                           gc_error *error) {
    bool full = !(kind->flags & GC_KIND_LAYERS);
    gc_arc most = full ? (gc_arc)groups->clusters * kind->channel_count : 0;
    for (gc_node at = 0; !full && at < groups->starts[groups->clusters]; at++) {
        most += kind->starts[groups->members[at] + 1] - kind->starts[groups->members[at]];
    }
    gc_kind *coarse = create_kind(kind->flags, kind->channel_count, groups->clusters, most);
    gc_accumulator *accumulators = gc_accumulators_create((size_t)kind->channel_count + 1);
    if (!coarse || !accumulators) {
        gc_kind_free(coarse);
        gc_accumulators_free(accumulators);
        return gc_out_of_memory(error);
    }
    for (uint32_t channel = 0; channel < kind->channel_count; channel++) {
        coarse->channel_weights[channel] = kind->channel_weights[channel];
    }
    if (full) {
        sum_full_groups(kind, groups, coarse);
    } else {
        sum_groups(kind, groups, accumulators, true, coarse);
        gc_prefix_sum_wide(coarse->starts, (size_t)groups->clusters + 1);
        sum_groups(kind, groups, accumulators, false, coarse);
    }
    gc_arc count = coarse->starts[groups->clusters];
    coarse->channels = gc_shrink(coarse->channels, count, sizeof *coarse->channels);
    coarse->masses = gc_shrink(coarse->masses, count, sizeof *coarse->masses);
    gc_accumulators_free(accumulators);
    *result = coarse;
    return GC_OK;
}

gc_status gc_kind_of_clusters(const gc_kind *kind, const gc_partition *partition, gc_kind **result,
                              gc_error *error) {
    gc_groups groups = {0};
    gc_status status = gc_groups_build(partition, &groups, error);
    status = status ? status : gc_kind_contract(kind, &groups, result, error);
    gc_groups_free(&groups);
    return status;
}

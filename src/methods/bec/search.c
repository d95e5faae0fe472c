#include "search.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"

#include <string.h>

static gc_content count_edges(const gc_graph *graph, const gc_node *labels) {
    gc_clustering clustering = {.partition = {graph->nodes, graph->nodes, (gc_node *)labels}};
    gc_inside inside = gc_count_edges_inside(graph, &clustering);
    return (gc_content){inside.weight, (int64_t)inside.edges};
}

void gc_search_recount(gc_search *search) {
    const gc_objective *objective = search->objective;
    gc_node nodes = search->partition.nodes;
    search->partition.clusters = nodes;
    search->content = count_edges(objective->graph, search->partition.labels);
    search->content.weight += objective->hidden;
    memset(search->sizes, 0, nodes * sizeof *search->sizes);
    for (gc_node node = 0; node < nodes; node++) {
        search->sizes[search->partition.labels[node]] += gc_objective_size(objective, node);
    }
    search->vacancies = 0;
    for (gc_node cluster = nodes; cluster-- > 0;) {
        search->content.pairs += (int64_t)gc_pairs_among(search->sizes[cluster]);
        search->vacant[search->vacancies] = cluster;
        search->vacancies += search->sizes[cluster] == 0;
    }
}

gc_status gc_search_begin(const gc_objective *objective, const gc_partition *start,
                          gc_search *result, gc_error *error) {
    gc_node nodes = objective->graph->nodes;
    *result = (gc_search){
        .objective = objective,
        .sizes = gc_alloc(nodes, sizeof(gc_node)),
        .vacant = gc_alloc(nodes, sizeof(gc_node)),
        .accumulators = gc_accumulators_create((size_t)gc_graph_max_degree(objective->graph) + 1),
    };
    if (!result->sizes || !result->vacant || !result->accumulators) {
        return gc_out_of_memory(error);
    }
    gc_status status = start ? gc_partition_copy(start, &result->partition, error)
                             : gc_partition_singletons(nodes, &result->partition, error);
    if (status == GC_OK && start && start->clusters > nodes) {
        status = gc_partition_compact(&result->partition, error);
    }
    if (status == GC_OK) {
        gc_search_recount(result);
    }
    return status;
}

/* Adds the worth of a node's edges under the clusters at their other ends. */
static inline void tally_row(const gc_search *search, gc_prices prices, gc_node node,
                             gc_tally *tally, gc_lookahead ahead) {
    const gc_graph *graph = search->objective->graph;
    const gc_node *labels = search->partition.labels;
    const gc_node *neighbours = graph->neighbours;
    const double *weights = graph->weights;
    bool weighted = search->objective->weighted;
    for (gc_arc arc = graph->offsets[node], end = graph->offsets[node + 1]; arc < end; arc++) {
        double weight = weights ? weights[arc] : 1;
        gc_lookahead_step(&ahead);
        gc_tally_add(tally, labels[neighbours[arc]],
                     weighted ? prices.weight * weight + prices.edge : weight);
    }
    gc_lookahead_finish(&ahead);
}

/* The edges between some nodes and a cluster, whose tally is `worth`. */
static inline gc_content edges_to(const gc_search *search, const gc_node *nodes, gc_node count,
                                  gc_entry cluster) {
    if (!search->objective->weighted) {
        return (gc_content){cluster.sum};
    }
    const gc_graph *graph = search->objective->graph;
    gc_content content = {0};
    for (const gc_node *node = nodes; node < nodes + count; node++) {
        for (gc_arc arc = graph->offsets[*node]; arc < graph->offsets[*node + 1]; arc++) {
            bool inside = search->partition.labels[graph->neighbours[arc]] == cluster.key;
            content.weight += graph->weights[arc] * inside;
            content.edges += inside;
        }
    }
    return content;
}

/* Small bonuses are the likelier. */
static inline double next_bonus(uint32_t *state, double amount) {
    *state = *state * 747796405U + 2891336453U;
    double share = *state * 0x1p-32;
    return amount * share * share;
}

/* Takes every entry, and returns the one whose worth, less `cost` for each of its nodes, is highest
 * above `bar`. Without one, the key is GC_NONE. Clusters below `least_size` may be passed over. */
static inline gc_entry take_best(gc_tally *tally, const gc_node *sizes, double cost, double bar,
                                 gc_node least_size, double noise, uint32_t *random) {
    gc_tally_drop_below(tally, bar + cost * least_size - noise);
    for (uint32_t index = 0; index < tally->count; index++) {
        __builtin_prefetch(&sizes[gc_tally_peek(tally, index).key]);
    }
    gc_entry best = {GC_NONE};
    for (uint32_t index = 0; index < tally->count; index++) {
        gc_entry entry = gc_tally_take(tally, index);
        double value =
            entry.sum * (1 - GC_ROUNDING) - cost * sizes[entry.key] + next_bonus(random, noise);
        best = value > bar ? entry : best;
        bar = value > bar ? value : bar;
    }
    return best;
}

gc_move gc_search_best_move(const gc_search *search, gc_prices prices, gc_noise noise, gc_node node,
                            const gc_accumulator *accumulator, gc_lookahead ahead) {
    const gc_graph *graph = search->objective->graph;
    gc_node home = search->partition.labels[node];
    gc_tally tally = gc_tally_begin(accumulator, gc_graph_degree(graph, node) + 1, graph->nodes);
    gc_tally_add(&tally, home, 0);
    tally_row(search, prices, node, &tally, ahead);
    gc_entry own = gc_tally_take_first(&tally);
    int64_t size = gc_objective_size(search->objective, node);
    int64_t lost_pairs = size * (search->sizes[home] - size);
    uint32_t random = (uint32_t)gc_random_at(noise.seed, node);
    double staying = own.sum * (1 + GC_ROUNDING) - prices.pair * (double)lost_pairs +
                     next_bonus(&random, lost_pairs > 0 ? noise.amount : 0);
    gc_entry best = take_best(&tally, search->sizes, prices.pair * (double)size,
                              staying > 0 ? staying : 0, 1, noise.amount, &random);
    if (best.key == GC_NONE && staying >= 0) {
        return (gc_move){0};
    }
    gc_content change =
        gc_content_subtract(edges_to(search, &node, 1, best), edges_to(search, &node, 1, own));
    change.pairs = (best.key != GC_NONE ? size * search->sizes[best.key] : 0) - lost_pairs;
    return (gc_move){true, best.key, change};
}

gc_move gc_search_best_merge(const gc_search *search, const gc_groups *groups, gc_node home,
                             const gc_accumulator *accumulator) {
    const gc_node *members = groups->members + groups->starts[home];
    gc_node count = groups->starts[home + 1] - groups->starts[home];
    gc_node left = groups->starts[groups->clusters] - groups->starts[home];
    const gc_graph *graph = search->objective->graph;
    gc_prices prices = gc_prices_for(search->objective, search->content);
    gc_arc arcs = 0;
    for (gc_node index = 0; index < count; index++) {
        arcs += gc_graph_degree(graph, members[index]);
    }
    gc_tally tally = gc_tally_begin(accumulator, arcs + 1, graph->nodes);
    gc_tally_add(&tally, home, 0);
    for (gc_node index = 0; index < count; index++) {
        tally_row(search, prices, members[index], &tally,
                  gc_look_ahead(graph, search->partition.labels, members + index, left - index));
    }
    gc_tally_take_first(&tally);
    uint32_t random = 0;
    gc_entry best =
        take_best(&tally, search->sizes, prices.pair * search->sizes[home], 0, 2, 0, &random);
    if (best.key == GC_NONE) {
        return (gc_move){0};
    }
    gc_content change = edges_to(search, members, count, best);
    change.pairs = (int64_t)search->sizes[home] * search->sizes[best.key];
    return (gc_move){true, best.key, change};
}

void gc_search_apply(gc_search *search, const gc_node *nodes, gc_node count, gc_move move) {
    gc_node home = search->partition.labels[nodes[0]];
    gc_node target = move.target != GC_NONE ? move.target : search->vacant[--search->vacancies];
    for (gc_node index = 0; index < count; index++) {
        gc_node size = (gc_node)gc_objective_size(search->objective, nodes[index]);
        search->partition.labels[nodes[index]] = target;
        search->sizes[home] -= size;
        search->sizes[target] += size;
    }
    if (search->sizes[home] == 0) {
        search->vacant[search->vacancies++] = home;
    }
    search->content = gc_content_add(search->content, move.change);
}

void gc_search_free(gc_search *search) {
    gc_partition_free(&search->partition);
    free(search->sizes);
    free(search->vacant);
    gc_accumulators_free(search->accumulators);
    *search = (gc_search){0};
}

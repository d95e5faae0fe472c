/* With e the matrix of edge counts and n the block sizes, the description length is a constant,
 * less half the sum of e log e over the matrix, plus the sum over the blocks of volume * log n;
 * with degree correction, of volume * log volume. A move changes two rows, and only where the node
 * has neighbours. A merge is a move in the graph of the blocks.
 *
 * Trying every block would cost too much, so candidates are drawn, as by Peixoto (2014). The block
 * of a neighbour's neighbour is a good guess whether blocks link to themselves or to others. */
#include "block_model.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/contract.h"

#include <math.h>

enum { TABLE_SIZE = 2048, MOVE_CANDIDATES = 5, MERGE_CANDIDATES = 32, FEW_BLOCKS = 64 };

typedef struct {
    const gc_graph *graph;
    const gc_node *sizes;
    bool corrected;
    gc_partition *partition;
    double *counts;
    double *volumes; /* of the blocks, as are the next */
    gc_node *block_sizes;
    double *table; /* x log x of small whole numbers */
    double least_gain;
} model;

/* A node, and its edges by block. The first entry of the tally is for its own block. */
typedef struct {
    gc_tally tally;
    gc_node home;
    gc_node size;
    double loop;
    double volume;
} mover;

static inline double x_log_x(const model *state, double x) {
    if (x >= 0 && x < TABLE_SIZE && x == (int)x) {
        return state->table[(int)x];
    }
    return gc_x_log_x(x);
}

static inline double change(const model *state, double count, double added) {
    return x_log_x(state, count + added) - x_log_x(state, count);
}

static inline double *row_of(const model *state, gc_node block) {
    return state->counts + (size_t)block * state->partition->clusters;
}

static void model_free(model *state) {
    free(state->counts);
    free(state->volumes);
    free(state->block_sizes);
    free(state->table);
}

/* `blocks` is the contraction of the state's graph by its partition. */
static gc_status model_fill(model *state, const gc_graph *blocks, gc_error *error) {
    state->counts = gc_alloc_zeroed((size_t)blocks->nodes * blocks->nodes, sizeof(double));
    state->volumes = gc_graph_volumes(blocks);
    state->block_sizes = gc_cluster_sizes(state->partition, state->sizes);
    state->table = gc_alloc(TABLE_SIZE, sizeof(double));
    state->least_gain = 1e-12 * (blocks->total_weight + 1);
    if (!state->counts || !state->volumes || !state->block_sizes || !state->table) {
        return gc_out_of_memory(error);
    }
    for (int x = 0; x < TABLE_SIZE; x++) {
        state->table[x] = gc_x_log_x(x);
    }
#pragma omp parallel for num_threads(gc_threads_for(gc_graph_arcs(blocks)))
    for (gc_node block = 0; block < blocks->nodes; block++) {
        double *row = row_of(state, block);
        row[block] = 2 * gc_graph_loop(blocks, block);
        for (gc_arc arc = blocks->offsets[block]; arc < blocks->offsets[block + 1]; arc++) {
            row[blocks->neighbours[arc]] = gc_graph_weight(blocks, arc);
        }
    }
    return GC_OK;
}

static inline gc_node size_of(const model *state, gc_node node) {
    return state->sizes ? state->sizes[node] : 1;
}

static inline mover lift(const model *state, gc_node node, const gc_accumulator *accumulator) {
    mover lifted = {
        .tally = gc_tally_begin(accumulator, gc_graph_degree(state->graph, node) + 1,
                                state->partition->clusters),
        .home = state->partition->labels[node],
        .size = size_of(state, node),
        .loop = gc_graph_loop(state->graph, node),
    };
    gc_tally_add(&lifted.tally, lifted.home, 0);
    gc_tally_add_row(&lifted.tally, state->graph, node, state->partition->labels);
    lifted.volume = 2 * lifted.loop;
    for (uint32_t index = 0; index < lifted.tally.count; index++) {
        lifted.volume += gc_tally_peek(&lifted.tally, index).sum;
    }
    return lifted;
}

static inline void put_down(mover *lifted) {
    for (uint32_t index = 0; index < lifted->tally.count; index++) {
        gc_tally_take(&lifted->tally, index);
    }
}

/* What the block's term falls by as it gains that volume and size. */
static inline double size_gain(const model *state, gc_node block, double volume, double size) {
    if (state->corrected) {
        return -change(state, state->volumes[block], volume);
    }
    double before = state->block_sizes[block];
    double after = before + size;
    return state->volumes[block] * gc_log(before) -
           (after > 0 ? (state->volumes[block] + volume) * gc_log(after) : 0);
}

static double leaving_gain(const model *state, const mover *node) {
    const double *row = row_of(state, node->home);
    double inside = gc_tally_peek(&node->tally, 0).sum + node->loop;
    double gain = change(state, row[node->home], -2 * inside) / 2;
    for (uint32_t index = 1; index < node->tally.count; index++) {
        gc_entry link = gc_tally_peek(&node->tally, index);
        gain += change(state, row[link.key], -link.sum);
    }
    return gain + size_gain(state, node->home, -node->volume, -(double)node->size);
}

/* Once the node has left. */
static double joining_gain(const model *state, const mover *node, gc_node target) {
    const double *row = row_of(state, target);
    double to_target = gc_tally_sum(&node->tally, target);
    double gain = change(state, row[target], 2 * (to_target + node->loop)) / 2 +
                  change(state, row[node->home] - to_target, gc_tally_peek(&node->tally, 0).sum);
    for (uint32_t index = 1; index < node->tally.count; index++) {
        gc_entry link = gc_tally_peek(&node->tally, index);
        gain += link.key == target ? 0 : change(state, row[link.key], link.sum);
    }
    return gain + size_gain(state, target, node->volume, node->size);
}

/* The other block to which the node has the most weight, or its own if there is none. */
static gc_node heaviest_link(const mover *node) {
    gc_entry best = {node->home, 0};
    for (uint32_t index = 1; index < node->tally.count; index++) {
        gc_entry link = gc_tally_peek(&node->tally, index);
        best = link.sum > best.sum ? link : best;
    }
    return best.key;
}

static inline gc_node any_neighbour(const gc_graph *graph, gc_node node, gc_random *random) {
    gc_node degree = gc_graph_degree(graph, node);
    return degree ? graph->neighbours[graph->offsets[node] + gc_random_below(random, degree)]
                  : node;
}

static bool is_among(const gc_node *blocks, size_t count, gc_node block) {
    bool found = false;
    for (size_t index = 0; index < count; index++) {
        found |= blocks[index] == block;
    }
    return found;
}

/* The best of the candidates, with the cost of moving there. */
static gc_step best_move(const model *state, const mover *node, const gc_node *candidates,
                         size_t count) {
    gc_step best = {INFINITY, node->home, GC_NONE};
    for (size_t index = 0; index < count; index++) {
        gc_node target = candidates[index];
        if (target != node->home && !is_among(candidates, index, target)) {
            double cost = -joining_gain(state, node, target);
            best = cost < best.cost ? (gc_step){cost, node->home, target} : best;
        }
    }
    best.cost -= best.target == GC_NONE ? 0 : leaving_gain(state, node);
    return best;
}

static bool is_alone(const model *state, gc_node node) {
    return state->block_sizes[state->partition->labels[node]] == size_of(state, node);
}

static gc_node propose(const void *opaque, gc_node node, const gc_accumulator *accumulator,
                       uint64_t seed) {
    const model *state = opaque;
    if (is_alone(state, node)) {
        return GC_NONE;
    }
    const gc_node *labels = state->partition->labels;
    gc_random random = gc_random_start(seed, node);
    gc_node candidates[MOVE_CANDIDATES];
    for (size_t index = 2; index < MOVE_CANDIDATES; index++) {
        gc_node neighbour = any_neighbour(state->graph, node, &random);
        candidates[index] =
            labels[index == 2 ? neighbour : any_neighbour(state->graph, neighbour, &random)];
    }
    mover lifted = lift(state, node, accumulator);
    candidates[0] = heaviest_link(&lifted);
    candidates[1] = (gc_node)gc_random_below(&random, state->partition->clusters);
    gc_step best = best_move(state, &lifted, candidates, MOVE_CANDIDATES);
    put_down(&lifted);
    return -best.cost > state->least_gain ? best.target : GC_NONE;
}

/* Adds the node to a block, or with a sign of -1 takes it out. */
static void shift_counts(model *state, const mover *node, gc_node block, double sign) {
    double *row = row_of(state, block);
    for (uint32_t index = 0; index < node->tally.count; index++) {
        gc_entry link = gc_tally_peek(&node->tally, index);
        row[link.key] += sign * link.sum;
        row_of(state, link.key)[block] += sign * link.sum;
    }
    row[block] += sign * 2 * node->loop;
    state->volumes[block] += sign * node->volume;
    state->block_sizes[block] += sign > 0 ? node->size : -node->size;
}

static double apply(void *opaque, gc_node node, gc_node target, const gc_accumulator *accumulator) {
    model *state = opaque;
    if (is_alone(state, node)) {
        return 0;
    }
    mover lifted = lift(state, node, accumulator);
    double gain = leaving_gain(state, &lifted) + joining_gain(state, &lifted, target);
    bool pays = gain > state->least_gain;
    if (pays) {
        shift_counts(state, &lifted, lifted.home, -1);
        shift_counts(state, &lifted, target, 1);
        state->partition->labels[node] = target;
    }
    put_down(&lifted);
    return pays ? gain : 0;
}

static gc_status value_of(const void *opaque, double *value, gc_error *error) {
    const model *state = opaque;
    gc_status status = gc_blocks_length(state->graph, state->sizes, state->corrected,
                                        state->partition, value, error);
    *value = -*value;
    return status;
}

gc_status gc_blocks_move_nodes(const gc_graph *graph, const gc_node *sizes, bool corrected,
                               int most_sweeps, uint64_t seed, gc_partition *partition,
                               gc_error *error) {
    gc_graph blocks = {0};
    model state = {.graph = graph, .sizes = sizes, .corrected = corrected, .partition = partition};
    gc_status status = gc_contract(graph, partition, &blocks, error);
    if (status == GC_OK) {
        status = model_fill(&state, &blocks, error);
    }
    gc_graph_free(&blocks);
    if (status == GC_OK) {
        gc_node_rules rules = {&state, propose, apply, value_of};
        gc_sweep_options options = {most_sweeps, 1e-3 * graph->total_weight, seed, .exact = true};
        status = gc_sweep_nodes(graph, partition, rules, options, error);
    }
    model_free(&state);
    return status;
}

/* One step of a random walk on the blocks, which may stay where it is. */
static gc_node walk(const model *state, gc_node block, gc_random *random) {
    const gc_graph *blocks = state->graph;
    double left = gc_random_real(random) * state->volumes[block];
    for (gc_arc arc = blocks->offsets[block]; arc < blocks->offsets[block + 1]; arc++) {
        left -= gc_graph_weight(blocks, arc);
        if (left < 0) {
            return blocks->neighbours[arc];
        }
    }
    return block;
}

static gc_node draw_partner(const model *state, const mover *block, gc_node attempt,
                            gc_random *random) {
    gc_node count = state->graph->nodes;
    if (attempt == 0) {
        return heaviest_link(block);
    }
    if (attempt == 1) {
        return block->home + 1 < count ? block->home + 1 : 0; /* so that there is always one */
    }
    if (attempt % 4 == 3) {
        return (gc_node)gc_random_below(random, count);
    }
    gc_node neighbour = walk(state, block->home, random);
    return attempt % 4 == 0 ? neighbour : walk(state, neighbour, random);
}

static gc_step best_merge(const model *state, gc_node block, const gc_accumulator *accumulator,
                          uint64_t seed) {
    gc_random random = gc_random_start(seed, block);
    gc_node candidates[FEW_BLOCKS] = {0};
    bool try_all = state->graph->nodes <= FEW_BLOCKS;
    gc_node count = try_all ? state->graph->nodes : MERGE_CANDIDATES;
    mover lifted = lift(state, block, accumulator);
    for (gc_node attempt = 0; attempt < count; attempt++) {
        candidates[attempt] = try_all ? attempt : draw_partner(state, &lifted, attempt, &random);
    }
    gc_step best = best_move(state, &lifted, candidates, count);
    put_down(&lifted);
    return best;
}

static gc_status find_merges(const gc_graph *clusters, const gc_node *sizes, bool corrected,
                             const gc_merge_options *options, gc_step *merges, gc_error *error) {
    gc_partition alone = {0};
    model state = {.graph = clusters, .sizes = sizes, .corrected = corrected, .partition = &alone};
    gc_accumulator *accumulators = gc_accumulators_create(clusters->nodes);
    gc_status status = accumulators ? gc_partition_singletons(clusters->nodes, &alone, error)
                                    : gc_out_of_memory(error);
    if (status == GC_OK) {
        status = model_fill(&state, clusters, error);
    }
    if (status == GC_OK) {
        uint64_t seed = gc_random_at(options->seed, clusters->nodes);
        double nodes = 0;
        for (gc_node block = 0; block < clusters->nodes; block++) {
            nodes += sizes[block];
        }
        double saving = gc_model_length(nodes, clusters->total_weight, clusters->nodes) -
                        gc_model_length(nodes, clusters->total_weight, clusters->nodes - 1);
#pragma omp parallel for schedule(dynamic, 4)                                                      \
    num_threads(gc_threads_for(MERGE_CANDIDATES *gc_graph_arcs(clusters)))
        for (gc_node block = 0; block < clusters->nodes; block++) {
            gc_step best = best_merge(&state, block, &accumulators[omp_get_thread_num()], seed);
            bool reversed = best.target != GC_NONE && sizes[best.target] < sizes[block];
            merges[block] = reversed ? (gc_step){best.cost - saving, best.target, block}
                                     : (gc_step){best.cost - saving, block, best.target};
        }
    }
    model_free(&state);
    gc_partition_free(&alone);
    gc_accumulators_free(accumulators);
    return status;
}

gc_status gc_blocks_find_merges(const gc_graph *clusters, const gc_node *sizes,
                                const gc_merge_options *options, gc_step *merges, gc_error *error) {
    return find_merges(clusters, sizes, false, options, merges, error);
}

gc_status gc_blocks_find_corrected_merges(const gc_graph *clusters, const gc_node *sizes,
                                          const gc_merge_options *options, gc_step *merges,
                                          gc_error *error) {
    return find_merges(clusters, sizes, true, options, merges, error);
}

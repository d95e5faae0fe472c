/* Markov clustering (van Dongen, 2000), with the defaults of his program mcl: square the matrix of
 * a random walk, prune it, raise its entries to a power, and repeat until nothing flows any more.
 * A column of the next matrix depends only on the last matrix, so threads cannot change it. */
#include "flow.h"

#include "gclust/base/logarithm.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"
#include "gclust/methods/method.h"

#include <math.h>

enum {
    BLOCK = 64,      /* columns that a thread makes, and allocates, at once */
    LEAST_LANES = 4, /* the columns, and the terms in each, that make a panel worth a try */
    LEAST_TERMS = 24,
    PATIENCE = 40,       /* rounds after which inflation rises, to upset a balanced flow */
    MOST_ROUNDS = 10000, /* as in mcl */
};

static const double TOLERANCE = 0.002;      /* at an inflation of 2 or more */
static const double LOOSE_TOLERANCE = 0.05; /* once columns are cut short, which errs more */

typedef struct {
    gc_flow_column *columns;
    gc_flow **blocks;      /* which own the entries */
    gc_partition likeness; /* columns that are alike tend to have the same label */
    uint64_t entries;
    bool even;
} flow_matrix;

typedef struct {
    gc_flow_space space;
    gc_flow_panel panel;
    gc_flow *block; /* the entries of the block in the making */
    size_t capacity;
} worker;

typedef struct {
    const gc_graph *graph;
    gc_flow_rules rules;
    flow_matrix last; /* without entries before the first round */
    flow_matrix next;
    gc_groups order; /* in which the columns are made: by their likeness */
    worker *workers;
    int threads;
} process;

/* The entries that one matrix may hold. It depends on the graph alone, and so does the result. */
static uint64_t budget_for(gc_node nodes, gc_arc arcs) {
    const uint64_t least = 200000000;
    return 4 * (arcs + nodes) > least ? 4 * (arcs + nodes) : least;
}

/* A step of the walk. As in mcl, a node's loop is replaced by one as heavy as its heaviest edge. */
static gc_flow_column first_column(const gc_graph *graph, gc_node node,
                                   const gc_flow_space *space) {
    gc_arc first = graph->offsets[node];
    gc_node degree = gc_graph_degree(graph, node);
    double heaviest = 0;
    for (gc_node at = 0; at < degree; at++) {
        heaviest = fmax(heaviest, gc_graph_weight(graph, first + at));
    }
    space->found[0] = (gc_flow){node, 1};
    for (gc_node at = 0; at < degree; at++) {
        double share = gc_graph_weight(graph, first + at) / heaviest;
        space->found[at + 1] = (gc_flow){graph->neighbours[first + at], (float)share};
    }
    gc_flow *entries =
        graph->weights ? gc_flow_sort(space->found, space->spare, degree + 1) : space->found;
    double sum = 0;
    for (gc_node at = 0; at <= degree; at++) {
        sum += entries[at].value;
    }
    for (gc_node at = 0; at <= degree; at++) {
        entries[at].value = (float)(entries[at].value / sum);
    }
    return gc_flow_column_of(entries, degree + 1, false);
}

/* Whether nothing that the column is made from has changed. */
static bool is_final(const gc_flow_column *matrix, gc_node node) {
    bool settled = matrix[node].settled;
    for (gc_node at = 0; settled && at < matrix[node].count; at++) {
        settled = matrix[matrix[node].entries[at].row].settled;
    }
    return settled;
}

/* A row drawn by its value, with the same luck in every column. */
static gc_node likeness_of(gc_flow_column column) {
    gc_flow best = {column.head.row, 0};
    for (gc_node at = 0; at < column.count && at < 256; at++) {
        gc_flow entry = column.entries[at];
        entry.value /= (float)(int64_t)((gc_random_at(0, entry.row) >> 32) + 1);
        best = entry.value > best.value ? entry : best;
    }
    return best.row;
}

/* How many of the next nodes, of `left`, may share a panel. */
static int count_alike(const process *p, const gc_node *nodes, gc_node left) {
    const gc_node *labels = p->last.likeness.labels;
    int count = 0;
    while (count < GC_PANEL_COLUMNS && (gc_node)count < left &&
           labels[nodes[count]] == labels[nodes[0]] &&
           p->last.columns[nodes[count]].count >= LEAST_TERMS &&
           !is_final(p->last.columns, nodes[count])) {
        count++;
    }
    return count;
}

/* `lane` is the node's place in the worker's panel, or negative. */
static gc_flow_column next_column(const process *p, gc_node node, int lane, const worker *own) {
    const gc_flow_column *matrix = p->last.columns;
    if (p->last.entries == 0) {
        return first_column(p->graph, node, &own->space);
    }
    if (is_final(matrix, node) && matrix[node].count <= p->rules.most) {
        return matrix[node];
    }
    gc_node count =
        lane >= 0 ? gc_flow_panel_take(&own->panel, lane, matrix, node, &own->space)
                  : gc_flow_expand(matrix, p->graph->nodes, node, p->rules.tolerance, &own->space);
    gc_flow_column column = gc_flow_inflate(count, &p->rules, &own->space);
    column.settled =
        column.even && column.count == matrix[node].count &&
        memcmp(column.entries, matrix[node].entries, column.count * sizeof(gc_flow)) == 0;
    return column;
}

/* Returns the number of entries, or 0 when memory ran out. */
static size_t make_block(const process *p, gc_node first, worker *own, bool *even) {
    gc_node count = p->graph->nodes - first < BLOCK ? p->graph->nodes - first : BLOCK;
    const gc_node *nodes = p->order.members + first;
    size_t used = 0;
    bool shared = false;
    for (gc_node at = 0, start = 0, end = 0; at < count; at++) {
        if (at >= end) {
            int alike = count_alike(p, nodes + at, count - at);
            shared = alike >= LEAST_LANES &&
                     gc_flow_panel_expand(&own->panel, p->last.columns, nodes + at, alike,
                                          p->rules.tolerance, &own->space);
            start = at;
            end = at + (gc_node)alike;
        }
        gc_flow_column column = next_column(p, nodes[at], shared ? (int)(at - start) : -1, own);
        if (!gc_reserve(&own->block, &own->capacity, used + column.count, sizeof(gc_flow))) {
            return 0;
        }
        memcpy(own->block + used, column.entries, column.count * sizeof(gc_flow));
        used += column.count;
        *even = *even && column.even;
        p->next.columns[nodes[at]] = column;
        p->next.likeness.labels[nodes[at]] =
            column.count < LEAST_TERMS ? nodes[at] : likeness_of(column);
    }
    gc_flow *entries = p->next.blocks[first / BLOCK] =
        gc_duplicate(own->block, used, sizeof *entries);
    for (gc_node at = 0; entries && at < count; at++) {
        p->next.columns[nodes[at]].entries = entries;
        entries += p->next.columns[nodes[at]].count;
    }
    return entries ? used : 0;
}

static void empty_matrix(flow_matrix *matrix, gc_node nodes) {
    for (gc_node block = 0; matrix->blocks && block <= nodes / BLOCK; block++) {
        free(matrix->blocks[block]);
        matrix->blocks[block] = NULL;
    }
}

/* Fills `p->next`, but stops once that holds more than `budget` entries. */
static bool make_matrix(process *p, uint64_t budget) {
    uint64_t entries = 0;
    bool even = true;
    bool enough = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : even, enough)                            \
    num_threads(p->last.entries > 4096 ? p->threads : gc_threads_for(gc_graph_arcs(p->graph)))
    for (gc_node first = 0; first < p->graph->nodes; first += BLOCK) {
        if (enough && __atomic_load_n(&entries, __ATOMIC_RELAXED) <= budget) {
            size_t made = make_block(p, first, &p->workers[omp_get_thread_num()], &even);
            __atomic_fetch_add(&entries, made, __ATOMIC_RELAXED);
            enough = made > 0;
        }
    }
    p->next.entries = entries;
    p->next.even = even;
    return enough;
}

/* A round that outgrows the budget is made again, with an equal share for each column. */
static bool advance(process *p, uint64_t budget) {
    gc_node nodes = p->graph->nodes;
    gc_error ignored; /* only memory can fail */
    gc_groups_free(&p->order);
    bool enough =
        gc_groups_build(&p->last.likeness, &p->order, &ignored) == GC_OK && make_matrix(p, budget);
    if (enough && p->next.entries > budget) {
        p->rules.most = (gc_node)(budget / nodes);
        p->rules.tolerance = LOOSE_TOLERANCE;
        gc_caution("mcl keeps at most %u entries for each node, to stay within about %.1f GB; the "
                   "clusters may be finer than those of the program mcl",
                   p->rules.most, 2e-9 * sizeof(gc_flow) * (double)budget);
        empty_matrix(&p->next, nodes);
        enough = make_matrix(p, budget);
    }
    flow_matrix done = p->last;
    p->last = p->next;
    p->next = done;
    empty_matrix(&p->next, nodes);
    return enough;
}

static bool create_matrix(gc_node nodes, flow_matrix *matrix) {
    gc_error ignored; /* only memory can fail */
    matrix->columns = gc_alloc_zeroed(nodes, sizeof *matrix->columns);
    matrix->blocks = gc_alloc_zeroed(nodes / BLOCK + 1, sizeof(gc_flow *));
    return matrix->columns && matrix->blocks &&
           gc_partition_singletons(nodes, &matrix->likeness, &ignored) == GC_OK;
}

static void free_matrix(flow_matrix *matrix, gc_node nodes) {
    empty_matrix(matrix, nodes);
    free(matrix->columns);
    free(matrix->blocks);
    gc_partition_free(&matrix->likeness);
}

static bool create_process(process *p) {
    gc_node nodes = p->graph->nodes;
    size_t room = (size_t)nodes + 1;
    p->workers = gc_alloc_zeroed((size_t)p->threads, sizeof *p->workers);
    bool enough = p->workers && create_matrix(nodes, &p->last) && create_matrix(nodes, &p->next);
    for (int thread = 0; enough && thread < p->threads; thread++) {
        gc_flow_space *space = &p->workers[thread].space;
        space->sums = gc_alloc_zeroed(room, sizeof *space->sums);
        space->found = gc_scratch_create(room, sizeof *space->found);
        space->spare = gc_scratch_create(room, sizeof *space->spare);
        enough = space->sums && space->found && space->spare &&
                 gc_flow_panel_create(nodes, &p->workers[thread].panel);
    }
    return enough;
}

static void free_process(process *p) {
    for (int thread = 0; p->workers && thread < p->threads; thread++) {
        free(p->workers[thread].space.sums);
        gc_scratch_free(p->workers[thread].space.found);
        gc_scratch_free(p->workers[thread].space.spare);
        gc_flow_panel_free(&p->workers[thread].panel);
        free(p->workers[thread].block);
    }
    free(p->workers);
    free_matrix(&p->last, p->graph->nodes);
    free_matrix(&p->next, p->graph->nodes);
    gc_groups_free(&p->order);
}

gc_status gc_mcl(const gc_graph *graph, double inflation, uint64_t budget, gc_partition *result,
                 gc_error *error) {
    /* A lower inflation leaves more of each error, so the errors must be smaller. */
    double tolerance = gc_power(TOLERANCE, 2 / fmin(inflation, 2));
    process p = {graph, {inflation, tolerance, GC_NONE}, .threads = omp_get_max_threads()};
    bool enough = create_process(&p) && advance(&p, budget);
    for (int round = 1; enough && !p.last.even && round <= MOST_ROUNDS; round++) {
        enough = advance(&p, budget);
        p.rules.inflation *= round >= PATIENCE ? 1.001 : 1;
    }
    gc_status status = enough ? gc_flow_clusters(p.last.columns, graph->nodes, result, error)
                              : gc_out_of_memory(error);
    free_process(&p);
    return status;
}

static gc_status run(const gc_graph *graph, const gc_method_options *options, gc_partition *result,
                     gc_error *error) {
    return gc_mcl(graph, options->inflation, budget_for(graph->nodes, gc_graph_arcs(graph)), result,
                  error);
}

static double memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    (void)options;
    double entries = fmin((double)budget_for(nodes, arcs), fmin(nodes, 1400) * nodes);
    return 2 * sizeof(gc_flow) * entries + 100.0 * nodes;
}

const gc_method gc_method_mcl = {
    .name = "mcl",
    .summary = "Markov clustering, as the program mcl does it",
    .flags = GC_TAKES_INFLATION,
    .run = run,
    .memory = memory,
};

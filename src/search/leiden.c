/* The Leiden engine's cycle.
 *
 * On the way down each level moves nodes, refines its clusters into parts and contracts those, as
 * in the paper. Four additions buy more of the objective than further full cycles would:
 *  - on the way back up, each level moves its nodes again;
 *  - small levels, where a cycle costs little, get cycles of their own;
 *  - from a start of singletons, the first levels run at a higher resolution, which keeps clusters
 *    around hubs from swallowing others before those have formed, and no level is refined;
 *  - a draft at a higher resolution settles the nodes before any merge is final.
 * A large level costs as much as the whole graph, so each must earn its place. */
#include "gclust/search/leiden.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/components.h"
#include "gclust/graph/contract.h"
#include "leiden_steps.h"

#include <math.h>

enum {
    MOST_LEVELS = 64,
    MOST_SWEEPS = 32,
    MOST_REPEATS = 8,
    FIRST_SWEEPS = 2,
    FIRST_RESOLUTION = 8, /* halved on each level */
    DRAFT_RESOLUTION = 4,
    SMALL_ARCS = 1 << 17, /* a cycle on so few takes milliseconds */
    LARGE_ARCS = 1 << 22,
};

/* The gains, as shares of the total weight, below which sweeping stops. */
static const double DOWNWARD_GAIN = 1e-3;
static const double UPWARD_GAIN = 1e-4;
static const double FINAL_GAIN = 1e-6;

typedef struct {
    gc_leiden_options options;
    gc_random random;
    double gain;
    double unit_penalty; /* the penalty that stands for resolution 1 */
    double repeat_arcs;  /* levels up to this size get cycles of their own */
    double arc_price; /* the gain for each arc that makes another such cycle worth trying; less on
                         cheap levels */
    bool cycles_pay;  /* whether one did on the level below */
} engine;

typedef struct {
    gc_graph graph;
    double *masses;
    gc_partition parts; /* this level's node for each node of the level above */
} level;

typedef struct {
    const gc_potts_model *top;
    level levels[MOST_LEVELS];
    size_t depth;
} hierarchy;

static void level_free(level *coarse) {
    gc_graph_free(&coarse->graph);
    free(coarse->masses);
    gc_partition_free(&coarse->parts);
    *coarse = (level){0};
}

static gc_potts_model deepest(const hierarchy *stack) {
    if (stack->depth == 0) {
        return *stack->top;
    }
    const level *last = &stack->levels[stack->depth - 1];
    return (gc_potts_model){&last->graph, last->masses, stack->top->penalty};
}

static gc_status move_nodes(engine *state, const gc_potts_model *model, gc_move_options options,
                            gc_partition *partition, gc_error *error) {
    options.least_gain *= model->graph->total_weight;
    options.seed = gc_random_next(&state->random);
    return gc_move_nodes(model, options, partition, &state->gain, error);
}

static bool is_large(const gc_graph *graph) {
    return gc_graph_arcs(graph) > LARGE_ARCS;
}

static gc_status choose_parts(engine *state, const gc_potts_model *model, bool refine,
                              const gc_partition *partition, gc_refinement *result,
                              gc_error *error) {
    if (refine) {
        gc_status status = gc_refine_clusters(model, partition, is_large(model->graph),
                                              gc_random_next(&state->random), result, error);
        gc_node merged = partition->nodes - result->parts.clusters;
        if (status != GC_OK || merged > (partition->nodes - partition->clusters) / 8) {
            return status;
        }
        gc_refinement_free(result); /* it stalls, and levels would pile up */
    }
    return gc_keep_clusters_whole(model, partition, result, error);
}

/* A large level that is hardly smaller than the one above is not worth a second visit. */
static void push_level(hierarchy *stack, level next) {
    if (stack->depth > 0) {
        level *last = &stack->levels[stack->depth - 1];
        const gc_graph *above = stack->depth > 1 ? &last[-1].graph : stack->top->graph;
        if (is_large(&last->graph) && gc_graph_arcs(&last->graph) > gc_graph_arcs(above) / 4 * 3) {
            gc_partition_compose(&last->parts, &next.parts);
            gc_partition_swap(&last->parts, &next.parts);
            level_free(last);
            stack->depth--;
        }
    }
    stack->levels[stack->depth++] = next;
}

/* Adds a level, and turns `partition` into a partition of it. */
static gc_status descend(engine *state, hierarchy *stack, bool refine, gc_partition *partition,
                         gc_error *error) {
    gc_potts_model model = deepest(stack);
    gc_refinement next = {0};
    gc_graph coarse = {0};
    gc_status status = choose_parts(state, &model, refine, partition, &next, error);
    if (status == GC_OK) {
        status = gc_contract(model.graph, &next.parts, &coarse, error);
    }
    if (status != GC_OK) {
        gc_refinement_free(&next);
        return status;
    }
    gc_partition_free(partition);
    *partition = next.owners;
    push_level(stack, (level){coarse, next.masses, next.parts});
    return GC_OK;
}

/* Removes the deepest level, and turns `partition` into a partition of the one above. */
static void ascend(hierarchy *stack, gc_partition *partition) {
    level *last = &stack->levels[--stack->depth];
    gc_partition_compose(&last->parts, partition);
    gc_partition_free(partition);
    *partition = last->parts;
    last->parts = (gc_partition){0};
    level_free(last);
}

typedef enum {
    SINGLETONS,
    UNSETTLED,
    SETTLED, /* moving has just ended */
} start_kind;

typedef struct {
    start_kind start;
    bool final; /* sweep to the end, and give levels cycles of their own */
} cycle;

static gc_status run_cycle(engine *state, const gc_potts_model *top, cycle plan,
                           gc_partition *partition, gc_error *error);

/* Whether moving has merged so few nodes, and gained so little, that the next level would be the
 * same again. Nodes without edges never merge, and do not count. */
static bool is_spent(const gc_graph *graph, const gc_partition *partition, double gain) {
    gc_node linked = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        linked += gc_graph_degree(graph, node) > 0;
    }
    return partition->nodes - partition->clusters < linked / 6 &&
           gain < DOWNWARD_GAIN * graph->total_weight;
}

/* From singletons, a node without weights can only pick a partner, and further sweeps cost more
 * than they do on the next level. With weights, whole clusters may form at once. */
static unsigned first_sweeps(const gc_graph *graph) {
    if (!is_large(graph)) {
        return FIRST_SWEEPS;
    }
    return graph->weights ? MOST_SWEEPS : 1;
}

static gc_status build_hierarchy(engine *state, hierarchy *stack, start_kind start,
                                 gc_partition *partition, gc_error *error) {
    gc_status status = GC_OK;
    unsigned resolution = start == SINGLETONS ? FIRST_RESOLUTION : 0;
    for (bool first = true; status == GC_OK && stack->depth < MOST_LEVELS; first = false) {
        gc_potts_model model = deepest(stack);
        bool raised = resolution > 1 && resolution * state->unit_penalty > model.penalty;
        model.penalty = raised ? resolution * state->unit_penalty : model.penalty;
        resolution /= 2;
        bool fresh = first && start == SINGLETONS;
        double before = state->gain;
        if (start != SETTLED || !first) {
            gc_move_options options = {fresh ? first_sweeps(model.graph) : MOST_SWEEPS,
                                       DOWNWARD_GAIN, .exact = start != SINGLETONS};
            status = move_nodes(state, &model, options, partition, error);
        }
        bool spent = is_large(model.graph) && !first &&
                     is_spent(model.graph, partition, state->gain - before);
        if (status == GC_OK && partition->clusters < partition->nodes && !spent) {
            bool refine = !state->options.louvain && start != SINGLETONS;
            status = descend(state, stack, refine, partition, error);
        } else if (!raised) {
            break;
        }
    }
    return status;
}

/* Runs further cycles from one level, for as long as they pay. A costly level gets one if it is
 * `restless`: nodes that have just found better clusters will form better parts too. */
static gc_status repeat_cycles(engine *state, const gc_potts_model *model, bool restless,
                               gc_partition *partition, gc_error *error) {
    double arcs = (double)gc_graph_arcs(model->graph);
    bool thorough = state->options.effort == GC_EFFORT_THOROUGH;
    bool paying = (arcs <= state->repeat_arcs || restless || (thorough && state->cycles_pay)) &&
                  partition->nodes / 2 > partition->clusters;
    gc_status status = GC_OK;
    for (int done = 0; status == GC_OK && paying && done < MOST_REPEATS; done++) {
        double before = state->gain;
        status = run_cycle(state, model, (cycle){SETTLED}, partition, error);
        paying =
            state->gain - before > state->arc_price * arcs * fmin(1, arcs / state->repeat_arcs);
        state->cycles_pay = paying || done > 0;
    }
    return status;
}

static double least_upward_gain(cycle plan, const hierarchy *stack) {
    if (plan.final && stack->depth == 0) {
        return FINAL_GAIN;
    }
    return plan.start == SINGLETONS && is_large(deepest(stack).graph) ? DOWNWARD_GAIN : UPWARD_GAIN;
}

static gc_status run_cycle(engine *state, const gc_potts_model *top, cycle plan,
                           gc_partition *partition, gc_error *error) {
    hierarchy stack = {top};
    gc_status status = build_hierarchy(state, &stack, plan.start, partition, error);
    while (stack.depth > 0) {
        ascend(&stack, partition);
        gc_potts_model model = deepest(&stack);
        double before = state->gain;
        if (status == GC_OK) {
            gc_move_options options = {MOST_SWEEPS, least_upward_gain(plan, &stack), .exact = true};
            status = move_nodes(state, &model, options, partition, error);
        }
        if (status == GC_OK && plan.final) {
            bool restless = stack.depth == 0 && state->options.effort != GC_EFFORT_BRIEF &&
                            state->gain - before > FINAL_GAIN * model.graph->total_weight;
            status = repeat_cycles(state, &model, restless, partition, error);
        }
    }
    return status;
}

/* A cycle from singletons decides its merges while many nodes are still misplaced. Those make small
 * clusters look bound together, and later cycles seldom part them. So a draft at a higher
 * resolution settles the nodes first, and the merges are left to a second cycle. */
static gc_status search(engine *state, const gc_potts_model *model, gc_partition *partition,
                        gc_error *error) {
    cycle plan = {partition->clusters == partition->nodes ? SINGLETONS : UNSETTLED,
                  state->options.effort != GC_EFFORT_QUICK};
    gc_status status = GC_OK;
    if (plan.start == SINGLETONS && plan.final) {
        gc_potts_model draft = *model;
        draft.penalty = fmax(model->penalty, DRAFT_RESOLUTION * state->unit_penalty);
        status = run_cycle(state, &draft, (cycle){SINGLETONS}, partition, error);
        plan.start = partition->clusters < partition->nodes ? SETTLED : UNSETTLED;
    }
    return status == GC_OK ? run_cycle(state, model, plan, partition, error) : status;
}

static engine start_engine(const gc_potts_model *model, gc_leiden_options options) {
    double weight = model->graph->total_weight;
    double mass = gc_sum(model->masses, model->graph->nodes);
    double arcs = (double)gc_graph_arcs(model->graph);
    double priced_arcs = arcs > 8.0 * SMALL_ARCS ? arcs : 8.0 * SMALL_ARCS;
    return (engine){
        .options = options,
        .random = gc_random_start(options.seed, 0),
        .unit_penalty = mass > 0 ? 2 * weight / mass / mass : 0,
        .repeat_arcs = arcs / 4 > SMALL_ARCS ? arcs / 4 : SMALL_ARCS,
        .arc_price = (options.effort == GC_EFFORT_THOROUGH ? 1e-3 : 5e-3) * weight / priced_arcs,
    };
}

gc_status gc_run_cycles(const gc_graph *graph, gc_leiden_options options, gc_partition *partition,
                        gc_error *error) {
    double *ones = options.masses ? NULL : gc_alloc(graph->nodes, sizeof *ones);
    if (!options.masses && !ones) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; ones && node < graph->nodes; node++) {
        ones[node] = 1;
    }
    gc_potts_model model = {graph, ones ? ones : options.masses, options.penalty};
    engine state = start_engine(&model, options);
    gc_status status = gc_partition_compact(partition, error);
    if (status == GC_OK && graph->nodes > 0) {
        status = search(&state, &model, partition, error);
    }
    free(ones);
    return status;
}

gc_status gc_leiden(const gc_graph *graph, gc_leiden_options options, gc_partition *partition,
                    gc_error *error) {
    gc_status status = gc_run_cycles(graph, options, partition, error);
    /* The moves on the way up can disconnect a cluster. Splitting it never loses. */
    gc_partition connected = {0};
    if (status == GC_OK && !options.louvain) {
        status = gc_components(graph, partition, &connected, error);
    }
    if (connected.labels) {
        gc_partition_free(partition);
        *partition = connected;
    }
    return status;
}

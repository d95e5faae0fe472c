/* The search's cycle.
 *
 * On the way down each level moves nodes, refines its clusters into parts and contracts those, as
 * in the paper. Four additions buy more of the objective than further full cycles would:
 *  - on the way back up, each level moves its nodes again;
 *  - small levels, where a cycle costs little, get cycles of their own;
 *  - from a start of singletons, the first levels run at a higher resolution, which keeps clusters
 *    around hubs from swallowing others before those have formed, and no level is refined;
 *  - a draft at a higher resolution settles the nodes before any merge is final.
 * A large level costs as much as the whole graph, so each must earn its place. */
#include "hierarchy.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/components.h"
#include "gclust/graph/split.h"
#include "null_model.h"

#include <math.h>

typedef struct {
    gc_search_options options;
    gc_random random;
    gc_node nodes; /* of the graph */
    double weight; /* the graph's total */
    double gain;
    double slight_charge; /* 0 if there is a start, which must not get worse */
    bool large;
    bool drafted;
    double unit_penalty; /* the penalty that stands for resolution 1 */
    double repeat_arcs;  /* levels up to this size get cycles of their own */
    double arc_price; /* the gain for each arc that makes another such cycle worth trying; less on
                         cheap levels */
    bool cycles_pay;  /* whether one did on the level below */
} engine;

static gc_status move_nodes(engine *state, const gc_problem *problem, gc_sweep_options options,
                            gc_partition *partition, gc_error *error) {
    if (state->options.effort == GC_EFFORT_ROUGH) {
        options.least_gain = gc_tuning.rough_gain;
    }
    if (state->options.effort == GC_EFFORT_FAST) {
        options.sweeps =
            options.exact || partition->nodes == state->nodes ? 1 : gc_tuning.fast_sweeps;
    }
    options.slight_charge = state->slight_charge;
    options.few_barriers = state->large;
    options.least_gain *= problem->graph.total_weight;
    options.seed = gc_random_next(&state->random);
    return problem->objective->move_nodes(problem, options, partition, &state->gain, error);
}

/* Whether to skip the steps that promise too little for a level of this size. */
static bool is_thrifty(const engine *state, const gc_graph *graph) {
    gc_effort effort = state->options.effort;
    return (effort == GC_EFFORT_NORMAL || effort == GC_EFFORT_FAST) && gc_is_wide(graph);
}

/* What has been gained since the gain was `before`, as a share of the total weight. */
static double gain_since(const engine *state, double before) {
    return state->weight > 0 ? (state->gain - before) / state->weight : 0;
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

static gc_status run_cycle(engine *state, const gc_problem *top, cycle plan,
                           gc_partition *partition, gc_error *error);

/* Whether moving has merged so few nodes, and gained so little, that the next level would be the
 * same again. Nodes without edges never merge, and do not count. */
static gc_status is_spent(const gc_graph *graph, const gc_partition *partition, double gain,
                          bool *spent, gc_error *error) {
    *spent = false;
    if (gain >= gc_tuning.downward_gain) {
        return GC_OK;
    }
    uint64_t linked = 0;
#pragma omp parallel for reduction(+ : linked) num_threads(gc_threads_for(graph->nodes / 8))
    for (gc_node node = gc_first_row(graph); node < gc_end_row(graph); node++) {
        linked += gc_graph_degree(graph, node) > 0;
    }
    gc_status status = gc_split_sum(graph, GC_OK, &linked, 1, error);
    *spent = partition->nodes - partition->clusters < linked / gc_tuning.spent_one_in;
    return status;
}

/* From singletons, a node without weights can only pick a partner, and further sweeps cost more
 * than they do on the next level. With weights, whole clusters may form at once. */
static unsigned first_sweeps(const gc_graph *graph) {
    if (!gc_is_large(graph)) {
        return gc_tuning.first_sweeps;
    }
    return graph->weights ? gc_tuning.most_sweeps : 1;
}

static unsigned raise_to(const gc_problem *problem, unsigned resolution) {
    return problem->objective->small_clusters ? resolution / gc_tuning.small_damping : resolution;
}

static gc_status build_hierarchy(engine *state, gc_hierarchy *stack, start_kind start,
                                 gc_partition *partition, gc_error *error) {
    gc_status status = GC_OK;
    unsigned resolution = state->options.effort == GC_EFFORT_FAST ? gc_tuning.fast_resolution
                                                                  : gc_tuning.first_resolution;
    resolution = start == SINGLETONS ? raise_to(stack->top, resolution) : 0;
    for (bool first = true; status == GC_OK && stack->depth < GC_MOST_DEPTH; first = false) {
        gc_problem problem = *gc_deepest(stack);
        bool raised = resolution > 1 && resolution * state->unit_penalty > problem.penalty;
        problem.penalty = raised ? resolution * state->unit_penalty : problem.penalty;
        resolution /= 2;
        bool fresh = first && start == SINGLETONS;
        double before = state->gain;
        if (start != SETTLED || !first) {
            gc_sweep_options options = {fresh ? first_sweeps(&problem.graph)
                                              : gc_tuning.most_sweeps,
                                        gc_tuning.downward_gain, .exact = start != SINGLETONS};
            status = move_nodes(state, &problem, options, partition, error);
        }
        bool spent = false;
        if (status == GC_OK && !first &&
            (gc_is_large(&problem.graph) || is_thrifty(state, &problem.graph) ||
             problem.objective->small_clusters)) {
            status = is_spent(&problem.graph, partition, gain_since(state, before), &spent, error);
        }
        if (status == GC_OK && partition->clusters < partition->nodes && !spent) {
            /* Where no part of a draft's clusters wants to move, only merges are left to try. */
            bool frozen = state->drafted && !first && is_thrifty(state, &problem.graph) &&
                          gain_since(state, before) < gc_tuning.final_gain;
            gc_descent step = {!state->options.louvain && start != SINGLETONS && !frozen,
                               gc_random_next(&state->random), state->gain};
            status = gc_add_level(stack, step, partition, error);
        } else if (!raised) {
            break;
        }
    }
    return status;
}

/* Runs further cycles from one level, for as long as they pay. A costly level gets one if it is
 * `restless`: nodes that have just found better clusters will form better parts too. */
static gc_status repeat_cycles(engine *state, const gc_problem *problem, bool restless,
                               gc_partition *partition, gc_error *error) {
    double arcs = (double)gc_all_arcs(&problem->graph);
    bool thorough = state->options.effort == GC_EFFORT_THOROUGH;
    bool paying = (arcs <= state->repeat_arcs || restless || (thorough && state->cycles_pay)) &&
                  partition->nodes / 2 > partition->clusters;
    gc_status status = GC_OK;
    for (unsigned done = 0; status == GC_OK && paying && done < gc_tuning.most_repeats; done++) {
        double before = state->gain;
        status = run_cycle(state, problem, (cycle){SETTLED}, partition, error);
        paying =
            state->gain - before > state->arc_price * arcs * fmin(1, arcs / state->repeat_arcs);
        state->cycles_pay = paying || done > 0;
    }
    return status;
}

static double least_upward_gain(cycle plan, const gc_hierarchy *stack) {
    if (plan.final && stack->depth == 0) {
        return gc_tuning.final_gain;
    }
    return plan.start == SINGLETONS && gc_is_large(&gc_deepest(stack)->graph)
               ? gc_tuning.downward_gain
               : gc_tuning.upward_gain;
}

static bool deserves_visit(const engine *state, const gc_hierarchy *stack, double left_with) {
    const gc_graph *graph = &gc_deepest(stack)->graph;
    bool costly =
        state->options.effort == GC_EFFORT_FAST && stack->depth > 0 &&
        (double)gc_all_arcs(graph) > gc_tuning.fast_share * (double)gc_all_arcs(&stack->top->graph);
    return !is_thrifty(state, graph) ||
           (!costly && gain_since(state, left_with) > gc_tuning.revisit_gain);
}

/* Moves the nodes of a level again on the way up, and gives it cycles of its own. */
static gc_status revisit(engine *state, const gc_hierarchy *stack, cycle plan,
                         gc_partition *partition, gc_error *error) {
    gc_problem problem = *gc_deepest(stack);
    double before = state->gain;
    gc_sweep_options options = {gc_tuning.most_sweeps, least_upward_gain(plan, stack),
                                .exact = true};
    gc_status status = move_nodes(state, &problem, options, partition, error);
    bool thrifty = is_thrifty(state, &problem.graph);
    bool calm = thrifty && stack->depth > 0 &&
                state->gain - before <= state->arc_price * (double)gc_all_arcs(&problem.graph);
    if (status != GC_OK || !plan.final || calm) {
        return status;
    }
    bool restless =
        stack->depth == 0 && state->options.effort != GC_EFFORT_BRIEF &&
        gain_since(state, before) > (thrifty ? gc_tuning.restless_gain : gc_tuning.final_gain);
    return repeat_cycles(state, &problem, restless, partition, error);
}

static gc_status run_cycle(engine *state, const gc_problem *top, cycle plan,
                           gc_partition *partition, gc_error *error) {
    gc_hierarchy stack = {top};
    gc_status status = build_hierarchy(state, &stack, plan.start, partition, error);
    while (stack.depth > 0) {
        double left_with = gc_remove_level(&stack, partition);
        bool due = stack.depth == 0 && (plan.final || plan.start == SINGLETONS);
        if (status == GC_OK && (due || deserves_visit(state, &stack, left_with))) {
            status = revisit(state, &stack, plan, partition, error);
        }
    }
    return status;
}

/* A cycle from singletons decides its merges while many nodes are still misplaced. Those make small
 * clusters look bound together, and later cycles seldom part them. So a draft at a higher
 * resolution settles the nodes first, and the merges are left to a second cycle. */
static gc_status search(engine *state, const gc_problem *problem, gc_partition *partition,
                        gc_error *error) {
    cycle plan = {partition->clusters == partition->nodes ? SINGLETONS : UNSETTLED,
                  state->options.effort != GC_EFFORT_QUICK &&
                      state->options.effort != GC_EFFORT_ROUGH &&
                      state->options.effort != GC_EFFORT_FAST};
    if (plan.start == SINGLETONS) {
        double arcs = (double)gc_all_arcs(&problem->graph);
        state->slight_charge = gc_tuning.slight_charge * 2 * state->weight / fmax(arcs, 1);
    }
    gc_status status = GC_OK;
    if (plan.start == SINGLETONS && plan.final) {
        gc_problem draft = *problem;
        draft.penalty = fmax(problem->penalty,
                             raise_to(problem, gc_tuning.draft_resolution) * state->unit_penalty);
        status = run_cycle(state, &draft, (cycle){SINGLETONS}, partition, error);
        state->drafted = true;
        plan.start = partition->clusters < partition->nodes ? SETTLED : UNSETTLED;
    }
    return status == GC_OK ? run_cycle(state, problem, plan, partition, error) : status;
}

gc_status gc_run_cycles(const gc_problem *problem, gc_search_options options,
                        gc_partition *partition, gc_error *error) {
    if (options.effort == GC_EFFORT_FAST && !gc_is_wide(&problem->graph)) {
        options.effort = GC_EFFORT_BRIEF; /* takes milliseconds */
    }
    double weight = problem->graph.total_weight;
    double mass = gc_sum(problem->masses, problem->graph.nodes);
    double arcs = (double)gc_all_arcs(&problem->graph);
    bool thorough = options.effort == GC_EFFORT_THOROUGH;
    double cycle_gain =
        problem->objective->small_clusters ? gc_tuning.small_cycle_gain : gc_tuning.cycle_gain;
    engine state = {
        .options = options,
        .random = gc_random_start(options.seed, 0),
        .nodes = problem->graph.nodes,
        .weight = weight,
        .large = gc_is_large(&problem->graph),
        .unit_penalty = mass > 0 ? 2 * weight / mass / mass : 0,
        .repeat_arcs = fmax(arcs * gc_tuning.repeated_share, gc_tuning.small_arcs),
        .arc_price = (thorough ? gc_tuning.thorough_cycle_gain : cycle_gain) * weight /
                     fmax(arcs, 8 * gc_tuning.small_arcs),
    };
    gc_status status = gc_partition_compact(partition, error);
    return status == GC_OK && partition->nodes > 0 ? search(&state, problem, partition, error)
                                                   : status;
}

gc_status gc_optimise(const gc_problem *problem, gc_search_options options, gc_partition *partition,
                      gc_error *error) {
    if (options.effort == GC_EFFORT_ROUGH) {
        return gc_run_cycles(problem, options, partition, error);
    }
    if (gc_graph_repels(&problem->graph) && !options.louvain && !problem->least) {
        return gc_optimise_signed(problem, options, partition, error);
    }
    gc_status status = gc_run_cycles(problem, options, partition, error);
    if (status == GC_OK && problem->objective->finish && !problem->least) {
        return problem->objective->finish(problem, partition, error);
    }
    /* The moves on the way up can disconnect a cluster. Splitting it never loses. */
    gc_partition connected = {0};
    if (status == GC_OK && !options.louvain && !problem->least) {
        status = gc_components(&problem->graph, partition, &connected, error);
    }
    if (connected.labels) {
        gc_partition_free(partition);
        *partition = connected;
    }
    return status;
}

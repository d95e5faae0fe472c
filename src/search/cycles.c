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
#include "steps.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/components.h"
#include "gclust/graph/split.h"
#include "null_model.h"
#include "tuning.h"

#include <assert.h>
#include <math.h>

enum { MOST_LEVELS = 64 };

typedef struct {
    gc_search_options options;
    gc_random random;
    double gain;
    double unit_penalty; /* the penalty that stands for resolution 1 */
    double repeat_arcs;  /* levels up to this size get cycles of their own */
    double arc_price; /* the gain for each arc that makes another such cycle worth trying; less on
                         cheap levels */
    bool cycles_pay;  /* whether one did on the level below */
} engine;

typedef struct {
    gc_problem problem;
    gc_partition parts; /* this level's node for each node of the level above */
} level;

typedef struct {
    const gc_problem *top;
    level levels[MOST_LEVELS];
    size_t depth;
} hierarchy;

static void level_free(level *coarse) {
    gc_problem_free(&coarse->problem);
    gc_partition_free(&coarse->parts);
}

static const gc_problem *deepest(const hierarchy *stack) {
    return stack->depth > 0 ? &stack->levels[stack->depth - 1].problem : stack->top;
}

static gc_status move_nodes(engine *state, const gc_problem *problem, gc_sweep_options options,
                            gc_partition *partition, gc_error *error) {
    if (state->options.effort == GC_EFFORT_ROUGH) {
        options.least_gain = gc_tuning.rough_gain;
    }
    options.least_gain *= problem->graph.total_weight;
    options.seed = gc_random_next(&state->random);
    return problem->objective->move_nodes(problem, options, partition, &state->gain, error);
}

static bool is_large(const gc_graph *graph) {
    return (double)gc_all_arcs(graph) > gc_tuning.large_arcs;
}

/* Without `refine`, each cluster is one part, as in Louvain. */
static gc_status choose_parts(engine *state, const gc_problem *problem, bool refine,
                              const gc_partition *partition, gc_refinement *result,
                              gc_error *error) {
    if (refine) {
        gc_status status = gc_refine_clusters(problem, partition, is_large(&problem->graph),
                                              gc_random_next(&state->random), result, error);
        gc_node merged = partition->nodes - result->parts.clusters;
        if (status != GC_OK ||
            merged > (partition->nodes - partition->clusters) / gc_tuning.stalled_one_in) {
            return status;
        }
        gc_refinement_free(result);
    }
    gc_status status = gc_partition_copy(partition, &result->parts, error);
    return status == GC_OK ? gc_partition_singletons(partition->clusters, &result->owners, error)
                           : status;
}

/* A large level that is hardly smaller than the one above is not worth a second visit. */
static void push_level(hierarchy *stack, level next) {
    if (stack->depth > 0) {
        level *last = &stack->levels[stack->depth - 1];
        const gc_graph *above = stack->depth > 1 ? &last[-1].problem.graph : &stack->top->graph;
        if (is_large(&last->problem.graph) &&
            gc_all_arcs(&last->problem.graph) > gc_all_arcs(above) / 4 * 3) {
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
    gc_refinement next = {0};
    gc_problem coarse = {0};
    gc_status status = choose_parts(state, deepest(stack), refine, partition, &next, error);
    if (status == GC_OK) {
        status = gc_contract_level(deepest(stack), &next.parts, true, &coarse, error);
    }
    if (status != GC_OK) {
        gc_refinement_free(&next);
        return status;
    }
    assert(coarse.graph.nodes == next.owners.nodes && coarse.graph.nodes < partition->nodes);
    gc_partition_free(partition);
    *partition = next.owners;
    push_level(stack, (level){coarse, next.parts});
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

static gc_status run_cycle(engine *state, const gc_problem *top, cycle plan,
                           gc_partition *partition, gc_error *error);

/* Whether moving has merged so few nodes, and gained so little, that the next level would be the
 * same again. Nodes without edges never merge, and do not count. */
static gc_status is_spent(const gc_graph *graph, const gc_partition *partition, double gain,
                          bool *spent, gc_error *error) {
    *spent = false;
    if (gain >= gc_tuning.downward_gain * graph->total_weight) {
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
    if (!is_large(graph)) {
        return gc_tuning.first_sweeps;
    }
    return graph->weights ? gc_tuning.most_sweeps : 1;
}

static unsigned raise_to(const gc_problem *problem, unsigned resolution) {
    return problem->objective->small_clusters ? resolution / gc_tuning.small_damping : resolution;
}

static gc_status build_hierarchy(engine *state, hierarchy *stack, start_kind start,
                                 gc_partition *partition, gc_error *error) {
    gc_status status = GC_OK;
    unsigned resolution =
        start == SINGLETONS ? raise_to(stack->top, gc_tuning.first_resolution) : 0;
    for (bool first = true; status == GC_OK && stack->depth < MOST_LEVELS; first = false) {
        gc_problem problem = *deepest(stack);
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
            (is_large(&problem.graph) || problem.objective->small_clusters)) {
            status = is_spent(&problem.graph, partition, state->gain - before, &spent, error);
        }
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

static double least_upward_gain(cycle plan, const hierarchy *stack) {
    if (plan.final && stack->depth == 0) {
        return gc_tuning.final_gain;
    }
    return plan.start == SINGLETONS && is_large(&deepest(stack)->graph) ? gc_tuning.downward_gain
                                                                        : gc_tuning.upward_gain;
}

static gc_status run_cycle(engine *state, const gc_problem *top, cycle plan,
                           gc_partition *partition, gc_error *error) {
    hierarchy stack = {top};
    gc_status status = build_hierarchy(state, &stack, plan.start, partition, error);
    while (stack.depth > 0) {
        ascend(&stack, partition);
        gc_problem problem = *deepest(&stack);
        double before = state->gain;
        if (status == GC_OK) {
            gc_sweep_options options = {gc_tuning.most_sweeps, least_upward_gain(plan, &stack),
                                        .exact = true};
            status = move_nodes(state, &problem, options, partition, error);
        }
        if (status == GC_OK && plan.final) {
            bool restless =
                stack.depth == 0 && state->options.effort != GC_EFFORT_BRIEF &&
                state->gain - before > gc_tuning.final_gain * problem.graph.total_weight;
            status = repeat_cycles(state, &problem, restless, partition, error);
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
                      state->options.effort != GC_EFFORT_ROUGH};
    gc_status status = GC_OK;
    if (plan.start == SINGLETONS && plan.final) {
        gc_problem draft = *problem;
        draft.penalty = fmax(problem->penalty,
                             raise_to(problem, gc_tuning.draft_resolution) * state->unit_penalty);
        status = run_cycle(state, &draft, (cycle){SINGLETONS}, partition, error);
        plan.start = partition->clusters < partition->nodes ? SETTLED : UNSETTLED;
    }
    return status == GC_OK ? run_cycle(state, problem, plan, partition, error) : status;
}

gc_status gc_run_cycles(const gc_problem *problem, gc_search_options options,
                        gc_partition *partition, gc_error *error) {
    double weight = problem->graph.total_weight;
    double mass = gc_sum(problem->masses, problem->graph.nodes);
    double arcs = (double)gc_all_arcs(&problem->graph);
    bool thorough = options.effort == GC_EFFORT_THOROUGH;
    double cycle_gain =
        problem->objective->small_clusters ? gc_tuning.small_cycle_gain : gc_tuning.cycle_gain;
    engine state = {
        .options = options,
        .random = gc_random_start(options.seed, 0),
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

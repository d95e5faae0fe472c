/* The default search. At the prices of objective.h the objective is the constant Potts model, which
 * the Leiden engine solves; the new F then sets new prices (Dinkelbach's method).
 *
 * Plain sweeps come first, because they bring the prices near their end for a fraction of the cost.
 * They break ties at random: small clusters tie all the time, and drifting between equal partitions
 * finds ways up that strict gains do not. */
#include "search.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/search/search.h"

enum {
    FIRST_SWEEPS = 3,
    MOST_ROUNDS = 12,
    ARCS_OF_ALL_STARTS = 1 << 20, /* a smaller graph gets as many starts as fit */
    MOST_STARTS = 12,
    LARGE_ARCS = 1 << 22,
};

#define FIRST_GUESS 0.5 /* at the F that will be reached */
#define TIE 1e-7        /* of the mean weight */

typedef struct {
    uint64_t seed;
    double guess;      /* at F, for the first sweep; the start's own F if that is higher */
    double least_rise; /* of F in a cycle, as a share, that earns another */
    bool hasty;        /* merge greedily first, which is cheaper than cycles but ends a bit lower */
} attempt;

static double fscore(const gc_search *search) {
    return gc_objective_fscore(search->objective, search->content);
}

/* One cycle of the engine, on the edges' worth as weights and the nodes' sizes as masses. */
static gc_status run_engine(gc_search *search, uint64_t seed, gc_error *error) {
    const gc_objective *objective = search->objective;
    gc_prices prices = gc_prices_for(objective, search->content);
    gc_graph priced = *objective->graph;
    gc_arc arcs = gc_graph_arcs(&priced);
    double *worths = objective->weighted ? gc_alloc(arcs, sizeof *worths) : NULL;
    double *masses = gc_masses_of_sizes(priced.nodes, objective->sizes);
    gc_status status =
        (objective->weighted && !worths) || !masses ? gc_out_of_memory(error) : GC_OK;
    if (worths) {
#pragma omp parallel for num_threads(gc_threads_for(arcs / 4))
        for (gc_arc arc = 0; arc < arcs; arc++) {
            worths[arc] = prices.weight * priced.weights[arc] + prices.edge;
        }
        priced.weights = worths;
    }
    priced.loops = NULL;
    priced.total_weight = objective->total;
    if (status == GC_OK) {
        gc_problem problem = {&gc_potts, priced, masses, prices.pair};
        gc_search_options options = {GC_EFFORT_QUICK, seed};
        status = gc_optimise(&problem, options, &search->partition, error);
    }
    if (status == GC_OK) {
        gc_search_recount(search);
    }
    free(worths);
    free(masses);
    return status;
}

static gc_status drift(gc_search *search, double guess, gc_random *random, gc_error *error) {
    const gc_objective *objective = search->objective;
    double density =
        fmax(guess * objective->balance.precision, gc_break_even(objective, search->content));
    return gc_search_shake(search, density,
                           (gc_noise){TIE * objective->mean, gc_random_next(random)}, error);
}

/* Rounds of greedy merges or of the engine, for as long as they pay. */
static gc_status run_rounds(gc_search *search, bool greedy, double least_rise, gc_random *random,
                            gc_error *error) {
    gc_status status = GC_OK;
    for (int round = 0; status == GC_OK && round < MOST_ROUNDS; round++) {
        double before = fscore(search);
        status = greedy ? gc_search_merge(search, error)
                        : run_engine(search, gc_random_next(random), error);
        if (status == GC_OK) {
            status = drift(search, 0, random, error);
        }
        if (fscore(search) <= before * (1 + least_rise)) {
            break;
        }
    }
    return status;
}

static gc_status climb(gc_search *search, attempt plan, gc_error *error) {
    gc_random random = gc_random_start(plan.seed, 0);
    gc_status status = GC_OK;
    for (int sweep = 0; status == GC_OK && sweep < FIRST_SWEEPS; sweep++) {
        status = drift(search, sweep == 0 ? plan.guess : 0, &random, error);
    }
    if (status == GC_OK && plan.hasty) {
        status = run_rounds(search, true, plan.least_rise, &random, error);
    }
    return status == GC_OK ? run_rounds(search, false, plan.least_rise, &random, error) : status;
}

/* Climbs from copies of `search` side by side, and keeps the best end. */
static gc_status climb_several(gc_search *search, size_t count, attempt plan, gc_error *error) {
    gc_search searches[MOST_STARTS] = {0};
    bool failed = false;
#pragma omp parallel for schedule(dynamic) reduction(|| : failed)
    for (size_t index = 0; index < count; index++) {
        gc_error ignored; /* only memory can fail */
        attempt own = {gc_random_at(plan.seed, index), plan.guess * (index % 4 + 1) / 2, 2e-4};
        failed = failed ||
                 gc_search_begin(search->objective, &search->partition, &searches[index],
                                 &ignored) != GC_OK ||
                 climb(&searches[index], own, &ignored) != GC_OK;
    }
    for (size_t index = 0; index < count; index++) {
        if (!failed && gc_beats(search->objective, searches[index].content, search->content)) {
            gc_search worse = *search;
            *search = searches[index];
            searches[index] = worse;
        }
        gc_search_free(&searches[index]);
    }
    return failed ? gc_out_of_memory(error) : GC_OK;
}

gc_status gc_search_by_leiden(gc_search *search, uint64_t seed, gc_error *error) {
    const gc_graph *graph = search->objective->graph;
    size_t starts = ARCS_OF_ALL_STARTS / (gc_graph_arcs(graph) + 4 * (size_t)graph->nodes);
    bool large = gc_graph_arcs(graph) > LARGE_ARCS;
    attempt plan = {seed, search->content.pairs == 0 ? FIRST_GUESS : 0, large ? 0.04 : 0.015,
                    large};
    gc_status status =
        starts > 1 ? climb_several(search, starts < MOST_STARTS ? starts : MOST_STARTS, plan, error)
                   : climb(search, plan, error);
    return status == GC_OK ? gc_search_polish(search, error) : status;
}

/* PASCO's driver: the paper's round, and then as many more as the budget allows. */
#include "population.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/build/fingerprint.h"

#include <math.h>
#include <omp.h>

/* Without a budget, all children together read this many arcs and nodes, which takes about half a
 * second on two cores. Round 1 counts as a few. A tiny graph is solved by few rounds. */
enum { USUAL_WORK = 6000000, FIRST_ROUND_CHILDREN = 4, MOST_USUAL_ROUNDS = 4 };

enum { SECONDS_BETWEEN_SAVES = 60 };

typedef struct {
    gc_population all;
    uint64_t key;       /* of its first round, under which the store has later ones */
    size_t kept_rounds; /* in the store */
} variant;

gc_pasco_options gc_pasco_defaults(uint64_t seed) {
    return (gc_pasco_options){
        .method = gc_method_at(0),
        .settings = {.resolution = 1, .scale = 0.5, .seed = seed},
        .compression = 10,
        .repetitions = 10,
        .alignment = GC_ALIGN_OT,
        .refine = true,
    };
}

/* Lowers `rounds` to what the usual work allows. Where the first members are far apart the graph
 * has weak clusters, searches take long to come to rest, and a child costs up to five times as
 * much. */
static gc_status limit_rounds(const gc_population *all, size_t *rounds, gc_error *error) {
    double apart = 0;
    gc_status status = gc_members_distance(&all->members[0], &all->members[1], &apart, error);
    double cost =
        (double)(gc_all_arcs(all->graph) + all->graph->nodes + 1) * (1 + 8 * apart * apart * apart);
    double children = all->problem.objective ? USUAL_WORK / cost - FIRST_ROUND_CHILDREN : 0;
    size_t allowed = 1;
    while (allowed < *rounds && (double)gc_generation_size(allowed + 1) <= children) {
        children -= (double)gc_generation_size(++allowed);
    }
    *rounds = allowed;
    return status;
}

/* Takes up the saved population, unless it has had too many rounds or some rank lacks it. */
static gc_status resume(variant *own, size_t most_rounds, gc_error *error) {
    gc_population *all = &own->all;
    const gc_pasco_store *store = all->options->store;
    for (size_t at = 0; at < all->count; at++) {
        gc_text labels = {(char *)all->members[at].labels, all->graph->nodes * sizeof(gc_node)};
        own->key = gc_random_at(own->key, gc_text_fingerprint(labels));
    }
    gc_partition members[GC_MOST_MEMBERS] = {0};
    gc_pasco_state state = {own->key, .members = members};
    bool same = false;
    gc_status status = store->load_rounds(store->context, &state, error);
    if (status == GC_OK) {
        status = gc_ranks_compare(state.rounds, &same, error);
    }
    own->kept_rounds = state.rounds;
    if (status == GC_OK && same && state.rounds > 1 && state.rounds <= most_rounds) {
        gc_population_cull(all, 0, 0);
        all->rounds = state.rounds;
        for (size_t at = 0; status == GC_OK && at < state.count; at++) {
            status = gc_population_add(all, &members[at], error);
        }
    }
    for (size_t at = 0; at < state.count; at++) {
        gc_partition_free(&members[at]);
    }
    return status;
}

static gc_status save(variant *own, gc_error *error) {
    gc_population *all = &own->all;
    const gc_pasco_store *store = all->options->store;
    if (!store || all->rounds <= 1 || all->rounds <= own->kept_rounds || gc_ranks().rank > 0) {
        return GC_OK;
    }
    own->kept_rounds = all->rounds;
    gc_pasco_state state = {own->key, all->rounds, all->count, all->members};
    return store->save_rounds(store->context, &state, error);
}

/* Leaves the result in `fused` if the method has no objective to compare partitions by. */
static gc_status first_round(const gc_graph *graph, const gc_pasco_options *options, variant *own,
                             gc_partition *fused, gc_error *error) {
    const gc_method *method = options->method;
    gc_status status = gc_pasco_fuse(graph, options, fused, error);
    if (status != GC_OK || !options->refine || !method->refine) {
        return status;
    }
    gc_phase_begin("refining");
    if (!method->value) {
        gc_method_options settings = options->settings;
        settings.seed = gc_pasco_seed(options, GC_REFINEMENT_SEED);
        return fused->labels ? method->refine(graph, &settings, fused, error) : GC_OK;
    }
    status = gc_population_start(graph, options, &own->all, error);
    return status == GC_OK ? gc_first_generation(&own->all, fused, error) : status;
}

static gc_status show_best(const gc_population *all, double *shown, gc_error *error) {
    size_t best = gc_population_best(all);
    double value = 0;
    gc_status status = GC_OK;
    if (all->values[best] != *shown) {
        *shown = all->values[best];
        status = all->options->method->value(all->graph, &all->options->settings,
                                             &all->members[best], &value, error);
        gc_progress_set_best(value);
    }
    return status;
}

/* Brings every variant to one number of rounds, so that one budget repeats them all. A round is not
 * begun if, at the pace of the last, it would end after the deadline. */
static gc_status further_rounds(variant *variants, size_t count, gc_pasco_budget *budget,
                                double pace, gc_error *error) {
    size_t round = 1;
    for (size_t at = 0; at < count; at++) {
        round = variants[at].all.rounds > round ? variants[at].all.rounds : round;
    }
    double start = omp_get_wtime();
    double saved = start;
    double shown = NAN;
    gc_status status = GC_OK;
    for (bool more = true; status == GC_OK && more; round += more) {
        double before = omp_get_wtime();
        size_t children = 0;
        for (size_t at = 0; at < count; at++) {
            while (status == GC_OK && variants[at].all.rounds < round) {
                status = gc_next_generation(&variants[at].all, error);
                children = gc_generation_size(round);
            }
        }
        double now = omp_get_wtime();
        pace = children > 0 ? (now - before) / (double)children : pace;
        more = round < budget->rounds;
        if (status == GC_OK && budget->deadline > 0) {
            bool same = false;
            more = more && now + pace * (double)gc_generation_size(round + 1) <= budget->deadline;
            status = gc_ranks_compare(more, &same, error);
            more = more && same;
        }
        for (size_t at = 0;
             status == GC_OK && at < count && (!more || now - saved > SECONDS_BETWEEN_SAVES);
             at++) {
            status = save(&variants[at], error);
        }
        saved = now - saved > SECONDS_BETWEEN_SAVES ? omp_get_wtime() : saved;
        if (status == GC_OK) {
            status = show_best(&variants[0].all, &shown, error);
            gc_progress_set(budget->deadline > 0 ? (now - start) / (budget->deadline - start)
                                                 : (double)round / (double)budget->rounds);
        }
    }
    budget->rounds = round;
    return status;
}

gc_status gc_pasco(const gc_graph *graph, const gc_pasco_options *options, size_t count,
                   gc_pasco_budget *budget, gc_partition *results, gc_error *error) {
    bool usual = budget->rounds == 0 && budget->deadline == 0;
    if (!options->refine || !options->method->value) {
        budget->rounds = 1;
    } else if (budget->rounds == 0) {
        budget->rounds = usual ? MOST_USUAL_ROUNDS : GC_MOST_ROUNDS;
    }
    variant *variants = gc_alloc_zeroed(count, sizeof *variants);
    gc_status status = variants ? GC_OK : gc_out_of_memory(error);
    double start = omp_get_wtime();
    for (size_t at = 0; status == GC_OK && at < count; at++) {
        status = first_round(graph, &options[at], &variants[at], &results[at], error);
        if (status == GC_OK && usual && budget->rounds > 1) {
            status = limit_rounds(&variants[at].all, &budget->rounds, error);
        }
    }
    for (size_t at = 0; status == GC_OK && options->store && budget->rounds > 1 && at < count;
         at++) {
        status = resume(&variants[at], budget->rounds, error);
    }
    if (status == GC_OK && budget->rounds > 1) {
        gc_phase_begin("rounds");
        double pace = (omp_get_wtime() - start) / 2 / (double)gc_generation_size(1);
        status = further_rounds(variants, count, budget, pace, error);
    }
    for (size_t at = 0; variants && at < count; at++) {
        gc_population *all = &variants[at].all;
        if (all->count > 0) {
            gc_partition_swap(&results[at], &all->members[gc_population_best(all)]);
        }
        gc_population_free(all);
    }
    free(variants);
    return status;
}

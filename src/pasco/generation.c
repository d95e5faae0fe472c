/* One round of the population. Its children coarsen the graph by what two members agree on, and are
 * independent of each other, so they spread over threads and ranks. The population starts small,
 * which gains fastest. In time its members borrow so much from each other that they share their
 * mistakes. So from then on half of each round goes to a nursery: fresh runs that cross only among
 * themselves, until their best joins the others and the next nursery starts. */
#include "population.h"

#include "gclust/base/memory.h"
#include "gclust/graph/contract.h"
#include "gclust/graph/split.h"
#include "gclust/run/repeat.h"
#include "gclust/search/cross.h"
#include "gclust/search/regroup.h"

#include <assert.h>
#include <math.h>

enum { LARGEST_GENERATION = 24, MOST_SPLITTING = 14 };
enum { FIRST_NURSERY_ROUND = 13, NURSERY_ROUNDS = 10, NURSERY_SIZE = 8 };

typedef struct {
    bool newcomer;     /* a fresh run, without parents */
    size_t parents[2]; /* the base, and the donor */
    gc_cross_options how;
} recipe;

typedef struct {
    const gc_population *all;
    gc_partition *fused; /* in round 1 */
    recipe recipes[LARGEST_GENERATION];
} generation;

size_t gc_generation_size(size_t round) {
    return round < LARGEST_GENERATION / 2 ? 2 * round : LARGEST_GENERATION;
}

static gc_search_options search_options(const gc_population *all, gc_effort effort, uint64_t seed) {
    return (gc_search_options){effort, seed, all->options->method->flags & GC_UNREFINED};
}

static gc_method_options settings_with(const gc_population *all, uint64_t seed) {
    gc_method_options settings = all->options->settings;
    settings.seed = seed;
    return settings;
}

/* What both parents agree on, cut further into its communities if the recipe says so. */
static gc_status find_cells(const gc_population *all, const recipe *plan, gc_partition *cells,
                            gc_error *error) {
    gc_partition pieces = {0};
    gc_status status = gc_partition_intersect(&all->members[plan->parents[0]],
                                              &all->members[plan->parents[1]], cells, error);
    if (status == GC_OK && plan->how.splitting > 0 && !all->graph->kind) {
        status = gc_split_communities(all->graph, cells, plan->how.search.seed, &pieces, error);
        gc_partition_swap(cells, &pieces);
    }
    gc_partition_free(&pieces);
    return status;
}

/* gc_cross for a method that has a search of its own. */
static gc_status cross_by_method(const gc_population *all, const recipe *plan, gc_partition *child,
                                 gc_error *error) {
    const gc_method *method = all->options->method;
    gc_method_options settings = settings_with(all, plan->how.search.seed);
    gc_graph coarse = {0};
    gc_partition start = {0};
    gc_partition clusters = {0};
    gc_node *sizes = NULL;
    gc_status status = find_cells(all, plan, child, error);
    if (status == GC_OK) {
        sizes = gc_partition_sizes(child);
        status = sizes ? gc_contract(all->graph, child, &coarse, error) : gc_out_of_memory(error);
    }
    if (status == GC_OK) {
        status = gc_partition_of_parts(child, &all->members[plan->parents[0]], &start, error);
    }
    if (status == GC_OK) {
        gc_method_options on_cells = settings;
        on_cells.start = &start;
        on_cells.original = all->graph;
        on_cells.sizes = sizes;
        status = method->run(&coarse, &on_cells, &clusters, error);
    }
    if (status == GC_OK) {
        gc_partition_compose(child, &clusters);
        status = method->refine(all->graph, &settings, child, error);
    }
    free(sizes);
    gc_graph_free(&coarse);
    gc_partition_free(&start);
    gc_partition_free(&clusters);
    return status;
}

static gc_status make_child(const void *context, size_t index, gc_partition *child,
                            gc_error *error) {
    const generation *round = context;
    const gc_population *all = round->all;
    const recipe *plan = &round->recipes[index];
    if (plan->newcomer) {
        gc_method_options settings = settings_with(all, plan->how.search.seed);
        return all->options->method->run(all->graph, &settings, child, error);
    }
    return all->problem.objective
               ? gc_cross(&all->problem, plan->how, &all->members[plan->parents[0]],
                          &all->members[plan->parents[1]], child, error)
               : cross_by_method(all, plan, child, error);
}

/* The first is the fused partition, improved; it falls to rank 0. */
static gc_status make_founder(const void *context, size_t index, gc_partition *result,
                              gc_error *error) {
    const generation *round = context;
    const gc_population *all = round->all;
    if (index > 0) {
        return make_child(context, index, result, error);
    }
    gc_method_options settings =
        settings_with(all, gc_pasco_seed(all->options, GC_REFINEMENT_SEED));
    gc_partition_swap(result, round->fused);
    return all->problem.objective
               ? gc_optimise(&all->problem, search_options(all, GC_EFFORT_QUICK, settings.seed),
                             result, error)
               : all->options->method->refine(all->graph, &settings, result, error);
}

static gc_status run_recipes(gc_population *all, const generation *round, size_t count,
                             gc_error *error) {
    const gc_pasco_options *options = all->options;
    gc_repetitions plan = {
        .count = count,
        .nodes = all->graph->nodes,
        .memory = options->method->memory(all->graph->nodes, gc_graph_arcs(all->graph),
                                          &options->settings),
        .spread = options->spread,
        .split = all->graph->split != NULL,
        .shared = true,
        .run = round->fused ? make_founder : make_child,
        .context = round,
    };
    gc_partition *children = NULL;
    gc_status status = gc_repeat(&plan, &children, error);
    for (size_t index = 0; status == GC_OK && index < count; index++) {
        const recipe *made = &round->recipes[index];
        status = made->newcomer ? gc_population_add(all, &children[index], error)
                                : gc_population_offer(all, made->parents, &children[index], error);
    }
    gc_repetitions_free(children, count);
    return status;
}

gc_status gc_first_generation(gc_population *all, gc_partition *fused, gc_error *error) {
    uint64_t seed_of_cluster = gc_run_seed(all->options->settings.seed, 1);
    generation round = {all, fused, {{true}, {true, .how.search.seed = seed_of_cluster}}};
    gc_status status =
        all->graph->split ? gc_partition_share(GC_OK, all->graph->nodes, fused, error) : GC_OK;
    status = status ? status : run_recipes(all, &round, 2, error);
    size_t best = gc_population_best(all);
    uint64_t seed = gc_random_at(gc_pasco_seed(all->options, GC_ROUND_SEEDS), 0);
    round = (generation){
        all, NULL, {{false, {best, !best}, {search_options(all, GC_EFFORT_THOROUGH, seed)}}}};
    all->rounds = 1;
    return status == GC_OK ? run_recipes(all, &round, 1, error) : status;
}

/* The best of `draws` members from `first` to `end` - 1, other than `excluded`. */
static size_t draw_member(const gc_population *all, size_t first, size_t end, size_t excluded,
                          int draws, gc_random *random) {
    size_t best = end;
    while (draws > 0) {
        size_t member = first + gc_random_below(random, end - first);
        if (member != excluded) {
            best = best == end || all->values[member] > all->values[best] ? member : best;
            draws--;
        }
    }
    return best;
}

/* Over half the children build on a good member. The others give any line its turn, as a weaker one
 * may lead further in the end. Three in ten have no donor: the child of a weak line and a strong
 * donor is mostly the donor again, so only these let that line find its own way. */
static recipe draw_recipe(const gc_population *all, size_t first, size_t end, gc_random *random) {
    assert(end - first >= 2);
    static const int draws[10] = {1, 1, 1, 1, 3, 3, 3, 3, 3, GC_MOST_MEMBERS};
    size_t base = draw_member(all, first, end, end, draws[gc_random_below(random, 10)], random);
    size_t donor =
        gc_random_below(random, 10) < 3 ? base : draw_member(all, first, end, base, 2, random);
    bool split = gc_random_below(random, 2) || all->values[donor] == all->values[base];
    gc_cross_options how = {search_options(all, GC_EFFORT_QUICK, gc_random_next(random)),
                            .dissolving = true};
    how.splitting = split ? gc_random_factor(random, MOST_SPLITTING) : 0;
    return (recipe){false, {base, donor}, how};
}

/* Of the nursery in a round, from 0. */
static size_t age_in(size_t round) {
    return round < FIRST_NURSERY_ROUND ? 0 : (round - FIRST_NURSERY_ROUND) % NURSERY_ROUNDS;
}

static size_t adults_after(size_t round) {
    size_t growing = round < FIRST_NURSERY_ROUND ? round : FIRST_NURSERY_ROUND - 1;
    size_t adults =
        2 + (size_t)(3 * sqrt((double)growing - 1)) + (round - growing) / NURSERY_ROUNDS;
    return adults < GC_MOST_MEMBERS - NURSERY_SIZE ? adults : GC_MOST_MEMBERS - NURSERY_SIZE;
}

size_t gc_members_after(size_t round) {
    return adults_after(round) + (age_in(round + 1) > 0 ? NURSERY_SIZE : 0);
}

gc_status gc_next_generation(gc_population *all, gc_error *error) {
    size_t number = ++all->rounds;
    size_t count = gc_generation_size(number);
    size_t age = age_in(number);
    size_t adults = adults_after(number - 1);
    size_t wanted = age > 0 ? all->count : gc_members_after(number);
    assert(all->count == gc_members_after(number - 1));
    gc_random random = gc_random_start(gc_pasco_seed(all->options, GC_ROUND_SEEDS), number);
    generation round = {all};
    for (size_t index = 0; index < count; index++) {
        round.recipes[index] = age > 0 && index < count / 2
                                   ? draw_recipe(all, adults, all->count, &random)
                                   : draw_recipe(all, 0, adults, &random);
        round.recipes[index].newcomer = all->count + index < wanted;
    }
    gc_status status = run_recipes(all, &round, count, error);
    if (status == GC_OK && age == NURSERY_ROUNDS - 1) {
        gc_population_cull(all, adults, adults + 1);
        gc_population_cull(all, 0, adults_after(number));
    }
    return status;
}

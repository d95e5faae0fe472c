/* The one step that changes a hierarchy. Between a module and its grandchildren, the code is a
 * two-level one: a module's word stands where a node's would, and the word for leaving joins the
 * index. Zones do not interact, so one search on the edges inside them serves them all. */
#include "hierarchy.h"

#include "gclust/base/memory.h"
#include "gclust/quality/map_equation.h"
#include "gclust/search/modules.h"
#include "gclust/search/regroup.h"

/* One way to cluster the units. */
typedef struct {
    gc_partition clusters;
    gc_member *modules;   /* for each cluster; the parent is the number of its zone */
    gc_codebook *books;   /* for each cluster */
    gc_codebook *indexes; /* for each zone */
    double *bits;         /* for each zone */
} choice;

enum { PRESENT, FLAT, FOUND, CHOICES };

typedef struct {
    gc_hierarchy *tree;
    const gc_place *places;
    bool of_nodes;
    gc_problem problem;
    gc_codebook *indexes; /* of each zone, without the clusters */
    double *zone_rates;
} regrouper;

static double rate_of(const gc_hierarchy *tree, double weight) {
    return weight / tree->total * tree->time;
}

static gc_status number_places(const gc_regrouping *task, const gc_hierarchy *tree, bool by_zone,
                               gc_partition *result, gc_error *error) {
    gc_node units = task->walk->graph.nodes;
    *result = (gc_partition){units, (gc_node)(tree->count - tree->nodes),
                             gc_alloc(units, sizeof(gc_node))};
    if (!result->labels) {
        return gc_out_of_memory(error);
    }
    for (gc_node unit = 0; unit < units; unit++) {
        const gc_place *place = &task->places[unit];
        result->labels[unit] = (by_zone ? place->zone : place->cluster) - tree->nodes;
    }
    return gc_partition_compact(result, error);
}

/* A zone's index also has words for leaving, and for its children that are not clusters. */
static bool open_indexes(regrouper *job, const gc_partition *zones) {
    const gc_hierarchy *tree = job->tree;
    gc_node *numbers = gc_alloc_zeroed(tree->count, sizeof *numbers); /* of a zone, + 1 */
    bool *is_cluster = gc_alloc_zeroed(tree->count, sizeof *is_cluster);
    job->indexes = gc_alloc_zeroed(zones->clusters, sizeof *job->indexes);
    job->zone_rates = gc_alloc(zones->clusters, sizeof *job->zone_rates);
    bool ready = numbers && is_cluster && job->indexes && job->zone_rates;
    for (gc_node unit = 0; ready && unit < zones->nodes; unit++) {
        gc_place place = job->places[unit];
        numbers[place.zone] = zones->labels[unit] + 1;
        is_cluster[place.cluster] = true;
        job->zone_rates[zones->labels[unit]] = tree->members[place.zone].exit;
        job->indexes[zones->labels[unit]].exit = rate_of(tree, tree->members[place.zone].exit);
    }
    for (size_t at = tree->nodes; ready && at < tree->count; at++) {
        gc_member module = tree->members[at];
        if (module.parent != GC_NONE && numbers[module.parent] && !is_cluster[at]) {
            job->zone_rates[numbers[module.parent] - 1] += module.enter;
            gc_codebook_add(&job->indexes[numbers[module.parent] - 1], rate_of(tree, module.enter));
        }
    }
    free(numbers);
    free(is_cluster);
    return ready;
}

static gc_status pose_zones(regrouper *job, const gc_walk *units, const gc_partition *zones,
                            gc_error *error) {
    gc_walk inner = {.flows = gc_alloc(zones->nodes, sizeof(gc_rates))};
    gc_status status = inner.flows && open_indexes(job, zones)
                           ? gc_inner_edges(&units->graph, zones->labels, &inner.graph, error)
                           : gc_out_of_memory(error);
    if (status != GC_OK) {
        gc_walk_free(&inner);
        return status;
    }
    for (gc_node unit = 0; unit < zones->nodes; unit++) {
        gc_rates rates = units->flows[unit];
        double loop = gc_graph_loop(&units->graph, unit);
        inner.flows[unit] =
            (gc_rates){job->of_nodes ? rates.visits : job->tree->time * (rates.in - loop),
                       rates.out - loop, rates.in - loop};
    }
    job->problem = gc_pose_map_equation(inner, job->tree->time);
    job->problem.zones = gc_duplicate(zones->labels, zones->nodes, sizeof(gc_node));
    job->problem.zone_count = zones->clusters;
    job->problem.zone_rates = job->zone_rates;
    return job->problem.masses && job->problem.zones ? GC_OK : gc_out_of_memory(error);
}

static void forget_prices(choice *way) {
    free(way->modules);
    free(way->books);
    free(way->indexes);
    free(way->bits);
    *way = (choice){way->clusters};
}

/* A module of one module is that module, and needs no codebook of its own. */
static double bits_of(const gc_codebook *book, bool of_nodes) {
    return of_nodes || book->words > 1 ? gc_codebook_bits(book) : 0;
}

static gc_status price(const regrouper *job, choice *way, gc_error *error) {
    const gc_problem *problem = &job->problem;
    gc_node count = way->clusters.clusters;
    forget_prices(way);
    way->modules = gc_alloc_zeroed(count, sizeof *way->modules);
    way->books = gc_alloc_zeroed(count, sizeof *way->books);
    way->indexes = gc_duplicate(job->indexes, problem->zone_count, sizeof *way->indexes);
    way->bits = gc_alloc_zeroed(problem->zone_count, sizeof *way->bits);
    gc_cluster_weight *weights = gc_cluster_weights(&problem->graph, &way->clusters);
    bool ready = way->modules && way->books && way->indexes && way->bits && weights;
    for (gc_node unit = 0; ready && unit < way->clusters.nodes; unit++) {
        gc_node cluster = way->clusters.labels[unit];
        way->modules[cluster].parent = problem->zones[unit];
        way->modules[cluster].exit += problem->flows[unit].out;
        way->modules[cluster].enter += problem->flows[unit].in;
        gc_codebook_add(&way->books[cluster], problem->flows[unit].visits / job->tree->total);
    }
    for (gc_node cluster = 0; ready && cluster < count; cluster++) {
        gc_member *module = &way->modules[cluster];
        module->exit -= weights[cluster].inside;
        module->enter -= weights[cluster].inside;
        way->books[cluster].exit = rate_of(job->tree, module->exit);
        way->bits[module->parent] += bits_of(&way->books[cluster], job->of_nodes);
        gc_codebook_add(&way->indexes[module->parent], rate_of(job->tree, module->enter));
    }
    for (gc_node zone = 0; ready && zone < problem->zone_count; zone++) {
        way->bits[zone] += bits_of(&way->indexes[zone], false);
    }
    free(weights);
    return ready ? GC_OK : gc_out_of_memory(error);
}

/* The search charges a lone module for a codebook, and so forms clusters that do not pay. This
 * hands their modules to the zone. */
static gc_status dissolve_needless(const regrouper *job, choice *way, gc_error *error) {
    gc_partition *clusters = &way->clusters;
    for (gc_node cluster = 0; cluster < clusters->clusters; cluster++) {
        gc_codebook *book = &way->books[cluster];
        gc_codebook *index = &way->indexes[way->modules[cluster].parent];
        double enter = rate_of(job->tree, way->modules[cluster].enter);
        gc_codebook wider = {index->exit, index->rate - enter + book->rate,
                             index->terms - gc_x_log_x(enter) + book->terms,
                             index->words - 1 + book->words};
        if (bits_of(&wider, false) < bits_of(index, false) + bits_of(book, false)) {
            *index = wider;
            book->words = 0;
        }
    }
    gc_node kept = clusters->clusters;
    for (gc_node unit = 0; unit < clusters->nodes; unit++) {
        gc_node *label = &clusters->labels[unit];
        *label = way->books[*label].words ? *label : kept + unit;
    }
    clusters->clusters = kept + clusters->nodes;
    gc_status status = gc_partition_compact(clusters, error);
    return status ? status : price(job, way, error);
}

/* Hangs the units below new modules in each zone where `way` beats the `least` bits so far. */
static gc_status adopt(const regrouper *job, const choice *way, double *least, double *saved,
                       gc_error *error) {
    gc_node *made = gc_alloc_zeroed(way->clusters.clusters, sizeof *made);
    bool ready = made != NULL;
    const double rounding = 1e-12 * (1 + job->tree->time);
    for (gc_node unit = 0; ready && unit < way->clusters.nodes; unit++) {
        gc_node cluster = way->clusters.labels[unit];
        gc_member module = way->modules[cluster];
        if (way->bits[module.parent] < least[module.parent] - rounding) {
            module.parent = job->places[unit].zone;
            made[cluster] = made[cluster] ? made[cluster] : gc_hierarchy_add(job->tree, module);
            job->tree->members[job->places[unit].unit].parent = made[cluster];
            ready = made[cluster] != GC_NONE;
        }
    }
    for (gc_node zone = 0; zone < job->problem.zone_count; zone++) {
        if (way->bits[zone] < least[zone] - rounding) {
            *saved += least[zone] - way->bits[zone];
            least[zone] = way->bits[zone];
        }
    }
    free(made);
    return ready ? GC_OK : gc_out_of_memory(error);
}

static gc_status search_zones(const regrouper *job, const gc_regrouping *task, choice ways[CHOICES],
                              gc_error *error) {
    gc_partition *found = &ways[FOUND].clusters;
    gc_status status = task->afresh
                           ? gc_partition_singletons(job->problem.graph.nodes, found, error)
                           : gc_partition_copy(&ways[PRESENT].clusters, found, error);
    gc_search_options search = {GC_EFFORT_QUICK, task->seed};
    status = status ? status : gc_optimise(&job->problem, search, found, error);
    for (int way = 0; status == GC_OK && way < CHOICES; way++) {
        status = price(job, &ways[way], error);
    }
    return status || job->of_nodes ? status : dissolve_needless(job, &ways[FOUND], error);
}

gc_status gc_regroup(gc_hierarchy *tree, gc_regrouping task, double *saved, gc_error *error) {
    regrouper job = {tree, task.places, task.places[0].unit < tree->nodes};
    choice ways[CHOICES] = {0};
    gc_status status = number_places(&task, tree, true, &ways[FLAT].clusters, error);
    status = status ? status : number_places(&task, tree, false, &ways[PRESENT].clusters, error);
    status = status ? status : pose_zones(&job, task.walk, &ways[FLAT].clusters, error);
    if (status == GC_OK && job.problem.graph.total_weight > 0) {
        status = search_zones(&job, &task, ways, error);
        for (int way = FLAT; status == GC_OK && way < CHOICES; way++) {
            status = adopt(&job, &ways[way], ways[PRESENT].bits, saved, error);
        }
    }
    if (status == GC_OK) {
        gc_hierarchy_tidy(tree);
    }
    for (int way = 0; way < CHOICES; way++) {
        forget_prices(&ways[way]);
        gc_partition_free(&ways[way].clusters);
    }
    gc_problem_free(&job.problem);
    free(job.indexes);
    free(job.zone_rates);
    return status;
}

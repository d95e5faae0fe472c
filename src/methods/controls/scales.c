/* Stable scales. The method runs on a ladder of resolutions, with another seed on each rung, so two
 * rungs agree only on what depends on neither. Agreement is the adjusted Rand index, which unlike
 * mutual information does not grow with the number of clusters. */
#include "gclust/methods/controls.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/graph/components.h"
#include "gclust/score/score.h"

#include <math.h>
#include <stdio.h>

enum { UNIT_RUNG = 24, RUNGS = 80 }; /* two to a doubling */

#define SAME 0.9            /* rungs that agree this well show one scale */
#define LEAST_MERIT 0.5     /* which one neighbour gives at an agreement of 0.95 */
#define SURE_MERIT 1.75     /* below it, a scale must also end in a jump */
#define HALF_STEP_MERIT 0.6 /* so one half step counts only if it agrees almost wholly */
#define PROMISING 0.6       /* an agreement that earns a closer look */
#define HINT 0.85           /* rough runs, a doubling apart, agree this well on a wide scale */
#define LEAST_MEAN_SIZE 2.5 /* mere pairs are no finding */

typedef struct {
    gc_clustering found; /* empty where the rung was not run, or shows nothing */
    double resolution;
    double merit;     /* from 0 to 1 for each other rung from `first` to `last` */
    double agreement; /* with the best neighbour */
    int first, last;
    gc_node clusters; /* of nodes with edges; 0 where the rung was not run */
} rung;

typedef struct {
    const gc_method *method;
    const gc_graph *graph;
    const gc_method_options *options;
    gc_node isolated, components;
    rung rungs[RUNGS];
} ladder;

/* To two digits, so that a column's heading is short and repeats it. */
static double resolution_at(const ladder *scan, int at) {
    double unit = gc_unit_resolution(scan->method, scan->graph, scan->options);
    double rising = ldexp(at % 2 ? M_SQRT2 * unit : unit, at / 2 - UNIT_RUNG / 2);
    char digits[32];
    snprintf(digits, sizeof digits, "%.2g",
             scan->method->flags & GC_MARKOV_TIME ? 1 / rising : rising);
    return strtod(digits, NULL);
}

static gc_status run_at(const ladder *scan, double resolution, int number, gc_partition *result,
                        gc_error *error) {
    gc_method_options options = *scan->options;
    options.resolution = resolution;
    options.probing = true;
    options.seed = gc_random_at(options.seed, RUNGS + (uint64_t)number);
    return scan->method->run(scan->graph, &options, result, error);
}

/* Runs rungs from `at` on, until those beyond can show nothing new. */
static gc_status climb(ladder *scan, int at, int step, gc_error *error) {
    double linked = scan->graph->nodes - scan->isolated;
    int merged = 0; /* rungs on which only components are left */
    /* However short the Markov time, nodes that the walk never visits need not part. */
    int end = scan->method->flags & GC_MARKOV_TIME ? 2 * UNIT_RUNG : RUNGS;
    for (bool done = false; !done && at >= 0 && at < end; at += step) {
        rung *own = &scan->rungs[at];
        gc_partition *found = &own->found.partition;
        own->resolution = resolution_at(scan, at);
        gc_status status = run_at(scan, own->resolution, at, found, error);
        gc_node *sizes = status == GC_OK ? gc_partition_sizes(found) : NULL;
        if (!sizes) {
            return status ? status : gc_out_of_memory(error);
        }
        bool giant = false;
        for (gc_node cluster = 0; cluster < found->clusters; cluster++) {
            giant |= sizes[cluster] > GC_GIANT_SHARE * linked;
        }
        free(sizes);
        own->clusters = found->clusters > scan->isolated ? found->clusters - scan->isolated : 1;
        bool dust = LEAST_MEAN_SIZE * own->clusters > linked;
        merged += found->clusters <= scan->components;
        done = step > 0 ? dust : giant || merged > 2;
        if (giant || dust) {
            gc_partition_free(found);
        }
    }
    return GC_OK;
}

/* Adds to the rung's merit, and sets `same` if the other clustering shows its scale. */
static gc_status compare(rung *own, const gc_clustering *other, bool *same, gc_error *error) {
    gc_score index = {0};
    gc_status status = other->partition.labels
                           ? gc_score_agreement(&own->found, other, GC_SCORE_ARI, 0, &index, error)
                           : GC_OK;
    *same = status == GC_OK && index.value >= SAME;
    own->merit += *same ? (index.value - SAME) / (1 - SAME) : 0;
    own->agreement = fmax(own->agreement, index.value);
    return status;
}

static gc_status reach_out(rung *rungs, int at, int step, int *end, gc_error *error) {
    gc_status status = GC_OK;
    *end = at;
    for (bool same = true; same && *end + step >= 0 && *end + step < RUNGS; *end += same * step) {
        status = compare(&rungs[at], &rungs[*end + step].found, &same, error);
    }
    return status;
}

/* A path or a mesh also keeps a few clusters for a while, merely because their number is whole.
 * But twice the resolution then gives at most twice as many. */
static bool ends_in_jump(const rung *rungs, const rung *own) {
    gc_node beyond = own->last + 2 < RUNGS ? rungs[own->last + 2].clusters : 0;
    return beyond == 0 || beyond > 2 * own->clusters;
}

/* A narrow scale may hold only one rung, so a promising one is also tried half a step each way. */
static gc_status assess(ladder *scan, int at, gc_error *error) {
    rung *own = &scan->rungs[at];
    gc_status status = reach_out(scan->rungs, at, -1, &own->first, error);
    status = status ? status : reach_out(scan->rungs, at, 1, &own->last, error);
    if (!ends_in_jump(scan->rungs, own)) {
        own->merit = own->merit >= SURE_MERIT ? own->merit : 0;
    } else if (own->merit < LEAST_MERIT && own->agreement >= PROMISING) {
        double before = own->merit;
        for (int side = 0; status == GC_OK && side < 2; side++) {
            gc_clustering near = {0};
            bool same = false;
            status = run_at(scan, own->resolution * sqrt(side ? M_SQRT2 : M_SQRT1_2),
                            at + (side + 1) * RUNGS, &near.partition, error);
            status = status ? status : compare(own, &near, &same, error);
            gc_partition_free(&near.partition);
        }
        own->merit = before + (own->merit - before) * HALF_STEP_MERIT;
    }
    return status;
}

/* Takes the best rung, and rules out each whose range overlaps its own, again and again. */
static void pick_scales(rung *rungs, gc_scales *result) {
    while (result->count < GC_MOST_LEVELS) {
        rung *best = rungs;
        for (rung *own = rungs; own < rungs + RUNGS; own++) {
            long off_centre = labs(own->first + own->last - 2 * (own - rungs));
            bool tie = fabs(own->merit - best->merit) < 1e-9;
            if (tie ? off_centre < labs(best->first + best->last - 2 * (best - rungs))
                    : own->merit > best->merit) {
                best = own;
            }
        }
        if (best->merit < LEAST_MERIT) {
            return;
        }
        double ends[2] = {rungs[best->first].resolution, rungs[best->last].resolution};
        result->items[result->count++] =
            (gc_scale){best->resolution, fmin(ends[0], ends[1]), fmax(ends[0], ends[1]),
                       best->found.partition.clusters};
        for (rung *own = rungs; own < rungs + RUNGS; own++) {
            own->merit = own->first <= best->last && own->last >= best->first ? 0 : own->merit;
        }
    }
}

static gc_status run_ladder(ladder *scan, int step, gc_error *error) {
    const gc_graph *graph = scan->graph;
    gc_partition components = {0};
    gc_status status = gc_components(graph, NULL, &components, error);
    scan->components = components.clusters;
    gc_partition_free(&components);
    for (gc_node node = 0; node < graph->nodes; node++) {
        scan->isolated += gc_graph_degree(graph, node) == 0;
    }
    if (status != GC_OK || scan->isolated == graph->nodes) {
        return status;
    }
    status = climb(scan, UNIT_RUNG, step, error);
    return status ? status : climb(scan, UNIT_RUNG - step, -step, error);
}

static void ladder_free(ladder *scan) {
    for (int at = 0; at < RUNGS; at++) {
        gc_partition_free(&scan->rungs[at].found.partition);
    }
}

gc_status gc_scales_likely(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, bool *likely, gc_error *error) {
    gc_method_options rough = *options;
    rough.original = graph; /* which asks for the effort of a coarsening */
    ladder scan = {method, graph, &rough};
    gc_status status = run_ladder(&scan, 2, error);
    *likely = false;
    for (rung *own = scan.rungs; status == GC_OK && own + 2 < scan.rungs + RUNGS; own++) {
        if (own->found.partition.labels) {
            status = compare(own, &own[2].found, &(bool){false}, error);
            *likely |= own->agreement >= HINT;
        }
    }
    ladder_free(&scan);
    return status;
}

gc_status gc_stable_scales(const gc_method *method, const gc_graph *graph,
                           const gc_method_options *options, gc_scales *result, gc_error *error) {
    ladder scan = {method, graph, options};
    *result = (gc_scales){0};
    gc_status status = run_ladder(&scan, 1, error);
    for (int at = 0; at < RUNGS; at++) {
        if (status == GC_OK && scan.rungs[at].found.partition.labels) {
            status = assess(&scan, at, error);
        }
    }
    if (status == GC_OK) {
        pick_scales(scan.rungs, result);
    }
    ladder_free(&scan);
    return status;
}

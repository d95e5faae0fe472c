/* From a file's values to weights, in the order of gc_weight_steps. It all happens in the builder's
 * list of edges, which is left with each pair once. */
#include "build_steps.h"
#include "ties.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <inttypes.h>
#include <math.h>

typedef enum { ADD_UP, LARGEST, SMALLEST } repeat_rule;

typedef struct {
    gc_builder *builder;
    gc_node nodes;
    bool distances;
    repeat_rule rule;
    bool mirrored; /* every edge has a reverse of equal weight, and so counts once */
    uint64_t repeats;
    uint64_t outside; /* the range */
    uint64_t weak;
} weighing;

/* A node's hit on itself, or its distance from itself, is no loop. */
static gc_status transform_values(const weighing *job, gc_error *error) {
    gc_builder *builder = job->builder;
    gc_transform transform = builder->options->weights.transform;
    bool loops = !job->distances && !builder->best_hit;
    double faulty = -INFINITY;
#pragma omp parallel for reduction(max : faulty) num_threads(gc_threads_for(builder->edge_count))
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge *edge = &builder->edges[at];
        if (edge->from == GC_NONE || (!loops && edge->from == edge->to)) {
            edge->from = GC_NONE;
            continue;
        }
        double value = builder->weights[at];
        builder->weights[at] = gc_transformed(transform, value);
        faulty = isfinite(builder->weights[at]) ? faulty : fmax(faulty, value);
        edge->from = builder->weights[at] == 0 && !job->distances ? GC_NONE : edge->from;
    }
    return faulty > -INFINITY ? gc_check_weight(builder->options, faulty, error) : GC_OK;
}

static int compare_ties(const void *left, const void *right) {
    const tie *a = left;
    const tie *b = right;
    return a->other != b->other ? (a->other > b->other) - (a->other < b->other)
                                : (a->value > b->value) - (a->value < b->value);
}

/* `ties` rise in value, so that the file's order cannot change a sum. */
static double combine(const tie *ties, size_t count, repeat_rule rule, bool *balanced) {
    double sums[2] = {0, 0};
    double sum = 0;
    for (size_t at = 0; at < count; at++) {
        sums[ties[at].reversed] += ties[at].value;
        sum += ties[at].value;
    }
    *balanced = sums[0] == sums[1];
    return rule == ADD_UP ? sum : ties[rule == LARGEST ? count - 1 : 0].value;
}

/* Writes a node's pairs to the places of its ties, and returns how many they are. */
static size_t combine_row(const weighing *job, const tie_lists *lists, gc_node node,
                          bool *mirrored) {
    gc_arc start = lists->starts[node];
    size_t count = lists->starts[node + 1] - start;
    tie *ties = lists->items + start;
    gc_edge *edges = job->builder->edges + start;
    qsort(ties, count, sizeof *ties, compare_ties);
    size_t pairs = 0;
    for (size_t at = 0, next = 0; at < count; at = next, pairs++) {
        while (next < count && ties[next].other == ties[at].other) {
            next++;
        }
        bool balanced = false;
        edges[pairs] = (gc_edge){node, ties[at].other};
        job->builder->weights[start + pairs] = combine(ties + at, next - at, job->rule, &balanced);
        *mirrored &= balanced || ties[at].other == node;
    }
    for (size_t unused = pairs; unused < count; unused++) {
        edges[unused].from = GC_NONE;
    }
    return pairs;
}

static bool combine_repeats(weighing *job) {
    tie_lists lists = {0};
    bool arcs = gc_builder_keeps_arcs(job->builder);
    bool done = gc_list_ties(job->builder, job->nodes, arcs ? AT_SOURCE : AT_LOWER_END, &lists);
    if (done) {
        size_t listed = job->builder->edge_count = lists.starts[job->nodes];
        bool mirrored = !arcs && job->rule == ADD_UP &&
                        job->builder->options->duplicates == GC_DUPLICATES_DETECT;
        size_t pairs = 0;
#pragma omp parallel for schedule(dynamic, 64) reduction(+ : pairs) reduction(&& : mirrored)     \
    num_threads(gc_threads_for(listed))
        for (gc_node node = 0; node < job->nodes; node++) {
            pairs += combine_row(job, &lists, node, &mirrored);
        }
        job->mirrored = mirrored;
        job->repeats = listed - pairs;
    }
    gc_tie_lists_free(&lists);
    return done;
}

static gc_status keep_range(weighing *job, gc_error *error) {
    gc_builder *builder = job->builder;
    gc_graph_read_options options = *builder->options;
    double least = options.weights.least.given ? options.weights.least.value : -INFINITY;
    double most = options.weights.most.given ? options.weights.most.value : INFINITY;
    double lowest = 0;
    uint64_t outside = 0;
#pragma omp parallel for reduction(+ : outside) reduction(min : lowest)                          \
    num_threads(gc_threads_for(builder->edge_count))
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge *edge = &builder->edges[at];
        if (edge->from != GC_NONE) {
            double value = builder->weights[at] /= job->mirrored && edge->from != edge->to ? 2 : 1;
            bool inside = value >= least && value <= most;
            outside += !inside;
            lowest = inside && value < lowest ? value : lowest;
            edge->from = inside && (value != 0 || job->distances) ? edge->from : GC_NONE;
        }
    }
    job->outside = outside;
    options.weights = (gc_weight_steps){.distance = job->distances};
    return gc_check_weight(&options, lowest, error);
}

static void report_steps(const weighing *job, gc_read_report *report) {
    static const char *const outcomes[] = {"added up", "merged at the largest value",
                                           "merged at the smallest distance"};
    const gc_weight_steps *steps = &job->builder->options->weights;
    if (steps->transform) {
        gc_report_detected(report, "mapped by %s", gc_transform_name(steps->transform - 1));
    }
    if (job->mirrored && job->repeats > 0) {
        gc_report_detected(report, "each edge listed in both directions");
    } else if (job->repeats > 0) {
        gc_report_detected(report, "%" PRIu64 " repeated or reversed %s %s", job->repeats,
                           job->repeats == 1 ? "pair" : "pairs", outcomes[job->rule]);
    }
    if (job->outside > 0) {
        gc_report_detected(report, "%" PRIu64 " out of range dropped", job->outside);
    }
    if (job->distances) {
        gc_report_detected(report, "distances made similarities%s",
                           steps->distance ? "" : " (--distance is implied)");
    }
    if (job->weak > 0) {
        gc_report_detected(report, "%" PRIu64 " dropped by --top", job->weak);
    }
}

static weighing plan(gc_builder *builder, gc_node nodes) {
    const gc_graph_read_options *options = builder->options;
    bool implied = builder->distances && builder->weights &&
                   !gc_transform_reverses(options->weights.transform);
    bool distances = options->weights.distance || implied;
    bool best = builder->best_hit || builder->distances || !builder->weights;
    repeat_rule rule = options->duplicates == GC_DUPLICATES_SUM   ? ADD_UP
                       : options->duplicates == GC_DUPLICATES_MAX ? LARGEST
                       : distances                                ? SMALLEST
                       : best                                     ? LARGEST
                                                                  : ADD_UP;
    return (weighing){builder, nodes, distances, rule};
}

static bool give_unit_weights(gc_builder *builder) {
    builder->weights = gc_alloc(builder->edge_count, sizeof *builder->weights);
    for (size_t at = 0; builder->weights && at < builder->edge_count; at++) {
        builder->weights[at] = 1;
    }
    return builder->weights;
}

gc_status gc_weigh_edges(gc_builder *builder, gc_node nodes, gc_read_report *report,
                         gc_error *error) {
    const gc_weight_steps *steps = &builder->options->weights;
    weighing job = plan(builder, nodes);
    if (builder->edge_count == 0 ||
        (!gc_has_weight_steps(steps) && !builder->distances && !builder->best_hit)) {
        return GC_OK;
    }
    if (!builder->weights && gc_has_weight_steps(steps) && job.rule != ADD_UP) {
        gc_report_warning(report, "%s: has no weights, so each edge has the value 1",
                          builder->input->name);
    }
    if (!builder->weights && !give_unit_weights(builder)) {
        return gc_out_of_memory(error);
    }
    gc_status status = transform_values(&job, error);
    if (status == GC_OK) {
        status = combine_repeats(&job) ? keep_range(&job, error) : gc_out_of_memory(error);
    }
    if (status != GC_OK) {
        return status;
    }
    if ((job.distances && !gc_apply_kernel(builder, nodes)) ||
        (steps->top && !gc_keep_strongest(builder, nodes, steps->top, &job.weak))) {
        return gc_out_of_memory(error);
    }
    if (steps->then_unweighted) {
        free(builder->weights);
        builder->weights = NULL;
    }
    report_steps(&job, report);
    return GC_OK;
}

/* gclust cluster: one method on the whole graph, once or several times. */
#include "method_options.h"

#include "gclust/base/progress.h"
#include "gclust/run/repeat.h"

#include <ctype.h>
#include <stdlib.h>

enum { LAST_RUN = 1000000000 };

static size_t first_run = 1, run_count = 1;

/* 0 unless a number from 1 to LAST_RUN stands at `*text`. */
static size_t take_run_number(const char **text) {
    if (!isdigit((unsigned char)**text)) {
        return 0;
    }
    char *end = NULL;
    unsigned long long number = strtoull(*text, &end, 10);
    *text = end;
    return number <= LAST_RUN ? (size_t)number : 0;
}

static gc_status parse_runs(gc_error *error) {
    const char *at = gc_args.runs.text;
    size_t last = take_run_number(&at);
    if (*at == '-') {
        at++;
        first_run = last;
        last = take_run_number(&at);
    }
    if (*at || first_run == 0 || last < first_run) {
        return gc_fail(error, GC_USAGE,
                       "--runs takes a count N or a range A-B, from 1 to %d, not '%s'", LAST_RUN,
                       gc_args.runs.text);
    }
    run_count = last - first_run + 1;
    return GC_OK;
}

static gc_status check(const gc_job *job, gc_error *error) {
    gc_status status = gc_choose_method(job, error);
    return status || !gc_args.runs.given ? status : parse_runs(error);
}

/* Column i is run i % run_count of variant i / run_count. */
typedef struct {
    const gc_graph *graph;
    const gc_partition *start;
} columns;

static gc_status run_column(const void *context, size_t index, gc_partition *result,
                            gc_error *error) {
    const columns *job = context;
    gc_method_options settings = gc_variant_at(index / run_count).settings;
    settings.seed = gc_run_seed(settings.seed, first_run + index % run_count);
    settings.start = job->start;
    return gc_chosen_method()->run(job->graph, &settings, result, error);
}

static gc_status add_column(gc_clusterings *list, size_t index, gc_partition *partition,
                            gc_error *error) {
    gc_variant variant = gc_variant_at(index / run_count);
    char name[sizeof variant.name.text + 32];
    if (gc_args.runs.given) {
        snprintf(name, sizeof name, "%s%srun%zu", variant.name.text,
                 variant.name.text[0] ? ":" : "", first_run + index % run_count);
    } else {
        snprintf(name, sizeof name, "%s", variant.name.text[0] ? variant.name.text : "cluster");
    }
    return gc_clusterings_add(list, name, partition, error);
}

/* Finds what the hungriest variant needs, and refuses it if that is too much. */
static gc_status plan_memory(const gc_graph *graph, double *most, gc_error *error) {
    const gc_method *method = gc_chosen_method();
    gc_status status = GC_OK;
    for (size_t index = 0; status == GC_OK && index < gc_variant_count(); index++) {
        gc_method_options settings = gc_variant_at(index).settings;
        double needed = method->memory(graph->nodes, gc_graph_arcs(graph), &settings);
        *most = needed > *most ? needed : *most;
        status = gc_method_check_memory(method, graph->nodes, needed, false, error);
    }
    return status;
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_partition start = {0};
    gc_partition *results = NULL;
    gc_clusterings list = {0};
    columns context = {&job->input.graph, gc_args.init.given ? &start : NULL};
    gc_repetitions plan = {
        .count = gc_variant_count() * run_count,
        .nodes = context.graph->nodes,
        .serial = (gc_chosen_method()->flags & GC_SERIAL) != 0,
        .spread = true,
        .run = run_column,
        .context = &context,
    };
    gc_status status =
        gc_args.init.given ? gc_job_read_start(job, gc_args.init.text, &start, error) : GC_OK;
    if (status == GC_OK) {
        status = plan_memory(context.graph, &plan.memory, error);
    }
    if (status == GC_OK) {
        status = gc_check_method_input(job, plan.count, error);
    }
    if (status == GC_OK) {
        gc_phase_begin("clustering");
        status = gc_repeat(&plan, &results, error);
    }
    for (size_t index = 0; status == GC_OK && results && index < plan.count; index++) {
        status = add_column(&list, index, &results[index], error);
    }
    if (status == GC_OK) {
        status = gc_finish_clusterings(job, gc_chosen_method()->name, &list, error);
    }
    gc_repetitions_free(results, plan.count);
    gc_clusterings_free(&list);
    gc_partition_free(&start);
    return status;
}

const gc_command gc_command_cluster = {
    .name = "cluster",
    .summary = "run one clustering method on the whole graph",
    .operands = "GRAPH",
    .description =
        "Clusters the graph with one method, by default Leiden, which maximises modularity. A list "
        "of values for -k, --resolution or -s gives a column for each, and so does each of several "
        "runs. Run i is the same however it is reached, so the tasks of a job array can each take "
        "a range.",
    .examples = {"gclust cluster data/blocks.txt > clusters.tsv",
                 "gclust cluster data/blocks.txt --resolution 0.5,1,2",
                 "gclust cluster data/blocks.txt --runs 16 | gclust consensus data/blocks.txt -"},
    .spreads = true,
    .check = check,
    .run = run,
};

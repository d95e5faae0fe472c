/* gclust cluster: one method on the whole graph, once or several times. */
#include "method_options.h"
#include "shard.h"

#include "gclust/base/memory.h"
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
    const gc_partition *fixed;
} columns;

static gc_method_options settings_of(const columns *job, size_t index) {
    gc_method_options settings = gc_variant_at(index / run_count).settings;
    settings.seed = gc_run_seed(settings.seed, first_run + index % run_count);
    settings.start = job->start;
    return settings;
}

static gc_status run_column(const void *context, size_t index, gc_partition *result,
                            gc_error *error) {
    const columns *job = context;
    gc_method_options settings = settings_of(job, index);
    return job->fixed || settings.max_size
               ? gc_run_within(gc_chosen_method(), job->graph, &settings, job->fixed,
                               (gc_node)gc_args.min_size.number, result, error)
               : gc_chosen_method()->run(job->graph, &settings, result, error);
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

/* Finds what the hungriest variant needs, and refuses it if that is too much. The methods of
 * --shard have had a closer check. */
static gc_status plan_memory(const gc_graph *graph, double *most, gc_error *error) {
    const gc_method *method = gc_chosen_method();
    gc_status status = GC_OK;
    for (size_t index = 0; status == GC_OK && index < gc_variant_count(); index++) {
        gc_method_options settings = gc_variant_at(index).settings;
        double needed = method->memory(graph->nodes, gc_graph_arcs(graph), &settings);
        *most = needed > *most ? needed : *most;
        status = gc_can_shard(method)
                     ? GC_OK
                     : gc_method_check_memory(method, graph->nodes, needed, false, error);
    }
    return status;
}

static gc_status find_columns(const columns *job, gc_clusterings *list, gc_error *error) {
    gc_partition *results = NULL;
    gc_repetitions plan = {
        .count = gc_variant_count() * run_count,
        .nodes = job->graph->nodes,
        .serial = (gc_chosen_method()->flags & GC_SERIAL) != 0,
        .spread = true,
        .split = job->graph->split != NULL,
        .run = run_column,
        .context = job,
    };
    gc_status status = plan_memory(job->graph, &plan.memory, error);
    status = status ? status : gc_repeat(&plan, &results, error);
    for (size_t index = 0; status == GC_OK && results && index < plan.count; index++) {
        status = add_column(list, index, &results[index], error);
    }
    gc_repetitions_free(results, plan.count);
    return status;
}

/* Adds the code length, if there is one, to `how`. */
static gc_status find_levels(const columns *job, gc_clusterings *list, gc_phrase *how,
                             gc_error *error) {
    gc_levels levels = {0};
    gc_method_options settings = settings_of(job, 0);
    gc_status status = gc_nested_levels(gc_chosen_method(), job->graph, &settings, &levels, error);
    for (size_t at = 0; status == GC_OK && at < levels.count; at++) {
        char name[32];
        snprintf(name, sizeof name, "level%zu", at + 1);
        status = gc_clusterings_add(list, name, &levels.items[at], error);
    }
    if (levels.codelength > 0) {
        snprintf(how->text, sizeof how->text, "%s (code length %.8f bits)",
                 gc_chosen_method()->name, levels.codelength);
    }
    gc_levels_free(&levels);
    return status;
}

static gc_status check_fixed_sizes(const gc_clustering *fixed, gc_error *error) {
    gc_node *sizes = gc_partition_sizes(&fixed->partition);
    gc_status status = sizes ? GC_OK : gc_out_of_memory(error);
    for (gc_node cluster = 0; status == GC_OK && cluster < fixed->partition.clusters; cluster++) {
        if (sizes[cluster] > gc_args.max_size.number) {
            gc_name_buffer buffer;
            gc_text label = gc_label_or_number(&fixed->cluster_names, cluster, &buffer);
            status = gc_fail(error, GC_USAGE,
                             "%s: cluster '%.*s' of --fixed has %u nodes, more than --max-size",
                             fixed->source, GC_SHOWN(label), sizes[cluster]);
        }
    }
    free(sizes);
    return status;
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_partition start = {0};
    gc_clusterings list = {0};
    gc_phrase how = {""};
    columns context = {&job->input.graph, gc_args.init.given ? &start : NULL,
                       gc_args.fixed.given ? &job->model.items->partition : NULL};
    gc_status status =
        context.start ? gc_job_read_start(job, gc_args.init.text, &start, error) : GC_OK;
    if (status == GC_OK && context.fixed && gc_args.max_size.given) {
        status = check_fixed_sizes(job->model.items, error);
    }
    size_t count = gc_args.levels.given ? 2 : gc_variant_count() * run_count;
    status = status ? status : gc_prepare_method(job, count, error);
    if (status == GC_OK) {
        gc_phase_begin("clustering");
        gc_names *names = (gc_names *)&job->input.names;
        gc_parked_names parked = gc_park_names(names);
        status = gc_args.levels.given ? find_levels(&context, &list, &how, error)
                                      : find_columns(&context, &list, error);
        status = gc_fetch_names(status, parked, names, error);
    }
    status = status ? status
                    : gc_finish_clusterings(job, *how.text ? how.text : gc_chosen_method()->name,
                                            &list, error);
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
                 "gclust cluster data/blocks.txt --resolution auto",
                 "gclust cluster data/blocks.txt --runs 16 | gclust consensus data/blocks.txt -"},
    .spreads = true,
    .check = check,
    .run = run,
};

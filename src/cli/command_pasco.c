/* gclust pasco: a method on several coarsenings of the graph, fused and refined. */
#include "keep.h"
#include "method_options.h"

#include "gclust/base/memory.h"
#include "gclust/base/ranks.h"
#include "gclust/run/repeat.h"
#include "gclust/search/min_size.h"

#include <omp.h>

static gc_status refuse_rounds(const char *option, gc_error *error) {
    char able[256] = "";
    for (size_t index = 0; gc_method_at(index); index++) {
        gc_append_note(able, sizeof able,
                       gc_method_at(index)->value ? gc_method_at(index)->name : "");
    }
    return gc_fail(error, GC_USAGE,
                   "%s has no objective by which to compare rounds, so it takes no %s; these "
                   "methods (-m) do: %s",
                   gc_chosen_method()->name, option, able);
}

static gc_status check(const gc_job *job, gc_error *error) {
    gc_status status = gc_choose_method(job, error);
    if (status == GC_OK && gc_args.settings.pasco.median && gc_args.align.given) {
        return gc_fail(error, GC_USAGE, "--fuse median aligns nothing, so it takes no --align");
    }
    if (status == GC_OK && (gc_args.time.given || gc_args.rounds.number > 1)) {
        const char *option = gc_args.time.given ? "--time" : "--rounds";
        if (gc_args.no_refine.given) {
            gc_warn("--no-refine stops after the paper's round, so %s has no effect", option);
        } else if (!gc_chosen_method()->value) {
            return refuse_rounds(option, error);
        }
    }
    return status;
}

/* The rounds that were made are the effective value of --rounds, for --stats. */
static gc_status record_rounds(double rounds, gc_error *error) {
    gc_value *value = &gc_args.rounds;
    free(value->list);
    *value = (gc_value){value->given, "", .number = rounds,
                        .list = gc_duplicate(&rounds, 1, sizeof rounds), .count = 1};
    return value->list ? GC_OK : gc_out_of_memory(error);
}

/* The objective that --min-size will leave of `partition`; higher is better. */
static gc_status value_once_folded(const gc_graph *graph, const gc_method_options *settings,
                                   const gc_partition *partition, double *value, gc_error *error) {
    const gc_method *method = gc_chosen_method();
    gc_node least = (gc_node)gc_args.min_size.number;
    gc_partition folded = {0};
    gc_status status = gc_partition_copy(partition, &folded, error);
    status = status ? status : gc_fold_small_clusters(graph, least, &folded, &(gc_node){0}, error);
    status = status ? status : gc_method_merit(method, graph, settings, &folded, value, error);
    gc_partition_free(&folded);
    return status;
}

/* Folding may cost the better partition more, so the result of `cluster` competes once again. */
static gc_status rival_under_min_size(const gc_graph *graph, gc_method_options settings,
                                      gc_partition *result, gc_error *error) {
    gc_partition plain = {0};
    double values[2] = {0};
    settings.seed = gc_run_seed(settings.seed, 1);
    gc_status status = gc_chosen_method()->run(graph, &settings, &plain, error);
    status = status ? status : value_once_folded(graph, &settings, result, &values[0], error);
    status = status ? status : value_once_folded(graph, &settings, &plain, &values[1], error);
    if (status == GC_OK && values[1] > values[0]) {
        gc_partition_swap(result, &plain);
    }
    gc_partition_free(&plain);
    return status;
}

/* `options`, `folders` and `results` have room for each variant. */
static gc_status run_variants(const gc_job *job, gc_pasco_options *options, gc_keep *folders,
                              gc_partition *results, gc_error *error) {
    size_t count = gc_variant_count();
    for (size_t index = 0; index < count; index++) {
        gc_variant variant = gc_variant_at(index);
        gc_keep_start(gc_args.keep.text, variant.name, &job->input, &folders[index]);
        options[index] = gc_args.settings.pasco;
        options[index].method = gc_chosen_method();
        options[index].settings = variant.settings;
        options[index].refine = !gc_args.no_refine.given;
        options[index].spread = true;
        options[index].store = gc_args.keep.given ? &folders[index].store : NULL;
    }
    gc_pasco_budget budget = {(size_t)gc_args.rounds.number};
    if (gc_args.time.given) {
        budget.deadline = omp_get_wtime() - gc_elapsed() + gc_args.time.number;
    }
    gc_status status = gc_pasco(&job->input.graph, options, count, &budget, results, error);
    if (status == GC_OK) {
        status = record_rounds((double)budget.rounds, error);
    }
    bool rival =
        gc_args.min_size.given && options->refine && options->method->value && gc_ranks().rank == 0;
    for (size_t index = 0; rival && status == GC_OK && index < count; index++) {
        status = rival_under_min_size(&job->input.graph, options[index].settings, &results[index],
                                      error);
    }
    for (size_t index = 0; status == GC_OK && index < count; index++) {
        size_t reused = folders[index].reused;
        if (reused > 0) {
            gc_note("reused %zu finished repetition%s from %s", reused, gc_plural(reused),
                    gc_args.keep.text);
        }
    }
    return status;
}

static gc_status finish(const gc_job *job, gc_partition *results, gc_error *error) {
    gc_clusterings list = {0};
    gc_status status = GC_OK;
    for (size_t index = 0; status == GC_OK && index < gc_variant_count(); index++) {
        gc_heading name = gc_variant_at(index).name;
        status =
            gc_clusterings_add(&list, name.text[0] ? name.text : "cluster", &results[index], error);
    }
    char how[96];
    snprintf(how, sizeof how,
             gc_args.time.given ? "pasco with %s (--rounds %.0f repeats it)" : "pasco with %s",
             gc_chosen_method()->name, gc_args.rounds.number);
    if (status == GC_OK) {
        status = gc_finish_clusterings(job, how, &list, error);
    }
    gc_clusterings_free(&list);
    return status;
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_status status = gc_prepare_method(job, gc_variant_count(), error);
    size_t count = gc_variant_count(); /* which --resolution auto has only now settled */
    gc_pasco_options *options = gc_alloc(count, sizeof *options);
    gc_keep *folders = gc_alloc(count, sizeof *folders);
    gc_partition *results = gc_alloc_zeroed(count, sizeof *results);
    status = status || (options && folders && results) ? status : gc_out_of_memory(error);
    if (status == GC_OK && gc_args.keep.given) {
        status = gc_keep_open(gc_args.keep.text, job, error);
    }
    if (status == GC_OK) {
        status = run_variants(job, options, folders, results, error);
    }
    if (status == GC_OK) {
        status = finish(job, results, error);
    }
    gc_repetitions_free(results, count);
    free(options);
    free(folders);
    return status;
}

const gc_command gc_command_pasco = {
    .name = "pasco",
    .summary = "cluster several coarsened copies in parallel, and fuse them",
    .operands = "GRAPH",
    .description =
        "Coarsens the graph several times at random, clusters each small graph, and fuses the "
        "partitions by optimal transport (Lasalle et al. 2024). Where the method has an objective, "
        "further rounds coarsen by what the partitions so far agree on. The result is then never "
        "worse than that of cluster, and gets better with --time. With a slow method, coarsening "
        "saves time.",
    .examples = {"gclust pasco data/blocks.txt > clusters.tsv",
                 "gclust pasco data/blocks.txt -k 16 --rho 3",
                 "gclust pasco data/blocks.txt --time 1 --keep saved"},
    .spreads = true,
    .check = check,
    .run = run,
};

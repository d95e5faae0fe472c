/* gclust pasco: a method on several coarsenings of the graph, fused and refined. */
#include "keep.h"
#include "method_options.h"

static gc_status check(const gc_job *job, gc_error *error) {
    gc_status status = gc_choose_method(job, error);
    if (status == GC_OK && gc_args.settings.pasco.median && gc_args.align.given) {
        return gc_fail(error, GC_USAGE, "--fuse median aligns nothing, so it takes no --align");
    }
    return status;
}

static gc_status run_variant(const gc_job *job, const gc_variant *variant, gc_clusterings *list,
                             gc_error *error) {
    gc_pasco_options pasco = gc_args.settings.pasco;
    pasco.method = gc_chosen_method();
    pasco.settings = variant->settings;
    pasco.refine = !gc_args.no_refine.given;
    pasco.spread = true;
    gc_keep folder = {
        .path = gc_args.keep.text, .variant = variant->name.text, .input = &job->input};
    gc_pasco_store store = gc_keep_store(&folder);
    pasco.store = gc_args.keep.given ? &store : NULL;
    gc_partition result = {0};
    gc_status status = gc_pasco(&job->input.graph, &pasco, &result, error);
    if (status == GC_OK && folder.reused > 0) {
        gc_note("reused %zu finished repetition%s from %s", (size_t)folder.reused,
                gc_plural(folder.reused), gc_args.keep.text);
    }
    return status == GC_OK
               ? gc_clusterings_add(list, variant->name.text[0] ? variant->name.text : "cluster",
                                    &result, error)
               : status;
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_clusterings list = {0};
    gc_status status = gc_check_method_input(job, gc_variant_count(), error);
    if (status == GC_OK && gc_args.keep.given) {
        status = gc_keep_open(gc_args.keep.text, job, error);
    }
    for (size_t index = 0; status == GC_OK && index < gc_variant_count(); index++) {
        gc_variant variant = gc_variant_at(index);
        status = run_variant(job, &variant, &list, error);
    }
    if (status == GC_OK) {
        char how[64];
        snprintf(how, sizeof how, "pasco with %s", gc_chosen_method()->name);
        status = gc_finish_clusterings(job, how, &list, error);
    }
    gc_clusterings_free(&list);
    return status;
}

const gc_command gc_command_pasco = {
    .name = "pasco",
    .summary = "cluster several coarsened copies in parallel, and fuse them",
    .operands = "GRAPH",
    .description =
        "Coarsens the graph several times at random, clusters each small graph, and fuses the "
        "partitions by optimal transport (Lasalle et al. 2024). It then refines the result on the "
        "whole graph by the method's own objective. With Leiden this gives a higher modularity "
        "than one run does, and with a slow method it saves time.",
    .examples = {"gclust pasco data/blocks.txt > clusters.tsv",
                 "gclust pasco data/blocks.txt -k 16 --rho 3",
                 "gclust pasco data/blocks.txt -m infomap --keep repetitions"},
    .spreads = true,
    .check = check,
    .run = run,
};

/* gclust pasco: a method on several coarsenings of the graph, fused and refined. */
#include "keep.h"
#include "method_options.h"

#include "gclust/pasco/pasco.h"

static gc_value compression, repetitions, alignment, fusion, no_refine, keep;

enum { FUSE_BY_VOTE, FUSE_BY_MEDIAN };

static const char *fusion_name(size_t index) {
    return index == FUSE_BY_VOTE ? "ot" : index == FUSE_BY_MEDIAN ? "median" : NULL;
}

static const gc_option options[] = {
    {"rho", 0, GC_OPTION_REAL, "X", "10", .minimum = 1, .maximum = 1e9, .value = &compression,
     .help = "coarse graphs have X times fewer nodes"},
    {"repetitions", 'R', GC_OPTION_WHOLE, "N", "10", .minimum = 1, .maximum = 100000,
     .value = &repetitions, .help = "the number of coarse graphs"},
    {"fuse", 0, GC_OPTION_CHOICE, "HOW", "ot", .choice = fusion_name, .value = &fusion,
     .help = "combine the partitions by alignment and vote, or by their median"},
    {"align", 0, GC_OPTION_CHOICE, "HOW", "ot", .choice = gc_alignment_name, .value = &alignment,
     .help = "how clusters are matched before the vote"},
    {"no-refine", 0, GC_OPTION_FLAG, .value = &no_refine,
     .help = "stop after the fusion, as the paper does"},
    {"keep", 0, GC_OPTION_FOLDER, "DIR", .value = &keep,
     .help = "save each repetition in DIR, and reuse those that are already there"},
    {0},
};

static gc_pasco_options options_for(const gc_variant *variant) {
    return (gc_pasco_options){
        .method = gc_chosen_method(),
        .settings = variant->settings,
        .compression = compression.number,
        .repetitions = (size_t)repetitions.number,
        .alignment = (gc_alignment)alignment.choice,
        .median = fusion.choice == FUSE_BY_MEDIAN,
        .refine = !no_refine.given,
        .spread = true,
    };
}

static gc_status check(const gc_job *job, gc_error *error) {
    gc_status status = gc_choose_method(job, error);
    if (status != GC_OK || fusion.choice != FUSE_BY_MEDIAN) {
        return status;
    }
    if (alignment.given) {
        return gc_fail(error, GC_USAGE, "--fuse median aligns nothing, so it takes no --align");
    }
    return GC_OK;
}

static gc_status run_variant(const gc_job *job, const gc_variant *variant, gc_clusterings *list,
                             gc_error *error) {
    gc_pasco_options pasco = options_for(variant);
    gc_keep folder = {.path = keep.text, .variant = variant->name.text, .input = &job->input};
    gc_pasco_store store = gc_keep_store(&folder);
    pasco.store = keep.given ? &store : NULL;
    gc_partition result = {0};
    gc_status status = gc_pasco(&job->input.graph, &pasco, &result, error);
    if (status == GC_OK && folder.reused > 0) {
        gc_note("reused %zu finished repetition%s from %s", (size_t)folder.reused,
                gc_plural(folder.reused), keep.text);
    }
    return status == GC_OK
               ? gc_clusterings_add(list, variant->name.text[0] ? variant->name.text : "cluster",
                                    &result, error)
               : status;
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_clusterings list = {0};
    gc_status status = gc_check_method_input(job, gc_variant_count(), error);
    if (status == GC_OK && keep.given) {
        gc_variant first = gc_variant_at(0);
        gc_pasco_options pasco = options_for(&first);
        status = gc_keep_open(keep.text, &job->input, &pasco, error);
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
    .options = {gc_method_option_table, options},
    .spreads = true,
    .check = check,
    .run = run,
};

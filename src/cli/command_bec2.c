/* gclust bec2: the clustering whose node pairs best match the edges, at a chosen scale. */
#include "gclust/base/progress.h"
#include "gclust/cli/cli.h"
#include "gclust/methods/bec.h"

#define DEFAULT_SCALE 0.5

static gc_status choose_scale(const gc_graph *graph, gc_bec_options *own, gc_error *error) {
    gc_profile_point profile[GC_PROFILE_SCALES];
    gc_phase_begin("trying scales");
    gc_status status = gc_bec_profile(graph, *own, profile, error);
    if (status != GC_OK) {
        return status;
    }
    const gc_profile_point *best = gc_profile_mark_peaks(profile, GC_PROFILE_SCALES);
    gc_note("scale   clusters  precision  recall  agreement");
    for (const gc_profile_point *point = profile; point < profile + GC_PROFILE_SCALES; point++) {
        gc_note("%5.2f %10u %10.4f %7.4f %10.4f%s", point->scale, point->clusters,
                gc_precision(point->match), gc_recall(point->match), point->agreement,
                point == best ? "  best"
                : point->peak ? "  peak"
                              : "");
    }
    if (!best) {
        gc_warn("no intrinsic scale: the agreement has no interior maximum; using -s %g",
                DEFAULT_SCALE);
    }
    own->scale = best ? best->scale : DEFAULT_SCALE;
    return GC_OK;
}

static double judged_scale(double scale) {
    return gc_args.overlap.given && !gc_args.overlap.keyword ? gc_args.overlap.number : scale;
}

/* Appends the clustering at one scale, and describes it in `summary`. */
static gc_status cluster_at(const gc_graph *graph, gc_bec_options own, gc_clusterings *list,
                            gc_error *summary, gc_error *error) {
    gc_heading heading = gc_heading_for("s", own.scale);
    const char *name = gc_args.scale.count > 1 ? heading.text : "cluster";
    gc_partition partition = {0};
    gc_match match = {0};
    gc_process_keep_memory();
    gc_phase_begin("clustering");
    gc_status status = gc_bec(graph, own, &partition, &match, error);
    if (status == GC_OK && gc_args.overlap.given) {
        gc_cover cover = {0};
        gc_inside inside = {0};
        gc_phase_begin("overlapping");
        status = gc_bec_overlap(graph, &partition, judged_scale(own.scale),
                                (gc_overlap_algorithm)gc_args.overlap_method.choice, &cover,
                                &inside, error);
        match = gc_match_edges(graph, inside);
        status = status == GC_OK ? gc_clusterings_add_cover(list, name, &cover, error) : status;
    } else if (status == GC_OK) {
        status = gc_clusterings_add(list, name, &partition, error);
    }
    gc_partition_free(&partition);
    if (status == GC_OK) {
        gc_node clusters = gc_clustering_count(&list->items[list->count - 1]);
        double scale = judged_scale(own.scale);
        gc_error_set(summary, "%u %scluster%s, precision %.6f, recall %.6f, F %.6f at s=%g",
                     clusters, gc_args.overlap.given ? "overlapping " : "", gc_plural(clusters),
                     gc_precision(match), gc_recall(match), gc_fscore(match, gc_balance_at(scale)),
                     scale);
    }
    return status;
}

static gc_status check(const gc_job *job, gc_error *error) {
    (void)job;
    return gc_args.epsilon.given && gc_args.method.choice != GC_BEC_MMM
               ? gc_fail(error, GC_USAGE, "--epsilon needs -m mmm")
               : GC_OK;
}

static gc_status run(const gc_job *job, gc_error *error) {
    const gc_graph *graph = &job->input.graph;
    gc_partition start = {0};
    gc_clusterings list = {0};
    gc_error summary = {0};
    gc_bec_options own = {(gc_bec_algorithm)gc_args.method.choice, gc_args.scale.number,
                          gc_args.seed.seed, gc_args.init.given ? &start : NULL,
                          .epsilon = gc_args.epsilon.number};
    size_t count = gc_args.scale.keyword ? 1 : gc_args.scale.count;
    gc_status status = gc_method_check_kind(&gc_method_bec2, graph, error);
    status = status ? status : gc_job_expect_clusterings(job, count, gc_args.overlap.given, error);
    if (status == GC_OK && gc_args.init.given) {
        status = gc_job_read_start(job, gc_args.init.text, &start, error);
    }
    if (status == GC_OK && gc_args.scale.keyword) {
        status = choose_scale(graph, &own, error);
    }
    for (size_t index = 0; status == GC_OK && index < count; index++) {
        own.scale = gc_args.scale.keyword ? own.scale : gc_args.scale.list[index];
        status = cluster_at(graph, own, &list, &summary, error);
        if (status == GC_OK && count > 1) {
            gc_detail("%s", summary.message);
        }
    }
    if (status == GC_OK) {
        status = gc_job_write_clusterings(job, &list, error);
    }
    for (size_t index = 0; status == GC_OK && index < count; index++) {
        gc_doubt_result(graph, &list.items[index], count > 1,
                        "no merge raises the F-score at this scale; try a higher -s",
                        "no split raises the F-score at this scale; try a lower -s");
    }
    if (status == GC_OK && count > 1) {
        gc_note("found clusters at %zu scales in %.2f s", count, gc_elapsed());
    } else if (status == GC_OK) {
        gc_note("found %s in %.2f s", summary.message, gc_elapsed());
    }
    gc_partition_free(&start);
    gc_clusterings_free(&list);
    return status;
}

const gc_command gc_command_bec2 = {
    .name = "bec2",
    .summary = "find small dense clusters at a chosen scale, overlapping if asked",
    .operands = "GRAPH",
    .description =
        "Finds the clustering whose node pairs best match the graph's edges. Precision is the "
        "share of pairs in clusters that are edges, and recall the share of edges in clusters. "
        "The scale sets their balance in the F-score that is maximised.",
    .examples = {"gclust bec2 data/blocks.txt -s 0.3,0.5,0.7",
                 "gclust bec2 data/teams.txt --overlap 0.5", "gclust bec2 data/blocks.txt -s auto"},
    .check = check,
    .run = run,
};

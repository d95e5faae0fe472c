/* gclust knn: from points to the graph of their nearest neighbours. */
#include "gclust/base/progress.h"
#include "gclust/cli/cli.h"
#include "gclust/formats/points.h"

#include <inttypes.h>

static const double poor_recall = 0.9;

static gc_status check(const gc_job *job, gc_error *error) {
    (void)job;
    const char *format = gc_args.to.text = gc_job_format() ? gc_job_format() : "tsv";
    if (gc_args.neighbours.given && strcmp(format, "tsv") != 0 && strcmp(format, "csv") != 0) {
        return gc_fail(error, GC_USAGE, "--neighbours writes tsv or csv, not %s", format);
    }
    return gc_check_format(format, 0, false, error) == GC_OK
               ? GC_OK
               : gc_fail(error, GC_USAGE, "the format %s holds no graph; choose another with --to",
                         format);
}

static gc_status find(const char *path, gc_neighbours *found, gc_names *names, gc_error *error) {
    gc_points points = {0};
    gc_read_report report = {0};
    gc_phase_begin("reading");
    gc_status status =
        gc_read_points(path, &gc_args.settings.graph, &points, names, &report, error);
    if (status == GC_OK) {
        gc_print_warnings(&report);
        gc_note("read %s: %u point%s in %zu dimension%s (%s)", gc_input_name(path), points.count,
                gc_plural(points.count), points.dimensions, gc_plural(points.dimensions),
                report.detected);
        gc_knn_options options = {(gc_node)gc_args.neighbour_count.number,
                                  (gc_metric)gc_args.metric.choice, gc_args.exact.given,
                                  gc_args.seed.seed};
        status = gc_knn(&points, options, found, error);
    }
    gc_points_free(&points);
    return status;
}

static void warn_of(const gc_neighbours *found) {
    if (found->k < gc_args.neighbour_count.number) {
        gc_warn("-k is %s, but each point has only %u other%s, and takes them all",
                gc_args.neighbour_count.text, found->k, gc_plural(found->k));
    }
    if (found->directionless > 0) {
        gc_warn("%u point%s %s: such points lie at distance 0 from each other, and 1 from the rest",
                found->directionless, found->directionless == 1 ? " is" : "s are",
                gc_args.metric.choice == GC_COSINE ? "zero" : "constant");
    }
    if (found->recall < poor_recall) {
        gc_warn("the points have little structure to guide the search, which found about %.0f%% of "
                "the nearest neighbours; --exact finds all",
                100 * found->recall);
    }
}

static gc_status write_result(const gc_neighbours *found, const gc_named_graph *graph,
                              gc_error *error) {
    gc_output output = {0};
    gc_phase_begin("writing");
    gc_status status = gc_output_open(gc_args.output.text, &output, error);
    if (status == GC_OK) {
        status = gc_args.neighbours.given
                     ? gc_write_neighbours(&output, gc_args.to.text, found, &graph->names, error)
                     : gc_write_neighbour_graph(&output, gc_args.to.text, graph, error);
    }
    return gc_output_close(&output, status, error);
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_neighbours found = {0};
    gc_named_graph result = {0};
    gc_status status = find(job->graph_path, &found, &result.names, error);
    if (status == GC_OK) {
        warn_of(&found);
    }
    if (status == GC_OK && !gc_args.neighbours.given) {
        gc_phase_begin("weighing");
        status = gc_knn_graph(&found, (gc_knn_weights)gc_args.weights.choice, &result.graph, error);
    }
    status = status ? status : write_result(&found, &result, error);
    if (status == GC_OK) {
        char how[64] = "exact";
        char edges[64] = "";
        if (!found.exact) {
            snprintf(how, sizeof how, "approximate, recall %.3f in a sample", found.recall);
        }
        if (!gc_args.neighbours.given) {
            uint64_t count = gc_graph_arcs(&result.graph) / 2;
            snprintf(edges, sizeof edges, ", %" PRIu64 " edge%s", count, gc_plural(count));
        }
        gc_note("knn: %u neighbour%s for each point (%s)%s, in %.2f s", found.k, gc_plural(found.k),
                how, edges, gc_elapsed());
    }
    gc_neighbours_free(&found);
    gc_named_graph_free(&result);
    return status;
}

const gc_command gc_command_knn = {
    .name = "knn",
    .summary = "make the graph of points' nearest neighbours",
    .operands = "POINTS",
    .description = "Reads points from a table, .npy, .npz or .h5ad, and writes the weighted edges "
                   "between each and its nearest neighbours. The search is exact for up to about "
                   "20,000 points, and approximate beyond.",
    .examples = {"gclust knn data/cells.csv | gclust cluster -",
                 "gclust knn data/cells.csv --columns PC1-PC4 -k 3 --metric cosine --neighbours"},
    .check = check,
    .run = run,
};

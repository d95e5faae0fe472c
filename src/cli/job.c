/* Reading the graph and writing clusterings, as the common options ask. */
#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/cli/cli.h"
#include "gclust/formats/write.h"
#include "gclust/graph/relabel.h"
#include "gclust/graph/split.h"

#include <inttypes.h>

void gc_print_warnings(const gc_read_report *report) {
    for (size_t at = 0; at < sizeof report->warnings / sizeof report->warnings[0]; at++) {
        if (report->warnings[at][0]) {
            gc_warn("%s", report->warnings[at]);
        }
    }
}

/* What no single row of the catalogue can store. */
static gc_status complete_options(gc_graph_read_options *options, gc_error *error) {
    gc_weight_steps *steps = &options->weights;
    options->kind.coupled = gc_args.coupling.given;
    steps->least.given = gc_args.min_weight.given;
    steps->most.given = gc_args.max_weight.given;
    steps->then_unweighted = gc_args.unweighted.given && gc_has_weight_steps(steps);
    options->unweighted &= !steps->then_unweighted;
    if (steps->least.given && steps->most.given && steps->least.value > steps->most.value) {
        return gc_fail(error, GC_USAGE, "--min-weight is above --max-weight");
    }
    return GC_OK;
}

gc_status gc_job_read_graph(gc_job *job, gc_error *error) {
    gc_read_report report = {0};
    gc_graph_read_options *options = &gc_args.settings.graph;
    gc_phase_begin("reading");
    gc_status status = complete_options(options, error);
    status = status ? status : gc_read_graph(job->graph_path, options, &job->input, &report, error);
    if (status == GC_OK) {
        const gc_graph *graph = &job->input.graph;
        uint64_t edges = gc_all_arcs(graph) / 2;
        gc_print_warnings(&report);
        gc_note("read %s: %u node%s, %" PRIu64 " edge%s (%s)", gc_input_name(job->graph_path),
                graph->nodes, gc_plural(graph->nodes), edges, gc_plural(edges), report.detected);
    }
    if (status == GC_OK && options->split) {
        int ranks = gc_ranks().count;
        gc_detail("split over %d rank%s", ranks, gc_plural((uint64_t)ranks));
    }
    if (status == GC_OK && job->command->spreads) { /* the search takes a narrow graph whole */
        status = gc_split_join_if_narrow(&job->input.graph, error);
    }
    return status;
}

const char *gc_job_format(void) {
    const char *path = gc_args.output.text;
    return gc_args.to.text || !path ? gc_args.to.text : gc_format_of_path(path);
}

gc_status gc_job_expect_clusterings(const gc_job *job, size_t count, bool overlapping,
                                    gc_error *error) {
    gc_status status = gc_check_format(gc_job_format(), count, overlapping, error);
    return status ? status : gc_check_graph_fits(gc_job_format(), &job->input, error);
}

gc_heading gc_heading_for(const char *key, double value) {
    char digits[GC_REAL_ROOM];
    int length = (int)gc_format_real(digits, value);
    gc_heading heading;
    snprintf(heading.text, sizeof heading.text, "%s=%.*s", key, length, digits);
    return heading;
}

gc_status gc_job_write_clusterings(const gc_job *job, gc_clusterings *list, gc_error *error) {
    gc_phase_begin("writing");
    gc_status status = GC_OK;
    for (size_t index = 0; status == GC_OK && index < list->count; index++) {
        gc_clustering *item = &list->items[index];
        gc_names_free(&item->cluster_names);
        status = job->model.count > 0 ? gc_take_labels(job->model.items, item, error)
                 : gc_clustering_overlaps(item)
                     ? gc_cover_canonicalize(&item->cover, error)
                     : gc_partition_canonicalize(&item->partition, error);
    }
    gc_output output = {0};
    if (status == GC_OK) {
        status = gc_output_open(gc_args.output.text, &output, error);
    }
    if (status == GC_OK) {
        status = gc_write_clusterings(&output, gc_job_format(), &job->input, list, error);
    }
    return gc_output_close(&output, status, error);
}

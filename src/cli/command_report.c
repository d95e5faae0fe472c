/* gclust report: one web page that explains clusterings. */
#include "gclust/base/progress.h"
#include "gclust/cli/cli.h"
#include "gclust/formats/tree_file.h"
#include "gclust/pasco/pasco.h"
#include "gclust/report/report.h"

#include <string.h>
#include <unistd.h>

static gc_status check(const gc_job *job, gc_error *error) {
    (void)job;
    if (!gc_args.output.given && isatty(STDOUT_FILENO)) {
        return gc_fail(error, GC_USAGE, "a web page is of no use on a terminal; add -o page.html");
    }
    return GC_OK;
}

typedef struct {
    gc_clusterings clusterings;
    gc_clusterings truth;
    gc_tree tree;
    gc_names labels;
} report_inputs;

static gc_status read_inputs(const gc_job *job, report_inputs *inputs, gc_error *error) {
    gc_status status = gc_job_read_operands(job, &inputs->clusterings, error);
    if (status == GC_OK && gc_args.truth.given) {
        status = gc_job_read_truth(job, gc_args.truth.text, &inputs->truth, error);
    }
    if (status == GC_OK && gc_args.tree.given) {
        gc_phase_begin("reading the tree");
        status = gc_read_tree(gc_args.tree.text, job->input.graph.nodes, &inputs->tree, error);
    }
    if (status == GC_OK && gc_args.labels.given) {
        gc_read_report report = {0};
        gc_phase_begin("reading labels");
        status =
            gc_read_labels(gc_args.labels.text, &job->input.names, &inputs->labels, &report, error);
        if (status == GC_OK) {
            gc_print_warnings(&report);
            gc_note("read %s: names (%s)", gc_input_name(gc_args.labels.text), report.detected);
        }
    }
    return status;
}

static gc_status run_pasco(const gc_graph *graph, gc_clusterings *list, gc_error *error) {
    gc_pasco_options defaults = gc_pasco_defaults(gc_args.seed.seed);
    gc_partition partition = {0};
    gc_status status = gc_pasco(graph, &defaults, 1, &(gc_pasco_budget){0}, &partition, error);
    if (status == GC_OK) {
        status = gc_partition_canonicalize(&partition, error);
    }
    if (status == GC_OK) {
        status = gc_clusterings_add(list, "pasco", &partition, error);
    }
    gc_partition_free(&partition);
    return status;
}

static gc_status write_page(const gc_job *job, const report_inputs *inputs, gc_error *error) {
    const char *folder_end = strrchr(job->graph_path, '/');
    gc_report_request request = {
        .title = gc_args.title.given ? gc_args.title.text
                 : folder_end        ? folder_end + 1
                                     : gc_input_name(job->graph_path),
        .generator = "gclust " GC_VERSION,
        .input = &job->input,
        .clusterings = &inputs->clusterings,
        .truth = gc_args.truth.given ? inputs->truth.items : NULL,
        .tree = gc_args.tree.given ? &inputs->tree : NULL,
        .labels = gc_args.labels.given ? &inputs->labels : NULL,
        .scale = gc_args.scale.number,
    };
    gc_output output = {0};
    gc_phase_begin("describing");
    gc_status status = gc_output_open(gc_args.output.text, &output, error);
    if (status == GC_OK) {
        status = gc_write_report(&output, &request, error);
    }
    status = gc_output_close(&output, status, error);
    if (status == GC_OK) {
        size_t count = inputs->clusterings.count;
        gc_note("wrote a page on %zu partition%s%s in %.2f s", count, gc_plural(count),
                job->operand_count == 0 ? ", found by pasco," : "", gc_elapsed());
    }
    return status;
}

static gc_status run(const gc_job *job, gc_error *error) {
    report_inputs inputs = {0};
    gc_status status = read_inputs(job, &inputs, error);
    if (status == GC_OK && job->operand_count == 0) {
        status = run_pasco(&job->input.graph, &inputs.clusterings, error);
    }
    if (status == GC_OK) {
        status = write_page(job, &inputs, error);
    }
    gc_clusterings_free(&inputs.clusterings);
    gc_clusterings_free(&inputs.truth);
    gc_tree_free(&inputs.tree);
    gc_names_free(&inputs.labels);
    return status;
}

const gc_command gc_command_report = {
    .name = "report",
    .summary = "write a web page that explains clusterings",
    .operands = "GRAPH [PARTITION...]",
    .description =
        "Writes one page of under 3 MB that opens without a network: scores, what deserves a look, "
        "a map of the clusters, the adjacency matrix, a table to sort and search, and comparisons "
        "of several partitions. Each figure can be saved as SVG. Without a partition it runs pasco "
        "first.",
    .examples = {"gclust report data/teams.txt -o page.html",
                 "gclust paris data/blocks.txt --best 2 --tree tree.tsv > levels.tsv",
                 "gclust report data/blocks.txt levels.tsv --tree tree.tsv --truth "
                 "data/blocks.truth.tsv -o page.html"},
    .most_operands = SIZE_MAX,
    .check = check,
    .run = run,
};

/* gclust report: one web page that explains clusterings. */
#include "gclust/base/progress.h"
#include "gclust/cli/cli.h"
#include "gclust/formats/tree_file.h"
#include "gclust/pasco/pasco.h"
#include "gclust/report/report.h"

#include <string.h>
#include <unistd.h>

static gc_value truth_file, tree_file, labels_file, title, scale, format;

static const char *format_name(size_t index) {
    return index == 0 ? "html" : NULL;
}

static const gc_option options[] = {
    {"truth", 0, GC_OPTION_INPUT, "PARTITION", .value = &truth_file,
     .help = "also compare with these clusters, which may overlap or cover a part of the graph"},
    {"tree", 0, GC_OPTION_INPUT, "FILE", .value = &tree_file,
     .help = "also show this tree, as gclust paris saves it"},
    {"labels", 0, GC_OPTION_INPUT, "FILE", .value = &labels_file,
     .help = "names to display: a table of node and name"},
    {"title", 0, GC_OPTION_TEXT, "TEXT", .value = &title,
     .help = "the page's heading, instead of the graph's file name"},
    {"scale", 's', GC_OPTION_REAL, "S", "0.5", 0, 1, .value = &scale,
     .help = "scale of the F-scores, from 0 (precision) to 1 (recall)"},
    {"to", 0, GC_OPTION_CHOICE, "FORMAT", "html", .choice = format_name, .value = &format,
     .help = "output format"},
    {0},
};

static gc_status check(const gc_job *job, gc_error *error) {
    (void)job;
    if (!gc_common.output.given && isatty(STDOUT_FILENO)) {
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
    if (status == GC_OK && truth_file.given) {
        status = gc_job_read_truth(job, truth_file.text, &inputs->truth, error);
    }
    if (status == GC_OK && tree_file.given) {
        gc_phase_begin("reading the tree");
        status = gc_read_tree(tree_file.text, job->input.graph.nodes, &inputs->tree, error);
    }
    if (status == GC_OK && labels_file.given) {
        gc_read_report report = {0};
        gc_phase_begin("reading labels");
        status =
            gc_read_labels(labels_file.text, &job->input.names, &inputs->labels, &report, error);
        if (status == GC_OK) {
            gc_print_warnings(&report);
            gc_note("read %s: names (%s)", gc_input_name(labels_file.text), report.detected);
        }
    }
    return status;
}

static gc_status run_pasco(const gc_graph *graph, gc_clusterings *list, gc_error *error) {
    gc_pasco_options defaults = gc_pasco_defaults(gc_common.seed.seed);
    gc_partition partition = {0};
    gc_status status = gc_pasco(graph, &defaults, &partition, error);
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
        .title = title.given  ? title.text
                 : folder_end ? folder_end + 1
                              : gc_input_name(job->graph_path),
        .generator = "gclust " GC_VERSION,
        .input = &job->input,
        .clusterings = &inputs->clusterings,
        .truth = truth_file.given ? inputs->truth.items : NULL,
        .tree = tree_file.given ? &inputs->tree : NULL,
        .labels = labels_file.given ? &inputs->labels : NULL,
        .scale = scale.number,
    };
    gc_output output = {0};
    gc_phase_begin("describing");
    gc_status status = gc_output_open(gc_common.output.text, &output, error);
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
    .options = {options},
    .check = check,
    .run = run,
};

/* gclust consensus: combines partitions of one graph. */
#include "confidence_table.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/bytes/output.h"
#include "gclust/cli/cli.h"
#include "gclust/ensemble/fusion.h"
#include "gclust/ensemble/grouping.h"
#include "gclust/ensemble/median.h"
#include "gclust/search/min_size.h"

#include <string.h>

enum { MEDIAN, TRANSPORT };

typedef struct {
    const gc_graph *graph;
    gc_clusterings inputs;
    gc_partition groups;  /* of the inputs; without --group, all are in the first */
    gc_partition *chosen; /* borrowed from the inputs: those of one group */
    size_t chosen_count;
    gc_clusterings results;
    gc_confidence **confidences; /* one array for each result, if asked for */
    char summary[256];           /* of the last result */
} consensus_job;

static gc_status check(const gc_job *job, gc_error *error) {
    (void)job;
    if (gc_args.method.choice == MEDIAN && (gc_args.clusters.given || gc_args.align.given)) {
        return gc_fail(error, GC_USAGE, "the median takes no %s; add -m ot",
                       gc_args.clusters.given ? "-k" : "--align");
    }
    gc_args.align.text = gc_args.method.choice == MEDIAN ? NULL : gc_args.align.text;
    return GC_OK;
}

static gc_status refuse_overlaps(const gc_job *job, const gc_clusterings *inputs, gc_error *error) {
    for (size_t index = 0; index < inputs->count; index++) {
        const gc_clustering *input = &inputs->items[index];
        for (gc_node node = 0; gc_clustering_overlaps(input) && node < input->cover.nodes; node++) {
            const gc_node *labels = NULL;
            size_t count = gc_clustering_of(input, node, &labels);
            if (count != 1) {
                gc_name_buffer buffer;
                gc_text name = gc_name(&job->input.names, node, &buffer);
                return gc_fail(error, GC_BAD_INPUT,
                               "%s: its clusters overlap (node '%.*s' is in %zu), but a consensus "
                               "needs one cluster for each node",
                               input->source, (int)name.length, name.bytes, count);
            }
        }
    }
    return GC_OK;
}

/* GC_NONE chooses all inputs. */
static void choose_inputs(consensus_job *work, gc_node wanted) {
    work->chosen_count = 0;
    for (size_t index = 0; index < work->inputs.count; index++) {
        if (wanted == GC_NONE || work->groups.labels[index] == wanted) {
            work->chosen[work->chosen_count++] = work->inputs.items[index].partition;
        }
    }
}

/* Names the inputs of the groups from `first` to `last`, on as many lines as that takes. */
static void name_inputs(const consensus_job *work, const char *heading, gc_node first,
                        gc_node last) {
    char line[900];
    size_t length = 0;
    for (size_t index = 0; index < work->inputs.count; index++) {
        const char *name = work->inputs.items[index].name;
        if (work->groups.labels[index] < first || work->groups.labels[index] > last) {
            continue;
        }
        if (length > 0 && length + strlen(name) + 2 >= sizeof line) {
            gc_note("%s: %s", heading, line);
            length = 0;
        }
        snprintf(line + length, sizeof line - length, "%s%s", length > 0 ? ", " : "", name);
        length = strlen(line);
    }
    if (length > 0) {
        gc_note("%s: %s", heading, line);
    }
}

static gc_status find_groups(consensus_job *work, gc_error *error) {
    static char effective[32];
    double threshold = gc_args.group.keyword ? GC_CHOOSE_THRESHOLD : gc_args.group.number;
    gc_phase_begin("grouping");
    choose_inputs(work, GC_NONE);
    gc_status status =
        gc_group_partitions(work->chosen, work->chosen_count, &threshold, &work->groups, error);
    if (status != GC_OK) {
        return status;
    }
    snprintf(effective, sizeof effective, "%g", threshold);
    gc_args.group.text = gc_args.group.keyword ? effective : gc_args.group.text;
    choose_inputs(work, 0);
    gc_note("%u group%s at lambda %s; the largest has %zu of %zu partition%s",
            work->groups.clusters, gc_plural(work->groups.clusters), gc_args.group.text,
            work->chosen_count, work->inputs.count, gc_plural(work->inputs.count));
    if (!gc_args.all_groups.given) {
        name_inputs(work, "left out", 1, GC_NONE);
    }
    return GC_OK;
}

typedef struct {
    char digits[40];
} number_text;

/* printf has no format for 128 bits. */
static number_text pair_sum_text(gc_pair_sum value) {
    const unsigned long long split = 1000000000000000000;
    unsigned long long high = (unsigned long long)(value / split);
    number_text text;
    snprintf(text.digits, sizeof text.digits, "%.0llu%.*llu", high, high ? 18 : 1,
             (unsigned long long)(value % split));
    return text;
}

static gc_status apply_min_size(const gc_graph *graph, gc_partition *result, gc_error *error) {
    gc_node stranded = 0;
    gc_phase_begin("folding small clusters");
    gc_status status =
        gc_fold_small_clusters(graph, (gc_node)gc_args.min_size.number, result, &stranded, error);
    if (status == GC_OK && stranded > 0) {
        gc_note("%u cluster%s left below --min-size, with no positive weight to any other",
                stranded, gc_plural(stranded));
    }
    return status;
}

static gc_status combine(consensus_job *work, gc_node wanted_clusters, gc_partition *result,
                         gc_error *error) {
    size_t count = work->chosen_count;
    gc_median_report report = {0};
    gc_fusion_options fusion = {.alignment = (gc_alignment)gc_args.align.choice,
                                .clusters = wanted_clusters};
    gc_phase_begin(gc_args.method.choice == MEDIAN ? "median" : "fusion");
    gc_status status = gc_args.method.choice == MEDIAN
                           ? gc_median(work->graph, work->chosen, count, result, &report, error)
                           : gc_fuse(work->chosen, count, fusion, result, error);
    if (status == GC_OK && gc_args.min_size.given) {
        status = apply_min_size(work->graph, result, error);
    }
    char objective[160] = "";
    if (gc_args.method.choice == MEDIAN) {
        snprintf(objective, sizeof objective, ", %s%s disagreeing pairs (best input: %s)",
                 gc_args.min_size.given ? "and before --min-size " : "",
                 pair_sum_text(report.result).digits, pair_sum_text(report.best_input).digits);
    }
    snprintf(work->summary, sizeof work->summary, "%s of %zu partition%s: %u cluster%s%s",
             gc_args.method.choice == MEDIAN ? "median" : "fusion", count, gc_plural(count),
             result->clusters, gc_plural(result->clusters), objective);
    return status;
}

static gc_status add_result(consensus_job *work, const char *name, gc_node wanted_clusters,
                            gc_error *error) {
    gc_partition result = {0};
    gc_status status = combine(work, wanted_clusters, &result, error);
    if (status == GC_OK && gc_args.confidence.given) {
        gc_phase_begin("confidence");
        status = gc_partition_canonicalize(&result, error);
        status = status == GC_OK ? gc_confidences(work->chosen, work->chosen_count, &result,
                                                  &work->confidences[work->results.count], error)
                                 : status;
    }
    status = status == GC_OK ? gc_clusterings_add(&work->results, name, &result, error) : status;
    gc_partition_free(&result);
    return status;
}

static size_t results_per_group(void) {
    return gc_args.clusters.given ? gc_args.clusters.count : 1;
}

/* Adds a result for each value of -k. `label` is empty unless each group gets its columns. */
static gc_status add_results(consensus_job *work, const char *label, gc_error *error) {
    bool several = gc_args.clusters.count > 1;
    gc_status status = GC_OK;
    for (size_t at = 0; status == GC_OK && at < results_per_group(); at++) {
        gc_node wanted = gc_args.clusters.given ? (gc_node)gc_args.clusters.list[at] : 0;
        char name[64];
        if (several) {
            snprintf(name, sizeof name, "%s%sk=%u", label, label[0] ? ":" : "", wanted);
        } else {
            snprintf(name, sizeof name, "%s", label[0] ? label : "cluster");
        }
        status = add_result(work, name, wanted, error);
        if (status == GC_OK && (several || label[0])) {
            gc_note("%s is the %s", name, work->summary);
        }
    }
    return status;
}

static gc_status combine_groups(consensus_job *work, gc_error *error) {
    gc_node count = gc_args.all_groups.given ? work->groups.clusters : 1;
    work->confidences = (gc_confidence **)gc_alloc_zeroed(count * results_per_group() + 1,
                                                          sizeof *work->confidences);
    gc_status status = work->confidences ? GC_OK : gc_out_of_memory(error);
    for (gc_node index = 0; status == GC_OK && index < count; index++) {
        char label[32] = "";
        if (gc_args.all_groups.given) {
            snprintf(label, sizeof label, "group%u", index + 1);
            name_inputs(work, label, index, index);
        }
        choose_inputs(work, gc_args.group.given ? index : GC_NONE);
        status = add_results(work, label, error);
    }
    return status;
}

/* The confidences take their place last, so that a failure leaves neither file. */
static gc_status write_results(const gc_job *job, consensus_job *work, gc_error *error) {
    gc_output output = {0};
    gc_phase_begin("writing");
    gc_status status = GC_OK;
    if (gc_args.confidence.given) {
        gc_confidence_table table = {
            &job->input.names, &work->results, work->confidences,
            gc_text_is(gc_output_extension(gc_args.confidence.text), "csv")};
        status = gc_output_open(gc_args.confidence.text, &output, error);
        status = status ? status : gc_write_confidence_table(&output, &table, error);
        status = status ? status : gc_output_flush(&output, error);
    }
    status = status ? status : gc_job_write_clusterings(job, &work->results, error);
    return gc_output_close(&output, status, error);
}

static void free_work(consensus_job *work) {
    for (size_t index = 0; work->confidences && index <= work->results.count; index++) {
        free(work->confidences[index]);
    }
    free((void *)work->confidences);
    free(work->chosen);
    gc_partition_free(&work->groups);
    gc_clusterings_free(&work->inputs);
    gc_clusterings_free(&work->results);
}

static gc_status run(const gc_job *job, gc_error *error) {
    consensus_job work = {.graph = &job->input.graph};
    gc_status status = gc_job_expect_clusterings(job, results_per_group(), false, error);
    status = status == GC_OK ? gc_job_read_operands(job, &work.inputs, error) : status;
    status = status == GC_OK ? refuse_overlaps(job, &work.inputs, error) : status;
    if (status == GC_OK) {
        work.chosen = gc_alloc(work.inputs.count, sizeof *work.chosen);
        status = work.chosen ? GC_OK : gc_out_of_memory(error);
    }
    status = status == GC_OK && gc_args.group.given ? find_groups(&work, error) : status;
    if (status == GC_OK && gc_args.all_groups.given) {
        size_t columns = work.groups.clusters * results_per_group();
        status = gc_job_expect_clusterings(job, columns, false, error);
    }
    status = status == GC_OK ? combine_groups(&work, error) : status;
    status = status == GC_OK ? write_results(job, &work, error) : status;
    if (status == GC_OK && work.results.count == 1) {
        gc_note("%s, in %.2f s", work.summary, gc_elapsed());
    } else if (status == GC_OK) {
        gc_note("%zu partitions in %.2f s", work.results.count, gc_elapsed());
    }
    free_work(&work);
    return status;
}

const gc_command gc_command_consensus = {
    .name = "consensus",
    .summary = "combine many partitions into one",
    .operands = "GRAPH PARTITION...",
    .description =
        "Combines partitions of one graph: several files, several columns or a pipe. The median "
        "looks for the partition that disagrees with them on the fewest node pairs, by moves along "
        "the graph's edges. The method ot aligns their clusters by optimal transport and lets them "
        "vote, as pasco does. Neither the order nor the labels of the inputs matter.",
    .examples = {"gclust cluster data/blocks.txt --runs 16 | gclust consensus data/blocks.txt -",
                 "gclust cluster data/blocks.txt --runs 16 --resolution 12 -o runs.tsv",
                 "gclust consensus data/blocks.txt runs.tsv --group auto --confidence sure.tsv",
                 "gclust consensus data/blocks.txt runs.tsv -m ot -k 16"},
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .check = check,
    .run = run,
};

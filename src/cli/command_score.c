/* gclust score: measures clusterings against their graph, a truth and each other. */
#include "score_tables.h"
#include "shard.h"

#include "gclust/base/progress.h"
#include "gclust/cli/cli.h"
#include "gclust/formats/tree_file.h"

#include <math.h>

static gc_measure comparison_at(size_t index) {
    return (gc_measure)(GC_SCORE_COMPARED + 1 + index);
}

/* An option that the chosen table has no use for, or NULL. */
static const char *idle_option(void) {
    bool uses_scale =
        gc_args.pairwise.given && comparison_at(gc_args.pairwise.choice) == GC_SCORE_TRUTH_FSCORE;
    return gc_args.per_cluster.given && gc_args.pairwise.given ? "--pairwise"
           : gc_args.per_cluster.given && gc_args.truth.given  ? "--truth"
           : gc_args.tree.given                                ? "--tree"
           : gc_args.resolution.given                          ? "--resolution"
           : gc_args.scale.given && !uses_scale                ? "-s"
                                                               : NULL;
}

static gc_status check(const gc_job *job, gc_error *error) {
    const char *table = gc_args.per_cluster.given ? "--clusters"
                        : gc_args.pairwise.given  ? "--pairwise"
                                                  : NULL;
    if (job->operand_count == 0 && (!gc_args.tree.given || table || gc_args.truth.given ||
                                    gc_args.scale.given || gc_args.resolution.given)) {
        return gc_fail(error, GC_USAGE, "missing PARTITION; name a file, or - for standard input");
    }
    if (table && idle_option()) {
        return gc_fail(error, GC_USAGE, "%s has no meaning with %s%s%s", idle_option(), table,
                       gc_args.per_cluster.given ? "" : " ",
                       gc_args.per_cluster.given ? "" : gc_args.pairwise.text);
    }
    return gc_check_sheet_options(job, error);
}

/* Moves the truth to the end of the list. */
static gc_status append_truth(gc_clusterings *list, gc_clustering *truth, gc_error *error) {
    return gc_clustering_overlaps(truth)
               ? gc_clusterings_add_cover(list, "truth", &truth->cover, error)
               : gc_clusterings_add(list, "truth", &truth->partition, error);
}

static gc_status score_tree(const gc_graph *graph, double *cost, gc_error *error) {
    gc_tree tree = {0};
    gc_phase_begin("reading the tree");
    gc_status status = gc_read_tree(gc_args.tree.text, graph->nodes, &tree, error);
    if (status == GC_OK) {
        gc_phase_begin("scoring");
        status = gc_dasgupta_cost(graph, &tree, cost, error);
    }
    gc_tree_free(&tree);
    return status;
}

static void note_result(const gc_job *job, size_t count, const gc_clustering *truth) {
    gc_node nodes = job->input.graph.nodes;
    gc_node compared = 0;
    for (gc_node node = 0; truth && node < nodes; node++) {
        const gc_node *labels = NULL;
        compared += gc_clustering_of(truth, node, &labels) > 0;
    }
    if (count == 0) {
        gc_note("scored the tree in %.2f s", gc_elapsed());
    } else if (truth) {
        gc_note("scored %zu partition%s in %.2f s; compared %u of %u nodes with the truth", count,
                gc_plural(count), gc_elapsed(), compared, nodes);
    } else {
        gc_note("scored %zu partition%s in %.2f s", count, gc_plural(count), gc_elapsed());
    }
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_clusterings list = {0};
    gc_clusterings truth = {0};
    double dasgupta = 0;
    gc_status status = gc_has_names() ? gc_job_read_operands(job, &list, error) : GC_OK;
    status = gc_args.pairwise.given ? status : gc_share_clusterings(job, status, &list, error);
    size_t count = list.count;
    if (status == GC_OK && gc_args.truth.given && gc_has_names()) {
        status = gc_job_read_truth(job, gc_args.truth.text, &truth, error);
    }
    if (status == GC_OK && gc_args.tree.given) {
        status = score_tree(&job->input.graph, &dasgupta, error);
    }
    if (status == GC_OK && gc_args.pairwise.given && truth.count > 0) {
        status = append_truth(&list, truth.items, error);
    }
    gc_score_request request = {
        .graph = &job->input.graph,
        .list = &list,
        .truth = list.count > count ? &list.items[count] : truth.items,
        .dasgupta = gc_args.tree.given ? &dasgupta : NULL,
        .options = {gc_args.scale.number, gc_args.resolution.number},
    };
    if (status == GC_OK) {
        gc_phase_begin("scoring");
        status =
            gc_args.per_cluster.given ? gc_write_cluster_table(&request, error)
            : gc_args.pairwise.given
                ? gc_write_pairwise_table(&request, comparison_at(gc_args.pairwise.choice), error)
                : gc_write_score_table(&request, error);
    }
    if (status == GC_OK) {
        note_result(job, count, request.truth);
    }
    gc_clusterings_free(&list);
    gc_clusterings_free(&truth);
    return status;
}

const gc_command gc_command_score = {
    .name = "score",
    .summary = "measure clusterings against the graph, a truth or each other",
    .operands = "GRAPH [PARTITION...]",
    .description =
        "Prints a row for each measure and a column for each partition: counts, modularity, "
        "coverage, normalised cut, description and code length, and the precision, recall and "
        "F-score of node pairs against edges. Clusters may overlap; a measure that this leaves "
        "undefined is NA.",
    .examples = {"gclust score data/blocks.txt data/blocks.truth.tsv",
                 "gclust cluster data/blocks.txt | gclust score data/blocks.txt - --truth "
                 "data/blocks.truth.tsv",
                 "gclust cluster data/blocks.txt --runs 4 | gclust score data/blocks.txt - "
                 "--pairwise ami"},
    .most_operands = SIZE_MAX,
    .check = check,
    .run = run,
};

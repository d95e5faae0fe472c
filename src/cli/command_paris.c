/* gclust paris: builds or reads a tree, cuts it, and saves it. */
#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/cli/cli.h"
#include "gclust/formats/tree_file.h"
#include "gclust/methods/paris.h"

#include <math.h>
#include <string.h>

static gc_status obtain_tree(const gc_graph *graph, gc_tree *tree, gc_error *error) {
    if (!gc_args.from_tree.given) {
        gc_phase_begin("merging");
        return gc_paris(graph, (gc_prior)gc_args.prior.choice, tree, error);
    }
    gc_phase_begin("reading the tree");
    const char *path = gc_args.from_tree.text;
    gc_status status = gc_read_tree(path, graph->nodes, tree, error);
    return status == GC_OK ? gc_paris_adopt(graph, tree, gc_input_name(path), error) : status;
}

/* The levels to write, and what the closing line says of them. */
typedef struct {
    gc_level *levels;
    size_t count;
    char reason[96];
} level_choice;

static size_t levels_asked(void) {
    return gc_args.best.given ? (size_t)gc_args.best.number
                              : gc_args.clusters.count + gc_args.resolution.count;
}

static gc_status choose_given(const gc_tree *tree, level_choice *choice, gc_error *error) {
    gc_status status = GC_OK;
    for (size_t at = 0; status == GC_OK && at < choice->count; at++) {
        gc_level *level = &choice->levels[at];
        level->clusters = gc_args.clusters.given
                              ? (gc_node)gc_args.clusters.list[at]
                              : gc_paris_clusters_at(tree, gc_args.resolution.list[at]);
        status = gc_paris_check_clusters(tree, level->clusters, error);
    }
    return status;
}

static gc_status choose_telling(const gc_tree *tree, level_choice *choice, gc_error *error) {
    size_t wanted = choice->count;
    gc_status status = gc_telling_levels(tree, choice->levels, &choice->count, error);
    if (status == GC_OK && choice->count < wanted) {
        gc_warn("--best %zu: the tree has %zu telling level%s%s", wanted, choice->count,
                gc_plural(choice->count),
                choice->count > 0 ? "" : "; writing the level of highest modularity");
    }
    for (size_t at = 0; status == GC_OK && at < choice->count; at++) {
        gc_detail("k=%u lasts over a factor of %.4g in resolution", choice->levels[at].clusters,
                  choice->levels[at].merit);
    }
    snprintf(choice->reason, sizeof choice->reason, " at the most telling level%s",
             gc_plural(choice->count));
    return status;
}

static gc_status choose_levels(const gc_graph *graph, const gc_tree *tree, level_choice *choice,
                               gc_error *error) {
    choice->count = levels_asked();
    choice->levels = gc_alloc(choice->count + 1, sizeof *choice->levels);
    if (!choice->levels) {
        return gc_out_of_memory(error);
    }
    gc_status status = gc_args.best.given ? choose_telling(tree, choice, error)
                                          : choose_given(tree, choice, error);
    if (status == GC_OK && choice->count == 0) {
        choice->count = 1;
        bool own_heights = !gc_args.from_tree.given && gc_args.prior.choice == GC_PRIOR_DEGREE;
        status = gc_level_of_highest_modularity(graph, tree, own_heights, choice->levels, error);
        snprintf(choice->reason, sizeof choice->reason,
                 " at the level of highest modularity (%.4f)", fmax(choice->levels[0].merit, 0));
    }
    return status;
}

static gc_status cut_levels(const gc_tree *tree, const level_choice *choice, gc_clusterings *list,
                            gc_error *error) {
    gc_status status = GC_OK;
    for (size_t at = 0; status == GC_OK && at < choice->count; at++) {
        gc_heading heading = gc_args.resolution.given
                                 ? gc_heading_for("resolution", gc_args.resolution.list[at])
                                 : gc_heading_for("k", choice->levels[at].clusters);
        const char *name = choice->count > 1 ? heading.text : "cluster";
        gc_partition partition = {0};
        status = gc_tree_cut(tree, choice->levels[at].clusters, &partition, error);
        if (status == GC_OK) {
            status = gc_clusterings_add(list, name, &partition, error);
        }
    }
    return status;
}

/* Leaves `output` open: the tree takes its place last, so that a failure leaves neither file. */
static gc_status write_tree(const gc_job *job, gc_tree *tree, gc_output *output, gc_error *error) {
    gc_phase_begin("writing");
    gc_text extension = gc_output_extension(gc_args.tree.text);
    bool newick = gc_text_is(extension, "nwk") || gc_text_is(extension, "newick");
    if (newick || gc_args.finite_heights.given) {
        gc_paris_make_finite(tree);
    }
    gc_status status = gc_output_open(gc_args.tree.text, output, error);
    if (status != GC_OK) {
        return status;
    }
    status = newick ? gc_write_newick(output, tree, &job->input.names, error)
                    : gc_write_linkage(output, tree, error);
    return status ? status : gc_output_flush(output, error);
}

static void note_result(const level_choice *choice) {
    enum { MOST_SHOWN = 8 };
    char counts[16 * MOST_SHOWN] = "";
    size_t length = 0;
    for (size_t at = 0; at < choice->count && at < MOST_SHOWN; at++) {
        length += (size_t)snprintf(counts + length, sizeof counts - length, "%s%u", at ? ", " : "",
                                   choice->levels[at].clusters);
    }
    gc_note("paris: %s%s cluster%s%s in %.2f s", counts, choice->count > MOST_SHOWN ? ", ..." : "",
            choice->count == 1 ? gc_plural(choice->levels[0].clusters) : "s", choice->reason,
            gc_elapsed());
}

static gc_status run(const gc_job *job, gc_error *error) {
    gc_tree tree = {0};
    level_choice choice = {0};
    gc_clusterings list = {0};
    gc_output tree_output = {0};
    size_t columns = levels_asked() > 0 ? levels_asked() : 1;
    gc_status status = gc_method_check_kind(&gc_method_paris, &job->input.graph, error);
    status = status ? status : gc_job_expect_clusterings(job, columns, false, error);
    if (status == GC_OK) {
        status = obtain_tree(&job->input.graph, &tree, error);
    }
    if (status == GC_OK) {
        gc_phase_begin("cutting");
        status = choose_levels(&job->input.graph, &tree, &choice, error);
    }
    if (status == GC_OK) {
        status = cut_levels(&tree, &choice, &list, error);
    }
    if (status == GC_OK && gc_args.tree.given) {
        status = write_tree(job, &tree, &tree_output, error);
    }
    if (status == GC_OK) {
        status = gc_job_write_clusterings(job, &list, error);
    }
    status = gc_output_close(&tree_output, status, error);
    if (status == GC_OK) {
        note_result(&choice);
    }
    gc_clusterings_free(&list);
    free(choice.levels);
    gc_tree_free(&tree);
    return status;
}

const gc_command gc_command_paris = {
    .name = "paris",
    .summary = "build the hierarchy of all scales, and cut it",
    .operands = "GRAPH",
    .description = "Merges the two closest clusters again and again (Bonald et al. 2018), which "
                   "gives a tree of clusters within clusters, and writes levels of that tree. "
                   "Without -k, --resolution or --best it writes the level of highest modularity. "
                   "Nothing is random, so --seed has no effect.",
    .examples = {"gclust paris data/blocks.txt --best 2 > levels.tsv",
                 "gclust paris data/blocks.txt --tree tree.tsv > clusters.tsv",
                 "gclust paris data/blocks.txt --from-tree tree.tsv -k 10,100 > cuts.tsv"},
    .run = run,
};

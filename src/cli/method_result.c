/* What becomes of a method's result: --min-size, writing, and what is said of it. */
#include "method_options.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/search/min_size.h"

void gc_doubt_result(const gc_graph *graph, const gc_clustering *result, bool named,
                     const char *if_alone, const char *if_one) {
    gc_node clusters = gc_clustering_count(result);
    bool alone = clusters == graph->nodes && !gc_clustering_overlaps(result);
    if (graph->nodes > 1 && (alone || clusters == 1)) {
        gc_warn("%s%s%s: %s", named ? result->name : "", named ? ": " : "",
                alone ? "every node is alone" : "all nodes are in one cluster",
                gc_all_arcs(graph) == 0
                    ? "no edge joins two nodes; see how the graph was read with 'gclust info'"
                : alone ? if_alone
                        : if_one);
    }
}

/* The method's own number that sets how large its clusters are, such as --resolution; or NULL. */
static const gc_option *size_option(const gc_job *job) {
    GC_EACH_OPTION (option, job->command) {
        if (option->kind == GC_OPTION_REAL_LIST && option->methods & gc_chosen_method()->flags) {
            return option;
        }
    }
    return NULL;
}

static gc_phrase explain(const gc_job *job, bool alone) {
    const gc_method *method = gc_chosen_method();
    const gc_option *option = size_option(job);
    gc_phrase why;
    if (alone && gc_args.max_size.number == 1) {
        snprintf(why.text, sizeof why.text, "--max-size 1 allows nothing else");
    } else if (alone && method->flags & GC_DENSITY) {
        snprintf(why.text, sizeof why.text,
                 "%s joins only nodes whose density of weight exceeds --resolution; lower it "
                 "towards the graph's own, %.2g, or try --resolution auto",
                 method->name,
                 gc_unit_resolution(method, &job->input.graph, &gc_args.settings.method));
    } else if (option) {
        bool lower = alone != (option->value == &gc_args.scale || method->flags & GC_MARKOV_TIME);
        snprintf(why.text, sizeof why.text, "%s finds no %s at this %s; try a %s %s", method->name,
                 alone ? "merge that pays" : "split that pays", option->name,
                 lower ? "lower" : "higher", gc_option_word(option).text);
    } else {
        snprintf(why.text, sizeof why.text,
                 "%s sees no structure in this graph; try %sanother method (-m)%s", method->name,
                 method->flags & GC_TAKES_CLUSTERS ? "-k, or " : "",
                 gc_args.rho.text ? ", or a lower --rho" : "");
    }
    return why;
}

/* One warning of each kind is enough. With -k, or all nodes fixed, the number was the user's. */
static void doubt_results(const gc_job *job, const gc_clusterings *list, bool folded) {
    const gc_graph *graph = &job->input.graph;
    bool said[2] = {false, false};
    for (size_t index = 0; !gc_args.clusters.given && index < list->count; index++) {
        gc_node clusters = list->items[index].partition.clusters;
        bool alone = clusters == graph->nodes;
        if ((alone || clusters == 1) && !said[alone]) {
            gc_phrase why = explain(job, alone);
            gc_doubt_result(graph, &list->items[index], list->count > 1, why.text,
                            folded ? "--min-size has folded the others into it; lower that"
                            : gc_args.fixed.given ? "--fixed ties them, or --resolution merges them"
                                                  : why.text);
            said[alone] = true;
        }
    }
}

/* Sets `folded` if that has left one cluster of several. */
static gc_status apply_min_size(const gc_graph *graph, gc_clusterings *list, bool *folded,
                                gc_error *error) {
    gc_node least = (gc_node)gc_args.min_size.number;
    bool fitted = gc_args.max_size.given || gc_args.fixed.given; /* by gc_run_within */
    gc_node most_small = 0;
    gc_phase_begin("folding small clusters");
    for (size_t index = 0; index < list->count; index++) {
        gc_partition *partition = &list->items[index].partition;
        gc_node small = 0;
        bool several = partition->clusters > 1;
        gc_status status =
            fitted ? GC_OK : gc_fold_small_clusters(graph, least, partition, &small, error);
        gc_node *sizes = fitted ? gc_partition_sizes(partition) : NULL;
        if (status != GC_OK || (fitted && !sizes)) {
            return status ? status : gc_out_of_memory(error);
        }
        for (gc_node cluster = 0; sizes && cluster < partition->clusters; cluster++) {
            small += sizes[cluster] < least;
        }
        free(sizes);
        *folded |= several && partition->clusters == 1;
        most_small = small > most_small ? small : most_small;
    }
    if (most_small > 0) {
        gc_say(fitted ? GC_WARNING : GC_NOTE,
               "%u cluster%s left below --min-size, with no positive weight to any other%s",
               most_small, gc_plural(most_small),
               fitted ? ", or with no nodes to spare under --max-size or --fixed" : "");
    }
    return GC_OK;
}

static void report_result(const char *how, const gc_clusterings *list) {
    gc_node fewest = GC_NONE;
    gc_node most = 0;
    for (size_t index = 0; index < list->count; index++) {
        gc_node count = list->items[index].partition.clusters;
        fewest = count < fewest ? count : fewest;
        most = count > most ? count : most;
    }
    char partitions[48] = "";
    char range[24] = "";
    if (list->count > 1) {
        snprintf(partitions, sizeof partitions, "%zu partitions of ", list->count);
    }
    if (fewest < most) {
        snprintf(range, sizeof range, "%u to ", fewest);
    }
    gc_note("%s found %s%s%u cluster%s in %.2f s", how, partitions, range, most, gc_plural(most),
            gc_elapsed());
}

gc_status gc_finish_clusterings(const gc_job *job, const char *how, gc_clusterings *list,
                                gc_error *error) {
    if (gc_ranks().rank > 0) {
        return GC_OK;
    }
    bool folded = false;
    gc_status status =
        gc_args.min_size.given ? apply_min_size(&job->input.graph, list, &folded, error) : GC_OK;
    if (status == GC_OK) {
        status = gc_job_write_clusterings(job, list, error);
    }
    if (status == GC_OK) {
        doubt_results(job, list, folded);
        report_result(how, list);
    }
    return status;
}

#include "method_options.h"

#include "gclust/base/progress.h"
#include "gclust/build/fingerprint.h"
#include "gclust/run/ranks.h"
#include "gclust/search/min_size.h"

#include <string.h>

static const gc_method *chosen;
static const gc_option *varied; /* the option that lists several values, or NULL */

const gc_method *gc_chosen_method(void) {
    return chosen;
}

static gc_status refuse_for_method(const gc_option *option, gc_error *error) {
    char others[256] = "";
    for (size_t index = 0; gc_method_at(index); index++) {
        size_t used = strlen(others);
        if (gc_method_at(index)->flags & option->methods) {
            snprintf(others + used, sizeof others - used, "%s%s", used ? ", " : "",
                     gc_method_at(index)->name);
        }
    }
    return gc_fail(error, GC_USAGE, "%s takes no %s; these methods (-m) do: %s", chosen->name,
                   gc_option_word(option).text, others);
}

static gc_status check_given(const gc_option *option, gc_error *error) {
    if (option->methods && !(chosen->flags & option->methods)) {
        return refuse_for_method(option, error);
    }
    if (option->kind == GC_OPTION_INPUT && gc_ranks().count > 1 &&
        strcmp(option->value->text, "-") == 0) {
        return gc_fail(error, GC_USAGE, "under MPI every rank reads --%s, so it cannot be -",
                       option->name);
    }
    if (option->value->count > 1 && varied) {
        return gc_fail(error, GC_USAGE, "only one of %s and %s can list several values",
                       gc_option_word(varied).text, gc_option_word(option).text);
    }
    varied = option->value->count > 1 ? option : varied;
    return GC_OK;
}

gc_status gc_choose_method(const gc_job *job, gc_error *error) {
    if (gc_ranks().count > 1 && strcmp(job->graph_path, "-") == 0) {
        return gc_fail(error, GC_USAGE, "under MPI every rank reads the graph, so it cannot be -");
    }
    const gc_method *unnamed = gc_args.exec.given       ? &gc_method_exec
                               : gc_args.clusters.given ? &gc_method_spectral
                                                        : gc_method_at(0);
    chosen = gc_args.method.given ? gc_method_at(gc_args.method.choice) : unnamed;
    gc_args.method.text = gc_args.exec.given ? NULL : chosen->name;
    if (chosen->flags & GC_NEEDS_CLUSTERS && !gc_args.clusters.given) {
        return gc_fail(error, GC_USAGE, "%s needs -k, the number of clusters", chosen->name);
    }
    gc_status status = GC_OK;
    GC_EACH_OPTION (option, job->command) {
        status = status || !option->value->given ? status : check_given(option, error);
    }
    return status;
}

size_t gc_variant_count(void) {
    return varied ? varied->value->count : 1;
}

gc_variant gc_variant_at(size_t index) {
    gc_settings settings = gc_args.settings;
    gc_heading name = {""};
    if (varied) {
        gc_option_store(varied, index, &settings);
        name = gc_heading_for(varied->letter ? (char[]){varied->letter, '\0'} : varied->name,
                              varied->value->list[index]);
    }
    return (gc_variant){settings.method, name};
}

gc_status gc_check_method_input(const gc_job *job, size_t columns, gc_error *error) {
    gc_node nodes = job->input.graph.nodes;
    for (size_t index = 0; index < gc_args.clusters.count; index++) {
        if (gc_args.clusters.list[index] > nodes) {
            return gc_fail(error, GC_USAGE,
                           "-k asks for %.0f clusters, but the graph has %u node%s",
                           gc_args.clusters.list[index], nodes, gc_plural(nodes));
        }
    }
    bool same = true;
    gc_status status = gc_method_check_kind(chosen, &job->input.graph, error);
    status = status ? status : gc_job_expect_clusterings(job, columns, false, error);
    if (status == GC_OK && gc_ranks().count > 1) {
        status = gc_ranks_compare(gc_graph_fingerprint(&job->input), &same, error);
    }
    return status != GC_OK || same
               ? status
               : gc_fail(error, GC_BAD_INPUT, "%s: the ranks have read different graphs",
                         job->graph_path);
}

static gc_status apply_min_size(const gc_graph *graph, gc_clusterings *list, gc_error *error) {
    gc_status status = GC_OK;
    gc_node most_stranded = 0;
    gc_phase_begin("folding small clusters");
    for (size_t index = 0; status == GC_OK && index < list->count; index++) {
        gc_node stranded = 0;
        status = gc_fold_small_clusters(graph, (gc_node)gc_args.min_size.number,
                                        &list->items[index].partition, &stranded, error);
        most_stranded = stranded > most_stranded ? stranded : most_stranded;
    }
    if (status == GC_OK && most_stranded > 0) {
        gc_note("%u cluster%s left below --min-size, with no edge to any other", most_stranded,
                gc_plural(most_stranded));
    }
    return status;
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
    gc_status status =
        gc_args.min_size.given ? apply_min_size(&job->input.graph, list, error) : GC_OK;
    if (status == GC_OK) {
        status = gc_job_write_clusterings(job, list, error);
    }
    if (status == GC_OK) {
        report_result(how, list);
    }
    return status;
}

#include "method_options.h"

#include "gclust/base/progress.h"
#include "gclust/build/fingerprint.h"
#include "gclust/run/ranks.h"
#include "gclust/search/min_size.h"

#include <string.h>

static gc_value method, clusters, resolution, scale, command, min_size;
static const gc_method *chosen;

static const char *method_name(size_t index) {
    return gc_method_at(index) ? gc_method_at(index)->name : NULL;
}

const gc_option gc_method_option_table[] = {
    {"method", 'm', GC_OPTION_CHOICE, "METHOD", .choice = method_name, .value = &method,
     .help = "the clustering method; without it leiden, or spectral if -k is given"},
    {"clusters", 'k', GC_OPTION_WHOLE_LIST, "K,...", .minimum = 1, .maximum = GC_MAX_NODES,
     .value = &clusters, .help = "find exactly K clusters"},
    {"resolution", 0, GC_OPTION_REAL_LIST, "X,...", "1", .minimum = 0, .maximum = 1e300,
     .value = &resolution, .help = "a higher resolution gives more and smaller clusters"},
    {"scale", 's', GC_OPTION_REAL_LIST, "S,...", "0.5", .minimum = 0, .maximum = 1, .value = &scale,
     .help = "for bec2: 0 rewards only precision, 1 only recall"},
    {"exec", 0, GC_OPTION_TEXT, "COMMAND", .value = &command,
     .help = "cluster with a shell command that reads 'node node weight' lines and prints 'node "
             "cluster' lines; it gets GCLUST_SEED, GCLUST_NODES and, with -k, GCLUST_K"},
    {"min-size", 0, GC_OPTION_WHOLE, "N", .minimum = 1, .maximum = GC_MAX_NODES, .value = &min_size,
     .help = "fold clusters of fewer than N nodes into their best neighbours"},
    {0},
};

const gc_method *gc_chosen_method(void) {
    return chosen;
}

gc_status gc_require_method_flag(unsigned flag, const char *option, gc_error *error) {
    if (chosen->flags & flag) {
        return GC_OK;
    }
    char others[256] = "";
    for (size_t index = 0; gc_method_at(index); index++) {
        size_t used = strlen(others);
        if (gc_method_at(index)->flags & flag) {
            snprintf(others + used, sizeof others - used, "%s%s", used ? ", " : "",
                     gc_method_at(index)->name);
        }
    }
    return gc_fail(error, GC_USAGE, "%s takes no %s; these methods (-m) do: %s", chosen->name,
                   option, others);
}

static gc_status check_settings(gc_error *error) {
    gc_status status = GC_OK;
    if (clusters.given) {
        status = gc_require_method_flag(GC_TAKES_CLUSTERS | GC_NEEDS_CLUSTERS, "-k", error);
    } else if (chosen->flags & GC_NEEDS_CLUSTERS) {
        status = gc_fail(error, GC_USAGE, "%s needs -k, the number of clusters", chosen->name);
    }
    if (status == GC_OK && resolution.given) {
        status = gc_require_method_flag(GC_TAKES_RESOLUTION, "--resolution", error);
    }
    if (status == GC_OK && scale.given) {
        status = gc_require_method_flag(GC_TAKES_SCALE, "-s", error);
    }
    if (status == GC_OK && clusters.given && (resolution.given || min_size.given)) {
        status = gc_fail(error, GC_USAGE, "-k fixes the number of clusters, so it excludes %s",
                         resolution.given ? "--resolution" : "--min-size");
    }
    return status;
}

gc_status gc_choose_method(const gc_job *job, gc_error *error) {
    if (command.given && method.given) {
        return gc_fail(error, GC_USAGE, "--exec takes the place of -m; give only one");
    }
    if (gc_ranks().count > 1 && strcmp(job->graph_path, "-") == 0) {
        return gc_fail(error, GC_USAGE, "under MPI every rank reads the graph, so it cannot be -");
    }
    const gc_method *unnamed = clusters.given ? &gc_method_spectral : gc_method_at(0);
    chosen = command.given ? &gc_method_exec : method.given ? gc_method_at(method.choice) : unnamed;
    method.text = command.given ? NULL : chosen->name; /* for --stats */
    return check_settings(error);
}

size_t gc_variant_count(void) {
    return clusters.given ? clusters.count : resolution.given ? resolution.count : scale.count;
}

gc_variant gc_variant_at(size_t index) {
    gc_variant variant = {.settings = {.resolution = resolution.number,
                                       .scale = scale.number,
                                       .seed = gc_common.seed.seed,
                                       .command = command.text}};
    if (clusters.given) {
        variant.settings.clusters = (gc_node)clusters.list[index];
        variant.name = gc_heading_for("k", clusters.list[index]);
    } else if (resolution.given) {
        variant.settings.resolution = resolution.list[index];
        variant.name = gc_heading_for("resolution", resolution.list[index]);
    } else {
        variant.settings.scale = scale.list[index];
        variant.name = gc_heading_for("s", scale.list[index]);
    }
    if (gc_variant_count() == 1) {
        variant.name.text[0] = '\0';
    }
    return variant;
}

gc_status gc_check_method_input(const gc_job *job, size_t columns, gc_error *error) {
    gc_node nodes = job->input.graph.nodes;
    for (size_t index = 0; index < clusters.count; index++) {
        if (clusters.list[index] > nodes) {
            return gc_fail(error, GC_USAGE,
                           "-k asks for %.0f clusters, but the graph has %u node%s",
                           clusters.list[index], nodes, gc_plural(nodes));
        }
    }
    bool same = true;
    gc_status status = gc_job_expect_clusterings(job, columns, false, error);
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
        status = gc_fold_small_clusters(graph, (gc_node)min_size.number,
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
    gc_status status = min_size.given ? apply_min_size(&job->input.graph, list, error) : GC_OK;
    if (status == GC_OK) {
        status = gc_job_write_clusterings(job, list, error);
    }
    if (status == GC_OK) {
        report_result(how, list);
    }
    return status;
}

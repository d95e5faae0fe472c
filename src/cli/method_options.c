#include "method_options.h"
#include "room.h"
#include "shard.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/build/fingerprint.h"
#include "gclust/build/kinds.h"
#include "gclust/formats/write.h"

#include <string.h>

static const gc_method *chosen;
static const gc_option *varied; /* the option that lists several values, or NULL */

const gc_method *gc_chosen_method(void) {
    return chosen;
}

static gc_status refuse_for_method(const gc_option *option, gc_error *error) {
    char others[256] = "";
    for (size_t index = 0; gc_method_at(index); index++) {
        if (gc_method_at(index)->flags & option->methods) {
            gc_append_note(others, sizeof others, gc_method_at(index)->name);
        }
    }
    return gc_fail(error, GC_USAGE, "%s takes no %s; these methods (-m) do: %s", chosen->name,
                   gc_option_word(option).text, others);
}

static gc_status check_given(const gc_option *option, gc_error *error) {
    if (option->methods && !(chosen->flags & option->methods)) {
        return refuse_for_method(option, error);
    }
    if (option->kind == GC_OPTION_INPUT && gc_ranks().count > 1 && !gc_args.shard.given &&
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
    bool plain = gc_kind_flags(gc_args.settings.graph.kind) == 0;
    const gc_method *unnamed = gc_args.exec.given                ? &gc_method_exec
                               : gc_args.clusters.given && plain ? &gc_method_spectral
                                                                 : gc_method_at(0);
    chosen = gc_args.method.given ? gc_method_at(gc_args.method.choice) : unnamed;
    gc_args.method.text = gc_args.exec.given ? NULL : chosen->name;
    if (chosen->flags & GC_NEEDS_CLUSTERS && !gc_args.clusters.given) {
        return gc_fail(error, GC_USAGE, "%s needs -k, the number of clusters", chosen->name);
    }
    if (gc_args.max_size.given && gc_args.min_size.number > gc_args.max_size.number) {
        return gc_fail(error, GC_USAGE, "--min-size cannot exceed --max-size");
    }
    if (gc_args.levels.given && (gc_args.resolution.keyword || gc_args.resolution.count > 1)) {
        return gc_fail(error, GC_USAGE, "--levels chooses its own scales, around one --resolution");
    }
    gc_status status = gc_args.shard.given ? gc_check_shard_method(chosen, error) : GC_OK;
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

/* Gives --resolution the values that the graph suggests, as if they had been typed. */
static gc_status choose_resolutions(const gc_job *job, gc_error *error) {
    const gc_graph *graph = &job->input.graph;
    gc_value *value = &gc_args.resolution;
    gc_scales scales = {0};
    free(value->list);
    value->list = gc_alloc(GC_MOST_LEVELS, sizeof *value->list);
    gc_status status = value->list ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK && value->keyword) {
        gc_phase_begin("trying resolutions");
        status = gc_stable_scales(chosen, graph, &gc_args.settings.method, &scales, error);
    }
    if (status != GC_OK) {
        return status;
    }
    value->list[0] = gc_unit_resolution(chosen, graph, &gc_args.settings.method);
    for (size_t at = 0; at < scales.count; at++) {
        gc_scale scale = scales.items[at];
        gc_note("resolution %g gives %u clusters, which last from %g to %g", scale.resolution,
                scale.clusters, scale.lowest, scale.highest);
        value->list[at] = scale.resolution;
    }
    value->count = scales.count;
    if (scales.count == 0 && value->keyword) {
        gc_warn("no stable scale: the clusters change with every resolution or seed; using "
                "--resolution %g",
                value->list[0]);
    } else if (scales.count > 1 &&
               gc_check_format(gc_job_format(), scales.count, false, &(gc_error){""}) != GC_OK) {
        gc_warn("the format %s holds one partition, so only the best scale is written",
                gc_job_format());
        value->count = 1;
    }
    value->count += value->count == 0;
    gc_args.settings.method.resolution = value->list[0];
    varied = value->count > 1 ? gc_option_named(job->command, gc_text_of("resolution")) : varied;
    return GC_OK;
}

gc_status gc_prepare_method(const gc_job *job, size_t columns, gc_error *error) {
    gc_node nodes = job->input.graph.nodes;
    for (size_t index = 0; index < gc_args.clusters.count; index++) {
        if (gc_args.clusters.list[index] > nodes) {
            return gc_fail(error, GC_USAGE,
                           "-k asks for %.0f clusters, but the graph has %u node%s",
                           gc_args.clusters.list[index], nodes, gc_plural(nodes));
        }
    }
    if (chosen == &gc_method_spectral && !gc_args.method.given && job->input.graph.kind) {
        chosen = &gc_method_leiden; /* a gcsr file has its kind without any flag */
        gc_args.method.text = chosen->name;
    }
    bool same = true;
    gc_status status = gc_method_check_kind(chosen, &job->input.graph, error);
    status =
        status || !gc_has_names() ? status : gc_job_expect_clusterings(job, columns, false, error);
    if (status == GC_OK && gc_ranks().count > 1 && !gc_args.shard.given) {
        status = gc_ranks_compare(gc_graph_fingerprint(&job->input), &same, error);
    }
    if (status == GC_OK && !same) {
        return gc_fail(error, GC_BAD_INPUT, "%s: the ranks have read different graphs",
                       job->graph_path);
    }
    if (status == GC_OK && gc_can_shard(chosen)) {
        status = gc_check_room_to_search(&job->input.graph, error);
    }
    /* On a larger graph it is memory that is short. */
    if (gc_all_arcs(&job->input.graph) < 1 << 25 && !gc_args.shard.given) {
        gc_process_keep_small_blocks();
    }
    bool open = gc_args.resolution.keyword || (gc_args.levels.given && !gc_args.resolution.given);
    return status || !open ? status : choose_resolutions(job, error);
}

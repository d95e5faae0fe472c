/* Reading partitions as the common options ask. */
#include "shard.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/cli/cli.h"
#include "gclust/graph/name_set.h"
#include "gclust/graph/split.h"

/* With more files, a line for each would bury the rest. */
enum { FEW_FILES = 3 };

typedef struct {
    const char *path;
    gc_clusterings list;
    gc_read_report report;
    gc_status status;
    gc_error error;
} partition_source;

static void read_source(const gc_job *job, bool partial, partition_source *source) {
    gc_clustering_read_options options = {
        .format = gc_args.partition_from.text,
        .offset = (int64_t)gc_args.offset.number,
        /* Yesterday's nodes may happen to be today's shifted by one. */
        .offset_given = gc_args.offset.given || source->path == gc_args.match.text,
        .partial = partial,
        .no_comments = gc_args.no_comments.given,
    };
    source->status = gc_read_clusterings(source->path, &job->input.names, &options, &source->list,
                                         &source->report, &source->error);
}

/* Tells the user what was read, and moves it to the end of `list`. */
static gc_status take_source(partition_source *source, bool quietly, gc_clusterings *list,
                             gc_error *error) {
    size_t count = source->list.count;
    if (source->status != GC_OK) {
        *error = source->error;
        return source->status;
    }
    if (!gc_reserve(&list->items, &list->capacity, list->count + count, sizeof *list->items)) {
        return gc_out_of_memory(error);
    }
    memcpy(list->items + list->count, source->list.items, count * sizeof *list->items);
    list->count += count;
    source->list.count = 0;
    gc_print_warnings(&source->report);
    gc_say(quietly ? GC_DETAIL : GC_NOTE, "read %s: %zu partition%s (%s)",
           gc_input_name(source->path), count, gc_plural(count), source->report.detected);
    return GC_OK;
}

static gc_status rename_item(gc_clustering *item, const char *first, const char *joint,
                             const char *second, gc_error *error) {
    size_t size = strlen(first) + strlen(joint) + strlen(second) + 1;
    char *name = gc_alloc(size, 1);
    if (!name) {
        return gc_out_of_memory(error);
    }
    snprintf(name, size, "%s%s%s", first, joint, second);
    free(item->name);
    item->name = name;
    return GC_OK;
}

static gc_status name_by_file(partition_source *source, gc_error *error) {
    gc_status status = GC_OK;
    bool alone = source->list.count == 1;
    for (size_t index = 0; status == GC_OK && index < source->list.count; index++) {
        gc_clustering *item = &source->list.items[index];
        status = rename_item(item, source->path, alone ? "" : ":", alone ? "" : item->name, error);
    }
    return status;
}

/* Makes "a", "a" and "a" into "a", "a.2" and "a.3". */
static gc_status number_repeats(gc_clusterings *list, gc_error *error) {
    gc_name_set names = {0};
    size_t *uses = gc_alloc_zeroed(list->count, sizeof *uses);
    gc_status status = uses ? GC_OK : gc_out_of_memory(error);
    for (size_t index = 0; status == GC_OK && index < list->count; index++) {
        gc_clustering *item = &list->items[index];
        uint32_t name = 0;
        status = gc_name_set_add(&names, gc_text_of(item->name), &name, error);
        if (status == GC_OK && ++uses[name] > 1) {
            char number[24];
            snprintf(number, sizeof number, "%zu", uses[name]);
            status = rename_item(item, item->name, ".", number, error);
        }
    }
    free(uses);
    gc_name_set_free(&names);
    return status;
}

/* Many files get a thread each, and a few get all threads in turn. Those not yet begun when one
 * fails are left out. */
static void read_sources(const gc_job *job, partition_source *sources) {
    size_t count = job->operand_count;
    size_t failed = count;
    if (count <= FEW_FILES || 2 * count < (size_t)omp_get_max_threads()) {
        for (size_t at = 0; at < count && (at == 0 || sources[at - 1].status == GC_OK); at++) {
            read_source(job, false, &sources[at]);
        }
        return;
    }
#pragma omp parallel for schedule(dynamic)
    for (size_t at = 0; at < count; at++) {
        omp_set_num_threads(1); /* for this thread, until the region ends */
        if (at < __atomic_load_n(&failed, __ATOMIC_RELAXED)) {
            read_source(job, false, &sources[at]);
        }
        if (sources[at].status != GC_OK) {
            __atomic_store_n(&failed, at, __ATOMIC_RELAXED);
        }
    }
}

gc_status gc_job_read_operands(const gc_job *job, gc_clusterings *list, gc_error *error) {
    size_t count = job->operand_count;
    partition_source *sources = gc_alloc_zeroed(count, sizeof *sources);
    if (!sources) {
        return gc_out_of_memory(error);
    }
    for (size_t at = 0; at < count; at++) {
        sources[at].path = job->operands[at];
    }
    gc_phase_begin("reading partitions");
    read_sources(job, sources);
    gc_status status = GC_OK;
    for (partition_source *source = sources; source < sources + count; source++) {
        if (status == GC_OK && count > 1 && strcmp(source->path, "-") != 0) {
            status = name_by_file(source, error);
        }
        status = status ? status : take_source(source, count > FEW_FILES, list, error);
        gc_clusterings_free(&source->list);
    }
    free(sources);
    if (status == GC_OK && count > FEW_FILES) {
        gc_note("read %zu partitions from %zu files", list->count, count);
    }
    return status ? status : number_repeats(list, error);
}

gc_status gc_require_one_clustering(const gc_clusterings *list, const char *option, bool disjoint,
                                    gc_error *error) {
    const gc_clustering *items = list->items;
    if (list->count > 1) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: holds %zu partitions ('%s', '%s'%s), but %s takes one; cut the other "
                       "columns out",
                       items->source, list->count, items[0].name, items[1].name,
                       list->count > 2 ? ", ..." : "", option);
    }
    if (disjoint && gc_clustering_overlaps(items)) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: its clusters overlap, but %s takes one cluster for each node",
                       items->source, option);
    }
    return GC_OK;
}

static gc_status read_partial(const gc_job *job, const char *path, gc_clusterings *list,
                              gc_error *error) {
    partition_source source = {path};
    gc_phase_begin("reading partitions");
    read_source(job, true, &source);
    gc_status status = take_source(&source, false, list, error);
    gc_clusterings_free(&source.list);
    return status;
}

gc_status gc_job_read_truth(const gc_job *job, const char *path, gc_clusterings *truth,
                            gc_error *error) {
    gc_status status = read_partial(job, path, truth, error);
    return status ? status : gc_require_one_clustering(truth, "--truth", false, error);
}

gc_status gc_job_read_model(gc_job *job, gc_error *error) {
    const char *path = gc_args.fixed.given ? gc_args.fixed.text
                       : gc_has_names()    ? gc_args.match.text
                                           : NULL;
    gc_status status = path ? read_partial(job, path, &job->model, error) : GC_OK;
    return status || !path
               ? status
               : gc_require_one_clustering(&job->model, gc_args.fixed.given ? "--fixed" : "--match",
                                           true, error);
}

static gc_status read_start(const gc_job *job, const char *path, gc_partition *start,
                            gc_error *error) {
    gc_clusterings list = {0};
    gc_status status = read_partial(job, path, &list, error);
    status = status ? status : gc_require_one_clustering(&list, "--init", true, error);
    if (status == GC_OK) {
        /* Canonical, so that the file's labels and the order of its lines do not matter. */
        status = gc_partition_canonicalize(&list.items[0].partition, error);
    }
    if (status == GC_OK) {
        status = gc_partition_complete(&list.items[0].partition, error);
    }
    if (status == GC_OK) {
        *start = list.items[0].partition;
        list.items[0].partition = (gc_partition){0};
    }
    gc_clusterings_free(&list);
    return status;
}

gc_status gc_job_read_start(const gc_job *job, const char *path, gc_partition *start,
                            gc_error *error) {
    gc_status status = gc_has_names() ? read_start(job, path, start, error) : GC_OK;
    return gc_args.shard.given ? gc_partition_share(status, job->input.graph.nodes, start, error)
                               : status;
}

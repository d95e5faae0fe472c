/* --shard: what it refuses, and how the ranks come to hold the same partitions. Only rank 0 has the
 * nodes' names, so it alone reads partitions and writes. */
#include "shard.h"

#include "gclust/base/memory.h"
#include "gclust/base/ranks.h"
#include "gclust/formats/write.h"
#include "gclust/graph/split.h"

#include <string.h>

bool gc_can_shard(const gc_method *method) {
    return method->flags & GC_POTTS;
}

gc_status gc_check_shard_method(const gc_method *method, gc_error *error) {
    if (!gc_can_shard(method)) {
        return gc_fail(error, GC_USAGE,
                       "%s needs the whole graph, so it takes no --shard; these methods (-m) do: "
                       "leiden, louvain, cpm",
                       method->name);
    }
    const char *whole = gc_args.resolution.keyword      ? "--resolution auto"
                        : gc_args.settings.pasco.median ? "--fuse median"
                                                        : NULL;
    if (whole) {
        return gc_fail(error, GC_USAGE, "%s needs the whole graph, so it excludes --shard", whole);
    }
    return gc_format_holds_edges(gc_job_format())
               ? gc_fail(error, GC_USAGE,
                         "the format %s holds the edges too, which --shard keeps apart; --to tsv "
                         "holds only the clusters",
                         gc_job_format())
               : GC_OK;
}

bool gc_has_names(void) {
    return !gc_args.shard.given || gc_ranks().rank == 0;
}

gc_status gc_share_clusterings(const gc_job *job, gc_status status, gc_clusterings *list,
                               gc_error *error) {
    if (!gc_args.shard.given) {
        return status;
    }
    size_t count = list->count;
    for (size_t at = 0; status == GC_OK && at < count; at++) {
        if (gc_clustering_overlaps(&list->items[at])) {
            status = gc_fail(error, GC_USAGE,
                             "%s: its clusters overlap, but --shard measures only partitions",
                             list->items[at].source);
        }
    }
    status = gc_ranks_copy(status, &count, sizeof count, 0, GC_ALL_RANKS, error);
    for (size_t at = 0; status == GC_OK && at < count; at++) {
        gc_partition copy = {0};
        status = gc_partition_share(status, job->input.graph.nodes,
                                    gc_has_names() ? &list->items[at].partition : &copy, error);
        status = status || gc_has_names() ? status : gc_clusterings_add(list, "", &copy, error);
        gc_partition_free(&copy);
    }
    return status;
}

gc_parked_names gc_park_names(gc_names *names) {
    gc_parked_names parked = {0};
    const int64_t *numbers = gc_args.shard.given && !names->borrowed ? names->numbers : NULL;
    gc_node close = 1;
    while (numbers && close < names->count &&
           (uint64_t)numbers[close] - (uint64_t)numbers[close - 1] <= UINT8_MAX) {
        close++;
    }
    parked.steps = numbers && close == names->count ? gc_alloc(close, 1) : NULL;
    if (parked.steps) {
        parked.first = numbers[0];
        for (gc_node node = 1; node < close; node++) {
            parked.steps[node] = (uint8_t)(numbers[node] - numbers[node - 1]);
        }
        gc_names_forget(names);
    }
    return parked;
}

gc_status gc_fetch_names(gc_status status, gc_parked_names parked, gc_names *names,
                         gc_error *error) {
    if (status == GC_OK && parked.steps) {
        status = gc_names_numbered(0, names->count, names, error);
        for (gc_node node = 0; status == GC_OK && node < names->count; node++) {
            names->numbers[node] =
                node > 0 ? names->numbers[node - 1] + parked.steps[node] : parked.first;
        }
    }
    free(parked.steps);
    return status;
}

#include "gclust/graph/clustering.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

gc_status gc_cover_canonicalize(gc_cover *cover, gc_error *error) {
    if (cover->offsets[cover->nodes] >= GC_NONE) {
        return gc_fail(error, GC_FAILED, "a clustering may hold at most %u memberships",
                       GC_NONE - 1);
    }
    /* The memberships stand in node order, so they rank the clusters as a partition's nodes do. */
    gc_partition memberships = {(gc_node)cover->offsets[cover->nodes], cover->clusters,
                                cover->labels};
    gc_status status = gc_partition_canonicalize(&memberships, error);
    cover->clusters = memberships.clusters;
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(memberships.nodes))
    for (gc_node node = 0; node < cover->nodes; node++) {
        gc_sort_nodes(cover->labels + cover->offsets[node],
                      cover->offsets[node + 1] - cover->offsets[node]);
    }
    return status;
}

void gc_cover_free(gc_cover *cover) {
    free(cover->offsets);
    free(cover->labels);
    *cover = (gc_cover){0};
}

static void clustering_free(gc_clustering *clustering) {
    free(clustering->name);
    free(clustering->source);
    gc_partition_free(&clustering->partition);
    gc_cover_free(&clustering->cover);
    gc_names_free(&clustering->cluster_names);
}

static gc_status append(gc_clusterings *list, gc_clustering item, gc_error *error) {
    if (!item.name || !gc_reserve(&list->items, &list->capacity, list->count + 1, sizeof item)) {
        clustering_free(&item);
        return gc_out_of_memory(error);
    }
    list->items[list->count++] = item;
    return GC_OK;
}

gc_status gc_clusterings_add(gc_clusterings *list, const char *name, gc_partition *partition,
                             gc_error *error) {
    gc_clustering item = {.name = gc_duplicate_string(name), .partition = *partition};
    *partition = (gc_partition){0};
    return append(list, item, error);
}

gc_status gc_clusterings_add_cover(gc_clusterings *list, const char *name, gc_cover *cover,
                                   gc_error *error) {
    gc_clustering item = {.name = gc_duplicate_string(name), .cover = *cover};
    *cover = (gc_cover){0};
    return append(list, item, error);
}

void gc_clusterings_free(gc_clusterings *list) {
    for (size_t index = 0; index < list->count; index++) {
        clustering_free(&list->items[index]);
    }
    free(list->items);
    *list = (gc_clusterings){0};
}

/* Clusterings as users see them: named, and possibly overlapping. */
#ifndef GCLUST_CLUSTERING_H
#define GCLUST_CLUSTERING_H

#include "gclust/graph/names.h"
#include "gclust/graph/partition.h"

/* Node v is in clusters labels[offsets[v]] to labels[offsets[v + 1] - 1]: distinct, in rising
 * order, and none where the cover leaves v out. */
typedef struct {
    gc_node nodes;
    gc_node clusters;
    uint64_t *offsets;
    gc_node *labels;
} gc_cover;

/* Holds a cover if some node may have several clusters, and a partition otherwise. */
typedef struct {
    char *name;   /* its column's heading */
    char *source; /* the file that it came from, for messages; NULL if it was computed */
    gc_partition partition;
    gc_cover cover;
    gc_names cluster_names; /* the labels in its file, until it is renumbered; else empty */
} gc_clustering;

typedef struct {
    gc_clustering *items;
    size_t count;
    size_t capacity;
} gc_clusterings;

static inline bool gc_clustering_overlaps(const gc_clustering *clustering) {
    return clustering->cover.offsets != NULL;
}

static inline gc_node gc_clustering_count(const gc_clustering *clustering) {
    return gc_clustering_overlaps(clustering) ? clustering->cover.clusters
                                              : clustering->partition.clusters;
}

/* The clusters of one node, whichever form the clustering has. Returns how many they are. */
static inline size_t gc_clustering_of(const gc_clustering *clustering, gc_node node,
                                      const gc_node **labels) {
    if (gc_clustering_overlaps(clustering)) {
        *labels = clustering->cover.labels + clustering->cover.offsets[node];
        return clustering->cover.offsets[node + 1] - clustering->cover.offsets[node];
    }
    *labels = clustering->partition.labels + node;
    return **labels != GC_NONE;
}

/* As gc_partition_canonicalize. */
gc_status gc_cover_canonicalize(gc_cover *cover, gc_error *error);
void gc_cover_free(gc_cover *cover);

/* Append under a copy of `name`. They take the partition or cover over, also on failure. */
gc_status gc_clusterings_add(gc_clusterings *list, const char *name, gc_partition *partition,
                             gc_error *error);
gc_status gc_clusterings_add_cover(gc_clusterings *list, const char *name, gc_cover *cover,
                                   gc_error *error);
void gc_clusterings_free(gc_clusterings *list);

#endif

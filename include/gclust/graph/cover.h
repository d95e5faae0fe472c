/* Questions about overlapping clusters. */
#ifndef GCLUST_COVER_H
#define GCLUST_COVER_H

#include "gclust/graph/clustering.h"

/* How many clusters a node is in. */
static inline gc_node gc_cover_length(const gc_cover *cover, gc_node node) {
    return (gc_node)(cover->offsets[node + 1] - cover->offsets[node]);
}

/* Whether a node is in a cluster, by binary search. */
static inline bool gc_cover_holds(const gc_cover *cover, gc_node node, gc_node cluster) {
    const gc_node *first = cover->labels + cover->offsets[node];
    gc_node left = gc_cover_length(cover, node);
    for (; left > 1; left -= left / 2) {
        first += first[left / 2] <= cluster ? left / 2 : 0;
    }
    return left > 0 && *first == cluster;
}

static inline uint64_t gc_pairs_among(uint64_t nodes) {
    return nodes * (nodes - 1) / 2;
}

/* The node pairs that share a cluster. They are counted without being listed. */
gc_status gc_cover_pairs(const gc_cover *cover, uint64_t *result, gc_error *error);

/* The members of each cluster, as a cover whose nodes are the clusters. */
gc_status gc_cover_transpose(const gc_cover *cover, gc_cover *result, gc_error *error);

#endif

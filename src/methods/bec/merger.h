/* Merges clusters one pair at a time, knowing what lies between any two. All the merges together
 * take O(m log m) time, because the side with fewer edges is the one that moves. */
#ifndef GCLUST_BEC_MERGER_H
#define GCLUST_BEC_MERGER_H

#include "search.h"

typedef struct {
    uint64_t key; /* the two clusters, the higher first; 0 in a free slot */
    double weight;
    int64_t edges;
} gc_link;

typedef struct {
    gc_search *search;
    gc_link *links; /* a hash table with linear probing */
    size_t slots;
    gc_node *next; /* each cluster's members form a ring */
    gc_arc *arcs;  /* of each cluster's members */
} gc_merger;

gc_status gc_merger_begin(gc_search *search, gc_merger *result, gc_error *error);

/* What a merge of the different clusters of two nodes would bring inside. */
gc_content gc_merger_between(const gc_merger *merger, gc_node first, gc_node second);

void gc_merger_merge(gc_merger *merger, gc_node first, gc_node second);

void gc_merger_free(gc_merger *merger);

#endif

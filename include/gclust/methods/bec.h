/* Clusterings whose node pairs best match the graph's edges, by the F-score of fscore.h
 * (Gaume, Achitouv and Chavalarias 2024; Gaume, BEC.2). */
#ifndef GCLUST_BEC_H
#define GCLUST_BEC_H

#include "gclust/quality/fscore.h"

typedef enum {
    GC_BEC_LEIDEN, /* ends where no move of a node and no merge raises F */
    GC_BEC_MMM,    /* BEC.2 as published: move, merge, move */
    GC_BEC_COSP,   /* BEC: one pass of merges, along the edges by falling similarity */
} gc_bec_algorithm;

typedef struct {
    gc_bec_algorithm algorithm;
    double scale; /* 0 gives cliques, and 1 components */
    uint64_t seed;
    const gc_partition *start; /* complete, or NULL */

    /* Set only for GC_BEC_LEIDEN on a coarsening, as in gc_method_options. */
    const gc_graph *original;
    const gc_node *sizes;

    double epsilon; /* GC_BEC_MMM repeats a pass of moves that adds more than this to F */
} gc_bec_options;

/* Finds a partition with a high F-score, no lower than that of the start. The caller frees
 * `result`, and `match` is what the search tracked for it. About O(n + m) time and memory. */
gc_status gc_bec(const gc_graph *graph, gc_bec_options options, gc_partition *result,
                 gc_match *match, gc_error *error);

typedef enum {
    GC_OVERLAP_DENSEST, /* three passes, which take the densest offers first */
    GC_OVERLAP_BY_GAIN, /* BEC.2's: one pass, by what each offer alone would gain */
    GC_OVERLAP_BY_EDGE, /* BEC's: by falling similarity, counting a pair again in each cluster */
} gc_overlap_algorithm;

/* Lets nodes join their neighbours' clusters as well while that raises F at `scale`, then drops
 * each cluster that lies within another. O(m) times the size of a cluster. */
gc_status gc_bec_overlap(const gc_graph *graph, const gc_partition *partition, double scale,
                         gc_overlap_algorithm algorithm, gc_cover *result, gc_inside *inside,
                         gc_error *error);

enum { GC_PROFILE_SCALES = 24 };

typedef struct {
    double scale;
    gc_node clusters;
    gc_match match;
    double agreement; /* the F-score between the partition and its overlapping extension */
    bool peak;
} gc_profile_point;

/* Clusters the graph at a range of scales from 0 to 1; `options.scale` is not used. */
gc_status gc_bec_profile(const gc_graph *graph, gc_bec_options options,
                         gc_profile_point profile[GC_PROFILE_SCALES], gc_error *error);

/* Marks the interior maxima of the agreement, which are the graph's intrinsic scales. Returns the
 * highest, or NULL if there is none. */
const gc_profile_point *gc_profile_mark_peaks(gc_profile_point *profile, size_t count);

#endif

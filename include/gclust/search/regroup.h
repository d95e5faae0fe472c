/* Steps for objectives that the multilevel search cannot express, because they fix or price the
 * number of clusters: cutting clusters into pieces, and merging clusters.
 *
 * Wherever there are `sizes`, they say how many nodes each node stands for; NULL means one each. */
#ifndef GCLUST_REGROUP_H
#define GCLUST_REGROUP_H

#include "gclust/search/sweep.h"

/* What it would cost to join a node or a cluster to `target`, or to set it apart. */
typedef struct {
    double cost;
    gc_node source;
    gc_node target;
} gc_step;

/* By rising cost, and equal ones by source. */
void gc_steps_sort(gc_step *steps, size_t count);

typedef struct gc_merge_options gc_merge_options;

/* Writes a cheap merge for each node of a graph whose nodes are clusters, with the smaller of the
 * two as its source. A node that has none gets an infinite cost. */
typedef gc_status gc_merge_finder(const gc_graph *clusters, const gc_node *sizes,
                                  const gc_merge_options *options, gc_step *merges,
                                  gc_error *error);

struct gc_merge_options {
    gc_merge_finder *find;
    gc_node clusters; /* how many to leave, or 0 to merge for as long as it pays */
    double penalty;   /* for the finder, as is the seed */
    uint64_t seed;
    const double *masses; /* of the nodes, or NULL; the finder gets those of its own */
};

/* Merges clusters greedily. Stops early only if no merge has a finite cost. */
gc_status gc_merge_clusters(const gc_graph *graph, const gc_node *sizes, gc_merge_options options,
                            gc_partition *partition, gc_error *error);

/* The plain graph of the edges inside clusters, without loops. Free it also after a failure. */
gc_status gc_inner_edges(const gc_graph *graph, const gc_node *labels, gc_graph *inner,
                         gc_error *error);

/* Cuts each cluster into the communities that it holds. One without any stays whole. */
gc_status gc_split_communities(const gc_graph *graph, const gc_partition *partition, uint64_t seed,
                               gc_partition *pieces, gc_error *error);

/* The last resort for reaching a number of clusters, which is at most that of the nodes: drops
 * empty clusters, and sets single nodes apart until there are at least that many. */
gc_status gc_split_nodes_off(gc_partition *partition, gc_node clusters, gc_error *error);

#endif

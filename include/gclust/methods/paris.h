/* Paris (Bonald, Charpentier, Galland and Hollocou 2018): the hierarchy that merging the two
 * closest clusters again and again gives. */
#ifndef GCLUST_PARIS_H
#define GCLUST_PARIS_H

#include "gclust/score/levels.h"

/* What a cluster weighs: its volume, as in the paper, or its number of nodes (average linkage). */
typedef enum { GC_PRIOR_DEGREE, GC_PRIOR_UNIFORM } gc_prior;

/* The exact tree under the distance p(a) p(b) / p(a, b); components join at an infinite height.
 * The caller frees `result`. On failure it is empty. */
gc_status gc_paris(const gc_graph *graph, gc_prior prior, gc_tree *result, gc_error *error);

/* The number of clusters at a resolution: merges up to the height 1 / resolution are made. */
gc_node gc_paris_clusters_at(const gc_tree *tree, double resolution);

/* Refuses, as a usage error, a number of clusters that no level of the tree has. */
gc_status gc_paris_check_clusters(const gc_tree *tree, gc_node clusters, gc_error *error);

/* Moves the joins of components from infinity to twice the last finite height. */
void gc_paris_make_finite(gc_tree *tree);

/* Checks that a saved tree can be this graph's: only its last merges may join clusters without an
 * edge between them. Puts those back at infinity. `path` is for the message. */
gc_status gc_paris_adopt(const gc_graph *graph, gc_tree *tree, const char *path, gc_error *error);

#endif

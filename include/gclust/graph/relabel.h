/* Labels that last from one clustering to the next. */
#ifndef GCLUST_RELABEL_H
#define GCLUST_RELABEL_H

#include "gclust/graph/clustering.h"

/* Gives the clusters of a complete partition the labels of `model`, a partition that may leave
 * nodes out. Pairs of clusters match by falling overlap, and each label is used once. The other
 * clusters are numbered by falling size, from above the model's highest number. Sets
 * `cluster_names`, and numbers the clusters in their order. */
gc_status gc_take_labels(const gc_clustering *model, gc_clustering *clustering, gc_error *error);

#endif

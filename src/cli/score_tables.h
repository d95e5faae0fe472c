/* The three tables that `gclust score` can write. */
#ifndef GCLUST_SCORE_TABLES_H
#define GCLUST_SCORE_TABLES_H

#include "sheet.h"

typedef struct {
    const gc_graph *graph;
    const gc_clusterings *list;
    const gc_clustering *truth; /* or NULL */
    const double *dasgupta;     /* or NULL */
    gc_score_options options;
} gc_score_request;

/* Every measure of each clustering; of the tree alone if the list is empty. */
gc_status gc_write_score_table(const gc_score_request *request, gc_error *error);

/* A row for each cluster, under the label that it has in its file. */
gc_status gc_write_cluster_table(const gc_score_request *request, gc_error *error);

/* One measure between all the clusterings. Each column takes the part of the truth. */
gc_status gc_write_pairwise_table(const gc_score_request *request, gc_measure measure,
                                  gc_error *error);

#endif

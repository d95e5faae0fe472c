/* The table that `consensus --confidence` writes. */
#ifndef GCLUST_CLI_CONFIDENCE_TABLE_H
#define GCLUST_CLI_CONFIDENCE_TABLE_H

#include "gclust/bytes/output.h"
#include "gclust/ensemble/confidence.h"
#include "gclust/graph/clustering.h"

typedef struct {
    const gc_names *names;
    const gc_clusterings *results;
    gc_confidence *const *confidences; /* an array for each result */
    bool commas;                       /* CSV, and not TSV */
} gc_confidence_table;

/* A row for each node, and four columns for each result. With several results, each heading starts
 * with its result's name. */
gc_status gc_write_confidence_table(gc_output *output, const gc_confidence_table *table,
                                    gc_error *error);

#endif

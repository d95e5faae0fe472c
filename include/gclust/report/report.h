/* One self-contained web page that explains clusterings of a graph. */
#ifndef GCLUST_REPORT_H
#define GCLUST_REPORT_H

#include "gclust/bytes/output.h"
#include "gclust/formats/read.h"
#include "gclust/graph/tree.h"

typedef struct {
    const char *title;
    const char *generator; /* the program and its version */
    const gc_named_graph *input;
    const gc_clusterings *clusterings; /* at least one; partitions must be complete */
    const gc_clustering *truth;        /* these three may be NULL */
    const gc_tree *tree;
    const gc_names *labels;
    double scale; /* of the F-scores */
} gc_report_request;

/* The page stays under 3 MB whatever the input, and says what it leaves out for that. */
gc_status gc_write_report(gc_output *output, const gc_report_request *request, gc_error *error);

#endif

/* What `cluster` and `pasco` share: the choice of a base method, its settings, and the result. */
#ifndef GCLUST_METHOD_OPTIONS_H
#define GCLUST_METHOD_OPTIONS_H

#include "gclust/cli/cli.h"
#include "gclust/methods/controls.h"

/* One value of the list given to an option of the method, such as -k. */
typedef struct {
    gc_method_options settings;
    gc_heading name; /* such as "k=10"; empty if there is only one variant */
} gc_variant;

/* Settles the method, and refuses the options that it cannot honour. Comes before the rest. */
gc_status gc_choose_method(const gc_job *job, gc_error *error);
const gc_method *gc_chosen_method(void);

size_t gc_variant_count(void);
gc_variant gc_variant_at(size_t index);

/* Refuses a graph with fewer nodes than clusters, an output format that cannot hold `columns`
 * partitions, and ranks that hold different graphs. Then settles what depends on the graph, such as
 * the variants of --resolution auto. */
gc_status gc_prepare_method(const gc_job *job, size_t columns, gc_error *error);

/* Applies --min-size, writes the list and reports on it. Does nothing on ranks other than 0. */
gc_status gc_finish_clusterings(const gc_job *job, const char *how, gc_clusterings *list,
                                gc_error *error);

#endif

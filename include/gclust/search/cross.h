/* Ways past the partitions at which cycles of the search come to rest. */
#ifndef GCLUST_CROSS_H
#define GCLUST_CROSS_H

#include "gclust/base/random.h"
#include "gclust/search/search.h"

/* The options of step `number` of some longer work. */
static inline gc_search_options gc_search_step(gc_search_options options, gc_effort effort,
                                               uint64_t number) {
    options.effort = effort;
    options.seed = gc_random_at(options.seed, number + 1);
    return options;
}

/* Improves `partition` by `attempts` that each dissolve a few neighbouring clusters and search
 * among their nodes again. Clusters may come out disconnected. An attempt takes O(n + m). */
gc_status gc_dissolve_and_search(const gc_problem *problem, gc_search_options options,
                                 size_t attempts, gc_partition *partition, gc_error *error);

/* gc_optimise, and then as many such attempts as take a moment: none on a large graph. */
gc_status gc_optimise_with_attempts(const gc_problem *problem, gc_search_options options,
                                    gc_partition *partition, gc_error *error);

typedef struct {
    gc_search_options search; /* the effort is that of the last step, on the whole graph */
    double splitting;         /* if above 0: also intersect with a fresh run at so many times the
                                 penalty, which lets clusters split where both parents agree */
    bool dissolving;          /* spend about as long again on gc_dissolve_and_search */
} gc_cross_options;

/* Contracts the nodes on which two partitions agree, improves `base` on that small graph, and then
 * on the whole. The child is no worse than `base`. The caller frees it, also on failure. */
gc_status gc_cross(const gc_problem *problem, gc_cross_options options, const gc_partition *base,
                   const gc_partition *donor, gc_partition *child, gc_error *error);

#endif

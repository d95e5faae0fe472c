/* The partitions that PASCO's rounds work on. */
#ifndef GCLUST_PASCO_POPULATION_H
#define GCLUST_PASCO_POPULATION_H

#include "gclust/base/random.h"
#include "gclust/pasco/pasco.h"

/* Members are canonical, and a round depends on nothing but them, its number and the options. So a
 * saved population goes on exactly as it would have. */
typedef struct {
    const gc_graph *graph;
    const gc_pasco_options *options;
    gc_problem problem; /* if the method is an objective on the search; else empty */
    size_t rounds;      /* that made it */
    size_t count;
    gc_partition members[GC_MOST_MEMBERS];
    double values[GC_MOST_MEMBERS]; /* higher is better */
} gc_population;

gc_status gc_population_start(const gc_graph *graph, const gc_pasco_options *options,
                              gc_population *result, gc_error *error);

/* These two take the partition over, also on failure. */
gc_status gc_population_add(gc_population *all, gc_partition *partition, gc_error *error);

/* A child takes the place of the parent that it is more like, if it beats that one. So each line
 * improves without crowding out the others. */
gc_status gc_population_offer(gc_population *all, const size_t parents[2], gc_partition *child,
                              gc_error *error);

/* From 0 for equal partitions towards 1. */
gc_status gc_members_distance(const gc_partition *a, const gc_partition *b, double *result,
                              gc_error *error);

size_t gc_population_best(const gc_population *all);

/* Drops the worst of the members from `first` on, until at most `count` are left in all. */
void gc_population_cull(gc_population *all, size_t first, size_t count);
void gc_population_free(gc_population *all);

/* The end of round 1: crosses `fused`, which only rank 0 has and which is used up, with what
 * `cluster` finds. */
gc_status gc_first_generation(gc_population *all, gc_partition *fused, gc_error *error);

/* One more round. */
gc_status gc_next_generation(gc_population *all, gc_error *error);

/* The partitions that a round makes, which is about its cost. */
size_t gc_generation_size(size_t round);

/* The paper's round: coarsens, clusters and fuses. Only rank 0 gets a result. */
gc_status gc_pasco_fuse(const gc_graph *graph, const gc_pasco_options *options,
                        gc_partition *result, gc_error *error);

/* The streams of random numbers that one seed gives. */
enum { GC_COARSENING_SEEDS, GC_CLUSTERING_SEEDS, GC_REFINEMENT_SEED, GC_ROUND_SEEDS };

static inline uint64_t gc_pasco_seed(const gc_pasco_options *options, uint64_t stream) {
    return gc_random_at(options->settings.seed, stream);
}

#endif

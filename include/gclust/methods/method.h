/* The interface of a base clustering method, as `cluster` and `pasco` run it. */
#ifndef GCLUST_METHOD_H
#define GCLUST_METHOD_H

#include "gclust/graph/kind.h"
#include "gclust/search/search.h"

typedef struct {
    gc_node clusters; /* exactly this many, or 0 to leave it to the method */
    double resolution;
    double scale;     /* of the F-score */
    double inflation; /* of MCL */
    uint64_t seed;
    const gc_partition *start; /* complete, or NULL */
    const char *command;       /* the user's own program */

    bool fast;    /* one hasty cycle of the search, in place of several */
    bool probing; /* one of many runs at trial resolutions, which need no last polish */

    gc_node max_size;   /* no cluster holds more nodes, counted by `sizes`; or 0 */
    const bool *pinned; /* no two of these nodes share a cluster; or NULL */

    /* Set when the graph is `whole`, contracted by `parts` to keep fixed nodes together. A walk on
     * it cannot be found from the contracted graph alone. */
    const gc_graph *whole;
    const gc_partition *parts;

    /* Set only when the graph is one of PASCO's coarsenings. */
    const gc_graph *original;
    const gc_node *sizes; /* how many nodes of `original` each node holds */
} gc_method_options;

enum {
    GC_TAKES_CLUSTERS = 1 << 0,
    GC_NEEDS_CLUSTERS = 1 << 1,
    GC_TAKES_RESOLUTION = 1 << 2,
    GC_TAKES_SCALE = 1 << 3,
    GC_TAKES_START = 1 << 4,
    GC_SERIAL = 1 << 5, /* `run` gains nothing from threads */
    GC_TAKES_INFLATION = 1 << 10,
    GC_TAKES_LIMITS = 1 << 11, /* `max_size` and `pinned`; needs `pose` */
    GC_TAKES_LEVELS = 1 << 12, /* needs `levels`, or else `pose` and a resolution */
    GC_DENSITY = 1 << 13,      /* the resolution is a weight for each pair of nodes */
    GC_MARKOV_TIME = 1 << 14,  /* the resolution is one, so a higher one gives larger clusters */
    GC_MINIMISES = 1 << 15,    /* a lower `value` is better */
    GC_UNREFINED = 1 << 16,    /* the search contracts whole clusters, as Louvain does */
    GC_POTTS = 1 << 17,        /* poses gc_potts, which takes a split graph and parallel edges */
};

enum { GC_MOST_LEVELS = 32 };

/* Partitions, each of which splits clusters of the one before. */
typedef struct {
    gc_partition items[GC_MOST_LEVELS];
    size_t count;
    double codelength; /* in bits, if the method minimises that; else 0 */
} gc_levels;

/* `run` and `refine` may be called from several threads at once. They use omp_get_max_threads()
 * threads themselves, and the result does not depend on that number. */
typedef struct {
    const char *name;
    const char *summary;
    unsigned flags;

    /* Fills `result`, which the caller frees. On failure it stays empty. */
    gc_status (*run)(const gc_graph *graph, const gc_method_options *options, gc_partition *result,
                     gc_error *error);

    /* Improves a complete partition by the method's own objective, and ends with exactly
     * `options->clusters` clusters where that is set. NULL if the method has no objective. */
    gc_status (*refine)(const gc_graph *graph, const gc_method_options *options,
                        gc_partition *partition, gc_error *error);

    /* An estimate of the bytes that one `run` needs beside the graph. */
    double (*memory)(gc_node nodes, gc_arc arcs, const gc_method_options *options);

    /* The method's objective as people quote it. NULL if it has none. */
    gc_status (*value)(const gc_graph *graph, const gc_method_options *options,
                       const gc_partition *partition, double *value, gc_error *error);

    /* If the multilevel search optimises that objective: the problem, which borrows the graph and
     * which the caller frees. Only such methods honour `max_size` and `pinned`. */
    gc_status (*pose)(const gc_graph *graph, const gc_method_options *options, gc_problem *result,
                      gc_error *error);

    unsigned kinds; /* the gc_kind_flag of each kind of graph that it can use, beside plain ones */

    /* The method's own hierarchy, or NULL. The caller frees it; on failure it stays empty. */
    gc_status (*levels)(const gc_graph *graph, const gc_method_options *options, gc_levels *result,
                        gc_error *error);
} gc_method;

extern const gc_method gc_method_leiden, gc_method_louvain, gc_method_cpm;
extern const gc_method gc_method_spectral, gc_method_csc, gc_method_sbm, gc_method_dcsbm;
extern const gc_method gc_method_infomap, gc_method_walktrap, gc_method_label_propagation,
    gc_method_fast_greedy;
extern const gc_method gc_method_paris, gc_method_bec2, gc_method_mcl, gc_method_exec;

/* The methods that `-m` can name, the default first; NULL past the last. */
const gc_method *gc_method_at(size_t index);

/* The method's `value`, with its sign such that higher is better. */
gc_status gc_method_merit(const gc_method *method, const gc_graph *graph,
                          const gc_method_options *options, const gc_partition *partition,
                          double *merit, gc_error *error);

/* Fails if one run would not fit in the memory that is free. The message points to PASCO, or to
 * more compression if the graph is `coarse` already. */
gc_status gc_method_check_memory(const gc_method *method, gc_node nodes, double needed, bool coarse,
                                 gc_error *error);

/* A usage error, which names the methods that can, unless `method` can use the graph's kind. */
gc_status gc_method_check_kind(const gc_method *method, const gc_graph *graph, gc_error *error);

/* A usage error unless the graph has nodes enough for that many clusters. */
gc_status gc_check_cluster_count(const gc_graph *graph, gc_node clusters, gc_error *error);

/* The `refine` of a method whose `run` improves on its start. */
gc_status gc_refine_by_running(const gc_method *method, const gc_graph *graph,
                               const gc_method_options *options, gc_partition *partition,
                               gc_error *error);

#endif

/* Merging clusters. A merge only links one to the other; edge lists catch up when their cluster is
 * next searched, which has to read them anyway. */
#include "forest.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <math.h>

enum {
    CACHE_LINE = 64,
    SMALL_CHANGE = 8, /* a hub stays one when it takes in up to this fraction of its edges */
};

static void set_scales(gc_forest *forest, const gc_graph *graph, gc_prior prior) {
    double volume = 2 * graph->total_weight;
    double mass = prior == GC_PRIOR_DEGREE ? volume : graph->nodes;
    if (volume > 0) {
        forest->mass_scale = fmin(ldexp(1, -ilogb(mass)), 0x1p1023);
        forest->distance_scale = mass * forest->mass_scale * (mass / volume);
    }
}

gc_status gc_forest_create(const gc_graph *graph, gc_prior prior, gc_forest *forest,
                           gc_error *error) {
    gc_node nodes = graph->nodes;
    *forest = (gc_forest){
        .storage = gc_alloc((size_t)nodes + 1, sizeof(gc_cluster)),
        .cells = prior == GC_PRIOR_DEGREE ? (void *)gc_graph_volumes(graph)
                                          : gc_alloc(nodes, sizeof(gc_forest_cell)),
        .is_hub = gc_alloc_zeroed(nodes, sizeof(bool)),
        .near_hub = gc_alloc_zeroed(nodes, sizeof(bool)),
        .accumulators = gc_accumulators_create(nodes),
        .store = gc_edge_store_create(gc_graph_arcs(graph)),
    };
    if (!forest->storage || !forest->cells || !forest->is_hub || !forest->near_hub ||
        !forest->accumulators || !forest->store) {
        return gc_out_of_memory(error);
    }
    forest->leaves = forest->nodes = forest->subtrees = nodes;
    forest->clusters = (void *)((char *)forest->storage + -(uintptr_t)forest->storage % CACHE_LINE);
    set_scales(forest, graph, prior);
#pragma omp parallel for num_threads(gc_threads_for(nodes))
    for (gc_node node = 0; node < nodes; node++) {
        gc_node degree = gc_graph_degree(graph, node);
        forest->clusters[node] = (gc_cluster){
            .ends = degree > 0 ? graph->neighbours + graph->offsets[node] : NULL,
            .weights = degree > 0 && graph->weights ? graph->weights + graph->offsets[node] : NULL,
            .length = degree,
            .absorbed = GC_NONE,
            .nearest = GC_NONE,
            .waiters = GC_NONE,
            .subtree = node,
            .size = 1,
        };
        if (prior == GC_PRIOR_UNIFORM) {
            forest->cells[node].mass = 1;
        }
    }
    return GC_OK;
}

void gc_forest_free(gc_forest *forest) {
    for (gc_node cluster = 0; cluster < forest->nodes; cluster++) {
        gc_hub_dissolve(forest, cluster);
        gc_cluster_release(&forest->clusters[cluster]);
    }
    free(forest->storage);
    free(forest->cells);
    free(forest->is_hub);
    free(forest->near_hub);
    gc_accumulators_free(forest->accumulators);
    gc_edge_store_free(forest->store);
    *forest = (gc_forest){0};
}

void gc_forest_unite(const gc_forest *forest, const gc_union *unions, size_t count) {
    gc_forest_cell *cells = forest->cells;
    for (size_t at = 0; at < count; at++) {
        __builtin_prefetch(&forest->near_hub[unions[at].absorbed]);
        cells[unions[at].survivor].mass += cells[unions[at].absorbed].mass;
        cells[unions[at].absorbed].link = ~(int64_t)unions[at].survivor;
    }
    for (size_t at = 0; at < count; at++) {
        if (at + 4 < count && forest->near_hub[unions[at + 4].absorbed]) {
            gc_fetch_edges(&forest->clusters[unions[at + 4].absorbed]);
        }
        if (at + 1 < count && forest->near_hub[unions[at + 1].absorbed]) {
            gc_fetch_cells(forest, &forest->clusters[unions[at + 1].absorbed]);
        }
        gc_cluster *survivor = &forest->clusters[unions[at].survivor];
        gc_cluster *absorbed = &forest->clusters[unions[at].absorbed];
        if (absorbed->length > survivor->length / SMALL_CHANGE) {
            gc_hub_dissolve(forest, unions[at].survivor);
            survivor->rescans = 0;
        }
        if (gc_hubs_follow(forest, unions[at])) {
            gc_cluster_release(absorbed);
        } else {
            survivor->absorbed = unions[at].absorbed;
        }
    }
}

/* Walktrap keeps, for each node, where a short walk from it may end. That is a few bytes a node on
 * a road map and n * n numbers around a hub, which no count of nodes and edges tells apart. So the
 * need is measured on the graph itself, and a run waits until those under way leave it room. */
#include "walktrap.h"

#include "gclust/base/memory.h"
#include "gclust/base/random.h"
#include "gclust/base/resources.h"
#include "gclust/methods/igraph_task.h"
#include "gclust/run/ranks.h"

#include <math.h>
#include <pthread.h>

enum { SAMPLES = 32 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t released = PTHREAD_COND_INITIALIZER;
static uint64_t budget;
static uint64_t reserved;

/* The nodes that a walk from `start` can reach. `seen` is all false before and after. */
static gc_node count_reach(const gc_graph *graph, gc_node start, gc_node *queue, bool *seen) {
    gc_node count = 1;
    queue[0] = start;
    seen[start] = true;
    for (gc_node step = 0, next = 0; step < GC_WALKTRAP_STEPS; step++) {
        for (gc_node end = count; next < end; next++) {
            for (gc_arc arc = graph->offsets[queue[next]]; arc < graph->offsets[queue[next] + 1];
                 arc++) {
                if (!seen[graph->neighbours[arc]]) {
                    seen[graph->neighbours[arc]] = true;
                    queue[count++] = graph->neighbours[arc];
                }
            }
        }
    }
    for (gc_node at = 0; at < count; at++) {
        seen[queue[at]] = false;
    }
    return count;
}

/* igraph stores a walk's ends as a sparse or a dense vector. */
static gc_status estimate(const gc_graph *graph, uint64_t *bytes, gc_error *error) {
    gc_node *queue = gc_alloc(graph->nodes, sizeof *queue);
    bool *seen = gc_alloc_zeroed(graph->nodes, sizeof *seen);
    gc_status status = queue && seen ? GC_OK : gc_out_of_memory(error);
    double sampled = 0;
    for (uint64_t sample = 0; status == GC_OK && sample < SAMPLES; sample++) {
        gc_node start = (gc_node)gc_random_scale(gc_random_at(0, sample), graph->nodes);
        sampled += fmin(12.0 * count_reach(graph, start, queue, seen), 8.0 * graph->nodes);
    }
    *bytes = (uint64_t)fmin(sampled / SAMPLES * graph->nodes, 1e18);
    free(queue);
    free(seen);
    return status;
}

gc_status gc_walktrap_reserve(const gc_graph *graph, bool coarse, uint64_t *bytes,
                              gc_error *error) {
    gc_status status = estimate(graph, bytes, error);
    if (status != GC_OK) {
        return status;
    }
    pthread_mutex_lock(&lock);
    while (reserved > 0 && reserved + *bytes > budget) {
        pthread_cond_wait(&released, &lock);
    }
    if (reserved == 0) {
        budget = gc_usable_memory() / (uint64_t)gc_ranks().local;
        status = gc_method_check_memory(&gc_method_walktrap, graph->nodes, (double)*bytes, coarse,
                                        error);
    }
    reserved += status == GC_OK ? *bytes : 0;
    pthread_mutex_unlock(&lock);
    return status;
}

void gc_walktrap_release(uint64_t bytes) {
    pthread_mutex_lock(&lock);
    reserved -= bytes;
    pthread_cond_broadcast(&released);
    pthread_mutex_unlock(&lock);
}

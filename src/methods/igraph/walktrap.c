/* Walktrap keeps, for each node, where a short walk from it may end. That is a few bytes a node on
 * a road map and n * n numbers around a hub, which no count of nodes and edges tells apart. So the
 * need is measured on the graph itself, and a run waits until those under way leave it room. */
#include "walktrap.h"

#include "gclust/base/ranks.h"
#include "gclust/base/resources.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t released = PTHREAD_COND_INITIALIZER;
static uint64_t budget;
static uint64_t reserved;

gc_status gc_walktrap_reserve(gc_node nodes, bool coarse, uint64_t bytes, gc_error *error) {
    gc_status status = GC_OK;
    pthread_mutex_lock(&lock);
    while (reserved > 0 && reserved + bytes > budget) {
        pthread_cond_wait(&released, &lock);
    }
    if (reserved == 0) {
        budget = gc_usable_memory() / (uint64_t)gc_ranks().local;
        status = gc_method_check_memory(&gc_method_walktrap, nodes, (double)bytes, coarse, error);
    }
    reserved += status == GC_OK ? bytes : 0;
    pthread_mutex_unlock(&lock);
    return status;
}

void gc_walktrap_release(uint64_t bytes) {
    pthread_mutex_lock(&lock);
    reserved -= bytes;
    pthread_cond_broadcast(&released);
    pthread_mutex_unlock(&lock);
}

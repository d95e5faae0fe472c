/* The memory of the clusters' own edges. Most merges free two blocks and ask for a larger one,
 * often in another thread, and malloc spent a fifth of Paris' time on that, partly under locks.
 *
 * Here each thread fills a slab from front to back. Now and then, between rounds, the blocks that
 * are left in half-empty slabs move out, and those slabs are used again. */
#include "forest.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <string.h>

enum {
    SMALLEST_SLAB = 4 << 10,
    LARGEST_SLAB = 2 << 20, /* a huge page */
    LEAST_BLOCKS = 8,       /* to a slab; a larger block is allocated alone */
    TIDYING_INTERVAL = 16,  /* tidy when the full slabs have grown by this fraction */
};

typedef struct slab {
    struct slab *next;
    char *bytes;
    size_t used;
    size_t released;
} slab;

/* The weights follow, and then the ends. */
typedef struct {
    slab *home;    /* NULL if allocated alone */
    gc_node owner; /* GC_NONE once released */
    gc_node capacity;
} block;

typedef struct {
    slab *first;
    size_t count;
} slab_list;

/* The slab that one thread is filling. */
typedef struct {
    slab *open;
    size_t used;
    char padding[48]; /* to a cache line */
} cursor;

struct gc_edge_store {
    size_t slab_bytes;
    size_t threads;
    size_t tidy_at; /* so many full slabs */
    slab_list full;
    slab_list spare;
    cursor cursors[];
};

static void push(slab_list *list, slab *item) {
#pragma omp critical(gc_edge_store)
    {
        item->next = list->first;
        *list = (slab_list){item, list->count + 1};
    }
}

static slab *pop(slab_list *list) {
    slab *item = NULL;
#pragma omp critical(gc_edge_store)
    if (list->first) {
        item = list->first;
        *list = (slab_list){item->next, list->count - 1};
    }
    return item;
}

static void slab_free(slab *item) {
    if (item) {
        free(item->bytes);
        free(item);
    }
}

static void keep_at_most(slab_list *list, size_t count) {
    while (list->count > count) {
        slab_free(pop(list));
    }
}

gc_edge_store *gc_edge_store_create(gc_arc arcs) {
    size_t threads = (size_t)omp_get_max_threads();
    gc_edge_store *store = gc_alloc_zeroed(sizeof *store + threads * sizeof(cursor), 1);
    if (store) {
        size_t bytes = arcs / 8 > SMALLEST_SLAB ? arcs / 8 : SMALLEST_SLAB;
        store->slab_bytes = bytes < LARGEST_SLAB ? bytes : LARGEST_SLAB;
        store->threads = threads;
    }
    return store;
}

void gc_edge_store_free(gc_edge_store *store) {
    if (store) {
        for (size_t thread = 0; thread < store->threads; thread++) {
            slab_free(store->cursors[thread].open);
        }
        keep_at_most(&store->full, 0);
        keep_at_most(&store->spare, 0);
        free(store);
    }
}

static size_t block_bytes(size_t capacity) {
    return sizeof(block) + capacity * sizeof(double) + (capacity + capacity % 2) * sizeof(gc_node);
}

static bool open_slab(gc_edge_store *store, cursor *own) {
    if (own->open) {
        own->open->used = own->used;
        push(&store->full, own->open);
    }
    slab *next = pop(&store->spare);
    if (!next && (next = gc_alloc(1, sizeof *next))) {
        next->bytes = gc_alloc(store->slab_bytes, 1);
    }
    if (!next || !next->bytes) {
        free(next);
        own->open = NULL;
        return false;
    }
    next->released = 0;
    *own = (cursor){next};
    return true;
}

static block *take_block(gc_edge_store *store, size_t thread, gc_node owner, gc_node capacity) {
    cursor *own = &store->cursors[thread];
    size_t bytes = block_bytes(capacity);
    bool alone = bytes > store->slab_bytes / LEAST_BLOCKS;
    block *taken = NULL;
    if (alone) {
        taken = gc_alloc(bytes, 1);
    } else if ((own->open && own->used + bytes <= store->slab_bytes) || open_slab(store, own)) {
        taken = (void *)(own->open->bytes + own->used);
        own->used += bytes;
    }
    if (taken) {
        *taken = (block){alone ? NULL : own->open, owner, capacity};
    }
    return taken;
}

static block *block_of(const gc_cluster *cluster) {
    return (block *)(void *)cluster->weights - 1;
}

void gc_cluster_hand_over(const gc_cluster *cluster, gc_node number) {
    if (cluster->owns_edges) {
        block_of(cluster)->owner = number;
    }
}

void gc_cluster_release(gc_cluster *cluster) {
    if (!cluster->owns_edges) {
        return;
    }
    block *own = block_of(cluster);
    cluster->owns_edges = false;
    if (own->home) {
        own->owner = GC_NONE;
        __atomic_fetch_add(&own->home->released, block_bytes(own->capacity), __ATOMIC_RELAXED);
    } else {
        free(own);
    }
}

bool gc_cluster_reallocate(const gc_forest *forest, size_t thread, gc_node self, gc_node capacity,
                           gc_node kept) {
    gc_cluster *cluster = &forest->clusters[self];
    block *taken = take_block(forest->store, thread, self, capacity);
    if (!taken) {
        return false;
    }
    double *weights = (void *)(taken + 1);
    gc_node *ends = (void *)(weights + capacity);
    if (kept > 0) {
        memcpy(ends, cluster->ends, kept * sizeof *ends);
    }
    for (size_t edge = 0; edge < kept; edge++) {
        weights[edge] = cluster->weights ? cluster->weights[edge] : 1;
    }
    gc_cluster_release(cluster);
    cluster->ends = ends;
    cluster->weights = weights;
    cluster->owns_edges = true;
    return true;
}

static bool evacuate(const gc_forest *forest, size_t thread, const slab *sparse) {
    for (size_t at = 0; sparse->released < sparse->used;) {
        const block *next = (void *)(sparse->bytes + at);
        at += block_bytes(next->capacity);
        if (next->owner != GC_NONE) {
            const gc_cluster *cluster = &forest->clusters[next->owner];
            gc_node capacity = cluster->hub ? next->capacity : cluster->length;
            if (!gc_cluster_reallocate(forest, thread, next->owner, capacity, cluster->length)) {
                return false;
            }
        }
    }
    return true;
}

bool gc_forest_tidy(const gc_forest *forest) {
    gc_edge_store *store = forest->store;
    if (store->full.count <= store->tidy_at) {
        return true;
    }
    slab_list all = store->full;
    slab_list sparse = {0};
    store->full = (slab_list){0};
    for (slab *next; (next = pop(&all));) {
        push(2 * next->released > next->used ? &sparse : &store->full, next);
    }
    bool done = true;
#pragma omp parallel reduction(&& : done) num_threads(gc_threads_for(sparse.count * store->slab_bytes / 8))
    for (slab *next; (next = pop(&sparse));) {
        done = done && evacuate(forest, (size_t)omp_get_thread_num(), next);
        push(done ? &store->spare : &store->full, next);
    }
    size_t interval = store->full.count / TIDYING_INTERVAL + 1;
    store->tidy_at = store->full.count + interval;
    keep_at_most(&store->spare, 2 * interval);
    return done;
}

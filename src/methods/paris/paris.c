/* Many nearest-neighbour chains at once. The distance is reducible, so a cluster may merge with its
 * nearest as soon as nothing is closer to that one, and the tree is still that of the closest pair
 * first.
 *
 * In a round, all threads search a batch of clusters in a frozen forest. Then, in the batch's
 * order, each merges with its nearest or waits for it, and that one is searched next. Distances
 * fall strictly along every chain of waiting clusters: where they would not, the two merge. So
 * neither ties nor rounding can close a cycle.
 *
 * Distances are taken in narrow bands, from the lowest up, and a cluster rests until its band
 * comes. Otherwise a large cluster is searched again for every merge of its small neighbours, and
 * chains grow long and run into each other. Where they still do, the batch narrows, down to the
 * classic single chain. Its width never depends on the threads, and neither does the tree. */
#include "forest.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"

#include <string.h>

enum {
    BAND_BITS = 1, /* of a distance's mantissa: two bands to each doubling */
    BANDS = 2048 << BAND_BITS,
    WIDEST_BATCH = 4096,
    TOLERATED_CLASHES = 4, /* one search in this many */
    SEARCH_OVERHEAD = 16,  /* in edges */
    LOOK_AHEAD = 16,
    THINNING = 4, /* renumber when one number in this many is still in use */
    FEWEST_RENUMBERED = 32,
};

/* Pending clusters, the most wanted last. Entries may repeat or be out of date. */
typedef struct {
    gc_node *items;
    size_t count;
    size_t capacity;
} cluster_stack;

typedef struct {
    gc_forest forest;
    gc_merge *merges;
    bool out_of_memory;
    size_t band;
    size_t width;
    size_t batch_size;
    size_t union_count;
    gc_node batch[WIDEST_BATCH];
    gc_union unions[WIDEST_BATCH];
    cluster_stack bands[BANDS];
} agglomeration;

static size_t band_of(double distance) {
    uint64_t bits = 0;
    memcpy(&bits, &distance, sizeof bits);
    return bits >> (52 - BAND_BITS);
}

static inline void request(agglomeration *run, gc_node cluster, size_t band) {
    cluster_stack *stack = &run->bands[band];
    run->forest.clusters[cluster].state = GC_CLUSTER_PENDING;
    if (stack->count < stack->capacity ||
        gc_reserve(&stack->items, &stack->capacity, stack->count + 64, sizeof *stack->items)) {
        stack->items[stack->count++] = cluster;
    } else {
        run->out_of_memory = true;
    }
}

/* Returns the work that searching the batch may take, in edges. */
static uint64_t fill_batch(agglomeration *run) {
    gc_cluster *clusters = run->forest.clusters;
    cluster_stack *stack = &run->bands[run->band];
    uint64_t work = 0;
    run->batch_size = 0;
    while (run->batch_size < run->width && stack->count > 0) {
        gc_node next = stack->items[--stack->count];
        if (stack->count >= LOOK_AHEAD) {
            __builtin_prefetch(&clusters[stack->items[stack->count - LOOK_AHEAD]]);
        }
        gc_cluster *cluster = &clusters[next];
        if (cluster->state == GC_CLUSTER_PENDING && band_of(cluster->distance) <= run->band) {
            cluster->state = GC_CLUSTER_SEARCHING;
            run->batch[run->batch_size++] = next;
            work += SEARCH_OVERHEAD + (cluster->hub ? 0 : cluster->length);
        }
    }
    return work;
}

static bool search_batch(const agglomeration *run, uint64_t work) {
    size_t size = run->batch_size;
    size_t threads = (size_t)gc_threads_for(16 * work);
    if (size == 1 || threads == 1) { /* even a team of one costs more than a round at a hub */
        return gc_forest_search(&run->forest, 0, run->batch, size);
    }
    size_t step = size / (8 * threads) + 1;
    bool done = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : done)
    for (size_t start = 0; start < size; start += step) {
        done =
            done && gc_forest_search(&run->forest, (size_t)omp_get_thread_num(), run->batch + start,
                                     start + step < size ? step : size - start);
    }
    return done;
}

static void wake_waiters(agglomeration *run, gc_node awaited) {
    gc_cluster *clusters = run->forest.clusters;
    for (gc_node waiter = clusters[awaited].waiters; waiter != GC_NONE;
         waiter = clusters[waiter].next_waiter) {
        clusters[waiter].nearest = GC_NONE;
        request(run, waiter, run->band);
    }
    clusters[awaited].waiters = GC_NONE;
}

static void merge(agglomeration *run, gc_node searched, gc_node other, double distance) {
    gc_forest *forest = &run->forest;
    gc_cluster *a = &forest->clusters[searched];
    gc_cluster *b = &forest->clusters[other];
    bool first_is_larger = (uint64_t)a->size + a->length >= (uint64_t)b->size + b->length;
    gc_union pair = first_is_larger ? (gc_union){searched, other} : (gc_union){other, searched};
    __builtin_prefetch(&forest->cells[searched]);
    __builtin_prefetch(&forest->cells[other]);
    run->unions[run->union_count++] = pair;
    if (b->state == GC_CLUSTER_WAITING) {
        wake_waiters(run, b->nearest);
    }
    wake_waiters(run, searched);
    wake_waiters(run, other);
    run->merges[forest->subtrees - forest->leaves] =
        (gc_merge){distance, a->subtree, b->subtree, a->size + b->size};
    a->subtree = b->subtree = forest->subtrees++;
    gc_cluster *survivor = &forest->clusters[pair.survivor];
    survivor->size = a->size + b->size;
    survivor->distance = distance;
    survivor->nearest = GC_NONE;
    request(run, pair.survivor, run->band);
    forest->clusters[pair.absorbed].state = GC_CLUSTER_DONE;
}

static void wait_for_nearest(agglomeration *run, gc_node self) {
    gc_cluster *clusters = run->forest.clusters;
    gc_cluster *cluster = &clusters[self];
    gc_node *place = &clusters[cluster->nearest].waiters;
    if (*place != GC_NONE && clusters[*place].distance < cluster->distance) {
        place = &clusters[*place].next_waiter;
    }
    cluster->state = GC_CLUSTER_WAITING;
    cluster->next_waiter = *place;
    *place = self;
    if (clusters[cluster->nearest].state == GC_CLUSTER_PENDING) {
        request(run, cluster->nearest, run->band);
    }
}

/* Acts on one search. Returns whether it clashed with another chain. */
static bool settle(agglomeration *run, gc_node self) {
    gc_cluster *clusters = run->forest.clusters;
    gc_cluster *cluster = &clusters[self];
    if (cluster->state != GC_CLUSTER_SEARCHING) {
        return false;
    }
    if (cluster->nearest == GC_NONE) {
        cluster->state = GC_CLUSTER_DONE;
        return false;
    }
    gc_node waiter = cluster->waiters;
    if (waiter != GC_NONE && clusters[waiter].distance <= cluster->distance) {
        merge(run, self, waiter, clusters[waiter].distance);
        return false;
    }
    if (band_of(cluster->distance) > run->band) {
        request(run, self, band_of(cluster->distance));
        return false;
    }
    const gc_cluster *nearest = &clusters[cluster->nearest];
    if (nearest->subtree >= cluster->first_unseen) {
        request(run, self, run->band);
        return true;
    }
    if (nearest->distance >= cluster->distance && nearest->absorbed == GC_NONE) {
        merge(run, self, cluster->nearest, cluster->distance);
        return false;
    }
    bool clash = nearest->waiters != GC_NONE;
    wait_for_nearest(run, self);
    return clash;
}

static void settle_batch(agglomeration *run) {
    const gc_cluster *clusters = run->forest.clusters;
    size_t size = run->batch_size;
    size_t clashes = 0;
    run->union_count = 0;
    for (size_t at = 0; at < size; at++) {
        if (at + LOOK_AHEAD < size) {
            __builtin_prefetch(&clusters[run->batch[at + LOOK_AHEAD]]);
            const gc_cluster *soon = &clusters[run->batch[at + LOOK_AHEAD / 2]];
            if (soon->nearest != GC_NONE && band_of(soon->distance) <= run->band) {
                __builtin_prefetch(&clusters[soon->nearest]);
            }
        }
        clashes += settle(run, run->batch[at]);
    }
    gc_forest_unite(&run->forest, run->unions, run->union_count);
    if (clashes * TOLERATED_CLASHES > size) {
        run->width = size - size / 4 - (size > 1);
    } else if (size == run->width) {
        run->width = size + size / 8 < WIDEST_BATCH ? size + size / 8 + 1 : WIDEST_BATCH;
    }
}

static void renumber_if_due(agglomeration *run) {
    gc_forest *forest = &run->forest;
    size_t left = 2 * (size_t)forest->leaves - forest->subtrees;
    if (forest->nodes < FEWEST_RENUMBERED || left > forest->nodes / THINNING) {
        return;
    }
    gc_node *numbers = gc_forest_renumber(forest);
    run->out_of_memory |= !numbers;
    for (cluster_stack *stack = &run->bands[run->band]; numbers && stack < run->bands + BANDS;
         stack++) {
        size_t kept = 0;
        for (size_t at = 0; at < stack->count; at++) {
            stack->items[kept] = numbers[stack->items[at]];
            kept += stack->items[kept] != GC_NONE;
        }
        stack->count = kept;
    }
    free(numbers);
}

static void agglomerate(agglomeration *run) {
    for (gc_node node = run->forest.nodes; node-- > 0;) {
        request(run, node, band_of(run->forest.clusters[node].distance));
    }
    run->width = 1;
    while (run->band < BANDS && !run->out_of_memory) {
        uint64_t work = fill_batch(run);
        if (run->batch_size == 0) {
            free(run->bands[run->band].items);
            run->bands[run->band++].items = NULL;
        } else if (gc_forest_tidy(&run->forest) && search_batch(run, work)) {
            settle_batch(run);
            renumber_if_due(run);
            gc_progress_set((double)run->forest.subtrees / run->forest.leaves - 1);
        } else {
            run->out_of_memory = true;
        }
    }
}

gc_status gc_paris(const gc_graph *graph, gc_prior prior, gc_tree *result, gc_error *error) {
    *result = (gc_tree){0};
    agglomeration *run = gc_alloc_zeroed(1, sizeof *run);
    if (!run) {
        return gc_out_of_memory(error);
    }
    run->merges = gc_alloc(graph->nodes, sizeof *run->merges);
    gc_status status =
        run->merges ? gc_forest_create(graph, prior, &run->forest, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
        gc_forest_search_nodes(&run->forest, graph);
        agglomerate(run);
        status = run->out_of_memory ? gc_out_of_memory(error) : GC_OK;
    }
    gc_node count = run->forest.subtrees - run->forest.leaves;
    gc_forest_free(&run->forest);
    if (status == GC_OK) {
        status = gc_tree_from_merges(graph->nodes, run->merges, count, result, error);
    }
    for (size_t band = run->band; band < BANDS; band++) {
        free(run->bands[band].items);
    }
    free(run->merges);
    free(run);
    return status;
}

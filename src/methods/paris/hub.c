/* An index for a cluster that is searched again and again while its edges hardly change, such as
 * the centre of a star. Its nearest neighbour has the least mass per weight of the edges to it.
 * That key only rises unless the weight changes, so a heap of old keys is exact if each change of a
 * weight adds an item, and the top is checked before use.
 *
 * An index never grows. When it is full it is dropped, and scans take over until it pays again. */
#include "forest.h"

#include "gclust/base/memory.h"

#include <string.h>

typedef struct {
    double key;
    gc_node edge;
} heap_item;

struct gc_hub {
    size_t capacity; /* of the heap and of the cluster's edges */
    size_t count;
    unsigned shift;
    gc_node *slots; /* a hash table from an end to its edge + 1 */
    heap_item heap[];
};

static gc_node *slot_of(const gc_cluster *cluster, gc_node end) {
    const gc_hub *hub = cluster->hub;
    size_t mask = SIZE_MAX >> hub->shift;
    size_t slot = (end * UINT64_C(0x9e3779b97f4a7c15)) >> hub->shift;
    while (hub->slots[slot] && cluster->ends[hub->slots[slot] - 1] != end) {
        slot = (slot + 1) & mask;
    }
    return &hub->slots[slot];
}

static void sift_down(gc_hub *hub, size_t at, heap_item item) {
    for (size_t child = 2 * at + 1; child < hub->count; at = child, child = 2 * at + 1) {
        child += child + 1 < hub->count && hub->heap[child + 1].key < hub->heap[child].key;
        if (!(hub->heap[child].key < item.key)) {
            break;
        }
        hub->heap[at] = hub->heap[child];
    }
    hub->heap[at] = item;
}

static void push(gc_hub *hub, heap_item item) {
    size_t at = hub->count++;
    for (; at > 0 && item.key < hub->heap[(at - 1) / 2].key; at = (at - 1) / 2) {
        hub->heap[at] = hub->heap[(at - 1) / 2];
    }
    hub->heap[at] = item;
}

static heap_item item_of(const gc_forest *forest, const gc_cluster *cluster, gc_node edge) {
    return (heap_item){forest->cells[cluster->ends[edge]].mass / cluster->weights[edge], edge};
}

bool gc_hub_create(const gc_forest *forest, size_t thread, gc_node self) {
    gc_cluster *cluster = &forest->clusters[self];
    size_t capacity = 2 * (size_t)cluster->length;
    unsigned shift = (unsigned)__builtin_clzll(capacity + capacity / 4);
    size_t slots = (SIZE_MAX >> shift) + 1;
    gc_hub *hub = gc_alloc(sizeof *hub + capacity * sizeof(heap_item) + slots * sizeof(gc_node), 1);
    if (!hub || !gc_cluster_reallocate(forest, thread, self, (gc_node)capacity, cluster->length)) {
        free(hub);
        return false;
    }
    *hub = (gc_hub){capacity, cluster->length, shift, (void *)(hub->heap + capacity)};
    memset(hub->slots, 0, slots * sizeof(gc_node));
    cluster->hub = hub;
    forest->is_hub[self] = true;
    for (gc_node edge = cluster->length; edge-- > 0;) {
        *slot_of(cluster, cluster->ends[edge]) = edge + 1;
        __atomic_store_n(&forest->near_hub[cluster->ends[edge]], true, __ATOMIC_RELAXED);
        sift_down(hub, edge, item_of(forest, cluster, edge));
    }
    return true;
}

void gc_hub_dissolve(const gc_forest *forest, gc_node self) {
    gc_cluster *cluster = &forest->clusters[self];
    if (cluster->hub) {
        free(cluster->hub);
        cluster->hub = NULL;
        cluster->rescans = 0;
        forest->is_hub[self] = false;
    }
}

gc_neighbour gc_hub_nearest(const gc_forest *forest, gc_node self) {
    const gc_cluster *cluster = &forest->clusters[self];
    gc_hub *hub = cluster->hub;
    while (hub->count > 0) {
        gc_node edge = hub->heap[0].edge;
        if (__atomic_load_n(&forest->cells[cluster->ends[edge]].link, __ATOMIC_RELAXED) < 0) {
            hub->count--;
            sift_down(hub, 0, hub->heap[hub->count]);
            continue;
        }
        heap_item current = item_of(forest, cluster, edge);
        if (!(current.key > hub->heap[0].key)) {
            return (gc_neighbour){cluster->ends[edge], cluster->weights[edge]};
        }
        sift_down(hub, 0, current);
    }
    return (gc_neighbour){GC_NONE, 0};
}

static bool has_room(const gc_cluster *cluster, size_t additions) {
    const gc_hub *hub = cluster->hub;
    return cluster->length + additions <= hub->capacity && hub->count + additions <= hub->capacity;
}

static void add_weight(const gc_forest *forest, gc_cluster *cluster, gc_neighbour link) {
    gc_node *slot = slot_of(cluster, link.cluster);
    if (!*slot) {
        cluster->ends[cluster->length] = link.cluster;
        cluster->weights[cluster->length] = 0;
        *slot = ++cluster->length;
        forest->near_hub[link.cluster] = true;
    }
    cluster->weights[*slot - 1] += link.weight;
    push(cluster->hub, item_of(forest, cluster, *slot - 1));
}

/* Moves a hub's weight from the absorbed cluster to the survivor. Doing it twice is harmless. */
static void redirect(const gc_forest *forest, gc_node self, gc_union pair) {
    gc_cluster *cluster = &forest->clusters[self];
    gc_node slot = *slot_of(cluster, pair.absorbed);
    if (!slot || cluster->weights[slot - 1] == 0) {
        return;
    }
    if (!has_room(cluster, 1)) {
        gc_hub_dissolve(forest, self);
        return;
    }
    add_weight(forest, cluster, (gc_neighbour){pair.survivor, cluster->weights[slot - 1]});
    cluster->weights[slot - 1] = 0;
}

static void follow_block(const gc_forest *forest, gc_union pair, size_t start) {
    gc_cluster *survivor = &forest->clusters[pair.survivor];
    const gc_cluster *absorbed = &forest->clusters[pair.absorbed];
    size_t left = absorbed->length - start;
    size_t count = left < GC_EDGE_BLOCK ? left : GC_EDGE_BLOCK;
    gc_node found[GC_EDGE_BLOCK];
    gc_forest_find_all(forest, absorbed->ends + start, count, found);
    for (size_t at = 0; at < count; at++) {
        __builtin_prefetch(&forest->is_hub[found[at]]);
    }
    for (size_t at = 0; at < count; at++) {
        gc_neighbour link = {found[at], absorbed->weights ? absorbed->weights[start + at] : 1};
        if (link.cluster == pair.survivor || link.weight == 0) {
            continue;
        }
        if (forest->is_hub[link.cluster]) {
            redirect(forest, link.cluster, pair);
        }
        if (survivor->hub) {
            add_weight(forest, survivor, link);
        }
    }
}

bool gc_hubs_follow(const gc_forest *forest, gc_union pair) {
    gc_cluster *survivor = &forest->clusters[pair.survivor];
    const gc_cluster *absorbed = &forest->clusters[pair.absorbed];
    gc_hub_dissolve(forest, pair.absorbed);
    if (survivor->hub && !has_room(survivor, absorbed->length)) {
        gc_hub_dissolve(forest, pair.survivor);
    }
    if (!survivor->hub && !forest->near_hub[pair.absorbed]) {
        return false;
    }
    for (size_t start = 0; start < absorbed->length; start += GC_EDGE_BLOCK) {
        follow_block(forest, pair, start);
    }
    return survivor->hub != NULL;
}

/* Signed and layered graphs (Gómez, Jensen and Arenas 2009; Mucha et al. 2010): a node has masses
 * in some of the channels. The clusters' masses lie in a full table where that would be well used,
 * and else in a hash table, so that memory does not grow with the number of layers. */
#include "null_model.h"
#include "objective.h"

enum { NEEDS_OWN_LINK = false };
enum { FULL_SLOTS_FOR_A_MASS = 4, FREE_SLOTS = 1 << 14 };

typedef struct {
    gc_node cluster;
    uint32_t channel;
    gc_node members; /* that have a mass here; 0 in a free slot */
} slot_key;

typedef struct {
    const gc_arc *starts;
    const uint32_t *channels;
    gc_ends *nodes; /* parallel to `channels` */
    double penalty;
    bool repels;
    size_t width;
    gc_ends *slots; /* zero where free */
    slot_key *keys; /* NULL for a full table */
    unsigned bits;  /* of the hash table's size */
} totals;

typedef struct {
    double bar;
    gc_arc first; /* its masses */
    gc_arc end;
} visitor;

static inline size_t home_of(const totals *all, gc_node cluster, uint32_t channel) {
    return ((uint64_t)channel << 32 | cluster) * 0x9e3779b97f4a7c15U >> (64 - all->bits);
}

static inline size_t wrap(const totals *all, size_t slot) {
    return slot & (((size_t)1 << all->bits) - 1);
}

/* Where the masses are, or would be put. */
static inline size_t slot_of(const totals *all, gc_node cluster, uint32_t channel) {
    if (!all->keys) {
        return cluster * all->width + channel;
    }
    size_t slot = home_of(all, cluster, channel);
    while (all->keys[slot].members > 0 &&
           (all->keys[slot].cluster != cluster || all->keys[slot].channel != channel)) {
        slot = wrap(all, slot + 1);
    }
    return slot;
}

/* Moves later entries up, so that no search for them ends at the gap. */
static void release_slot(totals *all, size_t gap) {
    for (size_t slot = wrap(all, gap + 1); all->keys[slot].members > 0;
         slot = wrap(all, slot + 1)) {
        size_t home = home_of(all, all->keys[slot].cluster, all->keys[slot].channel);
        if (wrap(all, slot - home) >= wrap(all, slot - gap)) {
            all->keys[gap] = all->keys[slot];
            all->slots[gap] = all->slots[slot];
            gap = slot;
        }
    }
    all->keys[gap].members = 0;
    all->slots[gap] = (gc_ends){0};
}

static inline void enter(totals *all, gc_node node, gc_node cluster) {
    for (gc_arc at = all->starts[node]; at < all->starts[node + 1]; at++) {
        size_t slot = slot_of(all, cluster, all->channels[at]);
        all->slots[slot] = gc_ends_plus(all->slots[slot], all->nodes[at]);
        if (all->keys) {
            all->keys[slot] = (slot_key){cluster, all->channels[at], all->keys[slot].members + 1};
        }
    }
}

static inline void leave(totals *all, gc_node node, gc_node cluster) {
    for (gc_arc at = all->starts[node]; at < all->starts[node + 1]; at++) {
        size_t slot = slot_of(all, cluster, all->channels[at]);
        all->slots[slot] = gc_ends_minus(all->slots[slot], all->nodes[at]);
        if (all->keys && --all->keys[slot].members == 0) {
            release_slot(all, slot);
        }
    }
}

static bool totals_start(totals *all, const gc_problem *problem, const gc_partition *partition) {
    const gc_kind *kind = problem->graph.kind;
    gc_arc masses = kind->starts[partition->nodes];
    size_t slots = (size_t)partition->nodes * kind->channel_count;
    bool full = slots <= FULL_SLOTS_FOR_A_MASS * masses + FREE_SLOTS;
    unsigned bits = 64 - (unsigned)__builtin_clzll(masses + masses / 2 + 1);
    slots = full ? slots : (size_t)1 << bits;
    *all = (totals){.starts = kind->starts,
                    .channels = kind->channels,
                    .nodes = gc_alloc(masses, sizeof(gc_ends)),
                    .penalty = problem->penalty,
                    .repels = gc_graph_repels(&problem->graph),
                    .width = kind->channel_count,
                    .slots = gc_alloc_zeroed(slots, sizeof(gc_ends)),
                    .keys = full ? NULL : gc_alloc_zeroed(slots, sizeof(slot_key)),
                    .bits = bits};
    if (!all->nodes || !all->slots || !(full || all->keys)) {
        return false;
    }
    for (gc_arc at = 0; at < masses; at++) {
        all->nodes[at] = gc_scaled_mass(problem, kind, at);
    }
    for (gc_node node = 0; node < partition->nodes; node++) {
        enter(all, node, partition->labels[node]);
    }
    return true;
}

static void totals_free(totals *all) {
    free(all->nodes);
    free(all->slots);
    free(all->keys);
}

static inline const void *node_address(const totals *all, gc_node node) {
    return &all->nodes[all->starts[node]];
}

static inline const void *cluster_address(const totals *all, gc_node cluster) {
    return &all->slots[all->keys ? 0 : cluster * all->width];
}

static inline gc_ends masses_beside(const totals *all, gc_node cluster, gc_arc at) {
    return all->slots[slot_of(all, cluster, all->channels[at])];
}

static inline visitor lift(const totals *all, gc_node node, gc_node own, double link) {
    visitor lifted = {link + 1e-12 * fabs(link), all->starts[node], all->starts[node + 1]};
    for (gc_arc at = lifted.first; at < lifted.end; at++) {
        gc_ends cost = {all->penalty * all->nodes[at].out, all->penalty * all->nodes[at].in};
        gc_ends home = masses_beside(all, own, at);
        lifted.bar += 1e-12 * fabs(gc_between(cost, home)) -
                      gc_between(cost, gc_ends_minus(home, all->nodes[at]));
    }
    return lifted;
}

/* The null model of a channel that repels is a reward, so then any link may win. */
static inline double least_link(const totals *all, const visitor *node, double strongest) {
    (void)strongest;
    return all->repels ? -INFINITY : node->bar;
}

static inline double worth(const totals *all, const visitor *node, gc_node cluster, double link) {
    for (gc_arc at = node->first; at < node->end; at++) {
        gc_ends cost = {all->penalty * all->nodes[at].out, all->penalty * all->nodes[at].in};
        link -= gc_between(cost, masses_beside(all, cluster, at));
    }
    return link;
}

static inline void empty(totals *all, gc_node cluster) {
    if (!all->keys) {
        memset(&all->slots[cluster * all->width], 0, all->width * sizeof(gc_ends));
    }
}

static inline double transfer(totals *all, gc_move move, gc_node source, gc_links links) {
    visitor lifted = lift(all, move.node, source, 0);
    double gain = worth(all, &lifted, move.target, links.gain) - lifted.bar;
    if (gain > 0) {
        leave(all, move.node, source);
        enter(all, move.node, move.target);
    }
    return gain;
}

#define value_of gc_null_model_value
#include "moves.h"

const gc_search_objective gc_many_channels = {move_nodes, value_of};

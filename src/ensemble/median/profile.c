/* The profile of several atoms, from a tally of their labels or from their cluster's table. */
#include "census.h"

#include "gclust/base/memory.h"

/* Fills a profile's storage from both ends, so that the common labels come first. */
typedef struct {
    gc_node *storage; /* NULL when memory ran out */
    gc_node length;
    gc_node size;
    gc_node front;
    gc_node back;
} profile_builder;

static profile_builder begin_profile(gc_node length, gc_node size) {
    return (profile_builder){gc_alloc(2 * (size_t)length, sizeof(gc_node)), length, size, 0,
                             length};
}

static inline void add_label(profile_builder *builder, gc_node label, gc_node count) {
    gc_node at = count > builder->size / GC_RARE_SHARE ? builder->front++ : --builder->back;
    if (builder->storage) {
        builder->storage[at] = label;
        builder->storage[builder->length + at] = count;
    }
}

static profile_builder copy_cluster(const gc_census_cluster *cluster) {
    size_t slots = (size_t)1 << cluster->bits;
    gc_node length = 0;
    for (size_t slot = 0; slot < slots; slot++) {
        length += cluster->cells[slot].count > 0;
    }
    profile_builder builder = begin_profile(length, cluster->size);
    for (size_t slot = 0; slot < slots; slot++) {
        if (cluster->cells[slot].count > 0) {
            add_label(&builder, cluster->cells[slot].key - 1, cluster->cells[slot].count);
        }
    }
    return builder;
}

static profile_builder tally_atoms(const gc_census *census, const gc_node *atoms, gc_node count,
                                   gc_node size) {
    gc_tally tally = gc_census_tally(census, atoms, count);
    profile_builder builder = begin_profile(tally.count, size);
    for (uint32_t at = 0; at < tally.count; at++) {
        gc_entry entry = gc_tally_take(&tally, at);
        add_label(&builder, entry.key, (gc_node)entry.sum);
    }
    return builder;
}

gc_node *gc_census_profile(const gc_census *census, const gc_node *atoms, gc_node count,
                           gc_profile *profile) {
    const gc_census_cluster *own = &census->clusters[census->partition.labels[atoms[0]]];
    gc_node size = 0;
    for (gc_node at = 0; at < count; at++) {
        size += census->ensemble->sizes[atoms[at]];
    }
    profile_builder built =
        size == own->size ? copy_cluster(own) : tally_atoms(census, atoms, count, size);
    if (built.storage) {
        *profile = (gc_profile){built.storage, built.storage + built.length, built.length,
                                built.front, size};
    }
    return built.storage;
}

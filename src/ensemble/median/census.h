/* A consensus in the making: which atoms each cluster holds, and how many of its nodes carry each
 * label of each input. These are the contingency tables with all inputs, stored by cluster. */
#ifndef GCLUST_CONSENSUS_CENSUS_H
#define GCLUST_CONSENSUS_CENSUS_H

#include "gclust/base/random.h"
#include "gclust/ensemble/ensemble.h"
#include "gclust/ensemble/median.h"
#include "gclust/graph/accumulator.h"

/* The labels that a set of nodes carries. A label is a cluster of one input; those of all inputs
 * are numbered together. */
typedef struct {
    const gc_node *labels;
    const gc_node *counts; /* NULL if all the nodes carry each */
    gc_node length;
    gc_node common; /* so many labels come before the rare ones */
    gc_node size;   /* in nodes */
} gc_profile;

/* A label is rare in a profile if at most one in so many of its nodes carry it. */
enum { GC_RARE_SHARE = 4 };

typedef struct {
    gc_node key; /* label + 1, or 0 in a free slot */
    gc_node count;
} gc_census_cell;

typedef struct {
    gc_census_cell *cells; /* a hash table of 2^bits slots */
    uint32_t bits;
    uint32_t used;
    gc_node size;   /* in nodes */
    gc_node leeway; /* the nodes that may join or leave before its signature is renewed */
} gc_census_cluster;

/* A set of labels, with a bit for each in both words. Other labels may share the bits. */
typedef struct {
    uint64_t words[2];
} gc_signature;

static inline void gc_signature_add(gc_signature *signature, gc_node label) {
    uint64_t hash = gc_random_at(label, 0);
    signature->words[0] |= (uint64_t)1 << hash % 64;
    signature->words[1] |= (uint64_t)1 << hash / 64 % 64;
}

/* False only if they have no label in common. */
static inline bool gc_signatures_meet(gc_signature a, gc_signature b) {
    return ((a.words[0] & b.words[0]) != 0) & ((a.words[1] & b.words[1]) != 0);
}

typedef struct {
    const gc_ensemble *ensemble;
    gc_node label_count;
    gc_node *label_sizes; /* in nodes */
    gc_node *labels;      /* for each atom, one from each input */
    uint64_t *company;    /* for each atom, the sizes of its clusters in the inputs, added up */
    gc_accumulator *accumulators; /* for the labels of any atoms, or for any clusters */

    gc_partition partition;      /* of the atoms; some clusters may be empty */
    gc_census_cluster *clusters; /* room for one for each atom */
    gc_signature *signatures;    /* for each cluster, at least the labels of over half its nodes */
    uint64_t *turnovers;         /* the nodes that have ever joined or left each cluster */
    gc_node *vacancies;          /* the empty clusters */
    gc_node vacancy_count;
    gc_node arranged; /* the number of clusters when they were last arranged */
} gc_census;

/* Takes the census of `start`, a partition of the atoms without empty clusters. The caller frees
 * it, also on failure. */
gc_status gc_census_take(const gc_ensemble *ensemble, const gc_partition *start, gc_census *census,
                         gc_error *error);
void gc_census_free(gc_census *census);

static inline gc_profile gc_census_atom(const gc_census *census, gc_node atom) {
    size_t inputs = census->ensemble->count;
    return (gc_profile){census->labels + atom * inputs, NULL, (gc_node)inputs, (gc_node)inputs,
                        census->ensemble->sizes[atom]};
}

/* For several atoms of one cluster. Returns the profile's storage, which the caller frees, or NULL
 * when memory ran out. */
gc_node *gc_census_profile(const gc_census *census, const gc_node *atoms, gc_node count,
                           gc_profile *profile);

/* Sums the nodes of some atoms by label, in the calling thread's accumulator. */
gc_tally gc_census_tally(const gc_census *census, const gc_node *atoms, gc_node count);

/* The nodes of a cluster, which is not empty, that carry a label. */
gc_node gc_census_count(const gc_census *census, gc_node cluster, gc_node label);

/* How often an input joins a node of the profile with a node of the cluster, or with itself if it
 * is one of them. O(length of the profile), whatever the cluster's size. */
gc_pair_sum gc_census_agreement(const gc_census *census, const gc_profile *profile,
                                gc_node cluster);

/* Asks the cache for what the agreement of the profile's common labels will read. */
void gc_census_prefetch(const gc_census *census, const gc_profile *profile, gc_node cluster);

/* Moves atoms of one cluster, whose profile is given, to another or (GC_NONE) to a new one.
 * False when memory ran out. */
bool gc_census_move(gc_census *census, const gc_node *atoms, gc_node count, gc_profile profile,
                    gc_node target);

/* Drops the empty clusters and puts the large ones first, where the cache can hold them. Until the
 * next move, `vacancies` then holds each former cluster's new number, or GC_NONE. False when memory
 * ran out. */
bool gc_census_arrange(gc_census *census);

#endif

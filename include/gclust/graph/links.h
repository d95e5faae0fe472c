/* The weight from a staged row to each label among its ends.
 *
 *     gc_row_tally tally;
 *     gc_tally_row(stage, first, end, weighted, accumulator, limit, &tally);
 *     count += gc_list_links(&tally, filter, row, list + count);
 *
 * Most rows are short, and to compare all their pairs in vectors takes half the instructions of a
 * hash table, and few branches. Among few labels, a plain array does as well. */
#ifndef GCLUST_LINKS_H
#define GCLUST_LINKS_H

#include "gclust/graph/accumulator.h"
#include "gclust/graph/stage.h"

#include <float.h>

typedef struct {
    gc_node label;
    gc_node row;
    double weight;
} gc_row_link;

enum { GC_SHORT_VECTORS = 7 };

typedef struct {
    double strongest;
    enum { GC_BY_PAIRS, GC_BY_COUNTS, GC_BY_ARRAY, GC_BY_HASH } way;
    gc_node length;
    const gc_node *ends;
    gc_tally table;
    gc_ints8 labels[GC_SHORT_VECTORS];
    gc_ints8 counts[GC_SHORT_VECTORS]; /* of each label, from its own vector on */
} gc_row_tally;

GC_INLINE void gc_tally_by_pairs(gc_row_tally *tally) {
    int32_t length = (int32_t)tally->length;
    size_t vectors = 0;
    do {
        gc_ints8 labels;
        memcpy(&labels, tally->ends + 8 * vectors, sizeof labels);
        tally->labels[vectors] = labels | ((gc_ints8){0, 1, 2, 3, 4, 5, 6, 7} >= length); /* none */
        vectors++;
        length -= 8;
    } while (length > 0);
    gc_ints8 most = {0};
    for (size_t vector = 0; vector < vectors; vector++) {
        gc_ints8 labels = tally->labels[vector];
        gc_ints8 counts = {0};
        for (size_t later = vector; later < vectors; later++) {
#pragma GCC unroll 8
            for (int at = 0; at < 8; at++) {
                counts -= labels == tally->labels[later][at];
            }
        }
        counts &= labels >= 0;
        tally->counts[vector] = counts;
        most ^= (most ^ counts) & (counts > most);
    }
    tally->strongest = gc_largest_lane(&most);
}

/* Sums the stage's arcs from `first` to `end`, whose labels lie below `limit`. That is GC_NONE if a
 * weight may be 0 or less. */
GC_INLINE void gc_tally_row(const gc_stage *stage, gc_node first, gc_node end, bool weighted,
                            const gc_accumulator *accumulator, gc_node limit, gc_row_tally *tally) {
    const gc_node *ends = tally->ends = stage->ends + first;
    const double *weights = weighted ? stage->weights + first : NULL;
    size_t length = tally->length = end - first;
    double strongest = 0;
    if (!weighted && length <= 8 * (size_t)GC_SHORT_VECTORS) {
        tally->way = GC_BY_PAIRS;
        gc_tally_by_pairs(tally);
        return;
    }
    if (!weighted && limit <= accumulator->array_size) {
        tally->way = GC_BY_COUNTS;
        uint32_t *counts = tally->table.table.keys = accumulator->keys;
        uint32_t most = 0;
#pragma GCC unroll 4
        for (size_t at = 0; at < length; at++) {
            uint32_t count = ++counts[ends[at]];
            most = count > most ? count : most;
        }
        strongest = most;
    } else if (limit <= accumulator->array_size) {
        tally->way = GC_BY_ARRAY;
        double *sums = tally->table.table.sums = accumulator->sums;
#pragma GCC unroll 2
        for (size_t at = 0; at < length; at++) {
            double sum = sums[ends[at]] += weights[at];
            strongest = sum > strongest ? sum : strongest;
        }
    } else {
        tally->way = GC_BY_HASH;
        gc_tally table = gc_tally_begin(accumulator, length, limit);
        for (size_t at = 0; at < length; at++) {
            double sum = gc_tally_add(&table, ends[at], weighted ? weights[at] : 1);
            strongest = sum > strongest ? sum : strongest;
        }
        tally->table = table;
    }
    tally->strongest = strongest;
}

typedef struct {
    double least; /* weaker links are left out */
    gc_node own;  /* and so is this label */
    /* Among equal links only the mass decides, and each mass is a cache miss. So if all that are
     * left are equal, so many of them do, from a random place on. */
    gc_node most_ties;
    uint64_t random;
} gc_link_filter;

/* The largest count that is less than `least`, or 0. */
GC_INLINE uint32_t gc_whole_below(double least) {
    least = least > 1 ? least : 1;
    least = least < INT32_MAX ? least : INT32_MAX;
    return (uint32_t)((int32_t)least - ((int32_t)least == least));
}

GC_INLINE gc_node gc_list_by_pairs(const gc_row_tally *tally, gc_link_filter filter, gc_node row,
                                   gc_row_link *list) {
    gc_node own = filter.own;
    int32_t below = (int32_t)gc_whole_below(filter.least);
    uint64_t lanes = 0;
    size_t vector = 0;
    do {
        gc_ints8 taken = (tally->counts[vector] > below) & (tally->labels[vector] != (int32_t)own);
        lanes |= (uint64_t)gc_lane_bits(&taken) << 8 * vector;
    } while (8 * ++vector < tally->length);
    gc_node count = 0;
    if (tally->strongest == 1 && tally->length > filter.most_ties) {
        unsigned turn = (unsigned)((filter.random >> 32) * tally->length >> 32);
        for (lanes = lanes >> turn | lanes << (-turn & 63); lanes && count < filter.most_ties;
             lanes &= lanes - 1) {
            list[count++] =
                (gc_row_link){tally->ends[((unsigned)__builtin_ctzll(lanes) + turn) & 63], row, 1};
        }
        return count;
    }
    while (lanes) {
        unsigned lane = (unsigned)__builtin_ctzll(lanes);
        int32_t label = tally->labels[lane / 8][lane % 8];
        int32_t weight = tally->counts[lane / 8][lane % 8];
        list[count++] = (gc_row_link){(gc_node)label, row, weight};
        gc_ints8 same = tally->labels[lane / 8] == label;
        lanes &= ~((uint64_t)gc_lane_bits(&same) << (lane & ~7U));
    }
    return count;
}

GC_INLINE gc_node gc_list_by_table(const gc_row_tally *tally, double least, gc_node own,
                                   gc_node row, gc_row_link *list) {
    size_t count = 0;
    if (tally->way == GC_BY_COUNTS) {
        uint32_t *counts = tally->table.table.keys;
        const gc_node *ends = tally->ends;
        uint32_t below = gc_whole_below(least);
        if (own != GC_NONE) {
            counts[own] = 0;
        }
#pragma GCC unroll 4
        for (size_t at = 0, length = tally->length; at < length; at++) {
            gc_node label = ends[at];
            uint32_t weight = counts[label];
            counts[label] = 0;
            if (weight > below) {
                list[count++] = (gc_row_link){label, row, weight};
            }
        }
        return (gc_node)count;
    }
    if (tally->way == GC_BY_ARRAY) {
        double *sums = tally->table.table.sums;
        const gc_node *ends = tally->ends;
        least = least > DBL_TRUE_MIN ? least : DBL_TRUE_MIN;
        if (own != GC_NONE) {
            sums[own] = 0;
        }
#pragma GCC unroll 2
        for (size_t at = 0, length = tally->length; at < length; at++) {
            gc_row_link link = {ends[at], row, sums[ends[at]]};
            sums[link.label] = 0;
            list[count] = link;
            count += link.weight >= least;
        }
        return (gc_node)count;
    }
    gc_tally table = tally->table;
    for (uint32_t index = 0; index < table.count; index++) {
        gc_entry entry = gc_tally_take(&table, index);
        list[count] = (gc_row_link){entry.key, row, entry.sum};
        count += (entry.sum >= least) & (entry.key != own);
    }
    return (gc_node)count;
}

GC_INLINE gc_node gc_thin_ties(gc_row_link *list, gc_node count, gc_node few, uint64_t random) {
    for (gc_node at = 1; at < count; at++) {
        if (list[at].weight != list[0].weight) {
            return count;
        }
    }
    gc_node first = (gc_node)((random >> 32) * count >> 32);
    gc_node wrapped = first + few > count ? first + few - count : 0;
    for (gc_node at = wrapped; at < few; at++) {
        list[at] = list[first + at - wrapped];
    }
    return few;
}

/* Ends a tally, and lists its links. A label may come again, with a part of its weight. Returns
 * their number. */
GC_INLINE gc_node gc_list_links(const gc_row_tally *tally, gc_link_filter filter, gc_node row,
                                gc_row_link *list) {
    if (tally->way == GC_BY_PAIRS) {
        return gc_list_by_pairs(tally, filter, row, list);
    }
    gc_node count = gc_list_by_table(tally, filter.least, filter.own, row, list);
    return count > filter.most_ties ? gc_thin_ties(list, count, filter.most_ties, filter.random)
                                    : count;
}

#endif

/* What follows the expansion of a column: mcl's pruning, selection and recovery, with the numbers
 * of its default scheme, and then inflation. */
#include "flow.h"

#include "gclust/base/logarithm.h"

enum { SELECTED = 1100, RECOVERED = 1400 };
static const double CUTOFF = 0.99999 / 10000;
static const double ENOUGH_MASS = 0.9;
static const double MOST_CHAOS = 1e-4; /* of a column that has converged */
static const double SLACK = 1e-4;      /* the share of an inflated column that may be dropped */

/* Positive floats are ordered as their bits are. */
static inline uint32_t bits_of(float value) {
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static void insertion_sort(gc_flow *entries, gc_node count) {
    for (gc_node next = 1; next < count; next++) {
        gc_flow held = entries[next];
        gc_node at = next;
        for (; at > 0 && entries[at - 1].value < held.value; at--) {
            entries[at] = entries[at - 1];
        }
        entries[at] = held;
    }
}

gc_flow *gc_flow_sort(gc_flow *entries, gc_flow *spare, gc_node count) {
    if (count <= 48) {
        insertion_sort(entries, count);
        return entries;
    }
    gc_node starts[4][256] = {0};
    for (gc_node at = 0; at < count; at++) {
        uint32_t key = ~bits_of(entries[at].value);
        for (int digit = 0; digit < 4; digit++) {
            starts[digit][(key >> 8 * digit) & 255]++;
        }
    }
    for (int digit = 0; digit < 4; digit++) {
        gc_node *start = starts[digit];
        for (gc_node byte = 0, before = 0; byte < 256; byte++) {
            gc_node here = start[byte];
            start[byte] = before;
            before += here;
        }
        for (gc_node at = 0; at < count; at++) {
            spare[start[(~bits_of(entries[at].value) >> 8 * digit) & 255]++] = entries[at];
        }
        gc_flow *sorted = spare;
        spare = entries;
        entries = sorted;
    }
    return entries;
}

/* Keeps the `wanted` largest entries and a few more, to spare the sort the others. */
static gc_node shortlist(gc_flow *entries, gc_node count, gc_node wanted) {
    enum { SHIFT = 20, BINS = 1 << (31 - SHIFT) };
    if (count <= wanted + BINS / 16) {
        return count;
    }
    gc_node sizes[BINS] = {0};
    for (gc_node at = 0; at < count; at++) {
        sizes[bits_of(entries[at].value) >> SHIFT]++;
    }
    uint32_t bin = (bits_of(2) >> SHIFT);
    for (gc_node above = 0; above < wanted;) {
        above += sizes[--bin];
    }
    gc_node kept = 0;
    for (gc_node at = 0; at < count; at++) {
        gc_flow entry = entries[at];
        entries[kept] = entry;
        kept += bits_of(entry.value) >> SHIFT >= bin;
    }
    return kept;
}

/* How many of the sorted entries are among the `wanted` largest or tied with them. */
static gc_node with_ties(const gc_flow *entries, gc_node count, gc_node wanted) {
    while (wanted < count && entries[wanted].value == entries[wanted - 1].value) {
        wanted++;
    }
    return wanted < count ? wanted : count;
}

static double mass_of(const gc_flow *entries, gc_node count) {
    double mass = 0;
    for (gc_node at = 0; at < count; at++) {
        mass += entries[at].value;
    }
    return mass;
}

/* How many of the sorted entries mcl keeps. */
static gc_node prune(const gc_flow *entries, gc_node count) {
    gc_node large = 0;
    while (large < count && entries[large].value >= CUTOFF) {
        large++;
    }
    gc_node selected = with_ties(entries, large, SELECTED);
    if (mass_of(entries, selected) >= ENOUGH_MASS) {
        return selected;
    }
    bool cut_too_much = large <= selected || mass_of(entries, large) < ENOUGH_MASS;
    return with_ties(entries, cut_too_much ? count : large, RECOVERED);
}

static bool is_even(const gc_flow *entries, gc_node count) {
    double mass = 0;
    double squares = 0;
    for (gc_node at = 0; at < count; at++) {
        mass += entries[at].value;
        squares += (double)entries[at].value * entries[at].value;
    }
    return (entries[0].value - squares / mass) / mass * count < MOST_CHAOS;
}

/* Raises the entries to a power, and returns their sum. The largest becomes 1. */
static double raise_all(gc_flow *entries, gc_node count, double power) {
    double scale = 1.0 / entries[0].value;
    double sum = 0;
    for (gc_node at = 0; at < count; at++) {
        double share = entries[at].value * scale;
        entries[at].value = (float)(power == 2 ? share * share : gc_power(share, power));
        sum += entries[at].value;
    }
    return sum;
}

/* Drops the last entries while they weigh less than `slack` together. Ties stay together. */
static gc_node trim(const gc_flow *entries, gc_node count, double slack) {
    gc_node kept = count;
    while (kept > 1 && (slack -= entries[kept - 1].value) > 0) {
        kept--;
    }
    return with_ties(entries, count, kept);
}

gc_flow_column gc_flow_inflate(gc_node count, const gc_flow_rules *rules,
                               const gc_flow_space *space) {
    count = shortlist(space->found, count, RECOVERED);
    gc_flow *entries = gc_flow_sort(space->found, space->spare, count);
    count = prune(entries, count);
    bool even = is_even(entries, count);
    double sum = raise_all(entries, count, rules->inflation);
    count = trim(entries, count, SLACK * sum);
    count = count < rules->most ? count : rules->most;
    float scale = (float)(1 / sum);
    for (gc_node at = 0; at < count; at++) {
        entries[at].value *= scale;
    }
    return gc_flow_column_of(entries, count, even);
}

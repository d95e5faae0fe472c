/* Checks in one pass that each arc has a reverse of equal weight. With two hashes a and b of a node
 * and a hash c of a weight, an arc from u to v has the mark c(w) (a(u) b(v) - b(u) a(v)). Its
 * reverse cancels it, so the marks of all rows add up to 0, and otherwise all but never do. */
#ifndef GCLUST_FORMATS_MIRROR_H
#define GCLUST_FORMATS_MIRROR_H

#include <stdint.h>
#include <string.h>
#include <time.h>

/* Unknown to whoever made the file, which so cannot be made to pass. */
static inline uint64_t gc_mirror_key(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return ((uint64_t)now.tv_nsec ^ (uint64_t)now.tv_sec << 30) * 0x9e3779b97f4a7c15U;
}

static inline uint64_t gc_mirror_hash(uint64_t key, uint64_t value) {
    value = (value ^ key) * 0xbf58476d1ce4e5b9U;
    return (value ^ value >> 32) * 0x94d049bb133111ebU;
}

/* The sums of c(w) a(v) and c(w) b(v) over one row. Starts zeroed. */
typedef struct {
    uint64_t a;
    uint64_t b;
} gc_mirror_row;

static inline void gc_mirror_add(gc_mirror_row *row, uint64_t key, uint32_t to, double weight) {
    uint64_t bits = 0;
    memcpy(&bits, &weight, sizeof bits);
    uint64_t factor = weight == 1 ? 1 : gc_mirror_hash(key, bits ^ bits >> 32) | 1;
    uint64_t hash = gc_mirror_hash(key, to);
    row->a += factor * hash;
    row->b += factor * (hash >> 32);
}

static inline uint64_t gc_mirror_marks(gc_mirror_row row, uint64_t key, uint32_t from) {
    uint64_t hash = gc_mirror_hash(key, from);
    return hash * row.b - (hash >> 32) * row.a;
}

#endif

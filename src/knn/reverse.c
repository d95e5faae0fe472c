#include "reverse.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

enum { BATCH = 1024, AHEAD = 16 };

typedef struct {
    gc_arc target; /* the item that is listed, and then its lister's place */
    gc_lister lister;
} entry;

/* Counts the entries in `ends`, and files them if `listers` is set. */
static void file_entries(entry *entries, size_t count, gc_arc *ends, gc_lister *listers) {
    for (size_t at = 0; at < count; at++) {
        entries[at].target = ends[entries[at].target]++;
    }
    for (size_t at = 0; listers && at < count; at++) {
        if (at + AHEAD < count) {
            __builtin_prefetch(&listers[entries[at + AHEAD].target], 1);
        }
        listers[entries[at].target] = entries[at].lister;
    }
}

/* Each thread reads all and keeps a range of items, which is faster than atomic updates. */
static void deal(gc_listing listing, gc_arc *ends, gc_lister *listers) {
#pragma omp parallel firstprivate(listing)                                                         \
    num_threads(gc_threads_for(listing.count *listing.length))
    {
        gc_node share = listing.count / (gc_node)omp_get_num_threads() + 1;
        gc_node first = share * (gc_node)omp_get_thread_num();
        entry own[BATCH];
        size_t found = 0;
        for (gc_node item = 0; item < listing.count; item++) {
            size_t start = item * listing.width;
            for (size_t at = start; at < start + listing.length; at++) {
                own[found] =
                    (entry){listing.listed[at], {item, listing.values ? listing.values[at] : 1}};
                found += listing.listed[at] - first < share;
                if (found == BATCH) {
                    file_entries(own, found, ends, listers);
                    found = 0;
                }
            }
        }
        file_entries(own, found, ends, listers);
    }
}

gc_status gc_reverse_build(gc_listing listing, gc_reverse *reverse, gc_error *error) {
    *reverse = (gc_reverse){gc_alloc_zeroed(listing.count + (size_t)1, sizeof(gc_arc))};
    if (reverse->offsets) {
        deal(listing, reverse->offsets + 1, NULL);
        reverse->listers =
            gc_alloc(gc_prefix_sum_wide(reverse->offsets + 1, listing.count), sizeof(gc_lister));
    }
    if (!reverse->listers) {
        return gc_out_of_memory(error);
    }
    deal(listing, reverse->offsets + 1, reverse->listers);
    return GC_OK;
}

void gc_reverse_free(gc_reverse *reverse) {
    free(reverse->offsets);
    free(reverse->listers);
    *reverse = (gc_reverse){0};
}

#include "reverse.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

enum { BATCH = 1024 };

/* Counts each item's places in `ends`, and writes them if `places` is set. Each thread reads all
 * and keeps a range of items, which is faster than atomic updates. */
static void deal(const gc_node *listed, gc_node count, size_t total, gc_arc *ends, gc_arc *places) {
#pragma omp parallel num_threads(gc_threads_for(total))
    {
        gc_node share = count / (gc_node)omp_get_num_threads() + 1;
        gc_node first = share * (gc_node)omp_get_thread_num();
        for (size_t start = 0; start < total; start += BATCH) {
            gc_arc own[BATCH];
            size_t found = 0;
            for (size_t place = start; place < start + BATCH && place < total; place++) {
                own[found] = place;
                found += listed[place] - first < share;
            }
            for (size_t at = 0; at < found; at++) {
                gc_arc end = ends[listed[own[at]]]++;
                if (places) {
                    places[end] = own[at];
                }
            }
        }
    }
}

gc_status gc_reverse_build(const gc_node *listed, gc_node count, size_t width, gc_reverse *reverse,
                           gc_error *error) {
    *reverse = (gc_reverse){gc_alloc_zeroed(count + (size_t)1, sizeof(gc_arc))};
    if (reverse->offsets) {
        deal(listed, count, count * width, reverse->offsets + 1, NULL);
        reverse->places = gc_alloc(gc_prefix_sum_wide(reverse->offsets + 1, count), sizeof(gc_arc));
    }
    if (!reverse->places) {
        return gc_out_of_memory(error);
    }
    deal(listed, count, count * width, reverse->offsets + 1, reverse->places);
    return GC_OK;
}

void gc_reverse_free(gc_reverse *reverse) {
    free(reverse->offsets);
    free(reverse->places);
    *reverse = (gc_reverse){0};
}

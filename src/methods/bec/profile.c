/* A graph's intrinsic scales: those at which clusters gain least from being allowed to overlap
 * (Gaume, BEC.2, section 5.1). */
#include "gclust/methods/bec.h"

#include "gclust/base/progress.h"

#include <math.h>

#define LEAST_PROMINENCE 0.01 /* lower bumps come and go with the seed */

/* Denser near 1, where clusters grow fastest: large sparse ones form only there. */
static const int percents[GC_PROFILE_SCALES] = {0,  5,  10, 15, 20, 25, 30, 35, 40, 45, 50, 55,
                                                60, 65, 70, 75, 80, 85, 90, 93, 95, 97, 99, 100};

static gc_status measure_scale(const gc_graph *graph, gc_bec_options options,
                               gc_profile_point *point, gc_error *error) {
    gc_clustering plain = {0};
    gc_cover cover = {0};
    gc_inside before = {0};
    gc_inside after = {0};
    *point = (gc_profile_point){options.scale};
    gc_status status = gc_bec(graph, options, &plain.partition, &point->match, error);
    if (status == GC_OK) {
        status = gc_count_inside(graph, &plain, &before, error);
    }
    if (status == GC_OK) {
        status = gc_bec_overlap(graph, &plain.partition, options.scale, GC_OVERLAP_DENSEST, &cover,
                                &after, error);
    }
    /* The cover keeps every pair of the partition. */
    gc_match match = {(double)before.pairs, (double)after.pairs, (double)before.pairs};
    point->agreement = gc_fscore(match, gc_balance_at(0.5));
    point->clusters = plain.partition.clusters;
    gc_partition_free(&plain.partition);
    gc_cover_free(&cover);
    return status;
}

gc_status gc_bec_profile(const gc_graph *graph, gc_bec_options options,
                         gc_profile_point profile[GC_PROFILE_SCALES], gc_error *error) {
    gc_status status = GC_OK;
    for (size_t index = 0; status == GC_OK && index < GC_PROFILE_SCALES; index++) {
        gc_progress_set((double)index / GC_PROFILE_SCALES);
        options.scale = percents[index] / 100.0;
        status = measure_scale(graph, options, &profile[index], error);
    }
    return status;
}

/* How far the agreement falls on one side of `from`, before it rises above it or the scales end. */
static double fall(const gc_profile_point *profile, size_t count, size_t from, bool upwards) {
    double height = profile[from].agreement;
    double lowest = height;
    for (size_t at = from; upwards ? at + 1 < count : at > 0;) {
        at = upwards ? at + 1 : at - 1;
        if (profile[at].agreement > height) {
            break;
        }
        lowest = fmin(lowest, profile[at].agreement);
    }
    return height - lowest;
}

const gc_profile_point *gc_profile_mark_peaks(gc_profile_point *profile, size_t count) {
    const gc_profile_point *best = NULL;
    for (size_t first = 0, last = 0; first < count; first = ++last) {
        while (last + 1 < count && profile[last + 1].agreement == profile[first].agreement) {
            last++;
        }
        gc_profile_point *middle = &profile[(first + last) / 2];
        middle->peak = fall(profile, count, first, false) >= LEAST_PROMINENCE &&
                       fall(profile, count, last, true) >= LEAST_PROMINENCE;
        if (middle->peak && (!best || middle->agreement > best->agreement)) {
            best = middle;
        }
    }
    return best;
}

#include "nested.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/cover.h"

static bool holds_all(const gc_cover *members, gc_node outer, gc_node inner) {
    for (uint64_t at = members->offsets[inner]; at < members->offsets[inner + 1]; at++) {
        if (!gc_cover_holds(members, outer, members->labels[at])) {
            return false;
        }
    }
    return true;
}

/* Only the clusters of its member with the fewest can hold all of a cluster. */
static bool is_nested(const gc_cover *cover, const gc_cover *members, gc_node cluster) {
    gc_node rarest = members->labels[members->offsets[cluster]];
    for (uint64_t at = members->offsets[cluster]; at < members->offsets[cluster + 1]; at++) {
        gc_node node = members->labels[at];
        rarest = gc_cover_length(cover, node) < gc_cover_length(cover, rarest) ? node : rarest;
    }
    for (uint64_t at = cover->offsets[rarest]; at < cover->offsets[rarest + 1]; at++) {
        gc_node other = cover->labels[at];
        if (gc_cover_length(members, other) + (other < cluster) >
                gc_cover_length(members, cluster) &&
            holds_all(members, other, cluster)) {
            return true;
        }
    }
    return false;
}

/* `numbers` has a new number for each cluster that stays, and then the count of those. */
static void renumber(gc_cover *cover, const gc_node *numbers) {
    uint64_t kept = 0;
    uint64_t at = 0;
    for (gc_node node = 0; node < cover->nodes; node++) {
        for (; at < cover->offsets[node + 1]; at++) {
            const gc_node *number = &numbers[cover->labels[at]];
            cover->labels[kept] = number[0];
            kept += number[1] - number[0];
        }
        cover->offsets[node + 1] = kept;
    }
    cover->clusters = numbers[cover->clusters];
}

gc_status gc_cover_drop_nested(gc_cover *cover, gc_error *error) {
    gc_cover members = {0};
    gc_node *numbers = gc_alloc((size_t)cover->clusters + 1, sizeof *numbers);
    gc_status status =
        numbers ? gc_cover_transpose(cover, &members, error) : gc_out_of_memory(error);
    if (status == GC_OK) {
#pragma omp parallel for schedule(dynamic, 256) num_threads(gc_threads_for(cover->nodes))
        for (gc_node cluster = 0; cluster < cover->clusters; cluster++) {
            numbers[cluster] = !is_nested(cover, &members, cluster);
        }
        numbers[cover->clusters] = gc_prefix_sum(numbers, cover->clusters);
        renumber(cover, numbers);
    }
    gc_cover_free(&members);
    free(numbers);
    return status;
}

/* Overlapping NMI (McDaid, Greene and Hurley 2011). Each cluster is a yes-or-no variable over the
 * nodes, and is matched with the cluster on the other side that leaves least unknown about it. */
#include "internal.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"

#include <math.h>

typedef struct {
    const gc_cover *cover;
    gc_cover members; /* the transpose: each cluster's nodes */
    gc_node *large;   /* the clusters that hold at least a quarter of the nodes */
    gc_node large_count;
} side;

static double size_of(const side *own, gc_node cluster) {
    return gc_cover_length(&own->members, cluster);
}

static gc_status prepare(const gc_cover *cover, side *result, gc_error *error) {
    *result = (side){cover, .large = gc_alloc(cover->clusters, sizeof(gc_node))};
    gc_status status = result->large ? gc_cover_transpose(cover, &result->members, error)
                                     : gc_out_of_memory(error);
    for (gc_node cluster = 0; status == GC_OK && cluster < cover->clusters; cluster++) {
        if (4 * size_of(result, cluster) >= cover->nodes) {
            result->large[result->large_count++] = cluster;
        }
    }
    return status;
}

static double surprise(double count, double nodes) {
    return count > 0 ? count * log(nodes / count) : 0;
}

static double entropy(double size, double nodes) {
    return surprise(size, nodes) + surprise(nodes - size, nodes);
}

/* What a cluster of `other` nodes leaves unknown about one of `own`. Infinite where it is nearer
 * to being its complement, which is no match. */
static double unknown(double own, double other, double shared, double nodes) {
    double agreeing = surprise(shared, nodes) + surprise(nodes - own - other + shared, nodes);
    double differing = surprise(own - shared, nodes) + surprise(other - shared, nodes);
    return agreeing >= differing ? agreeing + differing - entropy(other, nodes) : INFINITY;
}

/* What the best match tells about a cluster. */
static double best_information(const side *own, const side *other, gc_node cluster,
                               const gc_accumulator *accumulator) {
    const gc_cover *cover = other->cover;
    const gc_node *members = own->members.labels + own->members.offsets[cluster];
    size_t count = gc_cover_length(&own->members, cluster);
    uint64_t additions = 0;
    for (size_t index = 0; index < count; index++) {
        additions += gc_cover_length(cover, members[index]);
    }
    gc_tally tally = gc_tally_begin(accumulator, additions, cover->clusters);
    for (size_t index = 0; index < count; index++) {
        gc_node node = members[index];
        for (uint64_t at = cover->offsets[node]; at < cover->offsets[node + 1]; at++) {
            gc_tally_add(&tally, cover->labels[at], 1);
        }
    }
    double size = (double)count;
    double nodes = cover->nodes;
    double least = entropy(size, nodes);
    /* Disjoint clusters can match only if together they hold half the nodes. */
    bool large = 4 * size >= nodes;
    for (gc_node index = 0; index < (large ? cover->clusters : other->large_count); index++) {
        gc_node match = large ? index : other->large[index];
        if (size_of(other, match) > 0 && gc_tally_sum(&tally, match) == 0) {
            least = fmin(least, unknown(size, size_of(other, match), 0, nodes));
        }
    }
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        least = fmin(least, unknown(size, size_of(other, entry.key), entry.sum, nodes));
    }
    return entropy(size, nodes) - least;
}

/* Adds one side's information to `mutual`, and raises `most` to its entropy. */
static gc_status add_side(const side *own, const side *other, double *mutual, double *most,
                          gc_error *error) {
    gc_node clusters = own->cover->clusters;
    double *values = gc_alloc(2 * (size_t)clusters, sizeof *values);
    gc_accumulator *accumulators = gc_accumulators_create(other->cover->clusters);
    gc_status status = values && accumulators ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
#pragma omp parallel for schedule(dynamic, clusters / 4096 + 1)                                    \
    num_threads(gc_threads_for(own->cover->nodes))
        for (gc_node cluster = 0; cluster < clusters; cluster++) {
            values[cluster] =
                best_information(own, other, cluster, &accumulators[omp_get_thread_num()]);
            values[(size_t)clusters + cluster] = entropy(size_of(own, cluster), own->cover->nodes);
        }
        *mutual += gc_sum(values, clusters) / 2;
        *most = fmax(*most, gc_sum(values + clusters, clusters));
    }
    free(values);
    gc_accumulators_free(accumulators);
    return status;
}

gc_status gc_overlapping_nmi(const gc_cover *first, const gc_cover *second, double *result,
                             gc_error *error) {
    side sides[2] = {0};
    double mutual = 0;
    double most = 0;
    gc_status status = prepare(first, &sides[0], error);
    if (status == GC_OK) {
        status = prepare(second, &sides[1], error);
    }
    for (size_t own = 0; status == GC_OK && own < 2; own++) {
        status = add_side(&sides[own], &sides[1 - own], &mutual, &most, error);
    }
    *result = most > 0 ? fmin(1, mutual / most) : 1;
    for (size_t own = 0; own < 2; own++) {
        gc_cover_free(&sides[own].members);
        free(sides[own].large);
    }
    return status;
}

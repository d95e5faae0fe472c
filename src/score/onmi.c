/* Overlapping NMI (McDaid, Greene and Hurley 2011). Each cluster is a yes-or-no variable over the
 * nodes, and is matched with the cluster on the other side that leaves least unknown about it. */
#include "internal.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"

#include <math.h>

typedef struct {
    const gc_cover *cover;
    const gc_node *counts; /* the nodes in each item, or NULL */
    double nodes;
    gc_cover members; /* the transpose: each cluster's items */
    gc_node *sizes;   /* in nodes */
    gc_node *large;   /* the clusters that hold at least a quarter of the nodes */
    gc_node large_count;
} side;

static double size_of(const side *own, gc_node cluster) {
    return own->sizes[cluster];
}

static gc_node nodes_in(const side *own, gc_node item) {
    return own->counts ? own->counts[item] : 1;
}

static gc_status prepare(const gc_cover *cover, const gc_node *counts, side *result,
                         gc_error *error) {
    *result = (side){cover, counts, .sizes = gc_alloc_zeroed(cover->clusters, sizeof(gc_node)),
                     .large = gc_alloc(cover->clusters, sizeof(gc_node))};
    if (!result->sizes || !result->large) {
        return gc_out_of_memory(error);
    }
    for (gc_node item = 0; item < cover->nodes; item++) {
        result->nodes += nodes_in(result, item);
        for (uint64_t at = cover->offsets[item]; at < cover->offsets[item + 1]; at++) {
            result->sizes[cover->labels[at]] += nodes_in(result, item);
        }
    }
    for (gc_node cluster = 0; cluster < cover->clusters; cluster++) {
        if (4 * size_of(result, cluster) >= result->nodes) {
            result->large[result->large_count++] = cluster;
        }
    }
    return gc_cover_transpose(cover, &result->members, error);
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
        gc_node item = members[index];
        for (uint64_t at = cover->offsets[item]; at < cover->offsets[item + 1]; at++) {
            gc_tally_add(&tally, cover->labels[at], nodes_in(own, item));
        }
    }
    double size = size_of(own, cluster);
    double nodes = own->nodes;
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
            values[(size_t)clusters + cluster] = entropy(size_of(own, cluster), own->nodes);
        }
        *mutual += gc_sum(values, clusters) / 2;
        *most = fmax(*most, gc_sum(values + clusters, clusters));
    }
    free(values);
    gc_accumulators_free(accumulators);
    return status;
}

gc_status gc_overlapping_nmi(const gc_cover *first, const gc_cover *second, const gc_node *counts,
                             double *result, gc_error *error) {
    side sides[2] = {0};
    double mutual = 0;
    double most = 0;
    gc_status status = prepare(first, counts, &sides[0], error);
    if (status == GC_OK) {
        status = prepare(second, counts, &sides[1], error);
    }
    for (size_t own = 0; status == GC_OK && own < 2; own++) {
        status = add_side(&sides[own], &sides[1 - own], &mutual, &most, error);
    }
    *result = most > 0 ? fmin(1, mutual / most) : 1;
    for (size_t own = 0; own < 2; own++) {
        gc_cover_free(&sides[own].members);
        free(sides[own].sizes);
        free(sides[own].large);
    }
    return status;
}

/* Each cell is an item, in the cluster of its row and in that of its column. */
gc_status gc_table_overlapping_nmi(const gc_contingency *table, double *result, gc_error *error) {
    gc_node cells = table->starts[table->rows];
    uint64_t *offsets = gc_alloc((size_t)cells + 1, sizeof *offsets);
    gc_cover rows = {cells, table->rows, offsets, gc_alloc(cells, sizeof(gc_node))};
    gc_cover columns = {cells, table->columns, offsets, table->cell_columns};
    gc_status status = offsets && rows.labels ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        offsets[0] = 0;
        for (gc_node row = 0; row < table->rows; row++) {
            for (gc_node cell = table->starts[row]; cell < table->starts[row + 1]; cell++) {
                rows.labels[cell] = row;
                offsets[cell + 1] = cell + 1;
            }
        }
        status = gc_overlapping_nmi(&rows, &columns, table->cell_counts, result, error);
    }
    gc_cover_free(&rows);
    return status;
}

/* The measures between two clusterings. Where a formula gives 0/0 the value is scikit-learn's. */
#include "internal.h"

#include "gclust/base/memory.h"

#include <math.h>

enum { NEEDS_COUNTS = 1, NEEDS_INFORMATION = 2, NEEDS_ONMI = 4 };

/* The node pairs that share a cluster in the first clustering, in the second, and in both. */
typedef struct {
    uint64_t first;
    uint64_t second;
    uint64_t both;
} pair_counts;

static uint64_t pairs_within(const gc_node *sizes, size_t count) {
    uint64_t pairs = 0;
    for (size_t index = 0; index < count; index++) {
        pairs += gc_pairs_among(sizes[index]);
    }
    return pairs;
}

static pair_counts count_pairs(const gc_contingency *table) {
    return (pair_counts){pairs_within(table->row_sums, table->rows),
                         pairs_within(table->column_sums, table->columns),
                         pairs_within(table->cell_counts, table->starts[table->rows])};
}

static uint64_t disagreements(pair_counts pairs) {
    return pairs.first + pairs.second - 2 * pairs.both;
}

gc_status gc_split_join_distance(const gc_contingency *table, double *result, gc_error *error) {
    gc_node *column_best = gc_alloc_zeroed(table->columns, sizeof *column_best);
    if (!column_best) {
        return gc_out_of_memory(error);
    }
    uint64_t moved = 2 * (uint64_t)table->total;
    for (gc_node row = 0; row < table->rows; row++) {
        gc_node row_best = 0;
        for (gc_node cell = table->starts[row]; cell < table->starts[row + 1]; cell++) {
            gc_node count = table->cell_counts[cell];
            gc_node *best = &column_best[table->cell_columns[cell]];
            row_best = count > row_best ? count : row_best;
            *best = count > *best ? count : *best;
        }
        moved -= row_best;
    }
    for (gc_node column = 0; column < table->columns; column++) {
        moved -= column_best[column];
    }
    *result = moved > 0 ? (double)moved / (2.0 * table->total) : 0;
    free(column_best);
    return GC_OK;
}

static void score_pairs(pair_counts pairs, gc_node nodes, double scale, gc_score *of) {
    gc_match match = {(double)pairs.both, (double)pairs.first, (double)pairs.second};
    uint64_t mirkin = disagreements(pairs);
    of[GC_SCORE_MIRKIN] = gc_score_whole(mirkin);
    of[GC_SCORE_RAND_DISTANCE].value =
        mirkin > 0 ? (double)mirkin / (double)gc_pairs_among(nodes) : 0;
    of[GC_SCORE_TRUTH_PRECISION].value = gc_precision(match);
    of[GC_SCORE_TRUTH_RECALL].value = gc_recall(match);
    of[GC_SCORE_TRUTH_FSCORE].value = gc_fscore(match, gc_balance_at(scale));
}

static double adjusted_rand_index(pair_counts pairs, gc_node nodes) {
    __extension__ typedef __int128 wide; /* the products cancel, so they must be exact */
    if (disagreements(pairs) == 0) {
        return 1;
    }
    wide all = gc_pairs_among(nodes);
    wide chance = 2 * (wide)pairs.first * pairs.second;
    return (double)(2 * all * pairs.both - chance) /
           (double)(all * (pairs.first + pairs.second) - chance);
}

static double entropy(const gc_node *counts, size_t length, double total) {
    enum { SMALL = 256 }; /* tallied, which saves both logarithms and rounding */
    gc_node small[SMALL] = {0};
    double sum = 0;
    for (size_t index = 0; index < length; index++) {
        if (counts[index] < SMALL) {
            small[counts[index]]++;
        } else {
            sum += counts[index] * log(total / counts[index]);
        }
    }
    for (gc_node count = 1; count < SMALL; count++) {
        sum += (double)small[count] * count * log(total / count);
    }
    return sum / total;
}

static gc_status score_information(const gc_contingency *table, pair_counts pairs, gc_score *of,
                                   gc_error *error) {
    if (disagreements(pairs) == 0) {
        of[GC_SCORE_AMI].value = of[GC_SCORE_AMI_MAX].value = of[GC_SCORE_NMI].value = 1;
        of[GC_SCORE_VI].value = 0;
        return GC_OK;
    }
    double first = entropy(table->row_sums, table->rows, table->total);
    double second = entropy(table->column_sums, table->columns, table->total);
    double joint = entropy(table->cell_counts, table->starts[table->rows], table->total);
    double mutual = first > 0 && second > 0 ? fmax(0, first + second - joint) : 0;
    double mean = (first + second) / 2;
    of[GC_SCORE_VI].value = 2 * (mean - mutual);
    of[GC_SCORE_NMI].value = mutual / mean;
    /* Against one cluster or all singletons, every partition of these sizes does equally well. */
    if (first == 0 || second == 0 || pairs.first == 0 || pairs.second == 0) {
        of[GC_SCORE_AMI].value = of[GC_SCORE_AMI_MAX].value = 0;
        return GC_OK;
    }
    double expected = 0;
    gc_status status = gc_expected_information(table, &expected, error);
    of[GC_SCORE_AMI].value = (mutual - expected) / (mean - expected);
    of[GC_SCORE_AMI_MAX].value = (mutual - expected) / (fmax(first, second) - expected);
    return status;
}

static gc_status compare_partitions(const gc_partition *first, const gc_partition *second,
                                    unsigned needs, double scale, gc_score *of, gc_error *error) {
    gc_contingency table = {0};
    gc_status status = gc_contingency_build(first, second, &table, error);
    of[GC_SCORE_COMPARED] = gc_score_whole(table.total);
    if (table.total == 0) {
        gc_contingency_free(&table);
        return status;
    }
    pair_counts pairs = count_pairs(&table);
    score_pairs(pairs, table.total, scale, of);
    of[GC_SCORE_ARI].value = adjusted_rand_index(pairs, table.total);
    if (needs & NEEDS_INFORMATION) {
        status = score_information(&table, pairs, of, error);
    }
    if (status == GC_OK && needs & NEEDS_ONMI) {
        status = gc_table_overlapping_nmi(&table, &of[GC_SCORE_ONMI].value, error);
    }
    if (status == GC_OK) {
        status = gc_split_join_distance(&table, &of[GC_SCORE_SPLIT_JOIN].value, error);
    }
    gc_contingency_free(&table);
    return status;
}

static gc_node node_count(const gc_clustering *clustering) {
    return gc_clustering_overlaps(clustering) ? clustering->cover.nodes
                                              : clustering->partition.nodes;
}

/* Appends a node's clusters, raised by `shift`, to the last node of `cover`. */
static void append_labels(gc_cover *cover, const gc_node *labels, size_t count, gc_node shift) {
    for (size_t index = 0; index < count; index++) {
        cover->labels[cover->offsets[cover->nodes]++] = labels[index] + shift;
    }
}

enum { FIRST = 1, SECOND = 2 };

/* A cover of the nodes that have a cluster on both sides, with the clusters of the `sides`. */
static gc_status restrict_to_common(const gc_clustering *first, const gc_clustering *second,
                                    unsigned sides, gc_cover *result, gc_error *error) {
    gc_node nodes = node_count(first);
    gc_node shift = sides & FIRST ? gc_clustering_count(first) : 0;
    size_t memberships = (gc_clustering_overlaps(first) ? first->cover.offsets[nodes] : nodes) +
                         (gc_clustering_overlaps(second) ? second->cover.offsets[nodes] : nodes);
    *result = (gc_cover){0, shift + (sides & SECOND ? gc_clustering_count(second) : 0),
                         gc_alloc((size_t)nodes + 1, sizeof(uint64_t)),
                         gc_alloc(memberships, sizeof(gc_node))};
    if (!result->offsets || !result->labels) {
        return gc_out_of_memory(error);
    }
    result->offsets[0] = 0;
    for (gc_node node = 0; node < nodes; node++) {
        const gc_node *in_first = NULL;
        const gc_node *in_second = NULL;
        size_t first_count = gc_clustering_of(first, node, &in_first);
        size_t second_count = gc_clustering_of(second, node, &in_second);
        if (first_count > 0 && second_count > 0) {
            result->offsets[result->nodes + 1] = result->offsets[result->nodes];
            result->nodes++;
            append_labels(result, in_first, sides & FIRST ? first_count : 0, 0);
            append_labels(result, in_second, sides & SECOND ? second_count : 0, shift);
        }
    }
    return GC_OK;
}

/* The pairs in both covers follow from those in either, which are those of the joined cover. */
static gc_status count_cover_pairs(const gc_clustering *clustering, const gc_clustering *truth,
                                   const gc_cover sides[2], pair_counts *pairs, gc_error *error) {
    gc_cover joined = {0};
    uint64_t either = 0;
    gc_status status = restrict_to_common(clustering, truth, FIRST | SECOND, &joined, error);
    if (status == GC_OK) {
        status = gc_cover_pairs(&joined, &either, error);
    }
    gc_cover_free(&joined);
    if (status == GC_OK) {
        status = gc_cover_pairs(&sides[0], &pairs->first, error);
    }
    if (status == GC_OK) {
        status = gc_cover_pairs(&sides[1], &pairs->second, error);
    }
    pairs->both = pairs->first + pairs->second - either;
    return status;
}

static gc_status compare_covers(const gc_clustering *clustering, const gc_clustering *truth,
                                unsigned needs, double scale, gc_score *of, gc_error *error) {
    gc_cover sides[2] = {0};
    gc_status status = restrict_to_common(clustering, truth, FIRST, &sides[0], error);
    if (status == GC_OK) {
        status = restrict_to_common(clustering, truth, SECOND, &sides[1], error);
    }
    gc_node compared = sides[0].nodes;
    of[GC_SCORE_COMPARED] = gc_score_whole(compared);
    if (status == GC_OK && compared > 0 && needs & NEEDS_COUNTS) {
        pair_counts pairs = {0};
        status = count_cover_pairs(clustering, truth, sides, &pairs, error);
        score_pairs(pairs, compared, scale, of);
    }
    if (status == GC_OK && compared > 0 && needs & NEEDS_ONMI) {
        status = gc_overlapping_nmi(&sides[0], &sides[1], NULL, &of[GC_SCORE_ONMI].value, error);
    }
    gc_cover_free(&sides[0]);
    gc_cover_free(&sides[1]);
    return status;
}

static gc_status compare(const gc_clustering *clustering, const gc_clustering *truth,
                         unsigned needs, double scale, gc_score *of, gc_error *error) {
    for (size_t measure = GC_SCORE_COMPARED; measure < GC_SCORE_COUNT; measure++) {
        of[measure] = (gc_score){NAN};
    }
    if (gc_clustering_overlaps(clustering) || gc_clustering_overlaps(truth)) {
        return compare_covers(clustering, truth, needs, scale, of, error);
    }
    return compare_partitions(&clustering->partition, &truth->partition, needs, scale, of, error);
}

gc_status gc_score_against_truth(const gc_clustering *clustering, const gc_clustering *truth,
                                 double scale, gc_scores *scores, gc_error *error) {
    return compare(clustering, truth, NEEDS_COUNTS | NEEDS_INFORMATION | NEEDS_ONMI, scale,
                   scores->of, error);
}

gc_status gc_score_agreement(const gc_clustering *clustering, const gc_clustering *truth,
                             gc_measure measure, double scale, gc_score *result, gc_error *error) {
    bool information = measure == GC_SCORE_AMI || measure == GC_SCORE_AMI_MAX ||
                       measure == GC_SCORE_NMI || measure == GC_SCORE_VI;
    unsigned needs = information                ? NEEDS_INFORMATION
                     : measure == GC_SCORE_ONMI ? NEEDS_ONMI
                                                : NEEDS_COUNTS;
    gc_scores scores;
    gc_status status = compare(clustering, truth, needs, scale, scores.of, error);
    *result = scores.of[measure];
    return status;
}

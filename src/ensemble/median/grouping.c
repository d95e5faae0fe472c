/* Prim's algorithm lines the inputs up so that, at any threshold, each group is a stretch of the
 * line, and a new one begins wherever an input's link is longer than the threshold. */
#include "gclust/ensemble/grouping.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/score/score.h"

#include <math.h>

/* The paper tries thresholds from 1 down to 0.05, in steps of that size. */
enum { STEPS = 20 };

/* Links that are this many times as long as all shorter ones lie between families. */
static const double CLEAR_GAP = 1.5;

typedef struct {
    size_t input;
    double link;          /* the distance to the nearest input before it */
    uint64_t fingerprint; /* of the partition, whatever its labels */
} place;

typedef struct {
    const place *first;
    size_t size;
    uint64_t fingerprint;
} stretch;

static uint64_t fingerprint_of(const gc_groups *clusters) {
    uint64_t sum = 0;
    for (gc_node cluster = 0; cluster < clusters->clusters; cluster++) {
        const gc_node *members = clusters->members + clusters->starts[cluster];
        for (gc_node at = 0; at < clusters->starts[cluster + 1] - clusters->starts[cluster]; at++) {
            sum += gc_random_at(members[0], members[at]);
        }
    }
    return sum;
}

static gc_status shorten_link(const gc_groups *rows, const gc_partition *columns, double *link,
                              gc_error *error) {
    gc_contingency table = {0};
    double distance = INFINITY;
    gc_status status = gc_contingency_from_groups(rows, columns, &table, error);
    status = status == GC_OK ? gc_split_join_distance(&table, &distance, error) : status;
    *link = distance < *link ? distance : *link;
    gc_contingency_free(&table);
    return status;
}

/* Compares the input at the head of `line` with those after it whose links are still too long. */
static gc_status link_to_head(const gc_partition *inputs, place *line, size_t length,
                              double short_enough, gc_error *error) {
    gc_groups rows = {0};
    gc_status status = gc_groups_build(&inputs[line->input], &rows, error);
    if (status != GC_OK) {
        return status;
    }
    line->fingerprint = fingerprint_of(&rows);
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(length * inputs->nodes))
    for (size_t at = 1; at < length; at++) {
        omp_set_num_threads(1); /* or each comparison would start a full team of its own */
        gc_error own_error;
        if (line[at].link > short_enough &&
            shorten_link(&rows, &inputs[line[at].input], &line[at].link, &own_error) != GC_OK) {
#pragma omp critical(grouping_error)
            status = gc_fail(error, GC_FAILED, "%s", own_error.message);
        }
    }
    gc_groups_free(&rows);
    return status;
}

/* No threshold below `short_enough` will be asked for, which spares similar inputs most pairs. */
static gc_status line_up(const gc_partition *inputs, size_t count, double short_enough, place *line,
                         gc_error *error) {
    for (size_t at = 0; at < count; at++) {
        line[at] = (place){at, INFINITY, 0};
    }
    gc_status status = GC_OK;
    for (size_t head = 0; status == GC_OK && head < count; head++) {
        size_t nearest = head;
        for (size_t at = head; at < count; at++) {
            nearest = line[at].link < line[nearest].link ? at : nearest;
        }
        place next = line[nearest];
        next.link = fmax(next.link, short_enough);
        line[nearest] = line[head];
        line[head] = next;
        status = link_to_head(inputs, line + head, count - head, short_enough, error);
        gc_progress_set((double)head / (double)count);
    }
    return status;
}

typedef struct {
    size_t largest;
    size_t accompanied; /* the inputs in groups of two or more */
    double next_link;   /* the shortest that is cut; infinite if there is one group */
} cut_figures;

static cut_figures try_threshold(const place *line, size_t count, double threshold) {
    cut_figures figures = {0, 0, INFINITY};
    for (size_t at = 0, size = 0; at < count; at++) {
        bool cut = line[at].link > threshold;
        size = cut ? 1 : size + 1;
        figures.largest = size > figures.largest ? size : figures.largest;
        figures.accompanied += size == 2 ? 2 : size > 2;
        figures.next_link = cut ? fmin(figures.next_link, line[at].link) : figures.next_link;
    }
    return figures;
}

/* The paper takes the first step down at which a second group appears. That presumes one large
 * group: it would leave two families joined once an outlier has gone, and shatter inputs that are
 * all alike. So a clear gap comes first, and the step counts only if a majority stays together. */
static double choose_threshold(const place *line, size_t count) {
    double widest = CLEAR_GAP;
    double chosen = GC_CHOOSE_THRESHOLD;
    for (size_t at = 1; at < count; at++) {
        cut_figures figures = try_threshold(line, count, line[at].link);
        double gap = figures.next_link / line[at].link;
        double middle = round((figures.next_link + line[at].link) * 500) / 1000;
        if (isfinite(gap) && 2 * figures.accompanied > count &&
            (gap > widest || (gap == widest && middle > chosen))) {
            widest = gap;
            chosen = middle;
        }
    }
    for (int step = STEPS - 1; chosen < 0 && step > 0; step--) {
        size_t largest = try_threshold(line, count, (double)step / STEPS).largest;
        if (largest < count) {
            chosen = (double)(2 * largest > count ? step : step + 1) / STEPS;
        }
    }
    return chosen < 0 ? 1.0 / STEPS : chosen;
}

static int by_falling_size(const void *left, const void *right) {
    const stretch *a = left;
    const stretch *b = right;
    if (a->size != b->size) {
        return a->size > b->size ? -1 : 1;
    }
    return a->fingerprint < b->fingerprint ? -1 : a->fingerprint > b->fingerprint;
}

static void label_groups(const place *line, double threshold, stretch *stretches,
                         gc_partition *groups) {
    for (size_t at = 0; at < groups->nodes; at++) {
        if (at == 0 || line[at].link > threshold) {
            stretches[groups->clusters++] = (stretch){&line[at], 0, 0};
        }
        stretches[groups->clusters - 1].size++;
        stretches[groups->clusters - 1].fingerprint += line[at].fingerprint;
    }
    qsort(stretches, groups->clusters, sizeof *stretches, by_falling_size);
    for (gc_node group = 0; group < groups->clusters; group++) {
        for (size_t at = 0; at < stretches[group].size; at++) {
            groups->labels[stretches[group].first[at].input] = group;
        }
    }
}

gc_status gc_group_partitions(const gc_partition *inputs, size_t count, double *threshold,
                              gc_partition *groups, gc_error *error) {
    bool choose = *threshold < 0;
    place *line = gc_alloc(count, sizeof *line);
    stretch *stretches = gc_alloc(count, sizeof *stretches);
    *groups = (gc_partition){(gc_node)count, 0, gc_alloc(count, sizeof(gc_node))};
    gc_status status = line && stretches && groups->labels
                           ? line_up(inputs, count, choose ? 1.0 / STEPS : *threshold, line, error)
                           : gc_out_of_memory(error);
    if (status == GC_OK) {
        *threshold = choose ? choose_threshold(line, count) : *threshold;
        label_groups(line, *threshold, stretches, groups);
    } else {
        gc_partition_free(groups);
    }
    free(line);
    free(stretches);
    return status;
}

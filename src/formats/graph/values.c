#include "values.h"

#include <math.h>

void gc_warn_of_distances(const gc_input *input, const gc_graph_read_options *options,
                          gc_read_report *report, const char *sign) {
    if (!gc_small_is_close(&options->weights) && !options->weights.then_unweighted) {
        gc_report_warning(report,
                          "%s: %s, but a larger weight is a closer tie; if the values are "
                          "distances, use --distance",
                          input->name, sign);
    }
}

void gc_drop_unrelated(gc_builder *builder) {
    for (size_t at = 0; builder->weights && at < builder->edge_count; at++) {
        if (builder->edges[at].from != GC_NONE && builder->weights[at] == 1) {
            builder->edges[at].from = GC_NONE;
        }
    }
}

enum { BELOW, ABOVE, DIAGONAL, PARTS };

/* Of the cells in one part. */
typedef struct {
    uint64_t filled; /* with other than 0 */
    uint64_t zeros;  /* that count as values */
    double least;    /* of the filled */
    double most;
    bool fractions;
} cell_facts;

static int part_of(gc_edge cell) {
    return cell.from == cell.to ? DIAGONAL : cell.from > cell.to ? BELOW : ABOVE;
}

static void gather(const gc_builder *builder, cell_facts parts[PARTS]) {
    for (int part = 0; part < PARTS; part++) {
        parts[part] = (cell_facts){.least = INFINITY, .most = -INFINITY};
    }
    for (size_t at = 0; at < builder->edge_count; at++) {
        cell_facts *part = &parts[part_of(builder->edges[at])];
        double value = builder->weights[at];
        part->zeros += value == 0;
        if (value != 0) {
            part->filled++;
            part->least = value < part->least ? value : part->least;
            part->most = value > part->most ? value : part->most;
            part->fractions = part->fractions || value != floor(value);
        }
    }
}

/* As in a matrix of correlations or of percentages of identity. */
static bool has_full_marks(const cell_facts parts[PARTS], uint64_t size, bool dense) {
    double mark = parts[DIAGONAL].most > 2 ? 100 : 1;
    double most = mark * (1 + 1e-6);
    bool within =
        size > 2 && parts[DIAGONAL].filled == size && parts[DIAGONAL].least > mark * (1 - 1e-6);
    for (int part = 0; part < PARTS; part++) {
        within = within && parts[part].most < most && parts[part].least > -most;
    }
    return within && (parts[BELOW].fractions || parts[ABOVE].fractions || (dense && mark > 1));
}

/* A triangle of zeros only fills the square. */
static void drop_padding(gc_builder *builder, cell_facts parts[PARTS]) {
    int padding = parts[BELOW].filled == 0 ? BELOW : ABOVE;
    if (parts[padding].filled == 0 && parts[padding].zeros > 0 && parts[1 - padding].filled > 0) {
        for (size_t at = 0; at < builder->edge_count; at++) {
            gc_edge *cell = &builder->edges[at];
            cell->from = part_of(*cell) == padding ? GC_NONE : cell->from;
        }
        parts[padding].zeros = 0;
    }
}

static void doubt_zeros(const gc_reading *reading, const cell_facts *half, uint64_t size,
                        bool dense) {
    const gc_weight_steps *steps = &reading->options->weights;
    if (half->zeros > half->filled && steps->distance && !steps->least.given) {
        gc_report_warning(reading->report,
                          "%s: most cells are 0, which is the closest tie; if it stands for no "
                          "edge, add --min-weight 1e-300",
                          reading->input->name);
    } else if (half->zeros > half->filled && steps->transform) {
        gc_report_warning(reading->report,
                          "%s: most cells are 0, which the transform makes the closest tie; if it "
                          "stands for no edge, convert the matrix to an edge list first",
                          reading->input->name);
    } else if (steps->transform == GC_TRANSFORM_INVERSE && dense &&
               half->filled < size * (size - 1) / 2) {
        gc_report_warning(reading->report,
                          "%s: 0 has no inverse, and was taken for no edge; if it is the closest "
                          "tie, use --distance instead",
                          reading->input->name);
    }
}

void gc_review_square(gc_reading *reading, uint64_t size, const char *sign) {
    gc_builder *builder = &reading->builder;
    cell_facts parts[PARTS];
    if (!builder->weights) {
        return;
    }
    gather(builder, parts);
    drop_padding(builder, parts);
    const cell_facts *half = &parts[parts[ABOVE].filled > parts[BELOW].filled ? ABOVE : BELOW];
    bool dense = gc_is_nearly_complete(size, half->filled);
    bool hollow = parts[DIAGONAL].filled == 0;
    if (has_full_marks(parts, size, dense)) {
        builder->best_hit = true; /* which also evens out the rounding of the two halves */
        gc_report_detected(reading->report, "similarities, diagonal left out");
    } else if (sign && half->fractions && gc_may_be_ani(half->least) && gc_may_be_ani(half->most) &&
               !gc_small_is_close(&reading->options->weights)) {
        gc_report_detected(reading->report, "similarities, as of fastANI or skani");
    } else if (!builder->distances && (sign || (dense && hollow && half->least > 0))) {
        gc_warn_of_distances(reading->input, reading->options, reading->report,
                             sign ? sign : "is a full matrix with nothing on its diagonal");
    }
    doubt_zeros(reading, half, size, dense);
}

/* One value at a time: its transform, and whether it can be a weight. */
#include "gclust/build/builder.h"
#include "gclust/table/table_sample.h"

#include <float.h>
#include <math.h>

const char *gc_transform_name(size_t index) {
    static const char *const names[] = {"abs", "one-minus", "inverse", "neg-log10", "log1p"};
    return index < sizeof names / sizeof names[0] ? names[index] : NULL;
}

double gc_transformed(gc_transform transform, double value) {
    switch (transform) {
    case GC_TRANSFORM_ABS:
        return fabs(value);
    case GC_TRANSFORM_ONE_MINUS:
        return 1 - value;
    case GC_TRANSFORM_INVERSE:
        return 1 / value;
    case GC_TRANSFORM_NEG_LOG10:
        return -log10(value == 0 ? DBL_TRUE_MIN : value);
    case GC_TRANSFORM_LOG1P:
        return log1p(value);
    default:
        return value;
    }
}

static const char *missing_advice(const gc_graph_read_options *options) {
    return options->weight || gc_has_weight_steps(&options->weights)
               ? "give a number"
               : "give a number, or use --unweighted if each pair listed is an edge";
}

static const char *negative_advice(const gc_graph_read_options *options) {
    return options->weights.distance
               ? "--min-weight 0 drops such distances"
               : "--signed lets such edges repel, and --min-weight 0 drops them";
}

gc_status gc_check_weight(const gc_graph_read_options *options, double value, gc_error *error) {
    const gc_weight_steps *steps = &options->weights;
    double weight = gc_transformed(steps->transform, value);
    if (!isfinite(value)) {
        return gc_fail(error, GC_BAD_INPUT, "the weight %g is %s; %s", value,
                       isnan(value) ? "not a number" : "infinite", missing_advice(options));
    }
    if (isfinite(weight) &&
        (weight >= 0 || steps->least.given || (options->kind.is_signed && !steps->distance))) {
        return GC_OK;
    }
    if (!steps->transform) {
        return gc_fail(error, GC_BAD_INPUT, "the weight %g is negative; %s", value,
                       negative_advice(options));
    }
    const char *name = gc_transform_name(steps->transform - 1);
    if (isfinite(weight)) {
        return gc_fail(error, GC_BAD_INPUT, "--transform %s makes the value %g negative; %s", name,
                       value, negative_advice(options));
    }
    return gc_fail(error, GC_BAD_INPUT, "--transform %s gives no number for the value %g%s", name,
                   value, value == 0 ? "; for distances, use --distance instead" : "");
}

gc_status gc_parse_weight(const gc_graph_read_options *options, gc_text text, double *value,
                          gc_error *error) {
    if (gc_parse_real(text, value)) {
        return gc_check_weight(options, *value, error);
    }
    if (gc_is_missing_value(text)) {
        return gc_fail(error, GC_BAD_INPUT, "the weight is %s%.*s; %s", text.length ? "" : "empty",
                       GC_SHOWN(text), missing_advice(options));
    }
    return gc_fail(error, GC_BAD_INPUT, "the weight '%.*s' is not a number", GC_SHOWN(text));
}

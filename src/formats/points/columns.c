/* Which columns are coordinates, and which of those may not be meant to be. */
#include "../format.h"
#include "point_file.h"

#include "gclust/table/headings.h"

enum { MOST_LABELS = 100, LEAST_ROWS = 10 };

size_t gc_find_column(const gc_point_file *file, gc_text word) {
    int64_t number = 0;
    /* A number wins, as pandas heads its columns 0, 1, 2 and so on. */
    if (gc_parse_plain_integer(word, &number) && number >= 1 && (uint64_t)number <= file->width) {
        return (size_t)number - 1;
    }
    for (size_t column = 0; file->headings && word.length > 0 && column < file->width; column++) {
        if (gc_text_equal(word, file->headings[column])) {
            return column;
        }
    }
    return SIZE_MAX;
}

gc_column_title gc_title_of(const gc_point_file *file, size_t column) {
    gc_column_title title;
    gc_text heading = file->headings ? file->headings[column] : gc_text_of("");
    snprintf(title.text, sizeof title.text, heading.length ? "column %zu ('%.*s')" : "column %zu",
             column + 1, GC_SHOWN(heading));
    return title;
}

/* One column, or two with a dash between, of which either may be left out. */
static bool find_range(const gc_point_file *file, gc_text item, size_t *first, size_t *last) {
    *first = *last = gc_find_column(file, item);
    for (size_t at = 0; *first == SIZE_MAX && item.length > 1 && at < item.length; at++) {
        gc_text before = {item.bytes, at};
        gc_text after = {item.bytes + at + 1, item.length - at - 1};
        if (item.bytes[at] == '-') {
            *last = after.length ? gc_find_column(file, after) : file->width - 1;
            *first = *last == SIZE_MAX ? SIZE_MAX : at ? gc_find_column(file, before) : 0;
        }
    }
    return *first != SIZE_MAX && *first <= *last;
}

gc_status gc_choose_columns(gc_point_file *file) {
    if (file->width > GC_MAX_DIMENSIONS) {
        return gc_fail(file->error, GC_BAD_INPUT, "has %zu columns, but the limit is %d",
                       file->width, GC_MAX_DIMENSIONS);
    }
    uint32_t *marks = file->chosen = gc_alloc_zeroed(file->width, sizeof *file->chosen);
    if (!marks) {
        return gc_out_of_memory(file->error);
    }
    const char *list = file->options->columns;
    for (const char *at = list, *end = NULL; at; at = *end ? end + 1 : NULL) {
        end = strchrnul(at, ',');
        gc_text item = gc_text_trim(gc_text_between(at, end));
        size_t first = 0;
        size_t last = 0;
        if (!find_range(file, item, &first, &last)) {
            return gc_fail(file->error, GC_USAGE,
                           "has no column or range '%.*s' for --columns; its columns are 1-%zu%s",
                           GC_SHOWN(item), file->width, file->headings ? "" : ", without names");
        }
        while (first <= last) {
            marks[first++] = 1;
        }
    }
    for (size_t column = 0; column < file->width; column++) {
        if (list ? marks[column] : column != file->named_by) {
            file->chosen[file->chosen_count++] = (uint32_t)column;
        }
    }
    return file->chosen_count > 0
               ? GC_OK
               : gc_fail(file->error, GC_BAD_INPUT, "has names but no column of numbers");
}

/* An axis whose values are all whole. */
typedef struct {
    size_t axis;
    double least;
    double most;
    double sum;
    bool rising;
} whole_axis;

/* Fills `found`, and returns how many they are. */
static size_t find_whole_axes(const gc_points *points, whole_axis *found) {
    size_t count = points->dimensions;
    for (size_t axis = 0; axis < count; axis++) {
        found[axis] = (whole_axis){axis, INFINITY, -INFINITY, 0, true};
    }
    for (size_t row = 0; count > 0 && row < points->count; row++) {
        for (size_t at = count; at-- > 0;) {
            whole_axis *own = &found[at];
            double value = gc_point(points, row)[own->axis];
            own->rising &= value > own->most;
            own->least = value < own->least ? value : own->least;
            own->most = value > own->most ? value : own->most;
            own->sum += value;
            if (!(fabs(value) < 0x1p53 && value == (double)(int64_t)value)) {
                *own = found[--count];
            }
        }
    }
    return count;
}

/* Rising, or each number of a range once, as far as their sum tells. */
static bool is_like_id(whole_axis own, double rows) {
    return own.rising ||
           (own.most - own.least + 1 == rows && 2 * own.sum == rows * (own.least + own.most));
}

/* Few values, unlike nearly all other axes. Among whole numbers, only the first and last can be. */
static bool is_like_label(whole_axis own, const whole_axis *all, size_t count, size_t axes) {
    double span = own.most - own.least;
    if (span == 0 || span > MOST_LABELS ||
        (2 * count > axes && own.axis > 0 && own.axis + 1 < axes)) {
        return false;
    }
    size_t alike = 0;
    for (size_t at = 0; 10 * alike <= axes + 10 && at < count; at++) {
        alike +=
            2 * (all[at].most - all[at].least) >= span && all[at].most - all[at].least <= 2 * span;
    }
    return axes > 1 && 10 * (alike - 1) < axes;
}

static bool is_headed_as_label(gc_text heading) {
    return gc_heading_is_cluster(heading) ||
           gc_is_one_of(heading, "id|label|labels|target|digit|batch|category|type|species|index");
}

gc_status gc_doubt_columns(const gc_point_file *file) {
    const gc_points *points = file->points;
    if (file->options->columns) {
        return GC_OK;
    }
    whole_axis *wholes = gc_alloc(points->dimensions, sizeof *wholes);
    if (!wholes) {
        return gc_out_of_memory(file->error);
    }
    size_t count = find_whole_axes(points, wholes);
    for (size_t at = 0, told = 0; told < 3 && at < count; at++) {
        size_t column = file->chosen[wholes[at].axis];
        bool many = points->count >= LEAST_ROWS && points->dimensions > 1;
        bool id = many && is_like_id(wholes[at], points->count);
        if (id || (file->headings && is_headed_as_label(file->headings[column])) ||
            (many && is_like_label(wholes[at], wholes, count, points->dimensions))) {
            gc_report_warning(
                file->report,
                "%s: %s looks like %s, but counts as a coordinate; --columns chooses them",
                file->input->name, gc_title_of(file, column).text, id ? "an id" : "a label");
            told++;
        }
    }
    free(wholes);
    return GC_OK;
}

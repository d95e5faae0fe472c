/* Columns of times, which are neither nodes nor weights, in a sample of an edge table's rows. */
#include "edge_header.h"

#include "gclust/table/headings.h"

#include <math.h>

bool gc_may_be_unix_time(double value) {
    for (int unit = 0; unit < 3 && value > 1e11; unit++) { /* down to nanoseconds */
        value /= 1000;
    }
    return value > 6e8 && value < 2e9; /* 1989 to 2033 */
}

static bool is_time(gc_text text) {
    double value = 0;
    if (text.length < 9) {
        return false;
    }
    if (text.bytes[4] == '-' && text.bytes[7] == '-') {
        return gc_text_is_integer((gc_text){text.bytes, 4}) &&
               gc_text_is_integer((gc_text){text.bytes + 5, 2}) && gc_is_digit(text.bytes[8]);
    }
    return gc_parse_real(text, &value) && gc_may_be_unix_time(value);
}

static bool is_round(gc_text text) {
    double value = 0;
    return gc_parse_real(text, &value) && fmod(value, value > 1e11 ? 1e12 : 1e6) == 0;
}

/* Real data has some wrong dates. */
bool gc_holds_times(const layout_search *find, size_t column) {
    gc_cell_counts times = gc_count_cells(find->sample, find->first, column, is_time);
    return times.yes > 9 * times.no &&
           2 * gc_count_cells(find->sample, find->first, column, is_round).yes < times.yes;
}

/* SocioPatterns' badges count the seconds from the start of a study, in steps of 20. */
static bool holds_ticks(const layout_search *find, size_t column) {
    int64_t last = 0;
    size_t steps = 0;
    bool off_beat = false; /* as ids in the next column are, if these are no ids */
    for (size_t at = find->first; at < find->sample->count; at++) {
        int64_t tick = 0;
        if (!gc_parse_integer(gc_table_cell(&find->sample->rows[at], column), &tick) ||
            tick < last || (at > find->first && (tick - last) % 20 != 0)) {
            return false;
        }
        steps += at > find->first && tick > last;
        last = tick;
        off_beat |= !gc_parse_integer(gc_table_cell(&find->sample->rows[at], column + 1), &tick) ||
                    tick % 20 != last % 20;
    }
    return steps >= 8 && off_beat;
}

static bool share_a_name(const layout_search *find, size_t column, size_t other) {
    const gc_table_sample *sample = find->sample;
    for (size_t at = find->first; at < sample->count; at++) {
        for (size_t row = find->first; row < sample->count; row++) {
            if (gc_text_equal(gc_table_cell(&sample->rows[at], column),
                              gc_table_cell(&sample->rows[row], other))) {
                return true;
            }
        }
    }
    return false;
}

/* Ids can look like times too, so the next two columns must look like one set of nodes. */
bool gc_starts_with_times(const layout_search *find) {
    if (find->layout->width < 3) {
        return false;
    }
    if (gc_heading_is_time(gc_edge_heading(find->layout, 0))) {
        return true;
    }
    bool times = gc_holds_times(find, 0);
    if (!(times || holds_ticks(find, 0)) || (times && gc_holds_times(find, 1))) {
        return false;
    }
    const gc_table *row = &find->sample->rows[find->first];
    gc_text last = gc_table_cell(row, 2);
    bool alike = gc_text_is_integer(last) && last.length == gc_table_cell(row, 1).length;
    return share_a_name(find, 1, 2) ? !share_a_name(find, 0, 1) || !times
                                    : times && (alike || !gc_looks_like_weight(last));
}

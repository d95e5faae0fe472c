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
           !gc_heading_is_amount(gc_edge_heading(find->layout, column)) &&
           2 * gc_count_cells(find->sample, find->first, column, is_round).yes < times.yes;
}

typedef struct {
    int64_t last;
    size_t rows;
    size_t steps;
} beat;

static bool keeps_beat(beat *clock, gc_text text) {
    int64_t tick = 0;
    if (!gc_parse_integer(text, &tick) || tick < clock->last ||
        (clock->rows > 0 && (tick - clock->last) % 20 != 0)) {
        return false;
    }
    clock->steps += clock->rows++ > 0 && tick > clock->last;
    clock->last = tick;
    return true;
}

/* In a crowd, a few steps fill the sample. This counts them on lines from all over the file. */
static size_t steps_in_file(gc_text body) {
    enum { PROBES = 64 };
    beat clock = {0};
    for (size_t probe = 0; probe < PROBES; probe++) {
        gc_text rest =
            gc_text_between(body.bytes + probe * body.length / PROBES, gc_text_end(body));
        gc_text line;
        gc_next_line(&rest, &line);
        size_t digits = 0;
        while (digits < rest.length && gc_is_digit(rest.bytes[digits])) {
            digits++;
        }
        if (digits > 0 && !keeps_beat(&clock, (gc_text){rest.bytes, digits})) {
            break;
        }
    }
    return clock.steps;
}

/* SocioPatterns' badges count the seconds from the start of a study, in steps of 20. The two
 * wearers' groups may follow, which makes a few steps enough. */
static bool holds_ticks(const layout_search *find) {
    enum { CONVINCING_STEPS = 8 };
    beat clock = {0};
    bool off_beat = false; /* as ids in the next column are, if these are no ids */
    bool grouped = find->layout->width == 5;
    for (size_t at = find->first; at < find->sample->count; at++) {
        const gc_table *row = &find->sample->rows[at];
        int64_t id = 0;
        if (!keeps_beat(&clock, gc_table_cell(row, 0))) {
            return false;
        }
        off_beat |= !gc_parse_integer(gc_table_cell(row, 1), &id) || id % 20 != clock.last % 20;
        grouped &= !gc_looks_like_weight(gc_table_cell(row, 3)) &&
                   !gc_looks_like_weight(gc_table_cell(row, 4));
    }
    return off_beat && (clock.steps >= (grouped ? 1 : CONVINCING_STEPS) ||
                        steps_in_file(find->layout->body.rest) >= CONVINCING_STEPS);
}

/* Ratings or counts, which stay far below the ids before them. */
static bool third_is_small(const layout_search *find) {
    enum { CONVINCING_ROWS = 16, SMALL = 100 };
    int64_t most[2] = {0, 0};
    for (size_t at = find->first; at < find->sample->count; at++) {
        for (size_t end = 0; end < 2; end++) {
            int64_t value = 0;
            if (!gc_parse_integer(gc_table_cell(&find->sample->rows[at], 1 + end), &value)) {
                return false;
            }
            most[end] = value > most[end] ? value : most[end];
        }
    }
    return find->sample->count - find->first >= CONVINCING_ROWS && most[1] <= SMALL &&
           2 * most[1] < most[0];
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
    if (!(times || holds_ticks(find)) || (times && gc_holds_times(find, 1)) ||
        gc_heading_is_node(gc_edge_heading(find->layout, 0)) ||
        gc_heading_is_amount(gc_edge_heading(find->layout, 2)) || third_is_small(find)) {
        return false;
    }
    const gc_table *row = &find->sample->rows[find->first];
    gc_text last = gc_table_cell(row, 2);
    bool alike = gc_text_is_integer(last) && last.length == gc_table_cell(row, 1).length;
    return share_a_name(find, 1, 2) ? !share_a_name(find, 0, 1) || !times
                                    : times && (alike || !gc_looks_like_weight(last));
}

/* Columns of times, which are neither nodes nor weights, in a sample of an edge table's rows. */
#include "edge_header.h"

#include "gclust/table/headings.h"

#include <math.h>

static double in_seconds(double value) {
    for (int unit = 0; unit < 3 && value > 1e11; unit++) { /* down to nanoseconds */
        value /= 1000;
    }
    return value;
}

bool gc_may_be_unix_time(double value) {
    return value > 1e8 && in_seconds(value) < 2e9;
}

/* A date, or a Unix time from 1989 on. */
static bool is_time(gc_text text) {
    double value = 0;
    if (text.length < 9) {
        return false;
    }
    if (text.bytes[4] == '-' && text.bytes[7] == '-') {
        return gc_text_is_integer((gc_text){text.bytes, 4}) &&
               gc_text_is_integer((gc_text){text.bytes + 5, 2}) && gc_is_digit(text.bytes[8]);
    }
    return gc_parse_real(text, &value) && gc_may_be_unix_time(value) && in_seconds(value) > 6e8;
}

typedef struct {
    size_t times;
    size_t early; /* large numbers before the first time */
    size_t others;
    size_t large; /* of all three, those that may be times */
    size_t round; /* of those */
} time_counts;

/* 0 and -1 stand for times that are not known, and so do not count. */
static time_counts count_times(const gc_table_sample *sample, size_t first, size_t column) {
    time_counts counts = {0};
    for (size_t at = first; at < sample->count; at++) {
        gc_text cell = gc_table_cell(&sample->rows[at], column);
        double value = 0;
        value = gc_parse_real(cell, &value) ? value : NAN;
        if (sample->rows[at].count < 2 || cell.length == 0 || value == 0 || value == -1) {
            continue;
        }
        bool time = is_time(cell);
        bool large = time || gc_may_be_unix_time(value);
        bool early = counts.times == 0 && fabs(value) > 1e6;
        *(time ? &counts.times : early ? &counts.early : &counts.others) += 1;
        counts.large += large;
        counts.round += large && fmod(value, value > 1e11 ? 1e12 : 1e6) == 0;
    }
    return counts;
}

/* Real data has some wrong dates. */
time_evidence gc_weigh_times(const layout_search *find, size_t column) {
    if (gc_heading_is_amount(gc_edge_heading(find->layout, column))) {
        return NO_TIMES;
    }
    time_counts top = count_times(find->sample, find->first, column);
    if (top.times > 9 * (top.early + top.others) && 2 * top.round < top.times) {
        return TIMES;
    }
    time_counts all = count_times(&find->spread, 0, column);
    return 2 * all.round >= all.large                                 ? NO_TIMES
           : all.times > 9 * all.others && 3 * all.times >= all.early ? LATER_TIMES
           : 4 * all.large >= all.times + all.early + all.others      ? MAYBE_TIMES
                                                                      : NO_TIMES;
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
static size_t steps_in_file(const gc_table_sample *spread) {
    beat clock = {0};
    for (size_t at = 0; at < spread->count && keeps_beat(&clock, spread->rows[at].cells[0].text);) {
        at++;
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
                        steps_in_file(&find->spread) >= CONVINCING_STEPS);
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

/* If `column` is `timed`, an unknown time in it is no name. */
static bool share_a_name(const layout_search *find, size_t column, size_t other, bool timed) {
    const gc_table_sample *sample = find->sample;
    for (size_t at = find->first; at < sample->count; at++) {
        gc_text name = gc_table_cell(&sample->rows[at], column);
        bool unknown = timed && (gc_text_is(name, "0") || gc_text_is(name, "-1"));
        for (size_t row = find->first; !unknown && row < sample->count; row++) {
            if (gc_text_equal(name, gc_table_cell(&sample->rows[row], other))) {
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
    time_evidence first = gc_weigh_times(find, 0);
    bool times = first >= LATER_TIMES;
    /* Sorted ids rise as times do, but then the next column has large ones too. */
    time_evidence rival = first == TIMES ? LATER_TIMES : MAYBE_TIMES;
    if (!(times || holds_ticks(find)) || (times && gc_weigh_times(find, 1) >= rival) ||
        gc_heading_is_node(gc_edge_heading(find->layout, 0)) ||
        gc_heading_is_amount(gc_edge_heading(find->layout, 2)) || third_is_small(find)) {
        return false;
    }
    const gc_table *row = &find->sample->rows[find->first];
    gc_text last = gc_table_cell(row, 2);
    bool alike = gc_text_is_integer(last) && last.length == gc_table_cell(row, 1).length;
    return share_a_name(find, 1, 2, false) ? !share_a_name(find, 0, 1, true) || !times
                                           : times && (alike || !gc_looks_like_weight(last));
}

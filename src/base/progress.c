#include "gclust/base/progress.h"

#include <math.h>
#include <omp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum { MOST_PHASES = 64, MOST_CAUTIONS = 32 };

static gc_phase phases[MOST_PHASES];
static size_t phase_count;
static double phase_start;
static void (*phase_listener)(gc_phase ended);
static _Atomic(const char *) current_phase;
static _Atomic double current_share;
static _Atomic double current_best;
static void (*caution_listener)(const char *line);
static _Atomic(const char *) cautions[MOST_CAUTIONS];

static void record(const char *name, double seconds) {
    size_t index = 0;
    while (index < phase_count && strcmp(phases[index].name, name) != 0) {
        index++;
    }
    if (index < MOST_PHASES) {
        phases[index].name = name;
        phases[index].seconds += seconds;
        phase_count += index == phase_count;
    }
}

void gc_phase_begin(const char *name) {
    if (omp_get_level() > 0) {
        return;
    }
    double now = omp_get_wtime();
    gc_phase ended = {current_phase, now - phase_start};
    phase_start = now;
    current_share = -1;
    current_best = NAN;
    current_phase = name;
    if (ended.name) {
        record(ended.name, ended.seconds);
    }
    if (ended.name && phase_listener) {
        phase_listener(ended);
    }
}

void gc_phase_listen(void (*listener)(gc_phase ended)) {
    phase_listener = listener;
}

void gc_progress_set(double share) {
    if (omp_get_level() == 0) {
        current_share = share;
    }
}

void gc_progress_set_shared(double share) {
    current_share = share;
}

void gc_progress_set_best(double value) {
    current_best = value;
}

gc_progress gc_progress_now(void) {
    return (gc_progress){current_phase, current_share, current_best};
}

const gc_phase *gc_phases(size_t *count) {
    *count = phase_count;
    return phases;
}

void gc_caution(const char *format, ...) {
    for (size_t index = 0; index < MOST_CAUTIONS; index++) {
        const char *heard = NULL;
        if (atomic_compare_exchange_strong(&cautions[index], &heard, format)) {
            break;
        }
        if (heard == format) {
            return;
        }
    }
    gc_error line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.message, sizeof line.message, format, arguments);
    va_end(arguments);
    if (caution_listener) {
        caution_listener(line.message);
    }
}

void gc_caution_listen(void (*listener)(const char *line)) {
    caution_listener = listener;
}

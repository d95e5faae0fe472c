/* What the program is doing now. Algorithms record it here, and only the command line shows it.
 * Phases are flat: each ends the one before. Calls from inside a parallel region are ignored, so
 * a method need not know whether it runs alone or as one repetition of many. */
#ifndef GCLUST_PROGRESS_H
#define GCLUST_PROGRESS_H

#include "gclust/base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;
    double seconds;
} gc_phase;

typedef struct {
    const char *phase; /* NULL between phases */
    double share;      /* from 0 to 1, or negative when unknown */
    double best;       /* the best value that this phase has reached, or NaN */
} gc_progress;

/* `name` is a literal, or NULL to end the last phase. Time under one name adds up. */
void gc_phase_begin(const char *name);

/* gc_phase_begin calls the listener with the phase that it ended, once the next is current. */
void gc_phase_listen(void (*listener)(gc_phase ended));

/* Says how much of the current phase is done. */
void gc_progress_set(double share);

/* The same, but heard from any thread: for the code that runs repetitions. */
void gc_progress_set_shared(double share);

void gc_progress_set_best(double value);

/* May be called from any thread. */
gc_progress gc_progress_now(void);

/* The phases that have ended, in the order in which they first began. */
const gc_phase *gc_phases(size_t *count);

/* A warning for the user, from any thread. `format` is a literal, and is heard only once. */
void gc_caution(const char *format, ...) GC_PRINTF(1);
void gc_caution_listen(void (*listener)(const char *line));

#endif

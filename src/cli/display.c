/* Shows progress. A thread of its own looks at the current phase ten times a second, so that the
 * algorithms pay nothing for it and the clock runs even where they report no share. The lock of
 * `stderr` keeps the progress line and the messages apart. */
#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/cli/cli.h"

#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { WIDEST = 79, BAR = 20 };
static const double first_update = 1; /* seconds; a shorter run shows nothing */

static pthread_t watcher;
static bool watching;
static sem_t finished;
static atomic_int columns_shown;

static bool on_terminal(void) {
    const char *kind = getenv("TERM");
    return isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
}

bool gc_display_colours(void) {
    const char *forbidden = getenv("NO_COLOR");
    return on_terminal() && !(forbidden && *forbidden);
}

void gc_display_clear(void) {
    size_t columns = (size_t)atomic_exchange(&columns_shown, 0);
    char blanks[WIDEST + 2];
    memset(blanks, ' ', sizeof blanks);
    blanks[0] = blanks[columns + 1] = '\r';
    if (columns > 0 && write(STDERR_FILENO, blanks, columns + 2) < 0) {
        return; /* the terminal has gone, and the line with it */
    }
}

static int terminal_columns(void) {
    struct winsize size = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    return size.ws_col > 0 && size.ws_col <= WIDEST ? size.ws_col - 1 : WIDEST;
}

static gc_heading best_so_far(gc_progress now) {
    gc_heading best = {""};
    if (!isnan(now.best)) {
        snprintf(best.text, sizeof best.text, ", best %.7g", now.best);
    }
    return best;
}

static void draw(gc_progress now) {
    char share[BAR + 16] = "";
    if (now.share >= 0) {
        int done = (int)(fmin(now.share, 1) * BAR);
        snprintf(share, sizeof share, " [%.*s%*s] %3.0f%%", done,
                 "====================", BAR - done, "", floor(100 * fmin(now.share, 1)));
    }
    char line[2 * WIDEST];
    int room = terminal_columns();
    int length = snprintf(line, sizeof line, "gclust: %s%s  %.1f s%s", now.phase, share,
                          gc_elapsed(), best_so_far(now).text);
    int columns = length > columns_shown ? length : columns_shown;
    columns_shown = columns = columns < room ? columns : room;
    bool colours = gc_display_colours();
    fprintf(stderr, "\r%s%-*.*s%s\r", colours ? "\033[36m" : "", columns, columns, line,
            colours ? "\033[0m" : "");
}

/* Whether the screen is somebody else's now: the shell's, that of a result on its way there, or
 * that of the command earlier in a pipeline for whose output this one waits. */
static bool must_yield(const char *phase, bool idle) {
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    struct stat output;
    bool to_file = (gc_args.output.given && strcmp(gc_args.output.text, "-") != 0) ||
                   (fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode));
    return (foreground > 0 && foreground != getpgrp()) ||
           (strcmp(phase, "writing") == 0 && !to_file) ||
           (strncmp(phase, "reading", strlen("reading")) == 0 && idle);
}

static void update_terminal(bool idle) {
    flockfile(stderr);
    gc_progress now = gc_progress_now();
    if (!now.phase || must_yield(now.phase, idle)) {
        gc_display_clear();
    } else {
        draw(now);
    }
    funlockfile(stderr);
}

static void update_log(void) {
    gc_progress now = gc_progress_now();
    if (now.phase && now.share >= 0) {
        gc_detail("%s: %.0f%% done at %.1f s%s", now.phase, floor(100 * now.share), gc_elapsed(),
                  best_so_far(now).text);
    } else if (now.phase) {
        gc_detail("%s: under way at %.1f s", now.phase, gc_elapsed());
    }
}

/* False once the work has finished. */
static bool wait_a_tick(void) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += 100000000;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    return sem_timedwait(&finished, &until) != 0;
}

static void *watch(void *unused) {
    bool terminal = on_terminal();
    double due = first_update;
    for (clock_t used = clock(); wait_a_tick(); used = clock()) {
        if (gc_elapsed() < due) {
            continue;
        }
        if (terminal) {
            update_terminal(clock() - used < CLOCKS_PER_SEC / 500);
        } else {
            update_log();
            due = gc_elapsed() * 1.1 + 2; /* ever rarer, so that a day's log stays short */
        }
    }
    return unused;
}

static void end_phase(gc_phase ended) {
    flockfile(stderr);
    gc_display_clear();
    gc_detail("%s took %.3f s", ended.name, ended.seconds);
    funlockfile(stderr);
}

void gc_display_start(void) {
    if (gc_args.quiet.given || gc_ranks().rank > 0 || !(gc_args.verbose.given || on_terminal())) {
        return;
    }
    gc_phase_listen(end_phase);
    /* If no thread can be had, the work goes on unseen. */
    watching = sem_init(&finished, 0, 0) == 0 && pthread_create(&watcher, NULL, watch, NULL) == 0;
}

void gc_display_stop(void) {
    if (watching) {
        sem_post(&finished);
        pthread_join(watcher, NULL);
        watching = false;
    }
    gc_display_clear();
}

/* A library to preload into a program built with GCC. It cuts the run into steps at the barriers of
 * OpenMP's outermost team, and times them by each thread's CPU clock, so the figures hold for more
 * threads than cores. Each step is a line of the file PARALLEL_TIME_FILE:
 *     phase, place in the program, barriers, work, serial, longest task, span      (nanoseconds)
 * Serial is the time outside teams, in `single`, `ordered` and `critical`, and whatever the first
 * thread does beyond every other outside dynamic loops, which is how `master` shows. The span is
 * the step's time with a core for each thread, where a dynamic chunk goes to the least busy core.
 * The barriers of nested teams are not counted, nor is the work of `omp task`.
 * PARALLEL_TIME_PHASE is the offset in the program of a pointer to the phase's name. */
#include <dlfcn.h>
#include <link.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_THREADS = 1024 };

static struct {
    long own[MOST_THREADS], load[MOST_THREADS];
    long work, serial, longest;
    int arrived;
} step;
static pthread_mutex_t step_lock = PTHREAD_MUTEX_INITIALIZER;
static int team; /* 0 outside it */
static FILE *file;
static const char *program, *const *phase;
static long clock_cost;

static _Thread_local struct {
    long since, own, chunk, serial;
    int critical;
    bool in_chunk, in_single, is_first;
} me;

static long cpu_time(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

/* What passes between pause_clock() and resume_clock() is OpenMP's time or ours. */
static void pause_clock(void) {
    long spent = cpu_time(CLOCK_THREAD_CPUTIME_ID) - me.since - clock_cost;
    bool alone = !team || me.in_single || me.critical;
    *(alone ? &me.serial : me.in_chunk ? &me.chunk : &me.own) += spent > 0 ? spent : 0;
}

static void resume_clock(void) {
    me.since = cpu_time(CLOCK_THREAD_CPUTIME_ID);
}

static long larger(long a, long b) {
    return a > b ? a : b;
}

static void write_step(const void *place, int barriers, long work, long serial, long longest,
                       long span) {
    if (file) {
        fprintf(file, "%s\t%lx\t%d\t%ld\t%ld\t%ld\t%ld\n", phase && *phase ? *phase : "",
                (unsigned long)((const char *)place - program), barriers, work, serial, longest,
                span);
    }
}

static void end_stretch(const void *place) {
    write_step(place, 0, me.serial, me.serial, 0, me.serial);
    me.serial = 0;
}

static void end_chunk(void) {
    if (me.chunk > 0) {
        pthread_mutex_lock(&step_lock);
        int idlest = 0;
        for (int core = 1; core < team; core++) {
            idlest = step.load[core] < step.load[idlest] ? core : idlest;
        }
        step.load[idlest] += me.chunk;
        step.work += me.chunk;
        step.longest = larger(step.longest, me.chunk);
        pthread_mutex_unlock(&step_lock);
    }
    me.chunk = 0;
    me.in_chunk = me.in_single = false;
}

static void end_step(const void *place) {
    long others = 0, span = 0;
    for (int core = 1; core < team; core++) {
        others = larger(others, step.own[core]);
    }
    long master = larger(0, step.own[0] - others);
    step.own[0] -= master;
    for (int core = 0; core < team; core++) {
        span = larger(span, step.own[core] + step.load[core]);
    }
    long serial = step.serial + master;
    write_step(place, 1, step.work, serial, larger(step.longest, others), span + serial);
    memset(&step, 0, sizeof step);
}

static bool is_in_team(void) {
    return omp_get_active_level() == 1 && omp_get_num_threads() > 1;
}

static void arrive(const void *place) {
    end_chunk();
    pthread_mutex_lock(&step_lock);
    step.own[omp_get_thread_num()] = me.own;
    step.serial += me.serial;
    step.work += me.own + me.serial;
    me.own = me.serial = 0;
    if (++step.arrived == team) {
        end_step(place);
    }
    pthread_mutex_unlock(&step_lock);
}

/* Declares `real`, OpenMP's own function of the same name as the one that we are in. */
#define FIND_REAL(function)                                                                        \
    static _Thread_local __typeof__(&(function)) real;                                             \
    real = real ? real : (__typeof__(real))dlsym(RTLD_NEXT, #function)

/* No entry point takes more than these, and none minds being handed too many. */
#define WORDS long a, long b, long c, long d, long e, long f, long g

#define WRAP(function, before, after)                                                              \
    bool function(WORDS);                                                                          \
    bool function(WORDS) {                                                                         \
        FIND_REAL(function);                                                                       \
        if (!is_in_team()) {                                                                       \
            return real(a, b, c, d, e, f, g);                                                      \
        }                                                                                          \
        pause_clock();                                                                             \
        before;                                                                                    \
        bool granted = real(a, b, c, d, e, f, g);                                                  \
        after;                                                                                     \
        resume_clock();                                                                            \
        return granted;                                                                            \
    }
#define WRAP_BARRIER(function) WRAP(function, arrive(__builtin_return_address(0)), )
#define WRAP_CHUNK(function) WRAP(function, end_chunk(), me.in_chunk = granted)
#define WRAP_LOOP(kind)                                                                            \
    WRAP_CHUNK(GOMP_loop_##kind##_start)                                                           \
    WRAP_CHUNK(GOMP_loop_##kind##_next)                                                            \
    WRAP_CHUNK(GOMP_loop_ull_##kind##_start)                                                       \
    WRAP_CHUNK(GOMP_loop_ull_##kind##_next)
#define WRAP_ALONE(kind)                                                                           \
    WRAP(GOMP_##kind##_start, , me.critical++)                                                     \
    WRAP(GOMP_##kind##_end, , me.critical--)

WRAP_BARRIER(GOMP_barrier)
WRAP_BARRIER(GOMP_loop_end)
WRAP_BARRIER(GOMP_sections_end)
WRAP(GOMP_single_start, end_chunk(), me.in_single = granted)
WRAP_LOOP(dynamic)
WRAP_LOOP(guided)
WRAP_LOOP(nonmonotonic_dynamic)
WRAP_LOOP(nonmonotonic_guided)
WRAP_LOOP(ordered_dynamic)
WRAP_ALONE(ordered)
WRAP_ALONE(critical)
WRAP_ALONE(critical_name)
WRAP_ALONE(atomic)

typedef struct {
    void (*run)(void *data);
    void *data;
} region;

static void run_outermost(void *wrapped) {
    const region *body = wrapped;
    resume_clock();
    body->run(body->data);
    pause_clock();
    arrive((const void *)body->run);
}

/* A further thread of a nested team counts as one chunk. */
static void run_nested(void *wrapped) {
    const region *body = wrapped;
    bool further = omp_get_thread_num() > 0;
    if (further) {
        me.in_chunk = true;
        resume_clock();
    }
    body->run(body->data);
    if (further) {
        pause_clock();
        end_chunk();
    }
}

/* `threads` is 0 where the region takes the default. */
#define WRAP_REGION(function)                                                                      \
    void function(void (*run)(void *), void *data, unsigned threads, WORDS);                       \
    void function(void (*run)(void *), void *data, unsigned threads, WORDS) {                      \
        FIND_REAL(function);                                                                       \
        int size = threads ? (int)threads : omp_get_max_threads();                                 \
        if (team || size == 1) {                                                                   \
            real(run_nested, &(region){run, data}, threads, a, b, c, d, e, f, g);                  \
            return;                                                                                \
        }                                                                                          \
        pause_clock();                                                                             \
        end_stretch((const void *)run);                                                            \
        team = size;                                                                               \
        real(run_outermost, &(region){run, data}, threads, a, b, c, d, e, f, g);                   \
        team = 0;                                                                                  \
        resume_clock();                                                                            \
    }

WRAP_REGION(GOMP_parallel)
WRAP_REGION(GOMP_parallel_loop_dynamic)
WRAP_REGION(GOMP_parallel_loop_guided)
WRAP_REGION(GOMP_parallel_loop_nonmonotonic_dynamic)
WRAP_REGION(GOMP_parallel_loop_nonmonotonic_guided)

/* The program reads the clock as each phase ends. */
double omp_get_wtime(void) {
    FIND_REAL(omp_get_wtime);
    if (me.is_first && !team) {
        pause_clock();
        end_stretch(__builtin_return_address(0));
        resume_clock();
    }
    return real();
}

__attribute__((constructor)) static void start(void) {
    const char *path = getenv("PARALLEL_TIME_FILE"), *offset = getenv("PARALLEL_TIME_PHASE");
    pause_clock(); /* the clock has run since the process began, so linking counts */
    file = path ? fopen(path, "we") : NULL;
    unsetenv("PARALLEL_TIME_FILE");                 /* a child would write over it */
    program = (const char *)_r_debug.r_map->l_addr; // NOLINT(performance-no-int-to-ptr)
    phase = offset ? (const char *const *)(program + strtol(offset, NULL, 16)) : NULL;
    me.is_first = true;
    resume_clock();
    for (int trial = 0; trial < 1000; trial++) {
        clock_cost = (cpu_time(CLOCK_THREAD_CPUTIME_ID) - me.since) / (trial + 1);
    }
    resume_clock();
}

/* The last line is the process's CPU time so far: the kernel's work at the exit comes after it. */
__attribute__((destructor)) static void finish(void) {
    pause_clock();
    end_stretch(program);
    if (file) {
        fflush(file);
        fprintf(file, "%ld\n", cpu_time(CLOCK_PROCESS_CPUTIME_ID));
        fclose(file);
        file = NULL;
    }
}

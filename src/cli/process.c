/* How the process behaves among others: its threads, its libraries' settings, and signals. */
#include "gclust/base/ranks.h"
#include "gclust/base/resources.h"
#include "gclust/bytes/output.h"
#include "gclust/cli/cli.h"
#include "gclust/run/worker.h"

#include <malloc.h>
#include <math.h>
#include <omp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static double start_time;

double gc_elapsed(void) {
    return omp_get_wtime() - start_time;
}

static char *from_environment(const char *name) {
    size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++) {
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') {
            return *entry + length + 1;
        }
    }
    return NULL;
}

/* Stands in for the C library's getenv(). OpenBLAS and libgomp read their settings before main()
 * and have no call that undoes them. Answering for them here needs no second exec(), and leaves
 * the environment of a user's --exec command as it was. */
char *getenv(const char *name) {
    /* OpenBLAS's own threads would multiply with ours, and hang when address space is short. */
    if (strcmp(name, "OPENBLAS_NUM_THREADS") == 0) {
        return "1";
    }
    /* By default a thread spins at a barrier for milliseconds, on a core that another may need. */
    char *value = from_environment(name);
    if (!value && strcmp(name, "GOMP_SPINCOUNT") == 0 && !from_environment("OMP_WAIT_POLICY")) {
        return "1000";
    }
    return value;
}

static void clean_up(void) {
    gc_workers_kill();
    gc_output_abandon_all();
    gc_display_clear();
}

static void end_by_signal(int number) {
    clean_up();
    signal(number, SIG_DFL);
    raise(number);
}

/* Unlike SIG_IGN, an empty handler is not passed on to the programs that we start. */
static void carry_on(int number) {
    (void)number;
}

static void handle(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static const int faults[] = {SIGBUS, SIGSEGV};
static struct sigaction usual_on_fault[2];

/* A mapped file that is cut short raises SIGBUS, and one that is overwritten may lead anywhere.
 * Any other fault is raised again, to end the usual way. */
static void explain_fault(int number, siginfo_t *facts, void *context) {
    static atomic_flag explained = ATOMIC_FLAG_INIT;
    const char *name = gc_changed_input();
    (void)context;
    if (!name) {
        sigaction(number, &usual_on_fault[number == faults[1]], NULL);
        if (facts->si_code <= 0) { /* it was sent, and so will not come again by itself */
            raise(number);
        }
        return;
    }
    while (atomic_flag_test_and_set(&explained)) {
        pause(); /* another thread is ending the process */
    }
    clean_up();
    const char *parts[] = {"gclust: error: ", name, ": " GC_INPUT_CHANGED "\n"};
    for (size_t at = 0; at < 3 && write(STDERR_FILENO, parts[at], strlen(parts[at])) > 0;) {
        at++;
    }
    _exit(GC_BAD_INPUT);
}

static void handle_signals(void) {
    static const int endings[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM,
                                  SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU};
    for (size_t index = 0; index < sizeof endings / sizeof endings[0]; index++) {
        struct sigaction inherited;
        sigaction(endings[index], NULL, &inherited);
        if (inherited.sa_handler == SIG_DFL) { /* nohup's choice stands */
            handle(endings[index], end_by_signal);
        }
    }
    handle(SIGPIPE, end_by_signal); /* even if ignored: a reader that has left is no error */
    handle(SIGXFSZ, carry_on);      /* the write fails instead, and gets its message */
    for (size_t index = 0; index < 2; index++) {
        struct sigaction action = {.sa_sigaction = explain_fault, .sa_flags = SA_SIGINFO};
        sigaction(faults[index], &action, &usual_on_fault[index]);
    }
}

static rlim_t address_limit(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

void gc_process_start(void) {
    start_time = omp_get_wtime();
    handle_signals();
    atexit(clean_up); /* OpenMP calls exit() when it cannot start a thread */
#ifdef M_ARENA_MAX
    if (address_limit() != RLIM_INFINITY) {
        mallopt(M_ARENA_MAX, 1); /* each thread's own arena would reserve 64 MB of the limit */
    }
#endif
#ifdef KMP_VERSION_MAJOR /* LLVM's OpenMP, which spins for 200 ms by default */
    if (!getenv("KMP_BLOCKTIME") && !getenv("OMP_WAIT_POLICY")) {
        kmp_set_defaults("KMP_BLOCKTIME=0");
    }
#endif
}

/* The C library maps each block above 32 MB afresh, and the kernel then clears it page by page.
 * That took a tenth of the time on 100 million edges. Gaps in the heap cost a little address space,
 * so a limit on that comes first. */
void gc_process_keep_memory(void) {
#ifdef M_MMAP_MAX
    if (address_limit() == RLIM_INFINITY) {
        mallopt(M_MMAP_MAX, 0);
        mallopt(M_TRIM_THRESHOLD, -1);
    }
#endif
}

/* Each level of the search would otherwise fault in afresh what the last gave back: up to a tenth
 * of its time. */
void gc_process_keep_small_blocks(void) {
#ifdef M_MMAP_MAX
    if (address_limit() == RLIM_INFINITY) {
        mallopt(M_MMAP_THRESHOLD, 32 << 20);
        mallopt(M_TRIM_THRESHOLD, 256 << 20);
    }
#endif
}

/* 0 unless the variable holds a count, or a list that starts with one. */
static int count_in(const char *variable) {
    const char *text = getenv(variable);
    char *end = NULL;
    long count = text ? strtol(text, &end, 10) : 0;
    if (count < 1 || !strchr(", ", *end)) {
        return 0;
    }
    return count < GC_MOST_THREADS ? (int)count : GC_MOST_THREADS;
}

/* MPI ranks that the launcher did not bind would each take the whole machine. */
static int share_of_cpus(void) {
    long share = sysconf(_SC_NPROCESSORS_ONLN) / gc_ranks().local;
    return (int)fmax(1, fmin(gc_usable_cpus(), (double)share));
}

void gc_process_set_threads(int asked) {
    int threads = asked ? asked : count_in("OMP_NUM_THREADS");
    int allotted = count_in("SLURM_CPUS_PER_TASK"); /* it outlives the allocation, and taskset */
    if (!threads) {
        threads = allotted ? (int)fmin(allotted, gc_usable_cpus()) : share_of_cpus();
    }
    int most = gc_startable_threads(threads);
    if (asked > most) {
        gc_warn("using %d thread%s and not %d, to stay within the limits on address space and "
                "processes (ulimit -v and -u)",
                most, gc_plural((uint64_t)most), asked);
    }
    omp_set_num_threads(most);
    omp_set_max_active_levels(2); /* repetitions side by side, each with threads of its own */
}

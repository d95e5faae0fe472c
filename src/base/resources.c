/* Reads the limits that Linux puts on this process. A file that is missing sets no limit. */
#include "gclust/base/resources.h"

#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

typedef struct {
    char text[8192];
} small_file;

static small_file read_small_file(const char *folder, const char *name) {
    small_file file = {""};
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) {
        ssize_t length = read(descriptor, file.text, sizeof file.text - 1);
        file.text[length > 0 ? length : 0] = '\0';
        close(descriptor);
    }
    return file;
}

/* The number after `key` on the first line that starts with it. NaN if there is none or it is
 * negative, which is how "no limit" is written; fmin() and fmax() then pass over it. */
static double number_after(const small_file *file, const char *key) {
    const char *line = file->text;
    while (line && strncmp(line, key, strlen(key)) != 0) {
        line = strchr(line, '\n');
        line += line != NULL;
    }
    char *end = NULL;
    double number = line ? strtod(line + strlen(key), &end) : NAN;
    return line && end != line + strlen(key) && number >= 0 ? number : NAN;
}

static double number_in(const char *folder, const char *name) {
    small_file file = read_small_file(folder, name);
    return number_after(&file, "");
}

static void tighten_cpus(const char *folder, gc_cgroup_limits *limits) {
    small_file file = read_small_file(folder, "cpu.max");
    const char *period = strchr(file.text, ' ');
    double cpus =
        period ? number_after(&file, "") / strtod(period, NULL)
               : number_in(folder, "cpu.cfs_quota_us") / number_in(folder, "cpu.cfs_period_us");
    limits->cpus = fmin(limits->cpus, cpus);
}

/* Cached files count against the limit too, but the kernel drops them to make room. */
static void tighten_memory(const char *folder, gc_cgroup_limits *limits) {
    double limit = fmin(fmin(number_in(folder, "memory.max"), number_in(folder, "memory.high")),
                        number_in(folder, "memory.limit_in_bytes"));
    if (!isnan(limit)) {
        small_file file = read_small_file(folder, "memory.stat");
        double own = fmax(number_after(&file, "anon "), number_after(&file, "total_rss "));
        double shared = fmax(number_after(&file, "shmem "), number_after(&file, "total_shmem "));
        limits->memory = fmin(limits->memory, fmax(limit - fmax(own, 0) - fmax(shared, 0), 0));
    }
}

static void tighten_tasks(const char *folder, gc_cgroup_limits *limits) {
    double limit = number_in(folder, "pids.max");
    if (!isnan(limit)) {
        limits->tasks = fmin(limits->tasks, limit - fmax(number_in(folder, "pids.current"), 0));
    }
}

/* Visits a group and all above it. A container may see only the top, which is then its own. */
static void climb(const char *root, const char *controller, const char *group,
                  void (*tighten)(const char *, gc_cgroup_limits *), gc_cgroup_limits *limits) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/sys/fs/cgroup%s", root, controller);
    size_t top = strlen(folder);
    snprintf(folder + top, sizeof folder - top, "%s", strcmp(group, "/") == 0 ? "" : group);
    for (char *end = folder + strlen(folder); end; end = strrchr(folder + top, '/')) {
        *end = '\0';
        tighten(folder, limits);
    }
}

gc_cgroup_limits gc_cgroup_read(const char *root) {
    gc_cgroup_limits limits = {INFINITY, INFINITY, INFINITY};
    small_file file = read_small_file(root, "proc/self/cgroup");
    char *rest = file.text;
    for (char *line = NULL; (line = strsep(&rest, "\n"));) { /* number:controllers:group */
        strsep(&line, ":");
        char *controllers = strsep(&line, ":");
        for (const char *name = NULL; line && (name = strsep(&controllers, ","));) {
            bool unified = *name == '\0';
            if (unified || strcmp(name, "cpu") == 0) {
                climb(root, unified ? "" : "/cpu", line, tighten_cpus, &limits);
            }
            if (unified || strcmp(name, "memory") == 0) {
                climb(root, unified ? "" : "/memory", line, tighten_memory, &limits);
            }
            if (unified || strcmp(name, "pids") == 0) {
                climb(root, unified ? "" : "/pids", line, tighten_tasks, &limits);
            }
        }
    }
    return limits;
}

int gc_usable_cpus(void) {
    /* OpenMP knows the affinity that the process had before any thread was bound to a place. */
    return (int)fmax(1, fmin(omp_get_num_procs(), ceil(gc_cgroup_read("").cpus)));
}

/* As OpenMP reads it: a number of kilobytes, or of the unit B, K, M or G. 0 if there is none. */
static size_t stack_size_in(const char *variable) {
    static const char units[] = "BKMG";
    const char *text = getenv(variable);
    char *end = NULL;
    double size = text ? strtod(text, &end) : 0;
    int letter = text ? toupper((unsigned char)end[strspn(end, " ")]) : 0;
    const char *unit = strchr(units, letter ? letter : 'K');
    return unit && size > 0 ? (size_t)fmin(ldexp(size, 10 * (int)(unit - units)), 1e18) : 0;
}

static void *wait_at_gate(void *gate) {
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

/* Each call keeps one thread alive while the next ones are tried. */
static int count_starts(const pthread_attr_t *kind, pthread_mutex_t *gate, int wanted) {
    pthread_t thread;
    if (wanted == 0 || pthread_create(&thread, kind, wait_at_gate, gate) != 0) {
        pthread_mutex_unlock(gate);
        return 0;
    }
    int started = 1 + count_starts(kind, gate, wanted - 1);
    pthread_join(thread, NULL);
    return started;
}

static double limit_on(int resource) {
    struct rlimit limit;
    bool set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return set ? (double)limit.rlim_cur : INFINITY;
}

/* Whether every limit is known to leave room for so many threads with stacks of the usual size. */
static bool is_far_from_limits(int threads, size_t stack) {
    small_file load = read_small_file("/proc", "loadavg");
    const char *slash = strchr(load.text, '/');
    double running = slash ? strtod(slash + 1, NULL) : INFINITY; /* of all users */
    double most = fmin(limit_on(RLIMIT_NPROC), number_in("/proc/sys/kernel", "threads-max"));
    return stack <= 64 << 20 && isinf(limit_on(RLIMIT_AS)) && isinf(limit_on(RLIMIT_DATA)) &&
           number_in("/proc/sys/vm", "overcommit_memory") < 2 &&
           fmin(most - running, gc_cgroup_read("").tasks) > 4.0 * threads;
}

int gc_startable_threads(int wanted) {
    pthread_attr_t kind;
    if (wanted == 1 || pthread_getattr_default_np(&kind) != 0) {
        return 1;
    }
    size_t stack = stack_size_in(getenv("OMP_STACKSIZE") ? "OMP_STACKSIZE" : "GOMP_STACKSIZE");
    if (stack > 0) {
        pthread_attr_setstacksize(&kind, stack);
    }
    pthread_attr_getstacksize(&kind, &stack);
    if (is_far_from_limits(wanted, stack)) {
        pthread_attr_destroy(&kind);
        return wanted;
    }
    /* Stacks may take a quarter of the addresses. */
    wanted = (int)fmin(wanted, 1 + limit_on(RLIMIT_AS) / 4 / (double)stack);
    /* Twice as many, because one team may start before the last has ended. */
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&gate);
    int started = count_starts(&kind, &gate, 2 * wanted - 1);
    pthread_attr_destroy(&kind);
    return started > 0 ? (started + 1) / 2 : 1;
}

static double kilobytes_in(const char *name, const char *key) {
    small_file file = read_small_file("/proc", name);
    return 1024 * number_after(&file, key);
}

static double left_under(int resource, const char *used) {
    double limit = limit_on(resource);
    return isinf(limit) ? limit : limit - fmax(kilobytes_in("self/status", used), 0);
}

uint64_t gc_memory_share(int processes) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, kilobytes_in("meminfo", "MemAvailable:"));
    bytes = fmin(bytes, gc_cgroup_read("").memory) / processes;
    bytes = fmin(bytes, left_under(RLIMIT_AS, "VmSize:"));
    bytes = fmin(bytes, left_under(RLIMIT_DATA, "VmData:"));
    return (uint64_t)fmax(bytes, 0);
}

uint64_t gc_usable_memory(void) {
    return gc_memory_share(1);
}

uint64_t gc_peak_memory(void) {
    /* Not getrusage(), whose figure starts at that of the process that started this one. */
    return (uint64_t)fmax(kilobytes_in("self/status", "VmHWM:"), 0);
}

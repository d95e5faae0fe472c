/* What this process may use, given its affinity, its control group and its limits. */
#ifndef GCLUST_RESOURCES_H
#define GCLUST_RESOURCES_H

#include <stdint.h>

/* At least 1. */
int gc_usable_cpus(void);

/* How many of `wanted` threads OpenMP may use, at least 1. Near a limit it tries them, because
 * OpenMP ends the program when one does not start. */
int gc_startable_threads(int wanted);

/* The bytes that the process can still take. It may decide how much runs at once, or a refusal,
 * but never a result. */
uint64_t gc_usable_memory(void);

/* The same for one of so many processes on this machine that are about to take as much. */
uint64_t gc_memory_share(int processes);

/* The largest resident size so far, in bytes. */
uint64_t gc_peak_memory(void);

typedef struct {
    double cpus;   /* INFINITY where there is no limit */
    double memory; /* the bytes left, likewise */
    double tasks;  /* the threads and processes left, likewise */
} gc_cgroup_limits;

/* The tightest limits on the process's control group and those above it, in version 1 or 2.
 * /proc and /sys are looked for under `root`, which is "" outside tests. */
gc_cgroup_limits gc_cgroup_read(const char *root);

#endif

/* Work in another process: igraph's methods, which are not thread-safe, and the user's command.
 * A worker is this program started again. It leads a process group, which ends with its parent. */
#ifndef GCLUST_WORKER_H
#define GCLUST_WORKER_H

#include "gclust/base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

typedef struct {
    char *bytes;
    size_t length;
    size_t capacity;
} gc_bytes;

typedef enum {
    GC_WORKER_IGRAPH, /* the argument is a method's name */
    GC_WORKER_SHELL,  /* the argument is a command */
} gc_worker_kind;

typedef struct {
    gc_worker_kind kind;
    const char *argument;
    const char *title;            /* what messages call it */
    const char *const *variables; /* NAME=VALUE to set or NAME to unset; ends with NULL */
    gc_bytes input;
    size_t most_output; /* a worker that prints more has failed */
} gc_worker_task;

/* Feeds the input to a new worker and collects its output, which the caller frees. The message of
 * a failure ends with the worker's last line on standard error. Safe in several threads at once. */
gc_status gc_worker_run(const gc_worker_task *task, gc_bytes *output, gc_error *error);

/* Kills every worker and whatever it started. Safe in a signal handler. */
void gc_workers_kill(void);

/* Does the work of a worker that is not a shell. */
typedef gc_status gc_task_server(const char *argument, FILE *input, FILE *output, gc_error *error);

/* main asks this first. If so, it calls gc_worker_main instead of doing anything else, prints the
 * bare message of a failure on standard error, and returns the result as its exit status. */
bool gc_is_worker(int argc, char **argv);
int gc_worker_main(char **argv, gc_task_server *serve, gc_error *error);

#endif

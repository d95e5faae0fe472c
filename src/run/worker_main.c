/* The worker's side. A user's command runs under a worker too, and not straight under its parent,
 * so that somebody is left to end all of its processes when the parent is killed outright. */
#include "gclust/run/worker.h"
#include "worker_protocol.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

bool gc_is_worker(int argc, char **argv) {
    return argc == GC_WORKER_WORDS && strcmp(argv[GC_WORD_FLAG], GC_WORKER_FLAG) == 0;
}

static void end_group(int number) {
    (void)number;
    kill(0, SIGKILL);
}

static int run_shell(char *command, gc_error *error) {
    char *words[] = {"sh", "-c", "--", command, NULL};
    pid_t shell = 0;
    int end = 0;
    int cause = posix_spawn(&shell, "/bin/sh", NULL, NULL, words, environ);
    if (cause || waitpid(shell, &end, 0) < 0) {
        return gc_fail(error, GC_FAILED, "/bin/sh: %s", strerror(cause ? cause : errno));
    }
    return WIFSIGNALED(end) ? GC_SIGNAL_STATUS + WTERMSIG(end) : WEXITSTATUS(end);
}

int gc_worker_main(char **argv, gc_task_server *serve, gc_error *error) {
    if (getpgrp() != getpid() || getppid() != strtol(argv[GC_WORD_PARENT], NULL, 10)) {
        return gc_fail(error, GC_USAGE, "only gclust itself starts workers");
    }
    signal(SIGHUP, end_group);
    prctl(PR_SET_PDEATHSIG, SIGHUP);
    if (getppid() != strtol(argv[GC_WORD_PARENT], NULL, 10)) {
        return GC_FAILED; /* the parent ended just before the signal was asked for */
    }
    return strtol(argv[GC_WORD_KIND], NULL, 10) == GC_WORKER_SHELL
               ? run_shell(argv[GC_WORD_ARGUMENT], error)
               : (int)serve(argv[GC_WORD_ARGUMENT], stdin, stdout, error);
}

/* The parent's side of a worker. posix_spawn, because OpenMP's runtime does not survive fork. */
#include "gclust/run/worker.h"

#include "gclust/base/memory.h"
#include "worker_protocol.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORKERS = 4096, STREAMS = 3, READ_SIZE = 1 << 16, QUIET_MILLISECONDS = 200 };
enum { MOST_LATE_READS = 20 }; /* of messages after a worker has ended: more than a pipe holds */

static _Atomic pid_t running[MOST_WORKERS];
static atomic_bool stopping;

typedef struct {
    const gc_worker_task *task;
    pid_t pid;
    int ours[STREAMS]; /* by the worker's descriptor; -1 once closed */
    int theirs[STREAMS];
    size_t sent;
    gc_bytes *output;
    char last_line[400]; /* of its standard error */
    size_t line_length;
} worker;

void gc_workers_kill(void) {
    stopping = true;
    for (size_t slot = 0; slot < MOST_WORKERS; slot++) {
        pid_t pid = running[slot];
        if (pid > 0) {
            kill(-pid, SIGKILL);
        }
    }
}

static void replace_running(pid_t from, pid_t to) {
    for (size_t slot = 0; slot < MOST_WORKERS; slot++) {
        pid_t expected = from;
        if (atomic_compare_exchange_strong(&running[slot], &expected, to)) {
            return;
        }
    }
}

static void close_end(int *descriptor) {
    if (*descriptor >= 0) {
        close(*descriptor);
        *descriptor = -1;
    }
}

/* These return 0 or an errno value. */
static int open_pipes(worker *child) {
    for (int stream = 0; stream < STREAMS; stream++) {
        int ends[2];
        if (pipe2(ends, O_CLOEXEC) != 0) {
            return errno;
        }
        child->ours[stream] = ends[stream == STDIN_FILENO];
        child->theirs[stream] = ends[stream != STDIN_FILENO];
    }
    return fcntl(child->ours[STDIN_FILENO], F_SETFL, O_NONBLOCK) == 0 ? 0 : errno;
}

static bool is_named_in(const char *entry, const char *const *variables) {
    for (; variables && *variables; variables++) {
        size_t length = strcspn(*variables, "=");
        if (strncmp(entry, *variables, length) == 0 && entry[length] == '=') {
            return true;
        }
    }
    return false;
}

static const char **build_environment(const char *const *variables) {
    size_t inherited = 0;
    size_t added = 0;
    while (environ && environ[inherited]) {
        inherited++;
    }
    while (variables && variables[added]) {
        added++;
    }
    const char **entries = gc_alloc_zeroed(inherited + added + 1, sizeof *entries);
    size_t count = 0;
    for (size_t index = 0; entries && index < inherited; index++) {
        if (!is_named_in(environ[index], variables)) {
            entries[count++] = environ[index];
        }
    }
    for (size_t index = 0; entries && index < added; index++) {
        if (strchr(variables[index], '=')) {
            entries[count++] = variables[index];
        }
    }
    return entries;
}

static int spawn(worker *child) {
    char kind[16];
    char parent[24];
    snprintf(kind, sizeof kind, "%d", (int)child->task->kind);
    snprintf(parent, sizeof parent, "%ld", (long)getpid());
    const char *words[] = {"gclust", GC_WORKER_FLAG, kind, parent, child->task->argument, NULL};
    const char **environment = build_environment(child->task->variables);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int cause = environment ? 0 : ENOMEM;
    for (int stream = 0; !cause && stream < STREAMS; stream++) {
        cause = posix_spawn_file_actions_adddup2(&actions, child->theirs[stream], stream);
    }
    if (!cause) {
        cause = posix_spawn(&child->pid, "/proc/self/exe", &actions, &attributes,
                            (char *const *)words, (char *const *)environment);
    }
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    free((void *)environment);
    return cause;
}

static void send_input(worker *child) {
    const gc_bytes *input = &child->task->input;
    ssize_t length = 0;
    if (child->sent < input->length) {
        length = write(child->ours[STDIN_FILENO], input->bytes + child->sent,
                       input->length - child->sent);
    }
    child->sent += length > 0 ? (size_t)length : 0;
    if (child->sent == input->length) {
        close_end(&child->ours[STDIN_FILENO]);
    }
}

static size_t receive(int *descriptor, char *bytes, size_t size) {
    ssize_t length = read(*descriptor, bytes, size);
    if (length == 0 || (length < 0 && errno != EINTR)) {
        close_end(descriptor);
    }
    return length > 0 ? (size_t)length : 0;
}

static gc_status receive_output(worker *child, gc_error *error) {
    gc_bytes *output = child->output;
    if (!gc_reserve(&output->bytes, &output->capacity, output->length + READ_SIZE, 1)) {
        return gc_out_of_memory(error);
    }
    output->length +=
        receive(&child->ours[STDOUT_FILENO], output->bytes + output->length, READ_SIZE);
    return output->length <= child->task->most_output
               ? GC_OK
               : gc_fail(error, GC_FAILED, "%s printed far more than a partition",
                         child->task->title);
}

static void receive_messages(worker *child) {
    char bytes[4096];
    size_t length = receive(&child->ours[STDERR_FILENO], bytes, sizeof bytes);
    for (size_t at = 0; at < length; at++) {
        if (bytes[at] == '\n' || bytes[at] == '\r') {
            child->line_length = 0;
        } else if (child->line_length + 1 < sizeof child->last_line) {
            child->last_line[child->line_length++] = bytes[at];
            child->last_line[child->line_length] = '\0';
        }
    }
}

/* Leaves the worker a zombie, so that its number cannot pass to another process group. */
static siginfo_t look_for_end(const worker *child, int flags) {
    siginfo_t end = {0};
    while (waitid(P_PID, (id_t)child->pid, &end, WEXITED | WNOWAIT | flags) != 0 &&
           errno == EINTR) {
    }
    return end;
}

/* Serves all three pipes at once, so that neither side can wait for the other for ever. */
static gc_status exchange(worker *child, gc_error *error) {
    gc_status status = GC_OK;
    int *ours = child->ours;
    int late_reads = 0;
    for (bool ended = false; status == GC_OK && !ended;) {
        struct pollfd pipes[] = {{ours[0], POLLOUT}, {ours[1], POLLIN}, {ours[2], POLLIN}};
        /* What a worker left in the background may hold the pipes open, and even keep logging, so
         * its end is looked for too: before the poll, which then sees all that it wrote. */
        bool gone = look_for_end(child, WNOHANG).si_pid != 0;
        int ready = poll(pipes, STREAMS, QUIET_MILLISECONDS);
        if (pipes[STDIN_FILENO].revents) {
            send_input(child);
        }
        if (pipes[STDERR_FILENO].revents) {
            receive_messages(child);
        }
        if (pipes[STDOUT_FILENO].revents) {
            status = receive_output(child, error);
        }
        late_reads += gone && ready > 0 && !pipes[STDOUT_FILENO].revents;
        ended = (gone && ready == 0) || late_reads > MOST_LATE_READS ||
                (ours[STDOUT_FILENO] < 0 && ours[STDERR_FILENO] < 0);
    }
    return status;
}

static gc_status judge_end(const worker *child, gc_error *error) {
    siginfo_t end = look_for_end(child, 0);
    int code = end.si_code == CLD_EXITED ? end.si_status : GC_SIGNAL_STATUS + end.si_status;
    const char *joint = child->last_line[0] ? ": " : "";
    if (code > GC_SIGNAL_STATUS && code < GC_SIGNAL_STATUS + NSIG) {
        int number = code - GC_SIGNAL_STATUS;
        return gc_fail(error, GC_FAILED, "%s was killed by signal %d%s%s%s", child->task->title,
                       number, number == SIGKILL ? ", perhaps for lack of memory" : "", joint,
                       child->last_line);
    }
    return code == 0 ? GC_OK
                     : gc_fail(error, GC_FAILED, "%s failed with status %d%s%s", child->task->title,
                               code, joint, child->last_line);
}

static gc_status supervise(worker *child, gc_error *error) {
    replace_running(0, child->pid);
    if (stopping) { /* gc_workers_kill came too early to see this one */
        kill(-child->pid, SIGKILL);
    }
    /* The reading end of its input stays open here, so that writing never raises SIGPIPE. */
    close_end(&child->theirs[STDOUT_FILENO]);
    close_end(&child->theirs[STDERR_FILENO]);
    gc_status status = exchange(child, error);
    if (status == GC_OK) {
        status = judge_end(child, error);
    }
    kill(-child->pid, SIGKILL);
    replace_running(child->pid, 0);
    while (waitpid(child->pid, NULL, 0) < 0 && errno == EINTR) {
    }
    return status;
}

gc_status gc_worker_run(const gc_worker_task *task, gc_bytes *output, gc_error *error) {
    worker child = {.task = task, .ours = {-1, -1, -1}, .theirs = {-1, -1, -1}, .output = output};
    *output = (gc_bytes){0};
    signal(SIGCHLD, SIG_DFL); /* were it ignored, the exit status would be lost */
    int cause = open_pipes(&child);
    cause = cause ? cause : spawn(&child);
    gc_status status =
        cause ? gc_fail(error, GC_FAILED, "cannot start %s: %s", task->title, strerror(cause))
              : supervise(&child, error);
    for (int stream = 0; stream < STREAMS; stream++) {
        close_end(&child.ours[stream]);
        close_end(&child.theirs[stream]);
    }
    return status;
}

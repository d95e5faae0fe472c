/* HDF5 trusts its files: a damaged one can crash it or make it loop. So each array is fetched by a
 * child process with a limit on its time. The child uses no threads, so fork is safe. */
#include "hdf5_file.h"

#include "gclust/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LEAST_SECONDS = 5, BYTES_PER_SECOND = 1 << 20 };

/* The array's bytes follow it. */
typedef struct {
    gc_status status;
    gc_error error;
    gc_array array;
} answer;

bool gc_is_hdf5(const gc_input *input) {
    return input->length >= 8 && memcmp(input->bytes, "\x89HDF\r\n\x1a\n", 8) == 0;
}

static bool transfer(int pipe, void *bytes, size_t length, bool sending) {
    for (char *at = bytes; length > 0;) {
        ssize_t done = sending ? write(pipe, at, length) : read(pipe, at, length);
        if (done == 0 || (done < 0 && errno != EINTR)) {
            return false;
        }
        at += done > 0 ? done : 0;
        length -= done > 0 ? (size_t)done : 0;
    }
    return true;
}

static _Noreturn void serve(const gc_input *input, const char *path, const char *attribute,
                            int pipe) {
    for (int number = 1; number < NSIG; number++) {
        if (signal(number, SIG_DFL) == SIG_IGN) {
            signal(number, SIG_IGN);
        }
    }
    rlim_t seconds = LEAST_SECONDS + input->length / BYTES_PER_SECOND;
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    close(STDERR_FILENO);
    static answer reply;
    reply.status = gc_hdf5_fetch(input, path, attribute, &reply.array, &reply.error);
    if (transfer(pipe, &reply, sizeof reply, true) && reply.status == GC_OK) {
        transfer(pipe, reply.array.storage, reply.array.count * reply.array.size, true);
    }
    _exit(0);
}

static gc_status receive(int pipe, gc_array *array, gc_error *error) {
    answer reply;
    bool whole = transfer(pipe, &reply, sizeof reply, false);
    if (whole && reply.status != GC_OK) {
        return gc_fail(error, reply.status, "%.1000s", reply.error.message);
    }
    if (whole) {
        *array = reply.array;
        array->bytes = array->storage = gc_alloc(array->count, array->size);
        if (!array->storage) {
            return gc_out_of_memory(error);
        }
        whole = transfer(pipe, array->storage, array->count * array->size, false);
    }
    return whole ? GC_OK : gc_fail(error, GC_BAD_INPUT, "the HDF5 data is cut off or damaged");
}

gc_status gc_hdf5_read(const gc_input *input, const char *path, const char *attribute,
                       gc_array *array, gc_error *error) {
    gc_array_free(array);
    gc_status status = gc_hdf5_load(error);
    if (status != GC_OK) {
        return status;
    }
    int ends[2] = {-1, -1};
    pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (child == 0) {
        close(ends[0]);
        serve(input, path, attribute, ends[1]);
    }
    if (child < 0) {
        status = gc_fail(error, GC_FAILED, "cannot start a process for HDF5: %s", strerror(errno));
    }
    close(ends[1]);
    status = status ? status : receive(ends[0], array, error);
    close(ends[0]);
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    return status;
}

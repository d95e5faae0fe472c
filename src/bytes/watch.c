/* A mapped file shows whatever is written to it later, and faults where it has been cut. So each is
 * watched, and no result may leave once one has changed. */
#include "unpack.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <unistd.h>

enum { MOST_WATCHED = 64 };

static struct {
    _Atomic(const void *) mapping; /* NULL in a free place */
    _Atomic(const char *) name;    /* NULL until the rest is set */
    int file;
    struct stat facts;
} watched[MOST_WATCHED];

static char changed_and_closed[512];

bool gc_watch_mapping(const gc_input *input, const void *mapping, int file,
                      const struct stat *facts) {
    int copy = fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    for (size_t at = 0; copy >= 0 && at < MOST_WATCHED; at++) {
        const void *vacant = NULL;
        if (atomic_compare_exchange_strong(&watched[at].mapping, &vacant, mapping)) {
            watched[at].file = copy;
            watched[at].facts = *facts;
            watched[at].name = input->name;
            return true;
        }
    }
    if (copy >= 0) {
        close(copy);
    }
    return false;
}

static bool has_changed(size_t at) {
    const struct stat *then = &watched[at].facts;
    struct stat now;
    return watched[at].name && fstat(watched[at].file, &now) == 0 &&
           (now.st_size != then->st_size || now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
            now.st_mtim.tv_nsec != then->st_mtim.tv_nsec);
}

void gc_unwatch_mapping(const void *mapping) {
    for (size_t at = 0; at < MOST_WATCHED; at++) {
        if (watched[at].mapping == mapping) {
            if (has_changed(at) && !changed_and_closed[0]) {
                gc_append_note(changed_and_closed, sizeof changed_and_closed, watched[at].name);
            }
            watched[at].name = NULL;
            close(watched[at].file);
            watched[at].mapping = NULL;
        }
    }
}

const char *gc_changed_input(void) {
    for (size_t at = 0; at < MOST_WATCHED; at++) {
        if (has_changed(at)) {
            return watched[at].name;
        }
    }
    return changed_and_closed[0] ? changed_and_closed : NULL;
}

gc_status gc_check_inputs(gc_status status, gc_error *error) {
    const char *name = gc_changed_input();
    return name ? gc_fail(error, GC_BAD_INPUT, "%s: " GC_INPUT_CHANGED, name) : status;
}

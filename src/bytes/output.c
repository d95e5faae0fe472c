/* A file is written under a temporary name beside its path and renamed once it is whole. */
#include "gclust/bytes/output.h"

#include "gclust/base/memory.h"
#include "gclust/bytes/input.h"
#include "pack.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_NAME_ATTEMPTS = 100, MOST_UNFINISHED = 4096 };

/* The temporary paths, for the signal handler. Whoever empties a slot owns its string. */
static _Atomic(char *) unfinished[MOST_UNFINISHED];

typedef struct {
    enum { RENAMED, IN_PLACE, DESCRIPTOR } kind;
    int descriptor;
    bool exists;
    struct stat file;
    char path[PATH_MAX]; /* with the symbolic links of its last part followed */
} destination;

static bool is_standard(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

static gc_status cannot_write(const char *name, int cause, gc_error *error) {
    return gc_fail(error, GC_FAILED, "%s: cannot write: %s", name, strerror(cause));
}

/* The open descriptor that a path such as /dev/stdout stands for, or -1. Opening such a path anew
 * would empty a file that the shell appends to. */
static int descriptor_of(const char *path) {
    if (strcmp(path, "/dev/stdout") == 0) {
        return STDOUT_FILENO;
    }
    if (strcmp(path, "/dev/stderr") == 0) {
        return STDERR_FILENO;
    }
    const char *number = strncmp(path, "/dev/fd/", 8) == 0          ? path + 8
                         : strncmp(path, "/proc/self/fd/", 14) == 0 ? path + 14
                                                                    : "";
    size_t digits = strspn(number, "0123456789");
    return digits > 0 && digits < 8 && !number[digits] ? (int)strtol(number, NULL, 10) : -1;
}

static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Also follows a link to a file that does not exist yet. Returns 0 or an errno value. */
static int follow_links(char path[PATH_MAX]) {
    for (int links = 0; links < MOST_LINKS; links++) {
        char target[PATH_MAX];
        ssize_t length = descriptor_of(path) >= 0 ? -1 : readlink(path, target, sizeof target);
        if (length <= 0) {
            return 0;
        }
        size_t kept = target[0] == '/' ? 0 : folder_length(path);
        if (kept + (size_t)length >= PATH_MAX) {
            return ENAMETOOLONG;
        }
        memcpy(path + kept, target, (size_t)length);
        path[kept + (size_t)length] = '\0';
    }
    return ELOOP;
}

/* Returns 0 or an errno value. */
static int locate(const char *path, destination *place) {
    path = is_standard(path) ? "/dev/stdout" : path;
    *place = (destination){.kind = RENAMED};
    if (snprintf(place->path, PATH_MAX, "%s", path) >= PATH_MAX) {
        return ENAMETOOLONG;
    }
    int cause = follow_links(place->path);
    if (cause) {
        return cause;
    }
    place->descriptor = descriptor_of(place->path);
    if (place->descriptor >= 0) {
        place->kind = DESCRIPTOR;
        place->exists = fstat(place->descriptor, &place->file) == 0;
        return place->exists ? 0 : errno;
    }
    place->exists = stat(path, &place->file) == 0;
    if (!place->exists) {
        return errno == ENOENT && place->path[folder_length(place->path)] ? 0 : errno;
    }
    if (S_ISDIR(place->file.st_mode)) {
        return EISDIR;
    }
    place->kind = S_ISREG(place->file.st_mode) ? RENAMED : IN_PLACE;
    return access(path, W_OK) == 0 ? 0 : errno;
}

static bool swap_unfinished(char *from, char *to) {
    for (size_t slot = 0; slot < MOST_UNFINISHED; slot++) {
        char *expected = from;
        if (atomic_compare_exchange_strong(&unfinished[slot], &expected, to)) {
            return true;
        }
    }
    return false;
}

static void forget_temporary(gc_output *output) {
    if (output->temporary_path && swap_unfinished(output->temporary_path, NULL)) {
        free(output->temporary_path);
    }
    output->temporary_path = NULL;
}

/* Returns the descriptor, or -1 with errno set. */
static int create_temporary(const destination *place, gc_output *output) {
    static atomic_uint serial;
    size_t folder = folder_length(place->path);
    size_t size = folder + 48;
    for (int attempt = 0; attempt < MOST_NAME_ATTEMPTS; attempt++) {
        char *path = gc_alloc(size, 1);
        if (!path) {
            errno = ENOMEM;
            return -1;
        }
        snprintf(path, size, "%.*s.gclust-%ld-%u.tmp", (int)folder, place->path, (long)getpid(),
                 atomic_fetch_add(&serial, 1));
        /* Noted before it exists, so that no signal finds a file that is not on the list. */
        if (!swap_unfinished(NULL, path)) {
            free(path);
            errno = EMFILE;
            return -1;
        }
        output->temporary_path = path;
        int descriptor =
            open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, place->exists ? 0600 : 0666);
        if (descriptor >= 0) {
            return descriptor;
        }
        int cause = errno;
        forget_temporary(output);
        errno = cause;
        if (cause != EEXIST) {
            break;
        }
    }
    return -1;
}

/* As far as the user's rights and the file system allow. */
static void keep_owner_and_mode(int descriptor, const struct stat *old) {
    bool same_group = fchown(descriptor, old->st_uid, old->st_gid) == 0 ||
                      fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
    fchmod(descriptor, old->st_mode & (same_group ? 0777U : 0707U));
}

static int open_descriptor(const destination *place, const char *path, gc_output *output) {
    if (place->kind == DESCRIPTOR) {
        return fcntl(place->descriptor, F_DUPFD_CLOEXEC, 0);
    }
    if (place->kind == IN_PLACE) {
        return open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    }
    output->final_path = gc_duplicate_string(place->path);
    if (!output->final_path) {
        errno = ENOMEM;
        return -1;
    }
    int descriptor = create_temporary(place, output);
    if (descriptor >= 0 && place->exists) {
        keep_owner_and_mode(descriptor, &place->file);
    }
    return descriptor;
}

static void discard(gc_output *output) {
    if (output->stream && output->stream != stdout) {
        fclose(output->stream);
    }
    if (output->temporary_path) {
        unlink(output->temporary_path);
    }
    forget_temporary(output);
    free(output->final_path);
    *output = (gc_output){.name = output->name};
}

gc_status gc_output_open(const char *path, gc_output *output, gc_error *error) {
    *output = (gc_output){.name = path};
    if (gc_changed_input()) {
        return gc_check_inputs(GC_BAD_INPUT, error);
    }
    if (is_standard(path)) {
        *output = (gc_output){.stream = stdout, .name = "standard output"};
        return GC_OK;
    }
    destination place;
    int cause = locate(path, &place);
    if (cause) {
        return cannot_write(path, cause, error);
    }
    int descriptor = open_descriptor(&place, path, output);
    output->stream = descriptor < 0           ? NULL
                     : gc_packed_ending(path) ? gc_open_packed(descriptor, path)
                                              : fdopen(descriptor, "w");
    if (output->stream) {
        return GC_OK;
    }
    cause = errno;
    if (descriptor >= 0) {
        close(descriptor);
    }
    discard(output);
    return cause == ENOMEM ? gc_out_of_memory(error) : cannot_write(path, cause, error);
}

gc_text gc_output_extension(const char *path) {
    size_t length = strlen(path) - gc_packed_ending(path);
    const char *dot = memrchr(path, '.', length);
    return gc_text_between(dot ? dot + 1 : path + length, path + length);
}

static bool is_same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_input(const struct stat *file, const char *input) {
    struct stat other;
    bool found = (is_standard(input) ? fstat(STDIN_FILENO, &other) : stat(input, &other)) == 0;
    return found && S_ISREG(file->st_mode) && is_same_file(file, &other);
}

/* For files that do not exist yet. Cuts the paths down to their folders. */
static bool have_same_place(destination *a, destination *b) {
    char *names[] = {a->path + folder_length(a->path), b->path + folder_length(b->path)};
    if (strcmp(names[0], names[1]) != 0) {
        return false;
    }
    *names[0] = *names[1] = '\0';
    return stat(a->path[0] ? a->path : ".", &a->file) == 0 &&
           stat(b->path[0] ? b->path : ".", &b->file) == 0 && is_same_file(&a->file, &b->file);
}

bool gc_outputs_clash(const char *first, const char *second) {
    destination a;
    destination b;
    if (locate(first, &a) != 0 || locate(second, &b) != 0 || a.exists != b.exists) {
        return false;
    }
    if (a.kind == DESCRIPTOR && b.kind == DESCRIPTOR) {
        return a.descriptor == b.descriptor;
    }
    return a.exists ? is_same_file(&a.file, &b.file) && !S_ISCHR(a.file.st_mode)
                    : have_same_place(&a, &b);
}

bool gc_is_standard_output(const char *path) {
    return is_standard(path) || descriptor_of(path) == STDOUT_FILENO;
}

gc_status gc_output_check(const char *path, const char *const *inputs, size_t input_count,
                          gc_error *error) {
    destination place;
    int cause = locate(path, &place);
    const char *name = is_standard(path) ? "standard output" : path;
    for (size_t index = 0; place.exists && index < input_count; index++) {
        if (is_input(&place.file, inputs[index])) {
            return gc_fail(error, GC_USAGE, "%s is also an input; write to another file", name);
        }
    }
    if (cause) {
        return cannot_write(name, cause, error);
    }
    if (place.kind != RENAMED) {
        return GC_OK; /* opening a FIFO would give its reader an early end */
    }
    gc_output trial = {0};
    gc_status status = gc_output_open(path, &trial, error);
    discard(&trial);
    return status;
}

gc_status gc_output_flush(gc_output *output, gc_error *error) {
    if ((fflush(output->stream) != 0 || ferror(output->stream)) && !output->cause) {
        output->cause = errno ? errno : EIO;
    }
    return output->cause ? cannot_write(output->name, output->cause, error) : GC_OK;
}

static gc_status commit(gc_output *output, gc_error *error) {
    FILE *stream = output->stream;
    output->stream = NULL;
    if ((stream != stdout && fclose(stream) != 0) ||
        (output->final_path && rename(output->temporary_path, output->final_path) != 0)) {
        return cannot_write(output->name, errno, error);
    }
    forget_temporary(output);
    return GC_OK;
}

gc_status gc_output_close(gc_output *output, gc_status status, gc_error *error) {
    status = gc_check_inputs(status, error);
    if (status == GC_OK && output->stream) {
        status = gc_output_flush(output, error);
        status = status ? status : commit(output, error);
    }
    discard(output);
    return status;
}

void gc_output_abandon_all(void) {
    for (size_t slot = 0; slot < MOST_UNFINISHED; slot++) {
        char *path = atomic_exchange(&unfinished[slot], NULL);
        if (path) {
            unlink(path);
        }
    }
}

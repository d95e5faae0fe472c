/* gclust with an allocator that can be told to fail, put in by the linker's --wrap.
 *
 * With FAIL_EACH=allocation, it runs its command once as it is and then once for each of the first
 * two allocations of each call stack, failing that one. Each run must end with status 1 and one
 * line, or with the first run's output, and must leave no memory and no unfinished file behind.
 * FAIL_EACH=site fails only the first of each stack, for the sanitisers, under which a fork is
 * slow. Without the variable this is gclust, as its workers need. */
#include <errno.h>
#include <execinfo.h>
#include <glob.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

// NOLINTBEGIN(clang-diagnostic-reserved-identifier): the linker's names
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
int __real_main(int argc, char **argv);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *block, size_t size);
void __wrap_free(void *block);
int __wrap_main(int argc, char **argv);

enum { MOST_LIVE = 1 << 14, MOST_TEXT = 1 << 20, SECONDS_ALLOWED = 120, MOST_REPORTS = 5 };

enum { TURNS_OF_A_SITE = 2, MOST_ALLOCATIONS = 1 << 24, SITE_SLOTS = 1 << 16, SITE_FRAMES = 5 };

/* Shared with the parent. */
typedef struct {
    long failing; /* counted from 1; 0 for none */
    long allocations;
    long leaked;                /* the number of an allocation that was never freed, or 0 */
    uint64_t sites[SITE_SLOTS]; /* a set of the hashes of the first run's call stacks */
    uint8_t turns[SITE_SLOTS];  /* how often each has allocated, up to TURNS_OF_A_SITE */
    uint8_t earlier_turns[MOST_ALLOCATIONS];
} ledger;

static ledger *record;
static atomic_flag busy = ATOMIC_FLAG_INIT;
static struct {
    void *block;
    long number;
} live[MOST_LIVE];
static size_t live_count;

static void replace(const void *old, void *block) {
    while (atomic_flag_test_and_set(&busy)) {
    }
    for (size_t index = live_count; record && old && index-- > 0;) {
        if (live[index].block == old) {
            live[index] = live[--live_count];
            break;
        }
    }
    if (record && block && live_count < MOST_LIVE) {
        live[live_count].block = block;
        live[live_count++].number = record->allocations;
    }
    atomic_flag_clear(&busy);
}

static uint64_t call_site(void) {
    void *frames[SITE_FRAMES + 2];
    uint64_t hash = 0;
    for (int frame = backtrace(frames, SITE_FRAMES + 2); frame-- > 0;) {
        hash = (hash + (uintptr_t)frames[frame]) * 0x9e3779b97f4a7c15U;
    }
    return hash;
}

static bool fails(void) {
    if (!record) {
        return false;
    }
    long number = __atomic_add_fetch(&record->allocations, 1, __ATOMIC_RELAXED);
    if (record->failing == 0 && number < MOST_ALLOCATIONS) {
        uint64_t site = call_site();
        size_t slot = (site >> 32) % SITE_SLOTS;
        while (record->sites[slot] != 0 && record->sites[slot] != site) {
            slot = (slot + 1) % SITE_SLOTS;
        }
        record->earlier_turns[number] = record->turns[slot];
        record->turns[slot] += record->turns[slot] < TURNS_OF_A_SITE;
        record->sites[slot] = site;
    }
    errno = number == record->failing ? ENOMEM : errno;
    return number == record->failing;
}

void *__wrap_malloc(size_t size) {
    void *block = fails() ? NULL : __real_malloc(size);
    replace(NULL, block);
    return block;
}

void *__wrap_calloc(size_t count, size_t size) {
    void *block = fails() ? NULL : __real_calloc(count, size);
    replace(NULL, block);
    return block;
}

void *__wrap_realloc(void *block, size_t size) {
    void *moved = fails() ? NULL : __real_realloc(block, size);
    replace(moved ? block : NULL, moved);
    return moved;
}

void __wrap_free(void *block) {
    replace(block, NULL);
    __real_free(block);
}

typedef struct {
    int status; /* as waitpid gives it */
    size_t output_length;
    char output[MOST_TEXT];
    char messages[4096];
} outcome;

static size_t take_text(int descriptor, char *text, size_t size) {
    ssize_t length = pread(descriptor, text, size - 1, 0);
    text[length > 0 ? length : 0] = '\0';
    close(descriptor);
    return length > 0 ? (size_t)length : 0;
}

static void run(int argc, char **argv, ledger *shared, outcome *result) {
    int output = memfd_create("output", 0);
    int messages = memfd_create("messages", 0);
    pid_t child = fork();
    if (child == 0) {
        dup2(output, STDOUT_FILENO);
        dup2(messages, STDERR_FILENO);
        alarm(SECONDS_ALLOWED);
        record = shared;
        int status = __real_main(argc, argv);
        shared->leaked = live_count > 0 ? live[0].number : 0;
        fflush(stdout);
        _exit(status);
    }
    result->status = -1;
    waitpid(child, &result->status, 0);
    result->output_length = take_text(output, result->output, sizeof result->output);
    take_text(messages, result->messages, sizeof result->messages);
}

static bool left_a_file(void) {
    glob_t found = {0};
    bool any = glob(".gclust-*", 0, NULL, &found) == 0;
    globfree(&found);
    return any;
}

/* NULL if the run ended as it should. */
static const char *judge(const outcome *result, const outcome *first, const ledger *shared) {
    int status = WIFEXITED(result->status) ? WEXITSTATUS(result->status) : -1;
    const char *error = strstr(result->messages, "gclust: error: ");
    if (status == 0) {
        if (result->output_length != first->output_length ||
            memcmp(result->output, first->output, first->output_length) != 0) {
            return "status 0, but another result";
        }
    } else if (status != 1 || result == first) {
        return "a wrong status";
    } else if (!error || !strstr(error, "memory") || strcmp(strchr(error, '\n'), "\n") != 0) {
        return "no single line that speaks of memory";
    }
    return shared->leaked ? "a leak" : left_a_file() ? "an unfinished file" : NULL;
}

int __wrap_main(int argc, char **argv) {
    static outcome first, result;
    const char *mode = getenv("FAIL_EACH");
    if (!mode) {
        return __real_main(argc, argv);
    }
    int turns = strcmp(mode, "site") == 0 ? 1 : TURNS_OF_A_SITE;
    unsetenv("FAIL_EACH");
    ledger *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    long total = 0;
    long refused = 0;
    int faults = 0;
    for (long failing = 0; failing <= total && faults < MOST_REPORTS; failing++) {
        if (failing < MOST_ALLOCATIONS && shared->earlier_turns[failing] >= turns) {
            continue;
        }
        outcome *current = failing == 0 ? &first : &result;
        shared->failing = failing;
        shared->allocations = shared->leaked = 0;
        run(argc, argv, shared, current);
        total = failing == 0 ? shared->allocations : total;
        refused += current->status != 0;
        const char *fault = judge(current, &first, shared);
        if (fault) {
            fprintf(stderr, "failing allocation %ld of %ld: %s (wait status %#x, leaked %ld)\n%s",
                    failing, total, fault, (unsigned)current->status, shared->leaked,
                    current->messages);
            faults += failing == 0 ? MOST_REPORTS : 1;
        }
    }
    printf("%ld allocations, %ld failures reported\n", total, refused);
    return faults > 0 || refused == 0;
}
// NOLINTEND(clang-diagnostic-reserved-identifier)

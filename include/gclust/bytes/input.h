/* The whole content of a file or pipe, unpacked. */
#ifndef GCLUST_INPUT_H
#define GCLUST_INPUT_H

#include "gclust/base/error.h"
#include "gclust/base/text.h"

typedef struct {
    const char *name; /* for messages: the path, or "standard input" */
    const char *bytes;
    size_t length;
    char notes[128];      /* what was undone on the way, such as "gzip, UTF-16"; empty if nothing */
    char inner_name[256]; /* the path less ".gz" and the like, or the archive's member; its end */
    void *storage;
    size_t mapped;       /* the length of `storage` if it is a mapping, else 0 */
    size_t lines_before; /* `bytes`, in the file */
    bool shared;         /* every rank maps it, and reads only a part */
} gc_input;

static inline const char *gc_input_name(const char *path) {
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

/* Maps a plain file, or reads and unpacks anything else. "-" is standard input. */
gc_status gc_input_open(const char *path, gc_input *input, gc_error *error);

/* The same, but unpacking stops at bytes that are `wanted` as they are, such as a workbook's zip.
 */
typedef bool gc_input_test(const gc_input *input);
gc_status gc_input_open_until(const char *path, gc_input_test *wanted, gc_input *input,
                              gc_error *error);

/* The same for a `shared` input: a plain file, alike on all ranks. It is neither unpacked nor, by
 * gc_input_decode, converted; either need is refused. */
gc_status gc_input_open_shared(const char *path, gc_input_test *wanted, gc_input *input,
                               gc_error *error);

/* Fails with what --shard cannot read, such as "is gzip". */
gc_status gc_refuse_sharing(const gc_input *input, const char *verb, const char *what,
                            gc_error *error);

/* For formats that are zip archives. `pattern` is a shell's, in any case, for a member's path. The
 * member keeps the archive's name for messages, and is closed as any input. */
bool gc_input_has_member(const gc_input *zip, const char *pattern);
gc_status gc_input_member(const gc_input *zip, const char *pattern, gc_input *member,
                          gc_error *error);

/* Makes the bytes UTF-8 without a byte-order mark, and refuses what is not text. */
gc_status gc_input_decode(gc_input *input, gc_error *error);

static inline gc_text gc_input_text(const gc_input *input) {
    return (gc_text){input->bytes, input->length};
}

/* The number, from 1, of the line that holds `at`. It takes a pass over the text before it. */
size_t gc_input_line(const gc_input *input, const char *at);

/* Sets the message to "NAME: line N: ..." for the line that holds `at`, a place in the input's
 * bytes. Lines are counted only now, so a reader need not keep count. The arguments may include
 * `error->message`. */
void gc_input_error(const gc_input *input, const char *at, gc_error *error, const char *format, ...)
    GC_PRINTF(4);
#define gc_fail_at(input, at, error, ...)                                                          \
    (gc_input_error(input, at, error, __VA_ARGS__), (gc_status)GC_BAD_INPUT)

/* Puts the file and line in front of the message, if the status is GC_BAD_INPUT. */
static inline gc_status gc_locate(gc_status status, const gc_input *input, const char *at,
                                  gc_error *error) {
    return status == GC_BAD_INPUT ? gc_fail_at(input, at, error, "%s", error->message) : status;
}

/* Says that a part has been read, so that a mapping need not keep it in memory. It stays valid. */
void gc_input_release(const gc_input *input, gc_text part);

/* The same for a part that will be read again soon. Only a large mapping is worth that. */
void gc_input_release_for_now(const gc_input *input, gc_text part);

/* The same for all of it, and for good: the bytes must not be read again. */
void gc_input_discard(const gc_input *input);

void gc_input_close(gc_input *input);

#define GC_INPUT_CHANGED "was changed while it was in use"

/* The name of a file that has been written to while it was mapped, or NULL. Safe in a signal
 * handler. */
const char *gc_changed_input(void);

/* Fails if there is one, because that may also be the cause of `status`. Else returns `status`. */
gc_status gc_check_inputs(gc_status status, gc_error *error);

#endif

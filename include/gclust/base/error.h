/* How failure travels: a status is returned, and its message goes to a buffer the caller owns. */
#ifndef GCLUST_ERROR_H
#define GCLUST_ERROR_H

/* The values are the program's exit statuses. */
typedef enum {
    GC_OK = 0,
    GC_FAILED = 1, /* a failed write, no memory, a failed worker */
    GC_USAGE = 2,
    GC_BAD_INPUT = 3,
} gc_status;

typedef struct {
    char message[1024]; /* one line, without the program's name or a line end */
} gc_error;

#define GC_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Writes the message. Control characters become '?', so that text from a file can neither break
 * the line nor drive the terminal. The arguments may include `error->message` itself. */
void gc_error_set(gc_error *error, const char *format, ...) GC_PRINTF(2);

/* Sets the message and evaluates to `status`. A macro, so that analysers see the value. */
#define gc_fail(error, status, ...) (gc_error_set(error, __VA_ARGS__), (gc_status)(status))

static inline gc_status gc_out_of_memory(gc_error *error) {
    return gc_fail(error, GC_FAILED, "out of memory");
}

#endif

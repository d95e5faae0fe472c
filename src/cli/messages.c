/* Lines on standard error. */
#include "gclust/cli/cli.h"
#include "gclust/run/ranks.h"

#include <stdarg.h>

/* Of the processes of an MPI job, only one speaks. */
static void put_line(const char *prefix, const char *text) {
    if (gc_ranks().speaks) {
        flockfile(stderr);
        gc_display_clear();
        fprintf(stderr, "gclust: %s%s\n", prefix, text);
        funlockfile(stderr);
    }
}

static void print_line(const char *prefix, const char *format, va_list arguments) {
    gc_error line;
    vsnprintf(line.message, sizeof line.message, format, arguments);
    gc_error_set(&line, "%s", line.message); /* takes out control characters */
    put_line(prefix, line.message);
}

void gc_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!gc_args.quiet.given) {
        print_line("", format, arguments);
    }
    va_end(arguments);
}

void gc_detail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (gc_args.verbose.given && !gc_args.quiet.given) {
        print_line("", format, arguments);
    }
    va_end(arguments);
}

void gc_warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line(gc_display_colours() ? "\033[1;33mwarning:\033[0m " : "warning: ", format,
               arguments);
    va_end(arguments);
}

void gc_print_error(const gc_error *error) {
    put_line(gc_display_colours() ? "\033[1;31merror:\033[0m " : "error: ", error->message);
}

/* Lines on standard error. */
#include "gclust/base/ranks.h"
#include "gclust/cli/cli.h"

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

void gc_say(gc_urgency urgency, const char *format, ...) {
    gc_error line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.message, sizeof line.message, format, arguments);
    va_end(arguments);
    gc_error_set(&line, "%s", line.message); /* takes out control characters */
    if (urgency == GC_WARNING) {
        put_line(gc_display_colours() ? "\033[1;33mwarning:\033[0m " : "warning: ", line.message);
    } else if (!gc_args.quiet.given && (urgency == GC_NOTE || gc_args.verbose.given)) {
        put_line("", line.message);
    }
}

void gc_print_error(const gc_error *error) {
    put_line(gc_display_colours() ? "\033[1;31merror:\033[0m " : "error: ", error->message);
}

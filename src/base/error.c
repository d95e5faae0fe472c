#include "gclust/base/error.h"

#include <stdarg.h>
#include <stdio.h>

void gc_error_set(gc_error *error, const char *format, ...) {
    gc_error composed;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(composed.message, sizeof composed.message, format, arguments);
    va_end(arguments);
    for (char *at = composed.message; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == '\x7f') {
            *at = *at == '\t' ? ' ' : '?';
        }
    }
    *error = composed;
}

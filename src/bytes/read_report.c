#include "gclust/bytes/read_report.h"

#include "gclust/base/text.h"

#include <stdarg.h>
#include <stdio.h>

void gc_report_detected(gc_read_report *report, const char *format, ...) {
    char item[sizeof report->detected];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(item, sizeof item, format, arguments);
    va_end(arguments);
    gc_append_note(report->detected, sizeof report->detected, item);
}

void gc_report_warning(gc_read_report *report, const char *format, ...) {
    for (size_t at = 0; at < sizeof report->warnings / sizeof report->warnings[0]; at++) {
        if (!report->warnings[at][0]) {
            va_list arguments;
            va_start(arguments, format);
            vsnprintf(report->warnings[at], sizeof report->warnings[at], format, arguments);
            va_end(arguments);
            for (char *tab = report->warnings[at]; (tab = strchr(tab, '\t'));) {
                *tab = ' ';
            }
            return;
        }
    }
}

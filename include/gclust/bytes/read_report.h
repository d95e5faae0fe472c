/* What a reader has to tell the user. */
#ifndef GCLUST_READ_REPORT_H
#define GCLUST_READ_REPORT_H

#include "gclust/base/error.h"

/* Each text is one line, or empty. */
typedef struct {
    char detected[512];
    char warnings[4][512];
} gc_read_report;

/* Adds to `detected`, after a comma. */
void gc_report_detected(gc_read_report *report, const char *format, ...) GC_PRINTF(2);

/* Adds a warning, if there is room for it. It should name the file. */
void gc_report_warning(gc_read_report *report, const char *format, ...) GC_PRINTF(2);

#endif

/* The cells of a workbook's sheet. */
#ifndef GCLUST_FORMATS_SHEET_H
#define GCLUST_FORMATS_SHEET_H

#include "gclust/bytes/input.h"
#include "gclust/table/sink.h"

/* Paths in the archive. The last two may be empty. */
typedef struct {
    const char *sheet;
    const char *strings;
    const char *styles;
    bool from_1904;
} gc_sheet_parts;

/* Writes a tab-separated line for each row, without the empty columns at either side. A date
 * becomes text, so that it cannot pass for a weight. The caller frees `text` in any case. */
gc_status gc_sheet_text(const gc_input *zip, gc_sheet_parts parts, gc_sink *text, gc_error *error);

#endif

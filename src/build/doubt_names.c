/* Names that a spreadsheet, R or pandas may have made of something else. */
#include "build_steps.h"

#include "gclust/table/table.h"

#include <math.h>

/* The node that spells the same whole number plainly, or GC_NONE. */
static gc_node plain_twin(const gc_names *names, gc_text name, gc_name_buffer *buffer,
                          gc_text *plain) {
    double value = 0;
    if (gc_text_is_integer(name) || !gc_parse_real(name, &value) || !(fabs(value) < 1e18) ||
        value != floor(value)) {
        return GC_NONE;
    }
    *plain = gc_number_name((int64_t)value, buffer);
    return gc_find_name(&(gc_name_index){names}, *plain, 0);
}

void gc_doubt_names(const gc_names *names, const char *file, gc_read_report *report) {
    bool error_seen = false;
    bool twin_seen[2] = {false, false}; /* with a point, and with an exponent */
    for (gc_node node = 0; !names->numbers && node < names->count; node++) {
        gc_name_buffer buffer;
        gc_text name = gc_name(names, node, &buffer);
        gc_text plain = {0};
        if ((uint8_t)name.bytes[0] > '9') { /* as do all that follow */
            return;
        }
        if (!error_seen && gc_is_formula_error(name)) {
            error_seen = true;
            gc_report_warning(report, "%s: a spreadsheet's error, %.*s, was read as a node", file,
                              GC_SHOWN(name));
        }
        bool *seen = &twin_seen[memchr(name.bytes, 'e', name.length) != NULL];
        if (!*seen && plain_twin(names, name, &buffer, &plain) != GC_NONE) {
            *seen = true;
            gc_report_warning(
                report,
                "%s: '%.*s' and '%.*s' are two nodes, because names are text; if they "
                "are one, write the ids as integers",
                file, GC_SHOWN(name), GC_SHOWN(plain));
        }
    }
}

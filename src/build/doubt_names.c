/* Names that a spreadsheet, R or pandas may have made of something else. */
#include "build_steps.h"

#include "gclust/base/parallel.h"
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

enum { FORMULA_ERROR, TWIN_WITH_POINT, TWIN_WITH_EXPONENT, DOUBTS };

static void warn_of(const gc_names *names, gc_node node, int doubt, const char *file,
                    gc_read_report *report) {
    gc_name_buffer buffer;
    gc_text name = gc_name(names, node, &buffer);
    gc_text plain = {0};
    if (doubt == FORMULA_ERROR) {
        gc_report_warning(report, "%s: a spreadsheet's error, %.*s, was read as a node", file,
                          GC_SHOWN(name));
    } else if (plain_twin(names, name, &buffer, &plain) != GC_NONE) {
        gc_report_warning(report,
                          "%s: '%.*s' and '%.*s' are two nodes, because names are text; if they "
                          "are one, write the ids as integers",
                          file, GC_SHOWN(name), GC_SHOWN(plain));
    }
}

void gc_doubt_names(const gc_names *names, const char *file, gc_read_report *report) {
    gc_node first[DOUBTS] = {GC_NONE, GC_NONE, GC_NONE};
    gc_node count = names->numbers ? 0 : names->count;
#pragma omp parallel for reduction(min : first) num_threads(gc_threads_for(count))
    for (gc_node node = 0; node < count; node++) {
        gc_name_buffer buffer;
        gc_text name = gc_name(names, node, &buffer);
        gc_text plain = {0};
        if ((uint8_t)name.bytes[0] > '9') {
            continue;
        }
        int doubt = gc_is_formula_error(name)              ? FORMULA_ERROR
                    : memchr(name.bytes, 'e', name.length) ? TWIN_WITH_EXPONENT
                                                           : TWIN_WITH_POINT;
        if (node < first[doubt] &&
            (doubt == FORMULA_ERROR || plain_twin(names, name, &buffer, &plain) != GC_NONE)) {
            first[doubt] = node;
        }
    }
    for (int doubt = 0; doubt < DOUBTS; doubt++) {
        if (first[doubt] != GC_NONE) {
            warn_of(names, first[doubt], doubt, file, report);
        }
    }
}

/* The networks of a Pajek project, each of which starts at "*Network name". */
#include "readers.h"

#include <inttypes.h>

gc_status gc_choose_pajek_network(const gc_reading *reading, gc_text *text) {
    const char *part = reading->options->entry;
    const char *end = gc_text_end(*text);
    gc_text chosen = part ? (gc_text){0} : *text;
    char names[256] = "";
    int64_t count = 0;
    int64_t wanted = 0;
    gc_parse_integer(gc_text_of(part ? part : ""), &wanted);
    gc_text rest = *text;
    for (const char *star; (star = memchr(rest.bytes, '*', rest.length));) {
        gc_text line;
        gc_text word;
        bool starts_line = star == text->bytes || gc_is_line_end(star[-1]);
        rest = gc_text_between(star, end);
        if (!gc_next_line(&rest, &line) || !starts_line || !gc_next_word(&line, &word) ||
            !gc_text_is(word, "*Network")) {
            continue;
        }
        char name[64];
        snprintf(name, sizeof name, "%.*s", GC_SHOWN(gc_text_trim(line)));
        gc_append_note(names, sizeof names, name);
        if (count++ > 0 && chosen.bytes && gc_text_end(chosen) == end) {
            chosen = gc_text_between(chosen.bytes, star);
        } else if (!chosen.bytes && (count == wanted || gc_text_is(gc_text_trim(line), part))) {
            chosen = gc_text_between(star, end);
        }
    }
    if (!part && count > 1) {
        gc_report_warning(reading->report,
                          "%s: read the first of %" PRId64 " networks (%s); --entry chooses one",
                          reading->input->name, count, names);
    }
    *text = chosen;
    return chosen.bytes
               ? GC_OK
               : gc_refuse_file(reading,
                                "has no such network as --entry names; its networks are %s",
                                *names ? names : "not named");
}

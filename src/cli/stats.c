/* The effective options in writing: the JSON file of --stats, and the signature of --keep. */
#include "gclust/base/progress.h"
#include "gclust/build/fingerprint.h"
#include "gclust/cli/cli.h"
#include "gclust/table/escape.h"

#include <assert.h>
#include <inttypes.h>
#include <omp.h>

static void put_value(gc_sink *json, const gc_option *option) {
    const gc_value *value = option->value;
    if (value == &gc_args.threads) {
        gc_put_whole(json, omp_get_max_threads());
    } else if (option->kind == GC_OPTION_FLAG) {
        gc_put(json, value->given ? "true" : "false");
    } else if (!value->text) {
        gc_put(json, "null");
    } else if (option->kind == GC_OPTION_SEED) {
        gc_put_formatted(json, "%" PRIu64, value->seed);
    } else if (value->count == 0) {
        gc_put_json_string(json, gc_text_of(value->text));
    } else {
        bool list = option->kind == GC_OPTION_WHOLE_LIST || option->kind == GC_OPTION_REAL_LIST;
        gc_put(json, list ? "[" : "");
        for (size_t index = 0; index < value->count; index++) {
            gc_put(json, index ? ", " : "");
            gc_put_real(json, value->list[index]);
        }
        gc_put(json, list ? "]" : "");
    }
}

void gc_put_signature(gc_sink *sink, const gc_command *command) {
    GC_EACH_OPTION (option, command) {
        const char *text = option->value->text;
        if (option->effect != GC_ANYTHING) {
            continue;
        }
        assert(option->kind != GC_OPTION_INPUT); /* a path says nothing of the content */
        gc_put_formatted(sink, "--%s\t", option->name);
        if (option->kind == GC_OPTION_TEXT && text) { /* JSON would lose what is not UTF-8 */
            gc_put_formatted(sink, "%016" PRIx64, gc_text_fingerprint(gc_text_of(text)));
        } else {
            put_value(sink, option);
        }
        gc_put_char(sink, '\n');
    }
}

static void put_parameters(gc_sink *json, const gc_command *command) {
    const char *joint = "";
    gc_put(json, "  \"parameters\": {");
    GC_EACH_OPTION (option, command) {
        if (option->value != &gc_args.help) {
            gc_put_formatted(json, "%s\n    \"%s\": ", joint, option->name);
            put_value(json, option);
            joint = ",";
        }
    }
    gc_put(json, "\n  },\n");
}

static void put_phases(gc_sink *json) {
    size_t count = 0;
    const gc_phase *phases = gc_phases(&count);
    gc_put(json, "  \"phase_seconds\": {");
    for (size_t index = 0; index < count; index++) {
        gc_put_formatted(json, "%s\n    \"%s\": %.6f", index ? "," : "", phases[index].name,
                         phases[index].seconds);
    }
    gc_put(json, "\n  },\n");
}

static void put_stats(gc_sink *json, const gc_command *command, char *const *command_line,
                      uint64_t peak_memory) {
    gc_put_formatted(json,
                     "{\n  \"version\": \"%s\",\n  \"command\": \"%s\",\n  \"command_line\": [",
                     GC_VERSION, command->name);
    for (size_t index = 0; command_line[index]; index++) {
        gc_put(json, index ? ", " : "");
        gc_put_json_string(json, gc_text_of(command_line[index]));
    }
    gc_put(json, "],\n");
    put_parameters(json, command);
    if (gc_args.rounds.count > 0) {
        gc_put_formatted(json, "  \"rounds\": %.0f,\n", gc_args.rounds.number);
    }
    put_phases(json);
    gc_put_formatted(json, "  \"seconds\": %.6f,\n  \"peak_memory_bytes\": %" PRIu64 "\n}\n",
                     gc_elapsed(), peak_memory);
}

gc_status gc_write_stats(const gc_command *command, char *const *command_line, uint64_t peak_memory,
                         gc_error *error) {
    gc_output output = {0};
    gc_status status = gc_output_open(gc_args.stats.text, &output, error);
    if (status == GC_OK) {
        gc_sink json = {0};
        put_stats(&json, command, command_line, peak_memory);
        status = gc_write_sink(&output, &json, error);
    }
    return gc_output_close(&output, status, error);
}

/* Reads a graph in the format FUZZ_FORMAT, or in any. What is accepted must be a sound graph, and
 * must come back whole from an output format. */
#include "../../src/formats/graph/gcsr.h"
#include "../../src/formats/graph/readers.h"
#include "../unit/same_graph.h"
#include "fuzz.h"

#include "gclust/formats/write.h"

enum { MOST_NODES = 300 }; /* a header may declare millions, which only takes time */

// NOLINTBEGIN(clang-diagnostic-reserved-identifier): the linker's names
uint32_t __wrap_libdeflate_crc32(uint32_t crc, const void *bytes, size_t length);
gc_status __real_gc_builder_range(gc_builder *builder, gc_handle first, uint64_t count,
                                  gc_error *error);
gc_status __wrap_gc_builder_range(gc_builder *builder, gc_handle first, uint64_t count,
                                  gc_error *error);
gc_status __real_gc_input_member(const gc_input *zip, const char *path, gc_input *member,
                                 gc_error *error);
gc_status __wrap_gc_input_member(const gc_input *zip, const char *path, gc_input *member,
                                 gc_error *error);
bool __wrap_gc_input_has_member(const gc_input *zip, const char *path);

/* An archive may also be text, with "==> path <==" above each member: it has no checksums. */
gc_status __wrap_gc_input_member(const gc_input *zip, const char *path, gc_input *member,
                                 gc_error *error) {
    char title[256];
    size_t length = (size_t)snprintf(title, sizeof title, "==> %.200s <==", path);
    const char *start = memmem(zip->bytes, zip->length, title, length);
    if (!start || !gc_text_starts_with(gc_input_text(zip), "==> xl/")) {
        return __real_gc_input_member(zip, path, member, error);
    }
    size_t left = zip->length - (size_t)(start - zip->bytes) - length;
    const char *next = memmem(start + length, left, "==> ", 4);
    *member = input_of(start + length, next ? (size_t)(next - start) - length : left);
    return GC_OK;
}

bool __wrap_gc_input_has_member(const gc_input *zip, const char *path) {
    gc_input member = {0};
    gc_status status = __wrap_gc_input_member(zip, path, &member, &(gc_error){0});
    gc_input_close(&member);
    return status == GC_OK;
}

/* Makes every gcsr checksum 0, so that mutations get past it. */
uint32_t __wrap_libdeflate_crc32(uint32_t crc, const void *bytes, size_t length) {
    (void)crc, (void)bytes, (void)length;
    return 0;
}

gc_status __wrap_gc_builder_range(gc_builder *builder, gc_handle first, uint64_t count,
                                  gc_error *error) {
    return __real_gc_builder_range(
        builder, first, count > MOST_NODES + builder->input->length ? UINT32_MAX : count, error);
}
// NOLINTEND(clang-diagnostic-reserved-identifier)

static void check_round_trip(const gc_named_graph *graph, const char *format) {
    gc_error error = {0};
    if (!format || graph->graph.kind || graph->names.sides || graph->graph.nodes > MOST_NODES ||
        gc_check_format(format, 0, false, &error) != GC_OK ||
        gc_check_graph_fits(format, graph, &error) != GC_OK) {
        return;
    }
    char *text = NULL;
    size_t length = 0;
    gc_output output = {open_memstream(&text, &length), "memory"};
    require(gc_write_graph(&output, format, graph, &error) == GC_OK &&
                gc_output_close(&output, GC_OK, &error) == GC_OK,
            format, error.message);
    gc_input input = input_of(text, length);
    gc_named_graph back = {0};
    gc_read_report report = {0};
    /* SIF has no quoting, so names can make it look like anything. */
    gc_graph_read_options options = {.format = strcmp(format, "sif") == 0 ? format : NULL};
    gc_status status = gc_parse_graph(&input, &options, &back, &report, &error);
    bool like_correlations = strstr(report.detected, "diagonal left out");
    require(status == GC_OK && (like_correlations || test_same_graph(graph, &back)),
            status ? error.message : report.detected, text);
    gc_named_graph_free(&back);
    gc_input_close(&input);
    free(text);
}

static gc_graph_read_options options_of(unsigned choices) {
    gc_graph_read_options options = {.format = getenv("FUZZ_FORMAT")};
    unsigned choice = choices >> 4;
    options.unweighted = choice == 1;
    options.no_comments = choice == 2;
    options.header = choice == 3   ? GC_HEADER_PRESENT
                     : choice == 4 ? GC_HEADER_ABSENT
                                   : GC_HEADER_DETECT;
    options.columns = choice == 5 ? "2,1,4" : choice == 6 ? "a,b" : NULL;
    options.weight = choice == 7 ? "w" : NULL;
    options.node_names = choice == 8 ? "id" : choice == 9 ? "label" : NULL;
    options.duplicates = choice == 10   ? GC_DUPLICATES_SUM
                         : choice == 11 ? GC_DUPLICATES_MAX
                                        : GC_DUPLICATES_DETECT;
    options.weights.distance = choice == 12;
    options.weights.top = choice == 13 ? 2 : 0;
    options.weights.transform = choice == 14 ? (gc_transform)(1 + choices % 5) : GC_TRANSFORM_NONE;
    options.weights.least = (gc_bound){choice == 13, 0};
    options.kind.directed = choice == 15 && choices % 4 == 0;
    options.kind.layers = choice == 15 && choices % 8 < 2 ? "w" : NULL;
    options.kind.bipartite = choice == 15 && choices % 4 == 2;
    options.entry = choice == 15 && choices % 4 == 3 ? "1" : NULL;
    return options;
}

static uint64_t name_bytes(const gc_names *names) {
    return names->numbers ? 0 : names->offsets[names->count];
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    unsigned choices = choices_of(data, size);
    gc_graph_read_options options = options_of(choices);
    gc_input input = input_of(data, size - (size > 0));
    gc_named_graph graph = {0};
    gc_error error = {0};
    gc_status status = gc_parse_graph(&input, &options, &graph, &(gc_read_report){0}, &error);
    check_refusal(status, &error, "fuzz");
    gc_input_close(&input);
    if (status == GC_OK) {
        gc_names *names = &graph.names;
        const gc_names *layers = names->layer_names;
        bool *seen = gc_alloc_zeroed(names->count, sizeof *seen);
        const char *flaw =
            gc_graph_flaw(&graph.graph, gc_graph_arcs(&graph.graph), graph.kind.is_signed);
        flaw = flaw
                   ? flaw
                   : gc_names_flaw(names, name_bytes(names), layers ? name_bytes(layers) : 0, seen);
        require(!flaw, "a flawed graph", flaw);
        free(seen);
        check_round_trip(&graph, gc_output_format(choices % 16));
    }
    gc_named_graph_free(&graph);
    return 0;
}

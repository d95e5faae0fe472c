#include "gcsr.h"

#include "../format.h"

#include <inttypes.h>
#include <libdeflate.h>

enum { VERSION = 1, BLOCK_BYTES = 1 << 20 };
enum { HAS_WEIGHTS = 1, HAS_LOOPS = 2, HAS_NUMBERS = 4, HAS_LISTING = 8, ALL_FLAGS = 15 };

/* As in PNG: a transfer that changes line ends or drops the high bit spoils it. */
static const char magic[8] = {'\x89', 'G', 'C', 'S', 'R', '\r', '\n', '\x1a'};

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t flags;
    uint64_t nodes;
    uint64_t arcs;
    uint64_t name_bytes;
    double total_weight;
    uint64_t checksum;
} header;

/* In this order each is aligned without padding, since arcs come in pairs. */
enum { OFFSETS, WEIGHTS, LOOPS, NUMBERS, NAME_OFFSETS, NEIGHBOURS, LISTING, NAME_BYTES, SECTIONS };

typedef struct {
    void *bytes[SECTIONS];
    uint64_t length[SECTIONS];
} sections;

static sections measure(const header *head) {
    bool numbers = head->flags & HAS_NUMBERS;
    return (sections){.length = {
                          [OFFSETS] = (head->nodes + 1) * sizeof(gc_arc),
                          [WEIGHTS] = head->flags & HAS_WEIGHTS ? head->arcs * sizeof(double) : 0,
                          [LOOPS] = head->flags & HAS_LOOPS ? head->nodes * sizeof(double) : 0,
                          [NUMBERS] = numbers ? head->nodes * sizeof(int64_t) : 0,
                          [NAME_OFFSETS] = numbers ? 0 : (head->nodes + 1) * sizeof(uint64_t),
                          [NEIGHBOURS] = head->arcs * sizeof(gc_node),
                          [LISTING] = head->flags & HAS_LISTING ? head->nodes * sizeof(gc_node) : 0,
                          [NAME_BYTES] = head->name_bytes,
                      }};
}

/* The CRC-32 of each block, times an odd number for its place, so that threads can share it. */
static uint64_t checksum(const header *head, const sections *parts) {
    uint64_t sum = libdeflate_crc32(0, head, offsetof(header, checksum));
    uint64_t place = 1;
    for (int part = 0; part < SECTIONS; part++) {
        const char *bytes = parts->bytes[part];
        uint64_t length = parts->length[part];
        uint64_t blocks = (length + BLOCK_BYTES - 1) / BLOCK_BYTES;
#pragma omp parallel for reduction(+ : sum) if (blocks > 1)
        for (uint64_t block = 0; block < blocks; block++) {
            uint64_t left = length - block * BLOCK_BYTES;
            sum += (2 * (place + block) + 1) *
                   libdeflate_crc32(0, bytes + block * BLOCK_BYTES,
                                    left < BLOCK_BYTES ? left : BLOCK_BYTES);
        }
        place += blocks;
    }
    return sum;
}

static void write_gcsr(gc_document *document) {
    const gc_graph *graph = document->graph;
    const gc_names *names = document->names;
    header head = {
        .version = VERSION,
        .flags = (graph->weights ? HAS_WEIGHTS : 0U) | (graph->loops ? HAS_LOOPS : 0U) |
                 (names->numbers ? HAS_NUMBERS : 0U) | (names->listed ? HAS_LISTING : 0U),
        .nodes = graph->nodes,
        .arcs = gc_graph_arcs(graph),
        .name_bytes = names->numbers ? 0 : names->offsets[names->count],
        .total_weight = graph->total_weight,
    };
    memcpy(head.magic, magic, sizeof magic);
    sections parts = measure(&head);
    void *arrays[SECTIONS] = {graph->offsets, graph->weights,    graph->loops,  names->numbers,
                              names->offsets, graph->neighbours, names->listed, names->bytes};
    memcpy((void *)parts.bytes, (void *)arrays, sizeof arrays);
    head.checksum = checksum(&head, &parts);
    gc_write_bytes(document->output, &head, sizeof head);
    for (int part = 0; part < SECTIONS; part++) {
        gc_write_bytes(document->output, parts.bytes[part], parts.length[part]);
    }
}

static bool is_gcsr(const gc_input *input) {
    return input->length >= 5 && memcmp(input->bytes, magic, 5) == 0;
}

static gc_status damaged(const gc_input *input, const char *flaw, gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT, "%s: the gcsr file is damaged: %s; convert the graph again",
                   input->name, flaw);
}

static gc_status find_sections(const gc_input *input, header *head, sections *parts,
                               gc_error *error) {
    if (input->length < sizeof *head) {
        return damaged(input, "it is cut off", error);
    }
    memcpy(head, input->bytes, sizeof *head);
    if (memcmp(head->magic, magic, sizeof magic) != 0) {
        return damaged(input, "it was copied as text", error);
    }
    if (head->version != VERSION) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: has gcsr version %" PRIu32 ", but this gclust reads version %d; "
                       "convert the graph again",
                       input->name, head->version, VERSION);
    }
    if (head->flags > ALL_FLAGS || head->nodes == 0 || head->nodes > GC_MAX_NODES ||
        head->arcs % 2 || head->arcs >> 56 || head->name_bytes >> 56) {
        return damaged(input, "its header makes no sense", error);
    }
    *parts = measure(head);
    uint64_t at = sizeof *head;
    for (int part = 0; part < SECTIONS; part++) {
        if (parts->length[part] > input->length - at) {
            return damaged(input, "it is cut off", error);
        }
        parts->bytes[part] =
            parts->length[part] || part >= NEIGHBOURS ? (char *)input->bytes + at : NULL;
        at += parts->length[part];
    }
    if (at < input->length) {
        return damaged(input, "it is longer than its header says", error);
    }
    return checksum(head, parts) == head->checksum ? GC_OK
                                                   : damaged(input, "its checksum is wrong", error);
}

/* Loops need an array of their own, and a graph borrows all its arrays or none. */
static gc_status drop_weights(gc_graph *graph, gc_error *error) {
    gc_graph mapped = *graph;
    gc_arc edges = gc_graph_arcs(graph) / 2;
    graph->weights = NULL;
    graph->total_weight = (double)edges;
    if (!mapped.loops) {
        return GC_OK;
    }
    graph->borrowed = false;
    graph->offsets = gc_duplicate(mapped.offsets, mapped.nodes + 1, sizeof(gc_arc));
    graph->neighbours = gc_duplicate(mapped.neighbours, 2 * edges, sizeof(gc_node));
    graph->loops = gc_alloc(mapped.nodes, sizeof(double));
    if (!graph->offsets || !graph->neighbours || !graph->loops) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < mapped.nodes; node++) {
        graph->loops[node] = mapped.loops[node] > 0;
        graph->total_weight += graph->loops[node];
    }
    return GC_OK;
}

/* Checks the whole file, with all threads. The result takes the input over, and borrows from it. */
static gc_status read_gcsr(gc_reading *reading) {
    gc_input *input = reading->input;
    gc_error *error = reading->error;
    header head;
    sections parts;
    gc_status status = find_sections(input, &head, &parts, error);
    if (status != GC_OK) {
        return status;
    }
    gc_node nodes = (gc_node)head.nodes;
    gc_named_graph mapped = {
        .graph = {nodes, parts.bytes[OFFSETS], parts.bytes[NEIGHBOURS], parts.bytes[WEIGHTS],
                  parts.bytes[LOOPS], head.total_weight, .borrowed = true},
        .names = {.count = nodes,
                  .numbers = parts.bytes[NUMBERS],
                  .offsets = parts.bytes[NAME_OFFSETS],
                  .bytes = parts.bytes[NUMBERS] ? NULL : parts.bytes[NAME_BYTES],
                  .listed = parts.length[LISTING] ? parts.bytes[LISTING] : NULL,
                  .borrowed = true},
    };
    bool *seen = gc_alloc_zeroed(mapped.names.listed ? nodes : 0, sizeof *seen);
    if (!seen) {
        return gc_out_of_memory(error);
    }
    const char *flaw = gc_graph_flaw(&mapped.graph, head.arcs);
    flaw = flaw ? flaw : gc_names_flaw(&mapped.names, head.name_bytes, seen);
    free(seen);
    status = flaw                           ? damaged(input, flaw, error)
             : reading->options->unweighted ? drop_weights(&mapped.graph, error)
                                            : GC_OK;
    if (status != GC_OK) {
        gc_graph_free(&mapped.graph);
        return status;
    }
    mapped.mapping = *input;
    *reading->result = mapped;
    *input = (gc_input){0};
    return GC_OK;
}

GC_FORMAT(gcsr, "gcsr", "gcsr", .has_signature = is_gcsr, .read_graph = read_gcsr,
          .write_graph = write_gcsr);

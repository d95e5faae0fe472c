#include "gcsr.h"

#include "readers.h"

#include "gclust/base/ranks.h"
#include "gclust/build/kinds.h"

#include <inttypes.h>
#include <libdeflate.h>

/* A graph that version 1 can hold is written as that, for the sake of older programs. */
enum { VERSION = 2, BLOCK_BYTES = 1 << 20 };
enum { HAS_WEIGHTS = 1, HAS_LOOPS = 2, HAS_NUMBERS = 4, HAS_LISTING = 8, FIRST_FLAGS = 15 };
enum { HAS_SIDES = 16, ORDERED = 32, ALL_FLAGS = 63 };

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

/* Follows the header from version 2 on. */
typedef struct {
    uint32_t kinds; /* of gc_kind_flag */
    uint32_t layers;
    uint64_t layer_bytes;
    double coupling;
} kind_header;

/* In this order each is aligned without padding, since arcs come in pairs. */
enum {
    KIND,
    OFFSETS,
    WEIGHTS,
    FORWARD,
    LOOPS,
    NUMBERS,
    NAME_OFFSETS,
    LAYER_OFFSETS,
    NEIGHBOURS,
    LISTING,
    LAYERS,
    SIDES,
    NAME_BYTES,
    LAYER_BYTES,
    SECTIONS
};

typedef struct {
    void *bytes[SECTIONS];
    uint64_t length[SECTIONS];
} sections;

static sections measure(const header *head, const kind_header *kind) {
    bool layered = kind->kinds & GC_KIND_LAYERS;
    bool numbers = head->flags & HAS_NUMBERS;
    return (sections){
        .length = {
            [OFFSETS] = (head->nodes + 1) * sizeof(gc_arc),
            [WEIGHTS] = head->flags & HAS_WEIGHTS ? head->arcs * sizeof(double) : 0,
            [LOOPS] = head->flags & HAS_LOOPS ? head->nodes * sizeof(double) : 0,
            [NUMBERS] = numbers ? head->nodes * sizeof(int64_t) : 0,
            [NAME_OFFSETS] = numbers ? 0 : (head->nodes + 1) * sizeof(uint64_t),
            [NEIGHBOURS] = head->arcs * sizeof(gc_node),
            [LISTING] = head->flags & HAS_LISTING ? head->nodes * sizeof(gc_node) : 0,
            [NAME_BYTES] = head->name_bytes,
            [KIND] = head->version > 1 ? sizeof *kind : 0,
            [FORWARD] = kind->kinds & GC_KIND_DIRECTED ? head->arcs * sizeof(double) : 0,
            [SIDES] = head->flags & HAS_SIDES ? head->nodes : 0,
            [LAYERS] = layered ? head->nodes * sizeof(gc_node) : 0,
            [LAYER_OFFSETS] = layered ? (kind->layers + 1ULL) * sizeof(uint64_t) : 0,
            [LAYER_BYTES] = kind->layer_bytes,
        }};
}

/* The CRC-32 of each block, times an odd number for its place, so that threads can share it.
 * So do the ranks, given a `shared` input: each then returns its part of the sum. */
static uint64_t checksum(const header *head, const sections *parts, const gc_input *shared) {
    gc_rank_layout ranks = shared ? gc_ranks() : (gc_rank_layout){.count = 1};
    uint64_t sum = ranks.rank == 0 ? libdeflate_crc32(0, head, offsetof(header, checksum)) : 0;
    uint64_t place = 1;
    for (int part = 0; part < SECTIONS; part++) {
        const char *bytes = parts->bytes[part];
        uint64_t length = parts->length[part];
        uint64_t blocks = (length + BLOCK_BYTES - 1) / BLOCK_BYTES;
        uint64_t first = blocks * (uint64_t)ranks.rank / (uint64_t)ranks.count;
        uint64_t end = blocks * ((uint64_t)ranks.rank + 1) / (uint64_t)ranks.count;
#pragma omp parallel for reduction(+ : sum) if (blocks > 1)
        for (uint64_t block = first; block < end; block++) {
            uint64_t left = length - block * BLOCK_BYTES;
            sum += (2 * (place + block) + 1) *
                   libdeflate_crc32(0, bytes + block * BLOCK_BYTES,
                                    left < BLOCK_BYTES ? left : BLOCK_BYTES);
        }
        place += blocks;
        if (shared) {
            gc_input_release(shared, (gc_text){bytes, length});
        }
    }
    return sum;
}

static void write_gcsr(gc_document *document) {
    const gc_graph *graph = document->graph;
    const gc_names *names = document->names;
    const gc_names *layers = names->layers ? names->layer_names : &(gc_names){0};
    kind_header kind = {gc_kind_flags(document->kind), layers->count,
                        layers->count > 0 ? layers->offsets[layers->count] : 0,
                        document->kind.coupling};
    header head = {
        .version = kind.kinds || names->sides ? VERSION : 1,
        .flags = (graph->weights ? HAS_WEIGHTS : 0U) | (graph->loops ? HAS_LOOPS : 0U) |
                 (names->numbers ? HAS_NUMBERS : 0U) | (names->listed ? HAS_LISTING : 0U) |
                 (names->sides ? HAS_SIDES : 0U) | (document->kind.ordered ? ORDERED : 0U),
        .nodes = graph->nodes,
        .arcs = gc_graph_arcs(graph),
        .name_bytes = names->numbers ? 0 : names->offsets[names->count],
        .total_weight = graph->total_weight,
    };
    memcpy(head.magic, magic, sizeof magic);
    sections parts = measure(&head, &kind);
    void *arrays[SECTIONS] = {
        &kind,          graph->offsets, graph->weights,  graph->forward,    graph->loops,
        names->numbers, names->offsets, layers->offsets, graph->neighbours, names->listed,
        names->layers,  names->sides,   names->bytes,    layers->bytes};
    memcpy((void *)parts.bytes, (void *)arrays, sizeof arrays);
    head.checksum = checksum(&head, &parts, NULL);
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

static bool makes_sense(const header *head, const kind_header *kind) {
    unsigned kinds = kind->kinds;
    bool layered = kinds & GC_KIND_LAYERS;
    return head->flags <= (head->version > 1 ? ALL_FLAGS : FIRST_FLAGS) && head->nodes > 0 &&
           head->nodes <= GC_MAX_NODES && head->arcs % 2 == 0 &&
           (head->arcs | head->name_bytes | kind->layer_bytes) >> 56 == 0 &&
           kinds <= GC_EVERY_KIND && layered == (kind->layers > 0) &&
           kind->layers <= GC_MAX_LAYERS && (layered || !(kinds & GC_KIND_COUPLED)) &&
           (!(kinds & GC_KIND_BIPARTITE) ||
            (head->flags & HAS_SIDES && !(kinds & GC_KIND_DIRECTED))) &&
           kind->coupling >= 0;
}

static gc_status find_sections(const gc_input *input, header *head, kind_header *kind,
                               sections *parts, gc_error *error) {
    if (input->length < sizeof *head) {
        return damaged(input, "it is cut off", error);
    }
    memcpy(head, input->bytes, sizeof *head);
    if (memcmp(head->magic, magic, sizeof magic) != 0) {
        return damaged(input, "it was copied as text", error);
    }
    if (head->version == 0 || head->version > VERSION) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: has gcsr version %" PRIu32 ", but this gclust reads up to version %d; "
                       "convert the graph again",
                       input->name, head->version, VERSION);
    }
    if (head->version > 1 && input->length >= sizeof *head + sizeof *kind) {
        memcpy(kind, input->bytes + sizeof *head, sizeof *kind);
    }
    if (!makes_sense(head, kind)) {
        return damaged(input, "its header makes no sense", error);
    }
    *parts = measure(head, kind);
    uint64_t at = sizeof *head;
    for (int part = 0; part < SECTIONS; part++) {
        if (parts->length[part] > input->length - at) {
            return damaged(input, "it is cut off", error);
        }
        bool present = parts->length[part] > 0 || part == NEIGHBOURS || part >= NAME_BYTES ||
                       (part == FORWARD && kind->kinds & GC_KIND_DIRECTED);
        parts->bytes[part] = present ? (char *)input->bytes + at : NULL;
        at += parts->length[part];
    }
    if (at < input->length) {
        return damaged(input, "it is longer than its header says", error);
    }
    uint64_t sum = checksum(head, parts, input->shared ? input : NULL);
    gc_status status = input->shared ? gc_ranks_reduce(GC_OK, &sum, 1, GC_RANKS_SUM, error) : GC_OK;
    return status || sum == head->checksum ? status
                                           : damaged(input, "its checksum is wrong", error);
}

/* Loops need an array of their own, and a graph borrows all its arrays or none. */
static gc_status drop_weights(gc_graph *graph, gc_error *error) {
    gc_graph stored = *graph;
    gc_arc edges = gc_all_arcs(graph) / 2;
    free(stored.borrowed ? NULL : stored.weights);
    graph->weights = NULL;
    graph->total_weight = (double)edges;
    if (!stored.loops) {
        return GC_OK;
    }
    if (stored.borrowed) {
        graph->borrowed = false;
        graph->offsets = gc_duplicate(stored.offsets, stored.nodes + 1, sizeof(gc_arc));
        graph->neighbours = gc_duplicate(stored.neighbours, 2 * edges, sizeof(gc_node));
        graph->loops = gc_alloc(stored.nodes, sizeof(double));
    }
    if (!graph->offsets || !graph->neighbours || !graph->loops) {
        return gc_out_of_memory(error);
    }
    for (gc_node node = 0; node < stored.nodes; node++) {
        graph->loops[node] = stored.loops[node] > 0;
        graph->total_weight += graph->loops[node];
    }
    return GC_OK;
}

/* Only the sides and layers are copied. False when memory ran out. */
static bool map_graph(const header *head, const kind_header *kind, const sections *parts,
                      gc_named_graph *result) {
    void *const *bytes = parts->bytes;
    gc_node nodes = (gc_node)head->nodes;
    gc_names layers = {.count = kind->layers,
                       .offsets = bytes[LAYER_OFFSETS],
                       .bytes = bytes[LAYER_BYTES],
                       .borrowed = true};
    *result = (gc_named_graph){
        .graph = {nodes, bytes[OFFSETS], bytes[NEIGHBOURS], bytes[WEIGHTS], bytes[LOOPS],
                  head->total_weight, .borrowed = true, .forward = bytes[FORWARD]},
        .names = {.count = nodes,
                  .numbers = bytes[NUMBERS],
                  .offsets = bytes[NAME_OFFSETS],
                  .bytes = bytes[NUMBERS] ? NULL : bytes[NAME_BYTES],
                  .listed = bytes[LISTING],
                  .borrowed = true,
                  .sides = bytes[SIDES] ? gc_duplicate(bytes[SIDES], nodes, 1) : NULL,
                  .layers =
                      bytes[LAYERS] ? gc_duplicate(bytes[LAYERS], nodes, sizeof(gc_node)) : NULL,
                  .layer_names = bytes[LAYERS] ? gc_duplicate(&layers, 1, sizeof layers) : NULL},
        .kind = {.directed = kind->kinds & GC_KIND_DIRECTED,
                 .bipartite = kind->kinds & GC_KIND_BIPARTITE,
                 .is_signed = kind->kinds & GC_KIND_SIGNED,
                 .layers = bytes[LAYERS] ? "layer" : NULL,
                 .coupled = kind->kinds & GC_KIND_COUPLED,
                 .coupling = kind->coupling,
                 .ordered = head->flags & ORDERED},
    };
    const gc_names *names = &result->names;
    return (names->sides || !bytes[SIDES]) &&
           ((names->layers && names->layer_names) || !bytes[LAYERS]);
}

static gc_status open_checked(const gc_input *input, gc_named_graph *result, gc_error *error) {
    header head;
    kind_header kind = {0};
    sections parts;
    gc_status status = find_sections(input, &head, &kind, &parts, error);
    if (status != GC_OK) {
        return status;
    }
    if (input->shared && (kind.kinds || head.flags & HAS_SIDES)) {
        return gc_fail(error, GC_USAGE, "%s: holds a %s graph, which --shard cannot split",
                       input->name, gc_kind_name(kind.kinds ? kind.kinds : GC_KIND_BIPARTITE));
    }
    bool *seen = gc_alloc_zeroed(parts.length[LISTING] ? head.nodes : 0, sizeof *seen);
    status = seen && map_graph(&head, &kind, &parts, result) ? GC_OK : gc_out_of_memory(error);
    bool sound = true;
    if (status == GC_OK && input->shared) {
        status = gc_take_own_rows(input, head.arcs, &result->graph, &sound, error);
    }
    if (status != GC_OK || !sound) {
        free(seen);
        return status ? status : damaged(input, "its offsets are out of order", error);
    }
    gc_arc arcs = input->shared ? gc_graph_arcs(&result->graph) : head.arcs;
    const char *flaw = gc_graph_flaw(&result->graph, arcs, result->kind.is_signed);
    if (input->shared && gc_ranks().rank > 0) {
        gc_names_forget(&result->names);
    } else {
        flaw = flaw ? flaw : gc_names_flaw(&result->names, head.name_bytes, kind.layer_bytes, seen);
    }
    flaw = flaw || !kind.kinds ? flaw : gc_kind_flaw(result);
    free(seen);
    return flaw ? damaged(input, flaw, error) : GC_OK;
}

/* The file's kind holds, unless an option adds to it or overrules it. */
static gc_kind_options merge_kinds(gc_kind_options stored, gc_kind_options given) {
    gc_kind_options kind = given.layers ? given : stored;
    kind.directed = given.directed || (stored.directed && !given.bipartite);
    kind.bipartite = given.bipartite || (stored.bipartite && !given.directed);
    kind.is_signed = given.is_signed || stored.is_signed;
    return kind;
}

static gc_status rebuild(gc_reading *reading, const gc_named_graph *stored, gc_kind_options kind) {
    gc_builder *builder = &reading->builder;
    gc_graph_read_options options = *reading->options;
    options.kind = kind;
    builder->options = &options;
    gc_status status = gc_builder_refill(builder, gc_as_listed(stored), NULL, reading->error);
    for (size_t edge = 0; !status && builder->weights && edge < builder->edge_count; edge++) {
        status = gc_check_weight(&options, builder->weights[edge], reading->error);
    }
    status = gc_blame_file(reading, status);
    status = status ? status
                    : gc_builder_finish(builder, reading->result, reading->report, reading->error);
    builder->options = reading->options;
    return status;
}

/* Checks the whole file, with all threads. Unless the options ask for another graph, the result
 * takes the input over, and borrows from it. */
static gc_status read_gcsr(gc_reading *reading) {
    const gc_graph_read_options *options = reading->options;
    gc_named_graph stored = {0};
    gc_status status = open_checked(reading->input, &stored, reading->error);
    gc_kind_options kind = merge_kinds(stored.kind, options->kind);
    unsigned added = gc_kind_flags(kind) & ~gc_kind_flags(stored.kind);
    if (status == GC_OK &&
        (added & (GC_KIND_DIRECTED | GC_KIND_BIPARTITE | GC_KIND_LAYERS) ||
         gc_has_weight_steps(&options->weights) || (options->unweighted && gc_kind_flags(kind)))) {
        status = rebuild(reading, &stored, kind);
        gc_named_graph_free(&stored);
        return status;
    }
    if (status == GC_OK && options->unweighted) {
        status = drop_weights(&stored.graph, reading->error);
    }
    if (status == GC_OK && stored.names.sides) {
        gc_report_sides(&stored.names, !kind.bipartite, reading->report);
    }
    if (status == GC_OK) {
        status =
            gc_blame_file(reading, gc_apply_kind(&stored, kind, reading->report, reading->error));
    }
    if (status != GC_OK) {
        gc_named_graph_free(&stored);
        return status;
    }
    if (reading->input->shared) {
        gc_input_release(reading->input, gc_input_text(reading->input));
    }
    if (!reading->input->shared || gc_ranks().rank == 0) { /* the others borrow nothing */
        stored.mapping = *reading->input;
        *reading->input = (gc_input){0};
    }
    *reading->result = stored;
    return GC_OK;
}

GC_FORMAT(gcsr, "gcsr", "gcsr", .has_signature = is_gcsr, .read_graph = read_gcsr,
          .write_graph = write_gcsr, .kinds = GC_EVERY_KIND);

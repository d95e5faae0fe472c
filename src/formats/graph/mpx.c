/* multinet's multiplex and multilayer networks: sections of comma-separated rows. An edge is
 * "actor,actor,layer", or "actor,layer,actor,layer" in a multilayer network, and then the values
 * of its layer's attributes and of those that all layers have. */
#include "roster.h"

#include "gclust/table/headings.h"

typedef enum { TYPE, LAYERS, EDGE_ATTRIBUTES, ACTORS, VERTICES, EDGES, OTHER, UNKNOWN } section;

static const char *const titles[UNKNOWN] = {
    "#TYPE|#TYPE multiplex|#TYPE multilayer",
    "#LAYERS",
    "#EDGE ATTRIBUTES",
    "#ACTORS",
    "#VERTICES|#VERTEXES|#NODES",
    "#EDGES|#INTRALAYER EDGES|#INTERLAYER EDGES",
    "#VERSION|#LAYER ATTRIBUTES|#ACTOR ATTRIBUTES|#VERTEX ATTRIBUTES|#NODE ATTRIBUTES"};

typedef struct {
    size_t count;
    size_t weight; /* the place of the one that holds it, from 1; 0 for none */
} attribute_list;

typedef struct {
    bool directed;
    attribute_list own;
} layer;

typedef struct {
    gc_roster roster;
    gc_error *error;
    bool multilayer;
    gc_name_set names; /* of the layers */
    layer *layers;
    size_t capacity;
    attribute_list shared;
    size_t ties; /* edges between an actor's copies */
} mpx;

static section section_of(gc_text line) {
    section kind = TYPE;
    while (kind < UNKNOWN && !gc_is_one_of(gc_text_trim(line), titles[kind])) {
        kind++;
    }
    return kind;
}

static gc_status find_layer(mpx *file, gc_text name, uint32_t *number) {
    size_t count = file->names.count;
    if (name.length == 0 || name.length > GC_MAX_NAME_LENGTH) {
        return gc_fail(file->error, GC_BAD_INPUT, "a layer's name is missing or too long");
    }
    if (!gc_reserve(&file->layers, &file->capacity, count + 1, sizeof(layer))) {
        return gc_out_of_memory(file->error);
    }
    file->layers[count] = (layer){0};
    return gc_name_set_add(&file->names, name, number, file->error);
}

static gc_status read_definition(mpx *file, section kind, const gc_table *row) {
    gc_text first = row->cells[0].text;
    gc_text second = gc_table_cell(row, 1);
    file->multilayer |= kind == TYPE && gc_is_one_of(first, "multilayer|#TYPE multilayer");
    if (kind != LAYERS && kind != EDGE_ATTRIBUTES) {
        return GC_OK;
    }
    bool paired = kind == LAYERS ? gc_is_one_of(gc_table_cell(row, 2), "directed|undirected")
                                 : row->count > 3;
    bool shared = kind == EDGE_ATTRIBUTES && row->count <= 2;
    uint32_t number = 0;
    gc_status status = shared ? GC_OK : find_layer(file, first, &number);
    if (status != GC_OK || (paired && !gc_text_equal(first, second))) {
        return status;
    }
    gc_text word = gc_table_cell(row, shared ? 0 : 1U + paired);
    if (kind == LAYERS) {
        file->layers[number].directed = gc_text_is(word, "directed");
        return GC_OK;
    }
    attribute_list *list = shared ? &file->shared : &file->layers[number].own;
    list->count++;
    list->weight = gc_roster_rank(&file->roster, true, word) == 0 ? list->count : list->weight;
    return GC_OK;
}

static gc_status enter_layer(mpx *file, gc_text name) {
    return file->roster.reading->options->kind.layers
               ? gc_roster_weigh(&file->roster, GC_KIND_RANK, name)
               : GC_OK;
}

static gc_status read_edge(mpx *file, const gc_table *row) {
    gc_roster *roster = &file->roster;
    size_t first = 3U + file->multilayer; /* of the values */
    gc_text name = gc_table_cell(row, first - 1);
    bool across = file->multilayer && !gc_text_equal(name, gc_table_cell(row, 1));
    uint32_t number = 0;
    gc_edge edge = {0};
    gc_status status = find_layer(file, name, &number);
    status = status ? status : gc_roster_find(roster, row->cells[0].text, &edge.from);
    status = status ? status : gc_roster_find(roster, gc_table_cell(row, first - 2), &edge.to);
    if (status != GC_OK || (across && edge.from == edge.to)) {
        file->ties++;
        return status;
    }
    if (across && roster->reading->options->kind.layers) {
        return gc_fail(
            file->error, GC_BAD_INPUT,
            "an edge joins two actors in different layers; leave out --layers to merge the layers");
    }
    layer own = across ? (layer){0} : file->layers[number];
    if (row->count > first + own.own.count + file->shared.count && !across &&
        !roster->reading->options->unweighted) {
        return gc_fail(
            file->error, GC_BAD_INPUT,
            "the edge has more values than #EDGE ATTRIBUTES declares; --unweighted ignores them");
    }
    gc_node earlier = GC_NONE;
    status = gc_roster_repeat(roster, edge, own.directed, across ? GC_NONE : number, &earlier);
    if (status != GC_OK || earlier != GC_NONE) {
        return status;
    }
    size_t place = own.own.weight        ? own.own.weight
                   : file->shared.weight ? own.own.count + file->shared.weight
                                         : 0;
    status = place ? gc_roster_weigh(roster, 0, gc_table_cell(row, first + place - 1)) : GC_OK;
    status = status ? status : enter_layer(file, name);
    /* Otherwise an edge that another layer lists the other way round could pass for its mirror. */
    bool turn = !own.directed && edge.from > edge.to;
    return status ? status
                  : gc_roster_edge(roster, turn ? edge.to : edge.from, turn ? edge.from : edge.to,
                                   own.directed ? GC_DIRECTED : GC_UNDIRECTED);
}

static gc_status read_content(mpx *file, section kind, const gc_table *row) {
    if (kind != ACTORS && kind != VERTICES) {
        return kind == EDGES ? read_edge(file, row) : GC_OK;
    }
    gc_reading *reading = file->roster.reading;
    gc_node actor = 0;
    gc_status status = gc_roster_find(&file->roster, row->cells[0].text, &actor);
    if (status == GC_OK && kind == VERTICES && reading->options->kind.layers) {
        status = gc_builder_layer(&reading->builder, gc_table_cell(row, 1), NULL,
                                  &reading->builder.layer, file->error);
        status = status ? status : gc_builder_copy(&reading->builder, actor, 0, file->error);
    }
    return status;
}

static gc_status read_rows(mpx *file, gc_status (*read)(mpx *, section, const gc_table *)) {
    const gc_input *input = file->roster.reading->input;
    gc_table row = {input, {','}};
    gc_text rest = gc_input_text(input);
    section kind = EDGES;
    gc_status status = GC_OK;
    for (gc_text line; status == GC_OK && gc_next_line(&rest, &line);) {
        row.rest = line = gc_text_trim(line);
        bool title = gc_text_starts_with(line, "#") && !memchr(line.bytes, ',', line.length);
        kind = title ? section_of(line) : kind;
        if (kind == UNKNOWN) {
            status = gc_fail_at(input, line.bytes, file->error, "unknown section '%.*s'",
                                GC_SHOWN(line));
        } else if ((!title || kind == TYPE) && !gc_text_starts_with(line, "--")) {
            status = gc_table_next(&row, file->error)
                         ? gc_locate(read(file, kind, &row), input, line.bytes, file->error)
                         : row.status;
        }
    }
    gc_table_free(&row);
    return status;
}

static gc_status read_mpx(gc_reading *reading) {
    mpx file = {{reading, {NULL}, {"weight"}, .open = true}, reading->error};
    gc_roster_start(&file.roster);
    gc_status status = read_rows(&file, read_definition);
    status = status ? status : read_rows(&file, read_content);
    if (status == GC_OK && file.roster.edges == 0) {
        status = gc_refuse_file(reading, "has no %s; is it cut off?", "#EDGES");
    }
    if (file.ties > 0) {
        gc_report_detected(reading->report, "%zu edges between an actor's copies left out",
                           file.ties);
    }
    if (!reading->options->kind.layers && file.names.count > 1) {
        gc_report_detected(reading->report, "%zu layers merged (--layers layer keeps them apart)",
                           file.names.count);
    }
    status = status ? status : gc_roster_finish(&file.roster, false);
    gc_roster_free(&file.roster);
    gc_name_set_free(&file.names);
    free(file.layers);
    return status;
}

/* A section's title is also an edge list's comment, so the first edge must name a layer. */
static gc_likeness recognise(const gc_reading *reading) {
    gc_text rest = gc_input_text(reading->input);
    gc_text line = {"", 0};
    while (gc_next_line(&rest, &line) &&
           (gc_text_trim(line).length == 0 || gc_text_starts_with(line, "--"))) {
    }
    section first = section_of(line);
    if (reading->hinted || first == UNKNOWN || reading->options->columns) {
        return reading->hinted && !reading->options->columns ? GC_ALIKE : GC_UNLIKE;
    }
    while (section_of(line) != EDGES && gc_next_line(&rest, &line)) {
    }
    gc_table row = {reading->input, {','}, rest};
    bool more = gc_table_next(&row, &(gc_error){0});
    bool alike = more && row.count >= 3 &&
                 ((first != EDGES && first != VERTICES) || !gc_text_is_real(row.cells[2].text)) &&
                 !gc_headings_are_ends(row.cells[0].text, row.cells[1].text);
    bool failed = row.status == GC_FAILED;
    gc_table_free(&row);
    return failed ? GC_NO_MEMORY_TO_TELL : alike ? GC_ALIKE : GC_UNLIKE;
}

GC_FORMAT(mpx, "multinet", "mpx", .recognise = recognise, .read_graph = read_mpx,
          .takes = GC_TAKES_WEIGHT);

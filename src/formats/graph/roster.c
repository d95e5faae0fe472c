#include "roster.h"

void gc_roster_start(gc_roster *roster) {
    const gc_graph_read_options *options = roster->reading->options;
    if (options->node_names) {
        roster->label_keys[0] = strcmp(options->node_names, "id") == 0 ? NULL : options->node_names;
        roster->label_keys[1] = roster->label_keys[2] = NULL;
    }
    if (options->weight || options->unweighted) {
        roster->weight_keys[0] = options->weight;
        roster->weight_keys[1] = NULL;
    }
    roster->weight_rank = GC_UNRANKED;
}

/* NetworkX marks a node's side by "bipartite", and igraph by "type". */
size_t gc_roster_rank(const gc_roster *roster, bool of_edge, gc_text key) {
    const char *const *keys = of_edge ? roster->weight_keys : roster->label_keys;
    for (size_t rank = 0; rank < GC_RANKS && keys[rank]; rank++) {
        if (gc_text_is(key, keys[rank])) {
            return rank;
        }
    }
    const char *layers = roster->reading->options->kind.layers;
    bool kind = of_edge ? layers && gc_text_is(key, layers)
                        : gc_text_is(key, "bipartite") || gc_text_is(key, "type");
    return kind ? GC_KIND_RANK : GC_UNRANKED;
}

gc_status gc_roster_find(gc_roster *roster, gc_text id, gc_node *entry) {
    gc_error *error = roster->reading->error;
    size_t count = roster->ids.count;
    if (id.length == 0 || id.length > GC_MAX_NAME_LENGTH) {
        return gc_fail(error, GC_BAD_INPUT, "a node's id is %s",
                       id.length == 0 ? "missing" : "longer than the limit of 65535 bytes");
    }
    if (!gc_reserve(&roster->entries, &roster->capacity, count + 1, sizeof *roster->entries)) {
        return gc_out_of_memory(error);
    }
    roster->entries[count] = (gc_roster_entry){0};
    gc_status status = gc_check_node_count(count + 1, error);
    status = status ? status : gc_name_set_add(&roster->ids, id, entry, error);
    if (status == GC_OK && roster->open && !roster->entries[*entry].place) {
        roster->entries[*entry].place = ++roster->declared;
    }
    return status;
}

gc_status gc_roster_declare(gc_roster *roster, gc_text id, const gc_roster_entry *described,
                            gc_node *entry) {
    gc_status status = gc_roster_find(roster, id, entry);
    if (status == GC_OK && roster->entries[*entry].place) {
        return gc_fail(roster->reading->error, GC_BAD_INPUT, "two nodes have the id '%.*s'",
                       GC_SHOWN(id));
    }
    if (status == GC_OK) {
        roster->entries[*entry] = *described;
        roster->entries[*entry].place = ++roster->declared;
    }
    return status;
}

void gc_roster_describe(gc_roster *roster, gc_roster_entry *node, size_t rank, gc_text text) {
    if (rank == GC_KIND_RANK && !node->side) {
        node->side = gc_is_one_of(text, "0|0.0|false")  ? 1
                     : gc_is_one_of(text, "1|1.0|true") ? 2
                                                        : 0;
    } else if (rank < GC_RANKS && node->labels[rank].length == 0) {
        node->labels[rank] = (gc_label){roster->label_text.length, text.length};
        gc_put_text(&roster->label_text, text);
    }
}

void gc_roster_update(gc_roster *roster, gc_node entry, const gc_roster_entry *described) {
    gc_roster_entry *node = &roster->entries[entry];
    node->side = described->side ? described->side : node->side;
    for (size_t rank = 0; rank < GC_RANKS; rank++) {
        node->labels[rank] = (described->labels[rank].length ? described : node)->labels[rank];
    }
}

static gc_text without_space(gc_text text) {
    gc_text first;
    gc_text rest = text;
    gc_text second;
    if (!gc_next_word(&rest, &first)) {
        return (gc_text){"", 0};
    }
    return gc_next_word(&rest, &second) ? text : first;
}

gc_status gc_roster_weigh(gc_roster *roster, size_t rank, gc_text text) {
    gc_builder *builder = &roster->reading->builder;
    if (rank == GC_KIND_RANK) {
        roster->layered = true;
        return gc_builder_layer(builder, without_space(text), NULL, &builder->layer,
                                roster->reading->error);
    }
    if (rank == GC_UNRANKED || rank > roster->weight_rank ||
        (rank > 0 && !gc_parse_real(text, &(double){0}))) {
        return GC_OK;
    }
    gc_status status = GC_OK;
    if (rank < roster->weight_rank) {
        for (size_t edge = 0; builder->weights && edge < builder->edge_count; edge++) {
            builder->weights[edge] = 1;
        }
        roster->weight_rank = rank;
        roster->weighed_edges = 0;
        roster->weighed = false;
        builder->weighted = true;
        status = gc_builder_resize(builder, builder->edge_count, roster->reading->error);
    }
    double weight = 0;
    status = status ? status
                    : gc_parse_weight(roster->reading->options, without_space(text), &weight,
                                      roster->reading->error);
    roster->weight = weight + (roster->weighed ? roster->weight : 0);
    roster->weighed = true;
    return status == GC_OK
               ? gc_check_weight(roster->reading->options, roster->weight, roster->reading->error)
               : status;
}

gc_status gc_roster_edge(gc_roster *roster, gc_node source, gc_node target,
                         gc_direction direction) {
    gc_reading *reading = roster->reading;
    const char *layers = reading->options->kind.layers;
    if (layers && !roster->layered) {
        return gc_fail(reading->error, GC_BAD_INPUT,
                       "an edge lacks the attribute '%s' that --layers names", layers);
    }
    double weight = roster->weighed ? roster->weight : 1;
    roster->edges++;
    roster->weighed_edges += roster->weighed;
    roster->weighed = roster->layered = false;
    return gc_add_stated_edge(&reading->builder, (gc_edge){source, target}, weight, direction,
                              reading->error);
}

gc_status gc_roster_repeat(gc_roster *roster, gc_edge edge, bool directed, uint32_t group,
                           gc_node *earlier) {
    bool turn = !directed && edge.from > edge.to;
    uint32_t key[3] = {turn ? edge.to : edge.from, turn ? edge.from : edge.to, group};
    size_t count = roster->pairs.count;
    gc_status status = gc_name_set_add(&roster->pairs, (gc_text){(const char *)key, sizeof key},
                                       earlier, roster->reading->error);
    *earlier = roster->pairs.count > count ? GC_NONE : *earlier;
    return status;
}

void gc_roster_amend(gc_roster *roster, gc_node earlier) {
    const gc_builder *builder = &roster->reading->builder;
    if (roster->weighed && builder->weights) {
        builder->weights[earlier] = roster->weight;
        roster->weighed_edges += roster->weighed_edges == 0;
    }
    if (roster->layered) {
        builder->layers[earlier] = builder->layer;
    }
    roster->weighed = roster->layered = false;
}

static gc_status report_weights(const gc_roster *roster, bool weight_is_optional) {
    const gc_reading *reading = roster->reading;
    size_t edges = roster->edges;
    if (roster->weighed_edges == 0) {
        gc_report_detected(reading->report, "unweighted");
        return !reading->options->weight
                   ? GC_OK
                   : gc_refuse_file(reading, "no edge has the attribute '%s' that --weight names",
                                    reading->options->weight);
    }
    const char *key = roster->weight_keys[roster->weight_rank];
    gc_report_detected(reading->report, "weights from '%s'", key);
    if (roster->weighed_edges < edges && !weight_is_optional) {
        gc_report_warning(reading->report,
                          "%s: %zu of %zu edges have no '%s' and weigh 1; --unweighted ignores all "
                          "weights",
                          reading->input->name, edges - roster->weighed_edges, edges, key);
    }
    return GC_OK;
}

/* Fills `names`, by place, from the best attribute that tells the nodes apart, else with `ids`. */
static gc_status choose_names(const gc_roster *roster, const gc_text *ids, gc_text *names) {
    const gc_reading *reading = roster->reading;
    const char *text = roster->label_text.bytes ? roster->label_text.bytes : "";
    for (size_t rank = 0; rank < GC_RANKS && roster->label_keys[rank]; rank++) {
        bool worth_trying = reading->options->node_names != NULL;
        for (gc_node index = 0; index < roster->declared; index++) {
            const gc_roster_entry *entry = &roster->entries[index];
            gc_label label = entry->labels[rank];
            names[entry->place - 1] = (gc_text){text + label.start, label.length};
            worth_trying |= label.length > 0;
        }
        bool usable = false;
        gc_status status = worth_trying ? gc_try_labels(reading, roster->label_keys[rank], names,
                                                        roster->declared, &usable)
                                        : GC_OK;
        if (status != GC_OK || usable) {
            return status;
        }
    }
    gc_report_detected(reading->report, "nodes named by id");
    for (gc_node index = 0; index < roster->declared; index++) {
        names[roster->entries[index].place - 1] = ids[index];
    }
    return GC_OK;
}

/* An attribute declares two modes if each node has it and each edge leads across. */
static gc_status declare_sides(const gc_roster *roster) {
    gc_builder *builder = &roster->reading->builder;
    const gc_roster_entry *entries = roster->entries;
    bool two_modes = builder->edge_count > 0;
    for (size_t index = 0; two_modes && index < roster->ids.count; index++) {
        two_modes = entries[index].side != 0;
    }
    for (size_t index = 0; two_modes && index < builder->edge_count; index++) {
        two_modes =
            entries[builder->edges[index].from].side != entries[builder->edges[index].to].side;
    }
    gc_status status = GC_OK;
    for (gc_node index = 0; two_modes && status == GC_OK && index < roster->ids.count; index++) {
        status = gc_builder_side(builder, index, entries[index].side, roster->reading->error);
    }
    return status;
}

static gc_status place_edges(const gc_roster *roster, const gc_text *ids) {
    const gc_reading *reading = roster->reading;
    for (size_t index = 0; index < roster->ids.count; index++) {
        if (!roster->entries[index].place) {
            return gc_refuse_file(reading, "an edge ends at '%.*s', but no node has that id",
                                  GC_SHOWN(ids[index]));
        }
    }
    for (size_t index = 0; index < reading->builder.edge_count; index++) {
        gc_edge *edge = &reading->builder.edges[index];
        *edge = (gc_edge){roster->entries[edge->from].place, roster->entries[edge->to].place};
    }
    for (size_t index = 0; index < reading->builder.sided_count; index++) {
        gc_handle *node = &reading->builder.sided[index].node;
        *node = roster->entries[*node].place;
    }
    return GC_OK;
}

gc_status gc_roster_finish(gc_roster *roster, bool weight_is_optional) {
    gc_text *ids = gc_alloc(roster->ids.count, sizeof *ids);
    gc_text *names = gc_alloc(roster->ids.count, sizeof *names);
    gc_status status = GC_OK;
    if (!ids || !names || roster->label_text.failed) {
        status = gc_out_of_memory(roster->reading->error);
        goto cleanup;
    }
    gc_name_set_list(&roster->ids, ids);
    status = declare_sides(roster);
    status = status ? status : place_edges(roster, ids);
    status = status ? status : choose_names(roster, ids, names);
    status = status ? status : report_weights(roster, weight_is_optional);
    status = status ? status : gc_finish_named(roster->reading, names, roster->declared);
cleanup:
    free(ids);
    free(names);
    return status;
}

void gc_roster_free(gc_roster *roster) {
    gc_name_set_free(&roster->ids);
    gc_name_set_free(&roster->pairs);
    free(roster->entries);
    free(roster->label_text.bytes);
}

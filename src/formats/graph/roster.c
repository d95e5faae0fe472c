#include "roster.h"

void gc_roster_start(gc_roster *roster) {
    const gc_graph_read_options *options = roster->reading->options;
    if (options->node_names) {
        roster->label_keys[0] = strcmp(options->node_names, "id") == 0 ? NULL : options->node_names;
        roster->label_keys[1] = NULL;
    }
    if (options->weight || options->unweighted) {
        roster->weight_keys[0] = options->weight;
        roster->weight_keys[1] = NULL;
    }
    roster->weight_rank = GC_UNRANKED;
}

size_t gc_roster_rank(const char *const keys[GC_RANKS], gc_text key) {
    size_t rank = 0;
    while (rank < GC_RANKS && !(keys[rank] && gc_text_is(key, keys[rank]))) {
        rank++;
    }
    return rank;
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
    return status == GC_OK ? gc_name_set_add(&roster->ids, id, entry, error) : status;
}

gc_status gc_roster_declare(gc_roster *roster, gc_text id, gc_node *entry) {
    gc_status status = gc_roster_find(roster, id, entry);
    if (status == GC_OK && roster->entries[*entry].place) {
        return gc_fail(roster->reading->error, GC_BAD_INPUT, "two nodes have the id '%.*s'",
                       GC_SHOWN(id));
    }
    if (status == GC_OK) {
        roster->entries[*entry].place = ++roster->declared;
    }
    return status;
}

gc_label gc_roster_keep(gc_roster *roster, gc_text text) {
    gc_label label = {roster->label_text.length, text.length};
    gc_put_text(&roster->label_text, text);
    return label;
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
    if (rank == GC_UNRANKED || rank > roster->weight_rank) {
        return GC_OK;
    }
    if (rank < roster->weight_rank) {
        for (size_t edge = 0; builder->weights && edge < builder->edge_count; edge++) {
            builder->weights[edge] = 1;
        }
        roster->weight_rank = rank;
        roster->weighed_edges = 0;
        roster->weighed = false;
        builder->weighted = true;
    }
    double weight = 0;
    gc_status status = gc_parse_weight(roster->reading->options, without_space(text), &weight,
                                       roster->reading->error);
    roster->weight = weight + (roster->weighed ? roster->weight : 0);
    roster->weighed = true;
    return status == GC_OK
               ? gc_check_weight(roster->reading->options, roster->weight, roster->reading->error)
               : status;
}

gc_status gc_roster_edge(gc_roster *roster, gc_node source, gc_node target) {
    double weight = roster->weighed ? roster->weight : 1;
    roster->weighed_edges += roster->weighed;
    roster->weighed = false;
    return gc_builder_edge(&roster->reading->builder, source, target, weight,
                           roster->reading->error);
}

static gc_status report_weights(const gc_roster *roster, bool weight_is_optional) {
    const gc_reading *reading = roster->reading;
    size_t edges = reading->builder.edge_count;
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
    if (roster->directed) {
        gc_report_directed(roster->reading);
    }
    gc_name_set_list(&roster->ids, ids);
    status = place_edges(roster, ids);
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
    free(roster->entries);
    free(roster->label_text.bytes);
}

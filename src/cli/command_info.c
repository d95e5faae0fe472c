/* gclust info: counts a graph's nodes, edges and components. */
#include "sheet.h"

#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/build/kinds.h"
#include "gclust/graph/components.h"

#include <math.h>

typedef struct {
    gc_node loops;
    gc_node isolated;
    gc_node components;
    gc_node largest_component;
    uint64_t negative_ends;
    double negative_weight;
} graph_counts;

static gc_status count(const gc_graph *graph, graph_counts *counts, gc_error *error) {
    gc_partition components = {0};
    gc_status status = gc_components(graph, NULL, &components, error);
    gc_node *sizes = status == GC_OK ? gc_partition_sizes(&components) : NULL;
    if (status == GC_OK && !sizes) {
        status = gc_out_of_memory(error);
    }
    *counts = (graph_counts){.components = components.clusters};
    for (gc_node component = 0; sizes && component < components.clusters; component++) {
        counts->isolated += sizes[component] == 1;
        if (sizes[component] > counts->largest_component) {
            counts->largest_component = sizes[component];
        }
    }
    for (gc_node node = 0; graph->loops && node < graph->nodes; node++) {
        counts->loops += graph->loops[node] != 0;
    }
    for (gc_arc arc = 0; graph->kind && arc < gc_graph_arcs(graph); arc++) {
        counts->negative_ends += gc_graph_weight(graph, arc) < 0;
    }
    for (uint32_t channel = 0; graph->kind && channel < graph->kind->channel_count; channel++) {
        counts->negative_weight += fmin(graph->kind->channel_weights[channel], 0);
    }
    free(sizes);
    gc_partition_free(&components);
    return status;
}

typedef struct {
    const char *key;
    gc_sheet_cell value;
    bool absent;
} fact;

static gc_sheet_cell fact_cell(const void *content, size_t row, size_t column,
                               gc_name_buffer *buffer) {
    (void)buffer;
    const fact *facts = content;
    return column == 0 ? gc_text_cell(facts[row].key) : facts[row].value;
}

static gc_status write_facts(const gc_named_graph *input, const graph_counts *counts,
                             gc_error *error) {
    const gc_graph *graph = &input->graph;
    const gc_names *layers = gc_as_listed(input).names->layer_names;
    gc_node second_side = gc_second_side(&input->names);
    uint64_t edges = gc_all_arcs(graph) / 2;
    fact facts[] = {
        {"measure", gc_text_cell("value")},
        {"nodes", gc_count_cell(graph->nodes)},
        {"edges", gc_count_cell(edges)},
        {"loops", gc_count_cell(counts->loops)},
        {"total_weight", gc_real_cell(graph->total_weight + 2 * counts->negative_weight)},
        {"components", gc_count_cell(counts->components)},
        {"largest_component", gc_count_cell(counts->largest_component)},
        {"isolated", gc_count_cell(counts->isolated)},
        {"mean_degree", gc_real_cell(2 * (double)edges / graph->nodes)},
        {"max_degree", gc_count_cell(gc_graph_max_degree(graph))},
        {"arcs", gc_count_cell(gc_listed_edges(graph) + counts->loops), !input->kind.directed},
        {"side_1", gc_count_cell(graph->nodes - second_side), !input->names.sides},
        {"side_2", gc_count_cell(second_side), !input->names.sides},
        {"negative_edges", gc_count_cell(counts->negative_ends / 2), !input->kind.is_signed},
        {"negative_weight", gc_real_cell(counts->negative_weight), !input->kind.is_signed},
        {"layers", gc_count_cell(layers ? layers->count : 0), !layers},
    };
    size_t rows = 0;
    for (size_t at = 0; at < sizeof facts / sizeof facts[0]; at++) {
        facts[rows] = facts[at];
        rows += !facts[at].absent;
    }
    gc_sheet sheet = {rows, 2, fact_cell, facts, .by_columns = true};
    return gc_write_sheet(sheet, error);
}

static gc_status run(const gc_job *job, gc_error *error) {
    graph_counts counts = {0};
    gc_phase_begin("counting");
    gc_status status = count(&job->input.graph, &counts, error);
    status = status ? status : write_facts(&job->input, &counts, error);
    if (status == GC_OK) {
        gc_note("%u component%s, the largest of %u node%s, in %.2f s", counts.components,
                gc_plural(counts.components), counts.largest_component,
                gc_plural(counts.largest_component), gc_elapsed());
    }
    return status;
}

const gc_command gc_command_info = {
    .name = "info",
    .summary = "count a graph's nodes, edges and components",
    .operands = "GRAPH",
    .description = "Reads a graph as every other subcommand does, and prints its size. Use it to "
                   "check that a file is understood as you meant it. Loops count in neither edges "
                   "nor degrees; total_weight counts each edge and each loop once.",
    .examples = {"gclust info data/teams.txt", "gclust info data/blocks.txt --json"},
    .check = gc_check_sheet_options,
    .run = run,
};

/* igraph's methods, each run in a worker process. */
#include "dendrogram.h"
#include "forecast.h"
#include "gclust/base/memory.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/graph/components.h"
#include "gclust/methods/igraph_task.h"
#include "gclust/methods/method.h"
#include "gclust/run/worker.h"
#include "walktrap.h"

#include <float.h>
#include <math.h>
#include <string.h>

static double heaviest_weight(const gc_graph *graph) {
    double heaviest = 0;
    for (gc_arc arc = 0; arc < gc_graph_arcs(graph); arc++) {
        heaviest = fmax(heaviest, gc_graph_weight(graph, arc));
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        heaviest = fmax(heaviest, gc_graph_loop(graph, node));
    }
    return heaviest;
}

/* Weights are divided by the heaviest, so that their unit does not matter. */
static gc_bytes encode(const gc_graph *graph, const gc_method_options *options) {
    size_t most_edges = gc_graph_arcs(graph) / 2 + graph->nodes;
    gc_igraph_header *header = gc_alloc(sizeof *header + most_edges * sizeof(gc_igraph_edge), 1);
    if (!header) {
        return (gc_bytes){0};
    }
    *header = (gc_igraph_header){graph->nodes, 0, options->seed};
    gc_igraph_edge *edges = (void *)(header + 1);
    double unit = heaviest_weight(graph);
    for (gc_node node = 0; node < graph->nodes; node++) {
        if (gc_graph_loop(graph, node) > 0) {
            edges[header->edges++] = (gc_igraph_edge){node, node, gc_graph_loop(graph, node)};
        }
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            if (graph->neighbours[arc] > node) {
                edges[header->edges++] =
                    (gc_igraph_edge){node, graph->neighbours[arc], gc_graph_weight(graph, arc)};
            }
        }
    }
    for (size_t index = 0; index < header->edges; index++) {
        edges[index].weight = fmax(edges[index].weight / unit, FLT_MIN);
        header->weighted |= edges[index].weight != 1;
    }
    return (gc_bytes){(char *)header, sizeof *header + header->edges * sizeof *edges};
}

static gc_status decode(const gc_bytes *output, gc_node nodes, gc_partition *result,
                        gc_error *error) {
    gc_node *labels = (void *)output->bytes;
    bool valid = output->length == nodes * sizeof *labels;
    for (gc_node node = 0; valid && node < nodes; node++) {
        valid = labels[node] < nodes;
    }
    if (!valid) {
        return gc_fail(error, GC_FAILED, "igraph's worker answered with no valid partition");
    }
    gc_partition answer = {nodes, nodes, labels};
    gc_status status = gc_partition_compact(&answer, error);
    return status == GC_OK ? gc_partition_copy(&answer, result, error) : status;
}

/* A dendrogram never joins two components. */
static gc_status check_cut(const gc_method *method, const gc_graph *graph, gc_node clusters,
                           gc_error *error) {
    gc_partition components = {0};
    gc_status status = gc_components(graph, NULL, &components, error);
    if (status == GC_OK && components.clusters > clusters) {
        status = gc_fail(error, GC_USAGE,
                         "%s never joins components, and the graph has %u; -k %u is too few",
                         method->name, components.clusters, clusters);
    }
    gc_partition_free(&components);
    return status;
}

static gc_status run_in_worker(const gc_method *method, const gc_graph *graph,
                               const gc_method_options *options, gc_partition *result,
                               gc_error *error) {
    gc_status status =
        options->clusters ? check_cut(method, graph, options->clusters, error) : GC_OK;
    if (status != GC_OK) {
        return status;
    }
    if (gc_graph_arcs(graph) == 0) {
        return gc_partition_singletons(graph->nodes, result, error);
    }
    char title[64];
    snprintf(title, sizeof title, "igraph's %s", method->name);
    gc_worker_task task = {.kind = GC_WORKER_IGRAPH,
                           .argument = method->name,
                           .title = title,
                           .input = encode(graph, options)};
    if (!task.input.bytes) {
        return gc_out_of_memory(error);
    }
    task.most_output = 2 * sizeof(gc_node) * graph->nodes;
    gc_bytes output = {0};
    status = gc_worker_run(&task, &output, error);
    if (status == GC_OK && (method->flags & GC_TAKES_CLUSTERS)) {
        status = gc_cut_merges(graph, (void *)output.bytes, output.length / (2 * sizeof(gc_node)),
                               options->clusters, result, error);
    } else if (status == GC_OK) {
        status = decode(&output, graph->nodes, result, error);
    }
    free(task.input.bytes);
    free(output.bytes);
    return status;
}

static gc_status run_label_propagation(const gc_graph *graph, const gc_method_options *options,
                                       gc_partition *result, gc_error *error) {
    return run_in_worker(&gc_method_label_propagation, graph, options, result, error);
}

static void warn_if_slow(const gc_method *method, const gc_method_options *options,
                         double seconds) {
    if (seconds >= 60) {
        bool hours = seconds >= 2 * 3600;
        double time = round(seconds / (hours ? 3600 : 60));
        gc_caution("%s may take about %.0f %s%s on this graph; %s", method->name, time,
                   hours ? "hour" : "minute", time > 1 ? "s" : "",
                   options->original ? "give 'gclust pasco' a higher --rho"
                                     : "'gclust pasco' runs it on smaller graphs");
    }
}

static gc_status run_fast_greedy(const gc_graph *graph, const gc_method_options *options,
                                 gc_partition *result, gc_error *error) {
    gc_forecast forecast = {0};
    gc_status status = gc_forecast_for(graph, &forecast, error);
    if (status == GC_OK) {
        warn_if_slow(&gc_method_fast_greedy, options, forecast.fast_greedy_seconds);
        status = run_in_worker(&gc_method_fast_greedy, graph, options, result, error);
    }
    return status;
}

static gc_status run_walktrap(const gc_graph *graph, const gc_method_options *options,
                              gc_partition *result, gc_error *error) {
    gc_forecast forecast = {0};
    gc_status status = gc_forecast_for(graph, &forecast, error);
    if (status == GC_OK) {
        status = gc_walktrap_reserve(graph->nodes, options->original != NULL,
                                     forecast.walktrap_bytes, error);
    }
    if (status == GC_OK) {
        warn_if_slow(&gc_method_walktrap, options, forecast.walktrap_seconds);
        status = run_in_worker(&gc_method_walktrap, graph, options, result, error);
        gc_walktrap_release(forecast.walktrap_bytes);
    }
    return status;
}

/* Leiden cannot hold the number of clusters, so with -k the fused partition stands. */
static gc_status refine_modularity(const gc_graph *graph, const gc_method_options *options,
                                   gc_partition *partition, gc_error *error) {
    return options->clusters ? GC_OK : gc_method_leiden.refine(graph, options, partition, error);
}

static double linear_memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    (void)options;
    return 150.0 * nodes + 80.0 * (double)arcs;
}

const gc_method gc_method_walktrap = {
    .name = "walktrap",
    .summary = "merges nodes whose short random walks are alike (igraph)",
    .flags = GC_SERIAL | GC_TAKES_CLUSTERS,
    .run = run_walktrap,
    .memory = linear_memory,
};

const gc_method gc_method_label_propagation = {
    .name = "label-propagation",
    .summary = "each node takes its neighbours' commonest label (igraph)",
    .flags = GC_SERIAL,
    .run = run_label_propagation,
    .memory = linear_memory,
};

const gc_method gc_method_fast_greedy = {
    .name = "fast-greedy",
    .summary = "greedy merges by modularity (igraph)",
    .flags = GC_SERIAL | GC_TAKES_CLUSTERS,
    .run = run_fast_greedy,
    .refine = refine_modularity,
    .memory = linear_memory,
};

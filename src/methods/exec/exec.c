/* The user's own program as a method. It is the one method that speaks in text. */
#include "gclust/base/memory.h"
#include "gclust/formats/numbered_edges.h"
#include "gclust/formats/read.h"
#include "gclust/methods/method.h"
#include "gclust/run/worker.h"

#include <inttypes.h>
#include <string.h>

/* Room for any partition with long labels; an endless stream is cut off there. */
enum { OUTPUT_BYTES = 1 << 20, OUTPUT_BYTES_FOR_EACH_NODE = 256 };

static const char title[] = "the --exec command";

static gc_status edges_as_text(const gc_graph *graph, gc_bytes *text, gc_error *error) {
    gc_output output = {.stream = open_memstream(&text->bytes, &text->length), .name = title};
    if (!output.stream) {
        return gc_out_of_memory(error);
    }
    gc_status status = gc_write_numbered_edges(&output, graph, error);
    status = gc_output_close(&output, status, error);
    return status == GC_OK && text->bytes ? GC_OK : gc_out_of_memory(error);
}

static gc_status call(const gc_graph *graph, const gc_method_options *options, gc_bytes *output,
                      gc_error *error) {
    char seed[40];
    char nodes[40];
    char clusters[40] = "GCLUST_K";
    /* 31 bits, which every library accepts as a seed. */
    snprintf(seed, sizeof seed, "GCLUST_SEED=%" PRIu64, options->seed >> 33);
    snprintf(nodes, sizeof nodes, "GCLUST_NODES=%u", graph->nodes);
    if (options->clusters) {
        snprintf(clusters, sizeof clusters, "GCLUST_K=%u", options->clusters);
    }
    const char *variables[] = {seed, nodes, clusters, "GCLUST_NO_MPI=1", NULL};
    gc_worker_task task = {
        .kind = GC_WORKER_SHELL,
        .argument = options->command,
        .title = title,
        .variables = variables,
        .most_output = OUTPUT_BYTES + (size_t)OUTPUT_BYTES_FOR_EACH_NODE * graph->nodes,
    };
    gc_status status = edges_as_text(graph, &task.input, error);
    if (status == GC_OK) {
        status = gc_worker_run(&task, output, error);
    }
    free(task.input.bytes);
    return status;
}

/* Repeats a reader's complaint without its advice, whose options do not reach this output. */
static gc_status reject_answer(const char *complaint, gc_node nodes, gc_error *error) {
    size_t length = strlen(complaint);
    const char *option = length > sizeof title ? strstr(complaint + sizeof title, " --") : NULL;
    for (const char *at = complaint; option && at < option; at++) {
        length = *at == ';' || *at == ',' ? (size_t)(at - complaint) : length;
    }
    return gc_fail(error, GC_FAILED, "%.*s; it must print 'node cluster' lines for nodes 0 to %u",
                   (int)length, complaint, nodes - 1);
}

/* Whatever is wrong with the answer, it is the command's failure and not bad input. */
static gc_status parse_answer(gc_node nodes, const gc_bytes *output, gc_clusterings *list,
                              gc_error *error) {
    gc_input input = {
        .name = "the --exec command's output", .bytes = output->bytes, .length = output->length};
    gc_names names = {0};
    gc_read_report report = {0};
    if (output->length == 0) {
        return gc_fail(error, GC_FAILED, "%s printed nothing", title);
    }
    gc_status status = gc_names_numbered(0, nodes, &names, error);
    if (status == GC_OK) {
        status = gc_input_decode(&input, error);
    }
    if (status == GC_OK) {
        status = gc_parse_clusterings(
            &input, &names, &(gc_clustering_read_options){.partial = true}, list, &report, error);
    }
    if (status == GC_BAD_INPUT) {
        status = reject_answer(error->message, nodes, error);
    } else if (status == GC_OK && report.warnings[0][0]) { /* such as one of unknown nodes */
        status = reject_answer(report.warnings[0], nodes, error);
    } else if (status == GC_OK && list->count != 1) {
        status =
            gc_fail(error, GC_FAILED, "%s printed %zu partitions, not one", title, list->count);
    } else if (status == GC_OK && gc_clustering_overlaps(&list->items[0])) {
        status = gc_fail(error, GC_FAILED, "%s put a node in several clusters", title);
    }
    gc_input_close(&input);
    gc_names_free(&names);
    return status == GC_OK ? GC_OK : GC_FAILED;
}

/* The command never saw the nodes without edges, so it may leave those out, and they stay alone. */
static gc_status complete_answer(const gc_graph *graph, gc_node clusters, gc_partition *answer,
                                 gc_error *error) {
    for (gc_node node = 0; node < graph->nodes; node++) {
        if (answer->labels[node] == GC_NONE && gc_graph_degree(graph, node) > 0) {
            return gc_fail(error, GC_FAILED, "%s gave no cluster to node %u of its input", title,
                           node);
        }
    }
    gc_status status = gc_partition_complete(answer, error);
    if (status == GC_OK && clusters && answer->clusters != clusters) {
        status = gc_fail(error, GC_FAILED,
                         "%s left %u cluster%s, but -k asks for %u (any node that it omits is one)",
                         title, answer->clusters, answer->clusters == 1 ? "" : "s", clusters);
    }
    return status;
}

static gc_status run_command(const gc_graph *graph, const gc_method_options *options,
                             gc_partition *result, gc_error *error) {
    if (graph->total_weight == 0 && options->clusters == 0) {
        return gc_partition_singletons(graph->nodes, result, error);
    }
    gc_bytes output = {0};
    gc_clusterings list = {0};
    gc_status status = call(graph, options, &output, error);
    if (status == GC_OK) {
        status = parse_answer(graph->nodes, &output, &list, error);
    }
    if (status == GC_OK) {
        status = complete_answer(graph, options->clusters, &list.items[0].partition, error);
    }
    if (status == GC_OK) {
        status = gc_partition_copy(&list.items[0].partition, result, error);
    }
    gc_clusterings_free(&list);
    free(output.bytes);
    return status;
}

/* What the text takes here. What the command takes is unknown. */
static double text_memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    (void)options;
    return 64.0 * nodes + 20.0 * (double)arcs;
}

const gc_method gc_method_exec = {
    .name = "--exec",
    .summary = "the user's own program",
    .flags = GC_SERIAL | GC_TAKES_CLUSTERS,
    .run = run_command,
    .memory = text_memory,
};

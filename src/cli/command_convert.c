/* gclust convert: a graph or a partition in another format, or a graph made from the two. */
#include "gclust/base/progress.h"
#include "gclust/build/extract.h"
#include "gclust/cli/cli.h"
#include "gclust/formats/write.h"

#include <inttypes.h>

/* The option that asks for a graph made from the partition, or NULL. */
static const char *extraction(void) {
    return gc_args.quotient.given ? "--quotient" : gc_args.cluster.given ? "--cluster" : NULL;
}

/* NULL if nothing says which. */
static const char *chosen_format(const gc_job *job) {
    if (gc_job_format()) {
        return gc_job_format();
    }
    if (job->operand_count > 0) {
        return extraction() ? "edgelist" : "tsv";
    }
    const char *path = gc_args.output.text;
    return path && gc_text_is(gc_output_extension(path), "txt") ? "edgelist" : NULL;
}

static gc_status check(const gc_job *job, gc_error *error) {
    if (extraction() && job->operand_count == 0) {
        return gc_fail(error, GC_USAGE, "%s needs a PARTITION after the graph", extraction());
    }
    const char *format = chosen_format(job);
    if (!format) {
        return gc_fail(error, GC_USAGE,
                       "missing --to FORMAT, or -o FILE with a known extension; see 'gclust "
                       "convert --help'");
    }
    gc_args.to.text = format;
    bool clusters = job->operand_count > 0 && !extraction();
    gc_status status = gc_check_format(format, clusters, false, error);
    if (status != GC_OK && clusters) {
        gc_error_set(error, "%s, or give --quotient or --cluster", error->message);
    } else if (status != GC_OK && extraction()) {
        gc_error_set(error, "the format %s holds no graph; choose another with --to", format);
    }
    return status;
}

/* Only gcsr says all that there is to say of a graph's kind. */
static void note_flags(const gc_named_graph *named, const char *format) {
    gc_kind_options kind = named->kind;
    bool two_modes = kind.bipartite || named->names.two_sided;
    if ((named->graph.kind || two_modes) && strcmp(format, "gcsr") != 0) {
        gc_note("to get the same graph back, read it with%s%s%s%s%s",
                kind.directed ? " --directed" : "", two_modes ? " --bipartite" : "",
                kind.is_signed ? " --signed" : "", kind.layers ? " --layers layer" : "",
                kind.coupled ? " and the same coupling" : "");
    }
}

static gc_status write_graph(const gc_named_graph *named, gc_error *error) {
    const char *format = gc_args.to.text;
    gc_output output = {0};
    gc_phase_begin("writing");
    gc_status status = gc_output_open(gc_args.output.text, &output, error);
    if (status == GC_OK) {
        status = gc_write_graph(&output, format, named, error);
    }
    status = gc_output_close(&output, status, error);
    if (status != GC_OK) {
        return status;
    }
    if (named->graph.loops && strcmp(format, "metis") == 0) {
        gc_warn("METIS has no loops, so they are kept in comments that only gclust reads");
    }
    note_flags(named, format);
    uint64_t edges = gc_graph_arcs(&named->graph) / 2;
    gc_note("wrote %u node%s and %" PRIu64 " edge%s as %s in %.2f s", named->graph.nodes,
            gc_plural(named->graph.nodes), edges, gc_plural(edges), format, gc_elapsed());
    return GC_OK;
}

static gc_status extract(const gc_job *job, const gc_clusterings *list, gc_named_graph *result,
                         gc_error *error) {
    const gc_clustering *item = &list->items[0];
    gc_status status = gc_require_one_clustering(list, extraction(), gc_args.quotient.given, error);
    if (status != GC_OK) {
        return status;
    }
    gc_phase_begin("extracting");
    if (gc_args.quotient.given) {
        return gc_extract_quotient(&job->input.graph, item, result, error);
    }
    gc_node found = gc_cluster_labelled(item, gc_text_of(gc_args.cluster.text));
    return found == GC_NONE ? gc_fail(error, GC_BAD_INPUT, "%s: has no cluster '%s' for --cluster",
                                      item->source, gc_args.cluster.text)
                            : gc_extract_cluster(&job->input, item, found, result, error);
}

static gc_status run(const gc_job *job, gc_error *error) {
    if (job->operand_count == 0) {
        return write_graph(&job->input, error);
    }
    gc_clusterings list = {0};
    gc_named_graph part = {0};
    gc_status status = gc_job_read_operands(job, &list, error);
    if (status == GC_OK && extraction()) {
        status = extract(job, &list, &part, error);
    }
    if (status == GC_OK) {
        status =
            extraction() ? write_graph(&part, error) : gc_job_write_clusterings(job, &list, error);
    }
    if (status == GC_OK && !extraction()) {
        gc_note("wrote %zu partition%s as %s in %.2f s", list.count, gc_plural(list.count),
                gc_args.to.text, gc_elapsed());
    }
    gc_named_graph_free(&part);
    gc_clusterings_free(&list);
    return status;
}

const gc_command gc_command_convert = {
    .name = "convert",
    .summary = "write a graph or a partition in another format",
    .operands = "GRAPH [PARTITION] --to FORMAT",
    .description = "Writes the graph in another format. The format gcsr is binary, and loads "
                   "without parsing. With a PARTITION it writes that instead, or in graphml, gml "
                   "and gexf the graph with the clusters as a node attribute.",
    .examples = {"gclust convert data/teams.txt -o teams.graphml",
                 "gclust convert data/blocks.txt -o blocks.gcsr",
                 "gclust convert data/blocks.txt data/blocks.truth.tsv --quotient --to edgelist"},
    .most_operands = 1,
    .check = check,
    .run = run,
};

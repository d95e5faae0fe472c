/* Clusterings as JSON, as a line for each cluster, and as Pajek's .clu. */
#include "../writers.h"

static void put_json_name(gc_sink *sink, size_t node, const void *names) {
    gc_name_buffer buffer;
    gc_put(sink, node > 0 ? "," : "");
    gc_put_json_string(sink, gc_name(names, (gc_node)node, &buffer));
}

static void put_json_label(gc_sink *sink, size_t node, const void *clustering) {
    const gc_node *labels = NULL;
    size_t count = gc_clustering_of(clustering, (gc_node)node, &labels);
    bool listed = gc_clustering_overlaps(clustering);
    gc_put(sink, node > 0 ? "," : "");
    gc_put(sink, listed ? "[" : count == 0 ? "null" : "");
    for (size_t index = 0; index < count; index++) {
        gc_put(sink, index > 0 ? "," : "");
        gc_put_whole(sink, labels[index]);
    }
    gc_put(sink, listed ? "]" : "");
}

gc_status gc_write_json(gc_output *output, const gc_document *document, gc_error *error) {
    gc_node nodes = document->names->count;
    fputs("{\"nodes\":[", output->stream);
    gc_status status =
        gc_write_items(output, (gc_items){nodes, put_json_name, document->names}, error);
    fputs("],\n\"partitions\":[", output->stream);
    for (size_t index = 0; status == GC_OK && index < document->list->count; index++) {
        const gc_clustering *item = &document->list->items[index];
        gc_sink opening = {0};
        gc_put(&opening, index > 0 ? ",\n{\"name\":" : "\n{\"name\":");
        gc_put_json_string(&opening, gc_text_of(item->name));
        gc_put(&opening, ",\"labels\":[");
        status = gc_write_sink(output, &opening, error);
        if (status == GC_OK) {
            status = gc_write_items(output, (gc_items){nodes, put_json_label, item}, error);
        }
        fputs("]}", output->stream);
    }
    fputs("\n]}\n", output->stream);
    return status;
}

static void put_clu_label(gc_sink *sink, size_t place, const void *context) {
    const gc_document *document = context;
    const gc_node *labels = document->list->items[0].partition.labels;
    gc_put_whole(sink, (gc_node)(labels[gc_listed_node(document->names, (gc_node)place)] + 1));
    gc_put_char(sink, '\n');
}

gc_status gc_write_clu(gc_output *output, const gc_document *document, gc_error *error) {
    fprintf(output->stream, "*Vertices %u\n", document->names->count);
    return gc_write_items(output, (gc_items){document->names->count, put_clu_label, document},
                          error);
}

/* A partition's memberships are its nodes; a cover's are the entries of its labels. */
typedef struct {
    const gc_names *names;
    gc_partition memberships;
    gc_node *node_of; /* NULL for a partition */
    gc_groups groups;
} member_job;

static void put_member(gc_sink *sink, size_t item, const void *context) {
    const member_job *job = context;
    gc_node member = job->groups.members[item];
    gc_put_name(sink, job->names, job->node_of ? job->node_of[member] : member, gc_put_word);
    bool last = item + 1 == job->groups.starts[job->memberships.labels[member] + 1];
    gc_put_char(sink, last ? '\n' : '\t');
}

gc_status gc_write_members(gc_output *output, const gc_document *document, gc_error *error) {
    const gc_cover *cover = &document->list->items[0].cover;
    member_job job = {document->names, document->list->items[0].partition};
    if (cover->offsets) {
        job.memberships =
            (gc_partition){(gc_node)cover->offsets[cover->nodes], cover->clusters, cover->labels};
        job.node_of = gc_alloc(job.memberships.nodes, sizeof *job.node_of);
        if (!job.node_of) {
            return gc_out_of_memory(error);
        }
        for (gc_node node = 0; node < cover->nodes; node++) {
            for (uint64_t at = cover->offsets[node]; at < cover->offsets[node + 1]; at++) {
                job.node_of[at] = node;
            }
        }
    }
    gc_groups groups = {0};
    gc_status status = gc_groups_build(&job.memberships, &groups, error);
    job.groups = groups;
    if (status == GC_OK) {
        gc_items members = {job.groups.starts[job.groups.clusters], put_member, &job};
        status = gc_write_items(output, members, error);
    }
    gc_groups_free(&job.groups);
    free(job.node_of);
    return status;
}

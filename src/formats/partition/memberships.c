/* From a list of nodes and labels to a partition, or to a cover if a node has several. Clusters
 * are numbered in the order of their labels, so the order of the file's lines does not matter. */
#include "partition_file.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

label_codes gc_label_codes_start(const partition_file *file) {
    enum { SPARE = 16 };
    gc_node nodes = file->index->names->count;
    return (label_codes){.limit = nodes < GC_MAX_NODES - SPARE ? nodes + SPARE : GC_MAX_NODES};
}

void gc_label_codes_free(label_codes *codes) {
    gc_name_set_free(&codes->texts);
    free(codes->listed);
    free(codes->ranks);
    *codes = (label_codes){0};
}

static void renumber(memberships members, const gc_node *ranks) {
#pragma omp parallel for num_threads(gc_threads_for(members.count / 4))
    for (size_t at = 0; at < members.count; at++) {
        members.labels[at] = members.labels[at] == GC_NONE ? GC_NONE : ranks[members.labels[at]];
    }
}

/* For codes below `end` that are the labels themselves. */
static bool rank_numbers(memberships members, gc_node end, gc_names *names) {
    gc_node *ranks = gc_alloc_zeroed((size_t)end + 1, sizeof *ranks);
    if (!ranks) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(members.count / 4))
    for (size_t at = 0; at < members.count; at++) {
        gc_node code = members.labels[at];
        if (code != GC_NONE && !__atomic_load_n(&ranks[code], __ATOMIC_RELAXED)) {
            __atomic_store_n(&ranks[code], 1, __ATOMIC_RELAXED);
        }
    }
    names->count = gc_prefix_sum(ranks, (size_t)end + 1);
    names->numbers = gc_alloc(names->count, sizeof *names->numbers);
    for (gc_node code = 0; names->numbers && code < end; code++) {
        if (ranks[code + 1] > ranks[code]) {
            names->numbers[ranks[code]] = code;
        }
    }
    if (names->count < end) {
        renumber(members, ranks);
    }
    free(ranks);
    return names->numbers != NULL;
}

static gc_text text_of_code(const label_codes *codes, gc_node code, gc_name_buffer *buffer) {
    return code >= codes->limit ? codes->listed[code - codes->limit] : gc_number_name(code, buffer);
}

/* The distinct labels of one column. */
typedef struct {
    const label_codes *codes;
    gc_node *items;
    gc_node count;
    bool integers;
} label_list;

static int compare_codes(const void *left, const void *right, void *context) {
    const label_list *used = context;
    gc_name_buffer buffers[2];
    return gc_compare_names(text_of_code(used->codes, *(const gc_node *)left, &buffers[0]),
                            text_of_code(used->codes, *(const gc_node *)right, &buffers[1]),
                            used->integers);
}

/* Among numbers, NA is no label. Among words it may be North America. Moves such codes to the
 * end of the list, and returns how many are left before them. */
static gc_node set_aside_missing(label_list *used) {
    gc_node kept = 0;
    bool numbers = true;
    used->integers = true;
    for (gc_node at = 0; at < used->count; at++) {
        gc_name_buffer buffer;
        gc_node code = used->items[at];
        gc_text text = text_of_code(used->codes, code, &buffer);
        double value = 0;
        if (!gc_is_missing_value(text)) {
            numbers = numbers && gc_parse_real(text, &value);
            used->integers = used->integers && gc_text_is_integer(text);
            used->items[at] = used->items[kept];
            used->items[kept++] = code;
        }
    }
    return numbers ? kept : used->count;
}

static gc_text used_label(const void *context, gc_node rank, gc_name_buffer *buffer) {
    const label_list *used = context;
    return text_of_code(used->codes, used->items[rank], buffer);
}

/* Columns share the codes, so this touches only those in use, and leaves `ranks` zeroed. */
static bool rank_texts(memberships members, label_codes *codes, gc_names *names) {
    if (!codes->listed) {
        codes->listed = gc_alloc(codes->texts.count, sizeof *codes->listed);
        codes->ranks = gc_alloc_zeroed(codes->limit + codes->texts.count, sizeof *codes->ranks);
        if (!codes->listed || !codes->ranks) {
            return false;
        }
        gc_name_set_list(&codes->texts, codes->listed);
    }
    label_list used = {codes, gc_alloc(members.count, sizeof(gc_node))};
    if (!used.items) {
        return false;
    }
    for (size_t at = 0; at < members.count; at++) {
        gc_node code = members.labels[at];
        if (code != GC_NONE && codes->ranks[code] == 0) {
            codes->ranks[code] = GC_NONE;
            used.items[used.count++] = code;
        }
    }
    gc_node kept = set_aside_missing(&used);
    qsort_r(used.items, kept, sizeof(gc_node), compare_codes, &used);
    for (gc_node rank = 0; rank < kept; rank++) {
        codes->ranks[used.items[rank]] = rank;
    }
    renumber(members, codes->ranks);
    for (gc_node at = 0; at < used.count; at++) {
        codes->ranks[used.items[at]] = 0;
    }
    bool stored = gc_names_collect(kept, used_label, &used, names);
    free(used.items);
    return stored;
}

static bool rank_labels(memberships members, label_codes *codes, gc_names *names) {
    gc_node end = 0;
#pragma omp parallel for reduction(max : end) num_threads(gc_threads_for(members.count / 8))
    for (size_t at = 0; at < members.count; at++) {
        gc_node next = members.labels[at] + 1; /* 0 for GC_NONE */
        end = next > end ? next : end;
    }
    return end <= codes->limit ? rank_numbers(members, end, names)
                               : rank_texts(members, codes, names);
}

/* Gives each node one of its labels, and says whether any has another. */
static bool place_labels(memberships members, gc_partition *partition) {
    gc_node *labels = partition->labels;
    bool overlaps = false;
#pragma omp parallel num_threads(gc_threads_for(members.count / 2))
    {
#pragma omp for
        for (gc_node node = 0; node < partition->nodes; node++) {
            labels[node] = GC_NONE;
        }
#pragma omp for
        for (size_t at = 0; at < members.count; at++) {
            if (members.labels[at] != GC_NONE) {
                __atomic_store_n(&labels[members.nodes[at]], members.labels[at], __ATOMIC_RELAXED);
            }
        }
#pragma omp for reduction(|| : overlaps)
        for (size_t at = 0; at < members.count; at++) {
            overlaps |=
                members.labels[at] != GC_NONE && labels[members.nodes[at]] != members.labels[at];
        }
    }
    return overlaps;
}

/* Replaces a node's places in the list by their distinct labels, and returns how many they are. */
static gc_node distinct_labels(gc_node *places, gc_node count, const gc_node *labels) {
    for (gc_node at = 0; at < count; at++) {
        places[at] = labels[places[at]];
    }
    gc_sort_nodes(places, count);
    gc_node kept = 0;
    for (gc_node at = 0; at < count && places[at] != GC_NONE; at++) {
        if (kept == 0 || places[at] != places[kept - 1]) {
            places[kept++] = places[at];
        }
    }
    return kept;
}

static gc_status build_cover(memberships members, gc_cover *cover, gc_error *error) {
    gc_partition by_node = {(gc_node)members.count, cover->nodes, members.nodes};
    gc_groups places = {0};
    gc_status status = gc_groups_build(&by_node, &places, error);
    cover->offsets = gc_alloc_zeroed((size_t)cover->nodes + 1, sizeof *cover->offsets);
    cover->labels = gc_alloc(members.count, sizeof *cover->labels);
    if (status == GC_OK && (!cover->offsets || !cover->labels)) {
        status = gc_out_of_memory(error);
    }
    if (status == GC_OK) {
#pragma omp parallel for schedule(dynamic, 1024) num_threads(gc_threads_for(members.count))
        for (gc_node node = 0; node < cover->nodes; node++) {
            cover->offsets[node] =
                distinct_labels(places.members + places.starts[node],
                                places.starts[node + 1] - places.starts[node], members.labels);
        }
        gc_prefix_sum_wide(cover->offsets, (size_t)cover->nodes + 1);
#pragma omp parallel for num_threads(gc_threads_for(members.count))
        for (gc_node node = 0; node < cover->nodes; node++) {
            memcpy(cover->labels + cover->offsets[node], places.members + places.starts[node],
                   (cover->offsets[node + 1] - cover->offsets[node]) * sizeof(gc_node));
        }
    }
    gc_groups_free(&places);
    return status;
}

/* Shows a name from each side, since they are most often spelt in different ways. */
static gc_status refuse_strangers(const partition_file *file, gc_error *error) {
    const strangers *unknown = &file->unknown;
    gc_name_buffer buffer;
    gc_text known = gc_name(file->index->names, 0, &buffer);
    return gc_fail_at(file->input, unknown->first, error,
                      "node '%s' is not in the graph (%zu unknown name%s in all), and no node of "
                      "the graph, such as '%.*s', has a cluster",
                      unknown->name, unknown->count, unknown->count == 1 ? "" : "s",
                      GC_SHOWN(known));
}

static gc_status check_coverage(const partition_file *file, gc_text heading,
                                const gc_partition *partition, gc_error *error) {
    gc_node missing = 0;
#pragma omp parallel for reduction(+ : missing) num_threads(gc_threads_for(partition->nodes / 8))
    for (gc_node node = 0; node < partition->nodes; node++) {
        missing += partition->labels[node] == GC_NONE;
    }
    if (missing == 0 || (file->options.partial && missing < partition->nodes)) {
        return GC_OK;
    }
    if (missing == partition->nodes && file->unknown.count > 0) {
        return refuse_strangers(file, error);
    }
    gc_node node = 0;
    while (partition->labels[node] != GC_NONE) {
        node++;
    }
    gc_sink word = {0};
    gc_put_full_name(&word, file->index->names, node, gc_put_text);
    gc_text name = word.failed ? gc_text_of("") : (gc_text){word.bytes, word.length};
    bool plain = gc_text_equal(heading, GC_PLAIN_HEADING);
    gc_error_set(error,
                 "%s: node '%.*s' is missing%s%.*s: %u of the graph's %u nodes %s no cluster",
                 file->input->name, GC_SHOWN(name), plain ? "" : " from column ",
                 plain ? 0 : gc_text_shown_length(heading), heading.bytes, missing,
                 partition->nodes, missing == 1 ? "has" : "have");
    free(word.bytes);
    return GC_BAD_INPUT;
}

static gc_status append(partition_file *file, gc_text heading, gc_clustering *item,
                        gc_error *error) {
    gc_clusterings *list = file->list;
    char *name = gc_text_duplicate(heading);
    gc_status status = !name ? gc_out_of_memory(error)
                       : gc_clustering_overlaps(item)
                           ? gc_clusterings_add_cover(list, name, &item->cover, error)
                           : gc_clusterings_add(list, name, &item->partition, error);
    free(name);
    if (status != GC_OK) {
        return status;
    }
    gc_clustering *added = &list->items[list->count - 1];
    added->cluster_names = item->cluster_names;
    item->cluster_names = (gc_names){0};
    added->source = gc_duplicate_string(file->input->name);
    return added->source ? GC_OK : gc_out_of_memory(error);
}

static gc_status add_memberships(partition_file *file, gc_text heading, memberships members,
                                 label_codes *codes, gc_error *error) {
    if (members.count > GC_MAX_NODES) {
        return gc_fail(error, GC_BAD_INPUT, "%s: has more than %u memberships, which is the limit",
                       file->input->name, GC_MAX_NODES);
    }
    gc_node nodes = file->index->names->count;
    gc_clustering item = {.partition = {nodes, 0, gc_alloc(nodes, sizeof(gc_node))}};
    gc_status status = GC_OK;
    if (!item.partition.labels || !rank_labels(members, codes, &item.cluster_names)) {
        status = gc_out_of_memory(error);
    } else {
        item.partition.clusters = item.cluster_names.count;
        bool overlaps = place_labels(members, &item.partition);
        status = check_coverage(file, heading, &item.partition, error);
        if (status == GC_OK && overlaps) {
            item.cover = (gc_cover){nodes, item.partition.clusters};
            status = build_cover(members, &item.cover, error);
        }
    }
    status = status ? status : append(file, heading, &item, error);
    gc_partition_free(&item.partition);
    gc_cover_free(&item.cover);
    gc_names_free(&item.cluster_names);
    return status;
}

gc_status gc_add_memberships(partition_file *file, gc_text heading, memberships members,
                             label_codes *codes, gc_error *error) {
    if (!gc_names_repeat(file->index->names)) {
        return add_memberships(file, heading, members, codes, error);
    }
    memberships spread = {0};
    gc_status status = gc_spread_over_layers(file->index->names, members, &spread)
                           ? add_memberships(file, heading, spread, codes, error)
                           : gc_out_of_memory(error);
    free(spread.nodes);
    free(spread.labels);
    return status;
}

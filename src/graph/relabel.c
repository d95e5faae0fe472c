#include "gclust/graph/relabel.h"

#include "gclust/base/memory.h"
#include "gclust/graph/contingency.h"

typedef struct {
    gc_node shared, cluster, label;
} overlap;

/* Of equal overlaps the smaller cluster's comes first, since it is more of it. */
static int compare_overlaps(const void *left, const void *right) {
    const overlap *a = left;
    const overlap *b = right;
    return a->shared != b->shared     ? gc_compare_nodes(&b->shared, &a->shared)
           : a->cluster != b->cluster ? gc_compare_nodes(&b->cluster, &a->cluster)
                                      : gc_compare_nodes(&a->label, &b->label);
}

/* A cluster and its name to be: one of the model's, or else a new number. */
typedef struct {
    gc_node cluster;
    gc_node label;
    int64_t number;
} naming;

typedef struct {
    const gc_clustering *model;
    naming *namings;
    bool integers; /* all the names are */
} namer;

static gc_status match(const namer *job, const gc_partition *partition, gc_error *error) {
    gc_contingency table = {0};
    gc_status status = gc_contingency_build(partition, &job->model->partition, &table, error);
    gc_node cells = status == GC_OK ? table.starts[table.rows] : 0;
    overlap *overlaps = gc_alloc(cells, sizeof *overlaps);
    bool *taken = gc_alloc_zeroed(table.columns, sizeof *taken);
    status = status || (overlaps && taken) ? status : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (gc_node row = 0; row < table.rows; row++) {
            job->namings[row] = (naming){row, GC_NONE};
            for (gc_node at = table.starts[row]; at < table.starts[row + 1]; at++) {
                overlaps[at] = (overlap){table.cell_counts[at], row, table.cell_columns[at]};
            }
        }
        qsort(overlaps, cells, sizeof *overlaps, compare_overlaps);
        for (const overlap *pair = overlaps; pair < overlaps + cells; pair++) {
            if (!taken[pair->label] && job->namings[pair->cluster].label == GC_NONE) {
                job->namings[pair->cluster].label = pair->label;
                taken[pair->label] = true;
            }
        }
    }
    free(overlaps);
    free(taken);
    gc_contingency_free(&table);
    return status;
}

static gc_text name_of(const namer *job, const naming *item, gc_name_buffer *buffer) {
    return item->label == GC_NONE
               ? gc_number_name(item->number, buffer)
               : gc_label_or_number(&job->model->cluster_names, item->label, buffer);
}

static gc_text name_at(const void *job, gc_node rank, gc_name_buffer *buffer) {
    return name_of(job, &((const namer *)job)->namings[rank], buffer);
}

static int compare_namings(const void *left, const void *right, void *context) {
    const namer *job = context;
    gc_name_buffer buffers[2];
    return gc_compare_names(name_of(job, left, &buffers[0]), name_of(job, right, &buffers[1]),
                            job->integers);
}

/* Numbers the clusters that matched none. Returns whether all names are plain numbers. */
static bool number_the_rest(namer *job, gc_node clusters) {
    int64_t highest = -1;
    bool numbers = true;
    for (gc_node label = 0; label < job->model->partition.clusters; label++) {
        gc_name_buffer buffer;
        int64_t number = -1;
        gc_text text = gc_label_or_number(&job->model->cluster_names, label, &buffer);
        numbers &= gc_parse_plain_integer(text, &number);
        job->integers &= gc_text_is_integer(text);
        highest = number > highest && number < INT64_MAX - GC_NONE ? number : highest;
    }
    for (naming *item = job->namings; item < job->namings + clusters; item++) {
        item->number = item->label == GC_NONE ? ++highest : 0;
    }
    return numbers;
}

static bool store_names(const namer *job, gc_node count, bool numbers, gc_names *names) {
    if (!numbers) {
        return gc_names_collect(count, name_at, job, names);
    }
    *names = (gc_names){count, gc_alloc(count, sizeof *names->numbers)};
    for (gc_node rank = 0; names->numbers && rank < count; rank++) {
        gc_name_buffer buffer;
        gc_parse_plain_integer(name_at(job, rank, &buffer), &names->numbers[rank]);
    }
    return names->numbers != NULL;
}

gc_status gc_take_labels(const gc_clustering *model, gc_clustering *clustering, gc_error *error) {
    gc_partition *partition = &clustering->partition;
    gc_partition ranks = {0};
    namer job = {model, gc_alloc(partition->clusters, sizeof(naming)), true};
    gc_status status =
        job.namings ? gc_partition_canonicalize(partition, error) : gc_out_of_memory(error);
    status = status ? status : gc_partition_singletons(partition->clusters, &ranks, error);
    status = status ? status : match(&job, partition, error);
    if (status == GC_OK) {
        bool numbers = number_the_rest(&job, ranks.nodes);
        qsort_r(job.namings, ranks.nodes, sizeof(naming), compare_namings, &job);
        for (gc_node rank = 0; rank < ranks.nodes; rank++) {
            ranks.labels[job.namings[rank].cluster] = rank;
        }
        gc_partition_compose(partition, &ranks);
        status = store_names(&job, ranks.nodes, numbers, &clustering->cluster_names)
                     ? GC_OK
                     : gc_out_of_memory(error);
    }
    gc_partition_free(&ranks);
    free(job.namings);
    return status;
}

/* Each file appears whole or not at all, and a repetition's partition is written last. So a
 * repetition is finished exactly if that file is there. */
#include "keep.h"

#include "gclust/base/ranks.h"
#include "gclust/build/fingerprint.h"
#include "gclust/formats/numbered_edges.h"
#include "gclust/formats/write.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILE_PREFIX "repetition"

enum { LONGEST_FILE_NAME = 128 };

typedef struct {
    char text[PATH_MAX];
} file_path;

static gc_status compare_settings(const char *folder, const char *path, gc_text settings,
                                  gc_error *error) {
    gc_input file = {0};
    gc_status status = gc_input_open(path, &file, error);
    gc_text saved = gc_input_text(&file);
    for (gc_text line; status == GC_OK && gc_next_line(&settings, &line);) {
        gc_text saved_line = {0};
        if (!gc_next_line(&saved, &saved_line) || !gc_text_equal(line, saved_line)) {
            status =
                gc_fail(error, GC_USAGE,
                        "%s was made with another %.*s; give --keep a new folder, or remove it",
                        folder, (int)strcspn(line.bytes, "\t"), line.bytes);
        }
    }
    gc_input_close(&file);
    return status;
}

static gc_status make_folder(const char *folder, gc_error *error) {
    file_path part;
    for (size_t end = 1; end <= strlen(folder); end++) {
        if (folder[end] != '/' && folder[end] != '\0') {
            continue;
        }
        snprintf(part.text, sizeof part.text, "%.*s", (int)end, folder);
        if (mkdir(part.text, 0777) != 0 && errno != EEXIST && access(part.text, F_OK) != 0) {
            return gc_fail(error, GC_FAILED, "%s: cannot make the folder: %s", part.text,
                           strerror(errno));
        }
    }
    return GC_OK;
}

/* Repetitions of unknown origin must be neither reused nor overwritten. */
static gc_status check_unused(const char *folder, gc_error *error) {
    DIR *listing = opendir(folder);
    if (!listing) {
        return gc_fail(error, GC_FAILED, "%s: cannot open the folder: %s", folder, strerror(errno));
    }
    gc_status status = GC_OK;
    for (const struct dirent *entry; status == GC_OK && (entry = readdir(listing));) {
        if (strncmp(entry->d_name, FILE_PREFIX, strlen(FILE_PREFIX)) == 0) {
            status = gc_fail(error, GC_USAGE,
                             "%s holds %s but no settings.tsv; give --keep a new folder", folder,
                             entry->d_name);
        }
    }
    closedir(listing);
    return status;
}

static gc_status open_folder(const char *folder, gc_text settings, gc_error *error) {
    file_path path;
    snprintf(path.text, sizeof path.text, "%s/settings.tsv", folder);
    if (access(path.text, F_OK) == 0) {
        return compare_settings(folder, path.text, settings, error);
    }
    gc_output output = {0};
    gc_status status = make_folder(folder, error);
    if (status == GC_OK) {
        status = check_unused(folder, error);
    }
    if (status == GC_OK) {
        status = gc_output_open(path.text, &output, error);
    }
    if (status == GC_OK) {
        fwrite(settings.bytes, 1, settings.length, output.stream);
    }
    return gc_output_close(&output, status, error);
}

gc_status gc_keep_open(const char *path, const gc_job *job, gc_error *error) {
    if (strlen(path) + LONGEST_FILE_NAME > PATH_MAX) {
        return gc_fail(error, GC_USAGE, "the path given to --keep is too long");
    }
    gc_sink signature = {0};
    gc_put_formatted(&signature, "version\t" GC_VERSION "\ngraph\t%016" PRIx64 "\n",
                     gc_graph_fingerprint(&job->input));
    gc_put_signature(&signature, job->command);
    gc_text settings = {signature.bytes, signature.length};
    bool first = gc_ranks().rank == 0;
    gc_status status = signature.failed ? gc_out_of_memory(error) : GC_OK;
    status = gc_ranks_agree(first && !status ? open_folder(path, settings, error) : status, error);
    if (status == GC_OK && !first) {
        status = open_folder(path, settings, error);
    }
    free(signature.bytes);
    /* No rank may save a repetition while another still expects an unused folder. */
    return gc_ranks_agree(status, error);
}

static file_path path_of(const gc_keep *folder, size_t index, const char *content) {
    file_path path;
    snprintf(path.text, sizeof path.text, "%s/" FILE_PREFIX "%zu.%s%s%s.tsv", folder->path,
             index + 1, folder->variant.text, folder->variant.text[0] ? "." : "", content);
    return path;
}

static gc_status mendable(gc_status status, gc_error *error) {
    return status == GC_BAD_INPUT
               ? gc_fail(error, status, "%s; remove that file to compute it again", error->message)
               : status;
}

/* Reads up to `most` partitions, or none if there is no such file. */
static gc_status load_columns(const gc_keep *folder, file_path path, size_t most,
                              gc_clusterings *list, gc_error *error) {
    if (access(path.text, F_OK) != 0) {
        return GC_OK;
    }
    gc_read_report report = {0};
    gc_clustering_read_options options = {.no_comments = true};
    gc_status status =
        gc_read_clusterings(path.text, &folder->input->names, &options, list, &report, error);
    for (size_t at = 0; status == GC_OK && at < list->count; at++) {
        status = list->count > most || gc_clustering_overlaps(&list->items[at])
                     ? gc_fail(error, GC_BAD_INPUT, "%s: is not as --keep wrote it", path.text)
                     : gc_partition_canonicalize(&list->items[at].partition, error);
    }
    return mendable(status, error);
}

static gc_status load(void *context, size_t index, gc_partition *lifted, gc_error *error) {
    gc_keep *folder = context;
    gc_clusterings list = {0};
    gc_status status = load_columns(folder, path_of(folder, index, "partition"), 1, &list, error);
    if (status == GC_OK && list.count > 0) {
        gc_partition_swap(lifted, &list.items[0].partition);
        folder->reused++;
    }
    gc_clusterings_free(&list);
    return status;
}

static gc_status save_columns(const gc_keep *folder, file_path path, gc_clusterings list,
                              gc_error *error) {
    gc_output output = {0};
    gc_status status = gc_output_open(path.text, &output, error);
    if (status == GC_OK) {
        status = gc_write_clusterings(&output, NULL, folder->input, &list, error);
    }
    return gc_output_close(&output, status, error);
}

static gc_status save_labels(const gc_keep *folder, file_path path, char *heading,
                             const gc_partition *partition, gc_error *error) {
    gc_clustering column = {.name = heading, .partition = *partition};
    return save_columns(folder, path, (gc_clusterings){&column, 1}, error);
}

static gc_status save_graph(file_path path, const gc_graph *graph, gc_error *error) {
    gc_output output = {0};
    gc_status status = gc_output_open(path.text, &output, error);
    if (status == GC_OK) {
        status = gc_write_numbered_edges(&output, graph, error);
    }
    for (gc_node node = 0; status == GC_OK && node < graph->nodes; node++) {
        if (gc_graph_degree(graph, node) == 0 && gc_graph_loop(graph, node) == 0) {
            fprintf(output.stream, "%u\t%u\t0\n", node, node); /* declares it, in three columns */
        }
    }
    return gc_output_close(&output, status, error);
}

static gc_status save(void *context, size_t index, const gc_coarsening *coarsening,
                      const gc_partition *lifted, gc_error *error) {
    const gc_keep *folder = context;
    gc_status status =
        save_labels(folder, path_of(folder, index, "table"), "coarse", &coarsening->table, error);
    if (status == GC_OK) {
        status = save_graph(path_of(folder, index, "graph"), &coarsening->coarse, error);
    }
    if (status == GC_OK) {
        status = save_labels(folder, path_of(folder, index, "partition"), "cluster", lifted, error);
    }
    return status;
}

static file_path population_path(const gc_keep *folder, uint64_t key) {
    file_path path;
    snprintf(path.text, sizeof path.text, "%s/population.%s%s%016" PRIx64 ".tsv", folder->path,
             folder->variant.text, folder->variant.text[0] ? "." : "", key);
    return path;
}

/* The headings say which round the members are from, as in round12:3. */
static gc_status load_rounds(void *context, gc_pasco_state *state, gc_error *error) {
    const gc_keep *folder = context;
    file_path path = population_path(folder, state->key);
    gc_clusterings list = {0};
    gc_status status = load_columns(folder, path, GC_MOST_MEMBERS, &list, error);
    if (status == GC_OK && list.count > 0) {
        const char *heading = list.items[0].name;
        state->rounds = strncmp(heading, "round", 5) == 0 ? strtoul(heading + 5, NULL, 10) : 0;
        if (state->rounds < 2 || state->rounds > GC_MOST_ROUNDS ||
            list.count != gc_members_after(state->rounds)) {
            status = mendable(
                gc_fail(error, GC_BAD_INPUT, "%s: is not as --keep wrote it", path.text), error);
        }
    }
    for (; status == GC_OK && state->count < list.count; state->count++) {
        gc_partition_swap(&state->members[state->count], &list.items[state->count].partition);
    }
    gc_clusterings_free(&list);
    return status;
}

static gc_status save_rounds(void *context, const gc_pasco_state *state, gc_error *error) {
    gc_heading headings[GC_MOST_MEMBERS];
    gc_clustering columns[GC_MOST_MEMBERS];
    for (size_t at = 0; at < state->count; at++) {
        snprintf(headings[at].text, sizeof headings[at].text, "round%zu:%zu", state->rounds,
                 at + 1);
        columns[at] = (gc_clustering){.name = headings[at].text, .partition = state->members[at]};
    }
    return save_columns(context, population_path(context, state->key),
                        (gc_clusterings){columns, state->count}, error);
}

void gc_keep_start(const char *path, gc_heading variant, const gc_named_graph *input,
                   gc_keep *folder) {
    *folder = (gc_keep){path, variant, input, {load, save, load_rounds, save_rounds, folder}};
}

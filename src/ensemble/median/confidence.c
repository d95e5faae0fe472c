/* The consensus joins the ensemble as one more input, so that no atom straddles its clusters. That
 * adds exactly 1 to each node's sum for its own cluster, and nothing to the others. */
#include "gclust/ensemble/confidence.h"

#include "census.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

/* The indices of one label add up to at most 1, so it has at most this many matches. */
enum { MOST_MATCHES = 20 };

/* For each label, the clusters that resemble it, each with its Jaccard index. */
typedef struct {
    uint64_t *starts;
    gc_entry *entries;
} matches;

static double jaccard(const gc_census *census, gc_node cluster, gc_node label, gc_node common) {
    return common / ((double)census->clusters[cluster].size + census->label_sizes[label] - common);
}

/* Counts the matches of each label or, once there are `entries`, writes them back to front. */
static void visit_matches(const gc_census *census, matches *found) {
    for (gc_node index = 0; index < census->partition.clusters; index++) {
        const gc_census_cluster *cluster = &census->clusters[index];
        for (size_t slot = 0; slot < (size_t)1 << cluster->bits; slot++) {
            gc_census_cell cell = cluster->cells[slot];
            double likeness = cell.count ? jaccard(census, index, cell.key - 1, cell.count) : 0;
            if (likeness >= 1.0 / MOST_MATCHES && found->entries) {
                found->entries[--found->starts[cell.key - 1]] = (gc_entry){index, likeness};
            } else if (likeness >= 1.0 / MOST_MATCHES) {
                found->starts[cell.key - 1]++;
            }
        }
    }
}

static bool find_matches(const gc_census *census, matches *found) {
    found->starts = gc_alloc_zeroed((size_t)census->label_count + 1, sizeof *found->starts);
    if (!found->starts) {
        return false;
    }
    visit_matches(census, found);
    for (gc_node label = 0; label < census->label_count; label++) {
        found->starts[label + 1] += found->starts[label];
    }
    found->entries = gc_alloc(found->starts[census->label_count], sizeof *found->entries);
    if (found->entries) {
        visit_matches(census, found);
    }
    return found->entries != NULL;
}

static gc_confidence judge_atom(const gc_census *census, const matches *found, gc_node atom) {
    gc_profile profile = gc_census_atom(census, atom);
    gc_node own = census->partition.labels[atom];
    gc_tally tally =
        gc_tally_begin(&census->accumulators[omp_get_thread_num()],
                       (uint64_t)profile.length * MOST_MATCHES, census->partition.clusters);
    gc_confidence sums = {-1, 0, GC_NONE};
    for (gc_node at = 0; at < profile.length; at++) {
        gc_node label = profile.labels[at];
        sums.own += jaccard(census, own, label, gc_census_count(census, own, label));
        for (uint64_t match = found->starts[label]; match < found->starts[label + 1]; match++) {
            gc_tally_add(&tally, found->entries[match].key, found->entries[match].sum);
        }
    }
    for (uint32_t at = 0; at < tally.count; at++) {
        gc_entry entry = gc_tally_take(&tally, at);
        if (entry.key != own &&
            (entry.sum > sums.rival || (entry.sum == sums.rival && entry.key < sums.runner_up))) {
            sums.rival = entry.sum;
            sums.runner_up = entry.key;
        }
    }
    double inputs = profile.length - 1;
    return (gc_confidence){sums.own / inputs, sums.rival / inputs, sums.runner_up};
}

static gc_status judge_nodes(const gc_census *census, gc_confidence **result, gc_error *error) {
    const gc_partition *atoms = &census->ensemble->atoms;
    matches found = {0};
    gc_confidence *of_atoms = gc_alloc(atoms->clusters, sizeof *of_atoms);
    gc_confidence *of_nodes =
        of_atoms && find_matches(census, &found) ? gc_alloc(atoms->nodes, sizeof *of_nodes) : NULL;
    if (of_nodes) {
#pragma omp parallel num_threads(gc_threads_for(atoms->nodes * census->ensemble->count))
        {
#pragma omp for schedule(dynamic, 256)
            for (gc_node atom = 0; atom < atoms->clusters; atom++) {
                of_atoms[atom] = judge_atom(census, &found, atom);
            }
#pragma omp for
            for (gc_node node = 0; node < atoms->nodes; node++) {
                of_nodes[node] = of_atoms[atoms->labels[node]];
            }
        }
    }
    free(found.starts);
    free(found.entries);
    free(of_atoms);
    *result = of_nodes;
    return of_nodes ? GC_OK : gc_out_of_memory(error);
}

gc_status gc_confidences(const gc_partition *inputs, size_t count, const gc_partition *consensus,
                         gc_confidence **result, gc_error *error) {
    gc_ensemble ensemble = {0};
    gc_partition of_atoms = {0};
    gc_census census = {0};
    gc_partition *all = gc_alloc(count + 1, sizeof *all);
    gc_status status = all ? GC_OK : gc_out_of_memory(error);
    *result = NULL;
    if (status == GC_OK) {
        for (size_t at = 0; at <= count; at++) {
            all[at] = at < count ? inputs[at] : *consensus;
        }
        status = gc_ensemble_build(all, count + 1, &ensemble, error);
    }
    if (status == GC_OK) {
        status = gc_partition_of_parts(&ensemble.atoms, consensus, &of_atoms, error);
    }
    status = status == GC_OK ? gc_census_take(&ensemble, &of_atoms, &census, error) : status;
    status = status == GC_OK ? judge_nodes(&census, result, error) : status;
    gc_census_free(&census);
    gc_ensemble_free(&ensemble);
    gc_partition_free(&of_atoms);
    free(all);
    return status;
}

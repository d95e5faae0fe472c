#include "census.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

enum { STRIP = 128 };

static inline uint32_t home_slot(const gc_census_cluster *cluster, gc_node label) {
    return (label * 0x9e3779b1U) >> (32 - cluster->bits);
}

static inline gc_census_cell *find_cell(const gc_census_cluster *cluster, gc_node label) {
    uint32_t mask = UINT32_MAX >> (32 - cluster->bits);
    uint32_t slot = home_slot(cluster, label);
    /* The product is 0 for a free slot and for the label's own, which makes one branch of two. */
    while ((uint64_t)cluster->cells[slot].key * (cluster->cells[slot].key ^ (label + 1)) != 0) {
        slot = (slot + 1) & mask;
    }
    return &cluster->cells[slot];
}

static void add_count(gc_census_cluster *cluster, gc_node label, gc_node count) {
    gc_census_cell *cell = find_cell(cluster, label);
    cluster->used += cell->key == 0;
    *cell = (gc_census_cell){label + 1, cell->count + count};
}

/* Keeps the table at most half full after `more` new labels. Counts of 0 go when it is rebuilt. */
static bool make_room(gc_census_cluster *cluster, gc_node more) {
    size_t slots = cluster->cells ? (size_t)1 << cluster->bits : 0;
    if (2 * ((size_t)cluster->used + more) <= slots) {
        return true;
    }
    size_t needed = more;
    for (size_t slot = 0; slot < slots; slot++) {
        needed += cluster->cells[slot].count > 0;
    }
    gc_census_cluster grown = *cluster;
    grown.bits = 64 - (uint32_t)__builtin_clzll(3 * needed);
    grown.used = 0;
    grown.cells =
        grown.bits <= 32 ? gc_alloc_zeroed((size_t)1 << grown.bits, sizeof *grown.cells) : NULL;
    if (!grown.cells) {
        return false;
    }
    for (size_t slot = 0; slot < slots; slot++) {
        if (cluster->cells[slot].count > 0) {
            add_count(&grown, cluster->cells[slot].key - 1, cluster->cells[slot].count);
        }
    }
    free(cluster->cells);
    *cluster = grown;
    return true;
}

/* A label of up to a quarter of the nodes is no majority until half of them have come or gone. */
static void update_signature(gc_census *census, gc_node index, gc_node turnover) {
    gc_census_cluster *cluster = &census->clusters[index];
    if (turnover < cluster->leeway) {
        cluster->leeway -= turnover;
        return;
    }
    gc_signature signature = {0};
    for (size_t slot = 0; cluster->cells && slot < (size_t)1 << cluster->bits; slot++) {
        if (cluster->cells[slot].count > cluster->size / 4) {
            gc_signature_add(&signature, cluster->cells[slot].key - 1);
        }
    }
    census->signatures[index] = signature;
    cluster->leeway = cluster->size / 2;
}

gc_node gc_census_count(const gc_census *census, gc_node cluster, gc_node label) {
    return find_cell(&census->clusters[cluster], label)->count;
}

gc_pair_sum gc_census_agreement(const gc_census *census, const gc_profile *profile,
                                gc_node cluster) {
    const gc_census_cluster table = census->clusters[cluster];
    if (!profile->counts) {
        uint64_t sum = 0;
        for (gc_node at = 0; at < profile->length; at++) {
            sum += find_cell(&table, profile->labels[at])->count;
        }
        return (gc_pair_sum)sum * profile->size;
    }
    gc_pair_sum sum = 0;
    for (gc_node at = 0; at < profile->length; at++) {
        sum += (gc_pair_sum)profile->counts[at] * find_cell(&table, profile->labels[at])->count;
    }
    return sum;
}

void gc_census_prefetch(const gc_census *census, const gc_profile *profile, gc_node cluster) {
    const gc_census_cluster *table = &census->clusters[cluster];
    for (gc_node at = 0; at < profile->common; at++) {
        __builtin_prefetch(&table->cells[home_slot(table, profile->labels[at])]);
    }
}

bool gc_census_move(gc_census *census, const gc_node *atoms, gc_node count, gc_profile profile,
                    gc_node target) {
    gc_node source = census->partition.labels[atoms[0]];
    if (target == GC_NONE) {
        target = census->vacancy_count > 0 ? census->vacancies[--census->vacancy_count]
                                           : census->partition.clusters++;
    }
    gc_census_cluster *from = &census->clusters[source];
    gc_census_cluster *to = &census->clusters[target];
    if (!make_room(to, profile.length)) {
        return false;
    }
    for (gc_node at = 0; at < profile.length; at++) {
        gc_node nodes = profile.counts ? profile.counts[at] : profile.size;
        find_cell(from, profile.labels[at])->count -= nodes;
        add_count(to, profile.labels[at], nodes);
    }
    for (gc_node at = 0; at < count; at++) {
        census->partition.labels[atoms[at]] = target;
    }
    census->turnovers[source] += profile.size;
    census->turnovers[target] += profile.size;
    to->size += profile.size;
    from->size -= profile.size;
    if (from->size == 0) {
        free(from->cells);
        *from = (gc_census_cluster){0};
        census->vacancies[census->vacancy_count++] = source;
    }
    update_signature(census, source, profile.size);
    update_signature(census, target, profile.size);
    return true;
}

static void swap_clusters(gc_census *census, gc_node a, gc_node b) {
    gc_census_cluster cluster = census->clusters[a];
    gc_signature signature = census->signatures[a];
    uint64_t turnover = census->turnovers[a];
    census->clusters[a] = census->clusters[b];
    census->signatures[a] = census->signatures[b];
    census->turnovers[a] = census->turnovers[b];
    census->clusters[b] = cluster;
    census->signatures[b] = signature;
    census->turnovers[b] = turnover;
}

bool gc_census_arrange(gc_census *census) {
    gc_node count = census->partition.clusters;
    gc_node used = count - census->vacancy_count;
    gc_node mean = census->ensemble->atoms.nodes / used;
    gc_node *places = gc_alloc(count, sizeof *places);
    if (!places) {
        return false;
    }
    gc_node large = 0;
    for (gc_node old = 0; old < count; old++) {
        large += census->clusters[old].size > mean;
    }
    gc_node next[] = {used, large, 0}; /* for the empty, the small and the large */
    for (gc_node old = 0; old < count; old++) {
        gc_node size = census->clusters[old].size;
        places[old] = next[(size > 0) + (size > mean)]++;
        census->vacancies[old] = size > 0 ? places[old] : GC_NONE;
    }
    for (gc_node at = 0; at < count; at++) {
        for (gc_node place; (place = places[at]) != at;) {
            swap_clusters(census, at, place);
            places[at] = places[place];
            places[place] = place;
        }
    }
    free(places);
    gc_partition_compose(&census->partition, &(gc_partition){count, used, census->vacancies});
    census->vacancy_count = 0;
    census->arranged = used;
    return true;
}

gc_tally gc_census_tally(const gc_census *census, const gc_node *atoms, gc_node count) {
    gc_tally tally = gc_tally_begin(&census->accumulators[omp_get_thread_num()],
                                    count * census->ensemble->count, census->label_count);
    for (gc_node at = 0; at < count; at++) {
        if (at + 4 < count) {
            __builtin_prefetch(gc_census_atom(census, atoms[at + 4]).labels);
        }
        gc_profile atom = gc_census_atom(census, atoms[at]);
        for (gc_node index = 0; index < atom.length; index++) {
            gc_tally_add(&tally, atom.labels[index], atom.size);
        }
    }
    return tally;
}

/* `firsts` holds the number of each input's first label. */
static void gather_labels(gc_census *census, const gc_node *firsts) {
    const gc_ensemble *ensemble = census->ensemble;
    size_t atoms = ensemble->atoms.clusters;
#pragma omp parallel num_threads(gc_threads_for(atoms * ensemble->count))
    {
#pragma omp for schedule(dynamic)
        for (size_t input = 0; input < ensemble->count; input++) {
            gc_node *sizes = census->label_sizes + firsts[input];
            for (size_t atom = 0; atom < atoms; atom++) {
                sizes[ensemble->inputs[input].labels[atom]] += ensemble->sizes[atom];
            }
        }
        /* A transposition, in strips that stay in the cache however many inputs there are. */
#pragma omp for
        for (size_t first = 0; first < atoms; first += STRIP) {
            size_t end = atoms - first < STRIP ? atoms : first + STRIP;
            for (size_t input = 0; input < ensemble->count; input++) {
                const gc_node *labels = ensemble->inputs[input].labels;
                for (size_t atom = first; atom < end; atom++) {
                    gc_node label = firsts[input] + labels[atom];
                    census->labels[atom * ensemble->count + input] = label;
                    census->company[atom] += census->label_sizes[label];
                }
            }
        }
    }
}

static gc_status number_labels(gc_census *census, gc_error *error) {
    const gc_ensemble *ensemble = census->ensemble;
    uint64_t total = 0;
    for (size_t input = 0; input < ensemble->count; input++) {
        total += ensemble->inputs[input].clusters;
    }
    if (total > GC_MAX_NODES) {
        return gc_fail(error, GC_FAILED, "the partitions have more than %u clusters in all",
                       GC_MAX_NODES);
    }
    gc_node *firsts = gc_alloc(ensemble->count, sizeof *firsts);
    census->label_sizes = gc_alloc_zeroed(total, sizeof(gc_node));
    gc_status status = firsts && census->label_sizes ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        for (size_t input = 0; input < ensemble->count; input++) {
            firsts[input] = census->label_count;
            census->label_count += ensemble->inputs[input].clusters;
        }
        gather_labels(census, firsts);
    }
    free(firsts);
    return status;
}

static bool count_cluster(gc_census *census, const gc_groups *groups, gc_node index) {
    const gc_node *atoms = groups->members + groups->starts[index];
    gc_node count = groups->starts[index + 1] - groups->starts[index];
    gc_census_cluster *cluster = &census->clusters[index];
    for (gc_node at = 0; at < count; at++) {
        cluster->size += census->ensemble->sizes[atoms[at]];
    }
    gc_tally tally = gc_census_tally(census, atoms, count);
    bool roomy = make_room(cluster, tally.count);
    for (uint32_t at = 0; at < tally.count; at++) {
        gc_entry entry = gc_tally_take(&tally, at);
        if (roomy) {
            add_count(cluster, entry.key, (gc_node)entry.sum);
        }
    }
    update_signature(census, index, 0);
    return roomy;
}

static gc_status count_clusters(gc_census *census, gc_error *error) {
    gc_node atoms = census->partition.nodes;
    gc_groups groups = {0};
    census->accumulators =
        gc_accumulators_create(census->label_count > atoms ? census->label_count : atoms);
    gc_status status = census->accumulators ? gc_groups_build(&census->partition, &groups, error)
                                            : gc_out_of_memory(error);
    bool counted = true;
#pragma omp parallel for schedule(dynamic, groups.clusters / 1024 + 1) reduction(&& : counted)     \
    num_threads(gc_threads_for(atoms * census->ensemble->count))
    for (gc_node cluster = 0; cluster < groups.clusters; cluster++) {
        counted = counted && count_cluster(census, &groups, cluster);
    }
    gc_groups_free(&groups);
    return counted ? status : gc_out_of_memory(error);
}

gc_status gc_census_take(const gc_ensemble *ensemble, const gc_partition *start, gc_census *census,
                         gc_error *error) {
    size_t atoms = start->nodes;
    *census = (gc_census){
        .ensemble = ensemble,
        .labels = gc_alloc(atoms * ensemble->count, sizeof(gc_node)),
        .company = gc_alloc_zeroed(atoms, sizeof(uint64_t)),
        .clusters = gc_alloc_zeroed(atoms, sizeof(gc_census_cluster)),
        .signatures = gc_alloc(atoms, sizeof(gc_signature)),
        .turnovers = gc_alloc_zeroed(atoms, sizeof(uint64_t)),
        .vacancies = gc_alloc(atoms, sizeof(gc_node)),
    };
    gc_status status = census->labels && census->company && census->clusters &&
                               census->signatures && census->turnovers && census->vacancies
                           ? gc_partition_copy(start, &census->partition, error)
                           : gc_out_of_memory(error);
    status = status == GC_OK ? number_labels(census, error) : status;
    return status == GC_OK ? count_clusters(census, error) : status;
}

void gc_census_free(gc_census *census) {
    for (gc_node cluster = 0; cluster < census->partition.clusters; cluster++) {
        free(census->clusters[cluster].cells);
    }
    gc_partition_free(&census->partition);
    gc_accumulators_free(census->accumulators);
    free(census->label_sizes);
    free(census->labels);
    free(census->company);
    free(census->clusters);
    free(census->signatures);
    free(census->turnovers);
    free(census->vacancies);
    *census = (gc_census){0};
}

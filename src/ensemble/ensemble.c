/* Finds the atoms by hashing each node's labels, and then checks that no two hashes collided. */
#include "gclust/ensemble/ensemble.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "order.h"

enum { BLOCK = 2048, LOOK_AHEAD = 16 };

typedef struct {
    const gc_partition *inputs;
    size_t count;
    gc_node nodes;
    uint64_t *hashes;
    gc_node *firsts; /* for each node, the first one with the same hash */
} atom_search;

static void hash_nodes(const atom_search *search, uint64_t salt) {
#pragma omp parallel for schedule(dynamic, 4)                                                      \
    num_threads(gc_threads_for(search->nodes * search->count))
    for (size_t start = 0; start < search->nodes; start += BLOCK) {
        size_t length = search->nodes - start < BLOCK ? search->nodes - start : BLOCK;
        uint64_t *hashes = search->hashes + start;
        for (size_t at = 0; at < length; at++) {
            hashes[at] = salt;
        }
        /* Two inputs fill a word, which halves the mixing. */
        for (size_t input = 0; input < search->count; input += 2) {
            const gc_node *low = search->inputs[input].labels + start;
            const gc_node *high = search->inputs[(input + 1) % search->count].labels + start;
            for (size_t at = 0; at < length; at++) {
                hashes[at] = gc_random_at(hashes[at] ^ ((uint64_t)high[at] << 32 | low[at]), 0);
            }
        }
    }
}

/* Returns the slot of a node's hash, which ends up holding 1 + the first node that has it. */
static gc_node claim_slot(const uint64_t *hashes, gc_node *table, size_t slots, gc_node node) {
    size_t slot = gc_random_scale(hashes[node], slots);
    for (;;) {
        gc_node held = __atomic_load_n(&table[slot], __ATOMIC_RELAXED);
        if (held != 0 && hashes[held - 1] != hashes[node]) {
            slot = slot + 1 < slots ? slot + 1 : 0;
        } else if ((held != 0 && held <= node) ||
                   __atomic_compare_exchange_n(&table[slot], &held, node + 1, false,
                                               __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
            return (gc_node)slot;
        }
    }
}

static bool find_firsts(const atom_search *search) {
    size_t slots = 2 * (size_t)search->nodes;
    gc_node *table = gc_alloc_zeroed(slots, sizeof *table);
    if (!table) {
        return false;
    }
#pragma omp parallel num_threads(gc_threads_for(search->nodes))
    {
#pragma omp for schedule(dynamic, BLOCK)
        for (gc_node node = 0; node < search->nodes; node++) {
            if (node + LOOK_AHEAD < search->nodes) {
                uint64_t later = search->hashes[node + LOOK_AHEAD];
                __builtin_prefetch(&table[gc_random_scale(later, slots)]);
            }
            search->firsts[node] = claim_slot(search->hashes, table, slots, node);
        }
#pragma omp for
        for (gc_node node = 0; node < search->nodes; node++) {
            search->firsts[node] = table[search->firsts[node]] - 1;
        }
    }
    free(table);
    return true;
}

static bool hashes_collided(const atom_search *search) {
    gc_node differences = 0;
#pragma omp parallel num_threads(gc_threads_for(search->nodes * search->count))
    for (size_t input = 0; input < search->count; input++) {
        const gc_node *labels = search->inputs[input].labels;
        gc_node found = 0;
#pragma omp for nowait
        for (gc_node node = 0; node < search->nodes; node++) {
            found |= labels[node] ^ labels[search->firsts[node]];
        }
        __atomic_fetch_or(&differences, found, __ATOMIC_RELAXED);
    }
    return differences != 0;
}

/* Fills in the atoms and their sizes. Returns each atom's first node, or NULL without memory. */
static gc_node *number_atoms(const atom_search *search, gc_ensemble *ensemble) {
    gc_node *atoms = ensemble->atoms.labels;
#pragma omp parallel for num_threads(gc_threads_for(search->nodes))
    for (gc_node node = 0; node < search->nodes; node++) {
        atoms[node] = search->firsts[node] == node;
    }
    ensemble->atoms.clusters = gc_prefix_sum(atoms, search->nodes);
    gc_node *leaders = gc_alloc(ensemble->atoms.clusters, sizeof *leaders);
    if (!leaders) {
        return NULL;
    }
#pragma omp parallel for num_threads(gc_threads_for(search->nodes))
    for (gc_node node = 0; node < search->nodes; node++) {
        if (search->firsts[node] == node) {
            leaders[atoms[node]] = node;
        } else {
            atoms[node] = atoms[search->firsts[node]];
        }
    }
    ensemble->sizes = gc_partition_sizes(&ensemble->atoms);
    return leaders;
}

static bool restrict_to_atoms(const gc_partition *input, const gc_node *leaders, gc_node atoms,
                              gc_partition *result) {
    gc_node *numbers = gc_alloc_zeroed(input->clusters, sizeof *numbers);
    gc_node *labels = gc_alloc(atoms, sizeof *labels);
    gc_node clusters = 0;
    bool allocated = numbers && labels;
    for (gc_node atom = 0; allocated && atom < atoms; atom++) {
        gc_node *number = &numbers[input->labels[leaders[atom]]];
        if (*number == 0) {
            *number = ++clusters;
        }
        labels[atom] = *number - 1;
    }
    *result = (gc_partition){atoms, clusters, labels};
    free(numbers);
    return allocated;
}

static int compare_inputs(const void *left, const void *right) {
    const gc_partition *a = left;
    const gc_partition *b = right;
    if (a->clusters != b->clusters) {
        return a->clusters < b->clusters ? -1 : 1;
    }
    for (gc_node atom = 0; atom < a->nodes; atom++) {
        if (a->labels[atom] != b->labels[atom]) {
            return a->labels[atom] < b->labels[atom] ? -1 : 1;
        }
    }
    return 0;
}

/* Replaces an array with one value for each atom by one in the given order. */
static bool reorder(gc_node **values, const gc_node *order, gc_node atoms) {
    gc_node *reordered = gc_alloc(atoms, sizeof *reordered);
    if (!reordered) {
        return false;
    }
    for (gc_node at = 0; at < atoms; at++) {
        reordered[at] = (*values)[order[at]];
    }
    free(*values);
    *values = reordered;
    return true;
}

static bool renumber_atoms(gc_ensemble *ensemble, const gc_node *order, gc_node *numbers) {
    gc_node atoms = ensemble->atoms.clusters;
    bool done = true;
#pragma omp parallel num_threads(gc_threads_for(atoms * ensemble->count))
    {
#pragma omp for schedule(dynamic) reduction(&& : done) nowait
        for (size_t at = 0; at <= ensemble->count; at++) {
            gc_node **values =
                at < ensemble->count ? &ensemble->inputs[at].labels : &ensemble->sizes;
            done = done && reorder(values, order, atoms);
        }
#pragma omp for
        for (gc_node at = 0; at < atoms; at++) {
            numbers[order[at]] = at;
        }
    }
    gc_partition_compose(&ensemble->atoms, &(gc_partition){atoms, atoms, numbers});
    return done;
}

static gc_status sort_ensemble(gc_ensemble *ensemble, gc_error *error) {
    gc_partition *inputs = ensemble->inputs;
    size_t count = ensemble->count;
    qsort(inputs, count, sizeof *inputs, compare_inputs);
    gc_node *order = gc_alloc(inputs->nodes, sizeof *order);
    gc_node *numbers = gc_alloc(inputs->nodes, sizeof *numbers);
    gc_status status = order && numbers ? gc_order_by_clusters(&inputs[(count - 1) / 2],
                                                               &inputs[count - 1], order, error)
                                        : gc_out_of_memory(error);
    if (status == GC_OK && !renumber_atoms(ensemble, order, numbers)) {
        status = gc_out_of_memory(error);
    }
    free(order);
    free(numbers);
    return status;
}

static bool find_atoms(const atom_search *search) {
    uint64_t attempt = 0;
    do {
        hash_nodes(search, gc_random_at(0, attempt++));
        if (!find_firsts(search)) {
            return false;
        }
    } while (hashes_collided(search));
    return true;
}

gc_status gc_ensemble_build(const gc_partition *inputs, size_t count, gc_ensemble *result,
                            gc_error *error) {
    gc_node nodes = inputs[0].nodes;
    atom_search search = {inputs, count, nodes, gc_alloc(nodes, sizeof(uint64_t)),
                          gc_alloc(nodes, sizeof(gc_node))};
    *result = (gc_ensemble){.atoms = {nodes, 0, gc_alloc(nodes, sizeof(gc_node))},
                            .inputs = gc_alloc_zeroed(count, sizeof(gc_partition)),
                            .count = count};
    bool built = search.hashes && search.firsts && result->atoms.labels && result->inputs &&
                 find_atoms(&search);
    gc_node *leaders = built ? number_atoms(&search, result) : NULL;
    free(search.hashes);
    free(search.firsts);
    built = leaders && result->sizes;
    if (built) {
        gc_node atoms = result->atoms.clusters;
#pragma omp parallel for schedule(dynamic) reduction(&& : built)                                   \
    num_threads(gc_threads_for(atoms * count))
        for (size_t at = 0; at < count; at++) {
            built = restrict_to_atoms(&inputs[at], leaders, atoms, &result->inputs[at]) && built;
        }
    }
    free(leaders);
    gc_status status = built ? sort_ensemble(result, error) : gc_out_of_memory(error);
    if (status != GC_OK) {
        gc_ensemble_free(result);
    }
    return status;
}

gc_status gc_ensemble_expand(const gc_ensemble *ensemble, const gc_partition *of_atoms,
                             gc_partition *result, gc_error *error) {
    gc_status status = gc_partition_copy(&ensemble->atoms, result, error);
    if (status == GC_OK) {
        gc_partition_compose(result, of_atoms);
        status = gc_partition_compact(result, error);
        if (status != GC_OK) {
            gc_partition_free(result);
        }
    }
    return status;
}

void gc_ensemble_free(gc_ensemble *ensemble) {
    for (size_t input = 0; ensemble->inputs && input < ensemble->count; input++) {
        gc_partition_free(&ensemble->inputs[input]);
    }
    gc_partition_free(&ensemble->atoms);
    free(ensemble->sizes);
    free(ensemble->inputs);
    *ensemble = (gc_ensemble){0};
}

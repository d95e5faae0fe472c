/* Threads choose moves for a batch of units against a frozen census. The moves are then applied in
 * order, each only if it still pays, so the objective falls and the threads leave no trace. */
#include "sweep.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

enum { BATCHES = 4, CHUNK_ATOMS = 128, FEW_CLUSTERS = 8192, MOVES_AHEAD = 8 };

/* False when memory ran out. */
static bool build_profile(const gc_census *census, gc_median_move *move) {
    if (move->count == 1) {
        move->profile = gc_census_atom(census, move->first);
        return true;
    }
    move->storage = gc_census_profile(census, move->atoms, move->count, &move->profile);
    return move->storage != NULL;
}

static void alert_neighbours(gc_median_search *search, const gc_median_move *move) {
    const gc_graph *graph = &search->graph;
    const gc_node *labels = search->census.partition.labels;
    for (gc_node at = 0; at < move->count; at++) {
        gc_node atom = gc_median_atoms(move)[at];
        __atomic_store_n(&search->memories[atom].rival, GC_UNKNOWN_RIVAL, __ATOMIC_RELAXED);
        for (gc_arc arc = graph->offsets[atom]; arc < graph->offsets[atom + 1]; arc++) {
            if (labels[graph->neighbours[arc]] != labels[atom]) {
                __atomic_store_n(&search->memories[graph->neighbours[arc]].rival, GC_UNKNOWN_RIVAL,
                                 __ATOMIC_RELAXED);
            }
        }
    }
}

typedef struct {
    gc_median_search *search;
    const gc_groups *units; /* NULL for single atoms */
    bool quick;
    gc_median_move *moves; /* one for each unit of a batch, set only where it wants to move */
    bool *wanted;
} sweep;

/* Only an atom that will look at all its neighbours needs their clusters. */
__attribute__((always_inline)) static inline void prefetch_next_atom(const sweep *pass,
                                                                     gc_node atom) {
    const gc_median_search *search = pass->search;
    const gc_graph *graph = &search->graph;
    gc_node next = atom + 1;
    if (next < graph->nodes && graph->nodes > GC_CACHED_NODES &&
        (!pass->quick || search->memories[next].rival == GC_UNKNOWN_RIVAL)) {
        for (gc_arc arc = graph->offsets[next]; arc < gc_lookahead_end(graph, next); arc++) {
            __builtin_prefetch(&search->census.partition.labels[graph->neighbours[arc]], 0, 2);
        }
    }
}

/* False when memory ran out. */
static bool propose(const sweep *pass, gc_node unit, gc_node slot) {
    gc_median_move move = {.first = unit, .count = 1};
    pass->wanted[slot] = false;
    if (pass->units) {
        move.atoms = pass->units->members + pass->units->starts[unit];
        move.count = pass->units->starts[unit + 1] - pass->units->starts[unit];
        if (move.count == 0) {
            return true;
        }
        move.first = move.atoms[0];
    } else if (pass->quick && gc_median_is_safe(pass->search, unit)) {
        return true;
    } else if ((slot + 1) % CHUNK_ATOMS != 0) { /* else another thread is writing the next atom */
        prefetch_next_atom(pass, unit);
    }
    bool built = build_profile(&pass->search->census, &move);
    if (built && gc_median_choose(pass->search, pass->quick, &move)) {
        pass->wanted[slot] = true;
        pass->moves[slot] = move;
    } else {
        free(move.storage);
    }
    return built;
}

static void prefetch_move(const gc_census *census, const gc_median_move *move) {
    gc_census_prefetch(census, &move->profile, census->partition.labels[move->first]);
    if (move->target != GC_NONE && census->clusters[move->target].size > 0) {
        gc_census_prefetch(census, &move->profile, move->target);
    }
}

static int threads_for(const sweep *pass, gc_node first, gc_node count) {
    const gc_groups *units = pass->units;
    uint64_t atoms = units ? units->starts[first + count] - units->starts[first] : count;
    return gc_threads_for(4 * atoms * pass->search->census.ensemble->count);
}

static bool run_batch(const sweep *pass, gc_node first, gc_node count) {
    bool fine = true;
#pragma omp parallel num_threads(threads_for(pass, first, count))
    {
#pragma omp for schedule(dynamic, pass->units ? count / 2048 + 1 : CHUNK_ATOMS) reduction(&& : fine)
        for (gc_node at = 0; at < count; at++) {
            fine = propose(pass, first + at, at) && fine;
        }
#pragma omp single
        for (gc_node at = 0; at < count; at++) {
            if (at + MOVES_AHEAD < count && pass->wanted[at + MOVES_AHEAD]) {
                prefetch_move(&pass->search->census, &pass->moves[at + MOVES_AHEAD]);
            }
            if (pass->wanted[at]) {
                fine = fine && gc_median_apply(pass->search, &pass->moves[at]);
                free(pass->moves[at].storage);
            }
        }
#pragma omp for schedule(dynamic, 1024) nowait
        for (gc_node at = 0; at < count; at++) {
            if (pass->wanted[at] && pass->search->remembers) {
                alert_neighbours(pass->search, &pass->moves[at]);
            }
        }
    }
    return fine;
}

/* Once most clusters have emptied or are new, they are brought together for the cache's sake. False
 * when memory ran out. */
static bool arrange_clusters(gc_median_search *search) {
    gc_census *census = &search->census;
    gc_node half = census->partition.clusters / 2;
    if (census->vacancy_count <= half && (half <= census->arranged || half < FEW_CLUSTERS)) {
        return true;
    }
    if (!gc_census_arrange(census)) {
        return false;
    }
#pragma omp parallel for num_threads(gc_threads_for(search->graph.nodes))
    for (gc_node atom = 0; atom < search->graph.nodes; atom++) {
        gc_node *rival = &search->memories[atom].rival;
        if (*rival < GC_UNKNOWN_RIVAL) {
            *rival =
                census->vacancies[*rival] == GC_NONE ? GC_UNKNOWN_RIVAL : census->vacancies[*rival];
        }
    }
    return true;
}

static gc_status run_sweep(sweep pass, gc_node unit_count, gc_error *error) {
    gc_node batch = pass.units ? unit_count : unit_count / BATCHES + 1;
    pass.moves = gc_alloc(batch, sizeof *pass.moves);
    pass.wanted = gc_alloc(batch, sizeof *pass.wanted);
    bool fine = pass.moves && pass.wanted;
    for (gc_node first = 0; fine && first < unit_count; first += batch) {
        fine = run_batch(&pass, first, unit_count - first < batch ? unit_count - first : batch);
        fine = fine && arrange_clusters(pass.search);
    }
    free(pass.moves);
    free(pass.wanted);
    return fine ? GC_OK : gc_out_of_memory(error);
}

gc_status gc_median_sweep(gc_median_search *search, const gc_groups *units, gc_error *error) {
    return run_sweep((sweep){.search = search, .units = units}, units->clusters, error);
}

gc_status gc_median_sweep_atoms(gc_median_search *search, bool quick, gc_error *error) {
    search->remembers = true;
    return run_sweep((sweep){.search = search, .quick = quick}, search->graph.nodes, error);
}

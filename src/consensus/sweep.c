/* Threads choose moves for a batch of units against a frozen census. The moves are then applied in
 * order, each only if it still pays, so the objective falls and the threads leave no trace.
 *
 * The attraction between a unit and a cluster is the number of times that an input joins one of
 * their pairs, less the number of times that one parts it. A move lowers the objective by the
 * attraction that the unit gains. */
#include "sweep.h"

#include "gclust/memory.h"
#include "gclust/parallel.h"

enum { BATCHES = 4, LOOK_UP_ALLOWANCE = 4 };

typedef struct {
    const gc_node *atoms; /* NULL if there is only the first */
    gc_node first;
    gc_node count;
    gc_node target; /* GC_NONE for a new cluster */
    gc_profile profile;
    gc_node *storage; /* of the profile, unless that is an atom's */
} proposal;

static const gc_node *atoms_of(const proposal *move) {
    return move->atoms ? move->atoms : &move->first;
}

static gc_pair_sum pairs_times_inputs(const gc_census *census, gc_node size, gc_node other_size) {
    return (gc_pair_sum)((uint64_t)size * other_size) * census->ensemble->count;
}

static gc_pair_sum own_attraction(const gc_census *census, gc_profile profile, gc_node cluster,
                                  gc_pair_sum agreement) {
    gc_pair_sum inside =
        profile.counts ? 0 : pairs_times_inputs(census, profile.size, profile.size);
    for (gc_node at = 0; profile.counts && at < profile.length; at++) {
        inside += (gc_pair_sum)profile.counts[at] * profile.counts[at];
    }
    return 2 * (agreement - inside) -
           pairs_times_inputs(census, profile.size, census->clusters[cluster].size - profile.size);
}

static void copy_cluster_profile(const gc_census_cluster *cluster, proposal *move) {
    gc_node *storage = gc_alloc(2 * (size_t)cluster->used, sizeof *storage);
    gc_node length = 0;
    for (size_t slot = 0; storage && slot < (size_t)1 << cluster->bits; slot++) {
        if (cluster->cells[slot].count > 0) {
            storage[length] = cluster->cells[slot].key - 1;
            storage[cluster->used + length++] = cluster->cells[slot].count;
        }
    }
    move->storage = storage;
    move->profile = (gc_profile){storage, storage ? storage + cluster->used : NULL, length};
}

static void tally_profile(const gc_census *census, proposal *move) {
    gc_tally tally = gc_census_tally(census, move->atoms, move->count);
    gc_node *storage = gc_alloc(2 * (size_t)tally.count, sizeof *storage);
    for (uint32_t at = 0; at < tally.count; at++) {
        gc_entry entry = gc_tally_take(&tally, at);
        if (storage) {
            storage[at] = entry.key;
            storage[tally.count + at] = (gc_node)entry.sum;
        }
    }
    move->storage = storage;
    move->profile = (gc_profile){storage, storage ? storage + tally.count : NULL, tally.count};
}

/* False when memory ran out. */
static bool build_profile(const gc_census *census, proposal *move) {
    if (move->count == 1) {
        move->profile = gc_census_atom(census, move->first);
        return true;
    }
    const gc_census_cluster *own = &census->clusters[census->partition.labels[move->first]];
    gc_node size = 0;
    for (gc_node at = 0; at < move->count; at++) {
        size += census->ensemble->sizes[move->atoms[at]];
    }
    if (size == own->size) {
        copy_cluster_profile(own, move);
    } else {
        tally_profile(census, move);
    }
    move->profile.size = size;
    return move->storage != NULL;
}

static uint64_t arcs_of(const gc_graph *graph, const proposal *move) {
    uint64_t arcs = 0;
    for (gc_node at = 0; at < move->count; at++) {
        arcs += gc_graph_degree(graph, atoms_of(move)[at]);
    }
    return arcs;
}

/* Lists the unit's own cluster, and then those of its neighbours. */
static gc_tally neighbouring_clusters(const gc_median_search *search, const proposal *move,
                                      uint64_t arcs) {
    const gc_partition *partition = &search->census.partition;
    const gc_node *atoms = atoms_of(move);
    gc_tally tally = gc_tally_begin(&search->census.accumulators[omp_get_thread_num()], arcs + 1,
                                    partition->clusters);
    gc_tally_add(&tally, partition->labels[move->first], 1);
    for (gc_node at = 0; at < move->count; at++) {
        gc_tally_add_row(&tally, &search->graph, atoms[at], partition->labels);
    }
    return tally;
}

/* The state of one unit's search for a better cluster. */
typedef struct {
    gc_pair_sum best; /* the attraction to beat */
    gc_pair_sum left; /* the agreement with all the clusters not yet tried */
    gc_pair_sum rival_attraction;
    gc_node rival;
} contest;

static inline void try_cluster(const gc_census *census, gc_profile profile, gc_node cluster,
                               contest *state) {
    gc_pair_sum agreement = gc_census_agreement(census, profile, cluster);
    gc_pair_sum attraction =
        2 * agreement - pairs_times_inputs(census, profile.size, census->clusters[cluster].size);
    state->left -= agreement;
    state->best = attraction > state->best ? attraction : state->best;
    if (state->rival == GC_NONE || attraction > state->rival_attraction) {
        state->rival = cluster;
        state->rival_attraction = attraction;
    }
}

/* Two bounds on the attraction spare most clusters the look-up. Both the profile and the clusters
 * around it grow with a unit, so it may make only a few times the look-ups that its atoms would
 * make alone. A single atom thus tries all, and heavily linked clusters tend to come first. */
static void try_neighbours(const gc_median_search *search, const proposal *move, contest *state) {
    const gc_census *census = &search->census;
    uint64_t arcs = arcs_of(&search->graph, move);
    uint64_t tries = LOOK_UP_ALLOWANCE * arcs * census->ensemble->count / move->profile.length;
    gc_tally tally = neighbouring_clusters(search, move, arcs);
    gc_node own = gc_tally_take(&tally, 0).key;
    /* Of two whole clusters, the smaller one tries the merger: its profile is shorter. */
    bool whole = move->count > 1 && move->profile.size == census->clusters[own].size;
    for (uint32_t at = 1; at < tally.count; at++) {
        gc_node cluster = gc_tally_take(&tally, at).key;
        gc_node size = census->clusters[cluster].size;
        gc_pair_sum most = pairs_times_inputs(census, move->profile.size, size);
        if (tries > 0 && most > state->best && 2 * state->left - most > state->best &&
            (!whole || size >= move->profile.size)) {
            try_cluster(census, move->profile, cluster, state);
            tries--;
        }
    }
}

static uint64_t turnover(const gc_census *census, gc_node own, gc_node rival) {
    return census->turnovers[own] + (rival == GC_NONE ? 0 : census->turnovers[rival]);
}

static bool is_safe(const gc_median_search *search, gc_node atom) {
    gc_median_memory memory = search->memories[atom];
    return memory.rival != GC_UNKNOWN_RIVAL &&
           turnover(&search->census, search->census.partition.labels[atom], memory.rival) <
               memory.horizon;
}

static void remember(gc_median_search *search, gc_node atom, gc_pair_sum staying, contest state) {
    const gc_census *census = &search->census;
    gc_pair_sum lead = staying - (state.rival_attraction > 0 ? state.rival_attraction : 0);
    uint64_t horizon = 0;
    if (lead >= 0) {
        double nodes =
            (double)lead / census->ensemble->sizes[atom] / (double)census->ensemble->count;
        horizon =
            turnover(census, census->partition.labels[atom], state.rival) + (uint64_t)nodes + 1;
    }
    search->memories[atom] = (gc_median_memory){state.rival, horizon};
}

/* Sets the best target, and returns whether it beats staying. */
static bool choose_target(gc_median_search *search, bool quick, proposal *move) {
    const gc_census *census = &search->census;
    gc_node own = census->partition.labels[move->first];
    gc_pair_sum agreement = gc_census_agreement(census, move->profile, own);
    gc_pair_sum staying = own_attraction(census, move->profile, own, agreement);
    gc_pair_sum to_beat = staying > 0 ? staying : 0;
    contest state = {to_beat, -agreement, 0, GC_NONE};
    for (gc_node at = 0; at < move->count; at++) {
        gc_node atom = atoms_of(move)[at];
        state.left += (gc_pair_sum)census->company[atom] * census->ensemble->sizes[atom];
    }
    gc_node known = quick ? search->memories[move->first].rival : GC_UNKNOWN_RIVAL;
    if (known == GC_UNKNOWN_RIVAL && state.left > state.best) {
        try_neighbours(search, move, &state);
    } else if (known < GC_UNKNOWN_RIVAL && census->clusters[known].size > 0) {
        try_cluster(census, move->profile, known, &state);
    }
    if (move->count == 1) {
        remember(search, move->first, staying, state);
    }
    move->target = state.best > to_beat ? state.rival : GC_NONE;
    return state.best > staying;
}

static void alert_neighbours(gc_median_search *search, const proposal *move) {
    const gc_graph *graph = &search->graph;
    const gc_node *labels = search->census.partition.labels;
    for (gc_node at = 0; at < move->count; at++) {
        gc_node atom = atoms_of(move)[at];
        __atomic_store_n(&search->memories[atom].rival, GC_UNKNOWN_RIVAL, __ATOMIC_RELAXED);
        for (gc_arc arc = graph->offsets[atom]; arc < graph->offsets[atom + 1]; arc++) {
            if (labels[graph->neighbours[arc]] != labels[atom]) {
                __atomic_store_n(&search->memories[graph->neighbours[arc]].rival, GC_UNKNOWN_RIVAL,
                                 __ATOMIC_RELAXED);
            }
        }
    }
}

/* Sets `move->count` to 0 if the move no longer pays. False when memory ran out. */
static bool apply(gc_median_search *search, proposal *move) {
    gc_census *census = &search->census;
    gc_node own = census->partition.labels[move->first];
    gc_pair_sum gain = -own_attraction(census, move->profile, own,
                                       gc_census_agreement(census, move->profile, own));
    if (move->target != GC_NONE) {
        gc_node size = census->clusters[move->target].size;
        gain = size == 0 ? 0
                         : gain + 2 * gc_census_agreement(census, move->profile, move->target) -
                               pairs_times_inputs(census, move->profile.size, size);
    }
    if (gain <= 0) {
        move->count = 0;
        return true;
    }
    search->objective -= gain;
    return gc_census_move(census, atoms_of(move), move->count, move->profile, move->target);
}

typedef struct {
    gc_median_search *search;
    const gc_groups *units; /* NULL for single atoms */
    bool quick;
    proposal *moves; /* one for each unit of a batch, set only where it wants to move */
    bool *wanted;
} sweep;

/* False when memory ran out. */
static bool propose(const sweep *pass, gc_node unit, gc_node slot) {
    proposal move = {.first = unit, .count = 1};
    pass->wanted[slot] = false;
    if (pass->units) {
        move.atoms = pass->units->members + pass->units->starts[unit];
        move.count = pass->units->starts[unit + 1] - pass->units->starts[unit];
        if (move.count == 0) {
            return true;
        }
        move.first = move.atoms[0];
    } else if (pass->quick && is_safe(pass->search, unit)) {
        return true;
    }
    bool built = build_profile(&pass->search->census, &move);
    if (built && choose_target(pass->search, pass->quick, &move)) {
        pass->wanted[slot] = true;
        pass->moves[slot] = move;
    } else {
        free(move.storage);
    }
    return built;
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
#pragma omp for schedule(dynamic, pass->units ? count / 2048 + 1 : 128) reduction(&& : fine)
        for (gc_node at = 0; at < count; at++) {
            fine = propose(pass, first + at, at) && fine;
        }
#pragma omp single
        for (gc_node at = 0; at < count; at++) {
            if (pass->wanted[at]) {
                fine = fine && apply(pass->search, &pass->moves[at]);
                free(pass->moves[at].storage);
            }
        }
#pragma omp for schedule(dynamic, 1024) nowait
        for (gc_node at = 0; at < count; at++) {
            if (pass->wanted[at]) {
                alert_neighbours(pass->search, &pass->moves[at]);
            }
        }
    }
    return fine;
}

static gc_status run_sweep(sweep pass, gc_node unit_count, gc_error *error) {
    gc_node batch = pass.units ? unit_count : unit_count / BATCHES + 1;
    pass.moves = gc_alloc(batch, sizeof *pass.moves);
    pass.wanted = gc_alloc(batch, sizeof *pass.wanted);
    bool fine = pass.moves && pass.wanted;
    for (gc_node first = 0; fine && first < unit_count; first += batch) {
        fine = run_batch(&pass, first, unit_count - first < batch ? unit_count - first : batch);
    }
    free(pass.moves);
    free(pass.wanted);
    return fine ? GC_OK : gc_out_of_memory(error);
}

gc_status gc_median_sweep(gc_median_search *search, const gc_groups *units, gc_error *error) {
    return run_sweep((sweep){.search = search, .units = units}, units->clusters, error);
}

gc_status gc_median_sweep_atoms(gc_median_search *search, bool quick, gc_error *error) {
    return run_sweep((sweep){.search = search, .quick = quick}, search->graph.nodes, error);
}

/* The attraction between a unit and a cluster is the number of times that an input joins one of
 * their pairs, less the number of times that one parts it. A move lowers the objective by the
 * attraction that the unit gains. */
#include "move.h"

#include "gclust/base/parallel.h"

enum { LOOK_UP_ALLOWANCE = 4, LOOK_UPS_AHEAD = 32, SIFTED_ARCS = 256 };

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

static uint64_t arcs_of(const gc_graph *graph, const gc_median_move *move) {
    uint64_t arcs = 0;
    for (gc_node at = 0; at < move->count; at++) {
        arcs += gc_graph_degree(graph, gc_median_atoms(move)[at]);
    }
    return arcs;
}

/* Tallies the clusters around an atom, other than its own, that have a label of the signature. A
 * loop without a branch sifts them, so that its misses of the cache overlap. */
static inline void tally_likely(const gc_median_search *search, gc_node atom,
                                gc_signature signature, gc_tally *tally) {
    const gc_node *labels = search->census.partition.labels;
    const gc_signature *signatures = search->census.signatures;
    const gc_node *neighbours = search->graph.neighbours;
    gc_node own = labels[atom];
    for (gc_arc arc = search->graph.offsets[atom], end = search->graph.offsets[atom + 1]; arc < end;
         arc += SIFTED_ARCS) {
        size_t length = end - arc < SIFTED_ARCS ? end - arc : SIFTED_ARCS;
        gc_node likely[SIFTED_ARCS];
        bool shares[SIFTED_ARCS];
        for (size_t at = 0; at < length; at++) {
            likely[at] = labels[neighbours[arc + at]];
            shares[at] = gc_signatures_meet(signatures[likely[at]], signature);
        }
        size_t count = 0;
        for (size_t at = 0; at < length; at++) {
            gc_node cluster = likely[count] = likely[at];
            count += shares[at] & (cluster != own);
        }
        for (size_t at = 0; at < count; at++) {
            gc_tally_add(tally, likely[at], 1);
        }
    }
}

/* Lists the clusters of the unit's neighbours that may attract it. Most of such a cluster's nodes
 * carry one of the unit's common labels. */
static gc_tally neighbouring_clusters(const gc_median_search *search, const gc_median_move *move,
                                      uint64_t arcs) {
    const gc_partition *partition = &search->census.partition;
    const gc_node *atoms = gc_median_atoms(move);
    gc_tally tally = gc_tally_begin(&search->census.accumulators[omp_get_thread_num()], arcs,
                                    partition->clusters);
    gc_signature signature = {0};
    for (gc_node at = 0; at < move->profile.common; at++) {
        gc_signature_add(&signature, move->profile.labels[at]);
    }
    for (gc_node at = 0; at < move->count; at++) {
        gc_graph_prefetch(&search->graph, partition->labels, atoms + at, move->count - at);
        tally_likely(search, atoms[at], signature, &tally);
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

static inline void try_cluster(const gc_census *census, const gc_profile *profile, gc_node cluster,
                               contest *state) {
    gc_pair_sum agreement = gc_census_agreement(census, profile, cluster);
    gc_pair_sum attraction =
        2 * agreement - pairs_times_inputs(census, profile->size, census->clusters[cluster].size);
    state->left -= agreement;
    state->best = attraction > state->best ? attraction : state->best;
    if (state->rival == GC_NONE || attraction > state->rival_attraction) {
        state->rival = cluster;
        state->rival_attraction = attraction;
    }
}

/* Whether the common labels alone show that the cluster cannot win. Each of its nodes carries one
 * label of each input, so the rare ones make up at most their share of the greatest agreement. */
static bool fails_on_common_labels(const gc_census *census, const gc_profile *profile,
                                   gc_node cluster, contest *state) {
    if (profile->common == profile->length) {
        return false;
    }
    gc_profile common = *profile;
    common.length = common.common;
    gc_pair_sum agreement = gc_census_agreement(census, &common, cluster);
    gc_pair_sum most = pairs_times_inputs(census, profile->size, census->clusters[cluster].size);
    bool fails = 2 * (agreement + most / GC_RARE_SHARE) - most <= state->best;
    state->left -= fails ? agreement : 0;
    return fails;
}

/* Two bounds on the attraction that need no look-up. */
static inline bool may_win(const gc_census *census, const gc_profile *profile, gc_node cluster,
                           gc_node least_size, const contest *state) {
    gc_node size = census->clusters[cluster].size;
    gc_pair_sum most = pairs_times_inputs(census, profile->size, size);
    return size >= least_size && most > state->best && 2 * state->left - most > state->best;
}

/* Both the profile and the clusters around it grow with a unit, so with its whole profile it may
 * make only a few times the look-ups that its atoms would make alone. A single atom thus tries
 * all, and heavily linked clusters tend to come first. */
static void try_neighbours(const gc_median_search *search, const gc_median_move *move,
                           contest *state) {
    const gc_census *census = &search->census;
    const gc_profile *profile = &move->profile;
    uint64_t arcs = arcs_of(&search->graph, move);
    uint64_t tries = LOOK_UP_ALLOWANCE * arcs * census->ensemble->count / profile->length;
    gc_tally tally = neighbouring_clusters(search, move, arcs);
    gc_node own = census->partition.labels[move->first];
    /* Of two whole clusters, the smaller one tries the merger: its profile is shorter. */
    bool whole = move->count > 1 && profile->size == census->clusters[own].size;
    gc_node least_size = whole ? profile->size : 0;
    for (uint32_t at = 0; at < tally.count; at++) {
        __builtin_prefetch(&census->clusters[gc_tally_peek(&tally, at).key]);
    }
    uint32_t ahead = (LOOK_UPS_AHEAD - 1) / (profile->common + 1);
    for (uint32_t at = 0, asked = 1; at < tally.count; at++) {
        for (; asked <= at + ahead && asked < tally.count; asked++) {
            gc_node later = gc_tally_peek(&tally, asked).key;
            if (asked > at && may_win(census, profile, later, least_size, state)) {
                gc_census_prefetch(census, profile, later);
            }
        }
        gc_node cluster = gc_tally_take(&tally, at).key;
        if (tries > 0 && may_win(census, profile, cluster, least_size, state) &&
            !fails_on_common_labels(census, profile, cluster, state)) {
            try_cluster(census, profile, cluster, state);
            tries--;
        }
    }
}

static uint64_t turnover(const gc_census *census, gc_node own, gc_node rival) {
    return census->turnovers[own] + (rival == GC_NONE ? 0 : census->turnovers[rival]);
}

bool gc_median_is_safe(const gc_median_search *search, gc_node atom) {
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

bool gc_median_choose(gc_median_search *search, bool quick, gc_median_move *move) {
    const gc_census *census = &search->census;
    gc_node own = census->partition.labels[move->first];
    gc_pair_sum agreement = gc_census_agreement(census, &move->profile, own);
    gc_pair_sum staying = own_attraction(census, move->profile, own, agreement);
    gc_pair_sum to_beat = staying > 0 ? staying : 0;
    contest state = {to_beat, -agreement, 0, GC_NONE};
    for (gc_node at = 0; at < move->count; at++) {
        gc_node atom = gc_median_atoms(move)[at];
        state.left += (gc_pair_sum)census->company[atom] * census->ensemble->sizes[atom];
    }
    gc_node known = quick ? search->memories[move->first].rival : GC_UNKNOWN_RIVAL;
    if (known == GC_UNKNOWN_RIVAL && state.left > state.best) {
        try_neighbours(search, move, &state);
    } else if (known < GC_UNKNOWN_RIVAL && census->clusters[known].size > 0) {
        try_cluster(census, &move->profile, known, &state);
    }
    if (move->count == 1 && search->remembers) {
        remember(search, move->first, staying, state);
    }
    move->target = state.best > to_beat ? state.rival : GC_NONE;
    return state.best > staying;
}

bool gc_median_apply(gc_median_search *search, gc_median_move *move) {
    gc_census *census = &search->census;
    gc_node own = census->partition.labels[move->first];
    gc_pair_sum gain = -own_attraction(census, move->profile, own,
                                       gc_census_agreement(census, &move->profile, own));
    if (move->target != GC_NONE) {
        gc_node size = census->clusters[move->target].size;
        gain = size == 0 ? 0
                         : gain + 2 * gc_census_agreement(census, &move->profile, move->target) -
                               pairs_times_inputs(census, move->profile.size, size);
    }
    if (gain <= 0) {
        move->count = 0;
        return true;
    }
    search->objective -= gain;
    return gc_census_move(census, gc_median_atoms(move), move->count, move->profile, move->target);
}

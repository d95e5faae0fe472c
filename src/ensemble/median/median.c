/* Local search from a good start. Single atoms cannot split or join large clusters, so two more
 * kinds of unit move: whole clusters, and the pieces into which one input cuts them. */
#include "gclust/ensemble/median.h"

#include "../order.h"
#include "gclust/base/memory.h"
#include "gclust/graph/contract.h"
#include "medoid.h"
#include "sweep.h"

/* The limit keeps the time linear in the number of inputs. */
enum { MOST_ROUNDS = 8, CUTS_IN_A_ROUND = 4 };

/* A round that gains less than this share of the objective has not paid. */
static const gc_pair_sum NEGLIGIBLE = 10000;

static gc_status move_clusters(gc_median_search *search, gc_error *error) {
    gc_groups groups = {0};
    gc_status status = gc_groups_build(&search->census.partition, &groups, error);
    status = status == GC_OK ? gc_median_sweep(search, &groups, error) : status;
    gc_groups_free(&groups);
    return status;
}

/* Lists the pieces of `order`, runs of atoms that share a cluster and a label. A piece that is most
 * of its cluster is left out: it costs the most to try, and the others can leave it instead. */
static void list_pieces(const gc_census *census, const gc_node *cut, gc_node *order,
                        gc_groups *pieces) {
    const gc_node *clusters = census->partition.labels;
    gc_node kept = 0;
    for (gc_node first = 0, end = 0; first < census->partition.nodes; first = end) {
        gc_node leader = order[first];
        gc_node size = 0;
        for (; end < census->partition.nodes && clusters[order[end]] == clusters[leader] &&
               cut[order[end]] == cut[leader];
             end++) {
            size += census->ensemble->sizes[order[end]];
            order[kept + end - first] = order[end];
        }
        if (end - first > 1 && size <= census->clusters[clusters[leader]].size / 2) {
            pieces->starts[pieces->clusters++] = kept;
            kept += end - first;
        }
    }
    pieces->starts[pieces->clusters] = kept;
}

static gc_status move_pieces(gc_median_search *search, const gc_partition *cut, gc_error *error) {
    gc_node atoms = cut->nodes;
    gc_groups pieces = {0, gc_alloc((size_t)atoms + 1, sizeof(gc_node)),
                        gc_alloc(atoms, sizeof(gc_node))};
    gc_status status =
        pieces.starts && pieces.members
            ? gc_order_by_clusters(&search->census.partition, cut, pieces.members, error)
            : gc_out_of_memory(error);
    if (status == GC_OK) {
        list_pieces(&search->census, cut->labels, pieces.members, &pieces);
        status = gc_median_sweep(search, &pieces, error);
    }
    gc_groups_free(&pieces);
    return status;
}

/* Spreads the cuts over the inputs, from coarse to fine, each in its turn. */
static const gc_partition *cut_at(const gc_ensemble *ensemble, size_t turn) {
    const uint64_t prime = 2654435761U;
    return &ensemble->inputs[turn * prime % ensemble->count];
}

static bool has_paid(const gc_median_search *search, gc_pair_sum before) {
    return before - search->objective > before / NEGLIGIBLE;
}

static gc_status run_round(gc_median_search *search, size_t round, gc_error *error) {
    gc_status status = GC_OK;
    for (size_t cut = 0; status == GC_OK && cut < CUTS_IN_A_ROUND; cut++) {
        size_t turn = round * CUTS_IN_A_ROUND + cut;
        status = move_pieces(search, cut_at(search->census.ensemble, turn), error);
    }
    status = status == GC_OK ? gc_median_sweep_atoms(search, true, error) : status;
    status = status == GC_OK ? move_clusters(search, error) : status;
    return status;
}

/* Quick sweeps find nearly all moves, but only a full one proves that none is left. */
static gc_status settle_atoms(gc_median_search *search, gc_error *error) {
    for (bool quick = true;;) {
        gc_pair_sum before = search->objective;
        gc_status status = gc_median_sweep_atoms(search, quick, error);
        if (status != GC_OK || (search->objective == before && !quick)) {
            return status;
        }
        quick = search->objective != before;
    }
}

static gc_status improve(gc_median_search *search, gc_error *error) {
    gc_status status = GC_OK;
    bool paying = true;
    for (size_t round = 0; status == GC_OK && round < MOST_ROUNDS && paying; round++) {
        gc_pair_sum before = search->objective;
        status = run_round(search, round, error);
        paying = has_paid(search, before);
    }
    return status == GC_OK ? settle_atoms(search, error) : status;
}

static gc_status start_search(const gc_graph *graph, const gc_ensemble *ensemble,
                              const gc_partition *start, gc_median_search *search,
                              gc_error *error) {
    gc_node atoms = ensemble->atoms.clusters;
    search->memories = gc_alloc(atoms, sizeof *search->memories);
    if (!search->memories) {
        return gc_out_of_memory(error);
    }
    for (gc_node atom = 0; atom < atoms; atom++) {
        search->memories[atom] = (gc_median_memory){GC_UNKNOWN_RIVAL, 0};
    }
    gc_status status = gc_contract_bare(graph, &ensemble->atoms, &search->graph, error);
    return status == GC_OK ? gc_census_take(ensemble, start, &search->census, error) : status;
}

gc_status gc_median(const gc_graph *graph, const gc_partition *inputs, size_t count,
                    gc_partition *result, gc_median_report *report, gc_error *error) {
    gc_ensemble ensemble = {0};
    gc_median_search search = {0};
    gc_partition start = {0};
    gc_median_report first = {0};
    *result = (gc_partition){0};
    gc_status status = gc_ensemble_build(inputs, count, &ensemble, error);
    status = status == GC_OK ? gc_choose_start(&ensemble, &start, &first, error) : status;
    search.objective = first.result;
    status = status == GC_OK ? start_search(graph, &ensemble, &start, &search, error) : status;
    gc_partition_free(&start);
    status = status == GC_OK ? improve(&search, error) : status;
    if (status == GC_OK) {
        status = gc_ensemble_expand(&ensemble, &search.census.partition, result, error);
    }
    if (report) {
        *report = (gc_median_report){search.objective, first.best_input};
    }
    gc_census_free(&search.census);
    gc_graph_free(&search.graph);
    free(search.memories);
    gc_ensemble_free(&ensemble);
    return status;
}

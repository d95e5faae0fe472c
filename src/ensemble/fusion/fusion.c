/* Algorithm 3 of the PASCO paper, on the atoms of the inputs.
 *
 * Mass that a coupling sends where nothing overlaps does not vote: it would put nodes into clusters
 * that no input relates them to, in other components even. In the paper it also revives empty
 * clusters, which gc_election_refill does here. */
#include "gclust/ensemble/fusion.h"

#include "election.h"
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/progress.h"
#include "gclust/base/random.h"
#include "gclust/base/scratch.h"
#include "gclust/search/regroup.h"

/* Each vote improves the objective, so only a refill can lead back to an earlier reference. */
enum { MOST_ROUNDS = 200 };

typedef struct {
    gc_election election;
    gc_fusion_options options;
    gc_accumulator *accumulators; /* with a key for each cluster */
    gc_transfer *moves;           /* those that the voters have yet to follow */
    gc_node move_count;
    uint64_t fingerprint; /* of the reference */
} fusion;

/* The input of median size, or the smallest that has the clusters asked for, or the largest. */
static const gc_partition *starting_input(const gc_ensemble *ensemble, gc_node clusters) {
    size_t index = clusters == 0 ? (ensemble->count - 1) / 2 : 0;
    while (index + 1 < ensemble->count && ensemble->inputs[index].clusters < clusters) {
        index++;
    }
    return &ensemble->inputs[index];
}

/* Elects the largest clusters of `start`, as many as the reference has. */
static gc_status elect_start(gc_election *election, const gc_partition *start, gc_error *error) {
    const gc_partition *atoms = &election->ensemble->atoms;
    gc_node clusters = election->reference.clusters;
    gc_partition ranked = {0};
    gc_status status = GC_OK;
    for (gc_node atom = 0; atom < start->nodes; atom++) {
        election->reference.labels[atom] = GC_NONE;
        election->elected[atom] = start->labels[atom];
        election->leads[atom] = -1;
    }
    if (start->clusters > clusters) {
        status = gc_ensemble_expand(election->ensemble, start, &ranked, error);
        status = status == GC_OK ? gc_partition_canonicalize(&ranked, error) : status;
        for (gc_node node = 0; status == GC_OK && node < ranked.nodes; node++) {
            gc_node rank = ranked.labels[node];
            election->elected[atoms->labels[node]] = rank < clusters ? rank : GC_NONE;
        }
    }
    gc_partition_free(&ranked);
    return status;
}

static void adopt_elected(fusion *job) {
    gc_election *election = &job->election;
    job->move_count = 0;
    for (gc_node atom = 0; atom < election->reference.nodes; atom++) {
        gc_node from = election->reference.labels[atom];
        gc_node to = election->elected[atom];
        if (from != to) {
            uint64_t stream = (uint64_t)atom << 32;
            job->moves[job->move_count++] =
                (gc_transfer){atom, election->ensemble->sizes[atom], from, to};
            job->fingerprint ^= gc_random_at(0, stream | from) ^ gc_random_at(0, stream | to);
            election->reference.labels[atom] = to;
        }
    }
}

static gc_status align_voters(fusion *job, gc_error *error) {
    const gc_election *election = &job->election;
    size_t count = election->ensemble->count;
    gc_status status = GC_OK;
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(gc_threads_for(8 * count * election->reference.nodes))
    for (size_t input = 0; input < count; input++) {
        omp_set_num_threads(1); /* or each voter would start a full team of its own */
        gc_error own_error;
        gc_voter *voter = &election->voters[input];
        const gc_accumulator *accumulator = &job->accumulators[omp_get_thread_num()];
        if (gc_voter_follow(voter, job->moves, job->move_count, accumulator, &own_error) != GC_OK ||
            gc_voter_align(voter, accumulator, &own_error) != GC_OK) {
#pragma omp critical(fusion_error)
            status = gc_fail(error, GC_FAILED, "%s", own_error.message);
        }
    }
    return status;
}

/* Regression fits best where the reference is one cluster, and each vote lets the large clusters
 * grow towards that. So it votes again only while the clusters spread to atoms that have none. */
static bool may_vote_again(const fusion *job) {
    if (job->options.alignment != GC_ALIGN_LIN_REG) {
        return true;
    }
    const gc_partition *reference = &job->election.reference;
    bool spreading = false;
    bool unreached = false;
    for (gc_node at = 0; at < reference->nodes; at++) {
        spreading |= at < job->move_count && job->moves[at].from == GC_NONE;
        unreached |= reference->labels[at] == GC_NONE;
    }
    return spreading && unreached;
}

static gc_status iterate(fusion *job, gc_error *error) {
    uint64_t history[MOST_ROUNDS];
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        history[round] = job->fingerprint;
        gc_status status = align_voters(job, error);
        if (status == GC_OK) {
            gc_election_vote(&job->election);
        }
        if (status == GC_OK && job->options.clusters) {
            status = gc_election_refill(&job->election, false, error);
        }
        if (status != GC_OK) {
            return status;
        }
        adopt_elected(job);
        for (size_t earlier = 0; earlier <= round; earlier++) {
            if (history[earlier] == job->fingerprint) {
                return GC_OK;
            }
        }
        if (!may_vote_again(job)) {
            break;
        }
    }
    return GC_OK;
}

/* Makes the result complete, with exactly `clusters` clusters. Nodes that no input relates to any
 * of them join the first; if the inputs tell too few nodes apart, single nodes are split off. */
static gc_status force_count(gc_partition *result, gc_node clusters, gc_error *error) {
    for (gc_node node = 0; node < result->nodes; node++) {
        result->labels[node] = result->labels[node] == GC_NONE ? 0 : result->labels[node];
    }
    return gc_split_nodes_off(result, clusters, error);
}

static gc_node largest_of(const gc_node *sizes, gc_node count, gc_node largest) {
    for (gc_node at = 0; at < count; at++) {
        largest = sizes[at] > largest ? sizes[at] : largest;
    }
    return largest;
}

/* Where the inputs are mostly noise, even one vote by regression lets a cluster swallow others. */
static gc_status warn_if_swallowed(const fusion *job, const gc_partition *result, gc_error *error) {
    gc_node *sizes = gc_partition_sizes(result);
    if (!sizes) {
        return gc_out_of_memory(error);
    }
    gc_node expected = job->options.clusters ? result->nodes / job->options.clusters : 0;
    for (size_t input = 0; input < job->election.ensemble->count; input++) {
        const gc_contingency *table = &job->election.voters[input].table;
        expected = largest_of(table->row_sums, table->rows, expected);
    }
    gc_node largest = largest_of(sizes, result->clusters, 0);
    if (largest / 3 > expected) {
        gc_caution("--align lin-reg put %u of %u nodes in one cluster, far more than any partition "
                   "did; --align ot keeps clusters apart",
                   largest, result->nodes);
    }
    free(sizes);
    return GC_OK;
}

static gc_status start_fusion(fusion *job, gc_error *error) {
    gc_node clusters = job->options.clusters;
    gc_election *election = &job->election;
    const gc_ensemble *ensemble = election->ensemble;
    const gc_partition *start = starting_input(ensemble, clusters);
    gc_node atoms = start->nodes;
    gc_node columns = clusters ? clusters : start->clusters;
    election->voters = gc_alloc_zeroed(ensemble->count, sizeof(gc_voter));
    job->accumulators = gc_accumulators_create(columns);
    election->reference = (gc_partition){atoms, columns, gc_alloc(atoms, sizeof(gc_node))};
    election->elected = gc_alloc(atoms, sizeof(gc_node));
    election->leads = gc_alloc(atoms, sizeof(float));
    size_t slots = (size_t)omp_get_max_threads() * gc_election_stride(election);
    election->sums = gc_scratch_create(slots, sizeof(double));
    election->touched = gc_scratch_create(slots, sizeof(gc_node));
    job->moves = gc_alloc(atoms, sizeof(gc_transfer));
    if (!election->voters || !job->accumulators || !election->reference.labels ||
        !election->elected || !election->leads || !election->sums || !election->touched ||
        !job->moves) {
        return gc_out_of_memory(error);
    }
    gc_status status = elect_start(election, start, error);
    for (size_t input = 0; status == GC_OK && input < ensemble->count; input++) {
        status = gc_voter_start(&election->voters[input], &ensemble->inputs[input],
                                job->options.alignment, columns, error);
    }
    if (status == GC_OK) {
        adopt_elected(job);
    }
    return status;
}

static void free_fusion(fusion *job) {
    gc_election *election = &job->election;
    for (size_t input = 0; election->voters && input < election->ensemble->count; input++) {
        gc_voter_free(&election->voters[input]);
    }
    free(election->voters);
    gc_accumulators_free(job->accumulators);
    gc_partition_free(&election->reference);
    free(election->elected);
    free(election->leads);
    gc_scratch_free(election->sums);
    gc_scratch_free(election->touched);
    free(job->moves);
}

gc_status gc_fuse(const gc_partition *inputs, size_t count, gc_fusion_options options,
                  gc_partition *result, gc_error *error) {
    *result = (gc_partition){0};
    if (options.clusters > inputs[0].nodes) {
        return gc_fail(error, GC_USAGE, "cannot make %u clusters of %u nodes", options.clusters,
                       inputs[0].nodes);
    }
    if (inputs[0].nodes == 0) {
        return gc_partition_singletons(0, result, error);
    }
    gc_ensemble ensemble = {0};
    fusion job = {.election.ensemble = &ensemble, .options = options};
    gc_status status = gc_ensemble_build(inputs, count, &ensemble, error);
    status = status == GC_OK ? start_fusion(&job, error) : status;
    status = status == GC_OK ? iterate(&job, error) : status;
    if (status == GC_OK && options.clusters) {
        status = gc_election_refill(&job.election, true, error);
        adopt_elected(&job);
    }
    if (status == GC_OK) {
        status = gc_ensemble_expand(&ensemble, &job.election.reference, result, error);
    }
    if (status == GC_OK && options.clusters) {
        status = force_count(result, options.clusters, error);
    }
    if (status == GC_OK && options.alignment == GC_ALIGN_LIN_REG) {
        status = warn_if_swallowed(&job, result, error);
    }
    if (status != GC_OK) {
        gc_partition_free(result);
    }
    free_fusion(&job);
    gc_ensemble_free(&ensemble);
    return status;
}
